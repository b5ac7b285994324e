//! Units and their descriptors, and how they get here from a musician's folders.

mod column;
mod factory;
mod library;
mod loader;
mod units;

pub use column::{Column, Scale};
pub use library::{Library, Source};
pub use loader::{Loader, Progress};
pub use units::{Category, Corpus, File, Skipped, Unit, UnitId};
