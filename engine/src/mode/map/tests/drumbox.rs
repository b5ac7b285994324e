//! The drumbox and its classes of sound.

use std::path::Path;

use super::*;
use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::control::params::TARGET_X;
use crate::instrument::tests::level_db;
use crate::mode::map::{DrumboxView, Sound};

/// A decaying thump at so many Hz, or a bright hiss for 0.
fn hit(folder: &Path, name: &str, hertz: f64) {
    let mut chance = Chance::new(1);
    let sample = |i: usize| {
        let time = i as f64 / f64::from(RATE);
        let hiss = f64::from(chance.uniform()) * [1.0, -1.0][i % 2];
        (0.5 * (-30.0 * time).exp() * if hertz > 0.0 { (TAU * hertz * time).sin() } else { hiss }) as f32
    };
    write_wav(&folder.join(name).with_extension("wav"), RATE, (0..UNIT).map(sample));
}

fn drumbox(hits: &[(&str, f64)], rows: &str) -> (Rig, TempDir) {
    drumbox_of_version(2, hits, rows)
}

fn drumbox_of_version(version: u32, hits: &[(&str, f64)], rows: &str) -> (Rig, TempDir) {
    let folder = crate::scratch::folder();
    hits.iter().for_each(|&(name, hertz)| hit(folder.path(), name, hertz));
    let toml = format!(
        "version = {version}\nmodes.drumbox.rows = [{rows}]\n[params]\nmode = 'map'\ntrigger = 'drumbox'\nno_repeat = 0\nautonomy = 0\nweight_y = 0"
    );
    (Rig::at_rate(patch(&toml, Some((folder.path(), Segment::Whole))), RATE.into()), folder)
}

/// Each pick's step and file.
fn played(rig: &Rig) -> Vec<(u64, String)> {
    let name = |unit| rig.scene().corpus().file_of(unit).path.file_stem().unwrap().to_string_lossy().into_owned();
    rig.picks.iter().map(|sounded| (sounded.pick.time / u64::from(RATE / 8), name(sounded.pick.unit))).collect()
}

fn expect(rig: &Rig, expected: &[(u64, &str)]) {
    assert_eq!(played(rig), expected.iter().map(|&(step, name)| (step, name.to_owned())).collect::<Vec<_>>());
}

#[test]
fn finds_unnamed_kicks_and_hats_by_ear_and_follows_the_song() {
    let rows = "{ sound = 'kick', steps = 'X...' }, { sound = 'hat', steps = 'x.-' }";
    let (mut rig, _folder) = drumbox(&[("a", 900.0), ("b", 0.0), ("c", 70.0)], rows);
    expect(rig.seek(1.0).run(0.75), &[(0, "c"), (1, "b"), (2, "b"), (4, "c"), (4, "b"), (5, "b")]);
    assert_eq!(rig.scene().view::<DrumboxView>().unwrap().step(), Some(9));
}

#[test]
fn accents_ghosts_and_the_rows_gain_set_the_level() {
    let (mut rig, _folder) = drumbox(&[("a", 900.0)], "{ steps = 'X.x.-...' }, { steps = '......X.', gain = -6 }");
    let heard = rig.run(1.0).output[0].chunks(RATE as usize / 4).map(level_db).collect::<Vec<_>>();
    assert_eq!(heard.iter().map(|level| (level - heard[0]).round()).collect::<Vec<_>>(), [0.0, -3.0, -11.0, -6.0]);
}

#[test]
fn names_and_the_ear_fill_a_class_and_the_target_chooses_within_it() {
    let hits = [("BD_1", 300.0), ("Kick2", 400.0), ("that thump", 70.0), ("hiss", 0.0)];
    // Format 1 listened only where no name fitted.
    for (version, darkest) in [(1, "BD_1"), (2, "that thump")] {
        let (mut rig, _folder) = drumbox_of_version(version, &hits, "{ sound = 'kick', steps = 'X' }");
        expect(rig.set(TARGET_X, 0.0).run(0.05).set(TARGET_X, 1.0).run(0.1), &[(0, darkest), (1, "Kick2")]);
    }
}

