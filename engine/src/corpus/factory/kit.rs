//! A drum kit: skins, metal and wood, each struck softly, firmly and hard.

use rayon::prelude::*;

use super::FactorySound;
use super::filter::Filter;
use super::room::add_room;
use super::take::{FULL_RATE as RATE, LEAD, LN_60_DB, Partial, Take};
use crate::chance::{Chance, mix};
use crate::level::{db_to_gain, ease};

/// The name, force and relative level in dB of each way of striking.
const STROKES: [(&str, f32, f32); 3] = [("soft", 0.3, -12.0), ("firm", 0.65, -4.5), ("hard", 1.0, 0.0)];

struct Piece {
    /// Its letter in a groove.
    key: char,
    name: &'static str,
    tag: &'static str,
    seconds: f32,
    /// dB, when struck hard.
    level: f32,
    /// Where it stands, from -1 to 1.
    pan: f32,
    strike: fn(&mut Take, f32, &mut Chance),
}

#[rustfmt::skip]
const PIECES: [Piece; 15] = [
    Piece { key: 'k', name: "kick", tag: "kick", seconds: 0.42, level: -11.0, pan: 0.0, strike: kick },
    Piece { key: 's', name: "snare", tag: "snare", seconds: 0.4, level: -14.0, pan: 0.0, strike: snare },
    Piece { key: 'x', name: "side stick", tag: "snare", seconds: 0.2, level: -22.0, pan: 0.0,
        strike: |take, force, chance| block(take, force, chance, 470.0, 0.07) },
    Piece { key: 'h', name: "closed hat", tag: "hat", seconds: 0.18, level: -27.0, pan: -0.3,
        strike: |take, force, chance| metal(take, force, chance, 7500.0, 0.09 + 0.05 * force, 1.0) },
    Piece { key: 'o', name: "open hat", tag: "hat", seconds: 0.6, level: -24.0, pan: -0.3,
        strike: |take, force, chance| metal(take, force, chance, 6500.0, 0.9, 0.9) },
    Piece { key: 'r', name: "ride", tag: "cymbal", seconds: 1.3, level: -27.0, pan: 0.35,
        strike: |take, force, chance| metal(take, force, chance, 5200.0, 2.6, 0.25) },
    Piece { key: 'c', name: "crash", tag: "cymbal", seconds: 1.6, level: -20.0, pan: -0.2,
        strike: |take, force, chance| metal(take, force, chance, 3800.0, 2.6, 1.3) },
    Piece { key: '1', name: "high tom", tag: "tom", seconds: 0.5, level: -15.0, pan: -0.25,
        strike: |take, force, chance| skin(take, force, chance, 165.0, 0.55) },
    Piece { key: '2', name: "mid tom", tag: "tom", seconds: 0.55, level: -14.5, pan: 0.1,
        strike: |take, force, chance| skin(take, force, chance, 123.0, 0.65) },
    Piece { key: '3', name: "floor tom", tag: "tom", seconds: 0.7, level: -14.0, pan: 0.35,
        strike: |take, force, chance| skin(take, force, chance, 82.0, 0.8) },
    Piece { key: 'p', name: "clap", tag: "clap", seconds: 0.35, level: -19.0, pan: 0.1, strike: clap },
    Piece { key: 'z', name: "shaker", tag: "percussion", seconds: 0.16, level: -30.0, pan: 0.4, strike: shaker },
    Piece { key: 'b', name: "cowbell", tag: "percussion", seconds: 0.35, level: -23.0, pan: 0.25,
        strike: |take, force, chance| block(take, force, chance, 560.0, 0.4) },
    Piece { key: 'w', name: "woodblock", tag: "percussion", seconds: 0.18, level: -23.0, pan: -0.4,
        strike: |take, force, chance| block(take, force, chance, 1050.0, 0.09) },
    Piece { key: 'g', name: "conga", tag: "percussion", seconds: 0.3, level: -19.0, pan: -0.35,
        strike: |take, force, chance| skin(take, force, chance, 247.0, 0.28) },
];

fn partial(hertz: f32, gain: f32, decay: f32) -> Partial {
    Partial { hertz, gain, decay, pan: 0.0 }
}

fn kick(take: &mut Take, force: f32, chance: &mut Chance) {
    take.glide(partial(52.0, 1.0, 0.42), 0.0, 1.2 + 1.3 * force, 0.016);
    take.glide(partial(91.0, 0.3, 0.16), 0.0, 1.5, 0.012);
    take.burst(chance, Filter::band(RATE, 1800.0 + 1700.0 * force, 0.9), 0.9 * force, 0.025);
    take.burst(chance, Filter::low(RATE, 500.0), 1.5, 0.08);
}

/// The modes of a round membrane, relative to its lowest.
const MEMBRANE: [f32; 7] = [1.0, 1.59, 2.14, 2.3, 2.65, 2.92, 3.5];

