//! Starts, stops, edits and odd input.

use super::*;

#[test]
fn it_stops_with_the_transport_and_starts_with_the_first_note() {
    let mut rig = jam("");
    comp(&mut rig, &[0.5]);
    rig.run(1.9).transport.playing = false;
    rig.note(4.1, 0.1, 60, 0.5).run(6.0);
    assert!(peak(rig.left(2.1, 4.1)) == 0.0 && peak(rig.left(5.0, 6.0)) > 0.05 && peak(rig.left(6.4, 7.9)) == 0.0);
}

#[test]
fn a_loop_remembers_the_player_and_a_fresh_start_does_not() {
    let mut rig = jam("autonomy = 0");
    rig.note(0.2, 1.5, 60, 0.2).run(1.9).seek(0.0).run(0.3).transport.playing = false;
    rig.run(0.1).transport.playing = true;
    rig.seek(0.0).run(0.3);
    let intensities = values(&rig, Descriptor::INTENSITY);
    assert!(intensities[4] < 0.6 * intensities[0] && intensities[5] == intensities[0], "{intensities:?}");
}

#[test]
fn the_sound_is_the_same_at_any_block_size() {
    let [one, other] = [vec![64], vec![1, 1000, 37]].map(|blocks| {
        let mut rig = jam("jam_decide = 'beat'\njam_fills = 2");
        rig.blocks = blocks;
        comp(&mut rig, &WAVES);
        rig.sidechain = Some(loop_samples(1.0));
        rig.run(5.0).output.clone()
    });
    assert!(one == other);
}

#[test]
fn an_edit_while_it_plays_drops_no_beat() {
    let mut rig = jam("");
    let unedited = jam("").run(3.0).output.clone();
    rig.run(0.97).handle.edit(|patch| patch.modes.jam.mappings[2].curve = crate::control::Curve::default());
    assert!(rig.run(2.03).output == unedited);
    assert_eq!(rig.scene().view::<JamView>().unwrap().energies().len(), 7);
}

#[test]
fn a_corpus_with_no_drums_or_no_beats_plays_and_says_so() {
    let tone = |i: usize| 0.3 * (TAU * [220.0, 277.0, 330.0][i / 8000 % 3] * i as f32 / RATE as f32).sin();
    let notes = (0..64_000).map(|i| tone(i) * (-((i % 8000) as f32) / 9000.0).exp()).collect();
    for (recording, notice) in [(notes, "all of its beats"), (loop_samples(1.0)[..4000].to_vec(), "no beats")] {
        let mut rig = on_recordings("", &[recording]);
        assert!(rig.run(2.0).scene().notices.concat().contains(notice), "{:?}", rig.scene().notices);
        assert!(peak(rig.left(1.0, 2.0)) > 0.05);
    }
}

#[test]
fn wild_transports_and_settings_bring_nothing_but_sound() {
    let (mut rig, mut chance) = (jam("run = 'always'"), Chance::new(9));
    for step in 0..60 {
        rig.transport.tempo = Some([1.0, 47.0, 133.0, 999.0, 1e6][chance.below(5)]);
        rig.transport.metre = Some([(1, 64), (7, 8), (99, 1), (4, 4)][chance.below(4)]);
        rig.transport.playing = chance.below(5) > 0;
        if chance.below(3) == 0 {
            rig.seek(1000.0 * f64::from(chance.bipolar()));
        }
        for param in [jam::DECIDE, jam::FILLS, jam::REST, params::REACTIVITY, params::AUTONOMY] {
            rig.set(param, param.spec().value_at(chance.uniform()));
        }
        let (key, velocity) = (chance.below(128) as u8, chance.uniform());
        rig.event(0.1 * f64::from(step), Event::NoteOn { channel: 0, key, velocity, id: None }).run(0.1);
    }
    assert!(rig.output[0].iter().all(|sample| sample.abs() <= 1.0) && peak(&rig.output[0]) > 0.05);
}
