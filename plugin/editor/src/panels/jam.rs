//! Jam mode: its controls, and a drawer with the two energies over time and the mappings beside them.

use bowerbird_engine::control::params::{Kind, STYLE, Spec, TARGET_X, TARGET_Y, jam};
use bowerbird_engine::mode::jam::{Energies, Feature, JamSettings, JamView, Mapping};
use bowerbird_engine::select::DescriptorName;
use egui::{Align2, Color32, ScrollArea, Ui, vec2};

use super::{Panel, form};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Icon, Knob, Plot};
use crate::words::{count, title};

const PLAYER: Color32 = theme::AMBER;
const DRUMMER: Color32 = theme::ACCENT;
const SHOWN_BEATS: usize = 64;

const NARROWEST_MAPPING: f32 = 104.0;
/// What describes a bar, ahead of the other descriptors in the menu.
const OF_BARS: [&str; 4] = ["intensity", "density", "drums", "cymbals"];
const WEIGHT: Spec = widgets::spec("Weight", Kind::AMOUNT, 1.0, "How much this mapping counts beside the others.");

pub struct Column;

impl Panel for Column {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::card(ui, "Drummer", |ui| {
            widgets::params(ui, session, &[jam::FILLS, STYLE, TARGET_X, TARGET_Y, jam::DECIDE, jam::REST, jam::VARY]);
        });
        widgets::card(ui, "Player", |ui| {
            widgets::params(ui, session, &[jam::PLAYER]);
            for feature in Feature::ALL {
                let place = session.view::<JamView>().and_then(|view| view.heard(feature));
                let reading = place.map_or("resting".to_owned(), |place| format!("{:.0}%", 100.0 * place));
                widgets::bar(ui, &format!("Your {}", feature.name()), &reading, place.unwrap_or(0.0), PLAYER);
            }
        });
    }
}

pub struct Drawer;

impl Panel for Drawer {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::panes(ui, [1.85, 3.0], |[left, right]| {
            widgets::tall_card(left, "", |ui| energies(ui, session.view()));
            widgets::tall_card(right, "", |ui| mappings(ui, session));
        });
    }
}

/// The paper's figure 11. The newest beat is on the right.
fn energies(ui: &mut Ui, view: Option<&JamView>) {
    // The room above the curves is for their names.
    let plot = Plot::new(ui, "Energy over time", ui.available_height(), SHOWN_BEATS as f32..=0.0, 0.0..=1.14);
    plot.grid(SHOWN_BEATS / 8, 1);
    let beats = view.map(JamView::energies).unwrap_or_default();
    let aged = |energy: fn(&Energies) -> Option<f32>| -> Vec<Option<[f32; 2]>> {
        beats.iter().rev().take(SHOWN_BEATS).zip(0u8..).map(|(beat, age)| Some([age.into(), energy(beat)?])).collect()
    };
    for run in aged(|beat| beat.drummer).split(Option::is_none).filter(|run| !run.is_empty()) {
        plot.area(run.iter().flatten().flat_map(|&[age, energy]| [[age, energy], [age + 1.0, energy]]), DRUMMER);
    }
    for run in aged(|beat| beat.player).split(Option::is_none) {
        plot.line(run.iter().flatten().copied(), PLAYER);
    }
    let you = plot.painter.text(plot.rect.left_top(), Align2::LEFT_TOP, "Your energy", theme::small(), PLAYER);
    plot.painter.text(you.right_top() + vec2(theme::GAP, 0.0), Align2::LEFT_TOP, "Drummer's", theme::small(), DRUMMER);
    if let Some(view) = view {
        plot.caption(Align2::RIGHT_TOP, &count(view.bars, "bar"));
    }
    if beats.is_empty() {
        plot.caption(Align2::CENTER_CENTER, "Play, or start the transport");
    }
}

fn mappings(ui: &mut Ui, session: &mut Session) {
    let mut mappings = session.patch.modes.jam.mappings.clone();
    // The scroll bar floats over the content, so it gets room of its own.
    let spacing = ui.spacing();
    let room = ui.available_size() - vec2(theme::ROW + spacing.item_spacing.x, spacing.scroll.bar_width);
    let width = (room.x / mappings.len().max(1) as f32 - spacing.item_spacing.x).floor().max(NARROWEST_MAPPING);
    ScrollArea::horizontal().show(ui, |ui| {
        ui.horizontal_top(|ui| {
            let mut index = 0;
            mappings.retain_mut(|mapping| {
                index += 1;
                let column = |ui: &mut Ui| {
                    ui.set_width(width);
                    edit(ui, session, mapping, index, room.y)
                };
                ui.push_id(index, |ui| ui.vertical(column).inner).inner
            });
            if mappings.len() < JamSettings::MOST_MAPPINGS
                && widgets::icon_button(ui, Icon::Plus, "Add mapping").clicked()
            {
                mappings.push(Mapping::default());
            }
        });
    });
    if mappings != session.patch.modes.jam.mappings {
        session.edit("Edit mappings", |patch| patch.modes.jam.mappings = mappings);
    }
}

