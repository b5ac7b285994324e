//! A bad cell costs its row, and not its file.

use crate::decode::Cause;

/// The rows of a file that were left out.
#[derive(Debug)]
pub(crate) struct BadRows {
    /// Whether a bad row refuses the whole file instead, as it did for projects of format 1.
    pub(super) is_strict: bool,
    causes: Vec<Cause>,
}

impl BadRows {
    pub(super) fn new(is_strict: bool) -> Self {
        Self { is_strict, causes: Vec::new() }
    }

    /// The rows that could be read.
    pub(super) fn sift<T>(&mut self, rows: impl Iterator<Item = Result<T, Cause>>) -> Result<Vec<T>, Cause> {
        let mut good = Vec::new();
        for row in rows {
            match row {
                Ok(row) => good.push(row),
                Err(cause) if self.is_strict => return Err(cause),
                Err(cause) => self.causes.push(cause),
            }
        }
        Ok(good)
    }

    /// A sentence for each of the first few, and one for the rest.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        const MAX_NAMED: usize = 10;
        let rest = self.causes.len().saturating_sub(MAX_NAMED);
        let named = self.causes.iter().take(MAX_NAMED).map(|cause| format!("{cause}. The row is left out"));
        named.chain((rest > 0).then(|| format!("more bad rows are left out: {rest} after those named")))
    }
}
