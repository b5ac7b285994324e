//! Finds sources that have moved: by the end of their old path where that fits, else by their files' content.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::cache::Cache;
use super::library::{Stock, locate};
use super::scan::walk;
use super::{ContentId, Library, Settings, Source};

/// How many of a source's files are read to tell whether a folder is that source.
const WITNESSES: usize = 12;

/// Every file under some folders, by length. It is listed only when paths alone do not find a source.
#[derive(Debug, Default)]
pub(super) struct Listing(OnceCell<HashMap<u64, Vec<PathBuf>>>);

pub(super) struct Finder<'a> {
    pub folders: &'a [PathBuf],
    pub listing: &'a Listing,
    pub cache: Cache,
    pub cancelled: &'a AtomicBool,
}

impl Finder<'_> {
    /// Where a source now is. With no stock to check it against, a path that ends as the old one did is believed.
    pub fn source(&self, old: &Path, stock: &Stock) -> Option<PathBuf> {
        let mut by_path = self.folders.iter().flat_map(|folder| endings(old).map(move |ending| folder.join(ending)));
        if stock.files.is_empty() {
            return by_path.find(|path| path.exists());
        }
        let witnesses: Vec<_> = stock.files.iter().step_by(stock.files.len().div_ceil(WITNESSES)).collect();
        let votes = |root: &PathBuf| {
            witnesses.iter().filter(|(name, content)| self.holds(&locate(root, name), **content)).count()
        };
        let mut roots: Vec<PathBuf> = by_path.chain(self.folders.iter().cloned()).collect();
        if let Some(root) = roots.iter().find(|root| votes(root) == witnesses.len()) {
            return Some(root.clone());
        }
        let copies = witnesses.iter().flat_map(|(name, content)| self.copies(**content).map(move |path| (name, path)));
        for root in copies.filter_map(|(name, path)| root_of(path, name)) {
            if !roots.contains(&root) {
                roots.push(root);
            }
        }
        // Packs share files, so one match among many does not make a folder the same source.
        let best = roots.into_iter().rev().map(|root| (votes(&root), root)).max_by_key(|best| best.0);
        best.filter(|best| 2 * best.0 >= witnesses.len()).map(|best| best.1).or_else(|| self.rearranged(stock))
    }

    /// The folder that holds most of a source's files under other names or in other subfolders, and little else.
    fn rearranged(&self, stock: &Stock) -> Option<PathBuf> {
        let found: Vec<&PathBuf> = stock.files.values().filter_map(|&content| self.copies(content).next()).collect();
        let root =
            found.first()?.ancestors().skip(1).find(|folder| found.iter().all(|path| path.starts_with(folder)))?;
        let recordings = super::scan::Scanner::default().scan(root, self.cancelled).recordings.len();
        (2 * found.len() > stock.files.len() && recordings <= 2 * stock.count).then(|| root.to_owned())
    }

    fn holds(&self, path: &Path, content: ContentId) -> bool {
        path.metadata().is_ok_and(|metadata| metadata.len() == content.length)
            && self.cache.content(path, self.cancelled).is_ok_and(|found| found == content)
    }

    fn copies(&self, content: ContentId) -> impl Iterator<Item = &PathBuf> {
        let listing = self.listing.0.get_or_init(|| {
            let mut by_length: HashMap<u64, Vec<PathBuf>> = HashMap::new();
            let entries = self
                .folders
                .iter()
                .flat_map(|folder| walk(folder))
                .take_while(|_| !self.cancelled.load(Ordering::Relaxed));
            for entry in entries.flatten().filter(|entry| entry.file_type().is_file()) {
                by_length
                    .entry(entry.metadata().map_or(0, |metadata| metadata.len()))
                    .or_default()
                    .push(entry.into_path());
            }
            by_length
        });
        listing.get(&content.length).into_iter().flatten().filter(move |path| self.holds(path, content))
    }
}

