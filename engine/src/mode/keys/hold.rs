//! Leads a held note on through units of like pitch and timbre, which the selector picks for how well they join.

use std::sync::Arc;

use super::layout::{self, Layout, TIMBRE};
use super::sound::Sound;
use crate::analysis::Descriptor;
use crate::control::{Note, params};
use crate::corpus::UnitId;
use crate::mode::{Agenda, Setup, Stage};
use crate::select::{DistanceMap, OwnPast, Query, Rule, RuleId, RuleKind};
use crate::voice::{Dynamics, Ending, Excerpt, Tag};

/// No more can sound at once.
const MAX_NOTES: usize = 2 * super::POLYPHONY;
/// In seconds: how often a note is looked at, and the least time between two of its picks.
const POLL: f32 = 0.05;
/// A pick is due this many seconds before its note would run out, in case that speeds up meanwhile.
const MARGIN: f32 = 0.012;
/// At full autonomy a note stays this many seconds in a unit.
const MIN_STAY: f32 = 0.25;
/// The target, or the pressure, must move this far to steer a note at once.
const TARGET_STEP: f32 = 0.04;
const PRESSURE_STEP: f32 = 0.1;
/// How much of the corpus's range of brightness full pressure adds.
const PRESSURE_BRIGHTNESS: f32 = 0.5;

/// It costs this much to play again one of the last so many units, if all of them began within `SHORT_LOOP` seconds.
/// The cost falls as they take longer. So with few units to choose from, the one that has rested longest plays.
const MEMORIES: [usize; 4] = [1, 2, 4, 8];
const REPEAT_WEIGHT: f32 = 2.5;
const SHORT_LOOP: f32 = 0.8;

/// Whether a note that begins so needs other units to go on with.
pub(super) fn goes_on(first: &Excerpt, dynamics: Dynamics) -> bool {
    first.ending == Ending::Wander && matches!(dynamics, Dynamics::Hold { .. })
}

#[derive(Clone)]
struct HeldNote {
    note: Note,
    /// The key that its voice began on.
    first_key: u8,
    /// The unit whose timbre it keeps near.
    anchor: UnitId,
    past: OwnPast,
    /// The samples on which it moved on to each of those.
    moves: [u64; MEMORIES[3]],
    /// What its latest pick was made for.
    target: [f32; 2],
    pressure: f32,
    key: u8,
    /// The sample on which to look at it again.
    next_look: u64,
}

/// A pick under way.
#[derive(Clone, Copy)]
struct Turn {
    tag: Tag,
    /// The musician has asked for another sound, so the pick becomes the anchor.
    is_steered: bool,
}

pub(super) struct Hold {
    layout: Arc<Layout>,
    join: RuleId,
    length: RuleId,
    fresh: [RuleId; MEMORIES.len()],
    anchor: [RuleId; TIMBRE.len()],
    notes: Vec<HeldNote>,
    agenda: Agenda<Turn>,
}

