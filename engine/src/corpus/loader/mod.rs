//! Turns a library into a corpus.

mod assemble;
mod audit;
mod budget;
mod gathered;
mod job;
mod outside;
#[cfg(test)]
mod outside_tests;
mod part;
mod plan;
mod profiles;
mod sampled;
mod scored;
mod sound;
mod stereo_pair;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use self::audit::Audit;
use self::budget::Allowance;
use self::gathered::Gathered;
use self::job::{Job, Memory};
pub(crate) use self::part::Cut;
use self::part::Part;
use self::plan::Plan;
use self::sound::Sound;
use super::cache::Cache;
use super::library::Holding;
use super::relink::{Finder, Listing};
use super::{Corpus, Library, Settings, Skipped};
use crate::analysis::Segment;
use crate::decode::Cause;

/// How long a load runs before it first hands over what it has. Each later wait is twice as long, up to the longest.
const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(8);

/// How far a load has come. Shared between the loading thread and whoever watches it.
#[derive(Debug, Default)]
pub struct Progress {
    pub done: AtomicUsize,
    pub total: AtomicUsize,
    pub cancelled: AtomicBool,
}

/// Remembers its last load, so that an edit costs only the files it touches. It has threads only while it loads.
#[derive(Debug, Default)]
pub struct Loader {
    /// With none, each load reads the user's own.
    settings: Option<Settings>,
    memory: Memory,
    last: Option<(Vec<Arc<Part>>, Arc<Corpus>)>,
    holdings: Vec<Holding>,
    /// The listing of these library folders, and when it was begun.
    listing: Option<(Vec<PathBuf>, Instant, Listing)>,
}

impl Loader {
    /// A loader that ignores the user's saved settings.
    #[cfg(test)]
    pub(crate) fn with_settings(settings: Settings) -> Self {
        Self { settings: Some(settings), ..Self::default() }
    }

    /// Loads every source, cutting those set to `auto` the way `auto` says. A long load hands what it has so far to
    /// `partial` now and then. A cancelled one returns what it had. If nothing has changed since the last load, on
    /// disk or in the library, the result is the very same `Arc`.
    pub fn load(
        &mut self,
        library: &Library,
        auto: Segment,
        progress: &Progress,
        partial: &mut dyn FnMut(Arc<Corpus>),
    ) -> Arc<Corpus> {
        progress.done.store(0, Ordering::Relaxed);
        progress.total.store(0, Ordering::Relaxed);
        let mut gathered = Gathered::default();
        let settings = self.settings.clone().map_or_else(Settings::load, Ok).unwrap_or_else(|error| {
            gathered.warnings.push(Skipped::new(&error.path, &error.cause));
            Settings::default()
        });
        let limit = settings.memory_limit();
        let pool = ThreadPoolBuilder::new().num_threads(threads(limit)).thread_name(|_| "bowerbird-load".to_owned());
        let corpus = pool.build_scoped(ThreadBuilder::run, |pool| {
            let plan = self.plan(library, auto, &settings, &progress.cancelled, pool);
            progress.total.store(plan.entries.len(), Ordering::Relaxed);
            gathered.skipped = plan.skipped;
            gathered.warnings.extend(plan.warnings);
            let allowance = Allowance::new(limit, &progress.cancelled);
            let job =
                Job { library, settings: &settings, entries: &plan.entries, memory: &self.memory, progress, allowance };
            gather(&job, pool, &mut gathered, partial);
            gathered.adopt_orphaned_edits(&job);
            // A cancelled load has not looked everywhere, so it cannot say what is missing.
            let is_cancelled = progress.cancelled.load(Ordering::Relaxed);
            if !is_cancelled {
                let audit = Audit::new(&gathered.parts, Cache::new(&settings), library.sources.len());
                self.holdings =
                    plan.visits.into_iter().map(|visit| audit.holding(visit, &mut gathered.skipped)).collect();
                gathered.holdings = self.holdings.clone();
            }
            self.finish(gathered, library, pool, is_cancelled)
        });
        Sound::forget_unused();
        corpus.unwrap_or_else(|error| {
            let failure =
                Skipped::new(Path::new("the corpus"), &Cause::Limit(format!("no thread could start: {error}")));
            Arc::new(Corpus::new(Vec::new(), Vec::new(), assemble::columns(&[], false), vec![failure]))
        })
    }

