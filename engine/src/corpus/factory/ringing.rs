//! Plucked and struck notes, as sums of the modes of a string or a bar.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::filter::Filter;
use super::take::{NOTE_RATE, Partial, Take};
use super::{Compass, FactorySound, level_of};
use crate::chance::{Chance, mix};
use crate::level::{ease, pitch_to_hertz};

enum Body {
    String {
        /// Where it is plucked or struck, as a share of its length.
        place: f32,
        /// Partial n has gain 1 / n^slope.
        slope: f32,
        /// How far stiffness stretches the partials.
        stiffness: f32,
        /// Hz at which a partial dies twice as fast as the lowest.
        damping: f32,
    },
    /// Each mode's frequency, gain and decay, relative to the first.
    Bar(&'static [(f32, f32, f32)]),
}

struct Instrument {
    family: &'static str,
    name: &'static str,
    compass: Compass,
    body: Body,
    /// Seconds for middle C to fall by 60 dB.
    decay: f32,
    /// Hz above which the finger or hammer excites little, at middle C and middling force.
    hardness: f32,
    /// The gain and centre in Hz of the knock of the attack.
    knock: (f32, f32),
}

const fn string(place: f32, slope: f32, stiffness: f32, damping: f32) -> Body {
    Body::String { place, slope, stiffness, damping }
}

#[rustfmt::skip]
const INSTRUMENTS: [Instrument; 9] = [
    Instrument { family: "plucked", name: "harp", compass: Compass::new(36, 96, 4),
        body: string(0.37, 1.3, 1e-5, 900.0), decay: 3.6, hardness: 1500.0, knock: (0.25, 260.0) },
    Instrument { family: "plucked", name: "guitar", compass: Compass::new(40, 82, 3),
        body: string(0.17, 1.15, 2e-5, 1300.0), decay: 3.0, hardness: 2800.0, knock: (0.5, 190.0) },
    Instrument { family: "plucked", name: "zither", compass: Compass::new(43, 91, 4),
        body: string(0.09, 0.85, 1e-5, 3500.0), decay: 3.4, hardness: 6500.0, knock: (0.1, 2400.0) },
    Instrument { family: "plucked", name: "bass", compass: Compass::new(28, 49, 3),
        body: string(0.21, 1.2, 3e-5, 350.0), decay: 1.6, hardness: 1900.0, knock: (0.6, 130.0) },
    Instrument { family: "struck", name: "piano", compass: Compass::new(30, 102, 3),
        body: string(0.122, 1.25, 7e-5, 1700.0), decay: 4.2, hardness: 1700.0, knock: (0.3, 420.0) },
    Instrument { family: "struck", name: "tine", compass: Compass::new(38, 86, 4),
        body: Body::Bar(&[(1.0, 1.0, 1.0), (2.0, 0.5, 0.6), (3.0, 0.26, 0.4), (4.0, 0.12, 0.3), (5.0, 0.07, 0.22),
            (6.0, 0.04, 0.18), (7.02, 0.16, 0.1), (17.6, 0.2, 0.04)]),
        decay: 4.5, hardness: 1900.0, knock: (0.12, 600.0) },
    Instrument { family: "struck", name: "marimba", compass: Compass::new(45, 93, 4),
        body: Body::Bar(&[(1.0, 1.0, 1.0), (4.0, 0.6, 0.26), (9.9, 0.4, 0.09), (17.3, 0.2, 0.04)]),
        decay: 1.4, hardness: 1900.0, knock: (0.35, 900.0) },
    Instrument { family: "struck", name: "vibes", compass: Compass::new(53, 89, 4),
        body: Body::Bar(&[(1.0, 1.0, 1.0), (4.0, 0.45, 0.36), (10.0, 0.2, 0.1), (18.1, 0.08, 0.04)]),
        decay: 5.5, hardness: 2600.0, knock: (0.1, 1200.0) },
    Instrument { family: "struck", name: "chime", compass: Compass::new(67, 103, 4),
        body: Body::Bar(&[(1.0, 1.0, 1.0), (2.0, 0.12, 0.6), (3.0, 0.3, 0.45), (5.4, 0.3, 0.1), (8.93, 0.2, 0.05)]),
        decay: 6.0, hardness: 5000.0, knock: (0.08, 5000.0) },
];

impl Body {
    const STRING_PARTIALS: usize = 48;

    /// Each mode's frequency, gain and decay, relative to a fundamental of `hertz`.
    fn modes(&self, hertz: f32, chance: &mut Chance) -> Vec<(f32, f32, f32)> {
        let (place, slope, stiffness, damping) = match *self {
            Self::Bar(modes) => return modes.to_vec(),
            Self::String { place, slope, stiffness, damping } => (place, slope, stiffness, damping),
        };
        let mode = |n: f32| {
            let ratio = n * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt();
            // A soundboard radiates some partials better than others.
            let board = if n > 1.0 { 1.0 + 0.35 * chance.bipolar() } else { 1.0 };
            let taper = ease((Self::STRING_PARTIALS as f32 + 1.0 - n) / 16.0);
            let gain = taper * board * (PI * n * place).sin() / (PI * place).sin() / n.powf(slope);
            (ratio, gain, 1.0 / (1.0 + ((n - 1.0) * hertz / damping).powf(1.3)))
        };
        (1..=Self::STRING_PARTIALS).map(|n| n as f32).map(mode).collect()
    }
}

impl Instrument {
    fn play(&self, pitch: u8, force: f32) -> FactorySound {
        let mut chance = Chance::new(mix(self.hardness as u64, pitch.into()));
        let hertz = pitch_to_hertz(pitch.into());
        let height = hertz / pitch_to_hertz(60.0);
        let decay = self.decay / height.sqrt();
        let corner = self.hardness * (0.3 + 1.3 * force * force) * height.powf(0.35);
        let seconds = (0.55 * decay).clamp(0.5, 1.7);
        let mut take = Take::new(NOTE_RATE, seconds);
        for (index, (ratio, gain, life)) in self.body.modes(hertz, &mut chance).into_iter().enumerate() {
            let gain = gain * (1.0 + (hertz / corner).powi(2)) / (1.0 + (ratio * hertz / corner).powi(2));
            let pan = chance.bipolar() * if index == 0 { 0.1 } else { 0.45 };
            let prompt = Partial { hertz: ratio * hertz, gain: 0.65 * gain, decay: 0.55 * life * decay, pan };
            take.ring(prompt);
            // The same mode in the other plane is a little off tune and dies later: the slow beat of an aftersound.
            let beat = 0.25 * ratio.sqrt() * chance.bipolar() * height.sqrt();
            take.ring(Partial { hertz: prompt.hertz + beat, gain: 0.35 * gain, decay: 1.3 * life * decay, pan: -pan });
        }
        take.burst(&mut chance, Filter::band(NOTE_RATE, self.knock.1, 1.2), 3.0 * self.knock.0 * force, 0.06);
        take.remove_rumble();
        take.fade(0.0025 - 0.0015 * force, 0.4 * seconds);
        let name = format!("{} {pitch}", self.name);
        FactorySound::new(&[self.family, self.name], &name, take.at_level(level_of(force) + 2.0))
    }
}

pub(super) fn notes() -> Vec<FactorySound> {
    INSTRUMENTS
        .par_iter()
        .flat_map_iter(|instrument| instrument.compass.notes().map(|(pitch, force)| instrument.play(pitch, force)))
        .collect()
}
