//! The list, the search and the file browser.

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Source, UnitId};
use bowerbird_engine::instrument::Patch;
use egui::{Event, Key, Modifiers};

use super::rig::{Rig, note_on, write_recordings};
use crate::{Look, WantedKeys};

fn playing(rig: &Rig) -> Vec<String> {
    let corpus = rig.corpus();
    corpus.ids().filter(|&unit| !corpus.unit(unit).muted).map(|unit| corpus.name_of(unit)).collect()
}

#[test]
fn a_search_narrows_the_list_and_the_map_and_one_click_makes_it_what_plays() {
    let (mut rig, folder) = Rig::small("");
    rig.clicks(&["Type with the mouse", "2"]);
    rig.shot("search");
    let found = ["plucks 2 #1", "plucks 2 #2", "plucks 2 #3", "plucks 2 #4"];
    assert_eq!(rig.rows(), found);
    for (unit, is_found) in [(0, false), (5, true)] {
        let at = rig.editor().map.place_of(UnitId(unit));
        rig.click("Sort by Name");
        rig.drag(&[at]);
        assert_eq!(rig.session().chosen == Some(UnitId(unit)), is_found);
    }
    rig.click("Play only these");
    assert_eq!(playing(&rig), found);
    std::fs::copy(folder.path().join("plucks 1.wav"), folder.path().join("take 2.wav")).unwrap();
    rig.clicks(&["Corpus", "Rescan"]);
    assert_eq!(playing(&rig).len(), 8, "a new file that matches plays too");
    rig.click("Play all sounds");
    assert_eq!(playing(&rig).len(), 16);
}

#[test]
fn rows_are_sorted_filtered_and_stepped_through_with_their_sound() {
    let (mut rig, _folder) = Rig::small("");
    rig.clicks(&["Sort by Pitch", "Sort by Pitch", "Next sound", "Next sound"]);
    assert_eq!(rig.rows()[..2], ["plucks 3 #4", "plucks 3 #3"]);
    assert!(rig.session().chosen == Some(UnitId(10)) && rig.play(0.1, &[]) > 0.01);
    rig.harness.key_press(Key::ArrowDown);
    rig.settle();
    assert_eq!(rig.session().chosen, Some(UnitId(9)));
    rig.clicks(&["Pitch filter", "C4 to B4"]);
    assert_eq!(rig.rows(), ["plucks 2 #1", "plucks 1 #4", "plucks 1 #3", "plucks 1 #2"]);
    rig.clicks(&["Length filter", "Over 4 s"]);
    assert!(rig.rows().is_empty());
    rig.clicks(&["Clear the search", "Kind filter", "Cymbal"]);
    assert!(rig.rows().is_empty());
}

#[test]
fn the_hosts_keys_are_wanted_only_for_typing_and_for_stepping() {
    let (mut rig, _folder) = Rig::small("");
    let ctx = rig.harness.ctx.clone();
    for (name, wanted) in
        [("Search", WantedKeys::All), ("plucks 1 #1", WantedKeys::UpAndDown), ("Corpus", WantedKeys::None)]
    {
        rig.click(name);
        assert_eq!(rig.editor().wanted_keys(&ctx), wanted, "{name}");
    }
}

#[test]
fn favourites_are_kept_in_the_patch_and_can_be_shown_alone() {
    let (mut rig, _folder) = Rig::small("");
    rig.clicks(&["Favourite plucks 2 #3", "Favourite plucks 1 #2"]);
    let mut rig = Rig::with(Patch::from_toml(&rig.handle.snapshot().to_toml().unwrap()).unwrap(), Look::default());
    rig.click("Only favourites");
    assert_eq!(rig.rows(), ["plucks 1 #2", "plucks 2 #3"]);
}

#[test]
fn more_like_this_is_offered_on_a_row_a_dot_and_a_key() {
    let mut rig = Rig::new("");
    rig.pause();
    let (corpus, row, key) = (rig.corpus(), rig.session().finder.rows[2], rig.session().key_sound(60).unwrap().unit);
    let places = [
        rig.rect(&corpus.name_of(row)).center(),
        rig.editor().map.place_of(UnitId(9)),
        rig.editor().keyboard.place_of(60),
    ];
    for (unit, at) in [row, UnitId(9), key].into_iter().zip(places) {
        rig.right_click(at);
        rig.shot("sound-menu");
        rig.click("More like this");
        let nearest: Vec<_> = corpus.most_like(&[unit], 40).into_iter().map(|(unit, _)| unit).collect();
        assert_eq!(rig.session().finder.rows, nearest);
        rig.shot("more-like");
        rig.clicks(&["Play only these", "Show all again"]);
        assert_eq!(playing(&rig).len(), 40);
        rig.click("End solo");
    }
}

