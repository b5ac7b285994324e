//! How the window holds together.

use super::rig::{Rig, note_on};

#[test]
fn a_new_instance_shows_the_factory_sounds_and_lights_what_plays() {
    let mut rig = Rig::new("");
    for key in [60, 64, 67] {
        assert!(rig.play(0.1, &[note_on(key)]) > 0.01);
    }
    assert!(rig.shows("Add sounds") && rig.session().latest.is_some());
    rig.shot("new");
    rig.click("Corpus");
    rig.click("Timbre");
    rig.pause();
    rig.shot("corpus");
    rig.click("Waveform");
    rig.click("Add sounds");
    rig.click("Cancel");
    rig.click("Spread");
    rig.pause();
    rig.shot("waveform");
    rig.click("Add sounds");
    rig.until(|rig| rig.shows("Folder above"));
    rig.shot("browser");
}
