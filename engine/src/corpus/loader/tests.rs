use super::*;
use crate::analysis::Descriptor;
use crate::corpus::fixtures::{Disk, HIT, load, name, names, table};
use crate::corpus::{ContentId, Mark, MarkerEdit, Source, UnitId};

#[test]
fn loads_a_folder_in_name_order_and_names_what_it_skips() {
    let disk = Disk::new();
    for (name, hits) in [("kit/b.WAV", 3), ("kit/a/deep.wav", 1), ("kit/no ending", 2), ("kit/.hidden.wav", 1)] {
        disk.hits(name, hits);
    }
    for name in ["kit/._b.WAV", "kit/b.WAV.asd", "kit/cover.jpg", "kit/notes.wav"] {
        disk.write(name, "not sound at all");
    }
    disk.write("kit/empty.flac", "");
    let corpus = disk.load(&disk.library("kit", Segment::Onset));
    assert_eq!(names(&corpus), ["deep.wav", "b.WAV", "no ending"]);
    assert_eq!(corpus.column(Descriptor::FILE).values, [0.0, 1.0, 1.0, 1.0, 2.0, 2.0]);
    let skipped: Vec<_> = corpus.skipped().iter().map(|s| format!("{}: {}", name(&s.path), s.reason)).collect();
    assert_eq!(skipped, ["empty.flac: the file is empty", "notes.wav: not a sound file of a known format"]);
}

#[cfg(unix)]
#[test]
fn survives_link_loops_broken_links_and_names_that_are_not_unicode() {
    use std::os::unix::ffi::OsStrExt;
    let disk = Disk::new();
    let odd = disk.path("kit").join(std::ffi::OsStr::from_bytes(b"caf\xE9.wav"));
    // Some file systems refuse such a name.
    let Ok(()) = std::fs::rename(disk.hits("kit/a.wav", 1), &odd) else { return };
    std::os::unix::fs::symlink(disk.path("kit"), disk.path("kit/loop")).unwrap();
    std::os::unix::fs::symlink(disk.path("nowhere"), disk.path("kit/gone.wav")).unwrap();
    let corpus = disk.load(&disk.library("kit", Segment::Whole));
    assert_eq!(corpus.files().iter().map(|file| &file.path).collect::<Vec<_>>(), [&odd]);
    assert!(matches!(corpus.skipped(), [gone] if gone.is_missing() && name(&gone.path) == "gone.wav"));

    let library = Library::new(vec![Source::new(odd, Segment::Whole)]);
    assert_eq!(toml::from_str::<Library>(&toml::to_string(&library).unwrap()).unwrap(), library);
}

#[test]
fn the_factory_sounds_play_alone_or_mixed_in() {
    let disk = Disk::new();
    let alone = disk.load(&Library::default());
    assert!(alone.units().len() > 200 && alone.units().iter().all(|unit| !unit.tags.is_empty()));
    let mine = Source::new(disk.hits("a.wav", 1), Segment::Whole);
    let mixed = disk.load(&Library::new(vec![Source::factory(), mine]));
    assert_eq!(mixed.units().len(), alone.units().len() + 1);
}

#[test]
fn a_subfolder_can_be_cut_its_own_way() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 2);
    disk.hits("kit/loops/b.wav", 3);
    let mut library = disk.library("kit", Segment::Whole);
    library.sources.push(Source::new(disk.path("kit/loops"), Segment::Onset));
    assert_eq!(disk.load(&library).column(Descriptor::FILE).values, [0.0, 1.0, 1.0, 1.0]);
}

#[test]
fn a_rescan_reads_only_new_and_changed_files() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 1);
    disk.hits("kit/b.wav", 1);
    let (mut loader, library) = (disk.loader(), disk.library("kit", Segment::Whole));
    let first = load(&mut loader, &library);
    assert!(Arc::ptr_eq(&first, &load(&mut loader, &library)));
    disk.hits("kit/b.wav", 1);
    disk.hits("kit/c.wav", 1);
    let second = load(&mut loader, &library);
    assert_eq!(names(&second), ["a.wav", "b.wav", "c.wav"]);
    assert!(Arc::ptr_eq(&first.files()[0].audio, &second.files()[0].audio));
    assert_ne!(first.files()[1].audio, second.files()[1].audio);
}

#[test]
fn instances_share_decoded_audio() {
    let disk = Disk::new();
    disk.hits("a.wav", 2);
    let mut loaders = [disk.loader(), disk.loader()];
    let whole = load(&mut loaders[0], &disk.library("a.wav", Segment::Whole));
    let onsets = load(&mut loaders[1], &disk.library("a.wav", Segment::Onset));
    assert!(Arc::ptr_eq(&whole.files()[0].audio, &onsets.files()[0].audio));
    let audio = Arc::downgrade(&whole.files()[0].audio);
    drop((loaders, whole, onsets));
    assert!(audio.upgrade().is_none());
}

