//! How a unit is played on a key: from where, how it gets the key's pitch, and whether it goes on or dies away.

use std::ops::Range;

use super::layout::Layout;
use crate::analysis::{Characteristic, Descriptor, Edition, Frames, fold};
use crate::control::Values;
use crate::control::params::keys;
use crate::corpus::{Corpus, NOTE, UnitId};
use crate::level::{db_to_gain, gain_to_db, hertz_to_pitch, semitones_to_ratio};
use crate::mode::dynamics::{LEVEL, decay_db, gain_between, note_level};
use crate::voice::{Dynamics, Ending, Excerpt, Grain, Length};

/// The `sustain` parameter's choices, after `auto`.
pub(super) const ALWAYS: usize = 1;
pub(super) const NEVER: usize = 2;

/// In seconds. More than this before the pitch sets in is a consonant, or the end of another sound, and is left out.
/// In a recording of one note it is more likely the attack.
const MAX_LEAD_IN: [f32; 2] = [0.04, 0.25];
/// A held note comes back to no earlier and no later place than this: seconds from the body's end, or a share of it.
const STRUCK_MARGIN: (f32, f32) = (0.15, 0.3);
const MARGIN: (f32, f32) = (0.25, 0.12);
/// In seconds: a body is at least a few periods long.
const MIN_BODY: f32 = 0.03;
/// A struck note that ends this many dB below its peak has died away. Any other was cut short, and is helped on.
const FADED_DB: f32 = 35.0;
/// A note is held at most this many dB below its peak.
const HELD_DB: f32 = 6.0;
/// What a note of an instrument may lose before it is lifted, as a share of its level: 4 dB.
const NOTE_FLOOR: f32 = 0.63;
/// A note of an instrument keeps its own vibrato unless that is wider than this, in semitones.
const MAX_VIBRATO: f32 = 0.4;

/// How long the resonator rings at middle C for a sound with no pitch, in seconds.
const RING: f32 = 1.8;
/// From this clarity up a sound needs none of that, and from this down all of it.
const CLEAR: [f32; 2] = [0.97, 0.75];
/// A struck note that is over in fewer seconds rings on.
const BLIP: f32 = 0.35;
/// Sped up by more semitones than this, a voice turns into a chipmunk's.
const MAX_RISE: f32 = 9.0;

/// Whether a sound of this length, which has fallen so many dB by its end, is a hit that dies away by itself.
pub(super) fn rings_out(seconds: f32, decay: f32) -> bool {
    const DECAY_DB: f32 = 12.0;
    const LONGEST_SECONDS: f32 = 8.0;
    const A_CLICK_SECONDS: f32 = 0.08;
    seconds < LONGEST_SECONDS && (decay > DECAY_DB || seconds < A_CLICK_SECONDS)
}

pub(super) struct Sound<'a> {
    corpus: &'a Corpus,
    unit: UnitId,
    values: &'a Values,
    is_spread: bool,
    /// Whether it is played as the first edition did.
    is_plain: bool,
    /// The key, transposed.
    note: f32,
    tune: f32,
}

impl<'a> Sound<'a> {
    pub fn new(corpus: &'a Corpus, unit: UnitId, layout: &Layout, key: f32, values: &'a Values) -> Self {
        let (is_spread, tune) = (layout.is_spread(), values.get(keys::TUNE));
        let is_plain = layout.edition == Edition::First && (is_spread || tune == 0.0);
        Self { corpus, unit, values, is_spread, is_plain, note: key + values.get(keys::COARSE), tune }
    }

    fn value(&self, descriptor: Descriptor) -> f32 {
        self.corpus.value(self.unit, descriptor)
    }

    fn is_note(&self) -> bool {
        self.value(Descriptor::ROLE) == NOTE
    }

    fn is_struck(&self) -> bool {
        self.value(Descriptor::DECAY) > 0.0
    }

    fn sustain(&self) -> usize {
        self.values.index(keys::SUSTAIN)
    }

    /// The pitch that it is tuned by.
    fn pitch(&self) -> Option<f32> {
        let pitch = self.value(if self.is_plain { Descriptor::PITCH } else { Descriptor::BODY_PITCH });
        Some(pitch).filter(|pitch| pitch.is_finite() && !self.is_spread)
    }

