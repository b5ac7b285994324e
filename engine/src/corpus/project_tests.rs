//! Projects whose recordings go missing, move and are collected.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::fixtures::{Disk, HIT, load, name, names, table};
use super::*;
use crate::analysis::Segment;
use crate::instrument::Patch;

/// A kit of three files with one edit, as it comes back from a saved project.
fn saved(disk: &Disk) -> Library {
    for name in ["samples/kit/a.wav", "samples/kit/toms/b.wav", "samples/kit/toms/c.wav"] {
        disk.hits(name, 2);
    }
    let mut library = disk.library("samples/kit", Segment::Whole);
    let corpus = disk.load(&library);
    library.edit_marker(&corpus, 1, MarkerEdit::Add(HIT));
    library.take_stock(&corpus);
    toml::from_str(&toml::to_string(&library).unwrap()).unwrap()
}

fn rename(disk: &Disk, from: &str, to: &str) {
    std::fs::create_dir_all(disk.path(to).parent().unwrap()).unwrap();
    std::fs::rename(disk.path(from), disk.path(to)).unwrap();
}

fn relink(disk: &Disk, library: &mut Library, folder: &str) -> Relinked {
    library.relink(&disk.path(folder), &disk.settings(), &AtomicBool::new(false))
}

fn missing(corpus: &Corpus) -> Vec<String> {
    corpus.skipped().iter().filter(|skipped| skipped.is_missing()).map(|skipped| name(&skipped.path)).collect()
}

#[test]
fn reads_a_library_of_the_first_version() {
    let text = r#"
        [[sources]]
        path = "/samples/kit"
        segment = "grain"
        cutting = { grain = 0.5 }
        stock = { count = 2, files = { "toms/b.wav" = "3eac-00000000000000ff" } }

        [[edits]]
        content = "3eac-00000000000000ff"
        name = "toms/b.wav"
        markers = [{ add = 10 }, { move = [20, 30] }, { delete = 40 }]
        mute = [[0, 10]]
        solo = [[10, 30]]
        tags = { low = [[0, 30]] }
    "#;
    let library: Library = toml::from_str(text).unwrap();
    assert_eq!(library.edits[0].markers, [MarkerEdit::Add(10), MarkerEdit::Move(20, 30), MarkerEdit::Delete(40)]);
    assert_eq!((library.sources[0].stock.count, library.sources[0].cutting.grain), (2, 0.5));
    assert_eq!(
        toml::Value::try_from(&library).unwrap()["edits"],
        toml::from_str::<toml::Table>(text).unwrap()["edits"]
    );
}

#[test]
fn a_list_past_the_limit_is_refused() {
    let text = format!("{{\"edits\": [{{\"mute\": [{}[0,1]]}}]}}", "[0,1],".repeat(100_000));
    assert!(serde_json::from_str::<Library>(&text).unwrap_err().to_string().contains("limit of 100000"));
}

#[test]
fn a_missing_file_is_named_the_rest_plays_and_saving_keeps_it() {
    let disk = Disk::new();
    let original = saved(&disk);
    rename(&disk, "samples/kit/toms/b.wav", "elsewhere/b.wav");
    let (corpus, mut library) = (disk.load(&original), original.clone());
    assert_eq!([names(&corpus), missing(&corpus)], [&["a.wav", "c.wav"][..], &["b.wav"]]);
    library.take_stock(&corpus);
    assert_eq!(library, original);
    library.forget_missing(&corpus);
    assert!(disk.load(&library).skipped().is_empty());
}

#[test]
fn an_unplugged_drive_loses_nothing_even_before_the_first_save() {
    let disk = Disk::new();
    let wanted = saved(&disk).sources;
    let (mut loader, mut library) = (disk.loader(), disk.library("samples/kit", Segment::Whole));
    load(&mut loader, &library);
    rename(&disk, "samples", "unplugged");
    let corpus = load(&mut loader, &library);
    library.take_stock(&corpus);
    assert_eq!((missing(&corpus), library.sources), (vec!["kit".to_owned()], wanted));
}

#[test]
fn a_renamed_file_is_not_missing() {
    let disk = Disk::new();
    let library = saved(&disk);
    rename(&disk, "samples/kit/toms/b.wav", "samples/kit/z.wav");
    let corpus = disk.load(&library);
    assert_eq!((corpus.skipped(), corpus.units().len()), (&[][..], 4));
}

#[test]
fn a_moved_library_is_found_from_any_folder_at_or_above_it() {
    for (new, chosen) in [("new/samples/kit", "new"), ("new/Drums", "new/Drums"), ("new/deep/down/Drums", "new")] {
        let disk = Disk::new();
        let mut library = saved(&disk);
        let wanted = table(&disk.load(&library));
        rename(&disk, "samples/kit", new);
        // A namesake with other sounds in it.
        disk.hits("new/kit/a.wav", 2);
        let report = relink(&disk, &mut library, chosen);
        assert_eq!(report, Relinked { found: vec![(disk.path("samples/kit"), disk.path(new))], missing: vec![] });
        assert_eq!(table(&disk.load(&library)), wanted);
    }
}

#[test]
fn library_folders_find_a_source_by_themselves_even_from_another_system() {
    let disk = Disk::new();
    let mut library = saved(&disk);
    let wanted = table(&disk.load(&library));
    library.sources[0].path = r"D:\Audio\Kit 2".into();
    library.anchor(&disk.path("presets"));
    let mut settings = disk.settings();
    settings.library_folders = vec![disk.path("empty"), disk.path("samples")];
    let corpus = load(&mut Loader::with_settings(settings), &library);
    assert_eq!(table(&corpus), wanted);
    library.take_stock(&corpus);
    assert_eq!(library.sources[0].path, disk.path("samples/kit"));
}

