//! Keys: the corpus played from a MIDI track. Key is pitch, velocity is loudness.

mod layout;
mod legato;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::sync::Arc;

use arrayvec::ArrayVec;
use layout::Layout;
use legato::{Legato, crossfade};

use super::dynamics::{LEVEL, decay_db, gain_between, note_level};
use super::{Blueprint, Mode, Setup, Stage};
use crate::analysis::{Descriptor, Segment};
use crate::control::Note;
use crate::control::params::keys;
use crate::corpus::{Corpus, UnitId};
use crate::select::{Problem, Query, Slots};
use crate::voice::{Grain, Length, TICK, Tag};

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |_| Segment::Auto,
    axes: ["centroid", "attack_time"],
    structural: &[keys::LAYOUT],
    build: |setup| Box::new(Keys::new(setup)),
};

const POLYPHONY: usize = 64;
/// How often the shortlists are checked against the controls. A note checks them too, so this only saves work.
const TICKS_PER_REFRESH: u32 = 16;

struct Keys {
    layout: Arc<Layout>,
    legato: Legato,
    ticks: u32,
    /// The held notes that are one-shots, which their note-off leaves to ring.
    ringing: ArrayVec<Tag, 256>,
}

impl Keys {
    fn new(setup: &mut Setup) -> Self {
        let layout = Arc::new(Layout::new(setup));
        setup.slots = Some(layout.clone() as Arc<dyn Slots>);
        Self { layout, legato: Legato::default(), ticks: 0, ringing: ArrayVec::new() }
    }

    fn shared_query(&self, stage: &Stage, salt: u64) -> Query {
        let mut query = stage.query(stage.clock.now, salt);
        self.layout.shape(&mut query, &stage.values);
        query
    }

    fn grain(&self, stage: &Stage, note: &Note, unit: UnitId) -> Grain {
        let (corpus, values) = (stage.corpus(), &stage.values);
        let pitch = corpus.pitch(unit).filter(|_| !self.layout.is_spread());
        Grain {
            length: if is_one_shot(corpus, unit, pitch.is_some()) { Length::Natural } else { Length::Held },
            transpose: pitch.map_or(0.0, |pitch| f32::from(note.key) - pitch),
            gain: gain_between(corpus.value(unit, LEVEL), note_level(note.velocity, values)),
            fade_in: values.get(keys::ATTACK),
            tag: note.tag,
            expression: stage.keyboard.expression(note, values),
            ..Grain::of(corpus, unit, stage.clock.now)
        }
    }
}

/// A drum hit dies away by itself, and is neither sustained nor cut short by the key.
fn is_one_shot(corpus: &Corpus, unit: UnitId, tuned: bool) -> bool {
    const DECAY_DB: f32 = 12.0;
    const LONGEST_SECONDS: f32 = 8.0;
    const A_CLICK_SECONDS: f32 = 0.08;
    let duration = corpus.value(unit, Descriptor::DURATION);
    !tuned && duration < LONGEST_SECONDS && (decay_db(corpus, unit) > DECAY_DB || duration < A_CLICK_SECONDS)
}

impl Mode for Keys {
    fn prepare(&mut self, problem: &Problem) {
        if !self.layout.is_spread() {
            self.legato.prepare(problem);
        }
    }

    fn tick(&mut self, stage: &mut Stage) {
        if self.ticks.is_multiple_of(TICKS_PER_REFRESH) {
            let shared = self.shared_query(stage, 0);
            stage.picker.keep_ready(&shared);
        }
        self.ticks = self.ticks.wrapping_add(1);
    }

    fn note_on(&mut self, stage: &mut Stage, note: &Note) {
        let shared = self.shared_query(stage, note.key.into());
        let mut query = shared.clone();
        self.layout.aim(&mut query, note.key, note.velocity);
        let slot = Layout::slot(note.key, note.velocity);
        let slur = self.legato.offer(stage, note, &query);
        let Some(pick) = stage.picker.pick_ready(slot, &shared, &query, slur) else { return };
        let is_slurred = slur.is_some_and(|(unit, _)| unit == pick.unit);
        self.legato.began(stage, note, pick.unit, is_slurred);
        let mut grain = self.grain(stage, note, pick.unit);
        if is_slurred {
            grain.fade_in = crossfade(&stage.values);
        }
        if grain.length == Length::Natural && !self.ringing.is_full() {
            self.ringing.push(note.tag);
        }
        stage.play(&pick, grain);
    }

    fn note_off(&mut self, stage: &mut Stage, note: &Note) {
        let release =
            if self.legato.ended(stage, note) { crossfade(&stage.values) } else { stage.values.get(keys::RELEASE) };
        if let Some(place) = self.ringing.iter().position(|&tag| tag == note.tag) {
            self.ringing.swap_remove(place);
            return;
        }
        // The voice has been rendered to the end of this tick. A whole tick later is the same delay for every note.
        stage.voices.release(note.tag, stage.clock.now + TICK as u64, release);
    }

    fn rests(&self, _stage: &Stage) -> bool {
        true
    }

    fn locate(&mut self, stage: &mut Stage) {
        stage.voices.set_polyphony(POLYPHONY);
        self.legato.forget();
        self.ringing.retain(|tag| stage.keyboard.notes().iter().any(|note| note.tag == *tag));
    }

    fn inherit(&mut self, _stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        if let Some(old) = old.downcast_mut::<Self>() {
            self.ringing.clone_from(&old.ringing);
            self.legato.inherit(&old.legato, same_units);
        }
    }

    fn blocks_dc(&self) -> bool {
        true
    }
}
