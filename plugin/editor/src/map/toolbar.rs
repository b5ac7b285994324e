//! The row above the map: its layout, axes and colours, and the way to add sounds.

use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::instrument::Scene;
use bowerbird_engine::mode::Axes;
use bowerbird_engine::select::DescriptorName;
use egui::{Align, Layout, RichText, Ui};

use super::colours::SCHEMES;
use crate::panels;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, descriptor_items, dropdown};
use crate::words::title;

const LAYOUTS: [(&str, [&str; 2]); 4] = [
    ("Axes", ["centroid", "loudness"]),
    ("Similar", ["similar_x", "similar_y"]),
    ("Timbre", ["timbre_x", "timbre_y"]),
    ("Even", ["spread_x", "spread_y"]),
];

/// A narrower row does without what is only ornament.
const ROOM_FOR_ALL: f32 = 740.0;
const MENU_WIDTH: f32 = 130.0;

#[derive(Default)]
pub struct Toolbar {
    /// The descriptors to come back to from another layout.
    own_axes: Option<[String; 2]>,
}

impl Toolbar {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let is_roomy = ui.available_width() > ROOM_FOR_ALL;
            let add = if is_roomy { Button::new("Add sounds").icon(Icon::Plus) } else { Button::new("Add sounds") };
            let is_first = session.patch.corpus.sources.iter().all(|source| source.is_factory());
            if ui.add(if is_first { add.primary() } else { add }).clicked() {
                panels::add_sounds(session);
            }
            if let Some(scene) = session.scene.clone() {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.views(ui, session, &scene));
            }
        });
    }

    fn views(&mut self, ui: &mut Ui, session: &mut Session, scene: &Scene) {
        let corpus = scene.corpus();
        session.look.shows_list ^=
            ui.add(Button::of_icon(Icon::List, "List of sounds").selected(session.look.shows_list)).clicked();
        let names = scene.axes.map(|axis| corpus.column(axis).name.clone());
        let layout = LAYOUTS.iter().position(|(_, axes)| *axes == names).unwrap_or(0);
        if layout == 0 {
            self.own_axes = Some(names.clone());
        }
        if let Some(wanted) = widgets::segmented(ui, &LAYOUTS.map(|(name, _)| name), Some(layout)) {
            let axes = self.own_axes.clone().filter(|_| wanted == 0);
            set_axes(session, axes.unwrap_or(LAYOUTS[wanted].1.map(str::to_owned)));
        }
        // Two axes, with their letters, and the colours, whose names are short.
        let width = ((ui.available_width() - 160.0) / 2.0).clamp(60.0, MENU_WIDTH).floor();
        for (axis, letter) in ["X", "Y"].into_iter().enumerate().filter(|_| layout == 0) {
            caption(ui, letter);
            let items = |ui: &mut Ui| descriptor_items(ui, corpus, &names[axis]);
            if let Some(name) = dropdown(ui, &format!("{letter} axis"), &title(&names[axis]), width, items).flatten() {
                let mut axes = names.clone();
                axes[axis] = name;
                set_axes(session, axes);
            }
        }
        caption(ui, "Colour");
        let width = (ui.available_width() - ui.spacing().item_spacing.x).min(MENU_WIDTH);
        let scheme = &mut session.look.colour;
        if let Some(name) =
            dropdown(ui, "Colour by", &title(scheme), width, |ui| colour_items(ui, corpus, scheme)).flatten()
        {
            *scheme = name;
        }
    }
}

fn caption(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).font(theme::small()).color(theme::DIM));
}

fn colour_items(ui: &mut Ui, corpus: &Corpus, current: &str) -> Option<String> {
    let scheme = widgets::items(ui, SCHEMES, Some(current), title).map(str::to_owned);
    ui.separator();
    descriptor_items(ui, corpus, current).or(scheme)
}

fn set_axes(session: &mut Session, names: [String; 2]) {
    let [x, y] = names.map(|name| Some(DescriptorName::new(&name)));
    session.edit("Map's axes", |patch| patch.axes = Axes { x, y });
}
