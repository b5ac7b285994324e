//! The column of Keys mode.

use bowerbird_engine::control::params::{NEIGHBOURS, NO_REPEAT, RADIUS, STYLE, keys};
use egui::{Align2, Ui};

use super::Panel;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Plot};

pub struct Keys;

impl Panel for Keys {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::card(ui, "Notes", |ui| {
            envelope(ui, session);
            widgets::params(ui, session, &[keys::ATTACK, keys::RELEASE, keys::DYNAMICS, keys::BEND_RANGE]);
            widgets::params(ui, session, &[keys::LAYOUT, keys::MPE]);
        });
        widgets::card(ui, "Variation", |ui| widgets::params(ui, session, &[RADIUS, NEIGHBOURS, NO_REPEAT, STYLE]));
    }
}

/// The shape of a note. Dragging in its left half sets the attack, and in its right half the release.
fn envelope(ui: &mut Ui, session: &mut Session) {
    /// The share of the width that each slope has at its longest.
    const SLOPE: f32 = 0.45;
    let plot = Plot::new(ui, "Envelope", 58.0, 0.0..=1.0, 0.0..=1.0);
    let origin = ui.input(|input| input.pointer.press_origin());
    if let (Some(origin), Some(at)) = (origin, plot.response.interact_pointer_pos().filter(|_| plot.response.dragged()))
    {
        let x = plot.value(at)[0];
        let (param, length) = if plot.value(origin)[0] < 0.5 { (keys::ATTACK, x) } else { (keys::RELEASE, 1.0 - x) };
        session.set(param, param.spec().value_at(length / SLOPE));
    }
    let [attack, release] = [keys::ATTACK, keys::RELEASE].map(|p| SLOPE * p.spec().normalise(session.values.get(p)));
    let corners = [[attack.max(0.004), 1.0], [1.0 - release.max(0.004), 1.0]];
    plot.area([[0.0, 0.0], corners[0], corners[1], [1.0, 0.0]], theme::ACCENT);
    for corner in corners {
        plot.painter.circle_filled(plot.place(corner), 3.2, theme::TEXT);
    }
    if plot.response.hovered() {
        plot.caption(Align2::CENTER_BOTTOM, "Drag a corner");
    }
}
