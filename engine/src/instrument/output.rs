//! The last stage before the host: offset removal, reverb, gain and a safety limiter, sample by sample.

use std::f64::consts::TAU;

use super::reverb::Reverb;

const GAIN_SECONDS: f64 = 0.005;
const LIMITER_RELEASE_SECONDS: f64 = 0.15;
/// Low enough to leave the lowest note alone.
const OFFSET_HERTZ: f64 = 5.0;
/// Below this a state is set to its goal, so it never becomes denormal.
const NEGLIGIBLE: f32 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub gain: f32,
    pub limits: bool,
    pub blocks_dc: bool,
    /// The reverb's amount, and its decay time in seconds.
    pub space: [f32; 2],
}

pub(super) struct Output {
    pub reverb: Reverb,
    goal: Goal,
    /// How far the gain still is from its goal.
    lag: f32,
    /// The share of the level that the limiter takes away.
    reduction: f32,
    offset: [f32; 2],
    /// What is left of `lag`, `reduction` and `offset` after one sample.
    decays: [f32; 3],
    scrubbed: u64,
}

impl Output {
    pub fn new(rate: f64) -> Self {
        let decays = [GAIN_SECONDS, LIMITER_RELEASE_SECONDS, 1.0 / (TAU * OFFSET_HERTZ)]
            .map(|s| (-1.0 / (s * rate)).exp() as f32);
        Self {
            reverb: Reverb::new(rate as f32),
            goal: Goal { gain: 1.0, limits: true, blocks_dc: false, space: [0.0, 1.0] },
            lag: 0.0,
            reduction: 0.0,
            offset: [0.0; 2],
            decays,
            scrubbed: 0,
        }
    }

    /// In `silence` there is nothing to smooth, and no trace of the past is kept.
    pub fn aim(&mut self, goal: Goal, silence: bool) {
        self.lag += self.goal.gain - goal.gain;
        self.goal = goal;
        self.reverb.aim(goal.space[0], goal.space[1], silence);
        if silence && self.is_at_rest() {
            (self.lag, self.reduction) = (0.0, 0.0);
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.offset == [0.0; 2] && self.reverb.is_at_rest()
    }

    pub fn reset(&mut self) {
        self.offset = [0.0; 2];
        self.reverb.reset();
    }

    /// How many samples were infinite or no number, since the last call.
    pub fn take_scrubbed(&mut self) -> u64 {
        std::mem::take(&mut self.scrubbed)
    }

    #[inline]
    pub fn next(&mut self, frame: [f32; 2]) -> [f32; 2] {
        let settle = |value: f32| if value.abs() < NEGLIGIBLE { 0.0 } else { value };
        let [lag_decay, reduction_decay, offset_decay] = self.decays;
        self.lag = settle(self.lag * lag_decay);
        let gain = self.goal.gain + self.lag;
        let frame = [0, 1].map(|channel| {
            self.scrubbed += u64::from(!frame[channel].is_finite());
            let sample = if frame[channel].is_finite() { frame[channel] } else { 0.0 };
            let (watched, offset) = (if self.goal.blocks_dc { sample } else { 0.0 }, self.offset[channel]);
            let next = watched + offset_decay * (offset - watched);
            self.offset[channel] = if watched == 0.0 { settle(next) } else { next };
            sample - offset
        });
        let frame = self.reverb.next(frame).map(|sample| sample * gain);
        let peak = frame[0].abs().max(frame[1].abs());
        let needed = if self.goal.limits && peak > 1.0 { 1.0 - 1.0 / peak } else { 0.0 };
        self.reduction = needed.max(settle(self.reduction * reduction_decay));
        let ceiling = if self.goal.limits { 1.0 } else { f32::MAX };
        frame.map(|sample| (sample * (1.0 - self.reduction)).clamp(-ceiling, ceiling))
    }
}

#[test]
fn a_sample_that_is_no_number_is_silenced_and_counted() {
    let mut output = Output::new(48_000.0);
    assert_eq!(output.next([f32::NAN, f32::INFINITY]), [0.0; 2]);
    assert_eq!([output.take_scrubbed(), output.take_scrubbed()], [2, 0]);
}
