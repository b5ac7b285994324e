//! The analysis of a whole recording, packed for the cache. Cutting and describing read nothing else.

use std::ops::Range;

use super::Descriptor;
use super::frame::{Analyser, Frame, SPECTRUM_BANDS, STEPS};
use crate::decode::Audio;
use crate::level::SILENCE_DB;

/// Where a row keeps what is not a descriptor.
const LOW_PITCH: usize = Descriptor::TRACKS;
const FLUX: usize = LOW_PITCH + 1;
const BANDS: usize = FLUX + 3;
const VALUES: usize = BANDS + 3;
const ROW_BYTES: usize = 2 * VALUES + 2 * STEPS + SPECTRUM_BANDS;

/// What one step of each stored value is worth.
const RESOLUTION: [f32; VALUES] = {
    let mut resolution = [1.0 / 256.0; VALUES];
    let mut track = 0;
    while track < Descriptor::TRACKS {
        resolution[track] = match Descriptor::track(track) {
            Descriptor::PITCH | Descriptor::LOUDNESS | Descriptor::HFC => 1.0 / 256.0,
            Descriptor::CENTROID => 0.5,
            Descriptor::SHARPNESS => 1.0 / 2048.0,
            mfcc if mfcc.0 >= Descriptor::mfcc(0).0 && mfcc.0 < Descriptor::chroma(0).0 => 1.0 / 256.0,
            _ => 1.0 / 32_000.0,
        };
        track += 1;
    }
    resolution
};

/// Envelopes and spectra are kept in half decibels above silence.
const fn step_to_db(step: u8) -> f32 {
    SILENCE_DB + 0.5 * step as f32
}

/// The mean square that each of those steps stands for.
static STEP_POWER: [f32; 256] = {
    let (mut powers, mut power, mut step) = ([0.0; 256], 1e-12f64, 0);
    while step < 256 {
        powers[step] = power as f32;
        power *= 1.122_018_454_301_963_3;
        step += 1;
    }
    powers
};

/// One frame: its values as little-endian 16-bit numbers, then its two envelopes and its spectrum.
type Row = [u8; ROW_BYTES];

/// Frame `i` is centred `i` hops into the recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Frames {
    rows: Vec<Row>,
}

impl Frames {
    /// Raised whenever the same sound would give other bytes.
    pub const VERSION: u32 = 3;
    /// Frames in a second.
    pub const RATE: f32 = 100.0;
    /// Seconds from one frame to the next.
    pub const HOP: f64 = 0.01;
    /// Below this periodicity a frame has no pitch.
    pub const VOICED: f32 = 0.6;

    /// The memory that the frames of so long a recording take.
    pub fn bytes_for(seconds: f64) -> usize {
        (seconds / Self::HOP) as usize * ROW_BYTES
    }

    pub fn of(audio: &Audio) -> Self {
        Self::of_unless(audio, &|| false).unwrap_or_default()
    }

    /// None as soon as `cancelled` says so.
    pub fn of_unless(audio: &Audio, cancelled: &(dyn Fn() -> bool + Sync)) -> Option<Self> {
        const BLOCK: usize = 512;
        let count = (audio.seconds() / Self::HOP).ceil() as usize;
        let mut frames = Self { rows: Vec::with_capacity(count + Analyser::CHROMA_DELAY) };
        let mut analyser = Analyser::new(audio.rate());
        analyser.expect(opening_power(audio));
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        let (mut position, mut heard) = (0, 0);
        while frames.len() < count + Analyser::CHROMA_DELAY {
            if cancelled() {
                return None;
            }
            audio.read(0, position, &mut left);
            let right = (audio.channels() > 1).then(|| {
                audio.read(1, position, &mut right);
                &right[..]
            });
            analyser.push(&left, right, |frame| {
                heard += 1;
                if heard >= Analyser::DELAY && frames.len() < count + Analyser::CHROMA_DELAY {
                    frames.push(frame);
                }
            });
            position += BLOCK as i64;
        }
        frames.rows.truncate(count);
        Some(frames)
    }

    /// Adds a frame, and moves its chroma back to the frame it belongs to.
    pub(super) fn push(&mut self, frame: &Frame) {
        let mut values = [0.0; VALUES];
        values[..LOW_PITCH].copy_from_slice(&frame.tracks);
        values[LOW_PITCH] = frame.low_pitch;
        values[FLUX..BANDS].copy_from_slice(&frame.flux);
        values[BANDS..].copy_from_slice(&frame.bands);
        let mut row = [0; ROW_BYTES];
        let (words, steps) = row.split_at_mut(2 * VALUES);
        for ((word, value), resolution) in words.as_chunks_mut().0.iter_mut().zip(values).zip(RESOLUTION) {
            *word = ((value / resolution + 0.5f32.copysign(value)) as i16).to_le_bytes();
        }
        let (envelopes, spectrum) = steps.split_at_mut(2 * STEPS);
        for (steps, levels) in [(envelopes, [frame.envelope, frame.edge].as_flattened()), (spectrum, &frame.spectrum)] {
            steps.iter_mut().zip(levels).for_each(|(step, db)| *step = (2.0 * (db - SILENCE_DB) + 0.5) as u8);
        }
        if let Some(earlier) = self.len().checked_sub(Analyser::CHROMA_DELAY) {
            let chroma = 2 * Descriptor::chroma(0).track_index()..2 * Descriptor::TRACKS;
            self.rows[earlier][chroma.clone()].copy_from_slice(&row[chroma]);
        }
        self.rows.push(row);
    }

