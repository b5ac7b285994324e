//! How what the player does becomes what is wanted of the drummer.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use super::listener::{Listener, Measure};
use super::stay::Leave;
use super::stock::Stock;
use crate::analysis::{Descriptor, Edition};
use crate::control::{Curve, Param, Values, params};
use crate::corpus::{Corpus, Scale, UnitId};
use crate::mode::{Setup, TARGETS};
use crate::select::{DescriptorName, DistanceMap, Query, Rule, RuleId, RuleKind, Shape};

/// What playing a beat again within `TABOO_BEATS` costs: as much as a step of a sixth of the energy's span.
const TABOO: f32 = 0.03;
const TABOO_BEATS: usize = 8;
/// What leaving a recording costs at full `style`, and how many times that in mid-bar.
const LEAVING: f32 = 0.1;
const IN_MID_BAR: f32 = 3.0;
/// What another recording costs when the player has changed: as much as missing the energy by a tenth of its span.
const OTHER_RECORDING: f32 = 0.01;
/// The pull of the map's target along an axis that no mapping aims at.
const AXIS_WEIGHT: f32 = 0.1;

/// What is heard in the player.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Feature {
    #[default]
    Energy,
    Density,
    Pitch,
}

impl Feature {
    pub const ALL: [Self; 3] = [Self::Energy, Self::Density, Self::Pitch];

    pub fn name(self) -> &'static str {
        ["energy", "density", "pitch"][self as usize]
    }
}

/// One feature of the player, through a curve, sets the target for one descriptor of the bars.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mapping {
    pub from: Feature,
    pub to: DescriptorName,
    pub curve: Curve,
    pub weight: f32,
}

impl Default for Mapping {
    fn default() -> Self {
        Self { from: Feature::Energy, to: Descriptor::INTENSITY.into(), curve: Curve::default(), weight: 1.0 }
    }
}

/// What a patch holds for Jam beyond its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct JamSettings {
    pub mappings: Vec<Mapping>,
}

impl JamSettings {
    pub const MOST_MAPPINGS: usize = 8;
}

impl Default for JamSettings {
    /// The paper's three: low notes call for cymbals, and high ones for toms.
    fn default() -> Self {
        let density =
            Mapping { from: Feature::Density, to: Descriptor::DENSITY.into(), weight: 0.1, ..Mapping::default() };
        let pitch =
            Mapping { from: Feature::Pitch, to: Descriptor::CYMBALS.into(), curve: Curve::inverter(), weight: 0.06 };
        Self { mappings: vec![Mapping::default(), density, pitch] }
    }
}

/// A mapping bound to the corpus.
struct Wire {
    descriptor: Descriptor,
    source: Option<(Feature, Curve)>,
    /// The map's target along this descriptor, which shifts what the player asks for.
    shift: Option<Param>,
    /// Over the beats that may be played.
    scale: Scale,
    rule: RuleId,
    weight: f32,
}

/// What the player and the target ask through each wire, broadly, each with its weight.
pub(super) struct Asks {
    places: ArrayVec<(f32, f32), { JamSettings::MOST_MAPPINGS + TARGETS.len() }>,
    pub has_player: bool,
}

impl Asks {
    /// The weighted root mean square.
    pub fn distance(&self, other: &Self) -> f32 {
        let squares = self.places.iter().zip(&other.places).map(|((a, _), (b, weight))| weight * (a - b).powi(2));
        (squares.sum::<f32>() / other.places.iter().map(|(_, weight)| weight).sum::<f32>()).sqrt()
    }

    pub fn approach(&mut self, other: &Self, share: f32) {
        let from = |wire: usize| self.places.get(wire).map(|(place, _)| *place);
        let moved = |(wire, &(to, weight))| (from(wire).map_or(to, |from| from + share * (to - from)), weight);
        self.places = other.places.iter().enumerate().map(moved).collect();
    }
}

pub(super) struct Wiring {
    wires: Vec<Wire>,
    consecutivity: RuleId,
    /// A local and a global rule, so that the drummer keeps to its recording with either knob at 0.
    same_recording: Option<[RuleId; 2]>,
    energy: Scale,
}

