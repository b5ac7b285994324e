//! Playing and editing on the map.

use bowerbird_engine::analysis::{Descriptor, Kind};
use bowerbird_engine::control::params::{TARGET_X, TARGET_Y};
use bowerbird_engine::corpus::{Unit, UnitId};
use egui::{PointerButton, Pos2, Rect, vec2};

use super::rig::Rig;
use crate::Host;

const SPREAD: &str = "axes = { x = 'spread_x', y = 'spread_y' }\n";

fn dot(rig: &mut Rig, unit: u32) -> Pos2 {
    rig.editor().map.place_of(UnitId(unit))
}

fn lasso(rig: &mut Rig, unit: u32) {
    let around = Rect::from_center_size(dot(rig, unit), vec2(40.0, 40.0));
    rig.click("Lasso");
    rig.drag(&[around.left_top(), around.right_top(), around.right_bottom(), around.left_bottom()]);
}

fn units_where(rig: &Rig, test: impl Fn(&Unit) -> bool) -> Vec<u32> {
    (0..).zip(rig.corpus().units()).filter(|(_, unit)| test(unit)).map(|(id, _)| id).collect()
}

#[test]
fn a_click_on_a_dot_plays_it_and_leaves_the_target() {
    let (mut rig, _folder) = Rig::small(SPREAD);
    let at = dot(&mut rig, 5);
    rig.drag(&[at + vec2(3.0, 0.0)]);
    assert!(rig.play(0.1, &[]) > 0.01);
    assert_eq!((rig.session().chosen, rig.host.get(TARGET_X)), (Some(UnitId(5)), 0.5));
    rig.shot("details");
}

#[test]
fn dragging_the_target_onto_a_dot_plays_that_unit_until_it_is_let_go() {
    let (mut rig, _folder) = Rig::small(&format!("{SPREAD}params = {{ mode = 'map', no_repeat = 0, autonomy = 0 }}"));
    let (from, to) = (rig.rect("Map").center(), dot(&mut rig, 2));
    rig.button(from, PointerButton::Primary, true);
    rig.move_to(to);
    assert!(rig.play(1.0, &[]) > 0.01);
    assert_eq!(rig.session().latest.as_ref().map(|sounded| sounded.pick.unit), Some(UnitId(2)));
    rig.button(to, PointerButton::Primary, false);
    rig.play(3.0, &[]);
    assert!(rig.play(0.5, &[]) < 1e-4);
    let calls = rig.host.calls.lock().unwrap();
    for id in [TARGET_X, TARGET_Y].map(|param| param.spec().id) {
        assert_eq!(calls.iter().filter(|call| [format!("begin {id}"), format!("end {id}")].contains(call)).count(), 2);
    }
}

#[test]
fn a_lasso_mutes_solos_and_tags_what_it_catches() {
    let (mut rig, _folder) = Rig::small(SPREAD);
    lasso(&mut rig, 3);
    rig.click("Mute");
    assert_eq!(units_where(&rig, |unit| unit.muted), [3]);
    rig.click("Undo");
    rig.click("Tag");
    rig.shot("lasso");
    rig.click("kick");
    assert_eq!(units_where(&rig, |unit| unit.tags == ["kick".into()]), [3]);
    rig.click("Solo");
    assert_eq!(units_where(&rig, |unit| !unit.muted), [3]);
    rig.click("Select nothing");
    rig.shot("solo");
    rig.click("End solo");
    assert_eq!(units_where(&rig, |unit| unit.muted), [0; 0]);
}

#[test]
fn a_kind_is_corrected_and_more_like_a_unit_are_selected() {
    let (mut rig, _folder) = Rig::small(SPREAD);
    let found = rig.corpus().kind(UnitId(3));
    lasso(&mut rig, 3);
    rig.click("Kind");
    rig.shot("kinds");
    rig.click("Clap");
    assert_eq!(rig.corpus().kind(UnitId(3)), Kind::Clap);
    rig.clicks(&["Kind", "As found"]);
    assert_eq!(rig.corpus().kind(UnitId(3)), found);
    rig.clicks(&["More like this", "Mute"]);
    assert_eq!(units_where(&rig, |unit| unit.muted).len(), 12);
}

#[test]
fn a_new_instance_shows_the_similarity_map_with_its_regions_named() {
    let mut rig = Rig::new("");
    rig.pause();
    rig.shot("similar");
    assert!([Kind::Kick, Kind::Sustained].iter().all(|kind| rig.editor().map.named_regions().contains(kind)));
    rig.click("Timbre");
    assert_eq!(rig.editor().map.named_regions(), []);
}

#[test]
fn a_tag_of_ones_own_can_be_typed_with_the_mouse() {
    let (mut rig, _folder) = Rig::small(SPREAD);
    lasso(&mut rig, 7);
    rig.clicks(&["Tag", "Type with the mouse", "o", "x", "Delete", "k"]);
    rig.shot("letters");
    rig.click("Tag as “ok”");
    assert_eq!(units_where(&rig, |unit| unit.tags == ["ok".into()]), [7]);
}

#[test]
fn any_descriptor_can_be_an_axis_and_comes_back_after_another_layout() {
    let (mut rig, _folder) = Rig::small("");
    rig.clicks(&["Axes", "Y axis", "Pitch", "Timbre", "Axes"]);
    assert_eq!(rig.handle.scene().unwrap().axes[1], Descriptor::PITCH);
    rig.pause();
    assert!(dot(&mut rig, 11).y < dot(&mut rig, 0).y);
    for name in ["X axis", "All descriptors", "Energy", "Energy slope"] {
        rig.shot("descriptors");
        rig.click(name);
    }
    assert_eq!(rig.handle.patch().axes.x.as_ref().unwrap().as_str(), "energy_slope");
}

#[test]
fn zooming_parts_the_dots_and_the_view_can_be_moved_and_restored() {
    let (mut rig, _folder) = Rig::small(SPREAD);
    let before = [0, 9].map(|unit| dot(&mut rig, unit));
    rig.click("Zoom in");
    let zoomed = [0, 9].map(|unit| dot(&mut rig, unit));
    assert_eq!(*rig.host.calls.lock().unwrap(), [""; 0], "the click fell through to the map");
    assert!(zoomed[0].distance(zoomed[1]) > 1.5 * before[0].distance(before[1]));
    rig.click("Move the view");
    let middle = rig.rect("Map").center();
    rig.drag(&[middle, middle + vec2(30.0, 20.0)]);
    assert!(dot(&mut rig, 0).distance(zoomed[0] + vec2(30.0, 20.0)) < 0.1);
    rig.click("Show everything");
    assert_eq!(dot(&mut rig, 0), before[0]);
}
