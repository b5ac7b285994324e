//! Controls for the host's parameters, made from the engine's table.

use bowerbird_engine::control::Param;
use bowerbird_engine::control::params::Kind;
use egui::{Ui, vec2};

use super::{Knob, choice, item, row, switch, text_width, toggle};
use crate::session::Session;
use crate::theme;
use crate::words::title;

fn is_knob(param: Param) -> bool {
    matches!(param.spec().kind, Kind::Number { .. } | Kind::Whole { .. })
}

/// In the order given: runs of knobs side by side, and a row for each choice or switch.
pub fn params(ui: &mut Ui, session: &mut Session, list: &[Param]) {
    for run in list.chunk_by(|&a, &b| is_knob(a) && is_knob(b)) {
        if !is_knob(run[0]) {
            param(ui, session, run[0]);
            continue;
        }
        let needed = run.iter().map(|one| Knob::needs(ui, one.spec())).fold(0.0, f32::max);
        let across = ((ui.available_width() / needed) as usize).max(1);
        let width = (ui.available_width() / across as f32).floor();
        for line in run.chunks(across) {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
                line.iter().for_each(|&one| param_knob(ui, session, one, Knob::new(one.spec()).width(width)));
            });
        }
    }
}

/// A knob for a number; a row as wide as the room for a choice or a switch.
pub fn param(ui: &mut Ui, session: &mut Session, param: Param) {
    let spec = param.spec();
    if is_knob(param) {
        return param_knob(ui, session, param, Knob::new(spec));
    }
    let room = ui.available_width() - text_width(ui, spec.name, &theme::body()) - 2.0 * theme::GAP;
    let (mut index, mut on) = (session.values.index(param), session.values.is_on(param));
    let shown = ui.push_id(spec.id, |ui| {
        row(ui, spec.name, |ui| match spec.kind {
            Kind::Choice(names) => {
                let options: Vec<_> = names.iter().map(|name| title(name)).collect();
                choice(ui, spec.name, &options, &mut index, room).then_some(index as f32)
            }
            _ => switch(ui, spec.name, &mut on).changed().then_some(f32::from(u8::from(on))),
        })
    });
    shown.response.container_context_menu(|ui| {
        ui.set_width(190.0);
        midi_items(ui, session, param);
    });
    shown.response.on_hover_text(spec.help);
    if let Some(value) = shown.inner {
        session.set(param, value);
    }
}

/// The parameter on a knob of another size or colour.
pub fn param_knob(ui: &mut Ui, session: &mut Session, param: Param, knob: Knob) {
    let mut value = session.values.get(param);
    let badge = if session.learning() == Some(param) { Some("learn".to_owned()) } else { session.learned(param) };
    let mut knob = knob;
    (knob.steered, knob.badge) = (session.handle.meters().steered(param), badge.as_deref());
    let response = knob.show_with_menu(ui, &mut value, |ui| midi_items(ui, session, param));
    // A touch alone must reach the host, which then stops playing its automation.
    if response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down()) {
        session.hold(param);
    }
    if response.changed() {
        session.set(param, value);
    }
}

/// The parameter on a low knob.
pub fn param_dial(ui: &mut Ui, session: &mut Session, param: Param) {
    param_knob(ui, session, param, Knob::new(param.spec()).inline());
}

/// Low knobs that share a line equally.
pub fn param_dials<const N: usize>(ui: &mut Ui, session: &mut Session, list: [Param; N]) {
    ui.columns_const(|columns: &mut [Ui; N]| {
        columns.iter_mut().zip(list).for_each(|(ui, param)| _ = ui.horizontal(|ui| param_dial(ui, session, param)));
    });
}

/// A switch as a lit button.
pub fn param_button(ui: &mut Ui, session: &mut Session, param: Param) {
    let is_on = session.values.is_on(param);
    if toggle(ui, param.spec().name, param.spec().help, is_on) {
        session.switch(param, !is_on);
    }
}

fn midi_items(ui: &mut Ui, session: &mut Session, param: Param) {
    let is_learning = session.learning() == Some(param);
    if item(ui, if is_learning { "Stop MIDI learn" } else { "MIDI learn" }, false).clicked() {
        session.learn((!is_learning).then_some(param));
    }
    if session.learned(param).is_some_and(|control| item(ui, &format!("Forget {control}"), false).clicked()) {
        session.unlearn(param);
    }
}
