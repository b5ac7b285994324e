//! Swarm mode: its column, its model on the map, and its two drawers.

mod emission;
mod overlay;
mod raster;
mod states;
#[cfg(test)]
mod tests;
mod transitions;

use bowerbird_engine::control::params::swarm::*;
use bowerbird_engine::instrument::Scene;
use bowerbird_engine::mode::swarm::{Dimension, SwarmView};
use bowerbird_engine::select::DescriptorName;
use egui::Ui;

use self::overlay::Overlay;
pub use self::raster::Raster;
pub use self::states::States;
use super::Panel;
use crate::map::Canvas;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button};
use crate::words::title;

#[derive(Default)]
pub struct Swarm {
    overlay: Overlay,
}

/// Calls `show` unless the instrument has yet to build this mode.
fn with_view(session: &mut Session, show: impl FnOnce(&mut Session, &Scene, &SwarmView)) {
    let scene = session.scene.clone();
    if let Some((scene, view)) = scene.as_deref().and_then(|scene| Some((scene, scene.view()?))) {
        show(session, scene, view);
    }
}

impl Panel for Swarm {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::card(ui, "Order", |ui| {
            widgets::params(ui, session, &[LEARNING, TEMPERATURE, TRANSITION_FLOOR, DEVIATION_FLOOR]);
            with_view(session, |session, _, view| {
                entropy(ui, view);
                ui.horizontal(|ui| memory(ui, session, view));
            });
        });
        widgets::card(ui, "Tokens", |ui| {
            widgets::hint(ui, "A token is one player. It walks the pattern and plays a sound at each step.");
            widgets::params(ui, session, &[TOKENS, DECAY, DURATION, SWING, CLOCK, KEYS]);
        });
        widgets::folded(ui, "Model", |ui| {
            widgets::params(ui, session, &[START, TOPOLOGY, SYNC, STATES, CYCLE, RESTS, CAP, HOLD]);
        });
        widgets::folded(ui, "Grains", |ui| widgets::params(ui, session, &[LENGTH, FADE, LINKED, TUNING, MIDI_OUT]));
        widgets::folded(ui, "Training", |ui| {
            widgets::params(ui, session, &[TRANSITION_RATE, EMISSION_RATE, SMOOTHING, MIXTURE_FLOOR, MEMORY, RESET]);
        });
        widgets::folded(ui, "Descriptors", |ui| {
            with_view(session, |session, scene, view| descriptors(ui, session, scene, view))
        });
    }

    fn overlay(&mut self, canvas: &Canvas, session: &Session) {
        self.overlay.paint(canvas, session);
    }
}

fn entropy(ui: &mut Ui, view: &SwarmView) {
    /// A free choice among four, as in a new ring, fills the bar.
    const DISORDER_BITS: f32 = 2.0;
    let bits = view.watch.entropy();
    let level = (bits / DISORDER_BITS).min(1.0);
    widgets::bar(ui, "Disorder", &format!("{bits:.1} bits"), level, theme::GREEN.lerp_to_gamma(theme::AMBER, level))
        .on_hover_text("How hard the latest transitions were to foresee. It falls as a pattern forms.");
}

fn memory(ui: &mut Ui, session: &mut Session, view: &SwarmView) {
    ui.spacing_mut().item_spacing.x = 5.0;
    widgets::param_button(ui, session, FREEZE);
    if widgets::button(ui, "Keep").on_hover_text("Makes what has been learned the start model.").clicked() {
        session.edit("Keep", |patch| view.keep(&mut patch.modes.swarm, |_| {}));
    }
    if widgets::button(ui, "Reset").on_hover_text("Goes back to the start model.").clicked() {
        session.edit("Reset", |patch| patch.modes.swarm.reset());
    }
    let forget = ui.add_enabled(view.is_kept(), Button::new("Forget"));
    if forget.on_hover_text("Drops the kept model and all edits to states.").clicked() {
        session.edit("Forget", |patch| patch.modes.swarm.forget());
    }
}

fn descriptors(ui: &mut Ui, session: &mut Session, scene: &Scene, view: &SwarmView) {
    widgets::hint(ui, "What a state asks of a unit. A change starts a new model.");
    let asked = view.space.dimensions().filter(|dimension| dimension.index() < Dimension::DESCRIPTORS);
    let mut names: Vec<_> = asked.map(|dimension| DescriptorName::new(view.space.name(dimension))).collect();
    for index in 0..names.len() {
        let (label, current) = (format!("Descriptor {}", index + 1), names[index].to_string());
        let items = |ui: &mut Ui| widgets::descriptor_items(ui, scene.corpus(), &current);
        if let Some(name) = widgets::dropdown(ui, &label, &title(&current), ui.available_width(), items).flatten() {
            names[index] = DescriptorName::new(&name);
            session.edit("Swarm's descriptors", |patch| patch.modes.swarm.descriptors.clone_from(&names));
        }
    }
}
