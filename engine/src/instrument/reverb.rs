//! The room that every mode plays in: a feedback delay network (Jot and Chaigne, Digital Delay Networks for Designing
//! Artificial Reverberators), behind all-pass diffusers that smear an attack before it echoes.

use std::f32::consts::TAU;

const LINES: usize = 16;
/// In milliseconds. No two stand in a simple ratio, so their resonances do not pile up.
const DELAYS: [f32; LINES] =
    [31.7, 37.3, 41.9, 47.1, 53.3, 58.7, 63.1, 69.7, 74.3, 81.1, 87.7, 95.9, 103.1, 111.7, 121.3, 131.9];
const DIFFUSERS: [[f32; 4]; 2] = [[3.1, 4.9, 8.3, 12.7], [3.5, 5.3, 7.7, 13.3]];
const DIFFUSION: f32 = 0.62;
/// Above this frequency the sound dies away so many times as fast, as it does in air.
const TREBLE_HERTZ: f32 = 3500.0;
const TREBLE_DECAY: f32 = 3.0;
/// Less than this would only muddy the mix.
const BASS_HERTZ: f32 = 90.0;
/// The reverberation's amplitude with the knob at its full, where the dry sound has the rest of the power.
const MAX_WET: f32 = 0.9;
const GLIDE_SECONDS: f32 = 0.02;
/// How fast a panic ends the tail.
const CUT_SECONDS: f32 = 0.01;
/// A tail is over once it has stayed under this for longer than the longest delay.
const SILENT: f32 = 1e-5;
const SILENT_SECONDS: f32 = 0.2;

struct Delay {
    samples: Box<[f32]>,
    at: usize,
}

impl Delay {
    fn new(milliseconds: f32, rate: f32) -> Self {
        Self { samples: vec![0.0; (0.001 * milliseconds * rate) as usize | 1].into(), at: 0 }
    }

    fn oldest(&self) -> f32 {
        self.samples[self.at]
    }

    fn push(&mut self, sample: f32) {
        // No denormal may circulate.
        self.samples[self.at] = if sample.abs() > 1e-15 { sample } else { 0.0 };
        self.at = if self.at + 1 == self.samples.len() { 0 } else { self.at + 1 };
    }
}

/// Only `new` allocates.
pub(super) struct Reverb {
    rate: f32,
    lines: [Delay; LINES],
    diffusers: [[Delay; 4]; 2],
    /// The low-passed part of each line's output, and of each input channel.
    dull: [f32; LINES],
    bass: [f32; 2],
    /// The decay time in seconds, and for it each line's gain below and above the treble's corner.
    seconds: f32,
    gains: [[f32; LINES]; 2],
    /// The gains of the dry sound and of what is sent in: now, and where they are going.
    mix: [f32; 2],
    goal: [f32; 2],
    /// How many more samples of silence end the tail. 0 at rest.
    patience: u32,
    /// The tail's gain, which falls to 0 once it is under 1.
    cut: f32,
}

