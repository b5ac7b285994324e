//! Holds a note for as long as it is wanted, by splicing back and back within its steadiest late stretch.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::heads::{Head, Splice};
use super::leveller::{KNOTS, Leveller};
use super::splice::{Match, Matcher, Search};
use super::tape::{FRAME, Place, Tape, place, steps};
use crate::chance::Chance;

/// A briefer unit holds too few periods to loop in tune, so it borrows from the recording around it.
const SHORTEST_UNIT: f64 = 0.02;
/// A tape with fewer frames has nothing to sustain.
const FEWEST_FRAMES: i64 = 32;
/// The loop keeps this far from the attack, and from the release or next note, or this share of a short unit.
const ATTACK: (f64, f64) = (0.12, 0.25);
const ENDING: (f64, f64) = (0.08, 0.12);
const LONGEST_LOOP: f64 = 0.8;
/// Room for a period of a low note and its crossfade.
const SHORTEST_LOOP: f64 = 0.06;
/// Longer crossfades would comb a note with vibrato.
const CROSSFADE: f64 = 0.04;
/// How much tape one search covers.
const SEARCH: f64 = 0.06;
/// Loops of several lengths take turns by chance, so that no rhythm emerges.
const LOOPS: usize = 4;

/// The unit's level is probed at up to this many places, no closer than `PROBE_GAP`, each over `PROBE` seconds.
const PROBES: usize = 48;
const PROBE_GAP: f64 = 0.01;
const PROBE: f64 = 0.025;

/// The loop's own level is measured in cells at least this long, if it has room for this many.
const CELL: f64 = 0.03;
const FEWEST_CELLS: i64 = 5;

/// What a loop is worth, in dB of unevenness: for being e times as long, and for lying a whole unit later.
const LENGTH_WORTH: f32 = 4.0;
const LATENESS_WORTH: f32 = 10.0;
/// What each dB below the unit's peak costs. Past `FADED` it costs a whole dB more: the note would seem to stop.
const DROP_COST: f32 = 0.15;
const FADED: f32 = 15.0;

pub(super) struct Sustain {
    unit: Range<i64>,
    /// In dB. They are measured while the attack plays, so that no one tick does all the work.
    levels: ArrayVec<f32, PROBES>,
    region: Option<Range<i64>>,
    /// The power in each cell of the region, measured as the head first passes it.
    cells: ArrayVec<f32, KNOTS>,
    loops: ArrayVec<Match, LOOPS>,
    chance: Chance,
}

impl Sustain {
    pub fn new(tape: &Tape, unit: &Range<i64>) -> Option<Self> {
        let shortest = tape.frames_in(SHORTEST_UNIT).max(FEWEST_FRAMES);
        let end = unit.end.max(unit.start + shortest).min(tape.frames());
        let unit = unit.start.min(end - shortest).max(0)..end;
        let chance = Chance::new(unit.end as u64);
        let sustain = Self {
            unit,
            levels: ArrayVec::new(),
            region: None,
            cells: ArrayVec::new(),
            loops: ArrayVec::new(),
            chance,
        };
        (sustain.length() >= FEWEST_FRAMES).then_some(sustain)
    }

    fn length(&self) -> i64 {
        self.unit.end - self.unit.start
    }

    /// The splice that is due at `now`, or else the number of samples before which none will be.
    pub fn next(&mut self, tape: &Tape, now: Place, step: Place, matcher: &mut Matcher) -> Result<Splice, u64> {
        let region = match self.region.clone() {
            Some(region) => region,
            None => self.scout(tape, now, matcher).map_err(|due| steps(due - now, step))?,
        };
        let crossfade = ((region.end - region.start) / 3).min(tape.frames_in(CROSSFADE));
        let turn = region.end - crossfade;
        self.survey(tape, &region, turn, now, matcher).map_err(|due| steps(due - now, step))?;
        if now < turn * FRAME {
            return Err(steps(turn * FRAME - now, step));
        }
        let found = self.pick_loop(tape, region.start..turn, crossfade, matcher);
        let length = place(-found.jump).max(FRAME);
        let leveller = Some(self.leveller(&region, turn, found));
        // At a great speed one sample may pass more than a whole loop.
        let to = Head { place: now - length * ((now - turn * FRAME) / length + 1), leveller };
        Ok(Splice { to, samples: (crossfade * FRAME / step).max(1) as u64, likeness: found.likeness })
    }

