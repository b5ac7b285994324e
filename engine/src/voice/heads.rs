//! Read heads: one that plays, and at a splice one more that fades away.

use pulp::Arch;

use super::envelope::Ramp;
use super::kernel::{Kernel, MAX_TAPS, Resample, kernels};
use super::leveller::Leveller;
use super::tape::{FRACTION_BITS, FRAME, MAX_SPEED, Place, Tape};
use super::{Mix, TICK};
use crate::level::ease;

/// Resamples tapes, with working memory that all voices share.
pub(super) struct Reader {
    arch: Arch,
    kernels: &'static [Kernel],
    source: [Vec<f32>; 2],
}

impl Reader {
    pub fn new() -> Self {
        let source = [(); 2].map(|()| vec![0.0; TICK * MAX_SPEED + MAX_TAPS + 1]);
        Self { arch: Arch::new(), kernels: kernels(), source }
    }

    /// Fills the first `count` samples of as many channels of `out` as the tape has.
    pub fn read(&mut self, tape: &Tape, from: Place, step: Place, count: usize, out: &mut Mix) {
        let (frame, from) = (from >> FRACTION_BITS, from & (FRAME - 1));
        if step == FRAME && from == 0 {
            for (channel, out) in out.iter_mut().enumerate().take(tape.channels()) {
                tape.read(channel, frame, &mut out[..count]);
            }
            return;
        }
        let kernel = Kernel::for_step(self.kernels, step);
        let needed = ((from + step * (count as i64 - 1)) >> FRACTION_BITS) as usize + kernel.taps;
        for (channel, source) in self.source.iter_mut().enumerate().take(tape.channels()) {
            tape.read(channel, frame - kernel.lead(), &mut source[..needed]);
        }
        let [left, right] = &self.source;
        let [out_left, out_right] = out.each_mut().map(|out| &mut out[..count]);
        if tape.channels() == 1 {
            self.arch.dispatch(Resample { kernel, source: [left], from, step, out: [out_left] });
        } else {
            self.arch.dispatch(Resample { kernel, source: [left, right], from, step, out: [out_left, out_right] });
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Head {
    pub place: Place,
    pub leveller: Option<Leveller>,
}

/// A move to another place on the tape.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splice {
    pub to: Head,
    /// Of the crossfade.
    pub samples: u64,
    /// The correlation of the two sides.
    pub likeness: f32,
}

/// A stretch of output samples, within one tick, that is played at one speed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub start: u64,
    pub count: usize,
    pub step: Place,
}

struct Leaving {
    head: Head,
    fade: Ramp,
}

pub(super) struct Heads {
    pub playing: Head,
    leaving: Option<Leaving>,
    /// Over how many samples a head fades as it nears the tape's end, which may be far from silent.
    run_out: f32,
}

impl Heads {
    pub fn new(place: Place, run_out: u64) -> Self {
        Self { playing: Head { place, leveller: None }, leaving: None, run_out: run_out as f32 }
    }

    /// The sample on which the crossfade under way ends.
    pub fn busy_until(&self) -> Option<u64> {
        self.leaving.as_ref().map(|leaving| leaving.fade.end())
    }

    pub fn splice(&mut self, now: u64, splice: Splice) {
        let head = std::mem::replace(&mut self.playing, splice.to);
        self.leaving = Some(Leaving { head, fade: Ramp::crossfade(now, splice.samples, splice.likeness) });
    }

    /// Fills the start of as many channels of `out` as the tape has.
    pub fn play(&mut self, tape: &Tape, run: Run, reader: &mut Reader, out: &mut Mix) {
        self.playing.play(tape, run, self.run_out, reader, out);
        let Some(leaving) = &mut self.leaving else { return };
        let mut old = [[0.0; TICK]; 2];
        leaving.head.play(tape, run, self.run_out, reader, &mut old);
        leaving.fade.blend(run.start, &old, out);
        if run.start + run.count as u64 >= leaving.fade.end() {
            self.leaving = None;
        }
    }
}

impl Head {
    pub fn gain(&self) -> f32 {
        self.leveller.as_ref().map_or(1.0, |leveller| leveller.gain(self.place))
    }

    fn play(&mut self, tape: &Tape, run: Run, run_out: f32, reader: &mut Reader, out: &mut Mix) {
        let from = self.place;
        reader.read(tape, from, run.step, run.count, out);
        self.place += run.step * run.count as i64;
        let out = &mut out[..tape.channels()];
        if let Some(leveller) = &self.leveller {
            let first = leveller.gain(from);
            let slope = (leveller.gain(self.place) - first) / run.count as f32;
            scale(out, |i| first + slope * i);
        }
        let left = (tape.frames() * FRAME - from) as f32 / run.step as f32;
        if left < run_out + TICK as f32 {
            scale(out, |i| ease((left - i) / run_out));
        }
    }
}

fn scale(channels: &mut [[f32; TICK]], gain: impl Fn(f32) -> f32) {
    for channel in channels {
        for (sample, i) in channel.iter_mut().zip(0i32..) {
            *sample *= gain(i as f32);
        }
    }
}
