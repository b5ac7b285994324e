//! Finds the notes that the input has and the lead lacks, one for each pitch class, among its partials.

use arrayvec::ArrayVec;

use crate::analysis::frame::Partial;
use crate::level::pitch_to_hertz;

const MOST_PARTIALS: usize = 64;
/// How far in semitones a steady partial moves from one look to the next, and how far a harmonic lies from its place.
const STEADY: f32 = 0.15;
const IN_TUNE: f32 = 0.4;
/// A partial that keeps less of its power than this from one look to the next is a drum's.
const SUSTAINED: f32 = 0.7;
/// A partial is a held note's once it has been steady for this many looks, which are 40 ms apart.
const STEADY_LOOKS: u32 = 2;
/// A partial or a note with less of all that is heard is not worth a layer.
const FAINT_PARTIAL: f32 = 0.002;
const FAINT_NOTE: f32 = 0.02;
/// Drums ring at pitches up to about this.
const HIGHEST_DRUM: f32 = 58.0;
/// From the first tonality up the input has notes in it, and from the second it is not mostly drums.
const TONAL: [f32; 2] = [0.1, 0.3];
/// Below this it is drums alone, whose cymbals and toms ring.
const DRUMS: f32 = 0.2;
/// From this clarity up it has notes too, however briefly.
const CLEAR: f32 = 0.5;
/// How much of its past the measure of tonality keeps with each look.
const MEMORY: f32 = 0.96;

/// A pitch class of the input, at the pitch of its strongest partial.
#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    pub pitch: f32,
    /// Of the input's power.
    pub share: f32,
    /// Of what the ear hears, which counts the bass for less.
    pub salience: f32,
}

#[derive(Default)]
pub(super) struct Chord {
    /// The last look's partials, each with the number of looks it has been steady for.
    partials: ArrayVec<(Partial, u32), MOST_PARTIALS>,
    /// Those of the last moment, which the notes are made of.
    latest: ArrayVec<Partial, MOST_PARTIALS>,
    /// The power of the whole sound then, as it is and as it is heard.
    power: f32,
    heard: f32,
    /// Running sums of the amplitude that was in steady partials, and of all.
    steady: f32,
    whole: f32,
    /// The share of what is heard just now that is in peaks which stand out, above the drums.
    clarity: f32,
}

/// The B-weighting of sound level meters, as a ratio of powers: the ear's response at a moderate level. Its poles at
/// 12 kHz are left out, since no partial is that high.
fn audibility(pitch: f32) -> f32 {
    let square = pitch_to_hertz(pitch).powi(2);
    let high_pass = |corner: f32| square / (square + corner * corner);
    high_pass(20.6).powi(2) * high_pass(158.5)
}

/// The power of a sound with these partials and at least this `power`, as it is and as it is heard.
fn totals<'a>(partials: impl Iterator<Item = &'a Partial>, power: f32) -> (f32, f32) {
    let (sum, heard) =
        partials.fold((0.0, 0.0), |(sum, heard), partial| (sum + partial.power, heard + salience(partial)));
    (power.max(sum), heard)
}

fn salience(partial: &Partial) -> f32 {
    partial.power * audibility(partial.pitch)
}

/// The number of the harmonic of `root` that this pitch is.
fn harmonic(root: f32, pitch: f32) -> Option<usize> {
    let number = ((pitch - root) / 12.0).exp2().round().max(1.0);
    ((pitch - root - 12.0 * number.log2()).abs() < IN_TUNE).then_some(number as usize)
}

pub(super) fn pitch_class(pitch: f32) -> usize {
    (pitch + 0.5) as usize % 12
}

impl Chord {
    /// Takes a look at the partials of a long window. `power` is that of the whole sound.
    pub fn update(&mut self, partials: &[Partial], power: f32) {
        let (power, heard) = totals(partials.iter(), power);
        let strong = partials.iter().filter(|partial| salience(partial) > FAINT_PARTIAL * heard);
        let aged = strong.take(MOST_PARTIALS).map(|&partial| {
            let same = |(old, _): &&(Partial, u32)| (old.pitch - partial.pitch).abs() < STEADY;
            let sustained = self.partials.iter().find(same).filter(|(old, _)| partial.power > SUSTAINED * old.power);
            (partial, sustained.map_or(0, |(_, looks)| looks.saturating_add(1)))
        });
        self.partials = aged.collect();
        let steady =
            self.partials.iter().filter(|(_, looks)| *looks >= STEADY_LOOKS).map(|(partial, _)| salience(partial));
        let weight = power.sqrt();
        self.steady = MEMORY * self.steady + weight * steady.sum::<f32>() / heard.max(1e-12);
        self.whole = MEMORY * self.whole + weight + 1e-9;
    }