    /// A drum hit dies away by itself, and is neither sustained nor cut short by the key.
    pub fn is_one_shot(&self) -> bool {
        (self.is_spread || self.is_plain && self.pitch().is_none())
            && self.sustain() != ALWAYS
            && rings_out(self.value(Descriptor::DURATION), decay_db(self.corpus, self.unit))
    }

    /// In semitones, with the coarse tuning.
    pub fn transpose(&self) -> f32 {
        match self.pitch() {
            Some(pitch) => self.note - pitch - 12.0 * self.octaves_down(pitch),
            None if self.is_spread || self.is_plain => self.values.get(keys::COARSE),
            None => self.tune * self.shift_of_noise(),
        }
    }

    /// A bright sound far below the key is played octaves below it, and the resonator brings out the key's harmonics.
    /// That keeps its formants where they were.
    fn octaves_down(&self, pitch: f32) -> f32 {
        if self.is_plain || self.is_note() || self.tune < 0.75 {
            return 0.0;
        }
        let partials = (hertz_to_pitch(self.value(Descriptor::CENTROID)) - pitch) / 12.0 - 0.5;
        ((self.note - pitch - MAX_RISE) / 12.0).ceil().min(partials.floor()).clamp(0.0, 2.0)
    }

    /// The semitones that bring a sound with no pitch up to where the resonator rings, and a chord into its key.
    fn shift_of_noise(&self) -> f32 {
        const TONAL: f32 = 2.2;
        let lift = (self.note + 5.0 - hertz_to_pitch(self.value(Descriptor::CENTROID).max(20.0))).clamp(0.0, 24.0);
        let chroma: [f32; 12] = std::array::from_fn(|class| self.value(Descriptor::chroma(class)));
        let strongest = (0..12).max_by(|&a, &b| chroma[a].total_cmp(&chroma[b])).unwrap_or(0);
        let is_tonal = chroma[strongest] > TONAL * chroma.iter().sum::<f32>() / 12.0;
        lift + if is_tonal { fold(self.note - lift - strongest as f32) } else { 0.0 }
    }

    /// In seconds, at full tuning.
    fn ring(&self) -> f32 {
        let need = match self.pitch() {
            _ if self.is_spread || self.is_note() => 0.0,
            None => 1.0,
            Some(pitch) => {
                let unclear = ((CLEAR[0] - self.value(Descriptor::CLARITY)) / (CLEAR[0] - CLEAR[1])).clamp(0.0, 1.0);
                let length = self.value(Descriptor::BODY_LENGTH) / semitones_to_ratio(self.transpose());
                let is_blip = length < BLIP && !self.is_held();
                if is_blip { 1.0 } else { (unclear * unclear).max(0.2 * self.octaves_down(pitch).min(1.0)) }
            }
        };
        need * RING * semitones_to_ratio(0.3 * (60.0 - self.note))
    }

    fn is_held(&self) -> bool {
        self.sustain() == ALWAYS || self.sustain() != NEVER && !self.is_struck()
    }

    /// The frame so many seconds into the unit.
    fn frame(&self, seconds: f32) -> usize {
        let frames = &self.corpus.unit(self.unit).frames;
        (frames.start + (seconds.max(0.0) * self.corpus.file_of(self.unit).audio.rate() as f32) as usize)
            .min(frames.end)
    }

    /// In seconds from the unit's start.
    fn body(&self) -> Range<f32> {
        let (duration, start) = (self.value(Descriptor::DURATION), self.value(Descriptor::BODY_START));
        let end = (start + self.value(Descriptor::BODY_LENGTH).max(MIN_BODY)).min(duration);
        start.min(end - MIN_BODY).max(0.0)..end
    }

    fn is_whole_file(&self) -> bool {
        let file = |index: Option<usize>| Some(self.corpus.units().get(index?)?.file);
        let index = self.unit.index();
        [index.checked_sub(1), Some(index + 1)].into_iter().all(|other| file(other) != file(Some(index)))
    }

    fn skips_lead_in(&self) -> bool {
        let longest = MAX_LEAD_IN[usize::from(self.is_whole_file() && self.corpus.pitch(self.unit).is_some())];
        !(self.is_plain || self.is_spread || self.is_note()) && self.body().start > longest
    }

