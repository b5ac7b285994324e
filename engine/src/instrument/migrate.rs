//! Brings a patch of an earlier format up to this one, so that it sounds as it did.

use super::Patch;
use crate::analysis::Edition;
use crate::control::Param;
use crate::control::params::{jam, keys};

/// Format 1 had none of these, and sounded as these values do.
const BEFORE_FORMAT_2: [(Param, f32); 3] = [(keys::TUNE, 0.0), (keys::VIBRATO, 0.0), (jam::VARY, 0.0)];

impl Patch {
    /// `is_written` says whether the text gives a parameter.
    pub(super) fn migrated(mut self, is_written: impl Fn(Param) -> bool) -> Self {
        if self.version < 2 {
            (self.corpus.edition, self.modes.keys.edition) = (Edition::First, Edition::First);
            for (param, value) in BEFORE_FORMAT_2.into_iter().filter(|&(param, _)| !is_written(param)) {
                self.params.set(param, value);
            }
        }
        Self { version: Self::VERSION, ..self }
    }

    /// Whether it cuts its recordings, or lays them on the keys, as an earlier release did.
    #[doc(hidden)]
    pub fn is_of_an_earlier_release(&self) -> bool {
        [self.corpus.edition, self.modes.keys.edition] != [Edition::default(); 2]
    }

    /// Makes it do both as a new one does.
    #[doc(hidden)]
    pub fn modernise(&mut self) {
        (self.corpus.edition, self.modes.keys.edition) = Default::default();
        for (param, value) in BEFORE_FORMAT_2 {
            if self.params.get(param) == value {
                self.params.set(param, param.spec().default);
            }
        }
    }
}
