//! Cuts each recording the way its kind asks: a one-shot stays whole, a loop or a take splits at its onsets, and a
//! texture that has none splits evenly.

use std::ops::Range;

use super::onsets::Onset;
use super::sounds::Sounds;
use super::{one_shot, single_note, split};
use crate::analysis::{Edition, Frames};

/// A unit longer than the first is split into pieces of about the second.
const LONGEST_UNIT: usize = 4000;
const PIECE: usize = 1000;

pub(super) fn units(frames: &Frames, sounds: &Sounds, onsets: &[Onset], edition: Edition) -> Vec<Range<usize>> {
    let note = (edition != Edition::First).then(|| single_note::span(frames, sounds, onsets, false)).flatten();
    if let Some(whole) = note.or_else(|| one_shot::span(frames, sounds, onsets, edition)) {
        return vec![whole];
    }
    let pieces = |unit: Range<usize>| {
        let count = if unit.len() > LONGEST_UNIT { unit.len() / PIECE } else { 1 };
        let boundary = move |i: usize| unit.start + unit.len() * i / count;
        (0..count).map(move |i| boundary(i)..boundary(i + 1))
    };
    split(frames, sounds, onsets).into_iter().flat_map(pieces).collect()
}
