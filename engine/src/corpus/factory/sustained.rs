//! Bowed, blown and sung notes and phrases: harmonics that move under the fixed resonances of a body.

use std::f32::consts::TAU;

use rayon::prelude::*;

use super::filter::Filter;
use super::room::add_room;
use super::take::{BLOCK, NOTE_RATE, Take};
use super::{Compass, FactorySound, level_of};
use crate::analysis::Segment;
use crate::chance::{Chance, mix};
use crate::level::{ease, pitch_to_hertz};

const HARMONICS: usize = 56;
/// Harmonics fade out towards this frequency, well short of aliasing.
const CEILING: f32 = 12_000.0;
/// Hz between the points at which a body's response is tabulated.
const RESPONSE_STEP: f32 = 20.0;
const RELEASE: f32 = 0.22;

#[derive(Clone, Copy)]
struct Instrument {
    family: &'static str,
    name: &'static str,
    compass: Compass,
    /// Harmonic n has gain 1 / n^slope, and the even ones `even` times that.
    slope: f32,
    even: f32,
    /// Hz over which the spectrum falls by a further 9 dB at full force. Softer playing is darker.
    reach: f32,
    /// Centre in Hz, width in Hz and gain of each resonance, over a floor of 1.
    formants: &'static [(f32, f32, f32)],
    /// The depth of the many small resonances of wood.
    ripple: f32,
    /// Seconds.
    attack: f32,
    /// Semitones.
    vibrato: f32,
    /// The gain and centre in Hz of breath or bow noise.
    air: (f32, f32),
}

#[rustfmt::skip]
const STRINGS: Instrument = Instrument { family: "bowed", name: "strings", compass: Compass::new(31, 94, 3),
    slope: 1.0, even: 1.0, reach: 5200.0, ripple: 0.5, attack: 0.08, vibrato: 0.11, air: (0.025, 3000.0),
    formants: &[(200.0, 120.0, 1.0), (470.0, 200.0, 1.3), (1100.0, 400.0, 0.6), (2600.0, 1300.0, 1.8)] };
#[rustfmt::skip]
const CLARINET: Instrument = Instrument { family: "blown", name: "clarinet", compass: Compass::new(50, 86, 4),
    slope: 1.0, even: 0.13, reach: 2300.0, ripple: 0.2, attack: 0.04, vibrato: 0.02, air: (0.018, 2200.0),
    formants: &[(1500.0, 900.0, 1.4), (3200.0, 900.0, 0.8)] };

const fn vowel(name: &'static str, lowest: u8, formants: &'static [(f32, f32, f32)]) -> Instrument {
    let compass = Compass::new(lowest, 78, 6);
    Instrument {
        family: "vowel",
        name,
        compass,
        slope: 1.15,
        reach: 3400.0,
        ripple: 0.1,
        vibrato: 0.15,
        formants,
        ..STRINGS
    }
}

#[rustfmt::skip]
const INSTRUMENTS: [Instrument; 10] = [
    STRINGS,
    CLARINET,
    Instrument { family: "blown", name: "flute", compass: Compass::new(60, 96, 3),
        slope: 1.9, even: 1.0, reach: 3200.0, ripple: 0.2, attack: 0.06, vibrato: 0.08, air: (0.045, 1900.0),
        formants: &[(800.0, 700.0, 0.8)] },
    Instrument { family: "blown", name: "reed", compass: Compass::new(38, 86, 5),
        slope: 0.8, even: 0.85, reach: 2600.0, ripple: 0.25, attack: 0.035, vibrato: 0.05, air: (0.018, 2800.0),
        formants: &[(500.0, 200.0, 1.5), (1150.0, 350.0, 3.0), (3000.0, 700.0, 2.0)] },
    Instrument { family: "blown", name: "brass", compass: Compass::new(34, 82, 4),
        slope: 0.35, even: 1.0, reach: 1500.0, ripple: 0.12, attack: 0.055, vibrato: 0.025, air: (0.015, 1400.0),
        formants: &[(450.0, 400.0, 0.8), (1200.0, 800.0, 0.8)] },
    vowel("ah", 45, &[(730.0, 110.0, 16.0), (1130.0, 130.0, 14.0), (2750.0, 200.0, 14.0), (3400.0, 250.0, 9.0)]),
    vowel("eh", 46, &[(480.0, 90.0, 12.0), (1850.0, 140.0, 20.0), (2600.0, 200.0, 18.0), (3400.0, 250.0, 10.0)]),
    vowel("ee", 47, &[(300.0, 80.0, 12.0), (2250.0, 140.0, 22.0), (3000.0, 200.0, 24.0), (3700.0, 250.0, 14.0)]),
    vowel("oh", 43, &[(440.0, 90.0, 18.0), (790.0, 100.0, 16.0), (2700.0, 200.0, 5.0)]),
    vowel("oo", 48, &[(330.0, 80.0, 22.0), (680.0, 100.0, 9.0), (2600.0, 200.0, 2.0)]),
];

