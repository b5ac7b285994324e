use super::*;
use crate::chance::Chance;

fn stretches(placed: &[Placed]) -> usize {
    placed.last().map_or(0, |last| last.stretch)
}

#[test]
fn the_score_beside_a_recording_cuts_it_into_its_notes() {
    let scene = Studio::new().rig("", &[]).scene();
    let starts: Vec<f64> = scene.corpus().units().iter().map(|unit| unit.frames.start as f64 / RATE).collect();
    assert_eq!(starts.len(), notes(EXAMPLE).len());
    assert!(starts.iter().zip(notes(EXAMPLE)).all(|(start, note)| (start - 0.5 * note.0).abs() < 0.03), "{starts:?}");
}

#[test]
fn a_score_of_something_else_is_named_and_the_notes_are_transcribed() {
    let studio = Studio::new();
    write_midi(&studio.path("take.mid"), &[(40, 1.0), (46, 1.0), (41, 1.0), (47, 1.0)].repeat(4));
    let scene = studio.rig("", &[]).scene();
    assert!(scene.corpus().warnings()[0].path.ends_with("take.mid"));
    assert!(scene.corpus().units().len() >= notes(EXAMPLE).len() - 1);
}

#[test]
fn its_own_score_rebuilds_the_example_in_order() {
    let studio = Studio::new();
    for units in ["single", "pairs"] {
        let mut rig = studio.rig(&format!("score_units = '{units}'"), EXAMPLE);
        assert!(rig.run(6.5).units().into_iter().eq(0..notes(EXAMPLE).len()), "{:?}", rig.units());
        assert!([0.0, 1.0].into_iter().all(|style| stretches(&placed(&rig, style)) == 1));
    }
}

#[test]
fn raising_style_never_adds_joins() {
    let (studio, mut chance) = (Studio::new(), Chance::new(3));
    for params in ["", "score_units = 'pairs'", "stylise = true", "candidates = 4\nretune_cost = 3.0"] {
        let tune: Vec<_> = (0..40).map(|_| (58 + chance.below(12) as u8, [0.5, 1.0, 1.5][chance.below(3)])).collect();
        let rig = studio.rig(params, &tune);
        let joins: Vec<usize> = (0..=20).map(|style| stretches(&placed(&rig, style as f32 / 20.0))).collect();
        assert!(joins.is_sorted_by(|a, b| a >= b) && joins[20] < joins[0], "{params}: {joins:?}");
    }
}

#[test]
fn reactivity_and_autonomy_weigh_matches_against_joins() {
    let studio = Studio::new();
    let joins = |params| stretches(&placed(&studio.rig(params, OTHER), 0.3));
    assert!(joins("reactivity = 0.0") < joins("autonomy = 0.0"));
}

#[test]
fn pairs_keep_the_real_transitions_by_blending_within_notes() {
    // The example goes from 65 to 67 and from 67 to 64, but on different 67s.
    let rig = Studio::new().rig("score_units = 'pairs'", &[(65, 1.0), (67, 1.0), (64, 1.0)]);
    assert_eq!(placed(&rig, 0.5).iter().map(|placed| placed.unit.0).collect::<Vec<_>>(), [3, 4, 6, 7]);
}

#[test]
fn pitches_give_way_only_if_stylised_and_only_at_high_style() {
    let (studio, tune) = (Studio::new(), [(60, 1.0), (62, 0.5), (67, 0.5), (65, 1.0), (67, 1.5), (0, 1.0), (64, 1.0)]);
    let third = |params, style| placed(&studio.rig(params, &tune), style)[2].pitch;
    assert_eq!(
        [third("", 1.0), third("stylise = true", 0.3), third("stylise = true", 1.0)],
        [67.0, 67.0, 64.0].map(Some)
    );
}

#[test]
fn key_and_tempo_are_fitted_to_the_example_on_request() {
    let moved: Vec<_> = EXAMPLE.iter().map(|&(key, beats)| (if key > 0 { key + 15 } else { 0 }, 3.0 * beats)).collect();
    let studio = Studio::new();
    let first = |params| placed(&studio.rig(params, &moved), 0.3).remove(0);
    assert_eq!((first("").pitch, first("").span), (Some(75.0), 1.5..4.5));
    let fitted = first("fit_key = true\nfit_tempo = true");
    assert!(fitted.pitch == Some(60.0) && (fitted.span.end - 1.5).abs() < 0.1, "{fitted:?}");
}

#[test]
fn velocity_chooses_the_note_played_as_hard_and_sets_the_level() {
    let folder = crate::scratch::folder();
    for (name, gain) in [("hard.wav", 1.0), ("soft.wav", 0.1)] {
        write_wav(
            &folder.path().join(name),
            RATE as u32,
            (0..12_000).map(|i| (gain * tone(261.6, f64::from(i) / RATE)) as f32),
        );
    }
    let mut patch = patch("[params]\nmode = 'score'", Some((folder.path(), Segment::Whole)));
    patch.modes.score.notes = vec![ScoreNote(0.0, 1.0, 60, 20), ScoreNote(2.0, 1.0, 60, 120)];
    let mut rig = Rig::at_rate(patch, RATE);
    assert_eq!(rig.run(1.6).units(), [1, 0]);
    assert!(level_range(rig.left(1.1, 1.4), 2400).0 > level_range(rig.left(0.1, 0.4), 2400).1 + 15.0);
}

#[test]
fn hard_limits_hold_for_a_score() {
    let rule = "[[rules]]\ndescriptor = 'start'\ntarget = 3.0\nmap = { shape = 'at-least' }";
    let rig = Studio::new().rig(rule, EXAMPLE);
    assert!(placed(&rig, 1.0).iter().all(|placed| placed.unit.0 >= 5));
}

#[test]
fn chords_are_split_into_lines_that_move_least() {
    let chords = [[48, 60, 67], [50, 59, 69], [43, 62, 71]];
    let chord = |(beat, keys): (usize, [u8; 3])| keys.map(|key| ScoreNote(beat as f64, 1.05, key, 90));
    let stored = Score { notes: chords.into_iter().enumerate().flat_map(chord).collect(), ..Score::default() };
    let lines = notes::split(notes::goals(&stored), Default::default());
    let keys: Vec<Vec<f32>> = lines.iter().map(|line| line.iter().filter_map(|goal| goal.pitch).collect()).collect();
    assert_eq!(keys, [[67.0, 69.0, 71.0], [60.0, 59.0, 62.0], [48.0, 50.0, 43.0]]);
    assert!(lines.iter().all(|line| line[1].joined && line[0].span.end == 1.0));
}

#[test]
fn a_stored_score_of_version_1_reads() {
    let text = "version = 1\n[modes.score]\nname = 'a.mid'\ntempos = [[0, 60], [2, 120]]\nnotes = [[0, 1.5, 60, 90]]\n\
        audio = 'b.wav'\nphonemes = 'a _ b'\ncurve = [[0, 50], [1, 45.5]]";
    let patch = Patch::from_toml(text).unwrap();
    assert_eq!(patch.modes.score.notes, [ScoreNote(0.0, 1.5, 60, 90)]);
    assert_eq!(patch.modes.score.timing().seconds_at(4.0), 3.0);
    assert_eq!(Patch::from_toml(&patch.to_toml().unwrap()), Ok(patch));
}
