//! What a load will read: every recording of every source, once, in an order that is the same on every run.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::ThreadPool;

use super::audit::Visit;
use super::outside;
use super::sound::Factory;
use super::stereo_pair::{Partner, find_partners};
use crate::analysis::{Cutting, Edition, Segment};
use crate::corpus::library::{Holding, Stock};
use crate::corpus::relink::{Finder, is_lost};
use crate::corpus::scan::{Found, Scanner, has_ending};
use crate::corpus::{Library, Skipped, Source};
use crate::decode::{Annotations, Cause};

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Disk(Found),
    Factory(&'static Factory),
}

/// One recording and how to cut it.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub path: PathBuf,
    pub origin: Origin,
    /// The source's own way, or the mode's where the source says `auto`.
    pub segment: Segment,
    pub cutting: Cutting,
    pub edition: Edition,
    /// The source says `auto`, so a label file beside the recording decides, unless the mode needs beats.
    pub prefers_labels: bool,
    /// What tables about many files say of this one.
    pub table_rows: Vec<Arc<Annotations>>,
    pub partner: Option<Partner>,
}

impl Entry {
    /// Whether loading it would give what loading `earlier`, an entry of the same path, gave.
    pub fn is_same_as(&self, earlier: &Self) -> bool {
        let is_same_file = match (&self.origin, &earlier.origin) {
            (Origin::Disk(now), Origin::Disk(then)) => {
                now == then && then.companions.iter().chain([&then.file]).all(|seen| seen.stamp.is_settled)
            }
            _ => true,
        };
        let way = |entry: &Self| (entry.segment, entry.cutting, entry.edition, entry.prefers_labels);
        is_same_file
            && way(self) == way(earlier)
            && self.table_rows == earlier.table_rows
            && self.partner == earlier.partner
    }

    /// A generous guess at the memory it will take, from how well such files are usually compressed.
    pub fn expected_bytes(&self) -> usize {
        let Origin::Disk(found) = &self.origin else { return 0 };
        let ratio = if has_ending(&self.path, &["wav", "aif", "aiff", "w64", "caf", "flac"]) { 3 } else { 16 };
        usize::try_from(found.file.stamp.length.saturating_mul(ratio)).unwrap_or(usize::MAX)
    }
}

#[derive(Default)]
pub(super) struct Plan {
    pub entries: Vec<Entry>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<Skipped>,
    pub visits: Vec<Visit>,
    tables: BTreeSet<PathBuf>,
    scanner: Scanner,
    edition: Edition,
    /// For each path, its entry and how deep its source lies.
    places: HashMap<PathBuf, (usize, usize)>,
}

impl Plan {
    /// `earlier` is what the last load found. It stands in for the stock of a source that has not been saved yet.
    pub fn new(library: &Library, auto: Segment, earlier: &[Holding], finder: &Finder, pool: &ThreadPool) -> Self {
        let factory = [Source::factory()];
        let earlier: HashMap<&PathBuf, &Stock> =
            earlier.iter().map(|holding| (&holding.asked, &holding.stock)).collect();
        let mut plan = Self { edition: library.edition, ..Self::default() };
        for source in if library.sources.is_empty() { &factory } else { &library.sources[..] } {
            if source.is_factory() {
                plan.add_factory(source, pool.install(Factory::all), auto);
            } else {
                let unsaved = earlier.get(&source.path).filter(|_| source.stock.files.is_empty());
                plan.add_source(
                    Source { stock: unsaved.map_or(&source.stock, |stock| stock).clone(), ..source.clone() },
                    auto,
                    finder,
                );
            }
        }
        if plan.edition != Edition::First {
            find_partners(&mut plan.entries);
        }
        for table in std::mem::take(&mut plan.tables) {
            if let Err(cause) = outside::distribute(&table, &mut plan.entries, &mut plan.warnings) {
                plan.skipped.push(Skipped::new(&table, &cause));
            }
        }
        plan
    }

    fn add_source(&mut self, mut source: Source, auto: Segment, finder: &Finder) {
        let asked = source.path.clone();
        if is_lost(&asked, &source.stock)
            && let Some(found) = finder.source(&asked, &source.stock)
        {
            self.warnings.push(Skipped { path: asked.clone(), reason: format!("moved; found at {}", found.display()) });
            source.path = found;
        }
        let scan = self.scanner.scan(&source.path, finder.cancelled);
        if scan.recordings.is_empty() && scan.tables.is_empty() && scan.skipped.is_empty() && source.path.is_dir() {
            self.skipped.push(Skipped { path: source.path.clone(), reason: "no sound files are in it".to_owned() });
        }
        self.skipped.extend(scan.skipped);
        self.tables.extend(scan.tables.into_iter().map(|table| table.path));
        let recordings = scan.recordings.iter().map(|found| found.file.path.clone()).collect();
        for found in scan.recordings {
            self.add(&source, found.file.path.clone(), Origin::Disk(found), auto);
        }
        self.visits.push(Visit { asked, found: source.path, remembered: source.stock, recordings });
    }

    fn add_factory(&mut self, source: &Source, all: &'static [Factory], auto: Segment) {
        let path = |sound: &Factory| Path::new(Source::FACTORY).join(&sound.name);
        let mut sounds: Vec<_> = all.iter().filter(|sound| path(sound).starts_with(&source.path)).collect();
        // A mode that plays beats has no use for the notes and hits, which would only crowd its map.
        if auto == Segment::Beat && sounds.iter().any(|sound| sound.tempo.is_some()) {
            sounds.retain(|sound| sound.tempo.is_some());
        }
        if sounds.is_empty() {
            self.skipped.push(Skipped::new(&source.path, &Cause::Not("a family of factory sounds")));
        }
        for sound in sounds {
            let auto = if auto == Segment::Beat && sound.tempo.is_some() { auto } else { sound.segment };
            self.add(source, path(sound), Origin::Factory(sound), auto);
        }
    }

    /// A recording in two sources is cut as the nearer one says, so a subfolder can differ from the rest.
    fn add(&mut self, source: &Source, path: PathBuf, origin: Origin, auto: Segment) {
        let segment = if source.segment == Segment::Auto { auto } else { source.segment };
        let depth = source.path.components().count();
        let (place, deepest) = self.places.entry(path.clone()).or_insert((self.entries.len(), depth));
        let prefers_labels = source.segment == Segment::Auto && auto != Segment::Beat;
        let (cutting, edition) = (source.cutting, self.edition);
        let entry =
            Entry { path, origin, segment, cutting, edition, prefers_labels, table_rows: Vec::new(), partner: None };
        if *place == self.entries.len() {
            self.entries.push(entry);
        } else if depth > *deepest {
            (self.entries[*place], *deepest) = (entry, depth);
        }
    }
}
