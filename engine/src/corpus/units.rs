//! A loaded corpus: files, the units cut from them, and their descriptors. It never changes once built.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::library::Holding;
use super::{Column, ContentId, Search, SearchIndex};
use crate::analysis::{Descriptor, Frames, Profile, Rhythm, Segment};
use crate::decode::{Audio, Cause};

/// A unit's place in its corpus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct UnitId(pub u32);

impl UnitId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A stretch of one file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    pub file: usize,
    /// In frames of the file's own rate.
    pub frames: Range<usize>,
    /// From a marker or label file.
    pub label: Option<Arc<str>>,
    /// Given by the musician, or by the factory sounds.
    pub tags: Vec<Arc<str>>,
    /// Muted, or left out by a solo elsewhere. It stays on the map but is never picked.
    pub muted: bool,
    pub solo: bool,
}

/// A recording in the corpus.
#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    pub audio: Arc<Audio>,
    pub(crate) content: ContentId,
    /// In the file itself, before any mixing down to stereo.
    pub channels: usize,
    /// How it was cut.
    pub segment: Segment,
    /// Seconds. Known only when it is cut at beats, as are the drum sections.
    pub beats: Vec<f64>,
    pub drum_sections: Vec<Range<f64>>,
    pub(crate) rhythm: Arc<Rhythm>,
    /// None while it is still being recorded.
    pub(crate) analysis: Option<Arc<Frames>>,
    /// The frames that a held note repeats, as the file's maker set them.
    pub(crate) sustain_loop: Option<Range<usize>>,
}

impl File {
    /// Beats per minute through most of it. Known only when it is cut at beats.
    pub fn tempo(&self) -> Option<f64> {
        self.rhythm.tempo()
    }

    /// The seconds at which its bars begin.
    pub fn downbeats(&self) -> impl Iterator<Item = f64> {
        self.rhythm.beats.iter().filter(|beat| beat.place == 0).map(|beat| beat.time)
    }

    /// A recording of which nothing more is known. Its path stands for its content.
    pub(crate) fn new(path: impl Into<PathBuf>, audio: Arc<Audio>) -> Self {
        let path = path.into();
        Self {
            content: ContentId::of_bytes(path.as_os_str().as_encoded_bytes()),
            channels: audio.channels(),
            segment: Segment::Auto,
            beats: Vec::new(),
            drum_sections: Vec::new(),
            rhythm: Arc::default(),
            analysis: None,
            sustain_loop: None,
            path,
            audio,
        }
    }
}

/// A file that could not be used, or that was used with a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub path: PathBuf,
    pub reason: String,
}

impl Skipped {
    pub(crate) fn new(path: &Path, cause: &Cause) -> Self {
        Self { path: path.to_owned(), reason: cause.to_string() }
    }

    /// Whether it is not where the project last saw it, so that relinking may help.
    pub fn is_missing(&self) -> bool {
        self.reason.starts_with(&Cause::Missing.to_string())
    }
}

/// Units are in file order, then time order.
#[derive(Debug)]
pub struct Corpus {
    files: Vec<File>,
    units: Vec<Unit>,
    /// The built-in descriptors, then those derived for the map, then the user's own.
    columns: Arc<[Column]>,
    /// One for each unit, or none.
    pub(super) profiles: Vec<Profile>,
    skipped: Vec<Skipped>,
    warnings: Vec<Skipped>,
    holdings: Vec<Holding>,
    /// Shared by the corpora that a growing take goes through.
    lineage: Option<u64>,
}

impl Corpus {
    pub(crate) fn new(
        files: Vec<File>,
        units: Vec<Unit>,
        columns: impl Into<Arc<[Column]>>,
        skipped: Vec<Skipped>,
    ) -> Self {
        let columns: Arc<[Column]> = columns.into();
        debug_assert!(columns.len() >= Descriptor::BUILT_IN && columns.iter().all(|c| c.values.len() == units.len()));
        Self {
            files,
            units,
            columns,
            profiles: Vec::new(),
            skipped,
            warnings: Vec::new(),
            holdings: Vec::new(),
            lineage: None,
        }
    }

    pub(crate) fn with_profiles(self, profiles: Vec<Profile>) -> Self {
        Self { profiles, ..self }
    }

    pub(super) fn with_findings(self, warnings: Vec<Skipped>, holdings: Vec<Holding>) -> Self {
        Self { warnings, holdings, ..self }
    }

    /// With every unit muted that the search does not match.
    pub(super) fn narrowed(mut self, only: &Search) -> Self {
        if !only.is_empty() {
            let matches = SearchIndex::new(&self).matches(only);
            self.units.iter_mut().zip(matches).for_each(|(unit, is_match)| unit.muted |= !is_match);
        }
        self
    }

