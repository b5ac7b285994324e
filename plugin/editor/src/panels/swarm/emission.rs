//! Edits a state's mixture: a slider for each mean, with a band around it for the deviation.

use bowerbird_engine::control::params::{Kind, Spec};
use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::mode::swarm::{Component, Dimension, Share, State, SwarmView};
use egui::{Align, CursorIcon, Rect, Stroke, Ui};

use crate::panels::form;
use crate::theme;
use crate::widgets::{self, Icon, Plot};
use crate::words::{Reading, quantity, title};

const WEIGHT: Spec =
    widgets::spec("Weight", Kind::AMOUNT, 1.0, "How often this component sounds, beside the state's others.");
const WIDEST: f32 = 0.5;
/// How far the mouse travels sideways, in points, from no deviation to the widest.
const TRAVEL: f32 = 240.0;
/// Two lines, which the sliders' names take in turn.
const LABEL_HEIGHT: f32 = 22.0;

/// A drag on one slider.
#[derive(Clone, Copy)]
struct Grip {
    dimension: Dimension,
    /// The deviation when it began, if it began sideways.
    widening: Option<f32>,
}

#[derive(Default)]
pub struct Emission {
    pub component: usize,
    grip: Option<Grip>,
}

impl Emission {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State, view: &SwarmView, corpus: &Corpus) {
        ui.horizontal(|ui| self.choose(ui, state));
        let (component, dimensions) =
            (&mut state.components[self.component], view.space.dimensions().collect::<Vec<_>>());
        let height = ui.available_height() - LABEL_HEIGHT - ui.spacing().item_spacing.y;
        let plot = Plot::new(ui, "Means and deviations", height, 0.0..=dimensions.len() as f32, 0.0..=1.0);
        let (_, labels) = ui.allocate_space(egui::vec2(ui.available_width(), LABEL_HEIGHT));
        let under = |at| dimensions[(plot.value(at)[0] as usize).min(dimensions.len() - 1)];
        self.follow(ui, &plot, component, under);
        let lit = self.grip.map(|grip| grip.dimension).or(plot.response.hover_pos().map(under));
        for (place, &dimension) in dimensions.iter().enumerate() {
            let track = slider(&plot, place as f32, component, dimension, lit == Some(dimension));
            if lit.is_none() {
                let lines: [Rect; 2] = labels.split_top_bottom_at_fraction(0.5).into();
                let room =
                    Rect::from_x_y_ranges(track.x_range().expand(0.45 * track.width()), lines[place % 2].y_range());
                let font = egui::FontId::proportional(9.5);
                widgets::fitted(ui, room, Align::Center, &title(view.space.name(dimension)), font, theme::FAINT);
            }
        }
        if let Some(dimension) = lit {
            let words = format!("{}. Drag up to move, sideways to widen.", reading(view, corpus, component, dimension));
            widgets::fitted(ui, labels, Align::Center, &words, theme::small(), theme::DIM);
        }
        plot.response.on_hover_cursor(CursorIcon::Move);
    }

    fn choose(&mut self, ui: &mut Ui, state: &mut State) {
        let components = &mut state.components;
        self.component = self.component.min(components.len() - 1);
        widgets::hint(ui, "Sound");
        let names = &["A", "B", "C"][..components.len()];
        self.component = widgets::segmented(ui, names, Some(self.component)).unwrap_or(self.component);
        ui.spacing_mut().item_spacing.x = 0.0;
        if !components.is_full() && widgets::icon_button(ui, Icon::Plus, "Add a component").clicked() {
            components.push(components[self.component]);
        }
        if components.len() > 1 && widgets::icon_button(ui, Icon::Minus, "Remove this component").clicked() {
            components.remove(self.component);
            self.component = 0;
        }
        let mut weight = components[self.component].weight.get();
        if form::dial(ui, &WEIGHT, &mut weight) {
            components[self.component].weight = Share::new(weight);
        }
    }

    fn follow(&mut self, ui: &Ui, plot: &Plot, component: &mut Component, under: impl Fn(egui::Pos2) -> Dimension) {
        let held = ui.input(|input| input.pointer.press_origin()).zip(plot.response.interact_pointer_pos());
        let Some((origin, at)) = held.filter(|_| plot.response.dragged()) else { return self.grip = None };
        let grip = *self.grip.get_or_insert_with(|| {
            let (dimension, moved) = (under(origin), (at - origin).abs());
            Grip { dimension, widening: (moved.x > moved.y).then(|| component.deviation[dimension.index()].get()) }
        });
        match grip.widening {
            Some(from) => {
                component.deviation[grip.dimension.index()] =
                    Share::new((from + WIDEST * (at.x - origin.x) / TRAVEL).min(WIDEST));
            }
            None => component.mean[grip.dimension.index()] = Share::new(plot.value(at)[1]),
        }
    }
}

/// Gives the room that it has.
fn slider(plot: &Plot, left: f32, component: &Component, dimension: Dimension, is_lit: bool) -> Rect {
    let (mean, deviation) = (component.mean[dimension.index()].get(), component.deviation[dimension.index()].get());
    let colour = if dimension.index() < Dimension::DESCRIPTORS { theme::GREEN } else { theme::ACCENT };
    let across = |low: f32, high: f32| plot.cell([left + 0.2, low.max(0.0)], [left + 0.8, high.min(1.0)]);
    plot.painter.rect_filled(across(0.0, 1.0), 3.0, if is_lit { theme::CARD } else { theme::WINDOW });
    plot.painter.rect_filled(across(mean - deviation, mean + deviation), 3.0, colour.gamma_multiply(0.28));
    let mark = across(mean, mean);
    plot.painter.hline(mark.x_range(), mark.top(), Stroke::new(2.0, if is_lit { theme::TEXT } else { colour }));
    plot.cell([left, 0.0], [left + 1.0, 1.0])
}

/// The mean, and the range of one deviation around it.
fn reading(view: &SwarmView, corpus: &Corpus, component: &Component, dimension: Dimension) -> String {
    let (name, mean) = (view.space.name(dimension), component.mean[dimension.index()].get());
    let column = corpus.descriptor(name).map(|descriptor| corpus.column(descriptor));
    let text = |coordinate: f32| {
        let value = view.space.value_at(dimension, coordinate.clamp(0.0, 1.0));
        column.map_or_else(|| quantity(value, dimension.unit(), 3), |column| Reading::of(column).text(value))
    };
    match component.deviation[dimension.index()].get() {
        ..0.004 => format!("{} {}", title(name), text(mean)),
        deviation => format!("{} {} to {}", title(name), text(mean - deviation), text(mean + deviation)),
    }
}
