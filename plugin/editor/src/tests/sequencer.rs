//! Map's column and the Sequencer drawer.

use bowerbird_engine::control::params::{TARGET_Y, map};
use bowerbird_engine::control::{Destination, Transport};
use bowerbird_engine::instrument::Patch;
use bowerbird_engine::mode::map::{Sound, Trigger};
use egui::vec2;

use super::rig::{Rig, note_on};
use crate::Look;

#[test]
fn the_column_shows_what_the_trigger_and_the_tuning_use() {
    let mut rig = Rig::new("params.mode = 'map'");
    assert!(rig.play(1.0, &[note_on(60)]) > 0.05 && rig.shows("Division") && rig.shows("Root"));
    rig.shot("map-column");
    rig.click("Sync");
    assert!(rig.shows("Rate") && !rig.session().values.is_on(map::SYNC));
    rig.click("Chain");
    assert!(
        Trigger::of(&rig.handle.scene().unwrap().values) == Trigger::Chain && !rig.shows("Rate") && !rig.shows("Root")
    );
    rig.click("Selection");
    rig.click("Adaptive");
    assert!(rig.shows("Plan"));
    rig.shot("map-selection");
}

#[test]
fn a_lane_is_added_drawn_and_moves_the_target_with_the_song() {
    let mut rig = Rig::new("params.mode = 'map'");
    rig.clicks(&["Sequencer", "Add a lane", "Target Y", "Lane length", "4 beats"]);
    let plot = rig.rect("Target Y lane");
    rig.drag(&[
        plot.lerp_inside(vec2(0.25, 0.5)),
        plot.lerp_inside(vec2(0.25, 0.2)),
        plot.lerp_inside(vec2(0.25, 0.0)),
    ]);
    let lane = rig.handle.patch().control.lanes[0].clone();
    assert_eq!((lane.to, lane.beats, lane.curve.points().len()), (Destination::Param(TARGET_Y), 4.0, 4));
    rig.transport = Transport { playing: true, beats: Some(5.0), ..Transport::default() };
    rig.play(0.01, &[]);
    assert!(rig.handle.status().target[1] > 0.95);
    rig.click("Range and shapes");
    rig.shot("lane-menu");
    rig.click("Into 8 steps");
    assert_eq!(rig.handle.patch().control.lanes[0].curve.points().len(), 16);
    rig.click("Remove the lane");
    assert!(rig.handle.patch().control.lanes.is_empty());
}

#[test]
fn the_drumbox_opens_its_grid_where_steps_are_clicked_and_painted() {
    let mut rig = Rig::new("params.mode = 'map'");
    rig.clicks(&["Drumbox", "Add a row", "Clap", "Row 5 step 1", "Row 5 step 1"]);
    let path = [5, 6, 6, 7, 8].map(|step| rig.rect(&format!("Row 5 step {step}")).center());
    rig.drag(&path);
    rig.right_click(path[3]);
    let row = rig.handle.patch().modes.drumbox.rows[4].clone();
    assert_eq!((row.sound, String::from(row.steps)), (Sound::Clap, "X... xx.x .... ....".into()));
    rig.play(0.05, &[note_on(60)]);
    let corpus = rig.corpus();
    assert!(rig.session().sounded.iter().any(|sounded| corpus.unit(sounded.pick.unit).tags.contains(&"clap".into())));
    rig.shot("drumbox");
    rig.click("Row settings");
    rig.shot("drumbox-menu");
    rig.click("Remove the row");
    assert_eq!(rig.handle.patch().modes.drumbox, Default::default());
}

#[test]
fn showing_a_preset_changes_nothing_at_any_size() {
    for (name, size) in
        [("Found Drums", Look::SMALLEST), ("Clockwork", [1200.0, 760.0]), ("Garden Fence", [1200.0, 760.0])]
    {
        let preset = Patch::factory_named(name).unwrap();
        let mut rig = Rig::preset(name, size);
        rig.click("Sequencer");
        rig.play(1.3, &[note_on(60)]);
        rig.shot(&format!("sequencer-{name}"));
        assert!(*rig.handle.patch() == *preset && rig.session().undoable() == [None, None], "{name}");
    }
}
