//! Compares what a load found with what the project remembers, and names what is missing.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::part::Part;
use crate::corpus::cache::Cache;
use crate::corpus::library::{Holding, Stock, locate};
use crate::corpus::{ContentId, Skipped};
use crate::decode::Cause;

/// One source as the scan saw it.
pub(super) struct Visit {
    pub asked: PathBuf,
    pub found: PathBuf,
    pub remembered: Stock,
    pub recordings: Vec<PathBuf>,
}

pub(super) struct Audit<'a> {
    loaded: HashMap<&'a Path, ContentId>,
    contents: HashSet<ContentId>,
    cache: Cache,
    sources: usize,
}

impl<'a> Audit<'a> {
    pub fn new(parts: &'a [Arc<Part>], cache: Cache, sources: usize) -> Self {
        let loaded: HashMap<_, _> = parts.iter().map(|part| (part.file.path.as_path(), part.file.content)).collect();
        Self { contents: loaded.values().copied().collect(), loaded, cache, sources }
    }

    /// A file that was renamed, or moved to another source, is not missing.
    pub fn holding(&self, visit: Visit, skipped: &mut Vec<Skipped>) -> Holding {
        let Visit { asked, found, remembered, recordings } = visit;
        let seen: HashSet<&PathBuf> = recordings.iter().collect();
        let (mut stock, mut missing, mut moved) = (Stock::default(), Vec::new(), 0);
        for (name, content) in remembered.files {
            let path = locate(&found, &name);
            if !seen.contains(&path) && self.contents.contains(&content) {
                moved += 1;
            } else if !self.loaded.contains_key(path.as_path()) {
                stock.files.insert(name, content);
                missing.extend((!seen.contains(&path)).then_some(path));
            }
        }
        let mut unnamed = remembered.count.saturating_sub(recordings.len() + missing.len() + moved);
        stock.count = recordings.len() + missing.len() + unnamed;
        // A source that is gone altogether has been named by the scan.
        if found.exists() {
            if unnamed > 0 {
                // The project names only a sample of a large source, but the cache may know the rest.
                let named: HashSet<PathBuf> = missing.iter().cloned().collect();
                let is_gone = |(path, content): &(PathBuf, ContentId)| {
                    !self.contents.contains(content) && !named.contains(path) && !path.exists()
                };
                missing.extend(self.cache.seen_under(&found).into_iter().filter(is_gone).map(|seen| seen.0));
                unnamed = unnamed.saturating_sub(missing.len() - named.len());
                missing.sort();
            }
            skipped.extend(missing.iter().map(|path| Skipped::new(path, &Cause::Missing)));
            if unnamed > 0 {
                let reason = format!("{} for {unnamed} more of the {} recordings it held", Cause::Missing, stock.count);
                skipped.push(Skipped { path: found.clone(), reason });
            }
        }
        let mut present = Stock::default();
        for stock in [&mut stock, &mut present] {
            stock.fill(&found, &recordings, self.sources, |path| self.loaded.get(path).copied());
        }
        Holding { asked, found, stock, present }
    }
}