    /// Takes the partials of the last moment. One that is held has its pitch from the long window, which is finer.
    pub fn hear(&mut self, partials: &[(Partial, bool)], power: f32) {
        (self.power, self.heard) = totals(partials.iter().map(|each| &each.0), power);
        let clear = partials.iter().filter(|(partial, stands_out)| *stands_out && partial.pitch > HIGHEST_DRUM);
        let clear = clear.map(|(partial, _)| salience(partial)).sum::<f32>() / self.heard.max(1e-12);
        self.clarity += 0.5 * (clear - self.clarity);
        let is_tonal = self.is_tonal() || self.clarity > CLEAR;
        let strong = partials.iter().filter(|(partial, _)| salience(partial) > FAINT_PARTIAL * self.heard);
        // Among drums, most peaks are noise.
        let notes = strong.take(MOST_PARTIALS).filter_map(|&(partial, stands_out)| {
            let is_same = |(held, looks): &&(Partial, u32)| *looks > 0 && (held.pitch - partial.pitch).abs() < IN_TUNE;
            let held = self.partials.iter().find(is_same).map(|(held, _)| Partial { pitch: held.pitch, ..partial });
            held.or((stands_out || is_tonal).then_some(partial))
        });
        self.latest = notes.collect();
    }

    /// The share of the last second or so that was held notes. Drums have next to none.
    pub fn tonality(&self) -> f32 {
        self.steady / self.whole.max(1e-9)
    }

    pub fn has_notes(&self) -> bool {
        self.tonality() > TONAL[0] || self.clarity > CLEAR
    }

    pub fn is_drums(&self) -> bool {
        self.tonality() < DRUMS
    }

    pub fn is_tonal(&self) -> bool {
        self.tonality() > TONAL[1]
    }

    /// Each pitch class. Under a `solo` only its harmonics count, which also leaves out the note before.
    pub fn classes(&self, solo: Option<f32>) -> [Note; 12] {
        let (mut classes, mut strongest) = ([Note::default(); 12], [0.0; 12]);
        for &partial in &self.latest {
            let in_tune = |solo: f32| Some(solo + 12.0 * (harmonic(solo, partial.pitch)? as f32).log2());
            let Some(pitch) = solo.map_or(Some(partial.pitch), in_tune) else { continue };
            let (class, salience) = (pitch_class(pitch), salience(&partial) / self.heard);
            classes[class].salience += salience;
            classes[class].share += partial.power / self.power;
            if salience > strongest[class] {
                (strongest[class], classes[class].pitch) = (salience, pitch);
            }
        }
        // A class's bass, such as a kick drum's, must not be played up where its strongest partial is.
        for note in classes.iter_mut().filter(|note| solo.is_none() && note.salience > 0.0) {
            note.share = note.share.min(note.salience * self.heard / (audibility(note.pitch) * self.power));
        }
        classes
    }
}

/// What is left of the classes beside a lead with this `chroma`.
pub(super) fn lacking(classes: [Note; 12], chroma: [f32; 12]) -> ArrayVec<Note, 12> {
    let total: f32 = chroma.iter().map(|amplitude| amplitude * amplitude).sum::<f32>() + 1e-9;
    let lead = chroma.map(|amplitude| amplitude * amplitude / total);
    let fit: f32 = classes.iter().zip(lead).map(|(note, own)| note.share * own).sum();
    let scale = (fit / lead.iter().map(|own| own * own).sum::<f32>().max(1e-9)).min(1.0);
    let left = classes.into_iter().zip(lead).map(|(note, own)| {
        let kept = 1.0 - scale * own / note.share.max(1e-9);
        Note { share: kept * note.share, salience: kept * note.salience, ..note }
    });
    left.filter(|note| note.salience > FAINT_NOTE).collect()
}

/// Whether `pitch` is only the common period of several notes: they are its harmonics, but the low ones are missing.
pub(super) fn is_root_of_chord(partials: &[Partial], pitch: f32) -> bool {
    let mut powers = [0.0; 8];
    for partial in partials {
        let own = harmonic(pitch, partial.pitch).and_then(|number| powers.get_mut(number - 1));
        own.into_iter().for_each(|power| *power += partial.power);
    }
    let total: f32 = partials.iter().map(|partial| partial.power).sum();
    let missing = |harmonic: usize| powers[harmonic - 1] < 1e-3 * total;
    let odd = powers.iter().step_by(2).sum::<f32>() > 0.05 * total;
    odd && missing(1) && (missing(2) || missing(3) || missing(5) && missing(7))
}
