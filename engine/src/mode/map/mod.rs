//! Map: a target moves over the map, and a trigger decides when the unit that fits it plays
//! (Schwarz et al., Real-Time Corpus-Based Concatenative Synthesis with CataRT).

mod ask;
mod drumbox;
mod grains;
mod pattern;
mod pulse;
mod rules;
mod sound;
#[cfg(test)]
mod tests;
mod texture;
mod trigger;
mod tuning;

use std::any::Any;

pub use drumbox::DrumboxView;
use drumbox::Kit;
use grains::{Beat, Grains, Joint};
pub use pattern::{Drumbox, Row, Steps, Stroke};
use pulse::Pulse;
use rules::Rules;
pub use sound::Sound;
use texture::Texture;
pub use trigger::Trigger;
pub use tuning::Tuning;

use super::{Agenda, Blueprint, Mode, Setup, Stage};
use crate::analysis::{Edition, Segment};
use crate::control::Note;
use crate::control::params::map;
use crate::corpus::UnitId;
use crate::select::{Dials, Pick};
use crate::voice::{Grain, Tag};

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |_| Segment::Auto,
    axes: ["centroid", "loudness"],
    structural: &[map::TRIGGER],
    build: |setup| Box::new(Map::new(setup)),
};

const POLYPHONY: usize = 128;
/// Every row of the drumbox on each step that the fastest pulse fits into the look-ahead, and more.
const MOST_WAITING: usize = 128;
/// The voices of units played end to end.
const STREAM: Tag = Tag(1 << 63);
/// How fast a stream ends when the song jumps or the trigger changes.
const CUT_SECONDS: f32 = 0.01;
/// Two steps this close are one, which a host has rounded to both sides of a loop's end.
const SAME_STEP_SECONDS: f32 = 0.002;

/// The voices of the grains that were triggered on this sample.
fn single_tag(sample: u64) -> Tag {
    Tag(STREAM.0 + 1 + sample)
}

/// What is known only while it plays. A run begins with a note, a touch, a start or a jump.
#[derive(Default)]
struct Run {
    pulse: Pulse,
    /// The targets that the last pick was asked with, and the sample it was for.
    asked: Option<(Dials, u64)>,
    /// When to look whether the target has moved.
    next_look: u64,
    /// The unit that the fence last passed.
    nearest: Option<UnitId>,
    stream: Stream,
    /// The latest step, until it is due.
    step: Option<(i64, u64)>,
}

/// Units played end to end.
#[derive(Clone, Copy, Default)]
struct Stream {
    /// When the next one starts, until it has been asked for.
    end: Option<u64>,
    /// The next one, if it needs no search.
    given: Option<(UnitId, u64)>,
    last: Option<Joint>,
    /// Of the last one, in samples.
    length: u64,
}

struct Map {
    trigger: Trigger,
    edition: Edition,
    rules: Rules,
    grains: Grains,
    kit: Option<Kit>,
    texture: Option<Texture>,
    agenda: Agenda<Beat>,
    run: Option<Run>,
    /// Whether a stream may still sound. A stopper lets its last unit play out.
    streaming: bool,
    /// The sample on which the last single grain was triggered.
    struck: Option<u64>,
}

impl Map {
    fn new(setup: &mut Setup) -> Self {
        let trigger = Trigger::of(setup.values);
        Self {
            trigger,
            edition: setup.edition,
            rules: Rules::new(setup, trigger),
            grains: Grains::new(setup, trigger),
            kit: (trigger == Trigger::Drumbox).then(|| Kit::new(setup)),
            texture: (trigger == Trigger::Texture).then(|| Texture::new(setup)),
            agenda: Agenda::new(MOST_WAITING),
            run: None,
            streaming: false,
            struck: None,
        }
    }

    /// Begins or ends the run as the stage says.
    fn follow(&mut self, stage: &mut Stage) {
        // A pulse goes on through a stop, during which the agenda drops its picks, so it comes back on the very step.
        if stage.is_asked() && (self.trigger.is_stepped() || !stage.has_stopped()) {
            if self.run.is_none() {
                self.begin(stage);
            }
            return;
        }
        // What starts after a stop need not go on from what ended.
        if self.run.is_some() && stage.is_asked() {
            stage.picker.forget();
        }
        self.halt(stage);
        if self.streaming && !stage.is_asked() {
            self.release(stage, stage.values.get(map::FADE_OUT));
        }
    }

