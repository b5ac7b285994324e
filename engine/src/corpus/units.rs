//! A loaded corpus: files, the units cut from them, and their descriptors. It never changes once built.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Column;
use crate::analysis::Descriptor;
use crate::decode::Audio;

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
}

/// A recording in the corpus.
#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    pub audio: Arc<Audio>,
}

/// A file that could not be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub path: PathBuf,
    pub reason: String,
}

/// A way of naming sets of units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Category {
    File,
    Folder,
    Tag,
    Label,
}

/// Units are in file order, then time order.
#[derive(Debug)]
pub struct Corpus {
    files: Vec<File>,
    units: Vec<Unit>,
    /// The built-in descriptors, then the user's own.
    columns: Vec<Column>,
    skipped: Vec<Skipped>,
}

impl Corpus {
    pub(crate) fn new(files: Vec<File>, units: Vec<Unit>, columns: Vec<Column>, skipped: Vec<Skipped>) -> Self {
        debug_assert!(columns.len() >= Descriptor::BUILT_IN && columns.iter().all(|c| c.values.len() == units.len()));
        Self { files, units, columns, skipped }
    }

    /// A corpus whose units have the built-in descriptors that `value` gives them.
    pub(crate) fn from_fn(files: Vec<File>, units: Vec<Unit>, value: impl Fn(usize, Descriptor) -> f32) -> Self {
        let column = |descriptor: Descriptor| {
            let (name, unit) = descriptor.describe();
            Column::new(name, unit, (0..units.len()).map(|unit| value(unit, descriptor)).collect())
        };
        let columns = Descriptor::built_in().map(column).collect();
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

    pub fn ids(&self) -> impl ExactSizeIterator<Item = UnitId> + Clone + use<> {
        (0..self.units.len() as u32).map(UnitId)
    }

    pub fn unit(&self, id: UnitId) -> &Unit {
        &self.units[id.index()]
    }

    pub fn file_of(&self, id: UnitId) -> &File {
        &self.files[self.unit(id).file]
    }

    /// The unit that comes next in the same file.
    pub fn successor(&self, id: UnitId) -> Option<UnitId> {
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

    pub fn pitch(&self, id: UnitId) -> Option<f32> {
        Some(self.value(id, Descriptor::PITCH)).filter(|pitch| pitch.is_finite())
    }
}