    /// What was found of each source; nothing unless the load ran to its end.
    pub(super) fn holdings(&self) -> &[Holding] {
        &self.holdings
    }

    pub(super) fn of_lineage(self, lineage: u64) -> Self {
        Self { lineage: Some(lineage), ..self }
    }

    /// Whether every unit of `old` has the same id here.
    pub(crate) fn extends(&self, old: &Self) -> bool {
        std::ptr::eq(self, old)
            || self.lineage.is_some() && self.lineage == old.lineage && self.units.len() >= old.units.len()
    }

    pub(super) fn shared_columns(&self) -> Arc<[Column]> {
        self.columns.clone()
    }

    /// Compares two corpora made from the same parts.
    pub(super) fn says_the_same_as(&self, other: &Self) -> bool {
        (&self.units, &self.profiles, &self.skipped, &self.warnings, &self.holdings)
            == (&other.units, &other.profiles, &other.skipped, &other.warnings, &other.holdings)
    }

    /// A corpus whose units have the built-in descriptors that `value` gives them.
    pub(crate) fn from_fn(files: Vec<File>, units: Vec<Unit>, value: impl Fn(usize, Descriptor) -> f32) -> Self {
        let column = |descriptor: Descriptor| {
            let (name, unit) = descriptor.describe();
            Column::new(name, unit, (0..units.len()).map(|unit| value(unit, descriptor)).collect())
        };
        let columns = super::layouts::extend(Descriptor::built_in().map(column).collect(), None);
        Self::new(files, units, columns, Vec::new())
    }

    pub fn empty() -> Self {
        Self::from_fn(Vec::new(), Vec::new(), |_, _| 0.0)
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// How many files [`Self::skipped`] stands for, and how many folders of which it is not known what they hold.
    #[doc(hidden)]
    pub fn skipped_count(&self) -> [usize; 2] {
        let mut counts = [0; 2];
        for Skipped { path, .. } in &self.skipped {
            let source = self.holdings.iter().find(|holding| [&holding.asked, &holding.found].contains(&path));
            let unnamed = source.map_or(0, |source| {
                let named = self.files.iter().map(|file| &file.path).chain(self.skipped.iter().map(|file| &file.path));
                source.stock.count.saturating_sub(named.filter(|own| own.starts_with(path) && *own != path).count())
            });
            counts[usize::from(unnamed == 0 && path.extension().is_none())] += unnamed.max(1);
        }
        counts
    }

    /// Files that play, but are damaged, silent or not where the project expects them.
    pub fn warnings(&self) -> &[Skipped] {
        &self.warnings
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = UnitId> + Clone + use<> {
        (0..self.units.len() as u32).map(UnitId)
    }

    /// The units that are not muted.
    pub(crate) fn playable(&self) -> impl Iterator<Item = UnitId> + Clone {
        self.ids().filter(|&id| !self.unit(id).muted)
    }

    pub fn unit(&self, id: UnitId) -> &Unit {
        &self.units[id.index()]
    }

    pub fn file_of(&self, id: UnitId) -> &File {
        &self.files[self.unit(id).file]
    }

    /// The units of the file with this index.
    #[doc(hidden)]
    pub fn units_of(&self, file: usize) -> impl ExactSizeIterator<Item = UnitId> + Clone + use<> {
        let before = |file: usize| self.units.partition_point(|unit| unit.file < file) as u32;
        (before(file)..before(file + 1)).map(UnitId)
    }

    /// The unit that comes next in the same file.
    pub(crate) fn successor(&self, id: UnitId) -> Option<UnitId> {
        self.units.get(id.index() + 1).filter(|next| next.file == self.unit(id).file).map(|_| UnitId(id.0 + 1))
    }

    pub fn descriptors(&self) -> impl Iterator<Item = Descriptor> + use<> {
        (0..self.columns.len() as u16).map(Descriptor)
    }

    /// The descriptor with this name, in any letter case.
    pub fn descriptor(&self, name: &str) -> Option<Descriptor> {
        self.descriptors().find(|&descriptor| self.column(descriptor).name.eq_ignore_ascii_case(name))
    }

    pub fn column(&self, descriptor: Descriptor) -> &Column {
        &self.columns[descriptor.index()]
    }

    /// In the descriptor's own unit; NaN if the unit has none.
    pub fn value(&self, id: UnitId, descriptor: Descriptor) -> f32 {
        self.column(descriptor).values[id.index()]
    }

    /// The value on its column's scale, where nearly all units lie from 0 to 1.
    pub(crate) fn normalised(&self, id: UnitId, descriptor: Descriptor) -> f32 {
        self.column(descriptor).scale.normalise(self.value(id, descriptor))
    }

    pub fn pitch(&self, id: UnitId) -> Option<f32> {
        Some(self.value(id, Descriptor::PITCH)).filter(|pitch| pitch.is_finite())
    }
}
