//! What a bar sounds like, whatever level it was recorded at.

use std::ops::Range;

use super::accents::{HIGH, LOW, MIDDLE, perceived};
use super::{Beat, ON_THE_BEAT, Recording};
use crate::statistics::nth_smallest;

/// A bar this many dB below the strong hits of its passage is silence.
const SILENT: f32 = 45.0;
/// How many times busier than usual a fill is, and one in a fourth bar, where fills are expected.
const FILL: f32 = 1.4;
const FILL_AT_PHRASE_END: f32 = 1.13;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bar {
    /// Perceived energy: its mean loudness beside that of the passage's strong hits. About 0.1 to 1.
    pub intensity: f32,
    /// Strokes in a second.
    pub density: f32,
    /// From 0 to 1: how much of what is struck is kick and toms rather than cymbals.
    pub drums: f32,
    /// From 0 to 1: the high band's share of what is struck. The paper's formula (9) is a low-pass ratio, against its
    /// own text.
    pub cymbals: f32,
    /// Whether its second half is busier on snare and toms than those of the bars around it.
    pub is_fill: bool,
}

impl Bar {
    pub(super) fn is_heard(&self) -> bool {
        self.intensity > 0.0
    }

    fn of(recording: &Recording, seconds: Range<f64>, level: f32) -> Self {
        let span = recording.span(seconds.clone());
        if recording.loudest(span.clone()) < level - SILENT {
            return Self::default();
        }
        let loudness: f32 = recording.accents.loudness.iter().flat_map(|band| &band[span.clone()]).sum();
        let struck = recording.accents.total(span.clone());
        let share = |part: f32, whole: f32| part / whole.max(f32::MIN_POSITIVE);
        Self {
            intensity: loudness / span.len().max(1) as f32 / perceived(level),
            density: recording.attacks_in(seconds.clone()).len() as f32 / (seconds.end - seconds.start) as f32,
            drums: share(struck[LOW], struck[LOW] + struck[HIGH]),
            cymbals: share(struck[HIGH], struck.iter().sum()),
            is_fill: false,
        }
    }
}

/// Gives the beats of a passage their level and their bars' descriptors.
pub(super) fn describe(beats: &mut [Beat], recording: &Recording) {
    let (Some(first), Some(last)) = (beats.first(), beats.last()) else { return };
    let whole = first.time - ON_THE_BEAT..(last.time + last.length - ON_THE_BEAT).min(recording.seconds);
    let mut bars: Vec<&mut [Beat]> = beats.chunk_by_mut(|before, beat| beat.place > before.place).collect();
    // A bar that is cut short is judged with its neighbour's beats, or a lone crash would be a wild bar.
    let seconds = |bar: &[Beat]| {
        let length = f64::from(bar[0].metre) * bar.iter().map(|beat| beat.length).sum::<f64>() / bar.len() as f64;
        let start = (bar[0].time - ON_THE_BEAT).min(whole.end - length).max(whole.start);
        start..(start + length).min(whole.end)
    };
    let spans: Vec<Range<f64>> = bars.iter().map(|bar| seconds(bar)).collect();
    let peaks = spans.iter().map(|bar| recording.loudest(recording.span(bar.clone())));
    let level = quantile(peaks.collect(), 0.75).max(recording.loudest(recording.span(whole.clone())) - 12.0);
    let endings: Vec<f32> = spans.iter().map(|bar| busyness(recording, bar.start.midpoint(bar.end)..bar.end)).collect();
    for (index, (beats, span)) in bars.iter_mut().zip(spans).enumerate() {
        let usual = quantile(endings[index.saturating_sub(4)..endings.len().min(index + 5)].to_vec(), 0.5);
        let is_fill = endings[index] > usual * if index % 4 == 3 { FILL_AT_PHRASE_END } else { FILL };
        let bar = Bar { is_fill, ..Bar::of(recording, span, level) };
        beats.iter_mut().for_each(|beat| (beat.bar, beat.level) = (bar, level));
    }
}

fn busyness(recording: &Recording, seconds: Range<f64>) -> f32 {
    let struck = recording.accents.total(recording.span(seconds));
    struck[MIDDLE] + 0.5 * struck[LOW]
}

fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let rank = (share * (values.len() - 1) as f32) as usize;
    nth_smallest(&mut values, rank)
}
