//! What has just been heard: the output, to save a lucky accident, and the sidechain, to find sounds like it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::Handle;
use crate::analysis::{Frames, Profile};
use crate::corpus::{Corpus, UnitId};
use crate::decode::Sample;

const OUTPUT_SECONDS: f64 = 30.0;
const INPUT_SECONDS: f64 = 5.0;
/// A longer silence is shortened to this, so that what was played stays until more is.
const LONGEST_SILENCE: f64 = 2.0;
/// Above this rate fewer seconds are kept.
const HIGHEST_RATE: f64 = 192_000.0;
/// The most frames that are written before readers are told.
const CHUNK: usize = 1024;

/// Stereo frames in a ring, which one thread writes and any may read.
pub(super) struct Ring {
    frames: Box<[AtomicU64]>,
    written: AtomicU64,
    rate: f64,
}

impl Ring {
    fn new(seconds: f64, rate: f64) -> Arc<Self> {
        // Filled one by one, so that the audio thread is not the first to touch its pages.
        let frames = (0..(seconds * rate.min(HIGHEST_RATE)) as usize + CHUNK).map(|_| AtomicU64::new(1)).collect();
        Arc::new(Self { frames, written: AtomicU64::new(0), rate })
    }

    fn append(&self, count: usize, frame: impl Fn(usize) -> [f32; 2]) {
        for start in (0..count).step_by(CHUNK) {
            let (written, end) = (self.written.load(Relaxed), count.min(start + CHUNK));
            let (before, after) = self.frames.split_at((written % self.frames.len() as u64) as usize);
            for (index, slot) in (start..end).zip(after.iter().chain(before)) {
                slot.store(bytemuck::cast(frame(index)), Relaxed);
            }
            self.written.store(written + (end - start) as u64, Release);
        }
    }

    /// None if nothing has sounded.
    fn read(&self) -> Option<Sample> {
        let (length, end) = (self.frames.len() as u64, self.written.load(Acquire));
        let oldest = |written: u64| (written + CHUNK as u64).saturating_sub(length);
        let frame = |index: u64| bytemuck::cast(self.frames[(index % length) as usize].load(Acquire));
        let frames: Vec<[f32; 2]> = (oldest(end)..end).map(frame).collect();
        // The writer may have gone over the oldest meanwhile.
        let whole = frames.get((oldest(self.written.load(Acquire)) - oldest(end)) as usize..)?;
        let sounding = &whole[whole.iter().position(|frame| *frame != [0.0; 2])?..];
        let channels = [0, 1].map(|side| sounding.iter().map(|frame| frame[side]).collect());
        Some(Sample { rate: self.rate.round() as u32, channels: channels.into() })
    }
}

/// They outlive an activation at the same rate.
#[derive(Clone)]
pub(super) struct Recent {
    output: Arc<Ring>,
    input: Arc<Ring>,
}

impl Recent {
    pub fn at_rate(earlier: Option<Self>, rate: f64) -> Self {
        let fresh = || Self { output: Ring::new(OUTPUT_SECONDS, rate), input: Ring::new(INPUT_SECONDS, rate) };
        earlier.filter(|earlier| earlier.output.rate == rate).unwrap_or_else(fresh)
    }

    /// For the output and the input.
    pub fn writers(&self) -> [RingWriter; 2] {
        [&self.output, &self.input].map(|ring| RingWriter { ring: ring.clone(), sounded_until: None })
    }
}

/// For the audio thread.
pub(super) struct RingWriter {
    ring: Arc<Ring>,
    sounded_until: Option<u64>,
}

impl RingWriter {
    /// Takes a block that begins on this sample of the clock. Silent ones may be left out.
    pub fn write(&mut self, start: u64, [left, right]: [&[f32]; 2]) {
        if left.iter().chain(right).all(|&sample| sample == 0.0) {
            return;
        }
        let (frames, longest) = (left.len().min(right.len()), LONGEST_SILENCE * self.ring.rate.min(HIGHEST_RATE));
        let last = self.sounded_until.replace(start + frames as u64);
        self.ring.append(last.map_or(u64::MAX, |last| start.saturating_sub(last)).min(longest as u64) as usize, |_| {
            [0.0; 2]
        });
        self.ring.append(frames, |index| [left[index], right[index]].map(|x| if x.is_finite() { x } else { 0.0 }));
    }
}

#[doc(hidden)]
impl Handle {
    /// The last 30 s of output. None if nothing has sounded.
    pub fn recent_output(&self) -> Option<Sample> {
        let ring = self.shared.state().recent.as_ref()?.output.clone();
        let mut sample = ring.read()?;
        // It may begin and end in the middle of a sound.
        sample.fade([0.001, 0.005]);
        Some(sample)
    }

    /// It grows whenever the sidechain has sound, while the instrument is watched.
    pub fn input_heard(&self) -> u64 {
        self.shared.state().recent.as_ref().map_or(0, |recent| recent.input.written.load(Relaxed))
    }

    /// Every unit, from the most like the sidechain's latest sound to the least. None if no sound has stood out.
    pub fn most_like_input(&self, corpus: &Corpus) -> Option<Vec<UnitId>> {
        let ring = self.shared.state().recent.as_ref()?.input.clone();
        let mut sample = ring.read()?;
        // With digital silence before it, a sound has nothing to stand out from.
        if sample.seconds() < INPUT_SECONDS - 0.1 {
            let lead = sample.frame_at(0.2);
            sample.channels.iter_mut().for_each(|channel| _ = channel.splice(..0, vec![0.0; lead]));
        }
        let frames = Frames::of(&sample.into_audio());
        let example = Profile::of(&frames, latest_sound(&frames)?);
        Some(corpus.most_like_profile(&example, usize::MAX).into_iter().map(|(unit, _)| unit).collect())
    }
}

/// In seconds: the last stretch that stands out from the background, if its start is there.
fn latest_sound(frames: &Frames) -> Option<Range<f64>> {
    /// In dB: a sound is this far above the quietest moment, and within the second of these of the loudest.
    const ABOVE: f32 = 15.0;
    const RANGE: f32 = 35.0;
    /// In frames. The analysis hears less at both ends of a recording.
    const EDGE: usize = 3;
    let levels: Vec<f32> = (0..frames.len()).map(|frame| frames.loudness(frame)).collect();
    let inner = levels.get(EDGE..levels.len().checked_sub(EDGE)?)?;
    let [quietest, loudest] = [f32::min, f32::max].map(|pick| inner.iter().copied().reduce(pick));
    let threshold = (quietest? + ABOVE).max(loudest? - RANGE);
    let last = levels.iter().rposition(|&level| level > threshold)?;
    let before = levels[..last].iter().rposition(|&level| level <= threshold).filter(|&before| before >= EDGE)?;
    Some((before + 1) as f64 * Frames::HOP..(last + 1) as f64 * Frames::HOP)
}
