//! The span of one feature in a player's playing, so that any player can use the whole of the drummer's.

/// Seconds in which it forgets most of an extreme that does not come again.
const FORGETTING: f32 = 90.0;
/// Differences within this share of the usual span are never blown up to the whole.
const NARROWEST: f32 = 0.25;
/// How far a player moves to and fro, as a share of the usual span, before it mostly trusts their own.
const ACQUAINTANCE: f32 = 0.17;

/// It starts as the span usual among players. Only moving between one's own extremes shows that they are extremes,
/// so steady playing keeps its place and a first crescendo builds all the way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    usual: [f32; 2],
    /// The lowest, latest and highest value, each from 0 to 1 across the usual span.
    heard: Option<[f32; 3]>,
    /// How much the usual span still counts.
    doubt: f32,
}

impl Range {
    /// For velocity, onsets in a second, and keys.
    pub const USUAL: [Self; 3] = [Self::new(0.2, 0.9), Self::new(0.5, 8.0), Self::new(46.0, 80.0)];

    const fn new(low: f32, high: f32) -> Self {
        Self { usual: [low, high], heard: None, doubt: 1.0 }
    }

    /// Where a value lies among players, from 0 to 1.
    pub fn usual_place(&self, value: f32) -> f32 {
        ((value - self.usual[0]) / (self.usual[1] - self.usual[0])).clamp(0.0, 1.0)
    }

    /// Learns from a value that lasted so many seconds, and says where it lies from 0 to 1.
    pub fn place(&mut self, value: f32, seconds: f32) -> f32 {
        let value = (value - self.usual[0]) / (self.usual[1] - self.usual[0]);
        let [low, last, high] = self.heard.unwrap_or([value; 3]);
        if low < value && value < high {
            self.doubt *= (-(value - last).abs() / ACQUAINTANCE).exp();
        }
        let (low, high, kept) = (low.min(value), high.max(value), (-seconds / FORGETTING).exp());
        self.heard = Some([value + kept * (low - value), value, value + kept * (high - value)]);

        // A soft player's missing room is mostly above them, and a loud one's below.
        let (room, below) = ((NARROWEST - (high - low)).max(0.0), low.midpoint(high).clamp(0.25, 0.75));
        let (own_low, own_high) = (low - below * room, high + (1.0 - below) * room);
        let bottom = low.min(own_low * (1.0 - self.doubt));
        let top = high.max(own_high + self.doubt * (1.0 - own_high));
        (value - bottom) / (top - bottom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(values: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut range = Range::USUAL[0];
        values.map(|value| range.place(value, 0.5)).collect()
    }

    #[test]
    fn a_player_with_a_small_range_soon_uses_the_whole_span() {
        for softest in [0.1, 0.4, 0.78] {
            let places =
                places((0..64).map(|beat| softest + 0.05 * [0.0, 1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0][beat % 8]));
            assert!(places[56] < 0.05 && places[60] > 0.95, "{places:?}");
        }
    }

    #[test]
    fn steady_playing_keeps_its_place() {
        for (value, place) in [(0.1, 0.0), (0.55, 0.5), (1.0, 1.0)] {
            assert!(places(std::iter::repeat_n(value, 2000)).iter().all(|found| (found - place).abs() < 1e-3));
        }
    }

    #[test]
    fn a_first_crescendo_builds_all_the_way() {
        let places = places((0..=100).map(|beat| 0.2 + 0.007 * beat as f32));
        assert!(places.iter().enumerate().all(|(beat, place)| (place - 0.01 * beat as f32).abs() < 1e-3));
    }
}