    /// Measures the cells that the head has reached, or all by the `turn`. Fails with the place of the next.
    fn survey(
        &mut self,
        tape: &Tape,
        region: &Range<i64>,
        turn: i64,
        now: Place,
        matcher: &mut Matcher,
    ) -> Result<(), Place> {
        let count = ((region.end - region.start) / tape.frames_in(CELL)).min(KNOTS as i64);
        if count < FEWEST_CELLS {
            return Ok(());
        }
        let size = (region.end - region.start) / count;
        for start in (self.cells.len() as i64..count).map(|cell| region.start + cell * size) {
            if now < start.min(turn) * FRAME {
                return Err(start.min(turn) * FRAME);
            }
            self.cells.push(matcher.power(tape, start, size));
        }
        Ok(())
    }

    /// Holds the level at the `turn`. A loop too short for cells has only the levels at its two ends to go by.
    fn leveller(&self, region: &Range<i64>, turn: i64, found: Match) -> Leveller {
        let Some(last) = self.cells.len().checked_sub(1) else {
            let back = (-found.jump).max(1.0);
            return Leveller::new(turn - back as i64, back as f32, [found.level, 1.0].into_iter(), turn);
        };
        // A cell is about one period of a low note, so it is smoothed with its neighbours.
        let smooth = self.cells.windows(3).map(|three| (three[0] + 2.0 * three[1] + three[2]).sqrt());
        let size = (region.end - region.start) / (last as i64 + 1);
        Leveller::new(region.start + size * 3 / 2, size as f32, smooth, turn)
    }

    /// A jump from the end of `span` back into it. Each is searched for once, and then remembered.
    fn pick_loop(&mut self, tape: &Tape, span: Range<i64>, crossfade: i64, matcher: &mut Matcher) -> Match {
        let room = span.end - crossfade - span.start;
        let width = room.min(tape.frames_in(SEARCH));
        let spread = (room - width) * 2 / 3;
        let count = (1 + 2 * spread / width.max(1)).min(LOOPS as i64);
        let known = self.loops.len() as i64;
        if known >= count {
            return self.loops[self.chance.below(self.loops.len())];
        }
        let first = span.start + spread * known / (count - 1).max(1);
        let search = Search { from: span.end, window: crossfade, among: first..=first + width, wanted: first };
        let found = matcher.find(tape, &search);
        self.loops.push(found);
        found
    }

    /// Takes the probes that are due. Returns the region to loop in, or else the place where the next probe is due.
    fn scout(&mut self, tape: &Tape, now: Place, matcher: &mut Matcher) -> Result<Range<i64>, Place> {
        let margin = |(seconds, share): (f64, f64)| tape.frames_in(seconds).min((share * self.length() as f64) as i64);
        let allowed = self.unit.start + margin(ATTACK)..self.unit.end - margin(ENDING);
        if allowed.end - allowed.start <= tape.frames_in(SHORTEST_LOOP) {
            return Ok(self.region.insert(allowed).clone());
        }
        let count = (self.length() / tape.frames_in(PROBE_GAP)).clamp(1, PROBES as i64);
        let window = tape.frames_in(PROBE);
        for probe in self.levels.len() as i64..count {
            let due = (self.unit.start + (allowed.start - self.unit.start) * probe / count) * FRAME;
            if now < due {
                return Err(due);
            }
            let middle = self.unit.start + self.length() * (2 * probe + 1) / (2 * count);
            let start = (middle - window / 2).min(self.unit.end - window).max(self.unit.start);
            self.levels.push(10.0 * matcher.power(tape, start, window).log10());
        }
        let region = self.steadiest(tape, allowed);
        Ok(self.region.insert(region).clone())
    }

    /// The part of `allowed` that is longest, most even, latest and not yet faded.
    fn steadiest(&self, tape: &Tape, allowed: Range<i64>) -> Range<i64> {
        let count = self.levels.len();
        let edge = |cell: usize| {
            (self.unit.start + self.length() * cell as i64 / count as i64).clamp(allowed.start, allowed.end)
        };
        let (shortest, longest) = (tape.frames_in(SHORTEST_LOOP), tape.frames_in(LONGEST_LOOP));
        let peak = self.levels.iter().copied().fold(f32::MIN, f32::max);
        let mut best = (f32::MIN, allowed.clone());
        for last in 0..count {
            let end = edge(last + 1);
            let drop = peak - self.levels[last];
            let lateness = (end - self.unit.start) as f32 / self.length() as f32;
            let worth = LATENESS_WORTH * lateness - DROP_COST * drop - (drop - FADED).max(0.0);
            let (mut low, mut high) = (f32::MAX, f32::MIN);
            for first in (0..=last).rev() {
                (low, high) = (low.min(self.levels[first]), high.max(self.levels[first]));
                let length = (end - edge(first)).min(longest);
                let worth = worth + LENGTH_WORTH * (length as f32).ln() - (high - low);
                if length >= shortest && worth > best.0 {
                    best = (worth, end - length..end);
                }
                if length == longest {
                    break;
                }
            }
        }
        best.1
    }
}
