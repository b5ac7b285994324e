//! Recognises a recording of one note, however long it is and however its bow, breath or strings stir it.

use std::ops::Range;

use super::onsets::Onset;
use super::sounds::{Sounds, is_lead_in};
use crate::analysis::frame::STEPS;
use crate::analysis::unit_pitch::UnitPitch;
use crate::analysis::{Descriptor, Frames};

/// Frames more than this many dB below the peak are the note's tail, in which the room is heard too.
const TAIL_DB: f32 = 30.0;
/// In frames. A longer drone is a texture.
const MAX_LENGTH: usize = 4000;
/// This share of the sound, by amplitude, has the note's pitch to so many semitones; less will do in a named note.
const AGREEING: [f32; 2] = [0.85, 0.5];
const TOLERANCE: f32 = 0.8;
/// Another pitch class that lasts this many frames, with this periodicity, is a second note.
const OTHER_NOTE: usize = 12;
const CLEAR: f32 = 0.9;
/// The first frames belong to the attack. After them an onset that rises by this many dB, within so many frames, to
/// near the peak is the note struck again.
const ATTACK: usize = 20;
const RESTRIKE_DB: f32 = 6.0;
const RESTRIKE_FRAMES: usize = 5;
const NEAR_PEAK_DB: f32 = 15.0;
/// So are so many onsets with these odds, however little they rise: drums over a bass note.
const RHYTHM: usize = 3;
const CERTAIN: f32 = 3000.0;
/// So is a return to near the peak after a dip this deep, unless it is named as a note: then its strings are beating.
const DIP_DB: f32 = 15.0;

/// The note in milliseconds, without the silence round it.
pub(super) fn span(frames: &Frames, sounds: &Sounds, onsets: &[Onset], is_named: bool) -> Option<Range<usize>> {
    let peak = (0..frames.len()).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);
    let is_within = |db: f32| move |frame: &usize| frames.loudness(*frame) > peak - db;
    let body = (0..frames.len()).find(is_within(TAIL_DB))?..(0..frames.len()).rfind(is_within(TAIL_DB))? + 1;
    let attack = body.clone().find(is_within(NEAR_PEAK_DB))?;
    if body.len() > MAX_LENGTH
        || is_struck_again(frames, attack..body.end, peak, onsets)
        || !is_named && returns(frames, attack..body.end, peak)
        || !has_one_pitch(frames, body.clone(), peak, AGREEING[usize::from(is_named)])
    {
        return None;
    }
    let first = sounds.spans.iter().find(|sound| sound.end > attack * STEPS)?;
    let last = sounds.spans.iter().rfind(|sound| sound.start < body.end * STEPS)?;
    let cuts = onsets.iter().map(|onset| onset.cut);
    let mut opening = cuts.filter(|cut| (first.start..=(attack + 1) * STEPS).contains(cut));
    Some(opening.rfind(|&cut| is_lead_in(frames, first.start..cut)).unwrap_or(first.start)..last.end)
}

fn has_one_pitch(frames: &Frames, body: Range<usize>, peak: f32, share: f32) -> bool {
    let Some(note) = UnitPitch::of(frames, body.clone(), peak) else { return false };
    let (mut agreeing, mut all, mut other_run) = (0.0, 0.0, 0);
    for frame in body {
        let interval = frames.pitch(frame).map(|pitch| pitch - note.pitch);
        let agrees = interval.is_some_and(is_same_note);
        let is_other = !agrees
            && frames.value(frame, Descriptor::PERIODICITY) > CLEAR
            && frames.loudness(frame) > peak - NEAR_PEAK_DB;
        other_run = if is_other { other_run + 1 } else { 0 };
        if other_run == OTHER_NOTE {
            return false;
        }
        all += frames.amplitude(frame);
        agreeing += if agrees { frames.amplitude(frame) } else { 0.0 };
    }
    agreeing > share * all
}

/// The pitch finder may slip to the second, third or fourth harmonic, or subharmonic, while a note goes on.
fn is_same_note(interval: f32) -> bool {
    [0.0, 12.0, 19.02, 24.0].into_iter().any(|slip| (interval.abs() - slip).abs() < TOLERANCE)
}

fn is_struck_again(frames: &Frames, body: Range<usize>, peak: f32, onsets: &[Onset]) -> bool {
    let levels = |span: Range<usize>| (span.start..span.end.min(frames.len())).map(|frame| frames.loudness(frame));
    let is_restrike = |onset: &Onset| {
        let before = levels(onset.frame.saturating_sub(RESTRIKE_FRAMES)..onset.frame + 1).fold(f32::MAX, f32::min);
        let after = levels(onset.frame..onset.frame + RESTRIKE_FRAMES).fold(f32::MIN, f32::max);
        (body.start + ATTACK..body.end).contains(&onset.frame)
            && after > (before + RESTRIKE_DB).max(peak - NEAR_PEAK_DB)
    };
    let is_certain =
        |onset: &&Onset| onset.salience > CERTAIN && (body.start + ATTACK..body.end).contains(&onset.frame);
    onsets.iter().any(is_restrike) || onsets.iter().filter(is_certain).count() >= RHYTHM
}

fn returns(frames: &Frames, body: Range<usize>, peak: f32) -> bool {
    let (mut highest, mut dip) = (f32::MIN, f32::MAX);
    body.map(|frame| frames.loudness(frame)).any(|level| {
        highest = highest.max(level);
        dip = if level < highest - DIP_DB { dip.min(level) } else { dip };
        level > (dip + DIP_DB).max(peak - NEAR_PEAK_DB)
    })
}
