//! Keys: the corpus played from a MIDI track. Key is pitch, velocity is loudness.
//!
//! The `layout` says what a key asks of the corpus, and `takes` finds the layer and round robin of a sampled
//! instrument, or `kit` its drum. `sound` says how the unit is played, and `hold` leads a held note on through other units.
//! A key with a `pin` does none of that, and plays one of the `zones`.

mod choke;
mod controls;
mod hold;
mod key_sound;
mod kit;
mod layout;
mod legato;
mod pin;
mod sound;
mod takes;
#[cfg(test)]
mod tests;
mod voicing;
mod zones;

use std::any::Any;
use std::sync::Arc;

use arrayvec::ArrayVec;
pub(crate) use choke::CHOKE_SECONDS;
use choke::Chokes;
use hold::Hold;
pub use key_sound::KeySound;
use kit::Kit;
use layout::Layout;
use legato::{Legato, crossfade};
pub use pin::Pin;
use serde::{Deserialize, Serialize};
use sound::Sound;
use takes::Takes;
use voicing::{Onset, Voicing};
use zones::Zones;

use super::{Blueprint, Mode, Setup, Stage, View};
use crate::analysis::{Descriptor, Edition, Segment};
use crate::control::Note;
use crate::control::params::keys;
use crate::select::{Pick, Problem, Query, Slots};
use crate::voice::{Grain, Length, TICK, Tag, VoiceNote};

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |_| Segment::Auto,
    axes: ["centroid", "attack_time"],
    structural: &[keys::LAYOUT, keys::DRUM_KIT, keys::KIT_NUMBER],
    build: |setup| Box::new(Keys::new(setup)),
};

const POLYPHONY: usize = 64;
/// How often the shortlists are checked against the controls. A note checks them too, so this only saves work.
const TICKS_PER_REFRESH: u32 = 16;

/// What a patch holds for Keys beyond its parameters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct KeysSettings {
    /// Whose rules put the units on the keys.
    #[serde(skip_serializing_if = "crate::is_default")]
    pub(crate) edition: Edition,
    /// The later of two has a key that both name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Pin>,
}

impl KeysSettings {
    /// Takes the place of the pins that it covers. A wider one goes under those on single keys.
    pub fn add(&mut self, pin: Pin) {
        let covers =
            |other: &Pin| [*other.keys().start(), *other.keys().end()].iter().all(|key| pin.keys().contains(key));
        self.pins.retain(|other| !covers(other) || other.last_key.is_none() && pin.last_key.is_some());
        self.pins.push(pin);
        self.pins.sort_by_key(|pin| pin.last_key.is_none());
    }

    /// The place of the pin that has this key.
    pub fn pin_on(&self, key: u8) -> Option<usize> {
        self.pins.iter().rposition(|pin| pin.keys().contains(&key))
    }
}

/// Takes what the latest note played, if the mode is Keys.
pub(crate) fn take_played(mode: &mut dyn Mode) -> Option<KeySound> {
    (mode as &mut dyn Any).downcast_mut::<Keys>()?.played.take()
}

/// How the corpus was laid out.
pub struct KeysView {
    /// Each key has a sound of its own, and no pitch.
    pub is_spread: bool,
    /// Those are the drums of General MIDI.
    pub is_drums: bool,
}

impl View for KeysView {}

struct Keys {
    layout: Arc<Layout>,
    /// The map's.
    axes: [Descriptor; 2],
    /// Empty unless the keys are drums.
    kit: Kit,
    kit_number: usize,
    zones: Zones,
    /// That of the latest note.
    zone: Option<usize>,
    chokes: Chokes,
    played: Option<KeySound>,
    takes: Takes,
    legato: Legato,
    voicing: Voicing,
    /// None where each key keeps to its own unit.
    hold: Option<Hold>,
    ticks: u32,
    /// The held notes that are one-shots, which their note-off leaves to ring.
    ringing: ArrayVec<Tag, 256>,
    /// The family of the latest note, and where the target was when that family was taken up.
    family: Option<(f32, [f32; 2])>,
}

impl Keys {
    fn new(setup: &mut Setup) -> Self {
        let layout = Arc::new(Layout::new(setup));
        setup.slots = (!layout.is_drums()).then(|| layout.clone() as Arc<dyn Slots>);
        setup.view = Some(Arc::new(KeysView { is_spread: layout.is_spread(), is_drums: layout.is_drums() }));
        let is_tuned = layout.tuned_rules().is_some();
        Self {
            takes: if is_tuned { Takes::new(setup.corpus) } else { Takes::default() },
            hold: is_tuned.then(|| Hold::new(setup, layout.clone())),
            layout,
            axes: setup.axes,
            kit: Kit::default(),
            kit_number: setup.values.index(keys::KIT_NUMBER),
            zones: Zones::new(setup),
            zone: None,
            chokes: Chokes::default(),
            played: None,
            legato: Legato::default(),
            voicing: Voicing::default(),
            ticks: 0,
            ringing: ArrayVec::new(),
            family: None,
        }
    }

