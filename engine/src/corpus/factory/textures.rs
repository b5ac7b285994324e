//! Noises, each at several heights, which fill the rough side of the map.

use std::f32::consts::TAU;

use rayon::prelude::*;

use super::filter::Filter;
use super::take::{FULL_RATE, Partial, Take};
use super::{Compass, FactorySound, level_of};
use crate::chance::{Chance, mix};

const SECONDS: f32 = 0.9;

/// Fills a take with a texture centred on so many Hz.
type Paint = fn(&mut Take, f32, &mut Chance);

const TEXTURES: [(&str, Paint, &[f32]); 7] = [
    ("wind", wind, &[220.0, 420.0, 800.0, 1500.0, 2800.0, 5000.0]),
    ("surf", surf, &[130.0, 400.0, 1100.0, 2800.0, 7000.0]),
    ("rain", rain, &[900.0, 2000.0, 3800.0, 6500.0]),
    ("stream", stream, &[350.0, 750.0, 1500.0, 2900.0]),
    ("whisper", whisper, &[350.0, 520.0, 780.0, 1100.0]),
    ("steam", steam, &[1500.0, 4000.0, 8000.0]),
    ("shimmer", shimmer, &[600.0, 1300.0, 2600.0, 4500.0, 7000.0]),
];

fn wind(take: &mut Take, hertz: f32, chance: &mut Chance) {
    for (ratio, q, gain) in [(1.0, 14.0, 1.0), (1.5, 2.0, 0.18)] {
        let phase = TAU * chance.uniform();
        take.noise(chance, Filter::band(FULL_RATE, hertz, q), SECONDS, |time, filter| {
            let gust = (4.0 * time + phase).sin() + 0.3 * (11.0 * time).sin();
            filter.tune(ratio * hertz * (1.0 + 0.16 * gust));
            gain * (1.0 + 0.3 * gust)
        });
    }
}

fn surf(take: &mut Take, hertz: f32, chance: &mut Chance) {
    take.noise(chance, Filter::low(FULL_RATE, hertz), SECONDS, |time, filter| {
        let wave = (0.5 * TAU * (time / SECONDS).powf(0.6)).sin().max(0.0);
        filter.tune(hertz * (0.6 + 0.8 * wave));
        0.4 + 0.6 * wave
    });
}

/// Scatters small rising bubbles that ring for about so many cycles.
fn drops(take: &mut Take, centre: f32, chance: &mut Chance, count: usize, cycles: f32) {
    for _ in 0..count {
        let hertz = centre * (0.8 * chance.bipolar()).exp2();
        let drop =
            Partial { hertz, gain: chance.uniform().powi(2), decay: cycles / hertz, pan: 0.8 * chance.bipolar() };
        take.glide(drop, SECONDS * chance.uniform(), -0.3, 0.4 * drop.decay);
    }
}

fn rain(take: &mut Take, hertz: f32, chance: &mut Chance) {
    drops(take, hertz, chance, 260, 9.0);
    take.noise(chance, Filter::band(FULL_RATE, hertz, 0.6), SECONDS, |_, _| 0.12);
}

fn stream(take: &mut Take, hertz: f32, chance: &mut Chance) {
    drops(take, hertz, chance, 50, 45.0);
    take.noise(chance, Filter::band(FULL_RATE, hertz, 1.0), SECONDS, |_, _| 0.08);
}

fn whisper(take: &mut Take, hertz: f32, chance: &mut Chance) {
    for (formant, gain) in [(hertz, 1.0), (700.0 + 1.3 * hertz, 0.5), (2500.0 + 0.5 * hertz, 0.2)] {
        take.noise(chance, Filter::band(FULL_RATE, formant, 8.0), SECONDS, |time, filter| {
            filter.tune(formant * (1.08 - 0.2 * time));
            gain
        });
    }
}

fn steam(take: &mut Take, hertz: f32, chance: &mut Chance) {
    take.noise(chance, Filter::high(FULL_RATE, hertz), SECONDS, |time, _| {
        1.0 - 0.6 * time + 0.08 * (70.0 * time).sin()
    });
}

/// A cloud of close, unrelated partials, between tone and noise.
fn shimmer(take: &mut Take, centre: f32, chance: &mut Chance) {
    for _ in 0..18 {
        let hertz = centre * (0.6 * chance.bipolar()).exp2();
        take.ring(Partial { hertz, gain: chance.bipolar(), decay: 4.0, pan: 0.8 * chance.bipolar() });
    }
}

pub(super) fn textures() -> Vec<FactorySound> {
    let family = |(kind, &(name, paint, heights)): (usize, &(&'static str, Paint, &'static [f32]))| {
        heights.iter().enumerate().map(move |(index, &hertz)| {
            let mut take = Take::new(FULL_RATE, SECONDS);
            paint(&mut take, hertz, &mut Chance::new(mix(kind as u64, index as u64)));
            take.remove_rumble();
            take.fade(0.04, 0.3);
            let level = level_of(Compass::FORCES[(kind + index) % Compass::FORCES.len()]) - 5.0;
            FactorySound::new(&["texture", name], &format!("{name} {}", index + 1), take.at_level(level))
        })
    };
    TEXTURES.par_iter().enumerate().flat_map_iter(family).collect()
}