impl Wiring {
    pub fn new(setup: &mut Setup, stock: &Stock) -> Self {
        let consecutivity = setup.rule("play on", Rule::new(RuleKind::Consecutivity, LEAVING));
        setup.rule("taboo", Rule { memory: TABOO_BEATS, ..Rule::new(RuleKind::AllDifferent, TABOO) });
        let mappings = &setup.settings.jam.mappings;
        if mappings.len() > JamSettings::MOST_MAPPINGS {
            setup.notices.push(format!("Jam uses only the first {} mappings.", JamSettings::MOST_MAPPINGS));
        }
        let mut wires = Vec::new();
        for Mapping { from, to, curve, weight } in mappings.iter().take(JamSettings::MOST_MAPPINGS) {
            match setup.corpus.descriptor(to.as_str()) {
                Some(_) if *weight <= 0.0 => {}
                Some(to) => {
                    wires.push(Wire { source: Some((*from, curve.clone())), ..Wire::new(setup, stock, to, *weight) })
                }
                None => setup.notices.push(format!("This corpus has no `{to}`, so the mapping to it is off.")),
            }
        }
        for (axis, target) in setup.axes.into_iter().zip(TARGETS) {
            if wires.iter().all(|wire| wire.descriptor != axis) {
                wires.push(Wire::new(setup, stock, axis, AXIS_WEIGHT));
            }
            wires.iter_mut().filter(|wire| wire.descriptor == axis).for_each(|wire| wire.shift = Some(target));
        }
        let same_recording = (setup.edition != Edition::First && stock.has_beats).then(|| {
            let other = Rule { map: DistanceMap::new(Shape::Range, 0.5), ..Rule::distance(Descriptor::FILE, 1.0) };
            let continuity = Rule { kind: RuleKind::Continuity, ..other.clone() };
            [setup.rule("recording", other), setup.rule("recording continuity", continuity)]
        });
        Self { wires, consecutivity, same_recording, energy: scale(setup.corpus, stock, Descriptor::INTENSITY) }
    }

    pub fn aim(&self, query: &mut Query, listener: &Listener, values: &Values, on_bar_line: bool) {
        for wire in &self.wires {
            let place = wire.place(listener, Measure::Latest, values);
            query.aim(wire.rule, place.map_or(f32::NAN, |place| wire.scale.value_at(place)));
        }
        let leaving = values.get(params::STYLE).powi(2) * if on_bar_line { 1.0 } else { IN_MID_BAR };
        query.dials[self.consecutivity].weight *= leaving;
    }

    /// Whether the drummer keeps to a recording at all. Projects of format 1 do not.
    pub fn stays(&self) -> bool {
        self.same_recording.is_some()
    }

    /// Sets what it costs to leave the recording in hand.
    pub fn hold(&self, query: &mut Query, file: Option<usize>, leave: Leave) {
        let Some(rules) = self.same_recording else { return };
        let cost = match leave {
            // More than all the mappings can gain. The patch's own rules may still outweigh it.
            Leave::No => 1.0 + self.wires.iter().map(|wire| wire.weight).sum::<f32>(),
            Leave::ForThePlayer => OTHER_RECORDING,
            Leave::Freely => 0.0,
        };
        query.aim(rules[0], file.map_or(f32::NAN, |file| file as f32));
        rules.into_iter().for_each(|rule| query.dials[rule].weight *= cost);
    }

    pub fn asks(&self, listener: &Listener, values: &Values) -> Asks {
        let asked = |wire: &Wire| (wire.place(listener, Measure::Broad, values).unwrap_or(0.5), wire.weight);
        Asks { places: self.wires.iter().map(asked).collect(), has_player: listener.has_heard() }
    }

    /// How hard the drummer is asked to play, from 0 to 1: the mean of what is asked of intensity and of density.
    pub fn effort(&self, listener: &Listener, values: &Values) -> f32 {
        let wires =
            self.wires.iter().filter(|wire| [Descriptor::INTENSITY, Descriptor::DENSITY].contains(&wire.descriptor));
        let places = wires.filter_map(|wire| wire.place(listener, Measure::Latest, values));
        let (sum, count) = places.fold((0.0, 0.0), |(sum, count), place| (sum + place, count + 1.0));
        if count > 0.0 { sum / count } else { 0.5 }
    }

    /// Where a unit's intensity lies among the beats, from 0 to 1.
    pub fn energy(&self, corpus: &Corpus, unit: UnitId) -> f32 {
        self.energy.normalise(corpus.value(unit, Descriptor::INTENSITY)).clamp(0.0, 1.0)
    }
}

impl Wire {
    /// Its distance and its continuity weigh the same, so each step goes reactivity / (reactivity + autonomy) of the
    /// way to the target.
    fn new(setup: &mut Setup, stock: &Stock, descriptor: Descriptor, weight: f32) -> Self {
        let (name, scale) = (setup.name(descriptor), scale(setup.corpus, stock, descriptor));
        let span = Some(scale.span());
        let rule = setup.rule(name.as_str(), Rule { span, ..Rule::distance(name.clone(), weight) });
        setup.rule(&format!("{name} continuity"), Rule { span, ..Rule::continuity(name, weight) });
        Self { descriptor, source: None, shift: None, scale, rule, weight }
    }

    /// What is asked of it, from 0 to 1. None if neither a player nor the target asks anything.
    fn place(&self, listener: &Listener, measure: Measure, values: &Values) -> Option<f32> {
        let asked = self.source.as_ref().and_then(|(feature, curve)| listener.asks(*feature, measure, curve, values));
        let shift = self.shift.map(|target| values.get(target) - 0.5);
        asked.or(shift).map(|_| (asked.unwrap_or(0.5) + shift.unwrap_or(0.0)).clamp(0.0, 1.0))
    }
}

fn scale(corpus: &Corpus, stock: &Stock, descriptor: Descriptor) -> Scale {
    Scale::fit(&stock.units.iter().map(|&unit| corpus.value(unit, descriptor)).collect::<Vec<_>>())
}