    fn plan(
        &mut self,
        library: &Library,
        auto: Segment,
        settings: &Settings,
        cancelled: &AtomicBool,
        pool: &ThreadPool,
    ) -> Plan {
        /// While a source stays lost, each edit would otherwise list the library folders again.
        const LISTING_LIFE: Duration = Duration::from_secs(60);
        let folders = &settings.library_folders;
        let kept = self.listing.take().filter(|(listed, since, _)| listed == folders && since.elapsed() < LISTING_LIFE);
        let kept = kept.unwrap_or_else(|| (folders.clone(), Instant::now(), Listing::default()));
        let finder = Finder { folders, listing: &kept.2, cache: Cache::new(settings), cancelled };
        let plan = Plan::new(library, auto, &self.holdings, &finder, pool);
        drop(finder);
        self.listing = Some(kept).filter(|_| !cancelled.load(Ordering::Relaxed));
        plan
    }

    fn finish(&mut self, gathered: Gathered, library: &Library, pool: &ThreadPool, is_cancelled: bool) -> Arc<Corpus> {
        let is_same = |parts: &[Arc<Part>]| parts.iter().map(Arc::as_ptr).eq(gathered.parts.iter().map(Arc::as_ptr));
        let last = self.last.take().filter(|(parts, _)| is_same(parts)).map(|last| last.1);
        let columns = match &last {
            Some(last) => last.shared_columns(),
            None => pool.install(|| assemble::columns(&gathered.parts, true)).into(),
        };
        let corpus = gathered.corpus(library, columns);
        let corpus = last.filter(|last| last.says_the_same_as(&corpus)).unwrap_or_else(|| Arc::new(corpus));
        // A cancelled load is usually followed by a similar one, which will want the files this one did not reach.
        if !is_cancelled {
            self.memory.clear();
        }
        let parts = gathered.entries.into_iter().zip(gathered.parts.iter().cloned());
        self.memory.extend(parts.map(|(entry, part)| (entry.path.clone(), (entry, part))));
        self.last = Some((gathered.parts, corpus.clone()));
        corpus
    }
}

/// Runs the job, and hands out what it has whenever that is due and is more than the instrument has already.
fn gather(job: &Job, pool: &ThreadPool, gathered: &mut Gathered, partial: &mut dyn FnMut(Arc<Corpus>)) {
    // The old corpus plays on for as long as the new one would lack some of its files.
    let known = job.entries.iter().rposition(|entry| job.memory.contains_key(&entry.path)).map_or(0, |last| last + 1);
    let (mut wait, mut due, mut handed) = (FIRST_WAIT, Instant::now() + FIRST_WAIT, 0);
    let soon = due + FIRST_WAIT;
    job.run(pool, gathered, |gathered, settled| {
        let now = Instant::now();
        // A quick load that is half done would be over about when its first part had been made ready to play.
        if now < soon && 2 * settled >= job.entries.len() {
            return;
        }
        let has_news = || gathered.parts[handed..].iter().any(|part| !part.units.is_empty());
        if now >= due && (known..job.entries.len()).contains(&settled) && has_news() {
            partial(Arc::new(gathered.corpus(job.library, assemble::columns(&gathered.parts, false).into())));
            // Building these must stay a small share of the load, however large the corpus grows.
            wait = (2 * wait).min(LONGEST_WAIT).max(20 * now.elapsed());
            (due, handed) = (Instant::now() + wait, gathered.parts.len());
        }
    });
}

/// A large machine keeps a core for the audio. Each thread reserves address space, which `ulimit -v` counts.
fn threads(memory_limit: usize) -> usize {
    const BYTES_PER_THREAD: usize = 128 << 20;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (if cores > 4 { cores - 1 } else { cores }).min(memory_limit / BYTES_PER_THREAD).max(1)
}
