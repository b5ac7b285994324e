//! Places the beats of a freely played passage by dynamic programming (Ellis, Beat Tracking by Dynamic Programming).

use std::ops::Range;

use super::pulse::{PERIODS, Pulse, Start};
use super::tempogram::{Run, runs};
use super::{ON_THE_BEAT, Recording, pattern};
use crate::analysis::Frames;
use crate::statistics::mean_and_deviation;

/// What each band's accent adds to a beat.
const BAND_WEIGHTS: [f32; 3] = [1.0, 1.0, 0.7];
/// The cost of a beat that is out of step, per squared logarithm of its length, in deviations of the accents.
const TIGHTNESS: f32 = 1500.0;
/// Drummers mostly begin on a beat. This much per beat, for so many beats, settles a tie with the off-beats.
const OPENING: f32 = 0.35;
const OPENING_BEATS: f32 = 64.0;
/// Beats go on until the sound has fallen this many dB.
const AUDIBLE_RANGE: f32 = 50.0;
/// The music has begun once it is within this many dB of its loudest.
const SOUNDING: f32 = 30.0;
/// Beats that repeat as well as those found do: their halves and doubles, and dotted ones or those that they dot.
const LEVELS: [f64; 4] = [2.0, 0.5, 1.5, 2.0 / 3.0];
/// The log odds by which the pattern must speak for another level. Its weights are those of drums alone.
const DOUBT_IN_DRUMS: f32 = 1.0;
const DOUBT_ELSEWHERE: f32 = 2.0;
/// A jump in tempo lies within so many frames of where the tempogram has it.
const OVERLAP: usize = 400;

/// Seconds from beat to beat, as they are told.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Exactly(f64),
    /// Only if that is a level of the beat that is heard.
    IfHeard(f64),
}

/// One pulse for each tempo in these frames.
pub(super) fn track(recording: &Recording, span: Range<usize>, wanted: Option<Wanted>, is_drums: bool) -> Vec<Pulse> {
    let Some(passage) = Passage::new(recording, span) else { return Vec::new() };
    let mut runs = runs(recording, passage.span.clone());
    let is_told = wanted.is_some_and(|wanted| impose(wanted, &mut runs, passage.span.clone()));
    let (mut pulses, doubt) = (Vec::<Pulse>::new(), if is_drums { DOUBT_IN_DRUMS } else { DOUBT_ELSEWHERE });
    for run in runs {
        let span = run.frames.start.saturating_sub(OVERLAP).max(passage.span.start)
            ..passage.span.end.min(run.frames.end + OVERLAP);
        let at = |level: f64| passage.pulse(span.clone(), |frame| level * run.period_at(frame));
        let seconds = run.frames.start as f64 * Frames::HOP - ON_THE_BEAT..run.frames.end as f64 * Frames::HOP;
        let judged = |(level, doubt): (f64, f32)| {
            let pulse = at(level)?;
            let own: Vec<f64> = pulse.times.iter().copied().filter(|time| seconds.contains(time)).collect();
            Some((pattern::judge(recording, &own).score - doubt, pulse))
        };
        let others = LEVELS.into_iter().filter(|level| !is_told && PERIODS.contains(&(level * run.mean_period())));
        let levels = others.map(|level| (level, doubt)).chain([(1.0, 0.0)]);
        if let Some((_, mut pulse)) = levels.filter_map(judged).max_by(|a, b| a.0.total_cmp(&b.0)) {
            pulses.last_mut().into_iter().for_each(|before| passage.join(before, &mut pulse));
            pulses.push(pulse);
        }
    }
    pulses.retain(|pulse| pulse.times.len() > 1);
    pulses
}

/// Brings the runs to a tempo that is told, and keeps their changes if it is a level of the longest. False if it is
/// not to be believed.
fn impose(wanted: Wanted, runs: &mut Vec<Run>, frames: Range<usize>) -> bool {
    const TOLERANCE: f64 = 0.04;
    let (Wanted::Exactly(period) | Wanted::IfHeard(period)) = wanted;
    let heard = runs.iter().max_by_key(|run| run.frames.len()).map_or(period, Run::mean_period);
    let mut levels = LEVELS.into_iter().chain([1.0, 4.0, 0.25]);
    match (levels.find(|level| (level * heard / period - 1.0).abs() < TOLERANCE), wanted) {
        (Some(level), _) => runs.iter_mut().for_each(|run| *run = run.scaled(level)),
        (None, Wanted::Exactly(_)) => *runs = vec![Run { frames, periods: vec![period] }],
        (None, Wanted::IfHeard(_)) => return false,
    }
    true
}

/// The part of some frames that sounds.
pub(super) struct Passage<'a> {
    recording: &'a Recording<'a>,
    pub span: Range<usize>,
    strength: Vec<f32>,
    /// How many frames into it the music begins, if nothing comes before.
    opening: Option<usize>,
}

