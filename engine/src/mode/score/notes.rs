//! A score as lines of single notes, moved if asked to the example's key and tempo (Audio Analogies, 5.3.1).

use super::goal::{Goal, Kind, Level, Target, Timeline};
use super::{Score, ScoreNote};
use crate::analysis::Edition;
use crate::analysis::{Descriptor, PitchProfile};
use crate::control::Values;
use crate::control::params::score;
use crate::corpus::Corpus;
use crate::mode::phrasing::SHORTEST_REST;
use crate::statistics::median;

const MOST_LINES: usize = 32;
/// A note that overlaps the next by less than this many seconds is legato, unless the two are a chord.
const LEGATO_SECONDS: f64 = 0.22;
/// The hands spread the notes of a chord by up to this many seconds, as they strike it and as they leave it.
const SPREAD_SECONDS: f64 = 0.045;
/// An overlap of up to this many seconds, and this share of the earlier note, is not meant at all.
const SLIGHT: (f64, f64) = (0.1, 0.3);
/// The least that a note lasts: sequencers write drum hits with no length.
const SHORTEST_BEATS: f64 = 1.0 / 16.0;
/// In semitones. A line that has just stopped is continued before a nearer one that is still held, and that
/// before one that has been resting.
const OVERLAPPED: f32 = 2.5;
const RESTED: f32 = 5.0;

pub(super) fn target(
    stored: &Score,
    corpus: &Corpus,
    values: &Values,
    edition: Edition,
    notices: &mut Vec<String>,
) -> Target {
    let mut goals = goals(stored);
    if goals.is_empty() {
        notices.push("No score is loaded, so the track's notes play as they come.".into());
    } else if corpus.playable().next().is_some() && pitched(corpus).next().is_none() {
        notices
            .push("No unit has a pitch, so the tune is lost: Score needs notes, played or sung one at a time.".into());
    }
    if values.is_on(score::FIT_KEY) {
        fit_key(&mut goals, corpus);
    }
    if stored.bends.len() >= Score::MOST_BENDS {
        notices.push(format!("Only the score's first {} bends are played.", Score::MOST_BENDS));
    }
    let count = goals.len();
    let mut lines = split(goals, edition);
    if values.is_on(score::FIT_TEMPO) {
        fit_tempo(&mut lines, corpus);
    }
    let left_out = count - lines.iter().map(Vec::len).sum::<usize>();
    if left_out > 0 {
        notices.push(format!("The score has more than {MOST_LINES} notes at once, so {left_out} are left out."));
    }
    Target::new(Kind::Notes, Timeline::Beats, lines)
}

/// In time order; of a chord, the top note first.
pub(super) fn goals(stored: &Score) -> Vec<Goal> {
    let timing = stored.timing();
    let goal = |(ScoreNote(start, length, key, velocity), bends)| {
        let end = start + length.max(SHORTEST_BEATS);
        let level = Level::Velocity(f32::from(velocity.clamp(1, 127)) / 127.0);
        let seconds = timing.seconds_at(end) - timing.seconds_at(start);
        Goal { bends, ..Goal::new(start..end, seconds, Some(f32::from(key)), level) }
    };
    stored.playable_notes().into_iter().map(goal).filter(|goal| goal.seconds > 0.0).collect()
}

/// The pitch and duration of each unit that has a pitch.
fn pitched(corpus: &Corpus) -> impl Iterator<Item = (f32, f32)> {
    corpus.playable().filter_map(|unit| Some((corpus.pitch(unit)?, corpus.value(unit, Descriptor::DURATION))))
}

/// Transposes to where the pitches overlap the example's most.
fn fit_key(goals: &mut [Goal], corpus: &Corpus) {
    let played = PitchProfile::of(pitched(corpus).map(|(pitch, _)| (pitch, 1.0)));
    let written = PitchProfile::of(goals.iter().filter_map(|goal| Some((goal.pitch?, 1.0))));
    let shift = written.best_shift(&played, -60..=60) as f32;
    goals.iter_mut().filter_map(|goal| goal.pitch.as_mut()).for_each(|pitch| *pitch += shift);
}

