//! It keeps to a kit and a groove, and varies them.

use std::path::Path;

use super::*;
use crate::analysis::{Cutting, DRUMMER_RATE, Edition, Frames, cut, drummer};
use crate::decode::Audio;

const BAR: f64 = 2.0;

/// Two bars of a pattern of eighth notes, each a file, and perhaps one more recording.
fn on_patterns(header: &str, params: &str, patterns: &[&str], other: Option<Vec<f32>>) -> Rig {
    let folder = crate::scratch::folder();
    let loops = patterns.iter().map(|pattern| drummer(pattern, 120.0, 0.0, 2.0 * BAR));
    for (index, samples) in loops.chain(other).enumerate() {
        write_wav(&folder.path().join(format!("{index}.wav")), DRUMMER_RATE, samples);
    }
    on_folder(header, params, folder.path())
}

fn on_folder(header: &str, params: &str, folder: &Path) -> Rig {
    let text = format!("{header}\n[params]\nmode = 'jam'\n{params}");
    Rig::at_rate(patch(&text, Some((folder, Segment::Auto))), DRUMMER_RATE.into())
}

/// So many even notes in each of these bars.
fn play(rig: &mut Rig, bars: std::ops::Range<usize>, notes: usize, velocity: f32) {
    for note in bars.start * notes..bars.end * notes {
        rig.note(BAR * note as f64 / notes as f64, 0.8 * BAR / notes as f64, 60 + 2 * (note % 4) as u8, velocity);
    }
}

/// The bars, from 0, in which it goes to another recording.
fn changes(rig: &Rig) -> Vec<f64> {
    let scene = rig.scene();
    let picks: Vec<_> = rig.picks.iter().map(|sounded| sounded.pick).collect();
    let moves =
        picks.array_windows().filter(|[a, b]| scene.corpus().unit(a.unit).file != scene.corpus().unit(b.unit).file);
    moves.map(|[_, pick]| pick.time as f64 / rig.rate / BAR).collect()
}

/// The seconds at which hits are heard in the sound, within these bars.
fn hits(rig: &Rig, bars: std::ops::Range<usize>) -> Vec<f64> {
    let audio = Audio::mono(rig.rate as u32, rig.output[0].clone());
    let units = cut(&audio, &Frames::of(&audio), Segment::Onset, &Cutting::default(), Edition::First);
    let times = units.into_iter().map(|unit| unit.start as f64 / rig.rate);
    times.filter(|time| bars.contains(&(((time + 0.03) / BAR) as usize))).collect()
}

/// How many times more hits answer dense, hard playing than sparse, soft playing.
fn rise(mut rig: Rig) -> f64 {
    play(&mut rig, 0..8, 4, 0.4);
    play(&mut rig, 8..16, 8, 0.85);
    rig.run(16.0 * BAR);
    hits(&rig, 10..16).len() as f64 / hits(&rig, 2..8).len() as f64
}

/// Quarter notes from a player who is as steady as people are: every other bar is a little louder.
fn play_steadily(rig: &mut Rig, bars: usize) {
    (0..bars).for_each(|bar| play(rig, bar..bar + 1, 4, [0.496, 0.567][bar % 2]));
}

const BREAKS: [&str; 6] = ["khshkksh", "khshkhsk", "kkshkhsh", "khskkhsh", "khshhksh", "khskhksh"];

#[test]
fn with_a_steady_player_it_changes_recording_only_at_the_end_of_eight_bars() {
    for (autonomy, decide) in [(0.0, "bar"), (0.2, "half"), (0.5, "bar"), (0.5, "beat")] {
        let mut rig = jam(&format!("autonomy = {autonomy}\njam_decide = '{decide}'"));
        play_steadily(&mut rig, 16);
        // It may answer the player's entry.
        let mut changes = changes(rig.run(15.9 * BAR));
        changes.retain(|&bar| bar > 1.0);
        assert!(changes.len() <= 1 && changes.iter().all(|bar| bar % 4.0 == 0.0 && *bar >= 8.0), "{changes:?}");
    }
}

#[test]
fn it_keeps_its_recording_when_the_song_loops() {
    let mut rig = jam("autonomy = 0");
    play_steadily(&mut rig, 8);
    for _ in 0..8 {
        rig.run(BAR).seek(0.0);
    }
    let scene = rig.scene();
    let downbeats = rig.picks.iter().filter(|sounded| (sounded.pick.time as usize).is_multiple_of(rig.samples(BAR)));
    let files: Vec<_> = downbeats.map(|sounded| scene.corpus().unit(sounded.pick.unit).file).collect();
    assert!(files.len() >= 8 && files[2..8].iter().all(|&file| file == files[2]), "{files:?}");
}