#[derive(Clone, Copy)]
struct Note {
    pitch: f32,
    seconds: f32,
    force: f32,
}

/// What the player is doing at one moment.
struct Gesture {
    hertz: f32,
    /// From 0 to 1.
    effort: f32,
}

impl Instrument {
    /// The gain of the body towards each ear.
    fn response(&self, chance: &mut Chance) -> Vec<[f32; 2]> {
        let phases = [(); 3].map(|()| TAU * chance.uniform());
        let at = |hertz: f32| {
            let peaks: f32 =
                self.formants.iter().map(|(at, width, gain)| gain / (1.0 + (2.0 * (hertz - at) / width).powi(2))).sum();
            let wood = 1.0 + 0.5 * self.ripple * ((hertz / 23.0 + phases[0]).sin() + (hertz / 61.0 + phases[1]).sin());
            let gain = (1.0 + peaks) * wood * ease((CEILING - hertz) / 3000.0);
            let pan = 0.4 * ease(hertz / 900.0) * (hertz / 47.0 + phases[2]).sin();
            [gain * (1.0 - pan), gain * (1.0 + pan)]
        };
        (0..(CEILING / RESPONSE_STEP) as usize + 2).map(|point| at(point as f32 * RESPONSE_STEP)).collect()
    }

    /// Notes are slurred: the pitch slides quickly, the effort dips, and the vibrato begins again.
    fn gesture(&self, notes: &[Note], time: f32, drift: f32) -> Gesture {
        let (mut index, mut since) = (0, time);
        while index + 1 < notes.len() && since >= notes[index].seconds {
            (index, since) = (index + 1, since - notes[index].seconds);
        }
        let (note, before) = (notes[index], notes[index.saturating_sub(1)]);
        let left = note.seconds - since;
        let swell = ease((since - 0.1) / 0.35) * if index + 1 < notes.len() { ease(left / 0.06) } else { 1.0 };
        let wobble = (TAU * 5.4 * time + 0.8 * (3.1 * time + drift).sin()).sin() * swell;
        let wander = 0.012 * ((17.0 * time + drift).sin() + (41.0 * time + 2.0 * drift).sin());
        let pitch = before.pitch + (note.pitch - before.pitch) * ease(since / 0.03) + self.vibrato * wobble + wander;
        let force = before.force + (note.force - before.force) * ease(since / 0.1);
        let rise = if index == 0 { ease(since / self.attack).sqrt() } else { 0.6 + 0.4 * ease(since / 0.07) };
        let fall = if index + 1 < notes.len() { 0.6 + 0.4 * ease(left / 0.04) } else { ease(1.0 + left / RELEASE) };
        let breath = 1.0 + 0.35 * self.vibrato * wobble + 0.03 * (5.0 * time + drift).sin();
        Gesture { hertz: pitch_to_hertz(pitch), effort: force * rise * fall * breath }
    }

    fn perform(&self, notes: &[Note], tail: f32) -> Take {
        let mut chance = Chance::new(mix(self.reach as u64, notes[0].pitch as u64));
        let (response, drift) = (self.response(&mut chance), TAU * chance.uniform());
        // Mixed signs keep the wave from being a train of spikes.
        let source: [f32; HARMONICS] = std::array::from_fn(|index| {
            let (n, even) = (index as f32 + 1.0, if index % 2 == 1 { self.even } else { 1.0 });
            let even = even + (1.0 - even) * ease((n - 3.0) / 9.0);
            even * ease((HARMONICS as f32 + 1.0 - n) / 16.0) / n.powf(self.slope) * chance.bipolar().signum()
        });
        let seconds = notes.iter().map(|note| note.seconds).sum::<f32>() + RELEASE;
        let mut take = Take::new(NOTE_RATE, seconds + tail);
        let mut bank = Harmonics { phase: 0.0, gains: [[0.0; 2]; HARMONICS] };
        for (block, (left, right)) in take.blocks().enumerate() {
            let Gesture { hertz, effort } = self.gesture(notes, ((block + 1) * BLOCK) as f32 / NOTE_RATE, drift);
            let darken = (-hertz / (self.reach * (0.2 + 0.8 * effort))).exp();
            let (mut gains, mut level) = ([[0.0; 2]; HARMONICS], effort);
            for (index, gain) in gains.iter_mut().enumerate() {
                let point = (index + 1) as f32 * hertz / RESPONSE_STEP;
                let Some(&[below, above]) = response.get(point as usize..point as usize + 2) else { break };
                let share = point - (point as usize) as f32;
                *gain = [0, 1].map(|ear| level * source[index] * (below[ear] + share * (above[ear] - below[ear])));
                level *= darken;
            }
            bank.play(hertz, gains, [left, right]);
        }
        let air = self.air.0 * 0.1 / take.gain_for(-20.0);
        take.noise(&mut chance, Filter::band(NOTE_RATE, self.air.1, 1.1), seconds, |time, _| {
            air * self.gesture(notes, time, drift).effort * (1.0 + 2.0 * (-time / self.attack).exp())
        });
        take
    }

