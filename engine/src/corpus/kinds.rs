//! What kind of sound each unit is, and which units sound alike.

use super::{Corpus, UnitId};
use crate::analysis::{Kind, Profile};

impl Corpus {
    pub(crate) fn profile(&self, id: UnitId) -> &Profile {
        self.profiles.get(id.index()).unwrap_or(&Profile::UNKNOWN)
    }

    /// By ear and by name, unless the musician has corrected it.
    pub fn kind(&self, id: UnitId) -> Kind {
        self.profile(id).kind()
    }

    /// How likely [`Self::kind`] is to be right, up to 1.
    pub fn kind_confidence(&self, id: UnitId) -> f32 {
        self.profile(id).chance(self.kind(id))
    }

    /// The `count` units that sound most like any of the examples, whatever their pitch and level, and how far each is
    /// from its nearest example: 0 for the same sound, and about 1 for an unrelated one. The examples come first.
    pub fn most_like(&self, examples: &[UnitId], count: usize) -> Vec<(UnitId, f32)> {
        /// More would only cost time.
        const MAX_EXAMPLES: usize = 64;
        if examples.is_empty() {
            return Vec::new();
        }
        let some = || examples.iter().step_by(examples.len().div_ceil(MAX_EXAMPLES));
        let distance = |id: UnitId| {
            let own = &self.profile(id).likeness;
            some().map(|&example| own.distance(&self.profile(example).likeness)).fold(f32::MAX, f32::min)
        };
        let mut units: Vec<(UnitId, f32)> = self.ids().map(|id| (id, distance(id))).collect();
        examples.iter().for_each(|example| units[example.index()].1 = -1.0);
        units.sort_by(|a, b| a.1.total_cmp(&b.1));
        units.into_iter().take(count).map(|(id, distance)| (id, distance.max(0.0))).collect()
    }
}
