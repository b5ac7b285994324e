//! Drums that ring into one another, rebuilt from units that are short or unclean.

use super::*;

fn noise(seconds: f32, seed: u64, envelope: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut chance = Chance::new(seed);
    sound(seconds, |time| chance.bipolar() * envelope(time))
}

fn cymbal() -> Vec<f32> {
    noise(0.8, 9, |time| 0.4 * (-time / 0.25).exp())
}

/// What is heard for half a second of the cymbal, with each file as one unit.
fn rebuilt(corpus: &[Vec<f32>], settings: &str) -> Vec<f32> {
    let (corpus, text) = (folder(corpus), format!("[params]\nmode = 'mosaic'\n{settings}"));
    let mut rig = Rig::new(patch(&text, Some((corpus.path(), Segment::Whole))));
    rig.sidechain = Some(cymbal());
    let latency = rig.instrument.latency() as usize;
    rig.run(0.6).output[0][latency..][..24_000].to_vec()
}

/// The furthest, in dB, that any 10 ms after the attack are from the cymbal's level.
fn worst_level(heard: &[f32]) -> f32 {
    let cymbal = cymbal();
    let errors = heard.chunks(480).zip(cymbal.chunks(480)).skip(1).map(|(a, b)| (level_db(a) - level_db(b)).abs());
    errors.fold(0.0, f32::max)
}

#[test]
fn a_short_unit_rings_on_at_the_level_of_the_input_without_a_buzz() {
    let heard = rebuilt(&[noise(0.1, 1, |time| 0.5 * (-time / 0.08).exp())], "timbre_correction = 0");
    let dot = |lag: usize| heard[9600..19_200].iter().zip(&heard[9600 + lag..]).map(|(a, b)| a * b).sum::<f32>();
    let likeness = (48..2400).map(dot).fold(0.0, f32::max) / dot(0);
    assert!(likeness < 0.25 && worst_level(&heard) < 6.0, "{likeness}, {} dB", worst_level(&heard));
}

#[test]
fn a_ghost_note_in_a_unit_is_not_turned_up_into_a_hit() {
    let ghost = |time: f32| if time > 0.2 { 0.2 * (-(time - 0.2) / 0.004).exp() } else { 0.0 };
    let heard = rebuilt(&[noise(0.6, 1, |time| 0.5 * (-time / 0.08).exp() + ghost(time))], "timbre_correction = 0");
    let levels: Vec<f32> = heard[4800..].chunks(144).map(level_db).collect();
    let rise = levels.array_windows().map(|[before, _, after]| after - before).fold(0.0, f32::max);
    assert!(rise < 4.5, "{rise} dB");
}

#[test]
fn a_hit_that_rings_is_not_answered_by_a_click() {
    let click = noise(0.05, 9, |time| 0.4 * (-(time - 0.02).max(0.0) / 0.002).exp());
    let heard = rebuilt(&[click, hit(0.9, 2)], "timbre_correction = 0");
    assert!(worst_level(&heard[..4800]) < 8.0, "{} dB", worst_level(&heard[..4800]));
}

#[test]
fn a_soft_stick_is_heard_over_a_ringing_kick() {
    let mut input = tone(1.0, |time| (31.0, 0.5 * (-time / 2.0).exp() * (500.0 * time).min(1.0)));
    for start in [12_000, 24_000, 36_000] {
        input[start..].iter_mut().zip(hit(1.0, start as u64)).for_each(|(sample, stick)| *sample += 0.01 * stick);
    }
    let mut rig = rig(&kit(), "", input);
    let latency = u64::from(rig.instrument.latency());
    rig.run(1.0);
    for due in [12_000, 24_000, 36_000] {
        assert!(rig.picks.iter().any(|sounded| sounded.pick.time.abs_diff(due + latency) < 150), "{due}");
    }
}
