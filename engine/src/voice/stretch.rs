//! Fits a unit to a length at its own pitch, by waveform-similarity overlap-add (WSOLA).
//!
//! The attack and the very end play as recorded. Between them the head runs freely until it has strayed from where an
//! even stretch would put it, and then splices to the best match near there.

use std::ops::Range;

use super::TICK;
use super::heads::{Head, Run, Splice};
use super::splice::{Matcher, Search};
use super::tape::{FRAME, Place, Tape, frames, place, steps};

/// Seconds left alone at each end, or this share of a short note.
const ATTACK: (f64, f64) = (0.06, 0.3);
const ENDING: (f64, f64) = (0.045, 0.15);
/// How far the head may end up past the unit, where the next attack could be.
const OVERRUN: f64 = 0.002;
const CROSSFADE: f64 = 0.02;
/// How far the head may stray, and a search reach, either way. Twice this is a period of the lowest string of a bass.
const REACH: f64 = 0.0125;
/// Bounds how often a voice searches, however fast it runs.
const FEWEST_SAMPLES: u64 = 2 * TICK as u64;
/// Frames: longer than any performance, yet safe to add to any place.
const LONGEST: f64 = 1e15;

pub(super) struct Stretch {
    unit: Range<i64>,
    /// Output samples in all.
    samples: u64,
    attack: i64,
    ending: i64,
    crossfade: i64,
}

impl Stretch {
    pub fn new(tape: &Tape, unit: Range<i64>, samples: u64, step: Place) -> Self {
        let length = unit.end - unit.start;
        let shorter = (length as f64).min(samples as f64 * frames(step));
        let margin = |(seconds, share): (f64, f64)| tape.frames_in(seconds).min((share * shorter) as i64);
        let (attack, ending) = (margin(ATTACK), margin(ENDING));
        let crossfade = tape.frames_in(CROSSFADE).min((shorter as i64 - attack - ending) / 3).max(1);
        Self { unit, samples, attack, ending, crossfade }
    }

    /// Where an even stretch is after `played` of `total` frames.
    fn ideal(&self, played: f64, total: f64) -> f64 {
        let kept = (self.attack + self.ending) as f64;
        let middle = (total - kept).max(1.0);
        let progress = ((played - self.attack as f64) / middle).clamp(0.0, 1.0);
        self.unit.start as f64 + played + progress * ((self.unit.end - self.unit.start) as f64 - total)
    }

    /// The splice that is due at `now`, or else the number of samples to wait. `run` starts at the grain's age.
    pub fn next(&self, tape: &Tape, now: Place, run: Run, matcher: &mut Matcher) -> Result<Splice, u64> {
        let speed = frames(run.step);
        let (played, total) = (run.start as f64 * speed, (self.samples as f64 * speed).min(LONGEST));
        let (first, last) = (self.unit.start + self.attack, self.unit.end - self.ending - self.crossfade);
        let here = now / FRAME;
        if total - played < self.crossfade as f64 || last <= first {
            return Err(u64::MAX);
        }
        if here < first {
            return Err(steps(first * FRAME - now, run.step));
        }
        // Aiming at the end of the crossfade keeps the head as often early as late.
        let wanted = self.ideal(played + self.crossfade as f64, total) as i64 - self.crossfade;
        let reach = tape.frames_in(REACH);
        let overrun = (total - played) as i64 - (self.unit.end - here);
        let must_turn = here >= last && overrun > tape.frames_in(OVERRUN).min(self.ending / 4);
        if !must_turn && ((here - wanted).abs() <= reach || here >= last) {
            return Err(if here < last { steps(last * FRAME - now, run.step).min(TICK as u64) } else { TICK as u64 });
        }
        let latest = if must_turn { here - overrun.min(self.crossfade) } else { last };
        let to = (wanted + reach).max(first + 2 * reach).min(latest).min(last).max(first);
        // A little more than the crossfade is compared, to take in a whole period of a low note.
        let search =
            Search { from: here, window: self.crossfade * 3 / 2, among: (to - 2 * reach).max(first)..=to, wanted };
        let found = matcher.find(tape, &search);
        let samples = (self.crossfade * FRAME / run.step) as u64;
        if found.jump.abs() < 1.0 && !must_turn {
            return Err(steps((last - here).min(self.crossfade / 2) * FRAME, run.step));
        }
        let to = Head { place: now + place(found.jump), leveller: None };
        Ok(Splice { to, samples: samples.max(FEWEST_SAMPLES), likeness: found.likeness })
    }
}
