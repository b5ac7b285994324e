//! A value for every parameter: the plain struct that the engine reads.

use std::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{COUNT, Kind, Param, Spec};

/// Always within range.
#[derive(Clone, Copy, PartialEq)]
pub struct Values([f32; COUNT]);

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Param(index).spec().default))
    }
}

impl Values {
    pub fn get(&self, param: Param) -> f32 {
        self.0[param.0]
    }

    /// The index of a choice, or a whole number that is never negative.
    pub fn index(&self, param: Param) -> usize {
        self.get(param) as usize
    }

    pub fn is_on(&self, param: Param) -> bool {
        self.get(param) > 0.5
    }

    #[inline]
    pub fn set(&mut self, param: Param, value: f32) {
        if self.0[param.0] != value {
            self.0[param.0] = param.spec().clamp(value);
        }
    }

    /// Sets a parameter from text, as `--set` does.
    pub fn set_text(&mut self, id: &str, value: &str) -> Result<(), String> {
        let param = Param::find(id)?;
        self.set(param, param.spec().parse(value)?);
        Ok(())
    }

    fn changed(&self) -> impl Iterator<Item = (&'static Spec, f32)> {
        Param::all().map(|param| (param.spec(), self.get(param))).filter(|(spec, value)| *value != spec.default)
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.changed().map(|(spec, value)| (spec.id, value))).finish()
    }
}

/// Only those that differ from their defaults, which therefore never change either.
impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (spec, value) in self.changed() {
            match spec.kind {
                Kind::Number { .. } => map.serialize_entry(spec.id, &value),
                Kind::Whole { .. } => map.serialize_entry(spec.id, &(value as i32)),
                Kind::Choice(_) => map.serialize_entry(spec.id, &spec.text(value)),
                Kind::Switch => map.serialize_entry(spec.id, &(value > 0.5)),
            }?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Values {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of parameters")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(param) = map.next_key::<Param>()? {
            self.set(param, map.next_value_seed(Reading(param.spec()))?);
        }
        Ok(self)
    }
}

/// Reads one value while the parser still knows its line.
struct Reading(&'static Spec);

impl<'de> DeserializeSeed<'de> for Reading {
    type Value = f32;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<f32, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            other => other.to_string(),
        };
        self.0.parse(&text).map_err(D::Error::custom)
    }
}

impl Serialize for Param {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.spec().id)
    }
}

impl<'de> Deserialize<'de> for Param {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::find(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
