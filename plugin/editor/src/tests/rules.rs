//! The Rules drawer.

use bowerbird_engine::control::{Destination, Event, Signal};
use bowerbird_engine::instrument::Patch;
use bowerbird_engine::select::Shape;
use egui::vec2;

use super::rig::{Rig, note_on};
use crate::Look;

/// What the editor has made must be readable when the project is opened again.
fn saved(rig: &Rig) -> Patch {
    Patch::from_toml(&rig.handle.patch().to_toml().unwrap()).unwrap()
}

#[test]
fn a_scale_rule_is_added_weighted_and_shown_among_the_reasons() {
    let mut rig = Rig::new("[params]\nmode = 'map'\ngrain_tuning = 'recorded'");
    rig.click("Rules");
    rig.shot("rules-empty");
    rig.clicks(&["Add a rule", "Scale", "Notch E", "Notch D#"]);
    let knob = rig.rect("Weight").center();
    rig.drag(&[knob, knob - vec2(0.0, 10.0), knob - vec2(0.0, 20.0)]);
    let rule = saved(&rig).rules.remove(0);
    assert!(rule.weight > 1.2 && rule.map.centres == [0.0, 2.0, 5.0, 7.0, 9.0, 11.0, 3.0], "{rule:?}");
    for _ in 0..8 {
        rig.play(0.125, &[note_on(60)]);
        let unit = rig.session().latest.as_ref().unwrap().pick.unit;
        assert!(rule.map.centres.contains(&(rig.corpus().pitch(unit).unwrap().round() % 12.0)));
    }
    assert!(rig.shows("Target x") && rig.shows("Novelty"));
    rig.shot("rules-scale");
    rig.click("Remove");
    assert!(saved(&rig).rules.is_empty());
    rig.session().undo();
    assert_eq!(saved(&rig).rules, [rule]);
}

#[test]
fn a_distance_map_is_drawn_and_given_a_second_to_morph_to() {
    let mut rig = Rig::new("[[rules]]\ndescriptor = 'loudness'");
    rig.clicks(&["Rules", "Shape", "Curve"]);
    let plot = rig.rect("Distance map");
    rig.drag(&[plot.lerp_inside(vec2(0.7, 0.9))]);
    rig.clicks(&["Morph", "Shape", "Range+"]);
    let rule = saved(&rig).rules.remove(0);
    assert!(rule.map.points.len() == 4 && rule.map.points[2][0] > 0.0 && rule.map.points[2][1] < 0.2, "{rule:?}");
    assert_eq!(rule.morph_to.map(|map| map.shape), Some(Shape::RangePlus));
    rig.shot("rules-morph");
}

#[test]
fn a_hard_match_on_a_tag_narrows_the_corpus() {
    let mut rig = Rig::new("");
    rig.clicks(&["Rules", "Add a rule", "Match", "Hard", "Set", "Tags"]);
    rig.shot("rules-filter");
    rig.click("clap");
    assert!(rig.shows("3 units are in the set, and ringed on the map."));
    rig.shot("rules-set");
    rig.play(0.1, &[note_on(60)]);
    let unit = rig.session().latest.as_ref().unwrap().pick.unit;
    assert!(rig.corpus().unit(unit).tags.contains(&"clap".into()));
}

#[test]
fn a_controller_follows_its_rule_to_a_new_title_and_goes_with_it() {
    let mut rig = Rig::new("[[rules]]\ndescriptor = 'loudness'\n[[rules]]\ndescriptor = 'flatness'");
    rig.clicks(&["Rules", "Add a controller", "Scheduled"]);
    rig.shot("rules-scheduled");
    rig.clicks(&["Flatness", "Of", "Loudness"]);
    assert_eq!(saved(&rig).control.controllers[0].to, Destination::Weight("loudness 2".into()));
    rig.click("Remove");
    assert!(saved(&rig).control.controllers.is_empty() && saved(&rig).rules.len() == 1);
}

#[test]
fn a_route_learns_its_control_and_takes_a_drawn_curve() {
    let mut rig = Rig::new("");
    rig.clicks(&["Rules", "Add a controller", "Route", "Learn"]);
    let moved = [Event::Control { channel: 0, number: 74, value: 0.5 }];
    rig.play(0.01, &moved);
    let plot = rig.rect("Transfer curve");
    rig.drag(&[plot.center(), plot.lerp_inside(vec2(0.5, 0.3)), plot.center_top()]);
    rig.play(0.01, &moved);
    assert_eq!(saved(&rig).control.controllers[0].source, Some(Signal::Control(74)));
    assert!(rig.handle.status().target[0] > 0.97);
    rig.shot("rules-route");
}

#[test]
fn showing_a_preset_changes_nothing_at_any_size() {
    for (name, size) in
        [("Fast Forward", Look::SMALLEST), ("Rising Energy", [1200.0, 760.0]), ("Chord Rain", [1600.0, 1000.0])]
    {
        let preset = Patch::factory_named(name).unwrap();
        let mut rig = Rig::preset(name, size);
        rig.click("Rules");
        for rule in &preset.rules {
            rig.click(&crate::words::title(&rule.title()));
            rig.shot(&format!("rules-{name}-{}", rule.title()));
        }
        assert!(*rig.handle.patch() == *preset && rig.session().undoable() == [None, None], "{name}");
    }
}