#[test]
fn files_are_found_by_content_when_renamed_or_scattered() {
    let disk = Disk::new();
    let mut library = saved(&disk);
    rename(&disk, "samples/kit/toms/b.wav", "other/floor tom.wav");
    std::fs::remove_file(disk.path("samples/kit/a.wav")).unwrap();
    assert_eq!(relink(&disk, &mut library, "other").missing, [disk.path("samples/kit/a.wav")]);
    let corpus = disk.load(&library);
    assert_eq!([names(&corpus), missing(&corpus)], [&["c.wav", "floor tom.wav"][..], &["a.wav"]]);
    assert_eq!(corpus.units().len(), 3);

    let mut library = saved(&disk);
    for (from, to) in [("a", "1"), ("toms/b", "2"), ("toms/c", "3")] {
        rename(&disk, &format!("samples/kit/{from}.wav"), &format!("sorted/flat/{to}.wav"));
    }
    std::fs::remove_dir_all(disk.path("samples")).unwrap();
    assert_eq!(relink(&disk, &mut library, "sorted").found[0].1, disk.path("sorted/flat"));
}

#[test]
fn the_target_of_a_score_is_relinked_by_its_name_unless_that_is_in_doubt() {
    let disk = Disk::new();
    let preset = disk.write("song.toml", r"modes.score.audio = 'C:\takes\voice.wav'");
    let relinked = |folder: &str| {
        let mut patch = Patch::read(&preset).unwrap();
        let report = patch.relink(&disk.path(folder), &disk.settings(), &AtomicBool::new(false));
        (patch.modes.score.audio, report.missing.len())
    };
    let [first, second] = ["drive/a/deep/voice.wav", "drive/b/takes/voice.wav"].map(|name| disk.hits(name, 1));
    disk.hits("drive/b/voice.wav", 1);
    assert_eq!(relinked("drive/a"), (first, 0));
    assert_eq!(relinked("drive/b"), (second, 0));
    assert_eq!(relinked("drive"), (r"C:\takes\voice.wav".into(), 1));
}

#[test]
fn state_stays_small_for_ten_thousand_files() {
    let root = Path::new("/samples");
    for name in ["k", "Session 12/Close microphones/Été 太鼓 floor tom, hard, take"] {
        let paths: Vec<PathBuf> = (0..10_000).map(|n| root.join(format!("{name} {n}.wav"))).collect();
        let mut source = Source::new(root, Segment::Auto);
        source.stock.fill(root, &paths, 1, |path| Some(ContentId::of_bytes(path.as_os_str().as_encoded_bytes())));
        assert!(source.stock.count == 10_000 && source.stock.files.len() > 100);
        let state = Patch { corpus: Library::new(vec![source]), ..Patch::default() }.to_toml().unwrap();
        // A host's project quotes the text twice over.
        let stored = serde_json::to_string(&serde_json::to_string(&state).unwrap()).unwrap();
        assert!(stored.len() < 32_000, "{}", stored.len());
    }
}

#[test]
fn files_beyond_the_sample_are_named_from_the_cache_or_else_counted() {
    let disk = Disk::new();
    let mut library = saved(&disk);
    library.sources[0].stock.files.retain(|name, _| name == "a.wav");
    std::fs::remove_file(disk.path("samples/kit/toms/c.wav")).unwrap();
    assert_eq!(missing(&disk.load(&library)), ["c.wav"]);
    std::fs::remove_dir_all(disk.path(".cache")).unwrap();
    assert!(disk.load(&library).skipped()[0].reason.ends_with("for 1 more of the 3 recordings it held"));
}

#[test]
fn a_collected_patch_plays_the_same_from_anywhere() {
    let disk = Disk::new();
    let mut corpus = saved(&disk);
    disk.write("samples/kit/a.txt", "0.1\t0.3\thit\n");
    let others = [("samples/kit/toms", Segment::Onset), ("other/kit/a.wav", Segment::Auto)];
    disk.hits("other/kit/a.wav", 1);
    corpus.sources.extend(others.map(|(name, segment)| Source::new(disk.path(name), segment)));
    let before = disk.load(&corpus);
    let patch = Patch { name: "Toms: low/high".into(), corpus, ..Patch::default() };
    assert_eq!(patch.collect(&disk.path("out"), &Progress::default()).unwrap(), disk.path("out/Toms lowhigh.toml"));
    ["samples", "other"].iter().for_each(|folder| std::fs::remove_dir_all(disk.path(folder)).unwrap());
    rename(&disk, "out", "away");
    let after = disk.load(&Patch::read(&disk.path("away/Toms lowhigh.toml")).unwrap().corpus);
    assert_eq!((table(&after), after.units(), after.skipped()), (table(&before), before.units(), &[][..]));
}

#[test]
fn a_collect_that_cannot_finish_leaves_nothing() {
    let disk = Disk::new();
    let patch = Patch { corpus: saved(&disk), ..Patch::default() };
    let failure =
        |folder: &str, progress: Progress| patch.collect(&disk.path(folder), &progress).unwrap_err().to_string();
    disk.write("out/taken/mine.txt", "");
    assert!(failure("out/taken", Progress::default()).contains("not empty"));
    assert!(failure("samples/kit/out", Progress::default()).contains("inside one of"));
    assert!(failure("out/new", Progress { cancelled: true.into(), ..Progress::default() }).ends_with("cancelled"));
    std::fs::remove_file(disk.path("samples/kit/toms/c.wav")).unwrap();
    assert!(failure("out/new", Progress::default()).ends_with("c.wav: no such file or folder"));
    assert_eq!(disk.path("out").read_dir().unwrap().count(), 1);
}