fn skin(take: &mut Take, force: f32, chance: &mut Chance, hertz: f32, decay: f32) {
    for ratio in MEMBRANE {
        let gain = ratio.powf(force - 2.4);
        let mode = Partial { pan: 0.2 * chance.bipolar(), ..partial(hertz * ratio, gain, decay / ratio.powf(1.3)) };
        take.glide(mode, 0.0, 0.08 + 0.22 * force, 0.09 * decay);
    }
    take.burst(chance, Filter::band(RATE, 1500.0 + 2000.0 * force, 0.7), 1.1 * force, 0.045);
}

fn snare(take: &mut Take, force: f32, chance: &mut Chance) {
    skin(take, 1.0, chance, 188.0, 0.2);
    take.burst(chance, Filter::band(RATE, 3200.0 + 1300.0 * force, 0.55), 1.7, 0.2 + 0.14 * force);
    take.burst(chance, Filter::band(RATE, 1100.0, 0.9), 1.6 * force, 0.15);
}

/// A cymbal: many unrelated modes about `centre`, and a `wash` of noise for those too close to tell apart.
fn metal(take: &mut Take, force: f32, chance: &mut Chance, centre: f32, decay: f32, wash: f32) {
    // Every stroke is of the same cymbal.
    let mut shape = Chance::new(centre as u64);
    for _ in 0..70 {
        let hertz = 350.0 + 15_000.0 * shape.uniform().powf(1.4);
        let gain = 0.11 * shape.bipolar() / (1.0 + (hertz / centre).log2().powi(2));
        let life = decay * (0.5 + 0.7 * shape.uniform()) / (1.0 + hertz / 14_000.0);
        take.ring(Partial { hertz, gain, decay: life, pan: 0.6 * shape.bipolar() });
    }
    take.noise(chance, Filter::band(RATE, centre, 0.9), 1.3 * decay, |time, filter| {
        filter.tune(centre * (0.9 + 0.6 * force * (-4.0 * time / decay).exp()));
        wash * (0.6 + 0.6 * force) * (-LN_60_DB * time / decay).exp()
    });
    take.burst(chance, Filter::high(RATE, 1.4 * centre), 0.3 + 0.4 * force, 0.04 + 0.15 * decay * wash);
}

/// Something small and hard, of wood if it dies quickly and of metal if it rings.
fn block(take: &mut Take, force: f32, chance: &mut Chance, hertz: f32, decay: f32) {
    for ratio in [1.0f32, 1.48, 2.43, 3.37, 4.61, 6.2] {
        take.ring(partial(hertz * ratio, ratio.powf(0.8 * force - 1.6), decay / ratio.sqrt()));
    }
    take.burst(chance, Filter::band(RATE, 3000.0, 0.8), 1.5 * force, 0.02);
}

fn clap(take: &mut Take, force: f32, chance: &mut Chance) {
    // Three hands land a little apart.
    take.noise(chance, Filter::band(RATE, 1000.0 + 500.0 * force, 1.6), 0.35, |time, _| {
        if time < 0.018 { (-(time % 0.009) / 0.003).exp() } else { (-(time - 0.018) / 0.028).exp() }
    });
}

fn shaker(take: &mut Take, force: f32, chance: &mut Chance) {
    take.noise(chance, Filter::band(RATE, 6000.0 + 2500.0 * force, 1.8), 0.16, |time, _| {
        ease(time / 0.008) * (-time / 0.024).exp()
    });
}

impl Piece {
    fn record(&self, (_, force, level): (&str, f32, f32)) -> Take {
        let mut take = Take::new(RATE, self.seconds);
        (self.strike)(&mut take, force, &mut Chance::new(mix(self.key as u64, force.to_bits().into())));
        take.fade(0.0003, 0.0);
        // A room on the kick would only muddy it.
        add_room(&mut take, if self.tag == "kick" { 0.03 } else { 0.14 }, 0.4);
        take.remove_rumble();
        take.fade(0.0, 0.4 * self.seconds);
        let gain = take.gain_for(self.level) * db_to_gain(level);
        for (channel, side) in take.channels.iter_mut().zip([1.0 - self.pan, 1.0 + self.pan]) {
            channel.iter_mut().for_each(|sample| *sample *= gain * side.min(1.0));
        }
        take
    }
}

/// Every stroke on every piece.
pub(super) struct Kit(Vec<[Take; 3]>);

impl Kit {
    pub fn new() -> Self {
        Self(PIECES.par_iter().map(|piece| STROKES.map(|stroke| piece.record(stroke))).collect())
    }

    /// The piece with this letter, struck softly (0), firmly (1) or hard (2).
    pub fn stroke(&self, key: char, stroke: usize) -> Option<&Take> {
        PIECES.iter().position(|piece| piece.key == key).map(|piece| &self.0[piece][stroke])
    }

    pub fn hits(&self) -> impl Iterator<Item = FactorySound> {
        PIECES.iter().zip(&self.0).flat_map(|(piece, takes)| {
            takes.iter().zip(STROKES).map(|(take, (stroke, ..))| {
                FactorySound::new(&["kit", piece.tag], &format!("{} {stroke}", piece.name), take.quantise(1.0, LEAD))
            })
        })
    }
}
