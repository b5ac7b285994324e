//! Gives any sound a pitch: a feedback comb filter, as in Karplus and Strong's string, that the sound itself excites.
//!
//! How much of a recording falls on the comb's teeth cannot be known beforehand. So the output is brought to the
//! level of the input, or, once that has fallen away, to where an ideal string would have rung down to.

use std::f32::consts::PI;

use pulp::Arch;

use super::correlate::energy;
use super::split::Split;
use super::{Mix, TICK, is_fault, sane, tame};

/// Enough for every voice of the keyboard, and as many again that are fading.
const LINES: usize = 128;
/// A lower note rings at one of its octaves; so does one above this share of the rate.
const MIN_HERTZ: f32 = 25.0;
const MAX_SHARE_OF_RATE: f32 = 0.2;
/// ln(1000): the nepers in 60 dB, by which a ring time is measured.
const RING_NEPERS: f32 = 6.908;
/// The comb also rings at 0 Hz, so what lies under this share of the note is taken out first.
const HIGH_PASS: f32 = 0.6;
/// That filter comes in over ring times up to this, in seconds.
const FULL_RING: f32 = 0.05;
/// At this frequency, or at the sixth harmonic if that is higher, a partial loses so many nepers a second more.
const DAMPED_HERTZ: f32 = 4000.0;
const DAMPING: f32 = 4.0;
/// In seconds: how fast the ring time rises and falls. A faster fall would leave the gain behind.
const RING_GLIDE: [f32; 2] = [0.03, 0.25];
/// How fast the measured levels and a rising gain move.
const LEVEL_SECONDS: f32 = 0.008;
const RISE_SECONDS: f32 = 0.02;
/// The output's measured power may fall this much faster than the input's: in nepers a period, and at most a second.
const FALL: [f32; 2] = [0.1, 45.0];
/// 30 dB.
const MAX_GAIN: f32 = 32.0;

/// The resonators' memory, which is lent to the voices that need it.
pub(super) struct DelayLines {
    rate: f32,
    free: Vec<Box<[[f32; 2]]>>,
}

impl DelayLines {
    pub fn new(rate: f64) -> Self {
        let length = ((rate as f32 / MIN_HERTZ) as usize + 2 * TICK).next_power_of_two();
        Self { rate: rate as f32, free: (0..LINES).map(|_| vec![[0.0; 2]; length].into()).collect() }
    }

    /// A silent resonator that starts at this ring time.
    pub fn lend(&mut self, ring: f32) -> Option<Resonator> {
        let mut line = self.free.pop()?;
        line.fill([0.0; 2]);
        let (rate, high_pass) = (self.rate, Split::new(0.1));
        Some(Resonator { rate, line, written: 0, ring, tuning: None, high_pass, powers: [[0.0; 2]; 2], gain: 1.0 })
    }

    pub fn give_back(&mut self, resonator: Resonator) {
        self.free.push(resonator.line);
    }
}

/// The coefficients for one note and ring time.
#[derive(Clone, Copy)]
struct Tuning {
    asked: [f32; 2],
    hertz: f32,
    /// The feedback comes from four samples, of which the oldest is this far back.
    delay: usize,
    taps: [f32; 4],
}

impl Tuning {
    fn new(asked: [f32; 2], rate: f32) -> Self {
        let ([hertz, ring], highest) = (asked, MAX_SHARE_OF_RATE * rate);
        let octaves = || (MIN_HERTZ / hertz).log2().ceil().max(0.0) - (hertz / highest).log2().ceil().max(0.0);
        let limits = MIN_HERTZ..=highest;
        let hertz = if limits.contains(&hertz) { hertz } else { tame(hertz * octaves().exp2(), MIN_HERTZ, limits) };
        let period = rate / hertz;
        let (whole, d) = (period.ceil(), period.ceil() - period);
        let e = 1.0 - d;
        // Both interpolate at the same place. Lagrange's cubic loses next to nothing, and the B-spline treble.
        let exact =
            [-d * e * (1.0 + e), 3.0 * (1.0 + d) * e * (1.0 + e), 3.0 * (1.0 + d) * d * (1.0 + e), -d * e * (1.0 + d)];
        let dull = [e * e * e, 4.0 - 3.0 * d * d * (2.0 - d), 4.0 - 3.0 * e * e * (2.0 - e), d * d * d];
        let loss = (2.0 / 3.0) * (PI * DAMPED_HERTZ.max(6.0 * hertz) / rate).powi(2);
        let dullness = (DAMPING / (hertz * loss)).min(1.0);
        let feedback = (-RING_NEPERS / (ring * hertz).max(1e-3)).exp() / 6.0;
        let taps = std::array::from_fn(|i| feedback * (exact[i] + dullness * (dull[i] - exact[i])));
        Self { asked, hertz, delay: whole as usize + 1, taps }
    }

    /// What comes back in each of the samples from `written` on.
    #[inline(always)]
    fn feedback(&self, line: &[[f32; 2]], written: usize, out: &mut [[f32; 2]]) {
        let (first, length) = (written.wrapping_sub(self.delay) & (line.len() - 1), out.len() + 3);
        let joined: [[f32; 2]; TICK + 3];
        let past = match line.get(first..first + length) {
            Some(past) => past,
            None => {
                joined = std::array::from_fn(|i| line[(first + i) & (line.len() - 1)]);
                &joined
            }
        };
        let (out, [a, b, c, d]) = (out.as_flattened_mut(), self.taps);
        let from = |age: usize| &past[age..].as_flattened()[..out.len()];
        let past = [from(0), from(1), from(2), from(3)];
        for (i, out) in out.iter_mut().enumerate() {
            *out = a * past[0][i] + b * past[1][i] + c * past[2][i] + d * past[3][i];
        }
    }
}

