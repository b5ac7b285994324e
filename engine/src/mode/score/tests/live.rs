use super::*;

#[test]
fn with_no_score_the_notes_of_the_track_play() {
    let mut rig = Studio::new().rig("", &[]);
    assert_pitch(rig.note(0.0, 0.4, 63, 0.8).run(0.4), 0.1, 0.4, 63.0);
}

#[test]
fn one_pass_is_captured_kept_through_an_edit_and_saved() {
    let mut rig = Studio::new().rig("", OTHER);
    rig.handle.begin_capture();
    rig.note(0.25, 0.25, 60, 1.0).note(0.5, 9.0, 64, 0.5).run(0.6).set(score::JOIN_COST, 2.0).run(0.4);
    assert_pitch(&rig, 0.3, 0.5, 60.0);
    rig.seek(0.0).note(1.1, 0.1, 70, 1.0).run(0.3);
    assert_eq!(rig.scene().view::<ScoreView>().unwrap().capture.state(), Capturing::Off);
    let notes = &rig.handle.patch().modes.score.notes;
    assert_eq!((notes.len(), notes[0], notes[1].0, notes[1].3), (2, ScoreNote(0.5, 0.5, 60, 127), 1.0, 64));
    assert!((notes[1].1 - 1.0).abs() < 0.01);
}

/// Plays keys that are each this long, a third of a second apart, in Keys mode.
fn keys(studio: &Studio, style: f32, keys: &[u8], length: f64) -> Rig {
    let mut patch = studio.patch("", &[]);
    patch.params.set(params::MODE, 0.0);
    patch.params.set(params::STYLE, style);
    patch.corpus.sources[0].segment = Segment::Note;
    let mut rig = Rig::at_rate(patch, RATE);
    for (index, &key) in keys.iter().enumerate() {
        rig.note(index as f64 / 3.0, length, key, 0.8);
    }
    rig.run(keys.len() as f64 / 3.0);
    rig
}

#[test]
fn legato_in_keys_takes_the_real_transitions_with_no_delay() {
    let studio = Studio::new();
    // Only unit 10 is reached by a fourth up, and only unit 11 follows it.
    let (phrase, slurred) = ([63, 68, 65], 0.35);
    let rig = keys(&studio, 0.6, &phrase, slurred);
    // A held note goes on through other units between these.
    let begins = |rig: &Rig, time| rig.units()[rig.picks.iter().position(|sounded| sounded.pick.time == time).unwrap()];
    assert_eq!([begins(&rig, 8000), begins(&rig, 16_000)], [10, 11]);
    assert_pitch(&rig, 0.38, 0.47, 68.0);
    for plain in [keys(&studio, 0.0, &phrase, slurred), keys(&studio, 0.6, &phrase, 0.2)] {
        assert_ne!(begins(&plain, 8000), 10);
    }
}

#[test]
fn legato_does_not_leave_the_instrument_that_the_target_chose() {
    let families = |style: f32| {
        let mut rig = Rig::new(patch(&format!("params = {{ style = {style:.1}, target_y = 0.0 }}"), None));
        for (index, key) in [65, 67, 69, 72, 70, 69].into_iter().enumerate() {
            rig.note(0.1 * index as f64, 0.11, key, 0.8);
        }
        let corpus = rig.run(0.6).scene().corpus().clone();
        rig.picks
            .iter()
            .map(|played| corpus.value(played.pick.unit, crate::analysis::Descriptor::FAMILY))
            .collect::<Vec<_>>()
    };
    assert_eq!(families(0.3), families(0.0));
}

#[test]
fn a_key_that_stays_down_is_not_cut_off_by_a_slur() {
    let studio = Studio::new();
    let loudness = |length| level_range(keys(&studio, 0.6, &[63, 68], length).left(0.5, 0.6), 1200).0;
    assert!(loudness(1.0) > loudness(0.35) + 2.0);
}
