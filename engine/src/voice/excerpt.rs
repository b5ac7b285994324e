//! One link of a chain: a stretch of a recording, and the head that plays it at a steady pitch.

use std::ops::Range;
use std::sync::Arc;

use super::Mix;
use super::heads::Reader;
use super::kernel::MAX_TAPS;
use super::tape::{self, FRAME, Place, Tape};
use crate::analysis::Frames;
use crate::decode::Audio;
use crate::level::{ease, pitch_to_hertz};

/// How far the pitch may still move, in semitones, in a body of so many seconds or more. That keeps a vibrato, and
/// flattens a syllable, whose glide would be heard as a wobble when one follows another.
const LEEWAY: f32 = 0.25;
const LEEWAY_SECONDS: f32 = 1.0;
/// A larger jump from one reading to the next, in semitones, is a slip of the pitch finder.
const MAX_JUMP: f32 = 2.5;
/// The level is averaged over a tenth of the body each way, within these frames, so that its flutter stays.
const SMOOTHING: [usize; 2] = [2, 10];
/// In seconds: the fade before a unit's end, which may be far from silent.
const RUN_OUT: f64 = 0.003;

/// What happens at the end of an excerpt's body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Stop,
    /// It goes on from an earlier place in the body, another each time, unless the chain is extended first.
    Wander,
    /// It repeats the body exactly.
    Loop,
}

#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    pub audio: Arc<Audio>,
    /// Without it, neither the level nor the pitch is evened out.
    pub analysis: Option<Arc<Frames>>,
    /// In frames. Only the first of a chain is played from its `start`.
    pub start: usize,
    pub body: Range<usize>,
    pub ending: Ending,
    /// The note at which it plays untransposed.
    pub root: f32,
    /// The pitch of its body, if it has one, and whether it is held to that.
    pub pitch: Option<f32>,
    pub is_steadied: bool,
    /// Its usual root mean square.
    pub level: f32,
    /// For how many seconds the resonator must ring to give it the note's pitch.
    pub ring: f32,
}

#[derive(Clone)]
pub(super) struct ExcerptHead {
    pub tape: Tape,
    pub place: Place,
    pub body: Range<i64>,
    pub ending: Ending,
    pub ring: f32,
    /// In frames, if it has a pitch.
    pub period: Option<f32>,
    /// The gain at which the last run ended.
    pub gain: f32,
    root: f32,
    steady_pitch: Option<f32>,
    /// How far the recording was last found from that pitch.
    detuning: Option<f32>,
    /// The analysis frames that it plays; the one that it is in, and the amplitudes of that and the next.
    span: Range<usize>,
    amplitudes: (usize, [f32; 2]),
    /// The step, and the transposition for which it holds.
    step: (Place, f32),
}

impl ExcerptHead {
    /// None if it has no frames.
    pub fn new(excerpt: Excerpt) -> Option<Self> {
        let Excerpt { audio, analysis, start, body, ending, root, pitch, is_steadied, level, ring } = excerpt;
        let (body, rate) =
            (Some(Tape::span(&audio, &body, false)).filter(|body| !body.is_empty())?, audio.rate() as f32);
        let start = (start as i64).min(body.end - 1);
        let frame = |frames: i64| (frames as f32 * Frames::RATE / rate) as usize;
        Some(Self {
            tape: Tape { analysis, looped: (ending == Ending::Loop).then(|| body.clone()), ..Tape::new(audio) },
            place: start * FRAME,
            span: frame(start.min(body.start))..frame(body.end) + 1,
            body,
            ending,
            ring,
            period: pitch.map(|pitch| rate / pitch_to_hertz(pitch)),
            gain: 1.0,
            root,
            steady_pitch: pitch.filter(|_| is_steadied),
            detuning: None,
            amplitudes: (usize::MAX, [level; 2]),
            step: (FRAME, f32::NAN),
        })
    }

