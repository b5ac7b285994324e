//! The measures that the learned models are fitted to. The program in `fit/` reads them through these.

use std::ops::Range;

use super::{Frames, cut, describe, kind, rhythm};
use crate::decode::Audio;

/// A mono recording, analysed.
pub struct Measures {
    audio: Audio,
    frames: Frames,
}

impl Measures {
    pub fn of(rate: u32, samples: Vec<f32>) -> Self {
        let audio = Audio::mono(rate, samples);
        Self { frames: Frames::of(&audio), audio }
    }

    /// What the model of kinds is told about a unit.
    pub fn kind(&self, milliseconds: Range<usize>) -> Vec<f32> {
        kind::features(&self.frames, describe::inner_frames(&self.frames, &milliseconds), milliseconds.start).to_vec()
    }

    /// For each candidate onset, its frame and then what the model is told about it.
    pub fn onsets(&self) -> Vec<Vec<f32>> {
        let candidates = cut::candidates(&self.frames);
        candidates
            .all()
            .map(|frame| std::iter::once(frame as f32).chain(candidates.features(frame)).collect())
            .collect()
    }

    /// For each window that is not silent, the measures that tell whether drums play alone.
    pub fn drums(&self) -> Vec<Vec<f32>> {
        rhythm::drum_measures(&self.audio, &self.frames).into_iter().map(Vec::from).collect()
    }

    /// For each way to count a loop, its period, downbeat and metre, and then the measures that it is judged by.
    pub fn grids(&self) -> Vec<Vec<f32>> {
        rhythm::grid_measures(&self.audio, &self.frames)
    }
}
