//! The root note of a recording of one sound: its measured pitch, weighed with what the file and its name say.
//!
//! The pitch finder reports the period that all partials share. For a chord or a bell that lies far below any note
//! that is heard, so a few partials are measured here by Goertzel's algorithm.

use std::f64::consts::TAU;

use super::body::fold;
use super::{Characteristic, Description, Descriptor};
use crate::decode::Audio;
use crate::level::pitch_to_hertz;

const PARTIALS: usize = 12;
/// A partial with less than this share of the strongest one's power is absent: 30 dB below.
const ABSENT: f32 = 1e-3;
/// Chords of higher notes than this share no period that the pitch finder would take.
const MAX_CHORD_PITCH: f32 = 66.0;
/// A stated note must hold this share of the sound's power, and this many times that of two semitones away.
const MIN_SHARE: f32 = 0.01;
const MIN_PROMINENCE: f32 = 30.0;
/// In semitones: how far out of tune a note may be and still be the one that is stated.
const TOLERANCE: f32 = 0.7;
/// A pitch this clear stands against a name that says otherwise.
const CERTAIN: f32 = 0.85;
/// The clarity of a sound whose partials are not the harmonics of its root.
const INHARMONIC: f32 = 0.5;
/// What editors write into a sampler chunk when nobody has set it.
const UNSET_ROOT: f32 = 60.0;
/// Makers call middle C anything from C3 to C5.
const CONVENTIONS: [f32; 3] = [0.0, 12.0, -12.0];

/// What a recording says of its root, as MIDI notes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stated {
    pub in_file: Option<f32>,
    /// Read with middle C as C4.
    pub in_name: Option<f32>,
}

/// Corrects the pitch of a file's only unit. True if it now agrees with a root that was stated.
pub(crate) fn settle(audio: &Audio, stated: Stated, unit: &mut Description) -> bool {
    let value = |descriptor: Descriptor| unit[descriptor.index()];
    let start = f64::from(value(Descriptor::START) + value(Descriptor::BODY_START)) * f64::from(audio.rate());
    let probe = Probe { audio, start: start as usize, end: (value(Descriptor::END) * audio.rate() as f32) as usize };
    let periodic = Some(value(Descriptor::PITCH)).filter(|pitch| pitch.is_finite());
    let lowest_note = periodic.and_then(|pitch| probe.lowest_note(pitch));
    let (measured, is_clear) =
        (lowest_note.or(periodic), lowest_note.is_none() && value(Descriptor::CLARITY) > CERTAIN);

    let in_file = stated.in_file.filter(|&root| root != UNSET_ROOT);
    let agrees = |root: &f32| measured.is_some_and(|pitch| fold(pitch - root).abs() < TOLERANCE);
    let confirmed = in_file.or(stated.in_name).or(stated.in_file).filter(agrees).zip(measured).map(|(root, pitch)| {
        // A name's octave is only a convention, and the tuning of a chord's common period is not its root's.
        let tuning = if lowest_note.is_some() { 0.0 } else { fold(pitch - root) };
        // A bell hums an octave below the note that is heard.
        let is_strike_note =
            lowest_note.is_some() && (root - pitch - 12.0).abs() < TOLERANCE && probe.has_partial(root);
        // A root may be that of a stop or an oscillator over a sub-octave, but no further from a clear pitch.
        let in_file = in_file.filter(|root| !is_clear || (root - pitch).abs() < 12.0 + TOLERANCE);
        tuning + in_file.or(is_strike_note.then_some(root)).unwrap_or(pitch - fold(pitch - root))
    });
    let sounding = || {
        let named = stated.in_name.into_iter().flat_map(|note| CONVENTIONS.map(|octaves| note + octaves));
        in_file.into_iter().chain(named).find(|&root| probe.has_partial(root))
    };
    let root = confirmed.or_else(|| if is_clear { None } else { sounding() });
    if let Some(pitch) = root.or(lowest_note) {
        if periodic.is_none_or(|periodic| lowest_note.is_some() || fold(pitch - periodic).abs() > TOLERANCE) {
            unit[Descriptor::CLARITY.index()] = INHARMONIC;
        }
        set_pitch(unit, pitch);
    }
    root.is_some()
}