pub(super) struct Resonator {
    rate: f32,
    /// Stereo frames. Its length is a power of two.
    line: Box<[[f32; 2]]>,
    written: usize,
    /// In seconds.
    ring: f32,
    tuning: Option<Tuning>,
    high_pass: Split<2>,
    /// Of the input and of the output: the smoothed power, and its falling peak.
    powers: [[f32; 2]; 2],
    gain: f32,
}

impl Resonator {
    /// Whether it has rung down to this root mean square.
    pub fn is_below(&self, level: f32) -> bool {
        self.powers[1][0] * self.gain * self.gain <= level * level
    }

    /// Rings with the first `count` samples of `sound`, for a time that moves to `ring` seconds.
    /// Gives the number of samples that it had to scrub.
    #[inline(never)]
    pub fn apply(&mut self, sound: &mut Mix, count: usize, hertz: f32, ring: f32) -> u32 {
        let seconds = count as f32 / self.rate;
        let next = self.ring + (ring - self.ring) * (seconds / RING_GLIDE[usize::from(ring < self.ring)]).min(1.0);
        let depths = [self.ring, next].map(|ring| (ring / FULL_RING).min(1.0));
        self.ring = if (next - ring).abs() < 1e-4 + 0.01 * ring { ring } else { next };
        let before = self.tuning.filter(|tuning| tuning.asked != [hertz, self.ring]);
        let tuning =
            self.tuning.filter(|_| before.is_none()).unwrap_or_else(|| Tuning::new([hertz, self.ring], self.rate));
        if self.tuning.replace(tuning).is_none_or(|old| old.hertz != tuning.hertz) {
            self.high_pass = self.high_pass.moved_to(HIGH_PASS * tuning.hertz / self.rate);
        }

        let input = power(sound, count);
        self.high_pass.mix(sound, count, depths.map(|depth| [0.0, 0.0, depth, 1.0 - depth]));
        let mut frames: [[f32; 2]; TICK] = std::array::from_fn(|i| [sound[0][i], sound[1][i]]);
        let faults = self.circulate(&mut frames[..count], tuning, before);
        for (i, frame) in frames.into_iter().enumerate() {
            [sound[0][i], sound[1][i]] = frame;
        }

        let gain = self.gain;
        self.follow_level([input, power(sound, count)], seconds, tuning.hertz);
        let slope = (self.gain - gain) / count as f32;
        for channel in sound {
            (0..).zip(channel).for_each(|(i, sample)| *sample *= gain + slope * i as f32);
        }
        faults
    }

    /// Adds the feedback, and writes the sums to the line. A change of tuning is a crossfade, or it would click.
    fn circulate(&mut self, frames: &mut [[f32; 2]], tuning: Tuning, before: Option<Tuning>) -> u32 {
        let (total, mask, mut faults) = (frames.len() as f32, self.line.len() - 1, 0);
        // No sample may be fed back before it is written.
        let size = before.map_or(tuning.delay, |before| before.delay.min(tuning.delay)) - 3;
        for (chunk, frames) in frames.chunks_mut(size).enumerate() {
            let [mut back, mut old] = [[[0.0; 2]; TICK]; 2];
            tuning.feedback(&self.line, self.written, &mut back[..frames.len()]);
            if let Some(before) = before {
                before.feedback(&self.line, self.written, &mut old[..frames.len()]);
                for (i, (back, old)) in back.iter_mut().zip(old).enumerate() {
                    let left = 1.0 - (chunk * size + i + 1) as i32 as f32 / total;
                    *back = [back[0] + left * (old[0] - back[0]), back[1] + left * (old[1] - back[1])];
                }
            }
            for (sample, back) in frames.as_flattened_mut().iter_mut().zip(back.as_flattened()) {
                faults += u32::from(is_fault(*sample + back));
                *sample = sane(*sample + back);
            }
            let (before_end, wrapped) = frames.split_at(frames.len().min(self.line.len() - self.written));
            self.line[self.written..][..before_end.len()].copy_from_slice(before_end);
            if !wrapped.is_empty() {
                self.line[..wrapped.len()].copy_from_slice(wrapped);
            }
            self.written = (self.written + frames.len()) & mask;
        }
        faults
    }

    fn follow_level(&mut self, heard: [f32; 2], seconds: f32, hertz: f32) {
        let share = |time: f32| seconds / (seconds + time);
        let ringing = 2.0 * RING_NEPERS / self.ring.max(1e-3);
        let falls = [ringing, ringing + FALL[1].min(FALL[0] * hertz)];
        for (([smooth, peak], heard), fall) in self.powers.iter_mut().zip(heard).zip(falls) {
            *smooth = sane(*smooth + share(LEVEL_SECONDS.max(1.0 / hertz)) * (heard - *smooth));
            *peak = smooth.max(sane(*peak / (1.0 + fall * seconds)));
        }
        let wanted = tame((self.powers[0][1] / self.powers[1][1]).sqrt(), self.gain, 0.0..=MAX_GAIN);
        self.gain = wanted.min(self.gain + share(RISE_SECONDS.max(2.0 / hertz)) * (wanted - self.gain));
    }
}

/// The mean square of the first `count` samples.
fn power(sound: &Mix, count: usize) -> f32 {
    sound.iter().map(|channel| energy(Arch::new(), &channel[..count])).sum::<f32>() / (2 * count) as f32
}
