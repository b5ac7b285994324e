//! A note's resonant filter. It fades out of the path where it would do nothing.

use std::f32::consts::SQRT_2;

use super::Mix;
use super::split::{HIGHEST_CORNER, Split};

/// In Hz. A low-pass at the top, and a high-pass at the bottom, is out of the path.
const CORNERS: [f32; 2] = [20.0, 20_000.0];
/// The damping at full resonance: a peak of 24 dB.
const MIN_DAMPING: f32 = 0.06;
/// The pass band is turned down by this power of the peak's height, so that resonance is not much louder.
const COMPENSATION: f32 = 0.35;
const GLIDE_SECONDS: f32 = 0.003;

/// In the order of the parameter's choices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(clippy::enum_variant_names, reason = "these are the filters' usual names")]
pub(crate) enum FilterType {
    #[default]
    LowPass,
    BandPass,
    HighPass,
}

/// The corner in octaves from the rate; the damping; and the gains of the low, band, high and unfiltered signals.
type Setting = [f32; 6];

pub(super) struct Filter {
    rate: f32,
    /// None before the first aim, which it takes at once.
    now: Option<Setting>,
    goal: Setting,
    /// The pass band's gain at the goal's damping.
    level: f32,
    /// Present while it is in the path.
    state: Option<Split<2>>,
}

impl Filter {
    pub fn new(rate: f32) -> Self {
        Self { rate, now: None, goal: [0.0; 6], level: 1.0, state: None }
    }

    /// `resonance` is from 0 to 1.
    pub fn aim(&mut self, kind: FilterType, hertz: f32, resonance: f32) {
        let damping = MIN_DAMPING + (SQRT_2 - MIN_DAMPING) * (1.0 - resonance).powi(2);
        if damping != self.goal[1] {
            self.level = (damping / SQRT_2).powf(COMPENSATION);
        }
        let level = self.level;
        let [low, band, high, dry] = match kind {
            FilterType::LowPass if hertz < CORNERS[1] => [level, 0.0, 0.0, 0.0],
            FilterType::BandPass => [0.0, 1.0 / level, 0.0, 0.0],
            FilterType::HighPass if hertz > CORNERS[0] => [0.0, 0.0, level, 0.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        let corner = (hertz.clamp(CORNERS[0], CORNERS[1]) / self.rate).min(HIGHEST_CORNER).log2();
        self.goal = [corner, damping, low, band, high, dry];
        self.now.get_or_insert(self.goal);
    }

    pub fn is_ringing(&self) -> bool {
        self.state.is_some_and(|state| state.is_ringing())
    }

    pub fn apply(&mut self, sound: &mut Mix, count: usize) {
        let Some(before) = self.now else { return };
        let share = count as f32 / (count as f32 + GLIDE_SECONDS * self.rate);
        let glide = |i: usize| {
            let next = before[i] + share * (self.goal[i] - before[i]);
            if (self.goal[i] - next).abs() < 1e-4 { self.goal[i] } else { next }
        };
        let now: Setting = if before == self.goal { before } else { std::array::from_fn(glide) };
        self.now = Some(now);
        if before[5] == 1.0 && now[5] == 1.0 {
            self.state = None;
            return;
        }
        let mut state = match self.state {
            Some(state) if before[..2] == now[..2] => state,
            old => Split::resonant(now[0].exp2(), now[1]).ringing_as(old),
        };
        state.mix(sound, count, [before, now].map(|[_, _, gains @ ..]| gains));
        self.state = Some(state);
    }
}