/// Gives a unit another pitch, with its contour moved along.
pub(crate) fn set_pitch(unit: &mut Description, pitch: f32) {
    use Characteristic::{Curve, Deviation, First, Last, Max, Mean, Min, Range, Slope};
    let shift = pitch - unit[Descriptor::PITCH.index()];
    for level in [Mean, Min, Max, First, Last].map(|kind| Descriptor::PITCH.with(kind).index()) {
        unit[level] = if shift.is_nan() { pitch } else { unit[level] + shift };
    }
    for change in [Deviation, Slope, Curve, Range].map(|kind| Descriptor::PITCH.with(kind).index()) {
        unit[change] = if shift.is_nan() { 0.0 } else { unit[change] };
    }
    unit[Descriptor::BODY_PITCH.index()] = pitch;
}

/// The frames of a recording in which partials are measured.
struct Probe<'a> {
    audio: &'a Audio,
    start: usize,
    end: usize,
}

impl Probe<'_> {
    /// The share of the power at each of these frequencies, over so many periods of `pitch`.
    fn shares<const N: usize>(&self, pitch: f32, periods: f32, ratios: [f32; N]) -> Option<[f32; N]> {
        let cycles = pitch_to_hertz(pitch) / self.audio.rate() as f32;
        let wanted = (periods / cycles) as usize;
        let length = wanted.min(self.end.saturating_sub(self.start));
        if 2 * length < wanted || length == 0 {
            return None;
        }
        let mut samples = vec![0.0; length];
        let feedback = ratios.map(|ratio| 2.0 * (TAU * f64::from((ratio * cycles).min(0.5))).cos());
        let (mut powers, mut total) = ([0.0; N], 1e-20);
        for channel in 0..self.audio.channels() {
            self.audio.read(channel, self.start as i64, &mut samples);
            let (mut last, mut before) = ([0.0; N], [0.0; N]);
            for (index, &sample) in samples.iter().enumerate() {
                let across = 2.0 * index as f64 / length as f64 - 1.0;
                let sample = f64::from(sample) * (1.0 - across * across).powi(2);
                total += sample * sample;
                (last, before) = (std::array::from_fn(|i| sample + feedback[i] * last[i] - before[i]), last);
            }
            (0..N).for_each(|i| powers[i] += last[i].powi(2) + before[i].powi(2) - feedback[i] * last[i] * before[i]);
        }
        // The window's squared mean over its mean square, halved for a real sine.
        Some(powers.map(|power| (power / (0.35 * length as f64 * total)) as f32))
    }

    /// The lowest note of a chord whose notes are harmonics of `pitch`. None for a single note, even one whose
    /// fundamental is missing: that has every harmonic from its lowest on, and a chord has gaps.
    fn lowest_note(&self, pitch: f32) -> Option<f32> {
        let harmonics = std::array::from_fn::<_, PARTIALS, _>(|index| (index + 1) as f32);
        let shares = (pitch < MAX_CHORD_PITCH).then(|| self.shares(pitch, 12.0, harmonics))??;
        let strongest = shares.into_iter().fold(0.0, f32::max);
        let has = |harmonic: usize| shares[harmonic - 1] > ABSENT * strongest;
        let lowest = (1..=8).find(|&harmonic| has(harmonic))?;
        let is_chord = match lowest {
            1 => false,
            2 => has(3) && (has(4) || has(6)) && !has(5) && !has(7),
            _ => !(lowest..lowest + 5).all(has),
        };
        (is_chord && strongest > 5.0 * MIN_SHARE).then(|| pitch + 12.0 * (lowest as f32).log2())
    }

    /// Whether a partial stands out within a quarter tone of this note.
    fn has_partial(&self, note: f32) -> bool {
        let ratios = [0.0f32, -0.35, 0.35, -2.0, 2.0].map(|semitones| (semitones / 12.0).exp2());
        self.shares(note, 64.0, ratios).is_some_and(|[at, flat, sharp, below, above]| {
            at.max(flat).max(sharp) > MIN_SHARE.max(MIN_PROMINENCE * below.min(above))
        })
    }
}
