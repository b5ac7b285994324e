//! Cards made straight from the table of parameters.

use bowerbird_engine::control::{Param, params};
use egui::Ui;

use crate::measure::title;
use crate::session::Session;
use crate::widgets;

/// The parameters whose group has the mode's name.
pub fn mode_group(ui: &mut Ui, session: &mut Session) {
    let mode = session.mode();
    let group: Vec<_> = Param::all().filter(|param| param.spec().group.eq_ignore_ascii_case(&mode)).collect();
    if !group.is_empty() {
        widgets::card(ui, &title(&mode), |ui| widgets::params(ui, session, &group));
    }
}

/// What every mode has, under the mode's own cards.
pub fn shared(ui: &mut Ui, session: &mut Session) {
    use params::{LIMITER, MORPH, NEIGHBOURS, NO_REPEAT, RADIUS, RUN, SEED, TARGET_X, TARGET_Y};
    widgets::folded(ui, "All modes", |ui| {
        widgets::params(ui, session, &[TARGET_X, TARGET_Y, RADIUS, NEIGHBOURS, NO_REPEAT, MORPH, SEED, RUN, LIMITER]);
    });
}
