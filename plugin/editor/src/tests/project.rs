//! Missing files, Collect and the settings.

use std::path::Path;
use std::sync::Mutex;

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Library, Settings, Source};
use bowerbird_engine::instrument::Patch;

use super::rig::Rig;
use crate::Look;

/// The settings are the whole process's, so one test's library folder would find another's lost buzz.
static LIBRARY_FOLDERS: Mutex<()> = Mutex::new(());

/// Plays `old/kit` under this folder, which holds one buzz. Beside `old` is an empty `new`.
fn rig_in(folder: &Path) -> Rig {
    let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1F\0\0\x40\x1F\0\0\x01\0\x08\0data\0\0\0\0";
    let buzz: Vec<u8> = header.iter().copied().chain((0..4000).map(|frame| (frame % 40 * 6) as u8)).collect();
    ["old/kit", "new"].iter().for_each(|name| std::fs::create_dir_all(folder.join(name)).unwrap());
    std::fs::write(folder.join("old/kit/buzz.wav"), buzz).unwrap();
    let corpus = Library::new(vec![Source::new(folder.join("old/kit"), Segment::Whole)]);
    Rig::with(Patch { name: "Buzz".into(), corpus, ..Patch::default() }, Look::default())
}

#[test]
fn a_moved_folder_is_located_or_forgotten() {
    let _alone = LIBRARY_FOLDERS.lock();
    let folder = bowerbird_engine::scratch::folder();
    let mut rig = rig_in(folder.path());
    std::fs::rename(folder.path().join("old/kit"), folder.path().join("new/drums")).unwrap();
    rig.click("Corpus");
    rig.click("Rescan");
    rig.shot("missing");
    rig.click("Locate");
    rig.choose(&folder.path().join("new"), "Choose this folder");
    assert_eq!(rig.corpus().files()[0].path, folder.path().join("new/drums/buzz.wav"));

    std::fs::remove_dir_all(folder.path().join("new/drums")).unwrap();
    rig.click("Rescan");
    rig.click("Forget");
    assert!(rig.handle.patch().corpus.sources.is_empty());
}

#[test]
fn collecting_twice_makes_two_folders_that_play() {
    let folder = bowerbird_engine::scratch::folder();
    let mut rig = rig_in(folder.path());
    rig.click("Project");
    for name in ["new/Buzz", "new/Buzz 2"] {
        rig.click("Collect");
        rig.choose(&folder.path().join("new"), "Choose this folder");
        let patch = Patch::read(&folder.path().join(name).join("Buzz.toml")).unwrap();
        assert!(patch.corpus.sources[0].path.starts_with(folder.path().join(name)));
        assert!(patch.corpus.sources[0].path.join("buzz.wav").is_file());
    }
}

#[test]
fn a_library_folder_is_saved_and_finds_what_has_moved() {
    let _alone = LIBRARY_FOLDERS.lock();
    let folder = bowerbird_engine::scratch::folder();
    let (mut rig, new) = (rig_in(folder.path()), folder.path().join("new"));
    std::fs::rename(folder.path().join("old/kit"), new.join("kit")).unwrap();
    rig.click("Project");
    rig.click("Add folder");
    rig.choose(&folder.path().join("new"), "Choose this folder");
    rig.shot("project");
    assert_eq!(rig.corpus().files()[0].path, new.join("kit/buzz.wav"));
    rig.click(&format!("Remove {}", new.display()));
    assert!(!Settings::load().unwrap().library_folders.contains(&new));
}
