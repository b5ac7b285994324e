//! Notices when the input is a recording of the corpus itself, which no other unit can rebuild better.
//!
//! Descriptors cannot tell a drummer's hits apart, so the places whose sketches are most like the input's are compared
//! with it by waveform. One that fits is followed for as long as it does, through rests too.

use super::ear::Ear;
use super::source::resample;
use crate::analysis::frame::{Glimpser, RATE};
use crate::analysis::{Descriptor, Segment, Sketch};
use crate::corpus::{ContentId, Corpus, UnitId};
use crate::decode::Audio;
use crate::mode::Stage;

/// The sketches that are searched with each frame: half an hour's. A larger corpus is searched in turns.
const MOST_SKETCHES: usize = 45_000;
/// Going to another file takes as long as this many.
const SKETCHES_PER_FILE: usize = 32;
/// How many of the nearest are compared, if they are this near.
const TRIES: usize = 2;
const NEAR: u32 = Sketch::distance_of(7.0);
/// A held note nearly fits any take of it. So a place's misfit must be under this share of the input's own from one
/// cycle to the next, within these limits.
const SHARE_OF_APERIODIC: f32 = 0.1;
const MISFITS: [f32; 2] = [0.0005, 0.04];
/// A place is kept up to this many times that bar, and gives way to one that fits this many times better.
const MARGIN: f32 = 5.0;
/// A pure tone fits another for a moment even so. From this periodicity up, a place must fit for so many frames more.
const PURE: f32 = 0.99;
const PROOF: u32 = 3;
/// A place that no longer fits is tried for this many frames more.
const PATIENCE: u32 = 50;

/// Where in a file the input is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub file: usize,
    content: ContentId,
    /// The frame that goes with sample `at`, and how many pass with each sample.
    frame: f64,
    at: u64,
    step: f64,
    /// How many dB louder the input is.
    pub louder: f32,
    misfit: f32,
}

impl Place {
    /// The frame that should sound on this sample.
    pub fn frame_at(&self, sample: u64) -> f64 {
        self.frame + (sample as f64 - self.at as f64) * self.step
    }

    /// The sample on which the file's first frame should sound.
    pub fn start(&self) -> u64 {
        self.at.saturating_sub((self.frame / self.step) as u64)
    }

    /// The unit that should sound on this sample, unless it is muted. The first of a file takes in what is before it.
    pub fn unit_at(&self, corpus: &Corpus, sample: u64) -> Option<UnitId> {
        let (frame, units) = (self.frame_at(sample) as usize, corpus.units());
        let first = units.partition_point(|unit| unit.file < self.file);
        let after = units.partition_point(|unit| (unit.file, unit.frames.start) <= (self.file, frame));
        let id = UnitId(after.saturating_sub(1).max(first) as u32);
        let unit = units.get(id.index()).filter(|unit| unit.file == self.file && !unit.muted)?;
        let is_early = frame < unit.frames.start && corpus.file_of(id).segment == Segment::Markers;
        (frame < reach(corpus, id) && !is_early).then_some(id)
    }
}

/// The frame up to which a recognised unit plays. What no marker left out is silence or a tail, so it takes that in.
pub(super) fn reach(corpus: &Corpus, unit: UnitId) -> usize {
    let file = corpus.file_of(unit);
    let next = corpus.successor(unit).map_or(file.audio.frames(), |next| corpus.unit(next).frames.start);
    if file.segment == Segment::Markers { next.min(corpus.unit(unit).frames.end) } else { next }
}

#[derive(Default)]
pub(super) struct Recogniser {
    place: Option<Place>,
    /// For how many more frames it must fit before it is believed, and for how many it has not fitted.
    unproved: u32,
    failures: u32,
    /// The file and the sketch at which the search goes on.
    cursor: (usize, usize),
}

impl Recogniser {
    pub fn place(&self) -> Option<Place> {
        self.place.filter(|_| self.unproved == 0 && self.failures == 0)
    }

    /// To be called when the corpus may have changed.
    pub fn check(&mut self, corpus: &Corpus) {
        self.place.take_if(|place| corpus.files().get(place.file).is_none_or(|file| file.content != place.content));
    }

