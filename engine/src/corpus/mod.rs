//! Units and their descriptors, and how they get here from a musician's folders.

mod cache;
mod collect;
mod column;
mod content;
mod drums;
mod export;
mod factory;
mod family;
#[cfg(test)]
mod fixtures;
mod kinds;
mod layouts;
mod library;
mod loader;
mod multisample;
mod named_tempo;
#[cfg(test)]
mod project_tests;
mod relink;
mod sample_name;
mod scan;
mod search;
mod settings;
mod similarity;
mod take;
mod units;

pub(crate) use collect::Collection;
pub use column::{Column, Scale};
pub(crate) use content::ContentId;
pub(crate) use drums::Drum;
pub(crate) use multisample::{NOISE, NOTE};

pub(crate) use library::{FileEdits, anchored, short_name, stored_path};
pub use library::{Library, Source};
#[doc(hidden)]
pub use library::{Mark, MarkerEdit};
pub use loader::{Loader, Progress};
pub use relink::Relinked;
pub(crate) use relink::find_by_name;
#[doc(hidden)]
pub use scan::SOUND_ENDINGS;
#[doc(hidden)]
pub use search::{Search, SearchIndex, is_within};
pub use settings::Settings;
pub(crate) use settings::data_folder;
pub(crate) use similarity::AXES as SIMILARITY_AXES;
pub(crate) use take::{Recorder, Take};
pub use units::{Corpus, File, Skipped, Unit, UnitId};
