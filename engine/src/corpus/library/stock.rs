//! What a project remembers of the files in a source: enough to name those that go missing and to know the source
//! when it has moved, in a space that does not grow with the corpus.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::Library;
use crate::corpus::cache::Cache;
use crate::corpus::scan::Scanner;
use crate::corpus::{ContentId, Corpus, Settings};

/// The text that all the sources of a library share for naming their files.
const LIBRARY_BYTES: usize = 24_000;
/// What an entry takes besides its name, once quoted and escaped in a host's project.
const ENTRY_BYTES: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stock {
    /// How many recordings the source held.
    pub(in crate::corpus) count: usize,
    /// All of them or an even sample, by their paths within the source. A source that is one file has the name ".".
    pub(in crate::corpus) files: BTreeMap<String, ContentId>,
}

impl Stock {
    /// Adds as many of a source's recordings as its share of the space allows to the entries it already has.
    pub(in crate::corpus) fn fill(
        &mut self,
        root: &Path,
        paths: &[PathBuf],
        sources: usize,
        content: impl Fn(&Path) -> Option<ContentId>,
    ) {
        let cost = |name: &String| name.len() + ENTRY_BYTES;
        let named: Vec<(String, &PathBuf)> =
            paths.iter().filter_map(|path| Some((relative(root, path)?, path))).collect();
        let mut room = (LIBRARY_BYTES / sources.max(1)).saturating_sub(self.files.keys().map(cost).sum());
        let step = named.iter().map(|(name, _)| cost(name)).sum::<usize>().div_ceil(room.max(1)).max(1);
        for (name, path) in named.into_iter().step_by(step) {
            if (self.files.is_empty() || cost(&name) <= room)
                && let Some(content) = content(path)
            {
                room = room.saturating_sub(cost(&name));
                self.files.insert(name, content);
            }
        }
        self.count = self.count.max(paths.len());
    }
}

/// Where the file of this name is, if its source is at `root`.
pub(in crate::corpus) fn locate(root: &Path, name: &str) -> PathBuf {
    name.split('/').filter(|&part| part != ".").fold(root.to_owned(), |path, part| path.join(part))
}

/// `None` for a name that is not Unicode.
fn relative(root: &Path, path: &Path) -> Option<String> {
    let parts: Vec<&str> = path.strip_prefix(root).ok()?.iter().map(|part| part.to_str()).collect::<Option<_>>()?;
    Some(if parts.is_empty() { ".".to_owned() } else { parts.join("/") })
}

/// What a load found of one source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::corpus) struct Holding {
    /// The path in the library.
    pub asked: PathBuf,
    /// Another path, if the source turned up in a library folder.
    pub found: PathBuf,
    /// With what is missing.
    pub stock: Stock,
    /// Without it.
    pub present: Stock,
}

impl Library {
    /// Notes where the sources were found and what they hold. Missing files stay noted. It reads no file.
    pub(crate) fn take_stock(&mut self, corpus: &Corpus) {
        self.update(corpus, |holding| &holding.stock);
    }

    /// Stops asking for the files and sources that this corpus lacks.
    pub fn forget_missing(&mut self, corpus: &Corpus) {
        let is_gone = |path: &Path| {
            corpus.holdings().iter().any(|h| h.asked == path && h.present.count == 0)
                && corpus.skipped().iter().any(|skipped| skipped.is_missing() && skipped.path.starts_with(path))
        };
        self.sources.retain(|source| !is_gone(&source.path));
        self.update(corpus, |holding| &holding.present);
    }

    fn update(&mut self, corpus: &Corpus, stock: fn(&Holding) -> &Stock) {
        let holdings: BTreeMap<&Path, &Holding> = corpus.holdings().iter().map(|h| (h.asked.as_path(), h)).collect();
        for source in &mut self.sources {
            if let Some(holding) = holdings.get(source.path.as_path()) {
                (source.path, source.stock) = (holding.found.clone(), stock(holding).clone());
            }
        }
    }

    /// Takes stock of the sources that have none, from the disk and without loading them.
    pub fn survey(&mut self, settings: &Settings) {
        let (cache, never, sources) = (Cache::new(settings), AtomicBool::new(false), self.sources.len());
        let mut scanner = Scanner::default();
        for source in self.sources.iter_mut().filter(|source| source.stock.files.is_empty() && !source.is_factory()) {
            let scan = scanner.scan(&source.path, &never);
            let paths: Vec<PathBuf> = scan.recordings.into_iter().map(|found| found.file.path).collect();
            source.stock.fill(&source.path, &paths, sources, |path| cache.content(path, &never).ok());
        }
    }
}