#[test]
fn rows_may_share_units_and_a_row_with_none_is_silent_and_says_so() {
    let rows = "{ filter.file = ['a'], steps = 'X..' }, { steps = '.X.' }, { filter.tag = ['tuba'], steps = 'X' }";
    let (mut rig, _folder) = drumbox(&[("a", 200.0), ("b", 900.0)], rows);
    expect(rig.set(TARGET_X, 0.0).run(0.3), &[(0, "a"), (1, "a")]);
    assert_eq!(rig.scene().notices, ["No unit fits row 3 of the drumbox, so it is silent."]);
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn classes_found_by_ear_hold_the_drums_that_people_labelled() {
    let folder = Path::new(&std::env::var_os("BOWERBIRD_DATA").unwrap()).join("drums");
    let (mut right, mut all) = (0, 0);
    for labels in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if labels.extension().is_none_or(|extension| extension != "hits") {
            continue;
        }
        let text = std::fs::read_to_string(&labels).unwrap();
        let rig = Rig::new(patch("params.mode = 'map'", Some((&labels.with_extension("flac"), Segment::Onset))));
        let corpus = rig.scene().corpus().clone();
        for (class, label) in [(Sound::Kick, "KD"), (Sound::Snare, "SD"), (Sound::Hat, "HH")] {
            let lines = text.lines().filter(|line| line.contains(label));
            let times: Vec<f32> = lines.map(|line| line.split_whitespace().next().unwrap().parse().unwrap()).collect();
            let members = class.members(&corpus, corpus.ids().collect());
            for unit in members.into_iter().filter(|_| !times.is_empty()) {
                all += 1;
                right +=
                    usize::from(times.iter().any(|time| (time - corpus.value(unit, Descriptor::START)).abs() < 0.04));
            }
        }
    }
    assert!(all > 100 && right * 10 >= all * 9, "{right} of {all}");
}

#[test]
fn a_mistake_in_a_row_gets_its_line_and_the_choices() {
    let mistake = |row: &str| Patch::from_toml(&format!("[[modes.drumbox.rows]]\n{row}")).unwrap_err().to_string();
    assert!(mistake("steps = 'x.o.'").starts_with("line 2: expected 1 to 64 steps, each one of . (rest)"));
    assert!(
        mistake("steps = 'x'\nsound = 'bass'").starts_with("line 3: unknown variant `bass`, expected one of `any`")
    );
}

#[test]
fn the_pattern_keeps_to_the_bar_line_through_changes_of_metre() {
    let rows = "{ sound = 'kick', steps = 'X... .... .... ....' }, { sound = 'hat', steps = '.... .... x... ....' }";
    let (mut rig, _folder) = drumbox(&[("hiss", 0.0), ("thump", 70.0)], rows);
    rig.run(2.0).change_metre(2, 4).run(1.0).change_metre(4, 4).run(2.0);
    rig.change_metre(7, 8).run(1.75).change_metre(4, 4).run(1.9);
    let steps = [0, 8, 16, 24, 32, 40, 48, 54, 62];
    let names = ["thump", "hiss", "thump", "thump", "hiss", "thump", "hiss", "thump", "hiss"];
    expect(&rig, &steps.into_iter().zip(names).collect::<Vec<_>>());
    assert!(level_db(rig.left(3.0, 3.05)) > level_db(rig.left(2.9, 2.95)) + 20.0);
}

#[test]
fn a_project_of_format_1_counts_its_steps_from_the_start_of_the_song() {
    let (mut rig, _folder) = drumbox_of_version(1, &[("thump", 70.0)], "{ steps = 'X... .... .... ....' }");
    rig.run(2.0).change_metre(2, 4).run(1.0).change_metre(4, 4).run(2.0);
    expect(&rig, &[(0, "thump"), (16, "thump"), (32, "thump")]);
}
