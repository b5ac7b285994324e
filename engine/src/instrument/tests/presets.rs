//! The factory presets on other recordings than their own.

use std::path::{Path, PathBuf};

use super::*;
use crate::analysis::Segment;
use crate::chance::Chance;
use crate::control::params::{self, Param};
use crate::corpus::{Library, Progress, Source};
use crate::decode::read_audio;
use crate::instrument::{Patch, Rehearsal};

const RATE: f64 = 32_000.0;
const SECONDS: f64 = 10.0;

/// Plays one patch after another, with other notes, at another tempo and for another time than a rehearsal does.
struct Player(Rig, Vec<f32>);

impl Player {
    fn new(sidechain: &[f32]) -> Self {
        let mut rig = Rig::at_rate(Patch::default(), RATE);
        (rig.transport.tempo, rig.blocks) = (Some(108.0), vec![1024]);
        Self(rig, sidechain.to_vec())
    }

    /// The level until it ends or a controller stops it.
    fn level(&mut self, patch: &Patch) -> f32 {
        let Self(rig, sidechain) = self;
        rig.handle.set_patch(patch.clone());
        Param::all().for_each(|param| rig.instrument.set(param, patch.params.get(param)));
        rig.instrument.reset();
        (rig.output, rig.picks, rig.sidechain) = (Default::default(), Vec::new(), Some(sidechain.clone()));
        let stops = patch.control.controllers.iter().any(|controller| controller.to.to_string() == "stop");
        let waits = patch.params.index(params::RUN) == 0 || [0, 2].contains(&patch.params.index(params::MODE));
        let beats = if waits { 0..18 } else { 8..18 };
        for (beat, key) in
            beats.zip([57, 60, 64, 69, 67, 53, 62, 71, 55, 72, 59].into_iter().cycle()).filter(|_| !stops)
        {
            rig.note(f64::from(beat) * 60.0 / 108.0, 0.45, key, 0.75);
        }
        rig.seek(0.0).run(SECONDS);
        let end = rig.output[0].iter().rposition(|&sample| sample != 0.0 || !stops).map_or(1, |last| last + 1);
        level_db(&rig.output.each_ref().map(|channel| &channel[..end]).concat())
    }
}

fn library(paths: &[PathBuf]) -> Library {
    Library::new(paths.iter().map(|path| Source::new(path, Segment::Auto)).collect::<Vec<_>>())
}

/// The preset as the editor and the command put it on these recordings, and what it says that it needs.
fn fitted(rehearsal: &mut Rehearsal, preset: &Patch, corpus: &Library) -> (Patch, Option<String>) {
    let fit = rehearsal.fit(preset, corpus, &Progress::default()).unwrap();
    let mut patch = Patch { corpus: corpus.clone(), ..preset.clone() };
    patch.params.set(params::GAIN, fit.gain);
    (patch, fit.need)
}

/// Bursts of noise, a quarter of a second apart, that die away over `decay` seconds.
fn write_bursts(path: &Path, count: usize, decay: f32) {
    let mut chance = Chance::new(count as u64);
    let sample = |i: usize| 0.7 * chance.bipolar() * (-((i % 8000) as f32) / (decay * RATE as f32)).exp();
    write_wav(path, RATE as u32, (0..8000 * count).map(sample));
}

#[test]
fn a_preset_is_as_loud_on_other_recordings_as_on_its_own() {
    let folder = crate::scratch::folder();
    write_bursts(&folder.path().join("take.wav"), 48, 0.05);
    let (corpus, mut player) = (library(&[folder.path().into()]), Player::new(&[]));
    for name in ["Coming Apart", "Slow Cloud"] {
        let preset = Patch::factory_named(name).unwrap();
        let patch = fitted(&mut Rehearsal::default(), preset, &corpus).0;
        let [own, plain, matched] =
            [preset, &Patch { params: preset.params, ..patch.clone() }, &patch].map(|patch| player.level(patch));
        assert!((plain - own).abs() > 3.0 && (matched - own).abs() < 3.0, "{name}: {own} {plain} {matched}");
        assert_eq!(patch.as_factory_preset(), Some(preset));
    }
}

