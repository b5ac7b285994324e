//! Selection against brute force and against the papers' formulas.

mod exactness;
mod maps;
mod sequences;
mod threads;

use std::sync::Arc;

use super::search::Budget;
use super::solve::solve;
use super::{History, Pick, Problem, Query, Rule};
use crate::analysis::Descriptor;
use crate::corpus::{Corpus, File, Unit, UnitId};
use crate::decode::Audio;

/// One pick a second is one pick per `RATE` samples.
const RATE: f64 = 1000.0;
const X: Descriptor = Descriptor::SHARPNESS;
const Y: Descriptor = Descriptor::FLATNESS;

/// Silent units in files of `per_file`, tagged "piano" and "flute" by turns, with the descriptors that `value` gives.
pub(crate) fn corpus(count: usize, per_file: usize, value: impl Fn(usize, Descriptor) -> f32) -> Arc<Corpus> {
    let audio = Arc::new(Audio::mono(RATE as u32, vec![0.0; 10 * per_file]));
    let files = (0..count.div_ceil(per_file)).map(|n| File::new(format!("winds/take {n}.wav"), audio.clone()));
    let units = (0..count).map(|n| Unit {
        file: n / per_file,
        frames: n % per_file * 10..n % per_file * 10 + 10,
        tags: vec![["piano", "flute"][n % 2].into()],
        ..Unit::default()
    });
    Arc::new(Corpus::from_fn(files.collect(), units.collect(), value))
}

/// Every descriptor of unit `n` is `n`.
fn ramp(count: usize) -> Arc<Corpus> {
    corpus(count, count, |n, _| n as f32)
}

fn rules(toml: &str) -> Vec<Rule> {
    crate::instrument::Patch::from_toml(&format!("rules = [{toml}]")).unwrap().rules
}

fn problem(corpus: &Arc<Corpus>, toml: &str) -> Problem {
    Problem::new(corpus.clone(), &rules(toml), &[], RATE)
}

/// `count` picks, a second apart, after the units in `before`.
fn play(problem: &Problem, query: &Query, before: &[u32], count: usize) -> Vec<Pick> {
    let mut history = History::new();
    before.iter().for_each(|&unit| history.push(UnitId(unit), 0));
    let next = |n: u64| {
        let query = Query { time: n * RATE as u64, seed: n, ..query.clone() };
        let pick = solve(problem, &query, &mut history, &mut { Budget::UNLIMITED }).unwrap();
        history.push(pick.unit, pick.time);
        pick
    };
    (1..=count as u64).map(next).collect()
}

fn units(picks: &[Pick]) -> Vec<u32> {
    picks.iter().map(|pick| pick.unit.0).collect()
}
