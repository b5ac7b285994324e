//! Condenses a unit's frames into its characteristic values (Schwarz et al., CataRT, section 4.1).

use std::ops::Range;

use multiversion::multiversion;

use super::frame::STEPS;
use super::unit_pitch::UnitPitch;
use super::{Characteristic, Descriptor, Frames};
use crate::decode::Audio;

/// The tracks, padded to whole vectors.
const WIDTH: usize = Descriptor::TRACKS.next_multiple_of(8);
/// Frames this many dB below a unit's loudest say nothing about its timbre.
const AUDIBLE_RANGE: f32 = 50.0;

pub(crate) type Description = [f32; Descriptor::BUILT_IN];

/// Every built-in descriptor that the sound itself tells; NaN for the others. It does not allocate.
pub(crate) fn describe(audio: &Audio, frames: &Frames, span: Range<usize>) -> Description {
    let [start, end] = [span.start, span.end].map(|sample| sample as f64 / f64::from(audio.rate()));
    let mut values = describe_sound(frames, start..end);
    values[Descriptor::START.index()] = start as f32;
    values[Descriptor::END.index()] = end as f32;
    values[Descriptor::DURATION.index()] = (end - start) as f32;
    values[Descriptor::POSITION.index()] = span.start as f32 / audio.frames().max(1) as f32;
    values[Descriptor::REMAINING.index()] = (audio.seconds() - end) as f32;
    values
}

/// The same, less what depends on the unit's place in a file.
pub(super) fn describe_sound(frames: &Frames, seconds: Range<f64>) -> Description {
    let mut values = [f32::NAN; Descriptor::BUILT_IN];
    if frames.len() == 0 {
        return values;
    }
    let first = (seconds.start * 1000.0).round() as usize;
    let milliseconds = first..((seconds.end * 1000.0).round() as usize).max(first + 1);
    let inner = inner_frames(frames, &milliseconds);
    let loudest = inner.clone().map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);

    let tracks = summarise_tracks(frames, inner.clone(), loudest);
    for track in 0..Descriptor::TRACKS {
        tracks.write(track, &mut values[Descriptor::track(track).index()..]);
    }
    // A mean of decibels would mostly tell how long the tail is.
    let power = frames.power(milliseconds.clone());
    values[Descriptor::ENERGY.index()] = power;
    values[Descriptor::LOUDNESS.index()] = 10.0 * power.log10();
    values[Descriptor::ATTACK_TIME.index()] = attack_time(frames, milliseconds);
    describe_pitch(frames, inner.clone(), loudest, &mut values);
    super::body::describe(frames, inner, seconds.start, loudest, &mut values);
    values[Descriptor::ROLE.index()] = 0.0;
    values
}

/// The frames that do not yet hear the next unit's attack. There is at least one.
pub(super) fn inner_frames(frames: &Frames, milliseconds: &Range<usize>) -> Range<usize> {
    const LEAD: usize = 5;
    const REACH: usize = 14;
    let middle = milliseconds.start.midpoint(milliseconds.end);
    let first = (milliseconds.start + LEAD).div_ceil(STEPS).min(middle / STEPS).min(frames.len() - 1);
    first..(milliseconds.end.saturating_sub(REACH) / STEPS + 1).clamp(first + 1, frames.len())
}

/// Loud frames count for more, in proportion to their amplitude.
#[multiversion(targets("x86_64+avx2"))]
fn summarise_tracks(frames: &Frames, inner: Range<usize>, loudest: f32) -> Summary<WIDTH> {
    let mut summary = Summary::new(inner.clone());
    for frame in inner {
        let below = frames.loudness(frame) - loudest;
        if below > -AUDIBLE_RANGE {
            let mut tracks = frames.tracks(frame);
            let weight = (below * (std::f32::consts::LOG2_10 / 20.0)).exp2();
            tracks[Descriptor::ENERGY.track_index()] = weight * weight * 10f32.powf(0.1 * loudest);
            summary.add(frame, weight, tracks);
        }
    }
    summary
}

