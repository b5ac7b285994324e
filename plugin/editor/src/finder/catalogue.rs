//! What searching and sorting need of a corpus, worked out once.

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Corpus, SearchIndex, UnitId};

use crate::words::{file_name, natural_key};

/// A column of the list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    Favourite,
    #[default]
    Name,
    Kind,
    Length,
    Pitch,
    Level,
    Folder,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sort {
    pub column: Column,
    pub is_reversed: bool,
}

pub struct Catalogue {
    pub index: SearchIndex,
    by_name: Vec<UnitId>,
    /// The numbers of files and of units.
    size: [usize; 2],
}

impl Catalogue {
    pub fn new(corpus: &Corpus) -> Self {
        let mut files: Vec<usize> = (0..corpus.files().len()).collect();
        files.sort_by_cached_key(|&file| natural_key(&file_name(&corpus.files()[file].path.with_extension(""))));
        let by_name = files.into_iter().flat_map(|file| corpus.units_of(file)).collect();
        Self { index: SearchIndex::new(corpus), by_name, size: size(corpus) }
    }

    /// Whether its ids are within this corpus. After a mute or a tag they are, and it serves until the next is made.
    pub fn fits(&self, corpus: &Corpus) -> bool {
        self.size == size(corpus)
    }

    /// Equal ones stay in the order of their names, and those with no value come last.
    pub fn sorted(&self, corpus: &Corpus, Sort { column, is_reversed }: Sort) -> Vec<UnitId> {
        let value = |(place, &unit): (usize, &UnitId)| match column {
            Column::Name => place as f32,
            Column::Favourite => f32::from(u8::from(!crate::actions::is_favourite(corpus, unit))),
            Column::Kind => self.index.kind(unit) as usize as f32,
            Column::Length => corpus.value(unit, Descriptor::DURATION),
            Column::Pitch => corpus.value(unit, Descriptor::PITCH),
            Column::Level => corpus.value(unit, Descriptor::LOUDNESS),
            Column::Folder => self.index.folder_of(corpus.unit(unit).file) as f32,
        };
        let key = |value: f32| {
            if value.is_nan() {
                f32::MAX
            } else if is_reversed {
                -value
            } else {
                value
            }
        };
        let mut keyed: Vec<_> = self.by_name.iter().enumerate().map(|row| (key(value(row)), *row.1)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|(_, unit)| unit).collect()
    }
}

fn size(corpus: &Corpus) -> [usize; 2] {
    [corpus.files().len(), corpus.units().len()]
}
