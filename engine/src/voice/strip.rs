//! A voice's channel strip: bend, low-pass, gain and pan, each gliding to where its expression puts it.

use multiversion::multiversion;

use super::split::{HIGHEST_CORNER, Split};
use super::{Expression, Grain, Mix, TICK, is_fault, sane, tame};

/// The time constant of every glide: quick to the ear, yet free of zipper noise.
const GLIDE_SECONDS: f32 = 0.005;
/// 80 dB.
const MAX_GAIN: f32 = 1e4;
/// Limits of the low-pass corner, as shares of the rate. At the top the filter fades out of the path.
const CORNERS: std::ops::RangeInclusive<f32> = 1e-4..=HIGHEST_CORNER;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Settings {
    bend: f32,
    gains: [f32; 2],
    /// In octaves from the rate.
    corner: f32,
    /// How much of the filtered sound is heard.
    wet: f32,
}

pub(super) struct Strip {
    rate: f32,
    gain: f32,
    pan: f32,
    now: Settings,
    goal: Settings,
    /// Present while it is in the path.
    filter: Option<Split<2>>,
}

impl Strip {
    pub fn new(grain: &Grain, rate: f64) -> Self {
        let silent = Settings { bend: 0.0, gains: [0.0; 2], corner: 0.0, wet: 0.0 };
        let (gain, pan) = (tame(grain.gain, 0.0, -MAX_GAIN..=MAX_GAIN), tame(grain.pan, 0.0, -1.0..=1.0));
        let mut strip = Self { rate: rate as f32, gain, pan, now: silent, goal: silent, filter: None };
        strip.express(grain.expression);
        strip.settle();
        strip
    }

    pub fn express(&mut self, expression: Expression) {
        let gain = tame(self.gain * expression.gain, 0.0, -MAX_GAIN..=MAX_GAIN);
        let pan = tame(self.pan + expression.pan, 0.0, -1.0..=1.0);
        let corner = tame(expression.cutoff / self.rate, *CORNERS.end(), CORNERS);
        self.goal = Settings {
            bend: expression.semitones(),
            gains: [1.0 - pan, 1.0 + pan].map(|power| sane(gain * power.sqrt())),
            corner: corner.log2(),
            wet: if corner < *CORNERS.end() { 1.0 } else { 0.0 },
        };
    }

    /// Skips the glide.
    pub fn settle(&mut self) {
        self.now = self.goal;
    }

    /// Whether the filter still sounds by itself.
    pub fn is_ringing(&self) -> bool {
        self.filter.is_some_and(|filter| filter.is_ringing())
    }

    pub fn gain(&self) -> f32 {
        self.now.gains[0].hypot(self.now.gains[1])
    }

    pub fn bend(&self) -> f32 {
        self.now.bend
    }

    /// Adds the start of `sound` to `mix`, under `envelope`, and returns the peak of what it added.
    pub fn add(&mut self, sound: &mut Mix, envelope: &[f32], mix: [&mut [f32]; 2], scrubbed: &mut u64) -> f32 {
        let count = envelope.len();
        let before = self.now;
        if before != self.goal {
            self.glide(count);
        }
        if before.wet > 0.0 || self.now.wet > 0.0 {
            self.low_pass(sound, count, before.wet);
        } else {
            self.filter = None;
        }
        add(sound, envelope, [before.gains, self.now.gains], mix, scrubbed)
    }

    fn glide(&mut self, samples: usize) {
        let share = 1.0 - (-(samples as f32) / (GLIDE_SECONDS * self.rate)).exp();
        let glide = |now: &mut f32, goal: f32| {
            let next = *now + share * (goal - *now);
            *now = if (goal - next).abs() < 1e-5 * goal.abs().max(0.1) { goal } else { next };
        };
        glide(&mut self.now.bend, self.goal.bend);
        glide(&mut self.now.gains[0], self.goal.gains[0]);
        glide(&mut self.now.gains[1], self.goal.gains[1]);
        glide(&mut self.now.corner, self.goal.corner);
        glide(&mut self.now.wet, self.goal.wet);
    }

    fn low_pass(&mut self, sound: &mut Mix, count: usize, mut wet: f32) {
        let (corner, wet_slope) = (self.now.corner.exp2(), (self.now.wet - wet) / count as f32);
        let mut filter = self.filter.map_or_else(|| Split::new(corner), |filter| filter.moved_to(corner));
        for i in 0..count.min(TICK) {
            let [low, ..] = filter.next([sound[0][i], sound[1][i]]);
            for (sound, low) in sound.iter_mut().zip(low) {
                sound[i] += wet * (low - sound[i]);
            }
            wet += wet_slope;
        }
        filter.flush();
        self.filter = Some(filter);
    }
}

/// Each channel's gain goes from the first of `gains` to the second.
#[multiversion(targets("x86_64+avx2"))]
fn add(sound: &Mix, envelope: &[f32], gains: [[f32; 2]; 2], mix: [&mut [f32]; 2], scrubbed: &mut u64) -> f32 {
    let (count, mut peak, mut faults) = (envelope.len(), 0, 0);
    for (channel, mix) in mix.into_iter().enumerate() {
        let first = gains[0][channel];
        let slope = (gains[1][channel] - first) / count as f32;
        let (mix, sound) = (&mut mix[..count], &sound[channel][..count]);
        for i in 0..count {
            let raw = sound[i] * envelope[i] * (first + slope * i as i32 as f32);
            let sample = sane(raw);
            faults += u32::from(is_fault(raw));
            mix[i] += sample;
            // The bits of positive floats sort as the floats do, and their maximum vectorises.
            peak = peak.max(sample.abs().to_bits());
        }
    }
    *scrubbed += u64::from(faults);
    f32::from_bits(peak)
}
