//! Finding sounds and presets.

use bowerbird_engine::control::params::{GAIN, MODE};
use bowerbird_engine::corpus::Settings;
use bowerbird_engine::instrument::Patch;

use super::rig::{Rig, note_on, write_recordings};
use crate::Host;

#[test]
fn three_clicks_take_a_new_instance_to_ones_own_folder() {
    let (mut rig, home) = (Rig::new(""), bowerbird_engine::scratch::folder());
    let own = home.path().join("Field recordings");
    std::fs::create_dir(&own).unwrap();
    write_recordings(&own);
    std::fs::write(own.join("broken.wav"), "not sound").unwrap();
    Settings::update(|settings| settings.recent_folders = vec![home.path().to_owned()]).unwrap();

    rig.click("Add sounds");
    rig.click("Field recordings");
    rig.until(|rig| rig.shows("plucks 1.wav"));
    rig.shot("browser");
    rig.click("Add this folder");
    assert_eq!(rig.corpus().files().len(), 3);
    assert!(rig.play(0.2, &[note_on(57)]) > 0.01);

    rig.click("1 file skipped");
    assert!(rig.shows(&format!("{}: {}", own.join("broken.wav").display(), rig.corpus().skipped()[0].reason)));
    rig.shot("skipped");
}

#[test]
fn a_source_is_cut_another_way_rescanned_and_removed() {
    let (mut rig, folder) = Rig::small("");
    rig.clicks(&["Corpus", "Cut", "Whole"]);
    assert_eq!(rig.corpus().units().len(), 3);
    std::fs::remove_file(folder.path().join("plucks 2.wav")).unwrap();
    rig.click("Rescan");
    assert_eq!(rig.corpus().units().len(), 2);
    rig.click(&format!("Remove {}", folder.path().file_name().unwrap().display()));
    assert_eq!(rig.handle.patch().corpus.sources, []);
}

#[test]
fn presets_step_round_and_can_keep_the_corpus() {
    let (mut rig, folder) = Rig::small("");
    rig.editor().header.presets.folder = None;
    rig.click("Preset");
    rig.shot("presets");
    let (first, last) = (&Patch::factory()[0], Patch::factory().last().unwrap());
    rig.click(&first.name);
    rig.click("Previous preset");
    assert_eq!((&rig.handle.patch().name, rig.host.get(MODE)), (&last.name, last.params.get(MODE)));
    assert_eq!(rig.handle.patch().corpus.sources[0].path, folder.path());
    rig.click("Next preset");
    // The gain is matched to the corpus.
    let mut values = *rig.host.values.lock().unwrap();
    values.set(GAIN, first.params.get(GAIN));
    assert_eq!((&rig.handle.patch().name, values), (&first.name, first.params));
    rig.click("Undo");
    assert_eq!((&rig.handle.patch().name, *rig.host.values.lock().unwrap()), (&last.name, last.params));
    rig.clicks(&["Preset", "No", &first.name]);
    assert_eq!(rig.handle.patch().corpus, first.corpus);
}

#[test]
fn a_saved_preset_is_listed_and_comes_back_and_a_broken_one_changes_nothing() {
    let (mut rig, folder) = Rig::small("params.gain = -9");
    let presets = folder.path().join("new/presets");
    rig.editor().header.presets.folder = Some(presets.clone());
    rig.click("Save preset");
    rig.until(|rig| rig.shows("Nothing of this kind is here."));
    std::fs::write(presets.join("Broken.toml"), "\nparams.gain = 'loud'").unwrap();
    rig.shot("save");
    rig.click("Save");
    assert_eq!(rig.handle.patch().name, "My preset");

    rig.host.values.lock().unwrap().set(GAIN, 3.0);
    rig.click("Preset");
    rig.click("Broken");
    let message = &rig.session().message.as_ref().unwrap().text;
    assert!(message.contains("Broken.toml") && message.contains("line 2"), "{message}");
    assert_eq!(rig.host.get(GAIN), 3.0);
    rig.click("Next preset");
    assert_eq!(rig.host.get(GAIN), -9.0);

    rig.click("Save preset");
    rig.until(|rig| rig.shows("Replace"));
}