impl Reverb {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            lines: DELAYS.map(|milliseconds| Delay::new(milliseconds, rate)),
            diffusers: DIFFUSERS.map(|side| side.map(|milliseconds| Delay::new(milliseconds, rate))),
            dull: [0.0; LINES],
            bass: [0.0; 2],
            seconds: 0.0,
            gains: [[0.0; LINES]; 2],
            mix: [1.0, 0.0],
            goal: [1.0, 0.0],
            patience: 0,
            cut: 1.0,
        }
    }

    /// `amount` is from 0 to 1. In `silence` there is nothing to smooth.
    pub fn aim(&mut self, amount: f32, seconds: f32, silence: bool) {
        if self.seconds != seconds {
            self.seconds = seconds;
            self.gains =
                [1.0, TREBLE_DECAY].map(|haste| DELAYS.map(|delay| 10f32.powf(-0.003 * delay * haste / seconds)));
        }
        // A longer tail holds more energy, so less is sent into it.
        let (wet, kept) = (MAX_WET * amount * amount.sqrt(), self.gains[0][LINES / 2].powi(2));
        self.goal = [(1.0 - wet * wet).sqrt(), wet * ((1.0 - kept) / kept.max(0.01)).sqrt()];
        if silence && self.is_at_rest() {
            self.mix = self.goal;
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.patience == 0
    }

    /// Fades the tail out.
    pub fn silence(&mut self) {
        if !self.is_at_rest() {
            self.cut = self.cut.min(0.9999);
        }
    }

    pub fn reset(&mut self) {
        if std::mem::take(&mut self.patience) > 0 {
            for delay in self.lines.iter_mut().chain(self.diffusers.as_flattened_mut()) {
                delay.samples.fill(0.0);
            }
            (self.dull, self.bass, self.cut) = ([0.0; LINES], [0.0; 2], 1.0);
        }
    }

    #[inline]
    pub fn next(&mut self, frame: [f32; 2]) -> [f32; 2] {
        if self.mix != self.goal {
            let glide = |i: usize| self.mix[i] + (self.goal[i] - self.mix[i]) / (GLIDE_SECONDS * self.rate);
            self.mix = [0, 1].map(|i| if (self.goal[i] - self.mix[i]).abs() < 1e-3 { self.goal[i] } else { glide(i) });
        }
        let [dry, sent] = self.mix.map(|gain| frame.map(|sample| gain * sample));
        if self.is_at_rest() && is_silent(sent) {
            return dry;
        }
        let wet = self.reverberate(sent);
        if self.cut < 1.0 {
            self.cut -= 1.0 / (CUT_SECONDS * self.rate);
        }
        if !is_silent(sent) || !is_silent(wet) {
            self.patience = (SILENT_SECONDS * self.rate) as u32;
        }
        let gain = self.cut.max(0.0);
        if self.patience == 1 || gain == 0.0 {
            self.reset();
        }
        self.patience = self.patience.saturating_sub(1);
        [0, 1].map(|channel| dry[channel] + gain * wet[channel])
    }

    fn reverberate(&mut self, mut input: [f32; 2]) -> [f32; 2] {
        let share = |hertz: f32| TAU * hertz / (TAU * hertz + self.rate);
        let (bass_share, dull_share) = (share(BASS_HERTZ), share(TREBLE_HERTZ));
        for ((sample, bass), diffusers) in input.iter_mut().zip(&mut self.bass).zip(&mut self.diffusers) {
            *bass = if bass.abs() + sample.abs() > 1e-15 { *bass + bass_share * (*sample - *bass) } else { 0.0 };
            *sample -= *bass;
            for diffuser in diffusers {
                let (old, new) = (diffuser.oldest(), *sample + DIFFUSION * diffuser.oldest());
                diffuser.push(new);
                *sample = old - DIFFUSION * new;
            }
        }
        let mut mixed: [f32; LINES] = std::array::from_fn(|line| {
            let (old, dull) = (self.lines[line].oldest(), &mut self.dull[line]);
            *dull = if dull.abs() + old.abs() > 1e-15 { *dull + dull_share * (old - *dull) } else { 0.0 };
            self.gains[0][line] * *dull + self.gains[1][line] * (old - *dull)
        });
        hadamard(&mut mixed);
        // Each of these is all the lines, with other signs, so left and right are unrelated.
        let output = [mixed[5], mixed[10]];
        for (index, (line, sample)) in self.lines.iter_mut().zip(mixed).enumerate() {
            line.push(sample + if index % 3 == 0 { -input[index % 2] } else { input[index % 2] });
        }
        output
    }
}

fn is_silent(frame: [f32; 2]) -> bool {
    frame[0].abs().max(frame[1].abs()) < SILENT
}

/// Mixes every line into every other, and loses no energy.
#[inline(always)]
fn hadamard(lines: &mut [f32; LINES]) {
    for span in [1, 2, 4, 8] {
        *lines =
            std::array::from_fn(
                |i| if i & span == 0 { lines[i] + lines[i ^ span] } else { lines[i ^ span] - lines[i] },
            );
    }
    lines.iter_mut().for_each(|line| *line *= 0.25);
}
