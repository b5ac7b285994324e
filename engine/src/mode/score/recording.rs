//! An audio file as the target, unit by unit, as in Caterpillar (Schwarz et al., CataRT, 2.1).

use std::path::Path;

use super::Score;
use super::costs::TIMBRE;
use super::goal::{Goal, Kind, Level, Target, Timeline};
use crate::analysis::{Cutting, Descriptor, Edition, Frames, Segment, cut, describe};
use crate::decode::{Audio, Recording, read_audio};
use crate::mode::dynamics::LEVEL;

/// A longer unit of the target is divided, so that the corpus can follow how it changes.
const LONGEST_GOAL: f64 = 1.0;

pub(super) fn target(stored: &Score, notices: &mut Vec<String>) -> Target {
    let line = if stored.has_audio() {
        read_goals(&stored.audio, notices)
    } else {
        notices.push("No audio file is chosen as the target.".into());
        Vec::new()
    };
    Target::new(Kind::Audio, Timeline::Seconds, vec![line])
}

fn read_goals(path: &Path, notices: &mut Vec<String>) -> Vec<Goal> {
    let Recording { audio, info } = match read_audio(path) {
        Ok(recording) => recording,
        Err(error) => {
            notices.push(format!("The target could not be read: {error}."));
            return Vec::new();
        }
    };
    notices.extend(info.warning.map(|warning| format!("The target is damaged: {}: {warning}.", path.display())));
    let goals = goals(&audio);
    if goals.is_empty() {
        notices.push(format!("The target {} is silent.", path.display()));
    }
    goals
}

fn goals(audio: &Audio) -> Vec<Goal> {
    let (frames, rate) = (Frames::of(audio), f64::from(audio.rate()));
    let mut goals: Vec<Goal> = Vec::new();
    for unit in cut(audio, &frames, Segment::Note, &Cutting::default(), Edition::First) {
        let parts = (unit.len() as f64 / (LONGEST_GOAL * rate)).ceil() as usize;
        let edge = |part: usize| unit.start + unit.len() * part / parts;
        for span in (0..parts).map(|part| edge(part)..edge(part + 1)) {
            let values = describe(audio, &frames, span.clone());
            let (start, end) = (span.start as f64 / rate, span.end as f64 / rate);
            let pitch = Some(values[Descriptor::PITCH.index()]).filter(|pitch| pitch.is_finite());
            goals.push(Goal {
                joined: goals.last().is_some_and(|last| last.span.end == start),
                timbre: TIMBRE.iter().map(|(descriptor, _)| values[descriptor.index()]).collect(),
                ..Goal::new(start..end, end - start, pitch, Level::Exact(values[LEVEL.index()]))
            });
        }
    }
    goals
}
