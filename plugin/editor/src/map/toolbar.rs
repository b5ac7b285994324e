//! The row above the map: its layout, axes and colours, and the way to add sounds.

use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::instrument::Scene;
use bowerbird_engine::mode::Axes;
use bowerbird_engine::select::DescriptorName;
use egui::{Align, Layout, RichText, Ui};

use super::colours::SCHEMES;
use crate::measure::title;
use crate::panels;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, descriptor_items, dropdown};

const LAYOUTS: [(&str, [&str; 2]); 3] =
    [("Axes", ["centroid", "loudness"]), ("Timbre", ["timbre_x", "timbre_y"]), ("Spread", ["spread_x", "spread_y"])];

#[derive(Default)]
pub struct Toolbar {
    /// The descriptors to come back to from another layout.
    own_axes: Option<[String; 2]>,
}

impl Toolbar {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let add = Button::new("Add sounds").icon(Icon::Plus);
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
        /// What the three menus' names and the gaps take.
        const BESIDE_MENUS: f32 = 104.0;
        let corpus = scene.corpus();
        let names = scene.axes.map(|axis| corpus.column(axis).name.clone());
        let layout = LAYOUTS.iter().position(|(_, axes)| *axes == names).unwrap_or(0);
        if layout == 0 {
            self.own_axes = Some(names.clone());
        }
        if let Some(wanted) = widgets::segmented(ui, &LAYOUTS.map(|(name, _)| name), Some(layout)) {
            let axes = self.own_axes.clone().filter(|_| wanted == 0);
            set_axes(session, axes.unwrap_or(LAYOUTS[wanted].1.map(str::to_owned)));
        }
        let width = ((ui.available_width() - BESIDE_MENUS) / 3.0).clamp(60.0, 130.0).floor();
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
        let scheme = &mut session.look.colour;
        if let Some(name) =
            dropdown(ui, "Colour by", &title(scheme), width, |ui| colour_items(ui, corpus, scheme)).flatten()
        {
            *scheme = name;
        }
    }
}

fn caption(ui: &mut Ui, text: &str) {
    ui.add_space(2.0);
    ui.label(RichText::new(text).font(theme::small()).color(theme::DIM));
}

fn colour_items(ui: &mut Ui, corpus: &Corpus, current: &str) -> Option<String> {
    let clicks =
        SCHEMES.map(|scheme| widgets::item(ui, &title(scheme), scheme == current).clicked().then(|| scheme.to_owned()));
    ui.separator();
    descriptor_items(ui, corpus, current).or(clicks.into_iter().flatten().next())
}

fn set_axes(session: &mut Session, names: [String; 2]) {
    let [x, y] = names.map(|name| Some(DescriptorName::new(&name)));
    session.edit("Map's axes", |patch| patch.axes = Axes { x, y });
}