/// Shows one mapping, top to bottom as it flows. False if it was removed.
fn edit(ui: &mut Ui, session: &Session, mapping: &mut Mapping, number: usize, height: f32) -> bool {
    const WEIGHT_ROW: f32 = 30.0;
    ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
    let width = ui.available_width();
    widgets::dropdown(ui, &format!("Mapping {number} from"), &format!("Your {}", mapping.from.name()), width, |ui| {
        let clicked = widgets::items(ui, Feature::ALL, Some(mapping.from), |feature| title(feature.name()));
        mapping.from = clicked.unwrap_or(mapping.from);
    });
    let height = height - 2.0 * theme::ROW - WEIGHT_ROW - 3.0 * ui.spacing().item_spacing.y;
    let plot = Plot::new(ui, &format!("Mapping {number} curve"), height, 0.0..=1.0, 0.0..=1.0);
    form::curve(&plot, &mut mapping.curve, DRUMMER);
    if let Some(place) = session.view::<JamView>().and_then(|view| view.heard(mapping.from)) {
        plot.painter.circle_filled(plot.place([place, mapping.curve.at(place)]), 4.0, PLAYER);
    }
    let shown = format!("Its {}", title(mapping.to.as_str()).to_lowercase());
    widgets::dropdown(ui, &format!("Mapping {number} to"), &shown, width, |ui| {
        destinations(ui, session, &mut mapping.to)
    });
    let row = |ui: &mut Ui| {
        Knob::new(&WEIGHT).inline().width(width - theme::ROW - 6.0).show(ui, &mut mapping.weight);
        !widgets::icon_button(ui, Icon::Close, &format!("Remove mapping {number}")).clicked()
    };
    ui.horizontal(row).inner
}

fn destinations(ui: &mut Ui, session: &Session, to: &mut DescriptorName) {
    if let Some(name) = widgets::items(ui, OF_BARS, Some(to.as_str()), |name| format!("Its {name}")) {
        *to = DescriptorName::new(name);
    }
    ui.separator();
    if let Some(name) = session.corpus().and_then(|corpus| widgets::descriptor_items(ui, &corpus, to.as_str())) {
        *to = DescriptorName::new(&name);
    }
}

#[cfg(test)]
mod tests {
    use bowerbird_engine::control::{Event, Transport};

    use super::*;
    use crate::tests::rig::Rig;

    #[test]
    fn the_weights_are_clear_of_the_scroll_bar() {
        let mut rig = Rig::new("params.mode = 'jam'");
        if !rig.shows("Energy over time") {
            rig.click("Listening");
        }
        let scroll_bar =
            rig.rect("Energy over time").bottom() - rig.harness.ctx.global_style().spacing.scroll.bar_width;
        assert!(rig.rect("Weight").bottom() <= scroll_bar, "{:?} and {scroll_bar}", rig.rect("Weight"));
    }

    #[test]
    fn the_drawer_shows_both_energies_and_its_mappings_can_be_edited_by_mouse() {
        let mut rig = Rig::new("params.mode = 'jam'");
        if !rig.shows("Energy over time") {
            rig.click("Listening");
        }
        rig.transport = Transport { playing: true, tempo: Some(240.0), ..Transport::default() };
        for beat in 0..48u8 {
            let velocity = 0.55 + 0.35 * (f32::from(beat) / 6.0).sin();
            rig.play(0.25, &[Event::NoteOn { channel: 0, key: 50 + beat % 24, velocity, id: None }]);
        }
        rig.pause();
        rig.shot("jam");
        let beats = rig.session().view::<JamView>().unwrap().energies();
        assert!(rig.shows("Energy over time") && beats.len() >= 48, "{beats:?}");
        assert!(beats.iter().all(|beat| beat.player.is_some() && beat.drummer.is_some()));

        let curve = rig.rect("Mapping 1 curve");
        rig.drag(&[curve.center(), curve.center() - vec2(20.0, 10.0), curve.center() - vec2(30.0, 15.0)]);
        rig.clicks(&["Remove mapping 2", "Add mapping", "Mapping 3 to", "Its drums", "Mapping 3 from", "Pitch"]);
        let mappings = rig.handle.patch().modes.jam.mappings.clone();
        assert!(mappings[0].curve.at(0.3) > 0.5, "{mappings:?}");
        let routes: Vec<_> = mappings.iter().map(|mapping| (mapping.from, mapping.to.as_str())).collect();
        assert_eq!(routes, [(Feature::Energy, "intensity"), (Feature::Pitch, "cymbals"), (Feature::Pitch, "drums")]);
    }
}
