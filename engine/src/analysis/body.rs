//! A unit's body: the stretch of it that a held key can dwell in, its pitch there, and whether the unit dies away.

use std::ops::Range;

use super::unit_pitch::is_drum;
use super::{Description, Descriptor, Frames};

/// Frames more than this many dB below the unit's peak are no part of a body.
const FAINT_DB: f32 = 25.0;
/// A body ends where it stays this many dB below its own mean level.
const EDGE_DB: f32 = 10.0;
/// A frame goes on with a voiced run if it is this periodic, and within this many semitones of the one before.
const PERIODIC: f32 = 0.65;
const MAX_STEP: f32 = 1.5;
/// A run outlasts so many frames that do not, and keeps within so many semitones of where it began.
const MAX_GAP: usize = 2;
const MAX_GLIDE: f32 = 5.0;
/// In a unit that has no pitch as a whole, a run is a body if it has so many frames, is this periodic, and comes
/// within so many dB of the peak.
const MIN_RUN: usize = 8;
const MIN_CLARITY: f32 = 0.8;
const PROMINENT_DB: f32 = 12.0;

/// A struck sound peaks within so many frames of its start.
const MAX_RISE: usize = 12;
/// Its fall is measured over so many dB, of which it must make the second, and that share by half way.
const FALL_DB: [f32; 2] = [30.0, 5.0];
const FALL_BY_HALF_WAY: f32 = 0.33;
/// In dB per second. The lowest string of a piano is about this slow.
const MIN_DECAY: f32 = 1.0;

/// A stretch in which the pitch moves without a jump.
#[derive(Clone, Default)]
struct Run {
    frames: Range<usize>,
    /// With the pitch finder's slips of an octave taken out.
    first: f32,
    last: f32,
    /// Sums over its frames, each weighted by its amplitude.
    weight: f32,
    pitch: f32,
    periodicity: f32,
}

/// The interval less any whole octaves.
pub(crate) fn fold(semitones: f32) -> f32 {
    semitones - 12.0 * (semitones / 12.0).round()
}

/// `start` is the unit's, in seconds, and `values` has its pitch. It does not allocate.
pub(super) fn describe(frames: &Frames, inner: Range<usize>, start: f64, loudest: f32, values: &mut Description) {
    let own = Some(values[Descriptor::PITCH.index()]).filter(|pitch| pitch.is_finite());
    let is_body = |run: &Run| {
        let pitch = run.pitch / run.weight;
        own.is_some()
            || run.frames.len() >= MIN_RUN
                && run.periodicity > MIN_CLARITY * run.weight
                && run.frames.clone().any(|frame| frames.loudness(frame) > loudest - PROMINENT_DB)
                && !is_drum(frames, inner.clone(), pitch, loudest)
    };
    let run = best_run(frames, inner.clone(), loudest).filter(is_body);
    let body = trim(frames, run.as_ref().map_or(inner.clone(), |run| run.frames.clone()));
    let pitch = run.as_ref().map(|run| run.pitch / run.weight).map(|found| match own {
        Some(own) if fold(found - own).abs() < 1.0 => own,
        Some(own) => own + fold(found - own),
        None => found,
    });
    values[Descriptor::BODY_START.index()] = (body.start as f64 * Frames::HOP - start).max(0.0) as f32;
    values[Descriptor::BODY_LENGTH.index()] = body.len() as f32 / Frames::RATE;
    values[Descriptor::BODY_PITCH.index()] = pitch.or(own).unwrap_or(f32::NAN);
    values[Descriptor::CLARITY.index()] = run.map_or(0.0, |run| (run.periodicity / run.weight).min(1.0));
    values[Descriptor::DECAY.index()] = decay(frames, inner, loudest).unwrap_or(0.0);
    values[Descriptor::PLAYABILITY.index()] = playability(values);
}

/// Any pitch is better than none; then clarity counts most, and length.
fn playability(values: &Description) -> f32 {
    const SECONDS: [f32; 2] = [0.05, 0.6];
    const CLARITY: [f32; 2] = [0.7, 0.97];
    let share = |value: f32, [from, to]: [f32; 2]| ((value - from) / (to - from)).clamp(0.0, 1.0);
    let length = share(values[Descriptor::BODY_LENGTH.index()].ln(), SECONDS.map(f32::ln));
    if values[Descriptor::BODY_PITCH.index()].is_nan() {
        0.15 * length
    } else {
        0.15 + 0.85 * share(values[Descriptor::CLARITY.index()], CLARITY) * length
    }
}

