//! Makes a sparser, busier or ornamented beat, or a fill, out of a recorded beat and its recording's own hits.

use super::kit::{Grid, Kit};
use super::slices::{Fit, Slice, Slices};
use crate::analysis::Drum;
use crate::chance::Chance;

/// How many strokes a bar has, in the steps by which a drummer would thin it out or fill it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Density {
    BeatsOnly,
    NoSixteenths,
    NoLightOffBeats,
    NoLightSixteenths,
    Recorded,
    EighthHats,
    /// A hat also leads into each beat.
    LeadingHats,
    SixteenthHats,
}

impl Density {
    /// Those that change least come first.
    pub const ALL: [Self; 8] = [
        Self::Recorded,
        Self::NoLightSixteenths,
        Self::EighthHats,
        Self::NoLightOffBeats,
        Self::LeadingHats,
        Self::NoSixteenths,
        Self::SixteenthHats,
        Self::BeatsOnly,
    ];

    fn keeps(self, slice: &Slice, step: usize) -> bool {
        self >= match (step, slice.is_light()) {
            (0, _) => Self::BeatsOnly,
            (Grid::OFF_BEAT, false) => Self::NoSixteenths,
            (_, false) => Self::NoLightOffBeats,
            (Grid::OFF_BEAT, true) => Self::NoLightSixteenths,
            (_, true) => Self::Recorded,
        }
    }

    fn adds(self, step: usize) -> bool {
        self >= match step {
            0 | Grid::OFF_BEAT => Self::EighthHats,
            1 => Self::SixteenthHats,
            _ => Self::LeadingHats,
        }
    }
}

/// One beat, while it is being changed.
pub(super) struct Variation<'a> {
    pub slices: Slices,
    kit: &'a Kit,
    grid: Grid,
    /// Chooses among the takes of a drum.
    turn: usize,
}

impl<'a> Variation<'a> {
    pub fn new(slices: Slices, kit: &'a Kit, grid: Grid, turn: usize) -> Self {
        Self { slices, kit, grid, turn }
    }

    /// How many strokes it would have.
    pub fn strokes_at(&self, density: Density) -> usize {
        let step_of = self.counted_steps();
        let kept = self.strokes().filter(|slice| density.keeps(slice, step_of(slice))).count();
        let added = (0..self.grid.steps).filter(|&step| density.adds(step) && self.is_free(step));
        kept + self.kit.hat(0).map_or(0, |_| added.count())
    }

    pub fn set_density(&mut self, density: Density) {
        let (grid, step_of) = (self.grid, self.counted_steps());
        self.drop_where(|slice| !density.keeps(slice, step_of(slice)));
        for step in (0..grid.steps).filter(|&step| density.adds(step)) {
            self.add(step, self.kit.hat(self.turn + step));
        }
    }

    /// Opens the hat on the off-beat. False if there is none to open, or the recording has no open hat.
    pub fn open_hat(&mut self) -> bool {
        let (grid, Some(open)) = (self.grid, self.kit.open_hat(self.turn)) else { return false };
        let is_hat = |slice: &Slice| slice.stroke.is_some_and(|stroke| stroke.drum == Drum::Hat);
        let Some(hat) = self.strokes().find(|slice| is_hat(slice) && grid.step_of(slice) == Grid::OFF_BEAT) else {
            return false;
        };
        let start = hat.span.start;
        self.drop_where(|slice| slice.span.start > start && is_hat(slice));
        for hat in self.slices.iter_mut().filter(|slice| slice.span.start == start) {
            *hat = Slice { span: hat.span.clone(), fit: Fit::Fading, ..open.clone() };
        }
        true
    }

