//! What a mode is built from, and what it declares while being built.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{NoteCapture, Settings, View};
use crate::analysis::{Descriptor, Edition};
use crate::control::Values;
use crate::control::params::MODE;
use crate::corpus::{Corpus, SIMILARITY_AXES};
use crate::select::{DescriptorName, DistanceMap, Rule, RuleId, Shape, Slots};

/// The descriptors that `target_x` and `target_y` aim at. Each mode has its own for those left open.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Axes {
    pub x: Option<DescriptorName>,
    pub y: Option<DescriptorName>,
}

impl Axes {
    /// The similarity map if both are left open, in Keys. A project of format 1 had none, and
    /// keeps the axes that its targets were set on.
    pub(crate) fn or_similarity(&self, values: &Values, edition: Edition) -> Self {
        let shows = edition != Edition::First && MODE.spec().text(values.get(MODE)) == "keys";
        let [x, y] = SIMILARITY_AXES.map(|name| (shows && *self == Self::default()).then(|| DescriptorName::new(name)));
        Self { x: self.x.clone().or(x), y: self.y.clone().or(y) }
    }
}

pub(crate) struct Setup<'a> {
    pub corpus: &'a Arc<Corpus>,
    pub settings: &'a Settings,
    /// Only the blueprint's structural parameters are sure to be current.
    pub values: &'a Values,
    pub rate: f64,
    /// That of the corpus.
    pub edition: Edition,
    pub axes: [Descriptor; 2],
    /// The latest view of this patch that [`View::lasts`].
    pub earlier: Option<Arc<dyn View>>,
    pub capture: Option<&'a Arc<NoteCapture>>,

    /// The mode's own rules, at most 64.
    pub rules: Vec<Rule>,
    pub map_rules: Option<[RuleId; 2]>,
    /// A class below 64 for each unit, if the mode's queries ask for classes.
    pub classes: Vec<u8>,
    pub slots: Option<Arc<dyn Slots>>,
    pub view: Option<Arc<dyn View>>,
    /// Whole sentences for the status line and the command's warnings.
    pub notices: Vec<String>,
}

impl<'a> Setup<'a> {
    pub fn new(corpus: &'a Arc<Corpus>, settings: &'a Settings, values: &'a Values, axes: &Axes, rate: f64) -> Self {
        let mut notices = Vec::new();
        let own = super::Blueprint::of(values).axes;
        let axes = [(&axes.x, own[0]), (&axes.y, own[1])].map(|(named, own)| {
            let found = named.as_ref().and_then(|name| corpus.descriptor(name.as_str()));
            if let (Some(name), None) = (named, found) {
                notices.push(format!("This corpus has no `{name}`, so the map shows `{own}`."));
            }
            found.or_else(|| corpus.descriptor(own)).unwrap_or(Descriptor::CENTROID)
        });
        Self {
            corpus,
            settings,
            values,
            rate,
            edition: Edition::default(),
            axes,
            earlier: None,
            capture: None,
            rules: Vec::new(),
            map_rules: None,
            classes: Vec::new(),
            slots: None,
            view: None,
            notices,
        }
    }

    /// Adds a rule of the mode's own. Its target and weight can be set in each query.
    pub fn rule(&mut self, name: &str, rule: Rule) -> RuleId {
        self.rules.push(Rule { name: name.to_owned(), ..rule });
        RuleId::of_mode(self.rules.len() - 1)
    }

    /// Adds the rule that keeps to one instrument. Timbre descriptors move with pitch, so they alone do not.
    pub fn family_rule(&mut self, name: &str, weight: f32) -> RuleId {
        let map = DistanceMap::new(Shape::Range, 0.5);
        self.rule(name, Rule { map, ..Rule::continuity(Descriptor::FAMILY, weight) })
    }

    /// Whether enough of the units have a pitch for a key to ask for one.
    pub fn is_pitched(&self) -> bool {
        const LEAST_SHARE: f32 = 0.3;
        let pitched = self.corpus.playable().filter(|&unit| self.corpus.pitch(unit).is_some()).count();
        pitched as f32 >= LEAST_SHARE * self.corpus.playable().count() as f32
    }

    pub fn name(&self, descriptor: Descriptor) -> DescriptorName {
        DescriptorName::new(&self.corpus.column(descriptor).name)
    }

    /// Adds the rules that pull toward the target on the map. [`super::Stage::query`] aims them.
    pub fn map_rules(&mut self, weight: f32) -> [RuleId; 2] {
        let rules = [("target_x", self.axes[0]), ("target_y", self.axes[1])]
            .map(|(name, axis)| self.rule(name, Rule::distance(self.name(axis), weight)));
        *self.map_rules.insert(rules)
    }
}
