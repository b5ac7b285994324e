//! What a mode asks a voice to play.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::tape::{self, FRAME, Place, Tape, steps};
use super::{VoiceNote, tame};
use crate::corpus::{Corpus, UnitId};
use crate::decode::Audio;

/// Names the voices of one note or stream, so that they can be bent and released together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tag(pub u64);

/// How long a grain sounds before its fade-out begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Length {
    /// To the end of its frames.
    Natural,
    /// This many output samples, or to the end of its frames if that comes first.
    AtMost(u64),
    /// Until it is released: past its end it sustains, with no gap and no new attack.
    Held,
    /// Exactly this many output samples: stretched or squeezed after the attack, at the same pitch.
    Fitted(u64),
}

/// What can change while a voice sounds. Changes are smoothed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Expression {
    /// Semitones, added to the grain's own transposition.
    pub bend: f32,
    /// Multiplies the grain's own gain.
    pub gain: f32,
    /// Added to the grain's own pan.
    pub pan: f32,
    /// Low-pass corner in Hz; infinite for none.
    pub cutoff: f32,
}

impl Default for Expression {
    fn default() -> Self {
        Self { bend: 0.0, gain: 1.0, pan: 0.0, cutoff: f32::INFINITY }
    }
}

impl Expression {
    pub(super) fn semitones(self) -> f32 {
        tame(self.bend, 0.0, Grain::SEMITONES)
    }
}

/// One sounding of a stretch of audio.
#[derive(Clone, Debug)]
pub(crate) struct Grain {
    pub audio: Arc<Audio>,
    pub frames: Range<usize>,
    /// The sample of the instrument's clock on which it starts.
    pub start: u64,
    pub length: Length,
    /// Semitones.
    pub transpose: f32,
    pub gain: f32,
    /// -1 is left, 1 is right. At 0 both channels pass at unit gain.
    pub pan: f32,
    pub reverse: bool,
    /// Seconds. The fade-in lies inside the grain and the fade-out follows its end, reading on in the source.
    /// Equal fades sum to one, so neighbours in the source rejoin.
    pub fade_in: f32,
    pub fade_out: f32,
    pub tag: Tag,
    pub expression: Expression,
    /// With it, the voice follows the keyboard's [`super::NoteControls`].
    pub note: Option<VoiceNote>,
}

impl Grain {
    /// Short enough to keep an attack, long enough not to click. Cuts fall at least this far before an attack.
    pub const FADE: f32 = 0.002;
    pub(super) const SEMITONES: RangeInclusive<f32> = -120.0..=120.0;

    /// The unit as it was recorded.
    pub fn of(corpus: &Corpus, unit: UnitId, start: u64) -> Self {
        Self::new(corpus.file_of(unit).audio.clone(), corpus.unit(unit).frames.clone(), start)
    }

    pub fn new(audio: Arc<Audio>, frames: Range<usize>, start: u64) -> Self {
        Self {
            audio,
            frames,
            start,
            length: Length::Natural,
            transpose: 0.0,
            gain: 1.0,
            pan: 0.0,
            reverse: false,
            fade_in: Self::FADE,
            fade_out: Self::FADE,
            tag: Tag::default(),
            expression: Expression::default(),
            note: None,
        }
    }

    /// How many samples its frames last at the output `rate`, unless it is bent on the way. The next unit in the
    /// file, started that much later at the same pitch, rejoins it exactly: both lie on one grid of output samples,
    /// counted from the start of the file.
    pub fn natural_length(&self, rate: f64) -> u64 {
        let (span, step) = (self.span(), self.step(rate));
        steps(span.end * FRAME, step) - steps(span.start * FRAME, step)
    }

    pub(super) fn span(&self) -> Range<i64> {
        Tape::span(&self.audio, &self.frames, self.reverse)
    }

    pub(super) fn step(&self, rate: f64) -> Place {
        let semitones = tame(self.transpose, 0.0, Self::SEMITONES) + self.expression.semitones();
        tape::step(f64::from(self.audio.rate()) / rate, semitones)
    }
}