    /// A host tells of a new metre only as it begins, and by then its first step has been asked for by the old count.
    fn follow_bar_line(&mut self, stage: &mut Stage) {
        if let Some(run) = self.run.as_mut().filter(|run| run.pulse.is_outdated(&stage.clock)) {
            (run.pulse, run.step) = Default::default();
            self.agenda.clear(stage);
            self.ask_ahead(stage);
        }
    }

    fn begin(&mut self, stage: &mut Stage) {
        let now = stage.clock.now;
        self.release(stage, CUT_SECONDS);
        if let Some(struck) = self.struck.take().filter(|struck| now - struck < stage.clock.samples(SAME_STEP_SECONDS))
        {
            stage.voices.release(single_tag(struck), now, Grain::FADE);
        }
        self.run = Some(Run { stream: Stream { end: Some(now), ..Stream::default() }, ..Run::default() });
    }

    fn halt(&mut self, stage: &mut Stage) {
        if self.run.take().is_some() {
            self.agenda.clear(stage);
            self.kit.iter().for_each(|kit| kit.show(None));
        }
    }

    fn release(&mut self, stage: &mut Stage, seconds: f32) {
        if std::mem::take(&mut self.streaming) {
            stage.voices.release(STREAM, stage.clock.now, seconds);
        }
    }

    fn next_due(&self) -> u64 {
        let given = self.run.as_ref().and_then(|run| run.stream.given).map(|(_, time)| time);
        self.agenda.next_time().or(given).unwrap_or(u64::MAX)
    }

    fn take(&mut self, stage: &mut Stage) -> Option<(Pick, Beat)> {
        let Some((unit, time)) = self.run.as_mut()?.stream.given.take() else {
            return self.agenda.due_before(stage, stage.clock.now + 1);
        };
        let query = self.rules.query(stage, time, 0);
        Some((stage.picker.impose(unit, &query), Beat::default()))
    }

    fn play(&mut self, stage: &mut Stage, pick: &Pick, beat: Beat) {
        let Some(Run { stream, .. }) = &mut self.run else { return };
        if !self.trigger.is_joined() {
            self.struck = Some(pick.time);
            let grain = self.grains.single(stage, pick, beat);
            return stage.play(pick, Grain { tag: single_tag(pick.time), ..grain });
        }
        let (grain, joint) = self.grains.joined(stage, pick, stream.last);
        // A marker can make a unit of a few samples, and a search for each would stall the host.
        let length = grain.natural_length(stage.clock.rate).max(stage.clock.samples(Grain::FADE));
        *stream = Stream { end: Some(pick.time + length), given: None, last: Some(joint), length };
        if ask::by_chance(stage, pick.time, 0) {
            self.streaming = true;
            stage.play(pick, Grain { tag: STREAM, ..grain });
        }
    }
}

impl Mode for Map {
    fn tick(&mut self, stage: &mut Stage) {
        self.follow(stage);
        self.follow_bar_line(stage);
        self.ask_ahead(stage);
    }

    fn cue(&mut self, stage: &mut Stage) -> u64 {
        self.follow_bar_line(stage);
        while self.next_due() <= stage.clock.now {
            self.follow(stage);
            if let Some((pick, beat)) = self.take(stage) {
                self.play(stage, &pick, beat);
                self.ask_ahead(stage);
            }
        }
        self.next_due()
    }

    fn note_on(&mut self, stage: &mut Stage, _note: &Note) {
        self.follow(stage);
        self.follow_bar_line(stage);
        self.ask_ahead(stage);
        self.strike(stage);
    }

    fn note_off(&mut self, stage: &mut Stage, _note: &Note) {
        self.follow(stage);
    }

    fn rests(&self, stage: &Stage) -> bool {
        !stage.is_asked()
    }

    fn locate(&mut self, stage: &mut Stage) {
        stage.voices.set_polyphony(POLYPHONY);
        self.halt(stage);
        self.follow(stage);
    }

    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        let Some(old) = old.downcast_mut::<Self>() else { return };
        std::mem::swap(&mut self.agenda, &mut old.agenda);
        (self.run, self.streaming, self.struck) = (old.run.take(), old.streaming, old.struck);
        if self.trigger != old.trigger {
            self.locate(stage);
        } else if let Some(run) = self.run.as_mut().filter(|_| !same_units) {
            let end = run.stream.given.map(|(_, time)| time).or(run.stream.end);
            (run.nearest, run.stream) = (None, Stream { end, ..Stream::default() });
        }
    }
}