impl Hold {
    /// Its rules rest at no weight, so they have no say in how a note begins.
    pub fn new(setup: &mut Setup, layout: Arc<Layout>) -> Self {
        let like_the_first = |(descriptor, _)| Rule { missing: 0.0, ..Rule::distance(descriptor, 0.0) };
        // One scrap after another would babble.
        let map = DistanceMap::curve(vec![[0.0, 2.0], [0.1, 1.3], [0.25, 0.6], [0.6, 0.0]]);
        Self {
            layout,
            length: setup
                .rule("long enough", Rule { target: Some(0.0), map, ..Rule::distance(Descriptor::BODY_LENGTH, 0.0) }),
            join: setup.rule("", Rule::new(RuleKind::Join, 0.0)),
            fresh: MEMORIES.map(|memory| {
                setup.rule(
                    &format!("not among the last {memory}"),
                    Rule { memory, ..Rule::new(RuleKind::AllDifferent, 0.0) },
                )
            }),
            anchor: TIMBRE.map(|timbre| setup.rule("", like_the_first(timbre))),
            notes: Vec::with_capacity(MAX_NOTES),
            agenda: Agenda::new(MAX_NOTES),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.notes.is_empty() && self.agenda.is_empty()
    }

    pub fn begin(&mut self, stage: &Stage, note: &Note, unit: UnitId) {
        self.end(note.tag);
        if self.notes.len() < MAX_NOTES {
            self.notes.push(HeldNote {
                note: *note,
                first_key: note.key,
                anchor: unit,
                past: OwnPast::from_iter([unit]),
                target: layout::target(&stage.values),
                pressure: 0.0,
                key: note.key,
                moves: [stage.clock.now; MEMORIES[3]],
                next_look: 0,
            });
        }
    }

    pub fn slur(&mut self, from: Tag, to: &Note) {
        self.end(to.tag);
        self.notes
            .iter_mut()
            .filter(|held| held.note.tag == from)
            .for_each(|held| (held.note, held.next_look) = (*to, 0));
    }

    /// In its release a note keeps to the unit that it has.
    pub fn end(&mut self, tag: Tag) {
        self.notes.retain(|held| held.note.tag != tag);
    }

    /// Leaves its notes to the `next`, or else to go on within their present units.
    pub fn hand_over(&mut self, stage: &mut Stage, next: Option<&mut Self>) {
        self.agenda.clear(stage);
        if let Some(next) = next {
            std::mem::swap(&mut self.notes, &mut next.notes);
        }
    }

    pub fn tick(&mut self, stage: &mut Stage) {
        while let Some((pick, turn)) = self.agenda.due(stage) {
            let Some(held) = self.notes.iter_mut().find(|held| held.note.tag == turn.tag) else { continue };
            let sound = Sound::new(stage.corpus(), pick.unit, &self.layout, held.note.key.into(), &stage.values);
            let (transpose, next) = (sound.transpose(), sound.continuation());
            if !stage.voices.extend(turn.tag, next, stage.tick_start) {
                // It is in a crossfade, and the musician's move is still to be followed.
                held.target = if turn.is_steered { [f32::MAX; 2] } else { held.target };
                continue;
            }
            if held.past[0] != pick.unit {
                stage.announce(&pick, transpose);
            }
            held.anchor = if turn.is_steered { pick.unit } else { held.anchor };
            held.past.truncate(held.past.capacity() - 1);
            held.past.insert(0, pick.unit);
            held.moves.rotate_right(1);
            (held.moves[0], held.next_look) = (stage.tick_start, 0);
        }
        for index in (0..self.notes.len()).rev() {
            if self.notes[index].next_look <= stage.tick_start {
                self.look(stage, index);
            }
        }
    }

    /// Asks for a note's next unit if its present one is running out, has lasted long enough, or is no longer wanted.
    fn look(&mut self, stage: &mut Stage, index: usize) {
        let held = &mut self.notes[index];
        let Some(left) = stage.voices.until_turn(held.note.tag) else { return drop(self.notes.remove(index)) };
        let (now, poll, target) = (stage.tick_start, stage.clock.samples(POLL), layout::target(&stage.values));
        let live = stage.keyboard.notes().iter().find(|note| note.tag == held.note.tag);
        let pressure = live.map_or(held.pressure, |note| stage.keyboard.pressure(note));
        let stay = stage.clock.samples((MIN_STAY / stage.values.get(params::AUTONOMY).powi(2)).min(3600.0));
        let is_steered = layout::distance(held.target, target) > TARGET_STEP;
        let is_moved = is_steered || (pressure - held.pressure).abs() > PRESSURE_STEP || held.key != held.note.key;
        let left = if is_moved { 0 } else { left.min((held.moves[0] + stay).saturating_sub(now)) };
        let wait = left.saturating_sub(stage.look_ahead() + stage.clock.samples(MARGIN));
        let wait = wait.max((held.moves[0] + poll).saturating_sub(now + stage.look_ahead()));
        if wait > 0 {
            held.next_look = now + wait.min(poll);
            return;
        }
        (held.pressure, held.key, held.next_look) = (pressure, held.note.key, now + stage.look_ahead() + poll);
        held.target = if is_steered { target } else { held.target };
        let turn = Turn { tag: held.note.tag, is_steered };
        let query = self.query(stage, &self.notes[index], is_steered, is_moved);
        self.agenda.ask(stage, query, turn);
    }

    fn query(&self, stage: &Stage, held: &HeldNote, is_steered: bool, is_moved: bool) -> Query {
        const MIN_WEIGHT: f32 = 0.01;
        let (corpus, values, time) = (stage.corpus(), &stage.values, stage.tick_start + stage.look_ahead());
        let salt = 1 << 8 | u64::from(held.note.key) | u64::from(held.first_key) << 16;
        let mut query = Query { own_past: held.past.clone(), no_repeat: 0.0, ..stage.query(time, salt) };
        let touch = held.note.velocity + (1.0 - held.note.velocity) * held.pressure;
        self.layout.shape(&mut query, values);
        self.layout.aim(&mut query, self.layout.key(held.note.key, values), touch);
        let Some(rules) = self.layout.tuned_rules() else { return query };

        // A note stays in tune and joins well however the two knobs stand, so these weights undo them.
        let straying = query.autonomy;
        (query.reactivity, query.autonomy) = (query.reactivity.max(MIN_WEIGHT), straying.max(MIN_WEIGHT));
        let (local, global) = (query.reactivity.recip(), query.autonomy.recip());
        for rule in [rules.key, rules.playable, rules.layer] {
            query.weigh(rule, local * query.dials[rule].weight);
        }
        let keeping = if is_steered { 0.0 } else { (1.0 - straying).powi(2) };
        query.weigh(self.length, local);
        query.weigh(self.join, global * if is_steered { 0.1 } else { 0.5 });
        for (rule, memory) in self.fresh.into_iter().zip(MEMORIES) {
            let nearness = stage.clock.samples(SHORT_LOOP) as f32 / time.saturating_sub(held.moves[memory - 1]) as f32;
            let weight = REPEAT_WEIGHT * nearness.min(1.0).powi(2) + 0.4 * straying;
            query.weigh(rule, global * if is_moved { 0.0 } else { weight });
        }
        query.weigh(rules.family, global * 4.0 * keeping);
        // Chance moves what is aimed at, or a few units would take turns in a fixed order.
        let mut chance = stage.chance(time, salt);
        for (index, (descriptor, weight)) in TIMBRE.into_iter().enumerate() {
            let pressed = if descriptor == Descriptor::CENTROID { PRESSURE_BRIGHTNESS * held.pressure } else { 0.0 };
            let place =
                corpus.normalised(held.anchor, descriptor) + pressed + (0.05 + 0.4 * straying) * chance.bipolar();
            query.aim(self.anchor[index], corpus.column(descriptor).scale.value_at(place));
            query.weigh(self.anchor[index], local * weight * (4.0 * keeping + 16.0 * pressed + 0.5 * straying));
            query.weigh(self.layout.continuity()[index], global * weight * if is_moved { 0.0 } else { 1.0 });
        }
        query
    }
}