#[test]
fn a_preset_that_cannot_be_says_what_it_needs() {
    let folder = crate::scratch::folder();
    write_bursts(&folder.path().join("click.wav"), 1, 0.002);
    let (corpus, mut rehearsal) = (library(&[folder.path().into()]), Rehearsal::default());
    for (name, words) in [("Slow Cloud", "steadier"), ("Play Through", "a longer one")] {
        let need = fitted(&mut rehearsal, Patch::factory_named(name).unwrap(), &corpus).1;
        assert!(need.as_ref().is_some_and(|need| need.contains(words)), "{name}: {need:?}");
    }
    for (name, words) in [("Vowel Choir", "needs recordings with labels"), ("String Chorale", "needs notes")] {
        let patch = fitted(&mut rehearsal, Patch::factory_named(name).unwrap(), &corpus).0;
        assert!(Rig::new(patch).scene().notices.concat().contains(words), "{name}");
    }
}

#[test]
fn the_players_of_files_find_the_long_one_in_a_pack_and_start_it_again_with_no_complaint() {
    let folder = crate::scratch::folder();
    (0..12).for_each(|hit| write_bursts(&folder.path().join(format!("hit {hit}.wav")), 1, 0.02 + 0.002 * hit as f32));
    write_bursts(&folder.path().join("take.wav"), 8, 0.03);
    for name in ["Play Through", "Fast Forward"] {
        let preset = Patch::factory_named(name).unwrap().clone();
        let mut rig = Rig::new(Patch { corpus: library(&[folder.path().into()]), ..preset });
        let units = rig.note(3.0, 0.1, 60, 0.8).run(6.0).units();
        assert_eq!(units, (12..20).chain(12..20).collect::<Vec<_>>(), "{name}");
        assert!(rig.picks.iter().all(|sounded| sounded.pick.fallback.message().is_none()), "{name}");
    }
}

/// The files of `folder` whose names fit a pattern in which `*` stands for anything.
fn matching(data: &Path, pattern: &str) -> Vec<PathBuf> {
    let Some((folder, pattern)) = pattern.rsplit_once('/') else { return vec![data.join(pattern)] };
    let fits = |path: &PathBuf| {
        let name = format!("/{}/", path.file_name().unwrap().to_string_lossy());
        let found = |rest: &'_ str, part: &str| rest.find(part).map(|at| at + part.len());
        format!("/{pattern}/").split('*').try_fold(0, |from, part| Some(from + found(&name[from..], part)?)).is_some()
    };
    let mut paths: Vec<_> = data.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().filter(fits).collect()
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn every_preset_on_every_folder_is_within_4_db_of_its_own_level_or_says_what_it_needs() {
    let data = PathBuf::from(std::env::var("BOWERBIRD_DATA").unwrap());
    let folders: std::collections::BTreeMap<String, Vec<String>> =
        serde_json::from_slice(&std::fs::read(data.join("folders.json")).unwrap()).unwrap();
    let mut input = vec![0.0; (SECONDS * RATE) as usize];
    read_audio(&data.join("not-drums/Rock-mix.flac")).unwrap().audio.read(0, 0, &mut input);
    let mut player = Player::new(&input);
    let own: Vec<f32> = Patch::factory().iter().map(|preset| player.level(preset)).collect();
    let check = |name: &str, patterns: &[String]| {
        let corpus = library(&patterns.iter().flat_map(|pattern| matching(&data, pattern)).collect::<Vec<_>>());
        let (mut rehearsal, mut player, mut faults, mut notices) =
            (Rehearsal::default(), Player::new(&input), vec![], 0);
        for (preset, own) in Patch::factory().iter().zip(&own) {
            let (patch, need) = fitted(&mut rehearsal, preset, &corpus);
            let louder = player.level(&patch) - own;
            let notice = need.or(player.0.scene().notices.first().cloned());
            println!("{name}: {}: {louder:+.1} dB {}", preset.name, notice.as_deref().unwrap_or_default());
            notices += usize::from(notice.is_some());
            faults.extend((notice.is_none() && louder.abs() > 4.0).then(|| format!("{name}: {}", preset.name)));
        }
        // A notice is for the exception.
        faults.extend((3 * notices > own.len()).then(|| format!("{name}: {notices} notices")));
        faults
    };
    let faults: Vec<String> = std::thread::scope(|scope| {
        let checks: Vec<_> = folders.iter().map(|(name, patterns)| scope.spawn(|| check(name, patterns))).collect();
        checks.into_iter().flat_map(|check| check.join().unwrap()).collect()
    });
    assert!(!folders.is_empty() && faults.is_empty(), "{faults:?}");
}
