//! The musician's corrections to where a recording is cut.

use serde::{Deserialize, Serialize};

use crate::corpus::loader::Cut;

/// How far, in seconds, a boundary may lie from an edit and still be the one meant. Another way of cutting finds the
/// same attack a few milliseconds off.
const REACH: f64 = 0.012;
/// No edit makes a unit shorter than this many seconds.
const SHORTEST: f64 = 0.002;

/// A change to one boundary of a unit, in frames of the file's own rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MarkerEdit {
    /// Splits the unit there. In a gap, starts a unit that reaches to the next.
    Add(usize),
    /// Joins the units on either side. At the start of a unit with a gap before it, removes that unit; at the end of
    /// one with a gap after it, takes in the gap.
    Delete(usize),
    /// From and to. It stops short of the neighbouring boundaries.
    Move(usize, usize),
}

impl MarkerEdit {
    /// Records an edit. One that carries on from the last replaces it, so a drag is stored once.
    pub(super) fn append_to(self, edits: &mut Vec<Self>) {
        let merged = match (edits.last(), self) {
            (Some(&Self::Add(at)), Self::Move(from, to)) if at == from => Some(Self::Add(to)),
            (Some(&Self::Add(at)), Self::Delete(gone)) if at == gone => None,
            (Some(&Self::Move(first, at)), Self::Move(from, to)) if at == from => {
                (first != to).then_some(Self::Move(first, to))
            }
            _ => return edits.push(self),
        };
        edits.pop();
        edits.extend(merged);
    }

    /// Changes the cuts of a recording with so many frames at this rate. They are in order, and stay so.
    pub(in crate::corpus) fn apply(self, cuts: &mut Vec<Cut>, length: usize, rate: u32) {
        let [reach, shortest] = [REACH, SHORTEST].map(|seconds| (seconds * f64::from(rate)) as usize);
        let mut cuts = Cuts { cuts, length, reach, shortest };
        match self {
            Self::Add(at) => cuts.add(at),
            Self::Delete(at) => cuts.delete(at),
            Self::Move(from, to) => cuts.shift(from, to),
        }
    }
}

struct Cuts<'a> {
    cuts: &'a mut Vec<Cut>,
    length: usize,
    reach: usize,
    shortest: usize,
}

impl Cuts<'_> {
    /// The units that end and that start at the boundary nearest to `at`, if one is within reach.
    fn boundary(&self, at: usize) -> (Option<usize>, Option<usize>) {
        let all = self.cuts.iter().flat_map(|cut| [cut.frames.start, cut.frames.end]);
        let nearest = all.min_by_key(|frame| frame.abs_diff(at)).filter(|frame| frame.abs_diff(at) <= self.reach);
        let ending = self.cuts.iter().position(|cut| Some(cut.frames.end) == nearest);
        (ending, self.cuts.iter().position(|cut| Some(cut.frames.start) == nearest))
    }

    fn start_of(&self, index: usize) -> usize {
        self.cuts.get(index).map_or(self.length, |cut| cut.frames.start)
    }

    fn add(&mut self, at: usize) {
        let next = self.cuts.partition_point(|cut| cut.frames.start <= at);
        let room = self.start_of(next).saturating_sub(at);
        match self.cuts[..next].last_mut().filter(|cut| at < cut.frames.end) {
            _ if room < self.shortest => {}
            Some(cut) if (at - cut.frames.start).min(cut.frames.end - at) < self.shortest => {}
            Some(cut) => {
                let second = Cut { frames: at..cut.frames.end, ..cut.clone() };
                cut.frames.end = at;
                self.cuts.insert(next, second);
            }
            None => self.cuts.insert(next, Cut::new(at..at + room)),
        }
    }

    fn delete(&mut self, at: usize) {
        match self.boundary(at) {
            (Some(before), Some(after)) => {
                self.cuts[before].frames.end = self.cuts[after].frames.end;
                self.cuts.remove(after);
            }
            (None, Some(after)) => drop(self.cuts.remove(after)),
            (Some(before), None) => {
                self.cuts[before].frames.end = self.start_of(before + 1).max(self.cuts[before].frames.end)
            }
            (None, None) => {}
        }
    }

    fn shift(&mut self, from: usize, to: usize) {
        let (low, high) = match self.boundary(from) {
            // The recording is now cut another way, but the musician still wants a boundary there.
            (None, None) => return self.add(to),
            (Some(before), None) => (self.cuts[before].frames.start + self.shortest, self.start_of(before + 1)),
            (before, Some(after)) => {
                let previous =
                    self.cuts[..after].last().map_or(0, |cut| cut.frames.end.min(self.cuts[after].frames.start));
                let low = before.map_or(previous, |before| self.cuts[before].frames.start + self.shortest);
                let latest = self.cuts[after].frames.end.saturating_sub(self.shortest);
                (low, latest.min(self.start_of(after + 1)))
            }
        };
        if low > high {
            return;
        }
        let (before, after) = self.boundary(from);
        if let Some(before) = before {
            self.cuts[before].frames.end = to.clamp(low, high);
        }
        if let Some(after) = after {
            self.cuts[after].frames.start = to.clamp(low, high);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::MarkerEdit::{Add, Delete, Move};
    use super::*;
    use crate::chance::Chance;

    fn edited(edits: &[MarkerEdit]) -> Vec<(usize, usize)> {
        let mut cuts = vec![Cut::new(100..200), Cut::new(200..300), Cut::new(400..500)];
        edits.iter().for_each(|edit| edit.apply(&mut cuts, 600, 1000));
        cuts.iter().map(|cut| (cut.frames.start, cut.frames.end)).collect()
    }

    #[test]
    fn adding_splits_a_unit_or_fills_a_gap() {
        assert_eq!(edited(&[Add(150), Add(350)]), [(100, 150), (150, 200), (200, 300), (350, 400), (400, 500)]);
    }

    #[test]
    fn deleting_joins_removes_or_extends() {
        assert_eq!(edited(&[Delete(205), Delete(400)]), [(100, 300)]);
        assert_eq!(edited(&[Delete(300)]), [(100, 200), (200, 400), (400, 500)]);
    }

    #[test]
    fn moving_carries_both_sides_and_stops_at_neighbours() {
        assert_eq!(edited(&[Move(200, 250), Move(400, 0)]), [(100, 250), (250, 300), (300, 500)]);
    }

    #[test]
    fn a_move_whose_boundary_is_gone_still_cuts_there() {
        assert_eq!(edited(&[Move(440, 450)]), [(100, 200), (200, 300), (400, 450), (450, 500)]);
    }

    #[test]
    fn a_drag_is_stored_as_one_edit() {
        let mut edits = Vec::new();
        [Move(1, 2), Move(2, 3), Add(7), Move(7, 8), Delete(8)].into_iter().for_each(|edit| edit.append_to(&mut edits));
        assert_eq!(edits, [Move(1, 3)]);
    }

    #[test]
    fn any_edits_leave_units_in_order_and_inside_the_file() {
        let mut chance = Chance::new(4);
        for _ in 0..300 {
            let mut edit = |_| {
                let (a, b) = (chance.below(700), chance.below(700));
                [Add(a), Delete(a), Move(a, b)][chance.below(3)]
            };
            let units = edited(&(0..60).map(&mut edit).collect::<Vec<_>>());
            assert!(units.iter().all(|&(start, end)| start < end && end <= 600), "{units:?}");
            assert!(units.is_sorted_by(|a, b| a.1 <= b.0), "{units:?}");
        }
    }
}
