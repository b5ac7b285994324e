//! Constraints as a patch holds them (Aucouturier and Pachet, Jamming with Plunderphonics, II.C).

use serde::{Deserialize, Serialize};

use super::{DescriptorName, DistanceMap, Filter};

/// What a rule asks of a unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RuleKind {
    /// Be near the target, through the map.
    #[default]
    Distance,
    /// Pass the filter.
    Match,
    /// Be near the last unit, plus `step`, through the map.
    Continuity,
    /// Differ from the last `memory` units; with a descriptor, differ in that.
    AllDifferent,
    /// Follow the last unit in its file.
    Consecutivity,
    /// Of this unit and the last `memory`, at `most` so many pass the filter.
    Cardinality,
    /// Of this unit and the last `memory`, this `share` passes the filter.
    Distribution,
    /// Begin as the last unit ended.
    Join,
}

impl RuleKind {
    pub const ALL: [Self; 8] = [
        Self::Distance,
        Self::Match,
        Self::Continuity,
        Self::AllDifferent,
        Self::Consecutivity,
        Self::Cardinality,
        Self::Distribution,
        Self::Join,
    ];

    pub fn name(self) -> &'static str {
        ["distance", "match", "continuity", "all-different", "consecutivity", "cardinality", "distribution", "join"]
            [self as usize]
    }
}

/// Squared costs meet halfway; with linear ones the heavier weight takes all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Power {
    Linear,
    #[default]
    Squared,
}

/// One weighted cost. Each kind reads only the fields it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    /// What controllers, the editor and the pick log call it.
    pub name: String,
    pub kind: RuleKind,
    /// 0 switches it off.
    pub weight: f32,
    pub power: Power,
    pub descriptor: Option<DescriptorName>,
    /// In the descriptor's own unit. Without it, `position` is the target.
    pub target: Option<f32>,
    /// From 0 to 1 across the corpus.
    pub position: f32,
    /// The difference that costs 1. Without it, the span of the corpus.
    pub span: Option<f32>,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub map: DistanceMap,
    /// The `morph` parameter fades from `map` to this.
    pub morph_to: Option<DistanceMap>,
    /// The distance of a unit that has no value, such as the pitch of a drum. A hard map excludes it.
    pub missing: f32,
    /// As a share of the span.
    pub step: f32,
    #[serde(skip_serializing_if = "Filter::is_empty")]
    pub filter: Filter,
    /// The rule sees only these units, and costs others nothing.
    #[serde(skip_serializing_if = "Filter::is_empty")]
    pub scope: Filter,
    pub memory: usize,
    pub most: usize,
    pub share: f32,
    /// Excludes a unit that breaks the rule. Distance and continuity take their limits from the map.
    pub hard: bool,
}

impl Default for Rule {
    fn default() -> Self {
        Self {
            name: String::new(),
            kind: RuleKind::Distance,
            weight: 1.0,
            power: Power::Squared,
            descriptor: None,
            target: None,
            position: 0.5,
            span: None,
            map: DistanceMap::default(),
            morph_to: None,
            missing: 1.0,
            step: 0.0,
            filter: Filter::default(),
            scope: Filter::default(),
            memory: 8,
            most: 1,
            share: 0.5,
            hard: false,
        }
    }
}

impl Rule {
    /// The most past picks that a rule can look at.
    pub const MOST_MEMORY: usize = 64;

    pub fn new(kind: RuleKind, weight: f32) -> Self {
        Self { kind, weight, ..Self::default() }
    }

    pub fn distance(descriptor: impl Into<DescriptorName>, weight: f32) -> Self {
        Self { descriptor: Some(descriptor.into()), ..Self::new(RuleKind::Distance, weight) }
    }

    pub(crate) fn continuity(descriptor: impl Into<DescriptorName>, weight: f32) -> Self {
        Self { descriptor: Some(descriptor.into()), ..Self::new(RuleKind::Continuity, weight) }
    }

    /// Its name, or else what it does.
    pub fn title(&self) -> String {
        match &self.descriptor {
            _ if !self.name.is_empty() => self.name.clone(),
            Some(descriptor) if self.kind == RuleKind::Distance => descriptor.to_string(),
            Some(descriptor) => format!("{descriptor} {}", self.kind.name()),
            None => self.kind.name().to_owned(),
        }
    }

    /// Local rules are weighted by reactivity. The others look at what was played, and are weighted by autonomy.
    pub fn is_local(&self) -> bool {
        matches!(self.kind, RuleKind::Distance | RuleKind::Match) && !self.is_on_last_played()
    }

    pub(super) fn is_on_last_played(&self) -> bool {
        self.kind == RuleKind::Distance
            && self.descriptor.as_ref().is_some_and(|name| name.as_str() == DescriptorName::LAST_PLAYED)
    }

    pub(super) fn maps(&self) -> impl Iterator<Item = &DistanceMap> {
        std::iter::once(&self.map).chain(&self.morph_to)
    }

    /// Why the rule cannot work as written, if it cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        let needs_descriptor = matches!(self.kind, RuleKind::Distance | RuleKind::Continuity);
        if needs_descriptor && self.descriptor.is_none() {
            Some(format!("a {} rule needs a `descriptor`", self.kind.name()))
        } else if self.weight < 0.0 || self.missing < 0.0 {
            Some("`weight` and `missing` must be 0 or more".into())
        } else if self.span.is_some_and(|span| span <= 0.0) {
            Some("`span` must be more than 0".into())
        } else if self.memory > Self::MOST_MEMORY {
            Some(format!("`memory` can be at most {}", Self::MOST_MEMORY))
        } else if self.maps().any(|map| map.centres.len() > DistanceMap::MOST_CENTRES) {
            Some(format!("a map can have at most {} `centres`", DistanceMap::MOST_CENTRES))
        } else if self.maps().any(|map| map.points.len() > DistanceMap::MOST_POINTS) {
            Some(format!("a map can have at most {} `points`", DistanceMap::MOST_POINTS))
        } else {
            None
        }
    }
}