/// Only the frames that belong to the unit's note describe its pitch.
fn describe_pitch(frames: &Frames, inner: Range<usize>, loudest: f32, values: &mut Description) {
    let out = &mut values[Descriptor::PITCH.index()..=Descriptor::PITCH.with(Characteristic::Last).index()];
    let Some(note) = UnitPitch::of(frames, inner.clone(), loudest) else { return out.fill(f32::NAN) };
    let mut summary = Summary::new(inner.clone());
    for frame in inner.filter(|&frame| frames.loudness(frame) > loudest - AUDIBLE_RANGE) {
        if let Some(pitch) = note.contour(frames, frame) {
            summary.add(frame, 1.0, [pitch]);
        }
    }
    summary.write(0, out);
    out[0] = note.pitch;
}

/// Seconds from when the sound is 20 dB below its peak until it is within 3 dB of it.
fn attack_time(frames: &Frames, milliseconds: Range<usize>) -> f32 {
    let peak = milliseconds.clone().map(|at| frames.level(at)).fold(f32::MIN, f32::max);
    let reaches = |below: f32| milliseconds.clone().position(|at| frames.level(at) >= peak - below).unwrap_or(0);
    (reaches(3.0) - reaches(20.0) + 1) as f32 / 1000.0
}

/// Weighted sums from which `N` tracks' characteristic values follow.
struct Summary<const N: usize> {
    /// The unit's middle frame and half its length, which put time between -1 and 1.
    middle: f32,
    half: f32,
    /// The sums of weight times time to the powers 0 to 4.
    times: [f64; 5],
    /// The sums of weight times value times time to the powers 0 to 2. Values count from the first, for precision.
    moments: [[f32; N]; 3],
    squares: [f32; N],
    min: [f32; N],
    max: [f32; N],
    first: [f32; N],
    last: [f32; N],
}

impl<const N: usize> Summary<N> {
    fn new(frames: Range<usize>) -> Self {
        let half = 0.5 * frames.len() as f32;
        Self {
            middle: frames.start as f32 + half,
            half,
            times: [0.0; 5],
            moments: [[0.0; N]; 3],
            squares: [0.0; N],
            min: [f32::MAX; N],
            max: [f32::MIN; N],
            first: [0.0; N],
            last: [0.0; N],
        }
    }

    #[inline(always)]
    fn add(&mut self, frame: usize, weight: f32, values: [f32; N]) {
        if self.times[0] == 0.0 {
            self.first = values;
        }
        self.last = values;
        let time = (frame as f32 - self.middle) / self.half;
        let mut term = f64::from(weight);
        for sum in &mut self.times {
            *sum += term;
            term *= f64::from(time);
        }
        for (i, value) in values.into_iter().enumerate() {
            let change = value - self.first[i];
            self.moments[0][i] += weight * change;
            self.moments[1][i] += weight * time * change;
            self.moments[2][i] += weight * time * time * change;
            self.squares[i] += weight * change * change;
            self.min[i] = if value < self.min[i] { value } else { self.min[i] };
            self.max[i] = if value > self.max[i] { value } else { self.max[i] };
        }
    }

    /// Writes one track's values in the order of [`Characteristic`]. Slope and curve are those of least squares.
    fn write(&self, track: usize, out: &mut [f32]) {
        let [_, t1, t2, t3, t4] = self.times.map(|sum| sum / self.times[0]);
        let [mean, m1, m2] = self.moments.each_ref().map(|sums| f64::from(sums[track]) / self.times[0]);
        let ratio = |a: f64, b: f64| if b > 1e-9 { a / b } else { 0.0 };
        let (spread, skew) = (t2 - t1 * t1, t3 - t1 * t2);
        let slope = ratio(m1 - mean * t1, spread);
        let curve = ratio(m2 - mean * t2 - slope * skew, t4 - t2 * t2 - ratio(skew * skew, spread));
        let variance = f64::from(self.squares[track]) / self.times[0] - mean * mean;
        let per_second = Frames::RATE / self.half;
        let (min, max, first) = (self.min[track], self.max[track], self.first[track]);
        let (mean, deviation) = (first + mean as f32, variance.max(0.0).sqrt() as f32);
        let (slope, curve) = (slope as f32 * per_second, curve as f32);
        out[..9].copy_from_slice(&[mean, deviation, slope, curve, min, max, max - min, first, self.last[track]]);
    }
}
