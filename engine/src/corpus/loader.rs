//! Turns a library into a corpus.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Corpus, Library};
use crate::analysis::Segment;

/// How far a load has come. Shared between the loading thread and whoever watches it.
#[derive(Debug, Default)]
pub struct Progress {
    pub done: AtomicUsize,
    pub total: AtomicUsize,
    pub cancelled: AtomicBool,
}

/// Remembers its last load, so that an edit costs only the files it touches.
#[derive(Debug, Default)]
pub struct Loader {}

impl Loader {
    /// Loads every source, cutting those set to `auto` the way `auto` says. A long load hands what it has so far to
    /// `partial` now and then. A cancelled one returns what it had.
    pub fn load(
        &mut self,
        library: &Library,
        auto: Segment,
        progress: &Progress,
        partial: &mut dyn FnMut(Arc<Corpus>),
    ) -> Arc<Corpus> {
        let _ = (library, auto, progress, partial);
        todo!()
    }
}
