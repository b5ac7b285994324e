//! When each trigger asks for a unit. It asks a look-ahead early where it can, so that the selector does the search.

use super::grains::Beat;
use super::pulse::Step;
use super::rules::movement;
use super::{Map, Run, Trigger};
use crate::control::params::map;
use crate::corpus::UnitId;
use crate::mode::Stage;
use crate::select::Query;

/// How often bow and fence look at the target, and the least time between their grains.
const LOOK_SECONDS: f32 = 0.004;
const BOW_SECONDS: f32 = 0.025;
const FENCE_SECONDS: f32 = 0.012;
/// The share of the map that the bow travels for a grain: a few pixels.
const STROKE: f32 = 0.004;
/// With the two knobs equal, loop and continue let go once the target has moved this far.
const GRIP: f32 = 0.05;
/// What adaptive search assumes between picks whose times are not known.
const USUAL_GAP_SECONDS: f32 = 0.25;

/// Whether `grain_chance` lets this grain play.
pub(super) fn by_chance(stage: &Stage, time: u64, salt: u64) -> bool {
    const SALT: u64 = 0xC4A2CE;
    stage.chance(time, SALT + salt).uniform() < stage.values_at(time).get(map::CHANCE)
}

impl Map {
    pub(super) fn ask_ahead(&mut self, stage: &mut Stage) {
        match self.trigger {
            _ if self.run.is_none() => {}
            Trigger::Bow | Trigger::Fence => self.watch(stage),
            Trigger::Beat | Trigger::BeatWhileMoving | Trigger::Drumbox => self.step(stage),
            Trigger::Chain | Trigger::Loop | Trigger::Continue | Trigger::Texture => self.join(stage),
        }
    }

    /// A key plays a unit at once where only movement would, and counts as movement.
    pub(super) fn strike(&mut self, stage: &mut Stage) {
        let (now, Some(run)) = (stage.clock.now, &mut self.run) else { return };
        let apart = run.asked.is_none_or(|(_, time)| now.abs_diff(time) > stage.clock.samples(BOW_SECONDS));
        if apart && matches!(self.trigger, Trigger::Bow | Trigger::Fence | Trigger::BeatWhileMoving) {
            (run.asked, run.next_look) = (None, now);
            self.ask_ahead(stage);
        }
    }

    /// `gap` is the seconds between grains, if that is known.
    fn ask(&mut self, stage: &mut Stage, mut query: Query, gap: Option<f32>) {
        let Some(run) = &mut self.run else { return };
        let since = run.asked.replace((query.dials, query.time)).map(|(_, time)| query.time.abs_diff(time));
        // A stream skips a grain by playing a rest as long, so it needs the pick anyway.
        if self.trigger.is_joined() || by_chance(stage, query.time, 0) {
            self.rules.plan(stage, &mut query, stage.clock.samples(gap.unwrap_or(USUAL_GAP_SECONDS)));
            let gap = gap.or(since.map(|samples| stage.clock.seconds(samples))).unwrap_or(f32::MAX);
            self.agenda.ask(stage, query, Beat { gap, ..Beat::default() });
        }
    }

    fn watch(&mut self, stage: &mut Stage) {
        let (now, Some(run)) = (stage.clock.now, &mut self.run) else { return };
        if now < run.next_look {
            return;
        }
        run.next_look = now + stage.clock.samples(LOOK_SECONDS);
        let query = self.rules.query(stage, if run.asked.is_some() { stage.horizon() } else { now }, 0);
        let moved = run.moved(stage, &query);
        let (due, rest) = if self.trigger == Trigger::Bow {
            (moved >= STROKE, BOW_SECONDS)
        } else {
            let nearest = if moved > 0.0 {
                stage.picker.nearest(&Query { reactivity: 1.0, ..query.clone() })
            } else {
                run.nearest
            };
            (std::mem::replace(&mut run.nearest, nearest) != nearest || run.asked.is_none(), FENCE_SECONDS)
        };
        if due {
            run.next_look = now + stage.clock.samples(rest);
            self.ask(stage, query, None);
        }
    }

    fn step(&mut self, stage: &mut Stage) {
        let horizon = self.rules.horizon(stage);
        while let Some(run) = &mut self.run {
            if let (Some((number, _)), Some(kit)) = (run.step.take_if(|step| step.1 <= stage.clock.now), &self.kit) {
                kit.show(Some(number));
            }
            let Some(step) = run.pulse.next(&stage.clock, &stage.values, horizon, self.edition) else { return };
            run.step = run.step.or(Some((step.number, step.time)));
            if self.trigger == Trigger::Drumbox {
                self.drum(stage, step);
                continue;
            }
            let query = self.rules.query(stage, step.time, 0);
            if self.trigger == Trigger::Beat || run.moved(stage, &query) > 0.0 {
                self.ask(stage, query, Some((step.length / stage.clock.rate) as f32));
            }
        }
    }

    fn drum(&mut self, stage: &mut Stage, step: Step) {
        let Some(kit) = &self.kit else { return };
        for hit in kit.hits(step.number) {
            let salt = hit.row as u64;
            if by_chance(stage, step.time, salt) {
                let mut query = self.rules.query(stage, step.time, salt);
                kit.aim(stage, &self.rules, hit.row, &mut query);
                let beat = Beat { salt, accent_db: hit.accent_db, balance_db: hit.balance_db, ..Beat::default() };
                self.agenda.ask(stage, query, beat);
            }
        }
    }

    fn join(&mut self, stage: &mut Stage) {
        let Some(run) = &mut self.run else { return };
        // With nothing playable there is no pick, and so no end to go on from.
        if run.stream.end.is_none() && run.stream.given.is_none() && self.agenda.is_empty() {
            run.stream.end = Some(stage.clock.now + stage.clock.samples(USUAL_GAP_SECONDS));
        }
        let Some(time) = run.stream.end.take_if(|end| *end < self.rules.horizon(stage)) else { return };
        let (mut query, last) = (self.rules.query(stage, time, 0), run.stream.last.map(|joint| joint.unit));
        let moved = run.moved(stage, &query);
        let holds = query.reactivity * moved * moved <= query.autonomy * GRIP * GRIP;
        let given = match self.trigger {
            Trigger::Loop => last,
            Trigger::Continue => last.and_then(|last| next_in_file(stage, last)),
            _ => None,
        };
        if let Some(unit) = given.filter(|_| holds) {
            run.stream.given = Some((unit, time));
            return;
        }
        if let Some(texture) = &self.texture {
            texture.aim(stage, last, &mut query);
        }
        let gap = last.map(|_| stage.clock.seconds(run.stream.length));
        self.ask(stage, query, gap);
    }
}

impl Run {
    /// How far the targets are from those of the last pick that was asked for.
    fn moved(&self, stage: &Stage, query: &Query) -> f32 {
        self.asked.as_ref().map_or(f32::INFINITY, |(dials, _)| movement(stage, dials, &query.dials))
    }
}

fn next_in_file(stage: &Stage, unit: UnitId) -> Option<UnitId> {
    let corpus = stage.corpus();
    std::iter::successors(corpus.successor(unit), |&id| corpus.successor(id)).find(|&id| !corpus.unit(id).muted)
}
