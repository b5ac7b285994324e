//! Cuts each recording the way its kind asks: a one-shot stays whole, a loop or a take splits at its onsets, and a
//! texture that has none splits evenly.

use std::ops::Range;

use super::onsets::Onset;
use super::sounds::{Sounds, is_lead_in};
use super::split;
use crate::analysis::Frames;
use crate::analysis::frame::STEPS;

/// A one-shot's own attack, such as a clap's or a strum's, may take this many frames.
const ATTACK: usize = 15;
/// What is this many dB below the peak is a tail, however it stirs.
const TAIL: f32 = 24.0;
/// A change of pitch further down than this is a drum's skin slackening or a string fading.
const NEW_NOTE: f32 = 10.0;
/// An onset this salient is another event and no flutter of the same one.
const DECISIVE: f32 = 2.2;
/// A sound that lasts longer than this without dying away is a texture.
const LONGEST_SHOT: usize = 12_000;
/// A unit longer than the first is split into pieces of about the second.
const LONGEST_UNIT: usize = 4000;
const PIECE: usize = 1000;

pub(super) fn units(frames: &Frames, sounds: &Sounds, onsets: &[Onset]) -> Vec<Range<usize>> {
    if let Some(shot) = one_shot(frames, sounds, onsets) {
        return vec![shot];
    }
    let pieces = |unit: Range<usize>| {
        let count = if unit.len() > LONGEST_UNIT { unit.len() / PIECE } else { 1 };
        let boundary = move |i: usize| unit.start + unit.len() * i / count;
        (0..count).map(move |i| boundary(i)..boundary(i + 1))
    };
    split(frames, sounds, onsets).into_iter().flat_map(pieces).collect()
}

/// The recording's one event, without the silence round it.
fn one_shot(frames: &Frames, sounds: &Sounds, onsets: &[Onset]) -> Option<Range<usize>> {
    let peak = (0..frames.len()).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);
    let is_loud = |frame: &usize| frames.loudness(*frame) > peak - TAIL;
    let (first, last) = ((0..frames.len()).find(is_loud)?, (0..frames.len()).rfind(is_loud)?);
    let is_new_note = |frame: usize| frames.loudness(last.min(frame + 5)) > peak - NEW_NOTE;
    let is_event = |onset: &Onset| {
        (first + ATTACK..last).contains(&onset.frame)
            && (onset.salience > DECISIVE || onset.changes_pitch && is_new_note(onset.frame))
            && (onset.frame..last.min(onset.frame + ATTACK)).any(|frame| is_loud(&frame))
    };
    if (last - first) * STEPS > LONGEST_SHOT || onsets.iter().any(is_event) {
        return None;
    }
    let sound = sounds.spans.iter().find(|sound| sound.end > first * STEPS)?;
    let mut opening =
        onsets.iter().map(|onset| onset.cut).filter(|cut| (sound.start..=(first + 1) * STEPS).contains(cut));
    let start = opening.rfind(|&cut| is_lead_in(frames, sound.start..cut)).unwrap_or(sound.start);
    (sound.end > last * STEPS).then_some(start..sound.end)
}