/// Scales time so that the median note is as long as the example's.
fn fit_tempo(lines: &mut [Vec<Goal>], corpus: &Corpus) {
    let lengths = (median(pitched(corpus).map(|unit| unit.1)), median(lines.iter().flatten().map(|goal| goal.seconds)));
    let (Some(played), Some(written)) = lengths else { return };
    let slower = played / written;
    for goal in lines.iter_mut().flatten() {
        goal.span = goal.span.start * f64::from(slower)..goal.span.end * f64::from(slower);
        goal.seconds *= slower;
        goal.bends.iter_mut().for_each(|bend| bend.1 *= f64::from(slower));
    }
}

fn seconds_per_beat(goal: &Goal) -> f64 {
    f64::from(goal.seconds) / (goal.span.end - goal.span.start)
}

/// Seconds from the end of one to the start of the other; negative if they overlap.
fn gap(before: &Goal, after: &Goal) -> f64 {
    (after.span.start - before.span.end) * seconds_per_beat(before)
}

/// How ill `goal` follows `last` in one line, if it can at all.
fn leap(last: &Goal, goal: &Goal, edition: Edition) -> Option<f32> {
    let (overlap, semitones) = (-gap(last, goal), (goal.pitch? - last.pitch?).abs());
    if overlap <= SLIGHT.0.min(SLIGHT.1 * f64::from(last.seconds)) {
        return Some(semitones + if -overlap < SHORTEST_REST { 0.0 } else { RESTED });
    }
    let is_heard_alone = |note: &Goal| f64::from(note.seconds) - overlap > SPREAD_SECONDS;
    (edition != Edition::First && overlap < LEGATO_SECONDS && is_heard_alone(last) && is_heard_alone(goal))
        .then_some(semitones + OVERLAPPED)
}

/// Splits chords into lines that each move as little as they can.
pub(super) fn split(goals: Vec<Goal>, edition: Edition) -> Vec<Vec<Goal>> {
    let mut lines: Vec<Vec<Goal>> = Vec::new();
    for chord in goals.chunk_by(|a, b| a.span.start == b.span.start) {
        let mut waiting: Vec<&Goal> = chord.iter().take(MOST_LINES).collect();
        while !waiting.is_empty() {
            let pairs = (0..waiting.len()).flat_map(|note| (0..lines.len()).map(move |line| (note, line)));
            let leaps =
                pairs.filter_map(|(note, line)| Some((leap(lines[line].last()?, waiting[note], edition)?, note, line)));
            match leaps.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, note, line)) => append(&mut lines[line], waiting.remove(note).clone()),
                None if lines.len() < MOST_LINES => lines.push(vec![waiting.remove(0).clone()]),
                None => match longest_held(&mut lines, chord[0].span.start).filter(|_| edition != Edition::First) {
                    Some(line) => append(line, waiting.remove(0).clone()),
                    None => break,
                },
            }
        }
    }
    lines
}

/// The line whose note began first, if that was before `time`. Under a pedal it is the one least missed.
fn longest_held(lines: &mut [Vec<Goal>], time: f64) -> Option<&mut Vec<Goal>> {
    let began = |line: &[Goal]| line.last().map_or(time, |last| last.span.start);
    lines.iter_mut().filter(|line| began(line) < time).min_by(|a, b| began(a).total_cmp(&began(b)))
}

/// Closes an overlap, or a gap that is too short to be meant.
fn append(line: &mut Vec<Goal>, mut goal: Goal) {
    if let Some(last) = line.last_mut().filter(|last| gap(last, &goal) < SHORTEST_REST) {
        last.seconds = ((goal.span.start - last.span.start) * seconds_per_beat(last)) as f32;
        last.span.end = goal.span.start;
        goal.joined = true;
    }
    line.push(goal);
}
