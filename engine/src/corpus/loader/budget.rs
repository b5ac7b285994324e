//! Keeps a load within its memory. Files are admitted in order, so which of them fit does not depend on timing.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::part::Part;
use crate::decode::Cause;

pub(super) const MAX_UNITS: usize = 4_000_000;
/// After so many files in a row that do not fit, the corpus is full and the rest are not even opened.
const MAX_REFUSALS: usize = 16;

#[derive(Default)]
struct Ledger {
    /// Entries before this one have been admitted or refused.
    settled: usize,
    /// The expected bytes of entries that have begun and are not settled.
    claimed: usize,
    units: usize,
    refusals: usize,
}

/// What the threads of one load may still do.
pub(super) struct Allowance<'a> {
    pub cancelled: &'a AtomicBool,
    limit: usize,
    /// Bytes taken by the admitted parts.
    spent: AtomicUsize,
    ledger: Mutex<Ledger>,
    changed: Condvar,
}

impl<'a> Allowance<'a> {
    pub fn new(limit: usize, cancelled: &'a AtomicBool) -> Self {
        Self { cancelled, limit, spent: AtomicUsize::new(0), ledger: Mutex::default(), changed: Condvar::new() }
    }

    fn left(&self) -> usize {
        self.limit - self.spent.load(Ordering::Relaxed)
    }

    fn refusal(&self) -> Cause {
        Cause::Memory(self.limit >> 20)
    }

    /// Whether a file that needs so many bytes may go on loading.
    pub fn admit(&self, bytes: usize) -> Result<(), Cause> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Cause::Cancelled);
        }
        if bytes > self.left() { Err(self.refusal()) } else { Ok(()) }
    }

    /// Waits until an entry can begin without the entries under way together passing the limit.
    pub fn begin(&self, index: usize, expected: usize) -> Result<(), Cause> {
        /// Cancelling does not wake this thread, so it looks for itself.
        const POLL: Duration = Duration::from_millis(10);
        let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        while index > ledger.settled && ledger.claimed.saturating_add(expected) > self.left() && self.admit(0).is_ok() {
            ledger = self.changed.wait_timeout(ledger, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        ledger.claimed = ledger.claimed.saturating_add(expected);
        if ledger.refusals >= MAX_REFUSALS { Err(self.refusal()) } else { self.admit(0) }
    }

    /// Has the last word on the next entry in order.
    pub fn settle(
        &self,
        expected: usize,
        loaded: Result<Option<Arc<Part>>, Cause>,
    ) -> Result<Option<Arc<Part>>, Cause> {
        let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        ledger.settled += 1;
        ledger.claimed = ledger.claimed.saturating_sub(expected);
        self.changed.notify_all();
        if ledger.refusals >= MAX_REFUSALS {
            return Err(self.refusal());
        }
        let admitted = loaded.and_then(|part| {
            let (bytes, units) = part.as_ref().map_or((0, 0), |part| (part.bytes(), part.units.len()));
            if bytes > self.left() {
                return Err(self.refusal());
            }
            if ledger.units + units > MAX_UNITS {
                return Err(Cause::Limit(format!("its {units} units would pass the limit of {MAX_UNITS} in a corpus")));
            }
            self.spent.fetch_add(bytes, Ordering::Relaxed);
            (ledger.units, ledger.refusals) = (ledger.units + units, 0);
            Ok(part)
        });
        ledger.refusals += usize::from(matches!(admitted, Err(Cause::Memory(_))));
        admitted
    }
}