#[test]
fn a_long_load_plays_what_it_has_and_can_be_cancelled() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 1);
    // As if another instance were for ever at work on the second file.
    let slot = sound::slot(ContentId::of_bytes(&std::fs::read(disk.hits("kit/b.wav", 1)).unwrap()));
    let stalled = slot.lock().unwrap();
    let (mut loader, library, progress) = (disk.loader(), disk.library("kit", Segment::Whole), Progress::default());
    let stopped = loader.load(&library, Segment::Auto, &progress, &mut |partial| {
        assert_eq!((names(&partial), partial.units().len()), (vec!["a.wav".to_owned()], 1));
        progress.cancelled.store(true, Ordering::Relaxed);
    });
    assert_eq!((names(&stopped), stopped.skipped()), (vec!["a.wav".to_owned()], &[][..]));
    drop(stalled);
    assert_eq!(names(&load(&mut loader, &library)), ["a.wav", "b.wav"]);
}

#[test]
fn a_file_that_vanishes_after_the_scan_is_skipped() {
    let disk = Disk::new();
    let (settings, never) = (disk.settings(), AtomicBool::new(false));
    let loaded = Sound::load(&disk.path("gone.wav"), &Cache::new(&settings), &Allowance::new(1 << 30, &never));
    assert!(matches!(loaded, Err(Cause::Missing)));
}

#[test]
fn a_panic_over_one_file_becomes_its_reason() {
    let cause = job::guarded::<()>(|| panic!("out of {}", 1)).unwrap_err();
    assert_eq!(cause.to_string(), "an internal error stopped it from loading: out of 1");
}

#[test]
fn files_past_the_memory_limit_are_refused_in_order() {
    let disk = Disk::new();
    for (name, hits) in [("kit/a.wav", 70), ("kit/b.wav", 70), ("kit/c.wav", 1)] {
        disk.hits(name, hits);
    }
    let mut settings = disk.settings();
    settings.memory_mb = Some(1);
    let corpus = load(&mut Loader::with_settings(settings), &disk.library("kit", Segment::Whole));
    assert_eq!(names(&corpus), ["a.wav", "c.wav"]);
    assert_eq!(corpus.skipped()[0].reason, "it does not fit in the memory limit of 1 MB");
}

#[test]
fn marks_survive_moving_and_cutting_another_way() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 4);
    let mut library = disk.library("kit", Segment::Onset);
    let corpus = disk.load(&library);
    library.mark(&corpus, [UnitId(1)], Mark::Tag("snare"), true);
    library.mark(&corpus, [UnitId(1), UnitId(2)], Mark::Solo, true);
    library.mark(&corpus, [UnitId(2)], Mark::Mute, true);

    std::fs::rename(disk.path("kit/a.wav"), disk.path("renamed.wav")).unwrap();
    library.sources = vec![Source::new(disk.path("renamed.wav"), Segment::Grain)];
    library.sources[0].cutting.grain = 0.125;
    let library: Library = toml::from_str(&toml::to_string(&library).unwrap()).unwrap();
    let corpus = disk.load(&library);
    let with = |has: fn(&crate::corpus::Unit) -> bool| {
        corpus.ids().filter(|&id| has(corpus.unit(id))).map(|id| id.0).collect::<Vec<_>>()
    };
    assert_eq!([with(|unit| !unit.tags.is_empty()), with(|unit| !unit.muted)], [[2, 3], [2, 3]]);
}

#[test]
fn an_edit_reloads_only_its_file_and_can_be_taken_back() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 2);
    disk.hits("kit/b.wav", 2);
    let (mut loader, mut library) = (disk.loader(), disk.library("kit", Segment::Whole));
    let before = load(&mut loader, &library);
    let untouched = loader.memory[&disk.path("kit/a.wav")].1.clone();
    library.edit_marker(&before, 1, MarkerEdit::Add(HIT));
    let after = load(&mut loader, &library);
    assert_eq!(after.column(Descriptor::DURATION).values, [0.5, 0.25, 0.25]);
    assert!(Arc::ptr_eq(&untouched, &loader.memory[&disk.path("kit/a.wav")].1));
    library.reset_markers(&after, 1);
    assert!(library.edits.is_empty());
    assert_eq!(table(&load(&mut loader, &library)), table(&before));
}

#[test]
fn edits_stay_with_a_file_that_another_program_rewrote() {
    let disk = Disk::new();
    disk.hits("kit/a.wav", 2);
    let mut library = disk.library("kit", Segment::Whole);
    library.edit_marker(&disk.load(&library), 0, MarkerEdit::Add(HIT));
    disk.hits("kit/a.wav", 2);
    assert_eq!(disk.load(&library).column(Descriptor::DURATION).values, [0.25, 0.25]);
}