    pub fn move_to(&mut self, place: Place) {
        (self.place, self.detuning) = (place, None);
    }

    /// In frames of the analysis.
    fn time(&self) -> f32 {
        (tape::frames(self.place) * f64::from(Frames::RATE) / f64::from(self.tape.audio.rate())) as f32
    }

    /// Frames for each output sample, as last tuned.
    pub fn step(&self) -> Place {
        self.step.0
    }

    /// Sets the speed at which it sounds this note at the output `rate`, with this share of its drift taken out.
    pub fn tune(&mut self, note: f32, steadying: f32, rate: f64) {
        let mut semitones = note - self.root;
        if let (Some(analysis), Some(pitch)) = (&self.tape.analysis, self.steady_pitch) {
            let found = analysis.detuning(self.time(), &self.span, pitch);
            let is_near = |found: &f32| self.detuning.is_none_or(|last| (found - last).abs() < MAX_JUMP);
            self.detuning = found.filter(is_near).or(self.detuning);
            let leeway = LEEWAY * (self.span.len() as f32 / (Frames::RATE * LEEWAY_SECONDS)).min(1.0);
            let detuning = self.detuning.unwrap_or(0.0);
            semitones -= steadying * (detuning - detuning / (1.0 + (detuning / leeway).powi(2)).sqrt());
        }
        if semitones != self.step.1 {
            self.step = (tape::step(f64::from(self.tape.audio.rate()) / rate, semitones), semitones);
        }
    }

    /// The recording's root mean square here.
    pub fn amplitude(&mut self) -> f32 {
        let time = self.time();
        let (frame, (known, [_, next])) = (time as usize, self.amplitudes);
        if let Some(analysis) = self.tape.analysis.as_ref().filter(|_| frame != known) {
            let reach = (self.span.len() / 10).clamp(SMOOTHING[0], SMOOTHING[1]);
            let at = |frame: usize| analysis.smooth_amplitude(frame, reach, &self.span);
            self.amplitudes =
                (frame, [if known.checked_add(1) == Some(frame) { next } else { at(frame) }, at(frame + 1)]);
        }
        let [from, to] = self.amplitudes.1;
        (from + (to - from) * time.fract()).max(1e-6)
    }

    /// Fills the first `count` samples of both channels. `gain` is asked where it has then come to.
    pub fn play(&mut self, count: usize, reader: &mut Reader, out: &mut Mix, gain: impl FnOnce(&mut Self) -> f32) {
        let (from, step) = (self.place, self.step.0);
        reader.read(&self.tape, from, step, count, out);
        self.place += step * count as i64;
        let length = (self.body.end - self.body.start) * FRAME;
        if self.ending == Ending::Loop {
            // It stays clear of the first pass, so that the kernel never looks back to what came before the loop.
            self.place -= (self.place - (self.body.end + MAX_TAPS as i64) * FRAME).max(0) / length * length;
        }
        let (first, last) = (self.gain, gain(self));
        self.gain = last;
        let end = if self.ending == Ending::Stop { self.body.end } else { self.tape.frames() };
        let run_out = self.tape.frames_in(RUN_OUT).min((self.body.end - self.body.start) / 4).max(1) as f32;
        let (left, speed) = (tape::frames(end * FRAME - from) as f32, tape::frames(step) as f32);
        let is_running_out = self.ending != Ending::Loop && left < run_out + speed * count as f32;
        let slope = (last - first) / count as f32;
        for channel in &mut out[..self.tape.channels()] {
            if is_running_out {
                (0..).zip(&mut *channel).for_each(|(i, sample)| *sample *= ease((left - speed * i as f32) / run_out));
            }
            if [first, last] != [1.0; 2] {
                (0..).zip(channel).for_each(|(i, sample)| *sample *= first + slope * i as f32);
            }
        }
        if self.tape.channels() == 1 {
            out[1] = out[0];
        }
    }
}
