//! Plays the picked unit with the grain settings that its state emitted. Audio thread.

use super::dimension::Dimension;
use super::flock::{Emission, Flock};
use super::midi;
use super::tuning::{Provenance, Tuning};
use crate::analysis::Descriptor;
use crate::control::params::swarm;
use crate::corpus::{Corpus, UnitId};
use crate::level::db_to_gain;
use crate::mode::Stage;
use crate::mode::dynamics::LEVEL;
use crate::select::Pick;
use crate::voice::{Expression, Grain, Length, Tag};

pub(super) const TAG: Tag = Tag(1 << 63);
/// Neighbours in a recording whose times round this many samples apart are joined exactly.
pub(super) const SEAM: u64 = 2;

/// What the loudest moment of a unit is brought to, and the most that it is turned up for that.
const LEVEL_DB: f32 = -16.5;
const MOST_BOOST_DB: f32 = 30.0;
/// Grains are shortened so that no more than this many sound, which leaves voices for those that are fading.
const MOST_GRAINS: f64 = 192.0;
/// So many grains at once are as loud as one token.
const USUAL_OVERLAP: f32 = 3.0;
/// Above this centroid a sound is levelled lower, by so many dB an octave: a hi-hat as loud as a kick drum is harsh.
const BRIGHT_HERTZ: f32 = 2000.0;
const BRIGHT_DB: f32 = 3.0;
/// The share of a grain over which it dies away.
const TAIL: f64 = 0.5;
/// A recording's grain this close to its own length or pitch is left alone, so that a small deviation opens no seam.
const NEARLY_WHOLE: f64 = 0.96;
const NEARLY_IN_TUNE: f32 = 0.125;
/// Tuning moves a unit no further than this from the transposition asked for, and goes by octaves for the rest.
const TUNING_REACH: f32 = 7.0;
const FARTHEST: f32 = 36.0;
const TOP_OF_HEARING: f32 = 16_000.0;

/// An emission that waits for its pick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    pub emission: Emission,
    pub provenance: Provenance,
    /// How many tokens there were.
    pub crowd: usize,
    /// Whether it begins something, rather than follows the sound before.
    pub begins: bool,
}

/// Where a token's last grain ended.
#[derive(Clone, Copy, Default)]
struct Seam {
    unit: Option<UnitId>,
    sample: u64,
}

pub(super) struct Player {
    /// By the token's number, modulo its length.
    seams: Vec<Seam>,
}

impl Player {
    pub fn new() -> Self {
        Self { seams: vec![Seam::default(); Flock::MOST] }
    }

    pub fn forget(&mut self) {
        self.seams.fill(Seam::default());
    }

    pub fn play(&mut self, stage: &mut Stage, pick: &Pick, cue: &Cue) {
        let (Emission { point, source, .. }, corpus) = (&cue.emission, stage.corpus());
        let mut grain = Grain {
            transpose: transposition(stage, pick.unit, cue),
            pan: Dimension::PAN.read(point),
            ..Grain::of(corpus, pick.unit, pick.time)
        };
        (grain.tag, grain.expression) = expression(stage, cue);
        let samples = shape(&mut grain, stage, cue);
        let gain = Dimension::GAIN.read(point) + source.gain;
        let crowding = (cue.crowd as f32).max(stage.voices.sounding() as f32 / USUAL_OVERLAP).sqrt();
        let levelling = if cue.provenance == Provenance::Recorded { 0.0 } else { levelling(corpus, pick.unit) };
        grain.gain = db_to_gain(gain + levelling) / crowding;
        let seam = &mut self.seams[cue.emission.token as usize % Flock::MOST];
        if seam.unit == Some(pick.unit) && seam.sample.abs_diff(pick.time) <= SEAM {
            grain.start = seam.sample;
        }
        *seam = Seam { unit: corpus.successor(pick.unit), sample: grain.start + samples };
        if stage.values.is_on(swarm::MIDI_OUT) {
            let asked = Dimension::NOTE.read(point) + source.shift;
            let pitch = corpus.pitch(pick.unit).map_or(asked, |pitch| pitch + grain.transpose);
            midi::send(&mut stage.midi_out, pick.time..pick.time + samples, pitch, gain);
        }
        stage.play(pick, grain);
    }
}

