//! What a controller listens to and what it moves, as a patch names them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Param;

/// What a controller or a lane moves. A rule is named by its title.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Destination {
    Param(Param),
    Weight(String),
    Target(String),
    /// Stops the modes that run by themselves.
    Stop,
}

impl Destination {
    /// The title of the rule that it belongs to.
    pub fn rule(&self) -> Option<&str> {
        match self {
            Self::Weight(title) | Self::Target(title) => Some(title),
            Self::Param(_) | Self::Stop => None,
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Param(param) => f.write_str(param.spec().id),
            Self::Weight(title) => write!(f, "{title}.weight"),
            Self::Target(title) => write!(f, "{title}.target"),
            Self::Stop => f.write_str("stop"),
        }
    }
}

impl From<Destination> for String {
    fn from(destination: Destination) -> Self {
        destination.to_string()
    }
}

impl TryFrom<String> for Destination {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.rsplit_once('.') {
            Some((title, "weight")) => Ok(Self::Weight(title.to_owned())),
            Some((title, "target")) => Ok(Self::Target(title.to_owned())),
            _ if text == "stop" => Ok(Self::Stop),
            _ => Param::find(&text).map(Self::Param).map_err(|choices| choices + ", RULE.weight, RULE.target or stop"),
        }
    }
}

/// What a controller listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Signal {
    /// A MIDI control change, by number.
    Control(u8),
    Bend,
    Pressure,
    /// The position of a parameter's knob, such as a macro's.
    Param(Param),
    Energy,
    Density,
    Pitch,
    /// The last unit of a file is played.
    FileEnd,
    /// Any unit is played.
    Unit,
    /// The cost of the unit played.
    Cost,
}

impl Signal {
    const NAMED: [(&str, Self); 8] = [
        ("bend", Self::Bend),
        ("pressure", Self::Pressure),
        ("energy", Self::Energy),
        ("density", Self::Density),
        ("pitch", Self::Pitch),
        ("file-end", Self::FileEnd),
        ("unit", Self::Unit),
        ("cost", Self::Cost),
    ];
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Control(number) => write!(f, "cc{number}"),
            Self::Param(param) => f.write_str(param.spec().id),
            _ => f.write_str(Self::NAMED.iter().find(|named| named.1 == *self).map_or("", |named| named.0)),
        }
    }
}

impl From<Signal> for String {
    fn from(signal: Signal) -> Self {
        signal.to_string()
    }
}

impl TryFrom<String> for Signal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let lower = text.to_lowercase();
        let number = lower.strip_prefix("cc").and_then(|number| number.trim().parse().ok());
        let named = Self::NAMED.iter().find(|named| named.0 == lower).map(|named| named.1);
        let control = number.filter(|&number| number < 128).map(Self::Control);
        control.or(named).or(Param::find(&text).ok().map(Self::Param)).ok_or_else(|| {
            let names = Self::NAMED.map(|named| named.0).join(", ");
            format!("unknown source `{text}`, expected cc0 to cc127, {names}, or a parameter such as macro_1")
        })
    }
}
