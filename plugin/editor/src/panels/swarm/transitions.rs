//! Edits where a state leads: a bar for each transition.

use bowerbird_engine::mode::swarm::{Edge, Share, State};
use egui::{Align2, CursorIcon, Ui};

use super::states::stepper;
use crate::theme;
use crate::widgets::{self, Icon, Plot};

/// Fewer bars than this keep their width.
const LEAST_PLACES: usize = 4;
const NEW_WEIGHT: f32 = 0.5;

#[derive(Default)]
pub struct Transitions {
    /// The state to link to or part from.
    other: usize,
}

impl Transitions {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State, count: usize) {
        self.other = self.other.min(count - 1);
        ui.horizontal(|ui| {
            stepper(ui, "Next", &mut self.other, count);
            match state.edges.iter().position(|edge| usize::from(edge.to) == self.other) {
                Some(place) if widgets::icon_button(ui, Icon::Minus, "Remove this transition").clicked() => {
                    state.edges.remove(place);
                }
                None if !state.edges.is_full()
                    && widgets::icon_button(ui, Icon::Plus, "Add this transition").clicked() =>
                {
                    state.edges.push(Edge::new(self.other, NEW_WEIGHT));
                }
                _ => {}
            }
        });
        self.bars(ui, state);
    }

    /// An open state has one more bar, for all the states that have none.
    fn bars(&mut self, ui: &mut Ui, state: &mut State) {
        let places = (state.edges.len() + usize::from(state.open)).max(LEAST_PLACES);
        // The room below 0 is for the states' numbers.
        let plot = Plot::new(ui, "Transitions", ui.available_height(), 0.0..=places as f32, -0.16..=1.0);
        let held = ui.input(|input| input.pointer.press_origin()).zip(plot.response.interact_pointer_pos());
        let edges = state.edges.iter_mut().map(|edge| (Some(usize::from(edge.to)), &mut edge.weight));
        for (place, (to, weight)) in edges.chain(state.open.then_some((None, &mut state.leap))).enumerate() {
            if let Some((_, at)) = held.filter(|&(origin, _)| plot.value(origin)[0] as usize == place) {
                self.other = to.unwrap_or(self.other);
                if plot.response.dragged() {
                    *weight = Share::new(plot.value(at)[1]);
                }
            }
            let (left, is_lit) = (place as f32, to == Some(self.other));
            let bar = |height: f32| plot.cell([left + 0.12, 0.0], [left + 0.88, height]);
            plot.painter.rect_filled(bar(1.0), 2.0, theme::WINDOW);
            plot.painter.rect_filled(
                bar(weight.get().max(0.015)),
                2.0,
                if is_lit { theme::TEXT } else { theme::GREEN },
            );
            let (name, font) = (to.map_or("any".into(), |to| to.to_string()), egui::FontId::proportional(9.5));
            if is_lit || widgets::text_width(ui, &name, &font) < plot.rect.width() / places as f32 {
                plot.painter.text(plot.place([left + 0.5, -0.03]), Align2::CENTER_TOP, name, font, theme::DIM);
            }
        }
        if state.edges.is_empty() && !state.open {
            plot.caption(Align2::CENTER_CENTER, "Tokens end here");
        }
        plot.response.on_hover_cursor(CursorIcon::ResizeVertical);
    }
}