/// In dB.
fn levelling(corpus: &Corpus, unit: UnitId) -> f32 {
    let octaves = (corpus.value(unit, Descriptor::CENTROID) / BRIGHT_HERTZ).max(1.0).log2();
    (LEVEL_DB - BRIGHT_DB * octaves - corpus.value(unit, LEVEL)).min(MOST_BOOST_DB)
}

fn transposition(stage: &Stage, unit: UnitId, cue: &Cue) -> f32 {
    let Emission { point, source, .. } = &cue.emission;
    let own = (Dimension::TRANSPOSE.read(point) / NEARLY_IN_TUNE).round() * NEARLY_IN_TUNE;
    let (asked, pitch) = (own + source.shift, stage.corpus().pitch(unit));
    let note = if cue.provenance == Provenance::Recorded { pitch } else { Some(Dimension::NOTE.read(point)) };
    let tuning = Tuning::of(&stage.values, cue.provenance, stage.keyboard.chord());
    let tuned = note.and_then(|note| Some(tuning.pitch(note + own, source.shift)? - pitch?));
    let reach = if cue.provenance == Provenance::Taught { FARTHEST } else { TUNING_REACH };
    let (low, high) = ((asked.min(0.0) - reach).max(-FARTHEST), (asked.max(0.0) + reach).min(FARTHEST));
    let semitones = tuned.unwrap_or(asked);
    let octaves_beyond = |by: f32| (by / 12.0).ceil().max(0.0);
    semitones + 12.0 * (octaves_beyond(low - semitones) - octaves_beyond(semitones - high))
}

/// A grain follows its note's bend and pressure. With a filter of its own, it takes them only as it starts.
fn expression(stage: &Stage, cue: &Cue) -> (Tag, Expression) {
    let note = stage.keyboard.notes().iter().find(|note| Some(note.tag) == cue.emission.source.note);
    let played = note.map_or_else(Expression::default, |note| stage.keyboard.expression(note, &stage.values));
    match Dimension::FILTER.read(&cue.emission.point) {
        0.0.. => (note.map_or(TAG, |note| note.tag), played),
        octaves => (TAG, Expression { cutoff: played.cutoff.min(TOP_OF_HEARING * octaves.exp2()), ..played }),
    }
}

/// Sets the grain's length and fades, and returns how many samples it lasts.
fn shape(grain: &mut Grain, stage: &Stage, cue: &Cue) -> u64 {
    let (rate, values) = (stage.clock.rate, &stage.values);
    // A state that takes no time sounds as if it took a beat.
    let stay = if cue.emission.samples >= 1.0 { cue.emission.samples } else { stage.clock.beat_length() };
    let natural = grain.natural_length(rate) as f64;
    let factor = Dimension::LENGTH.read(&cue.emission.point).exp2() * values.get(swarm::LENGTH);
    let wanted = f64::from(factor) * if values.is_on(swarm::LINKED) { stay } else { natural };
    let samples = wanted.min(stay * MOST_GRAINS / cue.crowd as f64).min(natural);
    let (seconds, fade) = ((samples / rate) as f32, values.get(swarm::FADE));
    if cue.provenance == Provenance::Recorded && grain.expression.cutoff.is_infinite() {
        // The fade-out reads on in the recording, under the next grain's fade-in.
        grain.fade_in = fade.min(seconds).max(Grain::FADE);
        grain.fade_out = grain.fade_in;
        if samples >= NEARLY_WHOLE * natural {
            return natural as u64;
        }
        grain.length = Length::AtMost(samples as u64);
    } else {
        // The fade-out lies inside the unit, as the next hit of a loop may lie just past it, or the end of the file,
        // where a filter would be cut off as it rings.
        grain.fade_in = fade.min((1.0 - TAIL as f32) * seconds).max(Grain::FADE);
        grain.fade_out = (TAIL as f32 * seconds).max(Grain::FADE);
        grain.length = Length::AtMost(((1.0 - TAIL) * samples) as u64 + 1);
    }
    samples as u64
}
