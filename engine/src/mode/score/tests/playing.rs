use std::sync::atomic::AtomicBool;

use super::*;
use crate::decode::read_audio;
use crate::instrument::tests::peak;

#[test]
fn every_note_is_in_tune_and_joined_with_no_click_or_gap() {
    let studio = Studio::new();
    for params in ["style = 0.0", "style = 1.0", "score_units = 'pairs'", "score_units = 'periods'"] {
        let mut rig = studio.rig(params, OTHER);
        rig.run(4.0);
        for ScoreNote(start, length, key, _) in notes(OTHER) {
            let (from, to) = (0.5 * start + 0.06, 0.5 * (start + length) - 0.06);
            assert_pitch(&rig, from, to, key.into());
            let (low, high) = level_range(rig.left(from, to), 480);
            assert!(high - low < 3.0, "{params}: {low} to {high} dB at {from} s");
        }
        let steady = roughness(rig.left(2.32, 2.43));
        assert!(
            roughness(rig.left(0.0, 4.0)) < 1.6 * steady,
            "{params}: {} against {steady}",
            roughness(rig.left(0.0, 4.0))
        );
        assert_eq!(peak(rig.left(2.08, 2.24)), 0.0, "{params}");
    }
}

#[test]
fn notes_start_within_10_ms_of_the_score() {
    let folder = crate::scratch::folder();
    let pluck = |i: u32| (tone(220.0, f64::from(i) / RATE) * (-f64::from(i % 9600) / 2400.0).exp()) as f32;
    write_wav(&folder.path().join("plucks.wav"), RATE as u32, (0..48_000).map(pluck));
    let mut patch = patch("[params]\nmode = 'score'", Some((folder.path(), Segment::Onset)));
    let tune = [(0, 0.3), (57, 0.5), (57, 1.3), (59, 0.7), (55, 1.0), (0, 0.5), (57, 0.8)];
    patch.modes.score.notes = notes(&tune);
    let mut rig = Rig::at_rate(patch, RATE);
    rig.run(2.7);
    for start in notes(&tune).iter().map(|note| 0.5 * note.0) {
        let around = rig.left(start - 0.03, start + 0.03);
        let heard = around.iter().position(|x| x.abs() > 0.5 * peak(around)).unwrap() as f64 / RATE - 0.03;
        assert!(heard.abs() < 0.01, "{heard} s off at {start}");
    }
}

#[test]
fn sounds_the_same_at_any_block_size() {
    let studio = Studio::new();
    let render = |blocks: &[usize]| {
        let mut rig = studio.rig("score_units = 'pairs'", OTHER);
        rig.blocks = blocks.to_vec();
        rig.run(2.0).output.clone()
    };
    assert!(render(&[64]) == render(&[1, 1000, 37]));
}

#[test]
fn a_seek_lands_in_the_middle_of_the_right_note_and_a_stop_is_silent() {
    let mut rig = Studio::new().rig("", OTHER);
    rig.run(0.3).seek(2.8).run(0.4);
    assert_pitch(&rig, 0.36, 0.7, 67.0);
    rig.transport.playing = false;
    assert_eq!(peak(rig.run(0.2).left(0.75, 0.9)), 0.0);
    assert!(roughness(rig.left(0.0, 0.9)) < 2.0 * roughness(rig.left(0.4, 0.6)));
}

#[test]
fn a_loop_does_not_play_the_note_on_its_end() {
    let mut rig = Studio::new().rig("", &[(62, 1.01), (64, 1.0)]);
    let units = rig.run(0.505).seek(0.0).run(0.1).units();
    assert_eq!(units, [units[0]; 2]);
}

#[test]
fn a_note_follows_a_change_of_tempo_in_its_middle() {
    let studio = Studio::new();
    for (tempo, end) in [(60.0, 2.0), (240.0, 0.875)] {
        let mut rig = studio.rig("", &[(67, 2.5), (62, 4.0)]);
        rig.run(0.5).transport.tempo = Some(tempo);
        rig.run(end - 0.1);
        let (low, high) = level_range(rig.left(0.1, end - 0.06), 480);
        assert!(high - low < 1.0, "{low} to {high} dB at {tempo}");
        assert_pitch(&rig, end - 0.2, end - 0.02, 67.0);
        assert_eq!(rig.picks[1].pick.time, rig.samples(end) as u64);
    }
}

#[test]
fn style_and_edits_take_effect_while_it_plays_without_a_gap() {
    let mut rig = Studio::new().rig("style = 0.0", OTHER);
    rig.run(1.3).set(params::STYLE, 1.0).set(score::JOIN_COST, 2.0).run(2.7);
    let (low, high) = level_range(rig.left(1.1, 1.9), 480);
    assert!(high - low < 1.5, "{low} to {high} dB");
    assert!(placed(&rig, 1.0)[4..].iter().map(|placed| placed.unit.index()).eq(rig.units().split_off(5)));
}

#[test]
fn an_audio_file_is_rebuilt_note_by_note() {
    let studio = Studio::new();
    record(&studio.path("target.wav"), OTHER);
    let mut patch = studio.patch("", &[]);
    patch.load_score(&studio.path("target.wav")).unwrap();
    patch.corpus.sources[0].segment = Segment::Note;
    let mut rig = Rig::at_rate(patch, RATE);
    rig.transport.tempo = Some(77.0);
    rig.run(4.0);
    for ScoreNote(start, length, key, _) in notes(OTHER) {
        assert_pitch(&rig, 0.5 * start + 0.06, 0.5 * (start + length) - 0.06, key.into());
    }
}

#[test]
fn a_damaged_or_silent_target_is_a_notice() {
    let studio = Studio::new();
    std::fs::write(studio.path("half.wav"), &std::fs::read(studio.path("take.wav")).unwrap()[..100_000]).unwrap();
    write_wav(&studio.path("nothing.wav"), RATE as u32, [0.0; 8000]);
    for (name, notice) in [("half.wav", "cut short"), ("nothing.wav", "is silent")] {
        let mut patch = studio.patch("score_target = 'audio'", &[]);
        patch.modes.score.audio = studio.path(name);
        assert!(Rig::at_rate(patch, RATE).scene().notices.concat().contains(notice), "{name}");
    }
}

#[test]
fn a_missing_target_or_an_empty_corpus_is_a_notice_and_silence() {
    let studio = Studio::new();
    let mut patch = studio.patch("score_target = 'audio'", &[]);
    patch.modes.score.audio = studio.path("gone.wav");
    assert!(Rig::new(patch).scene().notices[0].contains("gone.wav"));
    std::fs::remove_file(studio.path("take.wav")).unwrap();
    assert_eq!(peak(studio.rig("", OTHER).run(0.2).left(0.0, 0.2)), 0.0);
}

#[test]
fn an_export_holds_the_whole_performance_or_nothing() {
    let studio = Studio::new();
    write_midi(&studio.path("new.mid"), OTHER);
    let (mut patch, out) = (studio.patch("", &[]), studio.path("out.wav"));
    assert!(patch.export_score(&out, &AtomicBool::new(false)).is_err());
    patch.load_score(&studio.path("new.mid")).unwrap();
    assert!(patch.export_score(&out, &AtomicBool::new(true)).is_err() && !out.exists());
    patch.export_score(&out, &AtomicBool::new(false)).unwrap();
    let mut last = vec![0.0; 9600];
    read_audio(&out).unwrap().audio.read(0, 163_200, &mut last);
    assert!((median_pitch(&last, 48_000.0).unwrap() - 59.0).abs() < 0.05);
}
