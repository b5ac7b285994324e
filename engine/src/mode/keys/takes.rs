//! The recording that the maker of a sampled instrument meant for a key and a velocity.

use super::layout;
use crate::analysis::Descriptor;
use crate::control::{Values, params};
use crate::corpus::{Corpus, NOTE, UnitId};
use crate::mode::Stage;
use crate::select::Query;

/// How many takes are weighed on each side of the wanted pitch.
const REACH: usize = 64;
/// A layer this near the velocity is as good as any. Beyond that, the whole range of velocities is worth so many
/// semitones: a layer that a key lacks is borrowed from a neighbour.
const NEAR_LAYER: f32 = 0.125;
const LAYER_SEMITONES: f32 = 24.0;

#[derive(Clone, Copy)]
struct Take {
    family: u32,
    key: i32,
    /// NaN if its instrument has no layers or round robins.
    layer: f32,
    unit: UnitId,
}

impl Take {
    fn of(corpus: &Corpus, unit: UnitId) -> Option<Self> {
        let value = |descriptor| corpus.value(unit, descriptor);
        let key = corpus.pitch(unit).filter(|_| value(Descriptor::ROLE) == NOTE)?.round() as i32;
        Some(Self { family: value(Descriptor::FAMILY) as u32, key, layer: value(Descriptor::LAYER), unit })
    }
}

/// By family, then key.
#[derive(Default)]
pub(super) struct Takes(Vec<Take>);

impl Takes {
    pub fn new(corpus: &Corpus) -> Self {
        let mut takes: Vec<Take> = corpus.playable().filter_map(|unit| Take::of(corpus, unit)).collect();
        takes.sort_by_key(|take| (take.family, take.key));
        Self(takes)
    }

    /// If the search has `found` a note of an instrument: its take for this key and velocity that has rested longest.
    pub fn choose(&self, stage: &Stage, found: UnitId, (key, velocity): (u8, f32), query: &Query) -> Option<UnitId> {
        let own = Take::of(stage.corpus(), found)?;
        let leeway = leeway(&stage.values) as i32;
        let key = own.key.clamp(i32::from(key) - leeway, i32::from(key) + leeway);
        let place = self.0.partition_point(|take| (take.family, take.key) < (own.family, key));
        let rank = |take: &Take| {
            let touch = if take.layer.is_nan() { 0.0 } else { (take.layer - velocity).abs() };
            // Of two as near, the higher is taken: a note slowed down sounds better than one sped up.
            let distance = ((take.key - key) as f32 - 0.1).abs() + LAYER_SEMITONES * (touch - NEAR_LAYER).max(0.0);
            let last_played = stage.picker.history().last_played(take.unit).filter(|_| !take.layer.is_nan());
            (distance + 0.1 * touch, take.layer.is_nan() && take.unit != found, last_played)
        };
        let mut best = None;
        for take in self.0.iter().skip(place.saturating_sub(REACH)).take(2 * REACH) {
            let rank = Some(take).filter(|take| take.family == own.family).map(rank);
            if let Some(rank) = rank.filter(|rank| best.is_none_or(|(least, _)| *rank < least))
                && stage.picker.admits(take.unit, query)
            {
                best = Some((rank, take.unit));
            }
        }
        best.map(|(_, unit)| unit)
    }
}

/// How many semitones from the key the search may lead, once the musician has asked for another sound or for variety.
fn leeway(values: &Values) -> f32 {
    24.0 * (layout::off_centre(values) + values.get(params::RADIUS))
        + 4.0 * (values.get(params::NO_REPEAT) - 0.5).clamp(0.0, 3.0)
        + (values.get(params::NEIGHBOURS) - 1.0)
}