/// The run with the most sound in it.
fn best_run(frames: &Frames, inner: Range<usize>, loudest: f32) -> Option<Run> {
    let (mut best, mut run) = (Run::default(), Run::default());
    for frame in inner {
        let (pitch, periodicity) =
            (frames.value(frame, Descriptor::PITCH), frames.value(frame, Descriptor::PERIODICITY));
        if periodicity < PERIODIC || frames.loudness(frame) < loudest - FAINT_DB {
            continue;
        }
        let step = fold(pitch - run.last);
        if run.weight == 0.0 || frame > run.frames.end + MAX_GAP || (run.last - run.first).abs() > MAX_GLIDE {
            run = Run { frames: frame..frame, first: pitch, last: pitch, ..Run::default() };
        } else if step.abs() > MAX_STEP {
            continue;
        } else {
            run.last += step;
        }
        let weight = frames.amplitude(frame);
        run.frames.end = frame + 1;
        run.weight += weight;
        run.pitch += weight * run.last;
        run.periodicity += weight * periodicity;
        if run.weight > best.weight {
            best = run.clone();
        }
    }
    (best.weight > 0.0).then_some(best)
}

/// Leaves out the faint ends, which are the rise and the release.
fn trim(frames: &Frames, span: Range<usize>) -> Range<usize> {
    let weighted = span.clone().map(|frame| (frames.amplitude(frame), frames.loudness(frame)));
    let (sum, total) = weighted.fold((0.0, 0.0), |(sum, total), (weight, db)| (sum + weight * db, total + weight));
    let is_loud = |frame: &usize| frames.loudness(*frame) > sum / total - EDGE_DB;
    span.clone().find(is_loud).unwrap_or(span.start)..span.clone().rfind(is_loud).map_or(span.end, |last| last + 1)
}

/// How many dB a second the unit loses late in its fall, if it is struck or plucked.
fn decay(frames: &Frames, inner: Range<usize>, loudest: f32) -> Option<f32> {
    let within = |db: f32| inner.clone().filter(move |&frame| frames.loudness(frame) > loudest - db);
    let (start, peak, last) = (within(20.0).next()?, within(3.0).next()?, within(FALL_DB[0]).next_back()?);
    let length = last + 1 - peak;
    // The mean over a fifth of the fall evens out the beating of strings.
    let fallen = |fifth: usize| {
        let first = peak + length * fifth / 5;
        let part = first..(peak + length * (fifth + 1) / 5).max(first + 1);
        loudest - part.clone().map(|frame| frames.loudness(frame)).sum::<f32>() / part.len() as f32
    };
    let [early, middle, late] = [0, 2, 4].map(fallen);
    let rate = (late - middle).max(0.25 * (late - early)) * Frames::RATE / (0.4 * length as f32);
    let falls = late > FALL_DB[1] && middle > FALL_BY_HALF_WAY * late && middle > early + 0.15 * late && late > middle;
    (peak <= start + MAX_RISE && falls && rate > MIN_DECAY).then_some(rate)
}

/// One recording is struck or it is not: a few syllables that fall away must not make a voice a plucked instrument.
pub(crate) fn agree_on_decay(units: &mut [Description]) {
    let weight = |unit: &Description| unit[Descriptor::ENERGY.index()].sqrt() * unit[Descriptor::DURATION.index()];
    let struck = || units.iter().filter(|unit| unit[Descriptor::DECAY.index()] > 0.0);
    let is_struck = struck().map(weight).sum::<f32>() > 0.6 * units.iter().map(weight).sum::<f32>();
    let usual = crate::statistics::median(struck().map(|unit| unit[Descriptor::DECAY.index()])).filter(|_| is_struck);
    for unit in units {
        let own = &mut unit[Descriptor::DECAY.index()];
        *own = usual.map_or(0.0, |usual| if *own > 0.0 { *own } else { usual });
    }
}
