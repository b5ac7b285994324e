//! Counts beats into bars of four or three, by where the kick, the snare and the crashes fall.

use super::accents::{HIGH, LOW, MIDDLE};
use super::pulse::Start;
use super::{Beat, ON_THE_BEAT, Recording};
use crate::statistics::mean_and_deviation;

/// What a beat's kick, snare and ringing cymbal say for its being at each place of a bar.
const FOUR: [[f32; 3]; 4] = [[0.7, -0.5, 0.5], [-0.5, 0.5, -0.1], [0.3, -0.5, -0.2], [-0.5, 0.5, -0.2]];
const THREE: [[f32; 3]; 3] = [[0.8, -0.4, 0.4], [-0.4, 0.2, -0.2], [-0.4, 0.2, -0.2]];
/// The evidence it takes to believe that a bar was cut short.
const ODD_BAR: f32 = 24.0;
/// The evidence per beat it takes to believe that music opens in mid-bar. A plain backbeat gives three times this.
const UPBEAT: f32 = 0.45;

/// Gives each beat its place and metre.
pub(super) fn count(beats: &mut [Beat], recording: &Recording, start: Start) {
    let upbeat = if start == Start::Opening { (UPBEAT * beats.len() as f32).min(ODD_BAR) } else { 0.0 };
    let cues = cues(beats, recording);
    let in_three = match start {
        Start::Downbeat if !beats.len().is_multiple_of(12) => beats.len().is_multiple_of(3),
        Start::Counted { metre: Some(metre), .. } => metre == 3,
        _ => repeats_in_three(&cues),
    };
    let template: &[[f32; 3]] = if in_three { &THREE } else { &FOUR };
    let places = match start {
        Start::Downbeat => (0..beats.len()).collect(),
        Start::Counted { downbeat, .. } => (template.len() - downbeat % template.len()..).take(beats.len()).collect(),
        Start::Opening | Start::Midway => likeliest_places(&cues, template, upbeat),
    };
    for (beat, place) in beats.iter_mut().zip(places) {
        (beat.place, beat.metre) = ((place % template.len()) as u8, template.len() as u8);
    }
}

/// Each beat's kick, snare and ring, in deviations from those of the other beats.
fn cues(beats: &[Beat], recording: &Recording) -> Vec<[f32; 3]> {
    let cue = |beat: &Beat| {
        let struck = recording.accents.total(recording.span(beat.time - ON_THE_BEAT..beat.time + ON_THE_BEAT));
        let ring = |from: f64| {
            let span = recording.span(from..from + beat.length - ON_THE_BEAT);
            recording.accents.loudness[HIGH][span].iter().copied().reduce(f32::min).unwrap_or(0.0)
        };
        [struck[LOW], struck[MIDDLE], ring(beat.time + 0.5 * ON_THE_BEAT) - ring(beat.time - beat.length)]
    };
    let mut cues: Vec<[f32; 3]> = beats.iter().map(cue).collect();
    // Differences that are small beside the hits themselves must not be blown up into evidence.
    let least = 0.01 * cues.iter().map(|cue| cue[0] + cue[1]).sum::<f32>() / cues.len() as f32 + 1e-9;
    for kind in 0..3 {
        let (mean, deviation) = mean_and_deviation(cues.iter().map(|cue| cue[kind]));
        cues.iter_mut().for_each(|cue| cue[kind] = ((cue[kind] - mean) / (deviation + least)).clamp(-3.0, 3.0));
    }
    cues
}

fn repeats_in_three(cues: &[[f32; 3]]) -> bool {
    /// Four is far more common.
    const MARGIN: f32 = 0.25;
    let likeness = |lag: usize| {
        let products = cues.iter().zip(cues.iter().skip(lag)).map(|(a, b)| 0.5 * (a[0] * b[0] + a[1] * b[1]));
        products.sum::<f32>() / cues.len() as f32
    };
    likeness(3) + likeness(6) > likeness(4) + likeness(8) + 2.0 * MARGIN
}

/// The Viterbi path through the places of the bar.
fn likeliest_places(cues: &[[f32; 3]], template: &[[f32; 3]], upbeat: f32) -> Vec<usize> {
    let metre = template.len();
    let best = |scores: &[f32]| (0..metre).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    let mut scores: Vec<f32> = (0..metre).map(|place| if place + 1 == metre { upbeat } else { 0.0 }).collect();
    let mut origins: Vec<[usize; 4]> = Vec::with_capacity(cues.len());
    for cue in cues {
        let (before, leader) = (scores.clone(), best(&scores));
        let mut origin = [0; 4];
        for place in 0..metre {
            let previous = (place + metre - 1) % metre;
            let jumps = place == 0 && before[leader] - ODD_BAR > before[previous];
            origin[place] = if jumps { leader } else { previous };
            let evidence: f32 = cue.iter().zip(template[place]).map(|(cue, weight)| cue * weight).sum();
            scores[place] = before[origin[place]] + evidence - if jumps { ODD_BAR } else { 0.0 };
        }
        origins.push(origin);
    }
    let trace = |place: &mut usize, origin: &[usize; 4]| Some(std::mem::replace(place, origin[*place]));
    let mut places: Vec<usize> = origins.iter().rev().scan(best(&scores), trace).collect();
    places.reverse();
    places
}
