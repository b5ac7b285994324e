//! Figure 8 of Visell, Spontaneous Organisation, Pattern Models, and Music, drawn live: a row for each token's lap,
//! the newest on top. A pattern shows as upright stripes, and disorder as speckle.

use bowerbird_engine::control::params::swarm::CYCLE;
use bowerbird_engine::mode::swarm::{Dimension, SwarmView, Watch};
use egui::{Align2, Mesh, Ui, vec2};

use super::with_view;
use crate::panels::Panel;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Plot};
use crate::words::{count, title};

/// In points. A taller drawer shows more rows.
const ROW_HEIGHT: f32 = 8.0;

#[derive(Default)]
pub struct Raster {
    /// Which of the dimensions colours it.
    shown: usize,
}

impl Panel for Raster {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        with_view(session, |session, _, view| {
            widgets::panes(ui, [3.2, 1.0], |[picture, key]| {
                let dimensions: Vec<Dimension> = view.space.dimensions().collect();
                self.shown = self.shown.min(dimensions.len() - 1);
                paint(picture, &view.watch, dimensions[self.shown], session.values.index(CYCLE));
                widgets::tall_card(key, "Colour", |ui| self.key(ui, view, &dimensions));
            });
        });
    }
}

impl Raster {
    fn key(&mut self, ui: &mut Ui, view: &SwarmView, dimensions: &[Dimension]) {
        let names: Vec<_> = dimensions.iter().map(|&dimension| title(view.space.name(dimension))).collect();
        widgets::choice(ui, "Raster colour", &names, &mut self.shown, ui.available_width());
        const SHADES: usize = 32;
        let (_, strip) = ui.allocate_space(vec2(ui.available_width(), 5.0));
        for shade in 0..SHADES {
            let left = strip.left() + strip.width() * shade as f32 / SHADES as f32;
            ui.painter().rect_filled(strip.with_min_x(left), 0.0, theme::ramp(shade as f32 / (SHADES - 1) as f32));
        }
        widgets::hint(ui, "Each row is one lap of a token, the newest on top. Stripes are a pattern; gaps are rests.");
        widgets::hint(ui, &count(view.watch.flights().count(), "token"));
    }
}

fn paint(ui: &mut Ui, watch: &Watch, dimension: Dimension, columns: usize) {
    let height = ui.available_height();
    let rows = ((height / ROW_HEIGHT) as usize).clamp(1, Watch::ROWS);
    let plot = Plot::new(ui, "Raster", height, 0.0..=columns as f32, rows as f32..=0.0);
    let places = (0..rows).flat_map(|age| (0..columns).map(move |column| (age, column)));
    let cells: Vec<_> =
        places.filter_map(|(age, column)| Some((age, column, watch.cell(age, column, dimension)?))).collect();
    // Stretched over what is there, since a note or a gain keeps to a small part of its range.
    let (low, high) = cells.iter().fold((1.0f32, 0.0f32), |(low, high), cell| (low.min(cell.2), high.max(cell.2)));
    let mut mesh = Mesh::default();
    for &(age, column, value) in &cells {
        let (x, y) = (column as f32, age as f32);
        let colour = theme::ramp(0.5 + (value - 0.5 * (low + high)) / (high - low).max(0.2));
        let strength = if age == 0 { 1.0 } else { 0.85 - 0.5 * y / rows as f32 };
        let rect = plot.cell([x, y], [x + 1.0, y + 1.0]);
        let rect = egui::Rect::from_min_max(rect.min.round(), rect.max.round() - vec2(2.0, 1.0));
        mesh.add_colored_rect(rect, theme::WELL.lerp_to_gamma(colour, strength));
    }
    plot.painter.add(mesh);
    if cells.is_empty() {
        plot.caption(Align2::CENTER_CENTER, "Start the song or hold a key, and watch a pattern form");
    }
}