impl<'a> Passage<'a> {
    pub fn new(recording: &'a Recording, span: Range<usize>) -> Option<Self> {
        let loudest = recording.loudest(span.clone());
        let is_within = |range: f32| move |frame: &usize| recording.frames.loudness(*frame) > loudest - range;
        let span = span.clone().find(is_within(AUDIBLE_RANGE))?..span.clone().rfind(is_within(AUDIBLE_RANGE))? + 1;
        let opening = span.clone().position(|frame| is_within(SOUNDING)(&frame))?;
        let opening = (recording.loudest(0..span.start) < loudest - SOUNDING).then_some(opening);
        Some(Self { recording, strength: strength(recording, span.clone()), span, opening })
    }

    /// The beats in some of its frames, given the seconds from beat to beat at each.
    pub fn pulse(&self, span: Range<usize>, period_at: impl Fn(usize) -> f64) -> Option<Pulse> {
        let mut strength = self.strength[span.start - self.span.start..span.end - self.span.start].to_vec();
        let opening = self.opening.filter(|_| span.start == self.span.start);
        if let Some(opening) = opening {
            let beats = (span.len() as f32 * Frames::HOP as f32 / period_at(span.start) as f32).min(OPENING_BEATS);
            strength.iter_mut().skip(opening).take(4).for_each(|strength| *strength += OPENING * beats);
        }
        let path = best_path(&strength, |frame| (period_at(span.start + frame) / Frames::HOP) as f32);
        let times = path.into_iter().map(|frame| self.recording.snap((span.start + frame) as f64 * Frames::HOP));
        let times: Vec<f64> = times.filter(|time| time + 2.0 * ON_THE_BEAT < self.recording.seconds).collect();
        let start = if opening.is_some() { Start::Opening } else { Start::Midway };
        (times.len() > 1).then(|| Pulse { times, period: period_at(span.end - 1), start, is_loop: false })
    }

    /// Of two pulses that overlap, keeps the first up to the beat from which the second fits better.
    fn join(&self, before: &mut Pulse, after: &mut Pulse) {
        let strength = |time: &f64| {
            let frame = ((time / Frames::HOP).round() as usize).saturating_sub(self.span.start + 2);
            self.strength.iter().skip(frame).take(5).copied().fold(0.0, f32::max)
        };
        // A beat counts against its pulse unless it is half as strong as the others, or the faster would always win.
        let gains = |pulse: &Pulse| {
            let usual = pulse.times.iter().map(strength).sum::<f32>() / pulse.times.len() as f32;
            pulse.times.iter().map(|time| strength(time) - 0.5 * usual).collect::<Vec<f32>>()
        };
        let (gains_before, gains_after) = (gains(before), gains(after));
        let kept = |first: usize| before.times.partition_point(|&time| time < after.times[first] - 0.5 * before.period);
        let score = |&first: &usize| {
            let last = kept(first).checked_sub(1).map(|last| after.times[first] - before.times[last]);
            let stumble = last.map_or(0.0, |length| TIGHTNESS * ((length / before.period) as f32).ln().powi(2));
            gains_before[..kept(first)].iter().chain(&gains_after[first..]).sum::<f32>() - stumble
        };
        let end = before.times[before.times.len() - 1] + 2.0 * before.period;
        let overlap = 0..after.times.partition_point(|&time| time < end).min(after.times.len() - 1);
        let Some(first) = overlap.max_by(|a, b| score(a).total_cmp(&score(b))) else { return };
        let count = kept(first);
        before.times.truncate(count);
        after.times.drain(..first);
        // Tempos mostly change on a bar line.
        after.start = Start::Opening;
    }
}

/// How much each frame sounds like a beat, in deviations.
fn strength(recording: &Recording, span: Range<usize>) -> Vec<f32> {
    let bands = recording.accents.balanced(span.clone());
    let weighted =
        |frame: usize| bands.iter().zip(BAND_WEIGHTS).map(|(band, weight)| weight * band[frame]).sum::<f32>();
    let strength: Vec<f32> = (0..span.len()).map(weighted).collect();
    let (_, deviation) = mean_and_deviation(strength.iter().copied());
    strength.into_iter().map(|value| value / deviation.max(1e-6)).collect()
}

/// The frames that are strongest while each follows the last by about its period.
fn best_path(strength: &[f32], period_at: impl Fn(usize) -> f32) -> Vec<usize> {
    let mut scores: Vec<(f64, Option<usize>)> = Vec::with_capacity(strength.len());
    let (mut period, mut steps) = (0.0, Vec::new());
    for (frame, &strength) in strength.iter().enumerate() {
        if period != period_at(frame) {
            period = period_at(frame);
            let step = |length: usize| (length, f64::from(TIGHTNESS * (length as f32 / period).ln().powi(2)));
            steps = ((0.8 * period) as usize..=(1.25 * period) as usize).map(step).collect();
        }
        let from = |&(length, cost): &(usize, f64)| match frame.checked_sub(length) {
            Some(earlier) => (scores[earlier].0 - cost, Some(earlier)),
            None => (-cost, None),
        };
        let (score, earlier) = steps.iter().map(from).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None));
        scores.push((score + f64::from(strength), earlier));
    }
    let ending = strength.len().saturating_sub(period as usize)..strength.len();
    let last = ending.max_by(|&a, &b| scores[a].0.total_cmp(&scores[b].0));
    let mut path: Vec<usize> = std::iter::successors(last, |&frame| scores[frame].1).collect();
    path.reverse();
    path
}