#[test]
fn a_tap_on_the_sidechain_shows_the_nearest_sounds() {
    let mut rig = Rig::new("");
    rig.click("Find sounds like the sidechain");
    let thump = (0..24_000)
        .map(|n| n as f32 / 48_000.0)
        .map(|t| (-14.0 * t).exp() * (330.0 * t - 9.0 * (-50.0 * t).exp() + 9.0).sin());
    rig.play_over(&thump.collect::<Vec<_>>(), &[]);
    rig.until(|rig| rig.session().finder.like().is_some());
    let nearest = rig.session().finder.rows[0];
    assert_eq!(rig.corpus().kind(nearest).name(), "kick");
}

#[test]
fn a_folder_is_shown_muted_and_soloed_with_all_that_is_inside_it() {
    let (home, mut patch) = (bowerbird_engine::scratch::folder(), Patch::default());
    for folder in ["pack/harp/soft", "pack/lute"] {
        std::fs::create_dir_all(home.path().join(folder)).unwrap();
        write_recordings(&home.path().join(folder));
    }
    // Marks go by a file's content, so no two may be the same.
    for gone in ["harp/soft/plucks 1.wav", "lute/plucks 2.wav", "lute/plucks 3.wav"] {
        std::fs::remove_file(home.path().join("pack").join(gone)).unwrap();
    }
    patch.corpus.sources.push(Source::new(home.path().join("pack"), Segment::Whole));
    let mut rig = Rig::with(patch, Look::default());
    rig.clicks(&["Folder filter", "Mute harp"]);
    rig.shot("folders");
    assert_eq!(playing(&rig), ["plucks 1"]);
    rig.clicks(&["Mute harp", "Solo soft", "lute"]);
    assert_eq!((playing(&rig), rig.rows()), (vec!["plucks 2".into(), "plucks 3".into()], vec!["plucks 1".into()]));

    std::fs::rename(home.path().join("pack"), home.path().join("gone")).unwrap();
    rig.clicks(&["Corpus", "Rescan"]);
    assert!(rig.shows("3 files skipped"));
}

#[test]
fn the_browser_takes_a_pasted_path_and_plays_a_file_before_it_is_added() {
    let (mut rig, folder) = (Rig::new(""), bowerbird_engine::scratch::folder());
    write_recordings(folder.path());
    rig.clicks(&["Add sounds", "Type or paste a path"]);
    rig.harness.event(Event::Paste(format!("\"{}\"", folder.path().join("plucks 3.wav").display())));
    rig.harness.key_press_modifiers(Modifiers::NONE, Key::Enter);
    rig.until(|rig| rig.shows("Add this file") && rig.shows("plucks 2.wav"));
    rig.click("plucks 2.wav");
    rig.shot("preview");
    assert!(rig.play(0.1, &[]) > 0.1 && rig.handle.patch().corpus.sources.is_empty());
    rig.click("Add this file");
    assert_eq!(rig.handle.patch().corpus.sources[0].path, folder.path().join("plucks 2.wav"));
    rig.play(0.2, &[]);
    assert!(rig.play(0.5, &[]) < 1e-3, "the preview ends with the browser");
}

#[test]
fn a_presets_name_says_when_the_sound_is_no_longer_that_preset() {
    let (mut rig, _folder) = Rig::small("");
    rig.clicks(&["Preset", "Felt Keys"]);
    assert_eq!(rig.text_of("Preset"), "Felt Keys on other sounds");
    rig.clicks(&["Preset", "No", "Felt Keys"]);
    rig.play(0.1, &[note_on(60)]);
    assert_eq!(rig.text_of("Preset"), "Felt Keys");
    rig.click("Map mode");
    assert_eq!(rig.text_of("Preset"), "Edited Felt Keys");
    rig.clicks(&["Undo", "Timbre"]);
    assert_eq!(rig.text_of("Preset"), "Edited Felt Keys");
    rig.click("Undo");
    assert_eq!(rig.text_of("Preset"), "Felt Keys");
}

#[test]
fn every_way_of_colouring_has_a_legend() {
    let (mut rig, _folder) = Rig::small("");
    for (scheme, word) in
        [("kind", "Plucked"), ("timbre", "Noisy"), ("file", "plucks 3.wav"), ("tag", "None"), ("duration", "ms")]
    {
        rig.session().look.colour = scheme.into();
        rig.settle();
        assert!(rig.text_of("Legend").contains(word), "{}", rig.text_of("Legend"));
    }
}
