//! A goal, or half of one, as a stretch of a unit to be fitted to a stretch of the song.

use std::ops::Range;

use super::goal::{Goal, Kind, Level};
use super::performer::Stand;
use super::periods::period;
use super::plan::{Choice, Take};
use crate::analysis::{Characteristic, Descriptor};
use crate::corpus::Corpus;
use crate::level::semitones_to_ratio;
use crate::mode::Stage;
use crate::mode::dynamics::{LEVEL, decay_db, gain_between, note_level};
use crate::mode::phrasing::effective_style;
use crate::voice::Grain;

/// Crossfades in seconds: into the next note, at the start of a struck one, and between the halves of a blend.
const JOIN: f32 = 0.012;
const STRIKE: f32 = 0.003;
const BLEND: f32 = 0.08;
/// A unit whose attack is quicker than this, and which then decays by this many dB, is struck.
const STRUCK_ATTACK: f32 = 0.02;
const STRUCK_DECAY_DB: f32 = 9.0;
/// The fade after a note that a rest follows.
const RELEASE: f32 = 0.05;
/// Seconds kept clear of a neighbour that is not wanted, which would be heard as a grace note.
const CLEARANCE: f32 = 0.02;
/// The furthest that a start moves to line up with the sound before. Notes must start within 10 ms.
const MOST_REACH: f32 = 0.006;
/// A unit that would be squeezed by more is cut short instead, as a player would stop it.
const MOST_SQUEEZE: f32 = 1.6;

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub goal: usize,
    pub take: Take,
    pub span: Range<f64>,
    pub frames: Range<usize>,
    pub gain: f32,
    /// Whether it takes over from the piece before.
    pub joined: bool,
    /// Seconds.
    pub fade_in: f32,
    pub fade_out: f32,
    pub reach: f32,
}

/// The piece that starts a goal, and the one that it blends into, if its halves are of two units.
pub(super) fn pieces(
    stand: Stand,
    stage: &Stage,
    goals: &[Goal],
    choices: &[Choice],
    index: usize,
) -> (Piece, Option<Piece>) {
    let (goal, [head, tail], corpus) = (&goals[index], choices[index], &**stage.corpus());
    let clock = &stage.clock;
    let samples = stand.target.timeline.samples(clock, goal.span.end - goal.span.start);
    let seconds = (samples / clock.rate) as f32;
    let follows = |from: &Choice, to: &Choice| corpus.successor(from[1].unit) == Some(to[0].unit);
    let next_is_joined = goals.get(index + 1).is_some_and(|next| next.joined);
    let neighbours = Neighbours {
        before: goal.joined && follows(&choices[index - 1], &choices[index]),
        after: next_is_joined && follows(&choices[index], &choices[index + 1]),
        fade_out: if next_is_joined { JOIN } else { RELEASE.min(0.5 * seconds) },
    };
    let piece = |take: Take| Piece {
        goal: index,
        take,
        span: goal.span.clone(),
        frames: neighbours.frames(stand, corpus, take, seconds),
        gain: gain(stand, stage, goal, take),
        joined: goal.joined,
        fade_in: match (goal.joined, stand.plan.example[take.unit].led_into) {
            (false, false) => Grain::FADE,
            _ if stand.target.kind != Kind::Speech && is_struck(corpus, take) => STRIKE,
            _ => JOIN,
        },
        fade_out: if next_is_joined { RELEASE } else { neighbours.fade_out },
        reach: reach(corpus, take),
    };
    if head.unit == tail.unit {
        return (piece(head), None);
    }
    let (mut first, mut second) = (piece(head), piece(tail));
    let middle = goal.span.start.midpoint(goal.span.end);
    (first.span.end, first.frames.end) = (middle, first.frames.start.midpoint(first.frames.end));
    (second.span.start, second.frames.start) = (middle, second.frames.start.midpoint(second.frames.end));
    (second.joined, second.fade_in) = (true, BLEND.min(0.25 * seconds));
    (first, Some(second))
}

/// Whether the units on either side in the recording are the ones that play on either side.
struct Neighbours {
    before: bool,
    after: bool,
    /// How long the voice reads on past the end.
    fade_out: f32,
}

impl Neighbours {
    /// The part of the unit that plays a goal of this many seconds.
    fn frames(&self, stand: Stand, corpus: &Corpus, take: Take, seconds: f32) -> Range<usize> {
        let (played, Range { mut start, mut end }) =
            (&stand.plan.example[take.unit], corpus.unit(take.unit).frames.clone());
        let (rate, quarter) = (corpus.file_of(take.unit).audio.rate() as f32, (end - start) / 4);
        let speed = if stand.plan.marks.contains_key(&take.unit) { 1.0 } else { semitones_to_ratio(take.transpose) };
        let first_pitch = corpus.value(take.unit, Descriptor::PITCH.with(Characteristic::First));
        let slides_in = played.pitch.is_some_and(|pitch| (first_pitch - pitch).abs() > 0.5);
        if played.led_into && !self.before && slides_in && !is_struck(corpus, take) {
            start += ((CLEARANCE * rate) as usize).min(quarter);
        }
        if played.leads_on && !self.after {
            end -= (((CLEARANCE + self.fade_out * speed) * rate) as usize).min(quarter);
        }
        let needed = seconds * speed * rate;
        let is_too_long = (end - start) as f32 > needed * if is_struck(corpus, take) { 1.0 } else { MOST_SQUEEZE };
        if is_too_long && !self.after && stand.target.kind != Kind::Speech {
            end = start + (needed as usize).max(1);
        }
        start..end
    }
}

fn is_struck(corpus: &Corpus, take: Take) -> bool {
    corpus.value(take.unit, Descriptor::ATTACK_TIME) < STRUCK_ATTACK && decay_db(corpus, take.unit) > STRUCK_DECAY_DB
}

/// A little over half a period always finds the same phase.
fn reach(corpus: &Corpus, take: Take) -> f32 {
    let rate = corpus.file_of(take.unit).audio.rate() as f32 * semitones_to_ratio(take.transpose);
    period(corpus, take.unit).map_or(0.0, |period| (0.6 * period / rate).min(MOST_REACH))
}

fn gain(stand: Stand, stage: &Stage, goal: &Goal, take: Take) -> f32 {
    // Style brings back the player's own accents. Speech needs all of them, or consonants would be as loud as vowels.
    let own = if stand.target.kind == Kind::Speech { 1.0 } else { effective_style(&stage.values) };
    let wanted = match goal.level {
        Level::Velocity(velocity) => note_level(velocity, &stage.values) + own * stand.plan.example[take.unit].accent,
        Level::Exact(level) => level,
    };
    gain_between(stage.corpus().value(take.unit, LEVEL), wanted)
}
