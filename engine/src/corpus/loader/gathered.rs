//! The results of a load, from which a corpus can be made at any time.

use std::sync::Arc;

use super::job::{Job, guarded};
use super::part::Part;
use super::plan::Entry;
use super::{Allowance, assemble, profiles};
use crate::corpus::library::{EditIndex, Holding};
use crate::corpus::{Column, Corpus, Library, Skipped};
use crate::decode::Cause;

/// What a load has gathered so far.
#[derive(Default)]
pub(super) struct Gathered {
    pub entries: Vec<Entry>,
    pub parts: Vec<Arc<Part>>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<Skipped>,
    pub holdings: Vec<Holding>,
}

impl Gathered {
    pub fn add(&mut self, entry: &Entry, loaded: Result<Option<Arc<Part>>, Cause>) {
        match loaded {
            Ok(None) => {}
            Ok(Some(part)) => {
                self.entries.push(entry.clone());
                self.parts.push(part);
            }
            Err(cause) => self.skipped.push(Skipped::new(&entry.path, &cause)),
        }
    }

    pub fn corpus(&self, library: &Library, columns: Arc<[Column]>) -> Corpus {
        let (files, units) = assemble::units(&self.parts, library);
        let mut warnings = self.warnings.clone();
        warnings.extend(self.parts.iter().flat_map(|part| &part.warnings).cloned());
        warnings.extend(assemble::extra_names(&self.parts).1);
        Corpus::new(files, units, columns, self.skipped.clone())
            .with_profiles(profiles::corrected(&self.parts, library))
            .with_findings(warnings, self.holdings.clone())
            .narrowed(&library.only)
    }

    /// Gives a file that another program has rewritten the markers and the timing of its old content. Only a whole load shows
    /// that the old content is nowhere else.
    pub fn adopt_orphaned_edits(&mut self, job: &Job) {
        let index = EditIndex::new(job.library, self.parts.iter().map(|part| part.file.content));
        for (entry, part) in self.entries.iter().zip(&mut self.parts) {
            if let Some(edits) = index.find(&part.file).map(|place| &job.library.edits[place])
                && let (markers, timing) = (&edits.markers, edits.timing())
                && (*markers != part.edits || timing != part.timing)
                && let unlimited = Allowance::new(usize::MAX, &job.progress.cancelled)
                && let Ok(edited) = guarded(|| Part::new(entry, part.sound.clone(), markers, timing, &unlimited))
            {
                *part = Arc::new(edited);
            }
        }
    }
}
