use bowerbird_engine::instrument::Patch;

use crate::Look;
use crate::tests::rig::{Rig, note_on};

fn preset(name: &str) -> Rig {
    Rig::with(Patch::factory_named(name).unwrap().clone(), Look::default())
}

#[test]
fn a_click_on_a_note_of_the_roll_auditions_its_unit() {
    let mut rig = preset("Wandering Clarinet");
    rig.click("Roll");
    rig.transport.playing = true;
    assert!(rig.play(3.0, &[]) > 0.01);
    rig.shot("score");
    let roll = rig.rect("Piano roll");
    for y in (0..40).map(|step| roll.top() + roll.height() * step as f32 / 40.0) {
        let at = egui::pos2(roll.left() + 12.0, y);
        rig.move_to(at);
        [true, false].into_iter().for_each(|pressed| rig.button(at, egui::PointerButton::Primary, pressed));
    }
    assert!(rig.session().chosen.is_some());
}

#[test]
fn captured_notes_become_the_score_and_can_be_cleared() {
    let mut rig = Rig::new("params.mode = 'score'");
    rig.shot("score-empty");
    rig.click("Capture");
    rig.transport.playing = true;
    rig.play(0.2, &[note_on(60)]);
    rig.play(0.2, &[note_on(64)]);
    rig.click("Stop capturing");
    assert!(rig.session().patch.modes.score.notes.iter().map(|note| note.2).eq([60, 64]));
    rig.click("Clear the notes");
    assert!(rig.session().patch.modes.score.notes.is_empty());
}

#[test]
fn speech_is_typed_and_drawn_with_the_mouse_alone() {
    let mut rig = preset("Vowel Choir");
    for name in ["Clear the notes", "Draw the pitch", "Add a phoneme", "ee"] {
        rig.click(name);
    }
    let plot = rig.rect("Pitch curve");
    rig.drag(&[plot.center(), plot.center() - egui::vec2(0.0, 10.0), plot.center_top()]);
    let score = &rig.session().patch.modes.score;
    assert!(score.phonemes.ends_with(" ee") && score.curve.len() == 3, "{score:?}");
    rig.shot("score-speech");
}
