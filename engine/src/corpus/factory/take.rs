//! A stereo sound being built.

use std::f32::consts::{PI, TAU};

use super::filter::Filter;
use crate::chance::Chance;
use crate::decode::{Audio, Samples, nearest_i16};
use crate::level::{db_to_gain, ease};

/// Enough for notes, whose partials end below 14 kHz, and a quarter less memory.
pub(super) const NOTE_RATE: f32 = 32_000.0;
/// For cymbals and hiss.
pub(super) const FULL_RATE: f32 = 44_100.0;
/// Silence before an attack, in seconds, for a voice's fade-in to fall in.
pub(super) const LEAD: f32 = 0.002;
/// Envelopes are computed once for this many frames.
pub(super) const BLOCK: usize = 64;
/// The natural logarithm of 60 dB, which decay times refer to.
pub(super) const LN_60_DB: f32 = 6.908;

/// One way an object rings.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub hertz: f32,
    pub gain: f32,
    /// Seconds to fall by 60 dB.
    pub decay: f32,
    /// From -1 to 1.
    pub pan: f32,
}

#[derive(Clone)]
pub(super) struct Take {
    pub rate: f32,
    pub channels: [Vec<f32>; 2],
}

impl Take {
    /// Silence, a whole number of blocks long.
    pub fn new(rate: f32, seconds: f32) -> Self {
        let silence = vec![0.0; ((seconds * rate) as usize).next_multiple_of(BLOCK)];
        Self { rate, channels: [silence.clone(), silence] }
    }

    pub fn blocks(&mut self) -> impl Iterator<Item = (&mut [f32; BLOCK], &mut [f32; BLOCK])> {
        let [left, right] = &mut self.channels;
        left.as_chunks_mut().0.iter_mut().zip(right.as_chunks_mut().0)
    }

    /// Adds a decaying sine, unless it would alias.
    pub fn ring(&mut self, Partial { hertz, gain, decay, pan }: Partial) {
        const INAUDIBLE: f32 = 3e-5;
        if hertz > 0.44 * self.rate {
            return;
        }
        let (sin, cos) = f64::from(TAU * hertz / self.rate).sin_cos();
        let loss = f64::from(-LN_60_DB / (decay * self.rate)).exp();
        // One block of the complex exponential; each later block is this one turned and scaled.
        let (mut real, mut imaginary, mut turn) = ([0.0; BLOCK], [0.0; BLOCK], (1.0, 0.0));
        for (real, imaginary) in real.iter_mut().zip(&mut imaginary) {
            (*real, *imaginary) = (turn.0 as f32, turn.1 as f32);
            turn = (loss * (turn.0 * cos - turn.1 * sin), loss * (turn.0 * sin + turn.1 * cos));
        }
        let (turn, mut phasor) = ((turn.0 as f32, turn.1 as f32), (gain, 0.0));
        for (left, right) in self.blocks() {
            for i in 0..BLOCK {
                let sample = phasor.0 * imaginary[i] + phasor.1 * real[i];
                left[i] += (1.0 - pan) * sample;
                right[i] += (1.0 + pan) * sample;
            }
            phasor = (phasor.0 * turn.0 - phasor.1 * turn.1, phasor.0 * turn.1 + phasor.1 * turn.0);
            if phasor.0.abs() + phasor.1.abs() < INAUDIBLE {
                break;
            }
        }
    }

    /// Adds a decaying sine, from second `at`, that starts `bend` times its frequency away and settles in about
    /// `settle` seconds, as a struck skin does.
    pub fn glide(&mut self, partial: Partial, at: f32, bend: f32, settle: f32) {
        let Partial { hertz, mut gain, decay, pan } = partial;
        let (loss, relax) = ((-LN_60_DB / (decay * self.rate)).exp(), (-1.0 / (settle * self.rate)).exp());
        let (mut phase, mut bend, step) = (0.0f32, bend, TAU * hertz / self.rate);
        let [left, right] = &mut self.channels;
        let span = left.iter_mut().zip(right).skip((at * self.rate) as usize).take((1.3 * decay * self.rate) as usize);
        for (left, right) in span {
            let sample = gain * phase.sin();
            *left += (1.0 - pan) * sample;
            *right += (1.0 + pan) * sample;
            phase += step * (1.0 + bend);
            phase -= if phase > PI { TAU } else { 0.0 };
            // The floor keeps the bend out of the slow subnormal numbers.
            (gain, bend) = (gain * loss, bend * relax + 1e-12);
        }
    }

