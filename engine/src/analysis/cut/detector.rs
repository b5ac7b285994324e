//! Finds onsets with a learned model, which hears a soft stroke under a ringing cymbal, and no attack in the beating
//! of an ensemble. `fit/onsets.py` fits it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::candidates::Candidates;
use super::notes::Note;
use super::onsets::{Finder, Onset};
use super::{SHORTEST, place};
use crate::analysis::Frames;
use crate::analysis::network::Network;

static MODEL: LazyLock<Network> = LazyLock::new(|| Network::from_bytes(include_bytes!("weights.bin")));

/// The log odds that an onset needs at no sensitivity, at the usual one, and at the full.
const THRESHOLDS: [f32; 3] = [14.0, 0.25, -3.5];
/// The model's second output is how much later a soft attack began, in these milliseconds. Players are less even than
/// the rendered notes that it learned from, so half of that is taken.
const OFFSET_UNIT: f32 = 0.5 * 50.0;
/// In a solo line the pitch curve knows better. Its having an onset within so many milliseconds adds these log odds,
/// and its having none takes them away.
const SOLO_REACH: usize = 80;
const SOLO_ODDS: f32 = 3.0;
/// In milliseconds. A tongue or a bow is heard before its note, and a soft attack stirs the spectrum more than once.
const SAME_NOTE: usize = 120;
const SAME_SOFT_ATTACK: usize = 100;
/// From these log odds up, even a soft attack so near another is one of its own.
const CERTAIN: f32 = 1.5;

/// A likely onset, and how far it must lie from a likelier one.
struct Scored {
    odds: f32,
    onset: Onset,
    room: usize,
}

/// In order. An onset's salience is the model's odds.
pub(super) fn onsets(frames: &Frames, notes: &[Note], sensitivity: f32) -> Vec<Onset> {
    let (candidates, finder) = (Candidates::new(frames, notes), Finder::new(frames, sensitivity));
    let (by_rule, threshold) = (finder.onsets(&finder.steps(notes)), threshold(sensitivity));
    let score = |frame: usize| {
        let [odds, offset] = MODEL.run(&candidates.features(frame));
        if odds + SOLO_ODDS < threshold {
            return None;
        }
        let sharp = place::before_sharp_attack(frames, frame);
        let cut = sharp.unwrap_or(place::at_frame(frame).saturating_add_signed((offset * OFFSET_UNIT) as isize));
        let onset = Onset { frame, cut, salience: odds.exp(), changes_pitch: false };
        if !finder.is_solo(frame) {
            let room = if sharp.is_some() || odds > CERTAIN { SHORTEST } else { SAME_SOFT_ATTACK };
            return Some(Scored { odds, onset, room });
        }
        let near = by_rule.get(by_rule.partition_point(|other| other.cut + SOLO_REACH < cut));
        Some(match near.filter(|other| other.cut <= cut + SOLO_REACH) {
            Some(&other) => {
                Scored { odds: odds + SOLO_ODDS, onset: Onset { salience: onset.salience, ..other }, room: SAME_NOTE }
            }
            None => Scored { odds: odds - SOLO_ODDS, onset, room: SAME_NOTE },
        })
    };
    let mut scored: Vec<Scored> = candidates.all().filter_map(score).filter(|own| own.odds > threshold).collect();
    scored.sort_by(|a, b| b.odds.total_cmp(&a.odds));
    let mut kept = BTreeMap::new();
    for Scored { onset, room, .. } in scored {
        if kept.range(onset.cut.saturating_sub(room - 1)..onset.cut + room).next().is_none() {
            kept.insert(onset.cut, onset);
        }
    }
    kept.into_values().collect()
}

fn threshold(sensitivity: f32) -> f32 {
    let ([least, usual, most], turn) = (THRESHOLDS, 2.0 * sensitivity.clamp(0.0, 1.0) - 1.0);
    usual + turn.abs() * (if turn < 0.0 { least } else { most } - usual)
}