    pub(super) fn drop_first(&mut self, count: usize) {
        self.rows.drain(..count);
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [&Self::VERSION.to_le_bytes(), &(self.len() as u32).to_le_bytes(), self.rows.as_flattened()].concat()
    }

    /// None if the bytes are of another version, or cut short.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (count, rows) = bytes.strip_prefix(&Self::VERSION.to_le_bytes())?.split_first_chunk()?;
        let (rows, rest) = rows.as_chunks();
        (rest.is_empty() && rows.len() == u32::from_le_bytes(*count) as usize).then(|| Self { rows: rows.to_vec() })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn stored(&self, frame: usize, index: usize) -> f32 {
        let row = &self.rows[frame];
        f32::from(i16::from_le_bytes([row[2 * index], row[2 * index + 1]])) * RESOLUTION[index]
    }

    /// A time-varying descriptor. For energy use [`Frames::power`].
    #[inline]
    pub fn value(&self, frame: usize, descriptor: Descriptor) -> f32 {
        self.stored(frame, descriptor.track_index())
    }

    /// Every time-varying descriptor, followed by other values up to `N`.
    #[inline(always)]
    pub(super) fn tracks<const N: usize>(&self, frame: usize) -> [f32; N] {
        let mut tracks = [0.0; N];
        for (index, track) in tracks.iter_mut().enumerate() {
            *track = self.stored(frame, index);
        }
        tracks
    }

    /// In dB.
    pub fn loudness(&self, frame: usize) -> f32 {
        self.value(frame, Descriptor::LOUDNESS)
    }

    /// The root mean square, to a few percent.
    #[inline]
    pub(super) fn amplitude(&self, frame: usize) -> f32 {
        // A float's bits are nearly its logarithm.
        let octaves = self.loudness(frame) * (std::f32::consts::LOG2_10 / 20.0);
        f32::from_bits(((octaves + 126.96) * (1 << 23) as f32) as u32)
    }

    pub fn pitch(&self, frame: usize) -> Option<f32> {
        (self.value(frame, Descriptor::PERIODICITY) >= Self::VOICED).then(|| self.value(frame, Descriptor::PITCH))
    }

    /// The pitch if faint partials below and between the strong ones belong to the note too.
    pub(super) fn low_pitch(&self, frame: usize) -> f32 {
        self.stored(frame, LOW_PITCH)
    }

    /// How much new sound there is: the spectrum's mean rise in dB. It peaks within a frame of an attack.
    pub fn onset_strength(&self, frame: usize) -> f32 {
        self.band_flux(frame).iter().sum()
    }

    /// What the bands below 200 Hz, up to 4 kHz and above add to the onset strength.
    pub fn band_flux(&self, frame: usize) -> [f32; 3] {
        std::array::from_fn(|band| self.stored(frame, FLUX + band))
    }

    /// The level of those bands in dB.
    pub fn band_levels(&self, frame: usize) -> [f32; 3] {
        std::array::from_fn(|band| self.stored(frame, BANDS + band))
    }

    /// In dB.
    #[inline]
    pub(super) fn spectrum(&self, frame: usize) -> [f32; SPECTRUM_BANDS] {
        std::array::from_fn(|band| step_to_db(self.rows[frame][ROW_BYTES - SPECTRUM_BANDS + band]))
    }

    pub(super) fn spectrum_power(&self, frame: usize) -> [f32; SPECTRUM_BANDS] {
        std::array::from_fn(|band| STEP_POWER[usize::from(self.rows[frame][ROW_BYTES - SPECTRUM_BANDS + band])])
    }

    /// The length of the envelopes.
    pub(super) fn milliseconds(&self) -> usize {
        self.len() * STEPS
    }

    #[inline]
    fn step(&self, millisecond: usize, offset: usize) -> u8 {
        self.rows.get(millisecond / STEPS).map_or(0, |row| row[2 * VALUES + offset + millisecond % STEPS])
    }

    /// The level of one millisecond in dB.
    pub(super) fn level(&self, millisecond: usize) -> f32 {
        step_to_db(self.step(millisecond, 0))
    }

    /// The same for the signal's slope, in which attacks stand out.
    pub(crate) fn edge(&self, millisecond: usize) -> f32 {
        step_to_db(self.step(millisecond, STEPS))
    }

    /// The mean square over these milliseconds.
    pub fn power(&self, milliseconds: Range<usize>) -> f32 {
        let count = milliseconds.len().max(1) as f64;
        (milliseconds.map(|at| f64::from(STEP_POWER[usize::from(self.step(at, 0))])).sum::<f64>() / count) as f32
    }
}

/// The mean square of the loudest moment of the first few seconds, from a sample of them.
fn opening_power(audio: &Audio) -> f32 {
    const PROBES: u64 = 60;
    const PER_SECOND: u64 = 20;
    let mut samples = vec![0.0; (audio.rate() as usize / 100).max(1)];
    let powers = (0..PROBES).map(|probe| {
        audio.read(probe as usize % 2, (probe * u64::from(audio.rate()) / PER_SECOND) as i64, &mut samples);
        samples.iter().map(|sample| sample.clamp(-1.0, 1.0).powi(2)).sum::<f32>() / samples.len() as f32
    });
    powers.fold(0.0, f32::max)
}