    /// Tries the place against the input's latest sound, which may have nothing in common with the last frame.
    pub fn verify(&mut self, stage: &Stage, ear: &Ear, periodicity: f32) {
        let Some(place) = &mut self.place else { return };
        let now = compare(stage, ear, place.file, place.frame_at(ear.until()) + ear.beyond() * place.step);
        if now.misfit < MARGIN * bar(periodicity) {
            (*place, self.unproved, self.failures) = (now, self.unproved.saturating_sub(1), 0);
        } else {
            self.failures += 1;
            self.place.take_if(|_| self.unproved > 0 || self.failures > PATIENCE);
        }
    }

    /// The same for each new frame, with a search for a better place.
    pub fn follow(&mut self, stage: &Stage, ear: &mut Ear) {
        let periodicity = ear.frame[Descriptor::PERIODICITY];
        self.verify(stage, ear, periodicity);
        let mut bar = self.place.filter(|_| self.failures == 0).map_or(bar(periodicity), |place| place.misfit / MARGIN);
        if bar < MISFITS[0] / MARGIN {
            return;
        }
        let age = (ear.until() - ear.frame_time()) as f64 / stage.clock.rate;
        for (_, file, index) in self.search(stage.corpus(), Sketch::of(&ear.frame)).into_iter().filter(|s| s.0 < NEAR) {
            let audio = &stage.corpus().files()[file].audio;
            let frame = line_up(ear, audio, (index as f64 * Sketch::HOP + age) * f64::from(audio.rate()));
            let place = compare(stage, ear, file, frame);
            if place.misfit < bar {
                self.unproved = if periodicity > PURE { PROOF } else { 0 };
                (self.place, self.failures, bar) = (Some(place), 0, place.misfit);
            }
        }
    }

    /// The distance, file and index of the nearest sketches.
    fn search(&mut self, corpus: &Corpus, heard: Sketch) -> [(u32, usize, usize); TRIES] {
        let (mut nearest, mut left) = ([(NEAR, 0, 0); TRIES], MOST_SKETCHES);
        let (file, first) = &mut self.cursor;
        while let Some(sketches) = corpus.files().get(*file).map(|file| &file.sketches) {
            for (index, sketch) in sketches.iter().enumerate().skip(*first).take(left) {
                let distance = heard.distance(sketch);
                if distance < nearest[TRIES - 1].0 {
                    nearest[TRIES - 1] = (distance, *file, index);
                    nearest.sort_unstable();
                }
            }
            let rest = sketches.len().saturating_sub(*first);
            if rest >= left {
                *first += left;
                return nearest;
            }
            (left, *file, *first) = (left.saturating_sub(rest + SKETCHES_PER_FILE), *file + 1, 0);
        }
        self.cursor = (0, 0);
        nearest
    }
}

/// The misfit under which a place is taken up.
fn bar(periodicity: f32) -> f32 {
    (SHARE_OF_APERIODIC * (1.0 - periodicity)).clamp(MISFITS[0], MISFITS[1])
}

/// The frame within 20 ms of this one at which the input's latest sound best ends.
/// Here and below, the buffers must be off the stack during any search for a unit.
#[inline(never)]
fn line_up(ear: &mut Ear, audio: &Audio, frame: f64) -> f64 {
    let (step, mut recording) = (f64::from(audio.rate()) / f64::from(RATE), [0.0; Glimpser::SPAN]);
    // The search runs back from here.
    let end = frame + step * (Glimpser::WINDOW / 2) as f64;
    resample(audio, end, step, &mut recording);
    end - step * f64::from(ear.find_in(&recording))
}

/// The place at which the input's latest sound ends on this frame.
#[inline(never)]
fn compare(stage: &Stage, ear: &Ear, file: usize, frame: f64) -> Place {
    let source = &stage.corpus().files()[file];
    let (rate, mut recording) = (f64::from(source.audio.rate()), [0.0; Glimpser::WINDOW]);
    resample(&source.audio, frame, rate / f64::from(RATE), &mut recording);
    let (louder, misfit) = (ear.louder_than(&recording), ear.misfit(&recording));
    let step = rate / stage.clock.rate;
    Place { file, content: source.content, frame: frame - ear.beyond() * step, at: ear.until(), step, louder, misfit }
}
