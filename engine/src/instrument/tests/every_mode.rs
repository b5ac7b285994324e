//! What holds in every mode and for every factory preset.

use super::*;
use crate::chance::Chance;
use crate::control::{Param, params};
use crate::instrument::{Gesture, Patch};

/// Something for every mode to answer: a tune over chords, and a pulsing tone on the sidechain.
fn performance(patch: Patch, seconds: f64) -> Rig {
    let mut rig = Rig::new(patch);
    perform(&mut rig, seconds);
    rig
}

fn perform(rig: &mut Rig, seconds: f64) {
    let (from, mut chance) = (rig.output[0].len(), Chance::new(4));
    for step in 0..(4.0 * seconds) as usize - 1 {
        let start = from as f64 / rig.rate + 0.25 * step as f64;
        rig.note(start, 0.23, 60 + [0, 2, 4, 7, 9, 12][chance.below(6)], 0.55 + 0.4 * chance.uniform());
        if step % 4 == 0 {
            rig.note(start, 0.45, 48, 0.7).note(start, 0.45, 55, 0.7);
        }
    }
    let tone = (0..rig.samples(seconds)).map(|n| {
        let phase = (n as f32 * [0.03, 0.04, 0.06][n / 12_000 % 3]).sin();
        0.3 * phase * (1.0 + phase) * (-((n % 12_000) as f32) / 8000.0).exp()
    });
    rig.sidechain = Some(std::iter::repeat_n(0.0, from).chain(tone).collect());
}

fn in_mode(mode: &str) -> Patch {
    patch(&format!("params.mode = '{mode}'"), None)
}

#[test]
fn the_sound_is_the_same_at_any_block_size_live_or_offline() {
    for mode in MODES {
        let render = |blocks: &[usize], offline: bool| {
            let mut rig = performance(in_mode(mode), 1.5);
            (rig.blocks, rig.offline) = (blocks.to_vec(), offline);
            rig.run(0.7).set(params::TARGET_X, 0.1).set(params::GAIN, -3.0).run(0.8);
            rig.output
        };
        let reference = render(&[64], true);
        assert!(level_db(&reference[0]) > -45.0, "{mode} is silent");
        for (blocks, offline) in [(&[1][..], true), (&[1000], false), (&[7, 512, 0, 33, 4096, 1], true)] {
            assert!(render(blocks, offline) == reference, "{mode} differs in blocks of {blocks:?}");
        }
    }
}

#[test]
fn a_second_bounce_from_one_instance_is_the_same_as_the_first() {
    for mode in MODES {
        let mut rig = performance(in_mode(mode), 1.5);
        let first = rig.run(1.5).output[0].clone();
        rig.transport.playing = false;
        rig.run(0.0101).instrument.reset();
        rig.transport.playing = true;
        let start = rig.output[0].len();
        perform(&mut rig, 1.5);
        assert!(rig.seek(0.0).run(1.5).output[0][start..] == first, "{mode}");
    }
}

#[test]
fn a_new_instance_is_silent_until_something_asks_for_sound() {
    for mode in MODES {
        let mut rig = Rig::new(in_mode(mode));
        rig.transport.playing = false;
        assert_eq!(peak(&rig.run(0.5).output[0]), 0.0, "{mode}");
        rig.handle.send(Gesture::Audition(crate::corpus::UnitId(0)));
        assert!(peak(&rig.run(0.3).output[0]) > 0.001, "{mode}");
    }
}

#[test]
fn reactivity_and_autonomy_change_the_sound_in_every_mode() {
    for mode in MODES {
        let [following, willful] = [(1.0, 0.0), (0.05, 1.0)].map(|(reactivity, autonomy)| {
            let mut rig = performance(in_mode(mode), 6.0);
            rig.set(params::REACTIVITY, reactivity).set(params::AUTONOMY, autonomy).run(6.0).units()
        });
        assert_ne!(following, willful, "{mode}");
    }
}

#[test]
fn random_parameters_modes_and_corpora_give_finite_sound_and_no_allocation() {
    let (folder, mut chance) = (sines(&[50.0, 62.0]), Chance::new(8));
    let mut rig = performance(Patch::default(), 6.0);
    for round in 0..24 {
        for param in Param::all().filter(|&param| param != params::LIMITER) {
            if chance.below(4) == 0 {
                rig.set(param, param.spec().value_at([0.0, 1.0, chance.uniform()][chance.below(3)]));
            }
        }
        if round % 3 == 0 {
            let own = (round % 2 == 0).then(|| (folder.path(), crate::analysis::Segment::Auto));
            rig.handle.edit(|edited| edited.corpus = patch("", own).corpus);
        }
        rig.set(params::MODE, (round / 4) as f32).run(0.25);
        assert_eq!(rig.scene().values.index(params::MODE), round / 4);
    }
    assert!(rig.output.iter().flatten().all(|sample| sample.abs() <= 1.0));
    assert!(rig.handle.status().notices.iter().all(|notice| !notice.contains("failed")));
}

#[test]
fn an_empty_or_wholly_muted_corpus_is_silent_and_says_why() {
    let folder = crate::scratch::folder();
    for mode in MODES {
        let toml = format!("params.mode = '{mode}'");
        let mut rig = performance(patch(&toml, Some((folder.path(), crate::analysis::Segment::Auto))), 0.5);
        assert_eq!(peak(&rig.run(0.5).output[0]), 0.0, "{mode}");
        assert!(rig.handle.status().notices.iter().any(|notice| notice.contains("holds no sound")), "{mode}");
    }
}

#[test]
fn every_factory_preset_sounds_at_a_like_level_without_clipping() {
    let mut faults = Vec::new();
    for preset in Patch::factory() {
        let mut rig = performance(preset.clone(), 6.0);
        let output = &rig.set(params::LIMITER, 0.0).run(6.0).output;
        // Of the louder half-seconds, so that a sparse preset is judged by its sounds and not its rests.
        let mut levels: Vec<f32> = output[0].chunks(24_000).map(level_db).collect();
        levels.sort_by(f32::total_cmp);
        let (level, highest) = (levels[levels.len() * 3 / 4], peak(&output[0]).max(peak(&output[1])));
        if !(-25.0..=-16.0).contains(&level) || highest >= 1.0 {
            faults.push(format!("{}: {level:.1} dB, peak {highest:.2}", preset.name));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
