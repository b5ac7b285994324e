//! The drumbox's pattern as a patch holds it.

use serde::{Deserialize, Serialize};

use super::Sound;
use crate::select::Filter;

/// What a row does on one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Rest,
    Ghost,
    Plain,
    Accent,
}

impl Stroke {
    const SIGNS: [(char, Self); 4] = [('.', Self::Rest), ('-', Self::Ghost), ('x', Self::Plain), ('X', Self::Accent)];

    /// None for a rest.
    pub(super) fn decibels(self) -> Option<f32> {
        [None, Some(-11.0), Some(-3.0), Some(0.0)][self as usize]
    }
}

/// From 1 to [`Steps::MOST`] strokes, written as "X..- x..." with spaces anywhere. They loop.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Steps(Vec<Stroke>);

impl Steps {
    pub const MOST: usize = 64;

    pub fn rests(count: usize) -> Self {
        Self(vec![Stroke::Rest; count.clamp(1, Self::MOST)])
    }

    pub fn strokes(&self) -> &[Stroke] {
        &self.0
    }

    pub fn strokes_mut(&mut self) -> &mut [Stroke] {
        &mut self.0
    }

    /// New steps repeat the old ones.
    pub fn resize(&mut self, count: usize) {
        self.0 = self.0.iter().copied().cycle().take(count.clamp(1, Self::MOST)).collect();
    }

    /// The index of the stroke that plays on the step with this number.
    pub fn place(&self, number: i64) -> usize {
        number.rem_euclid(self.0.len() as i64) as usize
    }
}

impl TryFrom<String> for Steps {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let stroke = |sign: char| Stroke::SIGNS.iter().find(|known| known.0 == sign).map(|known| known.1);
        let strokes: Option<Vec<_>> = text.chars().filter(|sign| !sign.is_whitespace()).map(stroke).collect();
        strokes.filter(|strokes| (1..=Self::MOST).contains(&strokes.len())).map(Self).ok_or_else(|| {
            format!("expected 1 to {} steps, each one of . (rest), - (ghost), x (plain) or X (accent)", Self::MOST)
        })
    }
}

impl From<Steps> for String {
    fn from(steps: Steps) -> Self {
        let group = |strokes: &[Stroke]| strokes.iter().map(|&stroke| Stroke::SIGNS[stroke as usize].0).collect();
        steps.0.chunks(4).map(group).collect::<Vec<String>>().join(" ")
    }
}

/// A class of sound, and the steps on which one of its units plays.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    #[serde(default)]
    pub sound: Sound,
    /// Only these units are considered.
    #[serde(default, skip_serializing_if = "Filter::is_empty")]
    pub filter: Filter,
    pub steps: Steps,
    /// In dB.
    #[serde(default)]
    pub gain: f32,
}

impl Row {
    pub fn new(sound: Sound, steps: Steps) -> Self {
        Self { sound, filter: Filter::default(), steps, gain: 0.0 }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Drumbox {
    #[serde(deserialize_with = "at_most")]
    pub rows: Vec<Row>,
}

impl Drumbox {
    pub const MOST_ROWS: usize = 12;
}

impl Default for Drumbox {
    fn default() -> Self {
        let rows = [
            (Sound::Kick, "X... ..x. ..X. ...."),
            (Sound::Snare, ".... X... .... X..-"),
            (Sound::Hat, "X.x. X.x- X.x. X-x."),
            (Sound::Percussion, "...- .... .x.. ..-."),
        ];
        let row = |(sound, steps): (Sound, &str)| Some(Row::new(sound, steps.to_owned().try_into().ok()?));
        Self { rows: rows.into_iter().filter_map(row).collect() }
    }
}

fn at_most<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<Row>, D::Error> {
    let too_many = || serde::de::Error::custom(format!("the drumbox can have at most {} rows", Drumbox::MOST_ROWS));
    Some(Vec::deserialize(deserializer)?).filter(|rows| rows.len() <= Drumbox::MOST_ROWS).ok_or_else(too_many)
}