    /// Adds filtered noise for `seconds`. `shape` gives the gain at a time, and may retune the filter.
    pub fn noise(
        &mut self,
        chance: &mut Chance,
        mut filter: Filter,
        seconds: f32,
        mut shape: impl FnMut(f32, &mut Filter) -> f32,
    ) {
        let period = BLOCK as f32 / self.rate;
        let mut gain = shape(0.0, &mut filter);
        for (block, (left, right)) in self.blocks().take((seconds / period) as usize + 1).enumerate() {
            let slope = (shape((block + 1) as f32 * period, &mut filter) - gain) / BLOCK as f32;
            for i in 0..BLOCK {
                let bits = chance.bits();
                let [middle, side] = filter.run([bits as i32 as f32, (bits >> 32) as i32 as f32]);
                let scale = gain / i32::MAX as f32;
                left[i] += scale * (middle + 0.6 * side);
                right[i] += scale * (middle - 0.6 * side);
                gain += slope;
            }
        }
    }

    /// Adds noise that starts at `gain` and falls by 60 dB in `decay` seconds.
    pub fn burst(&mut self, chance: &mut Chance, filter: Filter, gain: f32, decay: f32) {
        self.noise(chance, filter, 1.3 * decay, |time, _| gain * (-LN_60_DB * time / decay).exp());
    }

    /// Fades the start and the end, each over so many seconds.
    pub fn fade(&mut self, rise: f32, fall: f32) {
        let (rise, fall) = ((rise * self.rate) as usize, (fall * self.rate) as usize);
        for channel in &mut self.channels {
            channel.iter_mut().take(rise).enumerate().for_each(|(i, s)| *s *= ease(i as f32 / rise as f32));
            channel.iter_mut().rev().take(fall).enumerate().for_each(|(i, s)| *s *= ease(i as f32 / fall as f32));
        }
    }

    /// Takes out what lies below hearing.
    pub fn remove_rumble(&mut self) {
        let (pole, mut low) = (TAU * 12.0 / self.rate, [0.0; 2]);
        let [left, right] = &mut self.channels;
        for (left, right) in left.iter_mut().zip(right) {
            (*left, *right) = (*left - low[0], *right - low[1]);
            low = [low[0] + pole * *left + 1e-20, low[1] + pole * *right + 1e-20];
        }
    }

    /// The gain that brings the loudest 50 ms to `db`, or as near as it can without clipping.
    pub fn gain_for(&self, db: f32) -> f32 {
        let window = (0.05 * self.rate) as usize;
        let (mut power, mut peak) = (0.0f32, 0.0f32);
        for chunk in self.channels.iter().flat_map(|channel| channel.chunks(window)) {
            // Eight lanes, so that the sums vectorise.
            let (mut sums, mut peaks) = ([0.0f32; 8], [0.0f32; 8]);
            for samples in chunk.as_chunks::<8>().0 {
                for lane in 0..8 {
                    let square = samples[lane] * samples[lane];
                    sums[lane] += square;
                    peaks[lane] = if square > peaks[lane] { square } else { peaks[lane] };
                }
            }
            power = power.max(sums.iter().sum::<f32>() / window as f32);
            peak = peaks.into_iter().fold(peak, f32::max);
        }
        (db_to_gain(db) / power.sqrt()).min(0.85 / peak.sqrt())
    }

    /// As 16-bit audio whose loudest part is at `db`, after the lead.
    pub fn at_level(&self, db: f32) -> Audio {
        self.quantise(self.gain_for(db), LEAD)
    }

    pub fn quantise(&self, gain: f32, lead: f32) -> Audio {
        let convert = |channel: &Vec<f32>| {
            let lead = (lead * self.rate) as usize;
            let mut samples = vec![0; lead + channel.len()];
            for (out, sample) in samples[lead..].iter_mut().zip(channel) {
                *out = nearest_i16((sample * gain).clamp(-1.0, 1.0) * 32_767.0);
            }
            Samples::Int16(samples)
        };
        Audio::new(self.rate as u32, self.channels.iter().map(convert).collect())
    }
}