    /// The levels in dB of its loudest moment and of its body, as far as it is played.
    fn levels(&self) -> [f32; 2] {
        let (peak, analysis) = (self.value(LEVEL), self.corpus.file_of(self.unit).analysis.as_ref());
        let Some(analysis) = analysis.filter(|_| self.skips_lead_in()) else {
            return [peak, self.value(Descriptor::LOUDNESS).max(peak - HELD_DB).min(peak)];
        };
        let frame = |seconds: f32| ((self.value(Descriptor::START) + seconds) * Frames::RATE) as usize;
        let body = frame(self.body().start)..frame(self.body().end) + 1;
        let peak =
            body.clone().take(200).take_while(|&frame| frame < analysis.len()).map(|frame| analysis.loudness(frame));
        let peak = peak.reduce(f32::max).unwrap_or(self.value(LEVEL));
        let usual = analysis.smooth_amplitude(body.start + body.len().min(200) / 2, body.len().min(100), &body);
        [peak, gain_to_db(usual).max(peak - HELD_DB).min(peak)]
    }

    /// The whole unit, at the key's pitch and the velocity's level.
    pub fn grain(&self, velocity: f32, start: u64) -> Grain {
        let [peak, body] = self.levels();
        // A slice that is held is heard by its body as much as by its peak.
        let is_slice = !(self.is_plain || self.is_spread || self.is_note());
        let level = if is_slice && self.is_held() { peak.midpoint(body) } else { peak };
        Grain {
            length: if self.is_one_shot() || self.sustain() == NEVER { Length::Natural } else { Length::Held },
            transpose: self.transpose() - self.values.get(keys::COARSE),
            gain: gain_between(level, note_level(velocity, self.values)),
            ..Grain::of(self.corpus, self.unit, start)
        }
    }

    /// How a note begins with it. None if it is played as a plain grain.
    pub fn chain(&self) -> Option<(Excerpt, Dynamics)> {
        if self.is_plain || self.is_one_shot() {
            return None;
        }
        let (mut first, decay) = (self.continuation(), self.value(Descriptor::DECAY));
        let (body, duration) = (self.body(), self.value(Descriptor::DURATION));
        first.start = self.frame(if self.skips_lead_in() { body.start } else { 0.0 });
        if self.is_held() {
            let floor = if self.is_note() && !self.is_struck() { NOTE_FLOOR } else { 1.0 };
            return Some((first, Dynamics::Hold { floor, has_risen: self.skips_lead_in() }));
        }
        if first.ending == Ending::Loop && self.sustain() != NEVER {
            return Some((first, Dynamics::Decay(decay)));
        }
        // After the body of a slice may come another note.
        let keeps_its_pitch = self.pitch().is_none() || self.is_note() || self.is_whole_file();
        let end = if keeps_its_pitch { duration } else { body.end };
        let has_faded = keeps_its_pitch && decay_db(self.corpus, self.unit) > FADED_DB;
        let rings_on = self.pitch().is_none() || self.value(Descriptor::BODY_LENGTH) < 3.0 * MIN_BODY;
        (first.ending, first.body) = if has_faded || rings_on || self.sustain() == NEVER {
            (Ending::Stop, first.start..self.frame(end))
        } else {
            (Ending::Wander, self.frame(end - (0.6 * (end - body.start)).min(1.0))..self.frame(end))
        };
        Some((first, Dynamics::Decay(decay)))
    }

    /// How a held note goes on in it.
    pub fn continuation(&self) -> Excerpt {
        let (file, body) = (self.corpus.file_of(self.unit), self.body());
        let margin = |(seconds, share): (f32, f32)| seconds.min(share * (body.end - body.start - MIN_BODY).max(0.0));
        let start = body.start + margin(if self.is_struck() { STRUCK_MARGIN } else { MARGIN });
        let body = self.frame(start)..self.frame(body.end - margin(MARGIN));
        let stored = file.sustain_loop.clone().filter(|_| self.is_whole_file());
        let deviation = self.value(Descriptor::PITCH.with(Characteristic::Deviation));
        Excerpt {
            audio: file.audio.clone(),
            analysis: file.analysis.clone(),
            start: body.start,
            ending: if stored.is_some() { Ending::Loop } else { Ending::Wander },
            is_steadied: stored.is_none() && !self.is_spread && (!self.is_note() || deviation > MAX_VIBRATO),
            body: stored.unwrap_or(body),
            root: self.note - self.transpose(),
            pitch: Some(self.value(Descriptor::BODY_PITCH)).filter(|pitch| pitch.is_finite()),
            level: db_to_gain(self.levels()[1]),
            ring: self.ring(),
        }
    }
}
