//! The "auto-stylization dial" of Simon et al., Audio Analogies, section 7: a note played legato is taken from a place
//! where the recorded player made the same move. It is chosen on the note's own sample, so nothing is delayed.

use crate::analysis::{Characteristic, Descriptor};
use crate::control::params::keys;
use crate::control::{Note, Values};
use crate::corpus::{Corpus, UnitId};
use crate::mode::Stage;
use crate::mode::phrasing::{effective_style, legato_successor};
use crate::select::{Problem, Query};
use crate::voice::{TICK, Tag};

/// Seconds. A key that comes sooner after the last belongs to its chord; one that comes later after it is let go, or
/// is overlapped by it for longer, is not slurred from it.
const CHORD: f32 = 0.06;
const GAP: f32 = 0.04;
const OVERLAP: f32 = 0.15;
/// The shortest crossfade from one note of a slur to the next.
const SLUR: f32 = 0.015;
/// At full style, the semitones by which a real transition may be transposed, and the cost that it is worth.
const WIDEST: f32 = 7.0;
const WORTH: f32 = 2.0;
/// How many transitions near the key's pitch are weighed.
const TRIED: usize = 16;
/// A unit that is briefer, or whose pitch wanders more, cannot be held.
const SHORTEST: f32 = 0.15;
const MOST_WANDER: f32 = 0.6;

/// A recorded move from one note into `unit`.
#[derive(Clone, Copy)]
struct Transition {
    interval: i32,
    pitch: f32,
    unit: UnitId,
}

/// The latest note.
#[derive(Clone, Copy)]
struct Last {
    tag: Tag,
    key: u8,
    unit: Option<UnitId>,
    began: u64,
    ended: Option<u64>,
    /// The note that it was slurred from, while that is still held.
    from: Option<Tag>,
}

#[derive(Default)]
pub(super) struct Legato {
    /// By interval, then pitch.
    transitions: Vec<Transition>,
    last: Option<Last>,
}

/// Seconds.
pub(super) fn crossfade(values: &Values) -> f32 {
    values.get(keys::ATTACK).max(SLUR)
}

fn transition(corpus: &Corpus, from: UnitId) -> Option<Transition> {
    let unit = legato_successor(corpus, from)?;
    let pitch = corpus.pitch(unit)?;
    let can_be_held = corpus.value(unit, Descriptor::DURATION) >= SHORTEST
        && corpus.value(unit, Descriptor::PITCH.with(Characteristic::Deviation)) <= MOST_WANDER;
    can_be_held.then_some(Transition { interval: (pitch - corpus.pitch(from)?).round() as i32, pitch, unit })
}

impl Legato {
    /// On the loader thread.
    pub fn prepare(&mut self, problem: &Problem) {
        let corpus = problem.corpus();
        self.transitions = corpus.ids().filter_map(|from| transition(corpus, from)).collect();
        if !self.transitions.is_empty() {
            let eligible = problem.eligible();
            self.transitions.retain(|transition| eligible[transition.unit.index()]);
        }
        self.transitions.sort_by(|a, b| a.interval.cmp(&b.interval).then(a.pitch.total_cmp(&b.pitch)));
    }

    pub fn forget(&mut self) {
        self.last = None;
    }

    /// A real transition into `note` near the pitch of `key`, if it is slurred from the last, and how much more than
    /// another unit it may cost.
    pub fn offer(&self, stage: &Stage, note: &Note, key: u8, query: &Query) -> Option<(UnitId, f32)> {
        let (clock, corpus) = (&stage.clock, stage.corpus());
        let last = self.last.filter(|last| {
            clock.now >= last.began + clock.samples(CHORD)
                && last.ended.is_none_or(|at| clock.now <= at + clock.samples(GAP))
        })?;
        let style = effective_style(&stage.values);
        let (interval, key) = (i32::from(note.key) - i32::from(last.key), f32::from(key));
        let place = self.transitions.partition_point(|other| (other.interval, other.pitch) < (interval, key));
        let near = self.transitions.iter().skip(place.saturating_sub(TRIED / 2)).take(TRIED);
        let fitting = near.filter(|other| other.interval == interval && (other.pitch - key).abs() < WIDEST * style);
        // Going on with the recorded phrase is best of all.
        let onward = last.unit.and_then(|unit| corpus.successor(unit));
        let (units, history) = (fitting.map(|other| (other.unit, other.unit)), Some(stage.picker.history()));
        let unit =
            stage.picker.problem().cheapest_by(query, history, units, |&unit, cost| (Some(unit) != onward, cost))?;
        Some((unit, WORTH * style * style))
    }

    /// A note has begun with `unit`. If it is `slurred`, the note before makes way as soon as its key is up.
    pub fn began(&mut self, stage: &mut Stage, note: &Note, unit: UnitId, slurred: bool) {
        let (now, before) = (stage.clock.now, self.last.filter(|_| slurred));
        if let Some(before) = before.filter(|before| before.ended.is_some()) {
            stage.voices.release(before.tag, now + TICK as u64, crossfade(&stage.values));
        }
        let from = before.map(|before| before.tag);
        self.last = Some(Last { tag: note.tag, key: note.key, unit: Some(unit), began: now, ended: None, from });
    }

    /// A note has ended. True if the next was slurred from it, so that it should not ring on.
    pub fn ended(&mut self, stage: &Stage, note: &Note) -> bool {
        let Some(last) = &mut self.last else { return false };
        if last.tag == note.tag {
            last.ended = Some(stage.clock.now);
        }
        last.from == Some(note.tag) && stage.clock.now <= last.began + stage.clock.samples(OVERLAP)
    }

    pub fn inherit(&mut self, old: &Self, same_units: bool) {
        self.last = old.last.map(|last| Last { unit: last.unit.filter(|_| same_units), ..last });
    }
}
