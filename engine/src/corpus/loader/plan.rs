//! What a load will read: every recording of every source, once, in an order that is the same on every run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::sound::Factory;
use crate::analysis::{Cutting, Segment};
use crate::corpus::scan::{Found, Scanner, has_ending};
use crate::corpus::{Library, Skipped, Source};
use crate::decode::Cause;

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
        is_same_file && (self.segment, self.cutting) == (earlier.segment, earlier.cutting)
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
    /// For each path, its entry and how deep its source lies.
    places: HashMap<PathBuf, (usize, usize)>,
}

impl Plan {
    pub fn new(library: &Library, auto: Segment, cancelled: &AtomicBool) -> Self {
        let factory = [Source::factory()];
        let (mut plan, mut scanner) = (Self::default(), Scanner::default());
        for source in if library.sources.is_empty() { &factory } else { &library.sources[..] } {
            if source.is_factory() {
                plan.add_factory(source, auto);
                continue;
            }
            let scan = scanner.scan(&source.path, cancelled);
            if scan.recordings.is_empty() && scan.tables.is_empty() && scan.skipped.is_empty() && source.path.is_dir() {
                plan.skipped.push(Skipped { path: source.path.clone(), reason: "no sound files are in it".to_owned() });
            }
            plan.skipped.extend(scan.skipped);
            for found in scan.recordings {
                plan.add(source, found.file.path.clone(), Origin::Disk(found), auto);
            }
        }
        plan
    }

    fn add_factory(&mut self, source: &Source, auto: Segment) {
        let path = |sound: &Factory| Path::new(Source::FACTORY).join(&sound.name);
        let sounds: Vec<_> = Factory::all().iter().filter(|sound| path(sound).starts_with(&source.path)).collect();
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
        let entry = Entry { path, origin, segment, cutting: source.cutting };
        if *place == self.entries.len() {
            self.entries.push(entry);
        } else if depth > *deepest {
            (self.entries[*place], *deepest) = (entry, depth);
        }
    }
}
