//! Brings a patch of an earlier format up to this one, so that it sounds as it did.

use super::Patch;
use crate::analysis::Edition;

impl Patch {
    pub(super) fn migrated(mut self) -> Self {
        if self.version < 2 {
            self.corpus.edition = Edition::First;
        }
        Self { version: Self::VERSION, ..self }
    }
}
