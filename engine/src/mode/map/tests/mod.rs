//! Map is tested by playing the whole instrument.

mod controllers;
mod drumbox;
mod grains;
mod presets;
mod triggers;

use std::f64::consts::TAU;

use tempfile::TempDir;

use crate::analysis::Segment;
use crate::corpus::Source;
use crate::instrument::Patch;
use crate::instrument::tests::{Rig, patch, write_wav};

/// Low, so that the tests are quick.
const RATE: u32 = 16_000;
/// The length of a unit cut as a grain, in samples.
const UNIT: usize = RATE as usize / 5;
const RUNGS: usize = 24;

/// One unbroken tone that holds each pitch and amplitude for a unit's length. It starts and ends far from zero.
fn tones(steps: impl IntoIterator<Item = (f64, f64)>) -> Vec<f32> {
    let (mut phase, mut level) = (0.25, None);
    let held = steps.into_iter().flat_map(|step| std::iter::repeat_n(step, UNIT));
    let sample = |(pitch, amplitude): (f64, f64)| {
        phase += 440.0 * ((pitch - 69.0) / 12.0).exp2() / f64::from(RATE);
        let level = level.get_or_insert(amplitude);
        *level += 0.02 * (amplitude - *level);
        (*level * (TAU * phase).sin()) as f32
    };
    held.map(sample).collect()
}

/// Unit `n` has pitch 60 + n.
fn ladder() -> Vec<f32> {
    tones((0..RUNGS).map(|rung| (60.0 + rung as f64, 0.25)))
}

/// An instrument on one recording cut into grains, and the folder that holds that.
fn rig_of(mut patch: Patch, sound: &[f32]) -> (Rig, TempDir) {
    let folder = crate::scratch::folder();
    write_wav(&folder.path().join("tones.wav"), RATE, sound.iter().copied());
    patch.corpus.sources.push(Source::new(folder.path(), Segment::Grain));
    (Rig::at_rate(patch, RATE.into()), folder)
}

/// Map on the ladder, which lies along the x axis in even steps. `toml` goes on from within `[params]`.
fn on_ladder(toml: &str) -> (Rig, TempDir) {
    rig_of(patch(&format!("axes.x = 'start'\n[params]\nmode = 'map'\nweight_y = 0\n{toml}"), None), &ladder())
}

/// The same, always playing the unit nearest to the target.
fn plain(toml: &str) -> (Rig, TempDir) {
    on_ladder(&format!("wander = 0\nno_repeat = 0\n{toml}"))
}

fn place(unit: usize) -> f32 {
    unit as f32 / (RUNGS - 1) as f32
}

fn times(rig: &Rig) -> Vec<u64> {
    rig.picks.iter().map(|sounded| sounded.pick.time).collect()
}

fn distinct(units: &[usize]) -> usize {
    units.iter().collect::<std::collections::HashSet<_>>().len()
}