    fn shared_query(&self, stage: &Stage, salt: u64) -> Query {
        let mut query = stage.query(stage.clock.now, salt);
        self.layout.shape(&mut query, &stage.values);
        query
    }

    /// The unit for a note, and whether it is slurred from the last as it was recorded.
    fn pick(&mut self, stage: &mut Stage, note: &Note) -> Option<(Pick, bool)> {
        let key = self.layout.key(note.key, &stage.values);
        let (shared, target) = (self.shared_query(stage, note.key.into()), layout::target(&stage.values));
        let mut query = shared.clone();
        self.layout.aim(&mut query, key, note.velocity);
        if let Some((_, taken_at)) = self.family {
            self.layout.loosen(&mut query, layout::distance(taken_at, target));
        }
        let slur = self.legato.offer(stage, note, key, &query);
        if let (Some((unit, _)), Some((family, taken_at))) = (slur, self.family)
            && stage.corpus().value(unit, Descriptor::FAMILY) == family
        {
            self.layout.slur(&mut query, layout::distance(taken_at, target));
        }
        // The last note's unit may be far from this key, and so not on its shortlist, yet keep the tune on one sound.
        let last = self.layout.tuned_rules().and(stage.picker.history().recent().next()).map(|unit| (unit, 0.0));
        let pick = stage.picker.choose_ready(Layout::slot(key, note.velocity), &shared, &query, slur.or(last))?;
        let is_slurred = slur.is_some_and(|(unit, _)| unit == pick.unit);
        let take = self.takes.choose(stage, pick.unit, (key, note.velocity), &query);
        let pick = match take.filter(|&take| !is_slurred && take != pick.unit) {
            Some(take) => stage.picker.impose(take, &query),
            None => stage.picker.confirm(pick, &query),
        };
        let family = stage.corpus().value(pick.unit, Descriptor::FAMILY);
        self.family = self.family.filter(|(last, _)| *last == family).or(Some((family, target)));
        Some((pick, is_slurred))
    }

    /// Starts a note, `glide` semitones from its key.
    fn strike(&mut self, stage: &mut Stage, note: &Note, glide: f32) {
        let Some((pick, is_slurred)) = self.pick(stage, note) else { return };
        self.legato.began(stage, note, pick.unit, is_slurred);
        controls::update(stage);
        let (corpus, values, key) = (stage.corpus(), &stage.values, f32::from(note.key));
        let sound = Sound::new(corpus, pick.unit, &self.layout, key, values);
        let glide = (glide, values.get(keys::GLIDE));
        let grain = Grain {
            fade_in: if is_slurred { crossfade(values) } else { values.get(keys::ATTACK) },
            tag: note.tag,
            expression: stage.keyboard.expression(note, values),
            note: Some(VoiceNote { key, velocity: note.velocity, channel: note.channel, glide }),
            ..sound.grain(note.velocity, stage.clock.now)
        };
        if sound.is_one_shot() && !self.ringing.is_full() {
            self.ringing.push(note.tag);
        }
        let (transpose, chain) = (sound.transpose(), sound.chain());
        self.played = Some(KeySound {
            is_one_shot: sound.is_one_shot(),
            is_endless: grain.length == Length::Held,
            has_round_robins: !corpus.value(pick.unit, Descriptor::LAYER).is_nan(),
            ..KeySound::new(pick.unit, corpus.kind(pick.unit), grain.transpose)
        });
        stage.announce(&pick, transpose);
        let Some((first, dynamics)) = chain else { return stage.voices.start(grain) };
        if let Some(hold) = self.hold.as_mut().filter(|_| hold::goes_on(&first, dynamics)) {
            hold.begin(stage, note, pick.unit);
        }
        let chance = stage.chance(stage.clock.now, note.key.into());
        stage.voices.start_chain(&Grain { length: Length::Held, ..grain }, key, first, dynamics, chance);
    }

    /// A drum rings out whatever its key does.
    fn strike_drum(&mut self, stage: &mut Stage, note: &Note) {
        let query = self.shared_query(stage, note.key.into());
        let Some(stroke) = self.kit.stroke(stage, note.key, note.velocity, &query) else { return };
        let pick = stage.picker.impose(stroke.unit, &query);
        let (sound, grain) = (stroke.sound(stage.corpus()), stroke.grain(stage, note.velocity));
        self.start(stage, note, &pick, (sound, grain), 0.0);
    }

