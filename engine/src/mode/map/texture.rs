//! Goes from cluster to cluster as often as the recordings do (Schwarz et al., CataRT, section 6).

use crate::control::params::{self, map};
use crate::corpus::UnitId;
use crate::mode::{Clusters, Setup, Stage};
use crate::select::Query;

/// A cluster needs this many units to offer a choice.
const UNITS_PER_CLUSTER: usize = 4;
const MOST_CLUSTERS: usize = 24;
/// With the target at one edge and full reactivity, a cluster there is e to this power times as likely as one at the
/// other edge.
const PULL: f32 = 8.0;
/// More than Map's own rules come to. Not infinite, so that the patch's hard rules win over the draw.
const OTHER_CLUSTER: f32 = 8.0;
const SALT: u64 = 0x7E87;

pub(super) struct Texture {
    clusters: Clusters,
    /// Each cluster's place on the map, from -0.5 to 0.5.
    places: Vec<[f32; 2]>,
}

impl Texture {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus = setup.corpus;
        let most = (corpus.units().len() / UNITS_PER_CLUSTER).clamp(2, MOST_CLUSTERS);
        let clusters = Clusters::new(corpus, &Clusters::TIMBRE, most);
        let mut places = vec![[0.0; 2]; clusters.sizes.len()];
        for id in corpus.playable() {
            let class = usize::from(clusters.classes[id.index()]);
            for (place, axis) in places[class].iter_mut().zip(setup.axes) {
                let position = corpus.normalised(id, axis).clamp(0.0, 1.0);
                *place += if position.is_nan() { 0.0 } else { (position - 0.5) / clusters.sizes[class] as f32 };
            }
        }
        setup.classes.clone_from(&clusters.classes);
        Self { clusters, places }
    }

    /// Draws the cluster to follow `last`. A target away from the middle leans the odds its way.
    pub fn aim(&self, stage: &Stage, last: Option<UnitId>, query: &mut Query) {
        let values = stage.values_at(query.time);
        let lean = [(params::TARGET_X, map::WEIGHT_X), (params::TARGET_Y, map::WEIGHT_Y)].map(|(target, weight)| {
            2.0 * PULL * values.get(params::REACTIVITY) * values.get(weight).min(2.0) * (values.get(target) - 0.5)
        });
        let from =
            last.and_then(|last| self.clusters.transitions.get(usize::from(self.clusters.classes[last.index()])));
        let odds = self.places.iter().enumerate().map(|(to, place)| {
            from.map_or(self.clusters.sizes[to] as f32, |from| from[to])
                * (lean[0] * place[0] + lean[1] * place[1]).exp()
        });
        query.classes = stage.chance(query.time, SALT).weighted(odds).map_or(u64::MAX, |class| 1 << class);
        query.class_cost = OTHER_CLUSTER;
    }
}
