//! What kind of sound each unit is, and which units sound alike.

use super::{Corpus, Drum, UnitId};
use crate::analysis::{Frames, Kind, Profile};
use crate::decode::Audio;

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
        nearest(units, count)
    }

    /// The same for a recording from outside the corpus.
    #[doc(hidden)]
    pub fn most_like_recording(&self, audio: &Audio, count: usize) -> Vec<(UnitId, f32)> {
        self.most_like_profile(&Profile::of(&Frames::of(audio), 0.0..audio.seconds()), count)
    }

    pub(crate) fn most_like_profile(&self, example: &Profile, count: usize) -> Vec<(UnitId, f32)> {
        nearest(self.ids().map(|id| (id, self.profile(id).likeness.distance(&example.likeness))).collect(), count)
    }

    /// The unit, then others that could take its place in a kit, the most alike first. A drum's takes count as one.
    #[doc(hidden)]
    pub fn alternatives(&self, unit: UnitId) -> Vec<UnitId> {
        const CONSIDERED: usize = 512;
        let ranked = self.most_like(&[unit], usize::MAX).into_iter().map(|(id, _)| id);
        let mut ranks = vec![usize::MAX; self.units().len()];
        for (rank, id) in ranked.filter(|&id| id == unit || !self.unit(id).muted).take(CONSIDERED).enumerate() {
            ranks[id.index()] = rank;
        }
        let mut drums = self.drums(&ranks.iter().map(|&rank| rank < usize::MAX).collect::<Vec<_>>());
        drums.retain(|drum| !drum.layers.iter().flatten().any(|&take| take == unit));
        drums.sort_by_cached_key(|drum| drum.layers.iter().flatten().map(|take| ranks[take.index()]).min());
        std::iter::once(unit).chain(drums.iter().map(Drum::hardest)).collect()
    }
}

fn nearest(mut units: Vec<(UnitId, f32)>, count: usize) -> Vec<(UnitId, f32)> {
    units.sort_by(|a, b| a.1.total_cmp(&b.1));
    units.into_iter().take(count).map(|(id, distance)| (id, distance.max(0.0))).collect()
}
