//! What a key has played.

use super::Pin;
use crate::analysis::Kind;
use crate::corpus::{Corpus, UnitId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeySound {
    pub unit: UnitId,
    /// In a kit, what the key is for.
    pub kind: Kind,
    /// Its place among the patch's pins.
    pub pin: Option<usize>,
    /// In semitones, without the coarse tuning.
    pub(crate) transpose: f32,
    pub(crate) is_one_shot: bool,
    /// Whether it goes on for as long as it is held.
    pub(crate) is_endless: bool,
    pub(crate) choke: u8,
    /// Whether the next of its choke group ends it.
    pub(crate) is_choked: bool,
    pub(crate) has_round_robins: bool,
    /// If the kit chose it: the share of it that is played.
    pub(crate) kit_share: Option<f32>,
}

impl KeySound {
    pub(super) fn new(unit: UnitId, kind: Kind, transpose: f32) -> Self {
        Self {
            unit,
            kind,
            pin: None,
            transpose,
            is_one_shot: false,
            is_endless: false,
            choke: 0,
            is_choked: true,
            has_round_robins: false,
            kit_share: None,
        }
    }

    /// A pin that keeps it on this key, as it sounds now.
    pub fn to_pin(&self, corpus: &Corpus, key: u8) -> Pin {
        Pin {
            kind: Some(self.kind),
            layers: self.kit_share.is_some(),
            tune: self.transpose.clamp(-48.0, 48.0),
            length: self.kit_share.unwrap_or(1.0),
            choke: self.choke,
            ..Pin::of(corpus, self.unit, key..=key)
        }
    }
}
