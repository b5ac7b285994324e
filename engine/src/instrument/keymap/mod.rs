//! What each key plays, found by striking the keys of a private copy of Keys mode. So the editor's keyboard and an
//! export cannot differ from the instrument.

mod export;
mod looping;
mod sfz;

use std::sync::Arc;

use rtrb::RingBuffer;

use super::program::Program;
use super::{Patch, Scene};
use crate::control::params::{self, keys};
use crate::control::{Change, Event, NoteAddress, Values};
use crate::corpus::{Corpus, UnitId};
use crate::decode::Sample;
use crate::mode::{KeySound, KeysView, Mode, Stage, take_played};
use crate::select::Picker;
use crate::voice::TICK;

const MIDDLE_C: u8 = 60;
/// The velocity for which a key's sound is shown.
const USUAL_VELOCITY: u8 = 100;
/// Between two notes, so that neither is a repeat or a slur.
const REST_SECONDS: f32 = 120.0;

/// Not for the audio thread.
pub struct Keymap {
    stage: Box<Stage>,
    mode: Box<dyn Mode>,
    /// Whether a note keeps to the sound of the one before it.
    is_melodic: bool,
    /// The unit that is taken to have been played last.
    lead: Option<UnitId>,
    held: Option<u8>,
}

impl Keymap {
    /// Of the patch in Keys mode, on the scene's corpus. It takes as long as building that mode does.
    pub fn new(patch: &Patch, scene: &Scene) -> Self {
        let (mut patch, rate) = (patch.clone(), f64::from(usual_rate(scene.corpus())));
        patch.params.set(params::MODE, 0.0);
        let (program, mode) = Program::apart(&patch, scene, rate);
        // With no selector at work the picker finds the same answers itself.
        let (picker, _) = Picker::new(program.scene.problem.clone());
        let mut stage = Box::new(Stage::new(rate, patch.params, picker, RingBuffer::new(1).0));
        stage.map_rules = program.map_rules;
        let is_melodic = program.scene.view::<KeysView>().is_some_and(|view| !view.is_spread);
        let mut keymap = Self { stage, mode, is_melodic, lead: None, held: None };
        keymap.set_values(&patch.params);
        keymap
    }

    pub fn corpus(&self) -> &Arc<Corpus> {
        self.stage.corpus()
    }

    /// What each of the 128 keys would play next, with these parameters and after this unit.
    pub fn sounds(&mut self, values: &Values, after: Option<UnitId>) -> Vec<Option<KeySound>> {
        self.set_values(values);
        self.lead = after.filter(|unit| self.is_melodic && unit.index() < self.corpus().units().len());
        (0..128).map(|key| self.first_stroke(key, USUAL_VELOCITY)).collect()
    }

    fn set_values(&mut self, values: &Values) {
        let mut values = *values;
        values.set(keys::GLIDE, 0.0);
        (self.stage.values, self.stage.host_values) = (values, values);
    }

    /// Has every key follow middle C, so that the keyboard keeps to one sound as a tune does.
    fn lead_from_middle_c(&mut self) {
        self.lead = None;
        let sound = self.first_stroke(MIDDLE_C, USUAL_VELOCITY).filter(|sound| self.is_melodic && sound.pin.is_none());
        self.lead = sound.map(|sound| sound.unit);
    }

    /// Forgets all that was played, but for the lead, and strikes the key.
    fn first_stroke(&mut self, key: u8, velocity: u8) -> Option<KeySound> {
        self.silence();
        let stage = &mut *self.stage;
        stage.clock.now = 0;
        stage.picker.forget();
        self.mode.locate(stage);
        if let Some(lead) = self.lead {
            let query = stage.query(0, 0);
            stage.picker.impose(lead, &query);
        }
        self.next_stroke(key, velocity)
    }

    fn next_stroke(&mut self, key: u8, velocity: u8) -> Option<KeySound> {
        self.silence();
        let stage = &mut *self.stage;
        stage.clock.now += stage.clock.samples(REST_SECONDS);
        (stage.tick_start, self.held) = (stage.clock.now, Some(key));
        self.send(Event::NoteOn { channel: 0, key, velocity: f32::from(velocity) / 127.0, id: None });
        take_played(&mut *self.mode)
    }

    fn silence(&mut self) {
        if let Some(key) = self.held.take() {
            self.send(Event::NoteOff(NoteAddress::new(0, key)));
        }
        self.stage.voices.clear();
    }

    fn send(&mut self, event: Event) {
        let stage = &mut *self.stage;
        stage.keyboard.apply(event, &stage.values);
        while let Some(change) = stage.keyboard.next_change() {
            match change {
                Change::Began(note) => self.mode.note_on(stage, &note),
                Change::Ended(note) | Change::Choked(note) => self.mode.note_off(stage, &note),
                Change::Silence | Change::Expression => {}
            }
        }
    }

    /// Adds to the sample what the held key plays, until it is this long or the sound has ended.
    fn record(&mut self, sample: &mut Sample, seconds: f32) {
        let (stage, frames) = (&mut *self.stage, sample.frame_at(seconds));
        while sample.frames() < frames && stage.voices.sounding() > 0 {
            stage.mix = [[0.0; TICK]; 2];
            self.mode.tick(stage);
            stage.voices.render(stage.tick_start, &mut stage.mix);
            sample.channels.iter_mut().zip(&stage.mix).for_each(|(channel, mix)| channel.extend(mix));
            stage.clock.now += TICK as u64;
            stage.tick_start = stage.clock.now;
        }
    }
}

/// Whichever of the two common rates more of the recordings have.
fn usual_rate(corpus: &Corpus) -> u32 {
    let count = |rate: u32| corpus.files().iter().filter(|file| file.audio.rate().is_multiple_of(rate)).count();
    if count(44_100) > count(48_000) { 44_100 } else { 48_000 }
}
