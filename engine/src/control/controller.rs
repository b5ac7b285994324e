//! Controllers as a patch holds them (Aucouturier and Pachet, Jamming with Plunderphonics, IV).

use serde::{Deserialize, Serialize};

use super::{Capture, Curve, Destination, Signal};
use crate::select::Filter;

/// What makes a controller act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ControllerKind {
    /// On when playing begins, for `length` or until playing ends.
    OneShot,
    /// On from `start` in the song, for `length`.
    Scheduled,
    /// Runs through its curve from `start` in the song, over `length`.
    Ramp,
    /// On once a certain unit is played, for `length` or until playing begins again.
    Detector,
    /// Follows the notes on the MIDI track.
    Capture,
    /// Follows a MIDI control or a parameter.
    Route,
}

impl ControllerKind {
    pub const ALL: [Self; 6] = [Self::OneShot, Self::Scheduled, Self::Ramp, Self::Detector, Self::Capture, Self::Route];

    pub fn name(self) -> &'static str {
        ["one-shot", "scheduled", "ramp", "detector", "capture", "route"][self as usize]
    }

    /// What it can listen to; the first is the default. A route takes any other control or parameter too.
    pub fn sources(self) -> &'static [Signal] {
        match self {
            Self::OneShot | Self::Scheduled | Self::Ramp => &[],
            Self::Detector => &[Signal::FileEnd, Signal::Unit, Signal::Cost],
            Self::Capture => &[Signal::Energy, Signal::Density, Signal::Pitch],
            Self::Route => &[Signal::Control(1), Signal::Bend, Signal::Pressure],
        }
    }
}

/// What `start`, `length` and `repeat` count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    /// Quarter notes.
    #[default]
    Beats,
    Seconds,
}

/// Moves one thing while the patch plays. Each kind reads only the fields it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Controller {
    pub kind: ControllerKind,
    pub source: Option<Signal>,
    pub to: Destination,
    /// What the bottom and the top of the curve stand for, in the destination's own unit. Without it: all of a knob,
    /// all of the corpus, or from 0 to the rule's weight.
    pub range: Option<[f32; 2]>,
    #[serde(default, skip_serializing_if = "Curve::is_linear")]
    pub curve: Curve,
    /// What a switch sets while it is on. Without it, that is the top of the range, and a rule is off otherwise.
    pub value: Option<f32>,
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub time: TimeUnit,
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub start: f64,
    pub length: Option<f64>,
    /// How long after `start` it starts again.
    pub repeat: Option<f64>,
    /// How many seconds a capture looks back.
    pub window: Option<f32>,
    /// Makes a capture or a route a switch, which is on while the curve is above this and then for `length`.
    /// For a detector of cost, the cost that sets it off.
    pub threshold: Option<f32>,
    /// From 1 to 16. Without it, any.
    pub channel: Option<u8>,
    /// A detector sees only these units.
    #[serde(default, skip_serializing_if = "Filter::is_empty")]
    pub filter: Filter,
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub bypass: bool,
}

impl Controller {
    /// How long a ramp takes unless it says.
    pub const RAMP_LENGTH: f64 = 16.0;
    /// The cost that sets a detector off unless it says: that of a unit half the map from the target.
    pub const HIGH_COST: f32 = 0.25;

    pub fn new(kind: ControllerKind, to: Destination) -> Self {
        Self {
            kind,
            source: None,
            to,
            range: None,
            curve: Curve::default(),
            value: None,
            time: TimeUnit::default(),
            start: 0.0,
            length: None,
            repeat: None,
            window: None,
            threshold: None,
            channel: None,
            filter: Filter::default(),
            bypass: false,
        }
    }

    /// What it listens to, if its kind listens.
    pub fn signal(&self) -> Option<Signal> {
        self.kind.sources().first().map(|&default| self.source.unwrap_or(default))
    }

    /// Whether it is either on or off, rather than anywhere on its curve.
    pub fn is_switch(&self) -> bool {
        match self.kind {
            ControllerKind::OneShot | ControllerKind::Scheduled | ControllerKind::Detector => true,
            ControllerKind::Ramp => false,
            ControllerKind::Capture | ControllerKind::Route => self.threshold.is_some(),
        }
    }

    pub(crate) fn window_seconds(&self) -> f32 {
        self.window.unwrap_or(Capture::WINDOW)
    }

    /// The field that cannot work as written, and why.
    pub(super) fn fault(&self) -> Option<(&'static str, String)> {
        let spans = [("length", self.length), ("repeat", self.repeat), ("window", self.window.map(f64::from))];
        let empty = spans.into_iter().find(|(_, span)| span.is_some_and(|span| span <= 0.0));
        let channel = self.channel.filter(|channel| !(1..=16).contains(channel));
        (self.source_fault().map(|message| ("source", message)))
            .or(empty.map(|(field, _)| (field, format!("`{field}` must be more than 0"))))
            .or(channel.map(|_| ("channel", "`channel` must be from 1 to 16".to_owned())))
            .or_else(|| self.value.and_then(|value| self.refuses(value)).map(|message| ("value", message)))
            .or_else(|| self.range?.into_iter().find_map(|end| self.refuses(end)).map(|message| ("range", message)))
    }

    fn source_fault(&self) -> Option<String> {
        let (source, kind, sources) = (self.source?, self.kind.name(), self.kind.sources());
        let choices = match (self.kind, source) {
            (ControllerKind::Route, Signal::Control(_) | Signal::Param(_)) => return None,
            _ if sources.contains(&source) => return None,
            _ if sources.is_empty() => return Some(format!("a {kind} controller has no `source`; a route has")),
            (ControllerKind::Route, _) => "cc0 to cc127, bend, pressure, or a parameter such as macro_1".to_owned(),
            _ => format!("one of {}", sources.iter().map(Signal::to_string).collect::<Vec<_>>().join(", ")),
        };
        Some(format!("a {kind} cannot listen to `{source}`: expected {choices}"))
    }

    fn refuses(&self, value: f32) -> Option<String> {
        let (min, max, expected) = match &self.to {
            Destination::Param(param) => {
                let (min, max) = param.spec().range();
                (min, max, format!("a number from {min} to {max}"))
            }
            Destination::Weight(_) => (0.0, f32::MAX, "0 or more".to_owned()),
            Destination::Target(_) | Destination::Stop => return None,
        };
        (!(min..=max).contains(&value)).then(|| format!("`{}` cannot be {value}: expected {expected}", self.to))
    }
}