    /// A pinned sound stays out of the history, so it does not draw the other keys to its timbre.
    fn strike_zone(&mut self, stage: &mut Stage, note: &Note, zone: usize, glide: f32) {
        let (sound, grain) = self.zones.strike(zone, stage, note.key, note.velocity);
        let pick = Pick { unit: sound.unit, time: stage.clock.now, ..Pick::default() };
        self.start(stage, note, &pick, (sound, grain), glide);
    }

    /// Starts a note that is one plain grain.
    fn start(&mut self, stage: &mut Stage, note: &Note, pick: &Pick, (sound, grain): (KeySound, Grain), glide: f32) {
        controls::update(stage);
        self.chokes.strike(stage, sound.choke, sound.is_choked.then_some(note.tag));
        let (values, key) = (&stage.values, note.key.into());
        let glide = (glide, if glide == 0.0 { 0.0 } else { values.get(keys::GLIDE) });
        let grain = Grain {
            tag: note.tag,
            expression: stage.keyboard.expression(note, values),
            note: Some(VoiceNote { key, velocity: note.velocity, channel: note.channel, glide }),
            ..grain
        };
        if sound.is_one_shot {
            _ = self.ringing.try_push(note.tag);
        }
        self.played = Some(sound);
        stage.announce(pick, sound.transpose + values.get(keys::COARSE));
        stage.voices.start(grain);
    }

    /// Whether a note on this key can glide or be slurred from the latest.
    fn joins(&self, key: u8) -> bool {
        let zone = self.zones.place_of(key);
        zone == self.zone && zone.map_or(!self.layout.is_spread(), |zone| self.zones.follows_keys(zone))
    }

    fn sound(&mut self, stage: &mut Stage, note: &Note, onset: Onset) {
        self.zone = self.zones.place_of(note.key);
        match onset {
            Onset::Strike { glide } => match self.zone {
                Some(zone) => self.strike_zone(stage, note, zone, glide),
                None if self.layout.is_drums() => self.strike_drum(stage, note),
                None => self.strike(stage, note, glide),
            },
            Onset::Slur { from } => {
                stage.voices.slur(from, note.tag, (note.key.into(), note.channel), stage.values.get(keys::GLIDE));
                stage.voices.express(note.tag, stage.keyboard.expression(note, &stage.values));
                self.hold.iter_mut().for_each(|hold| hold.slur(from, note));
            }
        }
    }
}

impl Mode for Keys {
    fn prepare(&mut self, problem: &Problem) -> super::Reliance {
        if self.layout.is_drums() {
            self.kit = Kit::new(problem, self.axes, self.kit_number);
        } else if !self.layout.is_spread() {
            self.legato.prepare(problem);
        }
        super::Reliance::Limits
    }

    fn tick(&mut self, stage: &mut Stage) {
        if self.ticks.is_multiple_of(TICKS_PER_REFRESH) && !self.layout.is_drums() {
            let shared = self.shared_query(stage, 0);
            stage.picker.keep_ready(&shared);
        }
        self.ticks = self.ticks.wrapping_add(1);
        if stage.voices.sounding() > 0 {
            controls::update(stage);
        }
        self.hold.iter_mut().for_each(|hold| hold.tick(stage));
    }

    fn note_on(&mut self, stage: &mut Stage, note: &Note) {
        let onset = self.voicing.begin(stage, note, self.joins(note.key));
        self.sound(stage, note, onset);
    }

    fn note_off(&mut self, stage: &mut Stage, note: &Note) {
        let joins = stage.keyboard.notes().iter().rfind(|held| held.down).is_some_and(|held| self.joins(held.key));
        if let Some((earlier, onset)) = self.voicing.end(stage, note, joins) {
            self.sound(stage, &earlier, onset);
        }
        self.hold.iter_mut().for_each(|hold| hold.end(note.tag));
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
        self.hold.as_ref().is_none_or(Hold::is_idle)
    }

    fn locate(&mut self, stage: &mut Stage) {
        stage.voices.set_polyphony(POLYPHONY);
        self.legato.forget();
        self.voicing.locate(stage);
        self.zones.locate();
        self.family = None;
        self.ringing.retain(|tag| stage.keyboard.notes().iter().any(|note| note.tag == *tag));
    }

    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        let Some(old) = old.downcast_mut::<Self>() else { return };
        self.ringing.clone_from(&old.ringing);
        self.chokes.clone_from(&old.chokes);
        self.legato.inherit(&old.legato, same_units);
        (self.voicing, self.family) = (old.voicing, old.family.filter(|_| same_units));
        if let Some(old) = &mut old.hold {
            old.hand_over(stage, self.hold.as_mut().filter(|_| same_units));
        }
    }

    fn blocks_dc(&self) -> bool {
        true
    }
}
