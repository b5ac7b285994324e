//! Journeys through Swarm's panels.

use bowerbird_engine::instrument::Patch;
use bowerbird_engine::mode::swarm::{Dimension, State, SwarmView};
use egui::vec2;

use crate::Look;
use crate::tests::rig::Rig;

fn states(rig: &Rig) -> Vec<State> {
    rig.handle.scene().unwrap().view::<SwarmView>().unwrap().states()
}

fn playing(toml: &str) -> Rig {
    let mut rig = Rig::new(&format!("[params]\nmode = 'swarm'\nswarm_length = 0.3\n{toml}"));
    rig.transport.playing = true;
    rig
}

/// With a frame for each step, as the map lights states only where it sees tokens.
fn watch(rig: &mut Rig, steps: usize) {
    for _ in 0..steps {
        rig.play(0.124, &[]);
    }
}

#[test]
fn the_raster_fills_and_what_was_learned_survives_edits_until_it_is_reset() {
    let mut rig = playing("");
    let start = states(&rig);
    rig.click("Pattern");
    watch(&mut rig, 8);
    rig.shot("swarm-disorder");
    rig.play(24.0, &[]);
    rig.pause();
    rig.pause();
    watch(&mut rig, 16);
    rig.shot("swarm-order");
    let scene = rig.handle.scene().unwrap();
    assert!(scene.view::<SwarmView>().unwrap().watch.cell(12, 0, Dimension::NOTE).is_some());
    rig.click("Freeze");
    let learned = states(&rig);
    rig.session().edit("Name", |patch| patch.name = "Mine".into());
    rig.settle();
    assert!(learned != start && states(&rig) == learned);
    rig.click("Reset");
    assert_eq!(states(&rig), start);
    rig.session().undo();
    rig.settle();
    assert_eq!(states(&rig), learned);
    rig.click("Keep");
    rig.click("Reset");
    assert_eq!(states(&rig), learned);
    rig.click("Forget");
    assert_eq!(states(&rig), start);
}

#[test]
fn every_value_of_a_state_can_be_edited_with_the_mouse() {
    let mut rig = playing("learning = 0\nswarm_start = 'random'\nswarm_rests = 0");
    rig.click("States");
    rig.click("State: one on");
    let before = states(&rig)[1].clone();
    let sliders = rig.rect("Means and deviations");
    let first = sliders.left_center() + vec2(15.0, 0.0);
    rig.drag(&[first, first - vec2(0.0, 12.0), first - vec2(0.0, sliders.height())]);
    rig.drag(&[first, first + vec2(12.0, 0.0), first + vec2(60.0, 0.0)]);
    let weight = rig.rect("Weight").left_center() + vec2(10.0, 0.0);
    rig.drag(&[weight, weight - vec2(0.0, 12.0), weight - vec2(0.0, 60.0)]);
    let bar = rig.rect("Transitions").left_center() + vec2(15.0, 0.0);
    rig.drag(&[bar, bar - vec2(0.0, 12.0), bar - vec2(0.0, 200.0)]);
    rig.clicks(&["Next: one on", "Add this transition", "Lasts", "3/16", "Open"]);
    watch(&mut rig, 4);
    rig.shot("swarm-states");
    let (after, sound) = (states(&rig)[1].clone(), states(&rig)[1].components[0]);
    assert_eq!((sound.mean[0].get(), after.edges[0].weight.get(), after.duration.amount()), (1.0, 1.0, 0.75));
    assert!(sound.deviation[0] > before.components[0].deviation[0] && sound.weight > before.components[0].weight);
    assert!(after.open && after.edges.len() == before.edges.len() + 1);
}

#[test]
fn a_crowd_and_a_recording_are_drawn_on_axes_that_the_model_lacks() {
    for (name, toml) in [
        ("swarm-crowd", "swarm_decay = -0.6\nswarm_cap = 60\nswarm_sync = false\nswarm_topology = 'ergodic'"),
        ("swarm-recording", "swarm_start = 'recording'\n[axes]\nx = 'sharpness'\ny = 'pitch'"),
    ] {
        let mut rig = playing(toml);
        watch(&mut rig, 6);
        rig.click("Model");
        rig.shot(name);
        assert!(rig.handle.scene().unwrap().view::<SwarmView>().unwrap().watch.flights().count() > 0);
    }
}

#[test]
fn both_drawers_fit_the_smallest_window() {
    let mut look = Look::default();
    (look.size, look.drawer_height) = (Look::SMALLEST, 0.0);
    let mut rig = Rig::with(Patch::factory_named("Drifting Cloud").unwrap().clone(), look);
    rig.transport.playing = true;
    watch(&mut rig, 5);
    for (drawer, last) in [("Pattern", "Raster colour"), ("States", "Open")] {
        rig.click(drawer);
        rig.shot(&format!("swarm-small-{drawer}"));
        assert!(rig.rect(last).bottom() < rig.rect(drawer).top() - 16.0, "{drawer}");
    }
    assert!(rig.rect("Means and deviations").right() < rig.rect("Transitions").left() - 20.0);
}
