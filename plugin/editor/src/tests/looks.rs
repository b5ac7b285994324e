//! How the window holds together, and what it costs when nothing happens.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bowerbird_engine::control::params::{Kind, MODE};
use bowerbird_engine::corpus::{Progress, Source};
use bowerbird_engine::instrument::Patch;
use egui::{PointerButton, Rect, Role, Vec2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::{Rig, note_on, recordings};
use crate::words::title;
use crate::{Look, panels};

/// The controls that stick out of the window at a side, or that lie on another.
fn crowded(rig: &Rig) -> Vec<String> {
    const CONTROLS: [Role; 6] =
        [Role::Button, Role::Tab, Role::ComboBox, Role::RadioButton, Role::CheckBox, Role::Slider];
    let (window, map) = (rig.harness.ctx.content_rect(), rig.rect("Map"));
    let nodes = rig.harness.query_all_by(|node| CONTROLS.contains(&node.role()));
    let controls = nodes.map(|node| (node.accesskit_node().label().unwrap_or_default(), node.rect()));
    // The list's last row is partly hidden by its footer.
    let controls: Vec<_> = controls.filter(|(name, _)| !name.starts_with("Favourite ")).collect();
    // Lower down, what has been scrolled out of sight lies under the dock.
    let is_high = |rect: &Rect| rect.bottom() < map.bottom();
    let collides =
        |index: usize, rect: &Rect| controls[..index].iter().any(|other| other.1.shrink(1.0).intersects(*rect));
    let is_bad = |(index, (_, rect)): &(usize, &(String, Rect))| {
        rect.right() > window.right() || is_high(rect) && collides(*index, rect)
    };
    controls.iter().enumerate().filter(is_bad).map(|(_, (name, _))| name.clone()).collect()
}

fn visit_every_panel(name: &str, patch: Patch, look: Look) {
    let Kind::Choice(modes) = MODE.spec().kind else { unreachable!() };
    let mut rig = Rig::with(patch, look);
    for (index, mode) in modes.iter().enumerate() {
        rig.click(&format!("{} mode", title(mode)));
        rig.play(0.4, &[note_on(57), note_on(64)]);
        let drawers = panels::all().into_iter().filter(|entry| entry.mode.map_or(index == 0, |own| own == *mode));
        for drawer in drawers.filter_map(|entry| entry.title).map(Some).chain([None]) {
            rig.session().look.drawer = drawer.map(str::to_owned);
            rig.pause();
            rig.play(0.05, &[]);
            rig.until(|rig| rig.session().is_settled());
            rig.shot(&format!("{name}-{mode}-{}", drawer.unwrap_or("map").to_lowercase()));
            assert_eq!(crowded(&rig), [""; 0], "in {mode} with {drawer:?}");
        }
    }
}

#[test]
fn every_panel_fits_the_smallest_window() {
    visit_every_panel("smallest", Patch::default(), Look::of_window(Look::SMALLEST, 1.0));
}

#[test]
fn every_panel_fits_the_usual_window() {
    visit_every_panel("usual", Patch::default(), Look::default());
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn every_panel_fits_with_a_real_pack_in_the_smallest_and_in_a_large_window() {
    let mut patch = Patch::default();
    patch.corpus.sources.push(Source::new(recordings("sample-pack"), Default::default()));
    visit_every_panel("pack-smallest", patch.clone(), Look::of_window(Look::SMALLEST, 1.0));
    visit_every_panel("pack-large", patch, Look::of_window([1900.0, 1040.0], 1.0));
}

#[test]
fn a_zoom_is_offered_only_if_the_window_then_fits_the_screen() {
    assert_eq!(Look::largest_on([1920.0, 1080.0], 1.5), Some([1269.0, 640.0]));
    assert_eq!(Look::largest_on([1920.0, 1080.0], 1.75), None);
    let (mut rig, _folder) = Rig::small("");
    rig.clicks(&["Menu", "Zoom 200%"]);
    assert_eq!(rig.harness.ctx.zoom_factor(), 1.0);
    rig.click("Zoom 125%");
    assert_eq!(rig.harness.ctx.zoom_factor(), 1.25);
}

#[test]
fn an_idle_editor_asks_for_no_frames_and_a_note_wakes_it() {
    let (mut rig, _folder) = Rig::small("");
    rig.click("Waveform");
    rig.harness.remove_cursor();
    rig.pause();
    rig.harness.run();
    let repaints_over_a_while = |rig: &mut Rig| {
        let before = rig.host.repaints.load(Relaxed);
        rig.play(0.1, &[]);
        std::thread::sleep(Duration::from_millis(100));
        rig.host.repaints.load(Relaxed) - before
    };
    rig.until(|rig| repaints_over_a_while(rig) == 0);
    assert!(!rig.harness.ctx.has_requested_repaint(), "{:?}", rig.harness.ctx.repaint_causes());
    rig.play(0.01, &[note_on(57)]);
    rig.until(|rig| repaints_over_a_while(rig) > 0);
}

#[test]
fn a_closed_editor_leaves_nothing_running_and_no_gesture_open() {
    let (mut rig, _folder) = Rig::small("");
    rig.button(rig.rect("Autonomy").center(), PointerButton::Primary, true);
    *rig.harness.state_mut() = None;
    assert_eq!(*rig.host.calls.lock().unwrap(), ["begin autonomy", "end autonomy"]);
    assert!(rig.play(0.1, &[note_on(57)]) > 0.01);
    assert_eq!((rig.handle.sounded().len(), rig.handle.peaks()), (0, [0.0; 2]));
    assert_eq!(Arc::strong_count(&rig.handle), 1);
}

#[test]
fn closing_the_window_stops_its_work_and_waits_for_it() {
    let ((mut rig, _folder), (ended, has_ended)) = (Rig::small(""), std::sync::mpsc::channel());
    let work = move |progress: &Progress| {
        while !progress.cancelled.load(Relaxed) {
            std::thread::sleep(Duration::from_millis(1));
        }
        // Tidying up takes a while.
        std::thread::sleep(Duration::from_millis(200));
        ended.send(())
    };
    rig.session().in_background("Working", work, |_, _| {});
    *rig.harness.state_mut() = None;
    assert_eq!(has_ended.try_recv(), Ok(()));
}

#[test]
fn the_host_is_told_how_the_window_was_left() {
    let (mut rig, _folder) = Rig::small("");
    rig.click("Corpus");
    let grip = rig.rect("Drawer height").center();
    rig.drag(&[grip, grip - vec2(0.0, 50.0)]);
    rig.harness.set_size(Vec2::new(1000.0, 700.0)).step();
    let look = rig.host.look.lock().unwrap();
    assert_eq!((look.size, look.drawer.as_deref(), look.drawer_height), ([1000.0, 700.0], Some("Corpus"), 300.0));
}

/// `cargo xtask screenshot` takes the README's picture from here.
#[test]
fn a_drag_across_the_factory_sounds_leaves_a_trail() {
    let patch = "axes = { x = 'timbre_x', y = 'timbre_y' }\nparams = { mode = 'map', radius = 0.09 }";
    let mut rig = Rig::with(Patch::from_toml(patch).unwrap(), Look::of_window(Look::default().size, 2.0));
    let map = rig.rect("Map");
    let place = |step: u8| map.lerp_inside([0.3 + 0.03 * f32::from(step), 0.45 - 0.012 * f32::from(step)]);
    let mut heard = Vec::new();
    rig.button(place(0), PointerButton::Primary, true);
    for step in 1..12 {
        rig.move_to(place(step));
        rig.play(0.2, &[]);
        heard.extend(rig.session().sounded.iter().map(|sounded| sounded.pick.unit));
        rig.harness.run_steps(2);
    }
    rig.shot("readme");
    heard.dedup();
    assert!(heard.len() > 5, "{heard:?}");
}