/// Every ending of a path, the longest first. It may come from a system with the other kind of slash.
fn endings(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_name = |part: &&str| !["", ".", ".."].contains(part) && !part.ends_with(':');
    let parts: Vec<String> = path.to_string_lossy().split(['/', '\\']).filter(is_name).map(str::to_owned).collect();
    (0..parts.len()).map(move |skip| parts[skip..].iter().collect())
}

/// Where in `folder` a file is of which only the old path is known: where that path's ending leads, or else the one
/// file of its name.
pub(crate) fn find_by_name(old: &Path, folder: &Path, cancelled: &AtomicBool) -> Option<PathBuf> {
    let folder = std::path::absolute(folder).ok()?;
    endings(old).map(|ending| folder.join(ending)).find(|path| path.is_file()).or_else(|| {
        let name = endings(old).last()?;
        let entries = walk(&folder).take_while(|_| !cancelled.load(Ordering::Relaxed)).flatten();
        let mut namesakes = entries.filter(|entry| entry.file_type().is_file() && entry.file_name() == name);
        let only = namesakes.next()?.into_path();
        (namesakes.next().is_none() && !cancelled.load(Ordering::Relaxed)).then_some(only)
    })
}

/// Where the source is, if `path` is its file of this name.
fn root_of(path: &Path, name: &str) -> Option<PathBuf> {
    let depth = name.split('/').filter(|&part| part != ".").count();
    path.ancestors().nth(depth).filter(|root| locate(root, name) == path).map(Path::to_owned)
}

/// Whether a source is not where it was. An unplugged drive can leave an empty folder behind.
pub(super) fn is_lost(path: &Path, stock: &Stock) -> bool {
    !path.exists() || (!stock.files.is_empty() && path.read_dir().is_ok_and(|mut entries| entries.next().is_none()))
}

/// What a search for missing files did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Relinked {
    /// Old paths, each with its new one.
    pub found: Vec<(PathBuf, PathBuf)>,
    pub missing: Vec<PathBuf>,
}

impl Library {
    /// Looks in one folder for the sources and files that are missing. A file that left its folder alone becomes a
    /// source of its own, cut as before.
    pub(crate) fn relink(&mut self, folder: &Path, settings: &Settings, cancelled: &AtomicBool) -> Relinked {
        let folders = [std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned())];
        let finder = Finder { folders: &folders, listing: &Listing::default(), cache: Cache::new(settings), cancelled };
        let lost =
            self.sources.iter().filter(|source| !source.is_factory() && is_lost(&source.path, &source.stock)).count();
        let (mut report, mut strays) = (Relinked::default(), Vec::new());
        for source in self.sources.iter_mut().filter(|source| !source.is_factory()) {
            if is_lost(&source.path, &source.stock) {
                // With nothing known of the one lost folder, the musician's word is taken for it.
                let is_trusted = lost == 1 && source.stock.files.is_empty() && source.path.extension().is_none();
                let trusted = || Some(folders[0].clone()).filter(|folder| is_trusted && folder.is_dir());
                let Some(new) = finder.source(&source.path, &source.stock).or_else(trusted) else {
                    report.missing.push(source.path.clone());
                    continue;
                };
                report.found.push((std::mem::replace(&mut source.path, new.clone()), new));
            }
            strays.extend(gather_strays(source, &finder, &mut report));
        }
        self.sources.extend(strays);
        report
    }
}

fn gather_strays(source: &mut Source, finder: &Finder, report: &mut Relinked) -> Vec<Source> {
    let mut strays = Vec::new();
    source.stock.files.retain(|name, &mut content| {
        let old = locate(&source.path, name);
        if old.exists() {
            return true;
        }
        let Some(new) = finder.copies(content).min_by_key(|copy| !copy.starts_with(&source.path)) else {
            report.missing.push(old);
            return true;
        };
        if !new.starts_with(&source.path) {
            let stock = Stock { count: 1, files: [(".".to_owned(), content)].into() };
            strays.push(Source { path: new.clone(), segment: source.segment, cutting: source.cutting, stock });
        }
        report.found.push((old, new.clone()));
        false
    });
    source.stock.count = source.stock.count.saturating_sub(strays.len());
    strays
}