    fn play(&self, pitch: u8, force: f32) -> FactorySound {
        let mut take = self.perform(&[Note { pitch: pitch.into(), seconds: 0.95, force }], 0.0);
        take.fade(0.004, 0.02);
        FactorySound::new(&[self.family, self.name], &format!("{} {pitch}", self.name), take.at_level(level_of(force)))
    }

    /// Plays pitches with lengths in eighth notes, swelling towards the middle and towards high notes.
    fn phrase(&self, name: &str, eighth: f32, melody: &[(u8, u8)]) -> FactorySound {
        let note = |(index, &(pitch, eighths)): (usize, &(u8, u8))| {
            let arch = (0.5 * TAU * (index as f32 + 0.5) / melody.len() as f32).sin();
            let force = 0.45 + 0.25 * arch + 0.012 * (f32::from(pitch) - f32::from(melody[0].0));
            Note { pitch: pitch.into(), seconds: eighth * f32::from(eighths), force }
        };
        let mut take = self.perform(&melody.iter().enumerate().map(note).collect::<Vec<_>>(), 0.25);
        add_room(&mut take, 0.06, 0.5);
        take.fade(0.004, 0.2);
        FactorySound { segment: Segment::Note, ..FactorySound::new(&["phrase", self.name], name, take.at_level(-17.0)) }
    }
}

/// A bank of harmonic oscillators.
struct Harmonics {
    phase: f32,
    gains: [[f32; 2]; HARMONICS],
}

impl Harmonics {
    /// Adds one block, moving evenly to the new gains.
    fn play(&mut self, hertz: f32, gains: [[f32; 2]; HARMONICS], [left, right]: [&mut [f32; BLOCK]; 2]) {
        let step = TAU * hertz / NOTE_RATE;
        let ((mut sin, mut cos), turn) = (self.phase.sin_cos(), step.sin_cos());
        let (mut wave, mut lower, mut twice_cos) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
        for i in 0..BLOCK {
            (wave[i], twice_cos[i]) = (sin, 2.0 * cos);
            (sin, cos) = (sin * turn.1 + cos * turn.0, cos * turn.1 - sin * turn.0);
        }
        let ramp: [f32; BLOCK] = std::array::from_fn(|i| i as f32 / BLOCK as f32);
        let heard = |pair: (&[f32; 2], &[f32; 2])| pair.0[0].abs() + pair.1[0].abs() > 2e-5;
        let count = self.gains.iter().zip(&gains).rposition(heard).map_or(0, |last| last + 1);
        for (from, to) in self.gains.iter().zip(&gains).take(count) {
            for i in 0..BLOCK {
                left[i] += wave[i] * (from[0] + ramp[i] * (to[0] - from[0]));
                right[i] += wave[i] * (from[1] + ramp[i] * (to[1] - from[1]));
                // Chebyshev's recurrence gives each harmonic from the two below it.
                (wave[i], lower[i]) = (twice_cos[i] * wave[i] - lower[i], wave[i]);
            }
        }
        (self.phase, self.gains) = ((self.phase + step * BLOCK as f32) % TAU, gains);
    }
}

pub(super) fn notes() -> Vec<FactorySound> {
    INSTRUMENTS
        .par_iter()
        .flat_map_iter(|instrument| instrument.compass.notes().map(|(pitch, force)| instrument.play(pitch, force)))
        .collect()
}

#[rustfmt::skip]
const AIR: [(u8, u8); 26] = [
    (62, 2), (65, 1), (67, 1), (69, 3), (72, 1), (70, 1), (69, 1), (67, 2), (64, 1), (65, 1), (69, 2), (74, 3), (76, 1),
    (77, 2), (76, 1), (72, 1), (74, 2), (69, 2), (70, 1), (67, 1), (65, 1), (64, 1), (60, 2), (57, 1), (61, 1), (62, 5),
];
#[rustfmt::skip]
const LAMENT: [(u8, u8); 20] = [
    (50, 3), (57, 2), (55, 1), (53, 1), (52, 1), (53, 2), (58, 3), (57, 1), (60, 1), (62, 3),
    (65, 2), (64, 1), (62, 1), (59, 2), (55, 1), (57, 2), (48, 1), (45, 2), (49, 1), (50, 5),
];

pub(super) fn phrases() -> Vec<FactorySound> {
    vec![CLARINET.phrase("clarinet air", 0.25, &AIR), STRINGS.phrase("cello lament", 0.29, &LAMENT)]
}
