//! One load under way: threads take the entries in turn, and their results are gathered in order.

use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::ThreadPool;

use super::gathered::Gathered;
use super::part::Part;
use super::plan::{Entry, Origin};
use super::sound::Sound;
use super::{Allowance, Progress};
use crate::corpus::cache::Cache;
use crate::corpus::library::EditIndex;
use crate::corpus::{Library, Settings};
use crate::decode::Cause;

/// The parts of the last load, with the entries they came from.
pub(super) type Memory = HashMap<PathBuf, (Entry, Arc<Part>)>;

pub(super) struct Job<'a> {
    pub library: &'a Library,
    pub settings: &'a Settings,
    pub entries: &'a [Entry],
    pub memory: &'a Memory,
    pub progress: &'a Progress,
    pub allowance: Allowance<'a>,
}

impl Job<'_> {
    /// Gathers each entry's result, on this thread and in order, until all are done or the load is cancelled.
    /// Now and then `watch` sees what there is, and how many entries that covers.
    pub fn run(&self, pool: &ThreadPool, gathered: &mut Gathered, mut watch: impl FnMut(&Gathered, usize)) {
        const GLANCE: Duration = Duration::from_millis(100);
        let (next, edits) = (&AtomicUsize::new(0), &EditIndex::new(self.library, std::iter::empty()));
        let (sender, results) = mpsc::channel();
        pool.in_place_scope(|scope| {
            // Broadcast work is never stolen, so a thread that waits inside one file cannot pick up another.
            scope.spawn_broadcast(move |_, _| {
                let cache = Cache::new(self.settings);
                while let index = next.fetch_add(1, Ordering::Relaxed)
                    && let Some(entry) = self.entries.get(index)
                {
                    let begun = self.allowance.begin(index, entry.expected_bytes());
                    let loaded = begun.and_then(|()| guarded(|| self.load(entry, edits, &cache)));
                    if matches!(loaded, Err(Cause::Cancelled)) || sender.send((index, loaded)).is_err() {
                        break;
                    }
                    self.progress.done.fetch_add(1, Ordering::Relaxed);
                }
            });
            let _stop = StopOnPanic(self.progress);
            let (mut early, mut turn) = (BTreeMap::new(), 0);
            loop {
                match results.recv_timeout(GLANCE) {
                    Ok((index, loaded)) => drop(early.insert(index, loaded)),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                while let Some(loaded) = early.remove(&turn) {
                    let entry = &self.entries[turn];
                    gathered.add(entry, self.allowance.settle(entry.expected_bytes(), loaded));
                    turn += 1;
                }
                watch(gathered, turn);
            }
        });
    }

    /// None for the right half of a stereo pair, which the left one's part holds.
    fn load(&self, entry: &Entry, edits: &EditIndex, cache: &Cache) -> Result<Option<Arc<Part>>, Cause> {
        let known = self.memory.get(&entry.path).filter(|(earlier, _)| entry.is_same_as(earlier)).map(|known| &known.1);
        let sound = match (known, &entry.origin) {
            (Some(part), _) => part.sound.clone(),
            (None, Origin::Factory(factory)) => factory.sound(),
            (None, Origin::Disk(_)) => match self.load_pair(entry, cache) {
                Some(_) if entry.partner.as_ref().is_some_and(|partner| partner.is_left) => return Ok(None),
                Some(pair) => pair,
                None => Sound::load(&entry.path, cache, &self.allowance)?,
            },
        };
        let edits = edits.by_content(sound.content).map(|place| &self.library.edits[place]);
        let (markers, timing) = edits.map_or_else(Default::default, |edits| (&edits.markers[..], edits.timing()));
        match known.filter(|part| part.edits == markers && part.timing == timing) {
            Some(part) => Ok(Some(part.clone())),
            None => Ok(Some(Arc::new(Part::new(entry, sound, markers, timing, &self.allowance)?))),
        }
    }

    /// If either half cannot be read, each is loaded by itself, so that the fault is reported under its own name.
    fn load_pair(&self, entry: &Entry, cache: &Cache) -> Option<Arc<Sound>> {
        let partner = entry.partner.as_ref()?;
        let paths =
            if partner.is_left { [&*partner.file.path, &entry.path] } else { [&*entry.path, &partner.file.path] };
        Sound::load_pair(paths, cache, &self.allowance).ok()?
    }
}

/// A panic over one file costs only that file.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(Cause::Internal(crate::panic_reason(&*panic).to_owned())))
}

/// Should the gathering thread panic, the others must not wait for their turn for ever.
struct StopOnPanic<'a>(&'a Progress);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.cancelled.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