    /// One small change, of the first sort that the beat has room for.
    pub fn ornament(&mut self, chance: &mut Chance) {
        const SORTS: usize = 5;
        let (grid, first) = (self.grid, chance.below(SORTS));
        let last = grid.steps - 1;
        (first..first + SORTS).any(|sort| match sort % SORTS {
            0 => self.add(last, self.kit.ghost_note(self.turn)),
            1 => self.add(1, self.kit.ghost_note(self.turn)),
            2 => self.add(last, self.kit.kick(self.turn)),
            3 => self.open_hat(),
            _ => self.drop_where(|slice| slice.is_light() && grid.step_of(slice) == last),
        });
    }

    /// After its first stroke, the beat gives way to a run on the snare that grows, and ends on the toms if it `is_last`.
    pub fn fill(&mut self, is_last: bool, chance: &mut Chance) {
        /// The gains of a fill's first and last strokes.
        const GROWTH: (f32, f32) = (0.55, 1.0);
        let (grid, kit) = (self.grid, self.kit);
        if kit.snare(0).is_none() {
            return;
        }
        self.drop_where(|slice| grid.step_of(slice) > 0);
        // The last stroke always sounds, as it leads into the next beat.
        let rest = chance.below(grid.steps).min(grid.steps - 2) * usize::from(!is_last);
        let first_tom = if is_last { 1 + chance.below(grid.steps - 1) } else { grid.steps };
        for step in (0..grid.steps).filter(|&step| step == 0 || step != rest) {
            let hit = kit.tom(step).filter(|_| step >= first_tom).or_else(|| kit.snare(step));
            let progress = 0.5 * (f32::from(u8::from(is_last)) + step as f32 / (grid.steps - 1) as f32);
            let gain = GROWTH.0 + (GROWTH.1 - GROWTH.0) * progress;
            self.add(step, hit.map(|hit| Slice { gain: gain * hit.gain, ..hit }));
        }
    }

    fn strokes(&self) -> impl Iterator<Item = &Slice> {
        self.slices.iter().filter(|slice| slice.stroke.is_some())
    }

    /// The step that each stroke counts as. Of several on one step, as in a drag, all but the loudest are sixteenths.
    fn counted_steps(&self) -> impl Fn(&Slice) -> usize + use<> {
        let (grid, mut loudest) = (self.grid, [f32::MIN; 4]);
        for slice in self.strokes() {
            let level = &mut loudest[grid.step_of(slice)];
            *level = level.max(slice.level());
        }
        move |slice| if slice.level() < loudest[grid.step_of(slice)] { 1 } else { grid.step_of(slice) }
    }

    /// Whether a stroke on this step would be clear of the others.
    fn is_free(&self, step: usize) -> bool {
        const CLEARANCE: f64 = 0.6;
        let apart = |slice: &Slice| (slice.span.start - self.grid.place(step)).abs() * self.grid.steps as f64;
        self.strokes().all(|slice| apart(slice) > CLEARANCE)
    }

    /// Lays a hit over the beat. False if there is no hit, or no room for it.
    fn add(&mut self, step: usize, hit: Option<Slice>) -> bool {
        let Some(hit) = hit.filter(|_| self.is_free(step) && !self.slices.is_full()) else { return false };
        let start = self.grid.place(step);
        let place = self.slices.partition_point(|slice| slice.span.start <= start);
        let span = start..start + (hit.span.end - hit.span.start).min(0.5);
        self.slices.insert(place, Slice { span, fit: Fit::Overlaid, ..hit });
        true
    }

    /// Leaves strokes out, and lets what came before each die away in its place. False if none was left out.
    fn drop_where(&mut self, is_dropped: impl Fn(&Slice) -> bool) -> bool {
        let (all, before) = (self.slices.take(), &mut self.slices);
        let count = all.len();
        for slice in all {
            let ringing = before.iter_mut().rfind(|earlier| earlier.fit != Fit::Overlaid);
            match ringing.filter(|_| slice.stroke.is_some() && is_dropped(&slice)) {
                Some(_) if slice.fit == Fit::Overlaid => {}
                Some(ringing) => (ringing.span.end, ringing.fit) = (slice.span.end, Fit::Fading),
                None => before.push(slice),
            }
        }
        before.len() < count
    }
}
