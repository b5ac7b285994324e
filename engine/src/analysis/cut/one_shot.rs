//! Recognises a recording of one event: a hit, a sweep, a swell or a roll.

use std::ops::Range;

use super::onsets::Onset;
use super::sounds::{Sounds, is_lead_in};
use crate::analysis::frame::STEPS;
use crate::analysis::{Descriptor, Edition, Frames};

/// A one-shot's own attack, such as a clap's or a strum's, may take this many frames.
const ATTACK: usize = 15;
/// What is this many dB below the peak is a tail, however it stirs.
const TAIL: f32 = 24.0;
/// A sound that lasts more milliseconds than this without dying away is a texture.
const LONGEST_SHOT: usize = 12_000;
/// No loop is over in fewer frames than this, so only another note makes such a sound more than one.
const SHORTEST_PHRASE: usize = 70;
/// Most strokes of a roll are at most this many frames apart, and so many octaves of brightness.
const ROLL_GAP: f32 = 11.0;
const ROLL_OCTAVES: f32 = 0.2;
/// An onset with these odds is no flutter of the same sound.
const SURE: f32 = 55.0;
/// The same in the first edition's measure.
const FIRST_SURE: f32 = 2.2;
/// A change of pitch further down than this is a drum's skin slackening or a string fading.
const NEW_NOTE_DB: f32 = 10.0;
/// An event that is this many dB below all that came before it is an echo or a rebound, unless there are so many.
const ECHO_DB: f32 = 8.0;
const MAX_ECHOES: usize = 3;

/// The event in milliseconds, without the silence round it.
pub(super) fn span(frames: &Frames, sounds: &Sounds, onsets: &[Onset], edition: Edition) -> Option<Range<usize>> {
    let peak = loudest(frames, 0..frames.len());
    let is_loud = |frame: &usize| frames.loudness(*frame) > peak - TAIL;
    let (first, last) = ((0..frames.len()).find(is_loud)?, (0..frames.len()).rfind(is_loud)?);
    let is_inside = |onset: &Onset| {
        (first + ATTACK..last).contains(&onset.frame)
            && (onset.frame..last.min(onset.frame + ATTACK)).any(|frame| is_loud(&frame))
    };
    if (last - first) * STEPS > LONGEST_SHOT {
        return None;
    }
    let is_new_note =
        |onset: &Onset| onset.changes_pitch && frames.loudness(last.min(onset.frame + 5)) > peak - NEW_NOTE_DB;
    let mut inside = onsets.iter().filter(|onset| is_inside(onset));
    let has_more = match edition {
        Edition::First => inside.any(|onset| onset.salience > FIRST_SURE || is_new_note(onset)),
        Edition::Second if is_roll(frames, onsets) => false,
        Edition::Second if last - first < SHORTEST_PHRASE => {
            inside.any(|onset| onset.salience > SURE && is_new_note(onset))
        }
        Edition::Second => {
            // A swell leads up to its one attack.
            let attack = onsets.iter().find(|onset| onset.salience > SURE).map(|onset| onset.frame);
            let is_struck = |onset: &Onset| onset.salience > SURE && Some(onset.frame) != attack;
            let events = inside.filter(|onset| is_struck(onset) || onset.salience > 1.0 && is_new_note(onset));
            events.enumerate().any(|(count, onset)| count == MAX_ECHOES || !is_echo(frames, onset))
        }
    };
    let sound = sounds.spans.iter().find(|sound| sound.end > first * STEPS).filter(|_| !has_more)?;
    let mut opening =
        onsets.iter().map(|onset| onset.cut).filter(|cut| (sound.start..=(first + 1) * STEPS).contains(cut));
    let start = opening.rfind(|&cut| is_lead_in(frames, sound.start..cut)).unwrap_or(sound.start);
    (sound.end > last * STEPS).then_some(start..sound.end)
}

fn loudest(frames: &Frames, span: Range<usize>) -> f32 {
    (span.start..span.end.min(frames.len())).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max)
}

fn is_echo(frames: &Frames, onset: &Onset) -> bool {
    loudest(frames, onset.frame..onset.frame + ATTACK) < loudest(frames, 0..onset.frame) - ECHO_DB
}

/// Strokes of one sound, too close to be heard as a rhythm. A fast run of notes is no roll.
fn is_roll(frames: &Frames, onsets: &[Onset]) -> bool {
    const MIN_STROKES: usize = 6;
    const MOST: f32 = 0.7;
    let brightness =
        |onset: &Onset| frames.value((onset.frame + 2).min(frames.len() - 1), Descriptor::CENTROID).max(1.0).log2();
    let share = |test: &dyn Fn(&[Onset; 2]) -> bool| {
        onsets.array_windows().filter(|pair| test(pair)).count() as f32 / (onsets.len() - 1) as f32
    };
    onsets.len() >= MIN_STROKES
        && share(&|[before, stroke]| stroke.frame as f32 <= before.frame as f32 + ROLL_GAP) > MOST
        && share(&|[before, stroke]| (brightness(stroke) - brightness(before)).abs() < ROLL_OCTAVES) > MOST
        && share(&|[_, stroke]| !stroke.changes_pitch) > MOST
}
