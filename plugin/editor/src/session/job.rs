//! Work on files that the musician has asked for. It shows in the status line, and stops when the window closes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bowerbird_engine::corpus::Progress;

use super::{Session, Task};

/// What to do with the outcome, back on the editor's thread.
type Sequel = Box<dyn FnOnce(&mut Session) + Send>;

pub struct Job {
    /// In words, such as "Exporting".
    pub doing: &'static str,
    progress: Arc<Progress>,
    task: Task<Sequel>,
}

impl Job {
    /// How many files are done, and of how many.
    pub fn progress(&self) -> (usize, usize) {
        (self.progress.done.load(Relaxed), self.progress.total.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.progress.cancelled.store(true, Relaxed);
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl Session {
    /// Does `work` on a thread of its own, as all that touches a disk must. Long work must stop once it is cancelled.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        doing: &'static str,
        work: impl FnOnce(&Progress) -> T + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let progress = Arc::<Progress>::default();
        let shared = progress.clone();
        let task = self.crew.spawn(move || -> Sequel {
            let outcome = work(&shared);
            Box::new(move |session| then(session, outcome))
        });
        self.jobs.push(Job { doing, progress, task });
    }

    pub fn job(&self, doing: &str) -> Option<&Job> {
        self.jobs.iter().find(|job| job.doing == doing)
    }

    pub(super) fn finish_jobs(&mut self) {
        for job in std::mem::take(&mut self.jobs) {
            match job.task.poll() {
                None => self.jobs.push(job),
                Some(Some(sequel)) => sequel(self),
                Some(None) => self.complain(format!("{} failed.", job.doing)),
            }
        }
    }
}