#[test]
fn a_project_of_format_1_goes_from_file_to_file_and_plays_bars_as_recorded() {
    let mut rig = on_patterns("version = 1", "autonomy = 0.5", &BREAKS, None);
    play(&mut rig, 0..8, 16, 0.95);
    assert!(changes(rig.run(8.0 * BAR)).len() > 2);
    assert_eq!(hits(&rig, 0..8).len(), 64);
}

#[test]
fn a_single_groove_is_thinned_out_and_filled_in_as_the_player_asks() {
    let [varied, recorded] = ["", "jam_vary = false"].map(|params| rise(on_patterns("", params, &BREAKS[..1], None)));
    assert!(varied >= 1.5 && recorded == 1.0, "{varied} and {recorded}");
}

#[test]
fn autonomy_adds_to_the_groove_and_leaves_its_kicks_and_snares() {
    let [plain, free] = [0, 1].map(|autonomy| {
        hits(on_patterns("", &format!("autonomy = {autonomy}"), &BREAKS[..1], None).run(8.0 * BAR), 0..8)
    });
    assert!(plain.len() == 64 && free.len() >= 68, "{} and {}", plain.len(), free.len());
    assert!(plain.iter().step_by(2).all(|beat| free.iter().any(|hit| (hit - beat).abs() < 0.005)));
}

#[test]
fn a_fill_is_built_from_the_hits_of_a_groove_that_has_none() {
    let mut rig = on_patterns("", "jam_fills = 2\nautonomy = 0", &BREAKS[..1], None);
    rig.run(4.0 * BAR);
    assert_eq!([0, 1, 2, 3].map(|bar| hits(&rig, bar..bar + 1).len()), [8, 10, 8, 10]);
    let last_sixteenth = |bar: f64| level_db(rig.left(BAR * bar - 0.12, BAR * bar - 0.06));
    assert!(last_sixteenth(2.0) > level_db(rig.left(0.505, 0.565)) - 3.0, "it ends as loud as the backbeat");
}

#[test]
fn a_noisy_effect_among_the_loops_is_not_taken_for_the_loudest_groove() {
    let mut chance = Chance::new(2);
    let hiss = |sample: f32| sample + 0.5 * chance.bipolar();
    let noisy = drummer("ksksskks", 120.0, 0.0, 2.0 * BAR).into_iter().map(hiss).collect();
    let mut rig = on_patterns("", "autonomy = 0", &BREAKS[..1], Some(noisy));
    play(&mut rig, 0..3, 8, 1.0);
    let scene = rig.run(3.0 * BAR).scene();
    assert!(scene.corpus().files()[1].rhythm.beats.iter().any(|beat| beat.is_drums), "it passes for drums");
    assert!(rig.picks.iter().all(|sounded| scene.corpus().unit(sounded.pick.unit).file == 0));
}

#[test]
fn a_soft_player_is_not_left_with_a_bar_that_holds_one_stroke() {
    let take = drummer(&["s.......", BREAKS[0], BREAKS[0], BREAKS[0]].concat(), 120.0, 0.0, 4.0 * BAR);
    let mut rig = on_patterns("", "", &[], Some(take));
    play(&mut rig, 0..4, 2, 0.2);
    assert!(hits(rig.run(4.0 * BAR), 2..4).len() >= 8);
}

#[test]
fn six_eight_is_played_as_recorded() {
    let mut rig = on_patterns("", "autonomy = 0", &[], Some(drummer("khhshh", 120.0, 0.0, 6.0)));
    rig.transport.metre = Some((6, 8));
    let heard = hits(rig.run(6.0), 0..3);
    assert_eq!(heard.len(), 24);
    assert!(heard.iter().zip(0..).all(|(time, step)| (time - 0.25 * f64::from(step)).abs() < 0.006), "{heard:?}");
    for bar in [0.0, 1.5, 3.0, 4.5] {
        let [snare, hat] = [0.75, 1.0].map(|time| level_db(rig.left(bar + time, bar + time + 0.1)));
        assert!(snare > hat + 10.0, "{snare} and {hat}");
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_drummers_and_a_sample_pack_keep_their_kit_and_follow_in_density() {
    for name in ["drums", "sample-pack"] {
        let folder = Path::new(&std::env::var_os("BOWERBIRD_DATA").unwrap()).join(name);
        let changes = [0.0, 0.2, 0.5].map(|autonomy| {
            let mut rig = on_folder("", &format!("autonomy = {autonomy}"), &folder);
            play(&mut rig, 0..32, 4, 0.6);
            changes(rig.run(31.9 * BAR)).len()
        });
        let rise = rise(on_folder("", "", &folder));
        println!("{name}: {changes:?} changes of recording in 32 bars; {rise:.2} times the hits");
        assert!(changes.iter().all(|&changes| changes <= 4) && rise >= 1.5);
    }
}
