//! Work that may stall, such as reading a network drive, kept off the thread that draws.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use crate::Host;

/// Dropping it abandons the work without waiting for it.
pub struct Task<T>(Receiver<Option<T>>);

impl<T: Send + 'static> Task<T> {
    pub fn spawn(host: &Arc<dyn Host>, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((sender, receiver), host) = (channel(), Arc::downgrade(host));
        // A thread that cannot start drops the sender, which reads as a failure.
        let _ = std::thread::Builder::new().name("bowerbird-task".into()).spawn(move || {
            let _ = sender.send(catch_unwind(AssertUnwindSafe(work)).ok());
            if let Some(host) = host.upgrade() {
                host.repaint();
            }
        });
        Self(receiver)
    }

    /// None while the work goes on; then its outcome, which is none if it failed.
    pub fn poll(&self) -> Option<Option<T>> {
        match self.0.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(outcome.ok().flatten()),
        }
    }
}
