//! Jam is tested by playing the whole instrument.

mod following;
mod groove;
mod running;
mod timing;

use std::f32::consts::TAU;

use super::*;
use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::control::{Event, params};
use crate::instrument::tests::{Rig, level_db, patch, peak, write_wav};
use crate::statistics::correlation;

/// Low, to keep long renders quick.
const RATE: f64 = 16_000.0;

fn jam(params: &str) -> Rig {
    Rig::at_rate(patch(&format!("[params]\nmode = 'jam'\n{params}"), None), RATE)
}

/// A chord on every beat of each bar, at 120 BPM.
fn comp(rig: &mut Rig, velocities: &[f32]) {
    for (beat, &velocity) in velocities.iter().flat_map(|velocity| [velocity; 4]).enumerate() {
        rig.note(0.5 * beat as f64, 0.3, 60, velocity).note(0.5 * beat as f64, 0.3, 67, velocity);
    }
}

fn values(rig: &Rig, descriptor: Descriptor) -> Vec<f32> {
    let scene = rig.scene();
    rig.picks.iter().map(|sounded| scene.corpus().value(sounded.pick.unit, descriptor)).collect()
}

/// The drummer's energy in each bar.
fn energies(rig: &Rig) -> Vec<f32> {
    rig.scene()
        .view::<JamView>()
        .unwrap()
        .energies()
        .iter()
        .step_by(4)
        .map(|beat| beat.drummer.unwrap_or(-1.0))
        .collect()
}

/// Where the loop's hits are, in beats, and how loud. The backbeat is laid back and the last kick is early.
const HITS: [(f64, f32); 8] =
    [(0.0, 1.0), (0.5, 0.4), (1.02, 0.9), (1.6, 0.4), (2.0, 1.0), (2.5, 0.4), (2.975, 0.9), (3.5, 0.4)];

/// Two bars at 100 BPM of noise bursts that ring on, so that a hole would show.
fn loop_samples(gain: f32) -> Vec<f32> {
    let (mut samples, mut chance) = (vec![0.0; (4.8 * RATE) as usize], Chance::new(5));
    for (beat, level) in [0.0, 4.0].into_iter().flat_map(|bar| HITS.map(|(beat, level)| (bar + beat, level))) {
        for (i, out) in samples.iter_mut().skip((0.6 * beat * RATE) as usize).enumerate() {
            let time = i as f32 / RATE as f32;
            let thump = (TAU * 70.0 * time).sin() * (-time / 0.04).exp();
            *out += 0.4
                * gain
                * level
                * (chance.bipolar() * ((-time / 0.02).exp() + 0.06 * (-time / 0.3).exp()) + 0.5 * thump);
        }
    }
    samples
}

fn on_recordings(params: &str, recordings: &[Vec<f32>]) -> Rig {
    let folder = crate::scratch::folder();
    for (index, samples) in recordings.iter().enumerate() {
        write_wav(&folder.path().join(format!("{index}.wav")), RATE as u32, samples.iter().copied());
    }
    Rig::at_rate(patch(&format!("[params]\nmode = 'jam'\n{params}"), Some((folder.path(), Segment::Auto))), RATE)
}

const WAVES: [f32; 16] = [0.3, 0.3, 0.8, 0.5, 0.9, 0.4, 0.2, 0.7, 0.9, 0.6, 0.3, 0.5, 0.8, 0.2, 0.6, 0.9];
