//! An equaliser of four broad bands that gives the voices the balance of another sound, from moment to moment.

use super::split::{HIGHEST_CORNER, Split};
use super::{Mix, TICK, tame};
use crate::level::db_to_gain;

/// Bass, body, presence and air. More bands would make it a vocoder, in which the units are no longer heard.
const SPLIT_HERTZ: [f32; BANDS - 1] = [150.0, 600.0, 2400.0];
const BANDS: usize = 4;
/// The time constant of each of a level's two smoothings. In the bass it must outlast a cycle.
const LEVEL_SECONDS: [f32; BANDS] = [0.007, 0.005, 0.005, 0.005];
/// A gain glides quickly to where it is needed, but slowly through the flicker of two noises, and back to flat.
const GLIDE_SECONDS: [f32; 2] = [0.002, 0.03];
const FLICKER_DB: f32 = 2.0;
/// A boost that was meant for a tail is cut at once when it would lift an attack this far above the model's.
const OVERSHOOT_DB: f32 = 1.5;
/// The power below which a band is empty, -110 dB.
const EMPTY: f32 = 1e-11;

/// What the voices should sound like during one tick.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub sound: Mix,
    /// The most that a band is turned down, and up, in dB.
    pub cut: f32,
    pub boost: f32,
    /// The share of the difference in overall level that is made up too.
    pub levelling: f32,
}

pub(super) struct Tone {
    /// How far the levels and the two glides move in a tick.
    level_shares: [f32; BANDS],
    glide_shares: [f32; 2],
    /// For both channels of the model and of the voices.
    meters: [Split<4>; BANDS - 1],
    /// Each band's power in the model and in the voices, smoothed once and twice.
    powers: [[[f32; 2]; 2]; BANDS],
    shelves: [Split<2>; BANDS - 1],
    /// In dB.
    gains: [f32; BANDS],
}

impl Tone {
    pub fn new(rate: f32) -> Self {
        let corners = SPLIT_HERTZ.map(|hertz| (hertz / rate).min(HIGHEST_CORNER));
        let share = |seconds: f32| 1.0 - (-(TICK as f32) / (seconds * rate)).exp();
        Self {
            level_shares: LEVEL_SECONDS.map(share),
            glide_shares: GLIDE_SECONDS.map(share),
            meters: corners.map(Split::new),
            powers: Default::default(),
            shelves: corners.map(Split::new),
            gains: [0.0; BANDS],
        }
    }

    pub fn is_flat(&self) -> bool {
        self.gains == [0.0; BANDS]
    }

    /// Shapes `sound` from sample `first` of the tick on.
    pub fn shape(&mut self, sound: &mut Mix, first: usize, model: Option<&Model>) {
        let (before, [fast, slow]) = (self.gains, self.glide_shares);
        let [ceilings, goals] = model.map_or([before, [0.0; BANDS]], |model| {
            self.measure(sound, first, model);
            [0, 1].map(|smoothing| self.lacking(smoothing, model))
        });
        for ((gain, goal), ceiling) in self.gains.iter_mut().zip(goals).zip(ceilings) {
            let urgency = if model.is_some() { ((goal - *gain) / FLICKER_DB).powi(2).min(1.0) } else { 0.0 };
            let next =
                if (goal - *gain).abs() < 1e-3 { goal } else { *gain + slow.max(fast * urgency) * (goal - *gain) };
            *gain = next.min((ceiling + OVERSHOOT_DB).max(0.0));
        }
        for (split, shelf) in self.shelves.iter_mut().enumerate() {
            // The first shelf brings the bass to its gain, and each lifts all above it to the next band's.
            let [from, to] = [before, self.gains].map(|gains| {
                let (below, above) =
                    if split == 0 { (gains[0], gains[1]) } else { (0.0, gains[split + 1] - gains[split]) };
                [below, below.midpoint(above), above].map(db_to_gain)
            });
            for i in first..TICK {
                let (parts, along) =
                    (shelf.next([sound[0][i], sound[1][i]]), (i + 1 - first) as f32 / (TICK - first) as f32);
                let gain = |part: usize| from[part] + along * (to[part] - from[part]);
                for (channel, sound) in sound.iter_mut().enumerate() {
                    sound[i] = (0..3).map(|part| gain(part) * parts[part][channel]).sum();
                }
            }
            shelf.flush();
        }
    }

    fn measure(&mut self, sound: &Mix, first: usize, model: &Model) {
        let mut sums = [[0.0; 4]; BANDS];
        let add = |sums: &mut [f32; 4], band: [f32; 4]| (0..4).for_each(|lane| sums[lane] += band[lane] * band[lane]);
        for mut rest in (first..TICK).map(|i| [model.sound[0][i], model.sound[1][i], sound[0][i], sound[1][i]]) {
            for (meter, sums) in self.meters.iter_mut().zip(&mut sums) {
                let [below, _, above] = meter.next(rest);
                add(sums, below);
                rest = above;
            }
            add(&mut sums[BANDS - 1], rest);
        }
        self.meters.iter_mut().for_each(Split::flush);
        for ((powers, sums), share) in self.powers.iter_mut().zip(sums).zip(self.level_shares) {
            for ([once, twice], sum) in powers.iter_mut().zip([sums[0] + sums[1], sums[2] + sums[3]]) {
                *once += share * (tame(sum / (2 * TICK) as f32, EMPTY, EMPTY..=1.0 / EMPTY) - *once);
                *twice += share * (*once - *twice);
            }
        }
    }

    /// The gain that each band needs, by its powers after the first `smoothing` or the second.
    fn lacking(&self, smoothing: usize, model: &Model) -> [f32; BANDS] {
        let lacking = |[model, own]: [f32; 2]| 10.0 * ((model + EMPTY) / (own + EMPTY)).log10();
        let bands = self.powers.map(|powers| powers.map(|power| power[smoothing]));
        let overall = lacking([0, 1].map(|side| bands.iter().map(|band| band[side]).sum()));
        bands.map(|band| (lacking(band) - (1.0 - model.levelling) * overall).max(-model.cut).min(model.boost))
    }
}
