//! Work that may stall, such as reading a network drive, kept off the thread that draws.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};

use bowerbird_engine::threads;

use crate::Host;

/// One window's threads. Dropping it waits for them, as a host may unload their code once the window is closed.
pub struct Crew {
    host: Weak<dyn Host>,
    threads: RefCell<Vec<JoinHandle<()>>>,
}

impl Crew {
    pub fn new(host: &Arc<dyn Host>) -> Self {
        Self { host: Arc::downgrade(host), threads: RefCell::default() }
    }

    /// Asks for a frame when the work is done.
    pub fn spawn<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Task<T> {
        let ((sender, receiver), host) = (channel(), self.host.clone());
        let thread = thread::Builder::new().name("bowerbird-task".into()).spawn(move || {
            let _ = sender.send(catch_unwind(AssertUnwindSafe(work)).ok());
            if let Some(host) = host.upgrade() {
                host.repaint();
            }
        });
        let mut threads = self.threads.borrow_mut();
        threads.retain(|thread| !thread.is_finished());
        // A thread that cannot start drops the sender, which reads as a failure.
        threads.extend(thread.ok());
        Task(receiver)
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        threads::join_or_detach(self.threads.take());
    }
}

/// Dropping it abandons the outcome.
pub struct Task<T>(Receiver<Option<T>>);

impl<T> Task<T> {
    /// None while the work goes on; then its outcome, which is none if it failed.
    pub fn poll(&self) -> Option<Option<T>> {
        match self.0.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(outcome.ok().flatten()),
        }
    }
}
