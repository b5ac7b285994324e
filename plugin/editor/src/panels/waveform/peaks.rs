//! A recording's outline, at any zoom.

use std::ops::Range;
use std::sync::Arc;

use bowerbird_engine::decode::Audio;

use crate::session::{Crew, Task};

/// Frames to one entry of the summary.
const BLOCK: usize = 256;
/// A longer recording is summed up in the background.
const MOST_AT_ONCE: usize = 1 << 20;

/// The lowest and the highest sample.
pub type Extent = [f32; 2];

pub struct Peaks {
    pub audio: Arc<Audio>,
    summary: Vec<Extent>,
    awaited: Option<Task<Vec<Extent>>>,
    /// The largest sample, to which the picture is scaled.
    peak: f32,
}

impl Peaks {
    pub fn new(audio: &Arc<Audio>, crew: &Crew) -> Self {
        let (mut peaks, audio) =
            (Self { audio: audio.clone(), summary: Vec::new(), awaited: None, peak: 1.0 }, audio.clone());
        if audio.frames() <= MOST_AT_ONCE {
            peaks.take_in(summarise(&audio));
        } else {
            peaks.awaited = Some(crew.spawn(move || summarise(&audio)));
        }
        peaks
    }

    fn take_in(&mut self, summary: Vec<Extent>) {
        let [low, high] = joined(summary.iter().copied());
        (self.summary, self.awaited, self.peak) = (summary, None, high.max(-low).max(1e-4));
    }

    /// The extent, within -1 to 1, in each of so many equal parts of a stretch.
    pub fn columns(&mut self, frames: Range<f64>, count: usize) -> Vec<Extent> {
        if let Some(summary) = self.awaited.as_ref().and_then(Task::poll) {
            self.take_in(summary.unwrap_or_default());
        }
        let step = (frames.end - frames.start) / count as f64;
        let edge = |column: usize| (frames.start + step * column as f64) as usize;
        let column = |column: usize| {
            // One frame more, so that neighbours join up however close the zoom.
            let (from, to) = (edge(column), edge(column + 1) + 1);
            if step < BLOCK as f64 {
                return extent(&self.audio, from..to + 1);
            }
            joined(self.summary.iter().take(to.div_ceil(BLOCK)).skip(from / BLOCK).copied())
        };
        (0..count).map(column).map(|extent| extent.map(|sample| (sample / self.peak).clamp(-1.0, 1.0))).collect()
    }
}

fn summarise(audio: &Audio) -> Vec<Extent> {
    (0..audio.frames()).step_by(BLOCK).map(|start| extent(audio, start..start + BLOCK)).collect()
}

/// Of little more than a block.
fn extent(audio: &Audio, frames: Range<usize>) -> Extent {
    let mut buffer = [0.0; BLOCK + 3];
    let samples = &mut buffer[..frames.len().min(BLOCK + 3)];
    joined((0..audio.channels()).map(|channel| {
        audio.read(channel, frames.start as i64, samples);
        joined(samples.iter().map(|&sample| [sample; 2]))
    }))
}

fn joined(extents: impl Iterator<Item = Extent>) -> Extent {
    extents.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
}
