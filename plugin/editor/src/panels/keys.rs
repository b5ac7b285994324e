//! The column of Keys mode.

use bowerbird_engine::control::Param;
use bowerbird_engine::control::params::{NEIGHBOURS, NO_REPEAT, RADIUS, STYLE, keys};
use bowerbird_engine::mode::KeysView;
use egui::{Align2, Ui};

use super::Panel;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Plot};

const ENVELOPE: [Param; 4] = [keys::ATTACK, keys::DECAY, keys::SUSTAIN_LEVEL, keys::RELEASE];
const FILTER: [Param; 8] = [
    keys::FILTER_TYPE,
    keys::CUTOFF,
    keys::RESONANCE,
    keys::FILTER_VELOCITY,
    keys::FILTER_TRACKING,
    keys::FILTER_ENVELOPE,
    keys::FILTER_ATTACK,
    keys::FILTER_DECAY,
];
const PITCH: [Param; 8] = [
    keys::VOICING,
    keys::GLIDE,
    keys::COARSE,
    keys::FINE,
    keys::BEND_RANGE,
    keys::VIBRATO,
    keys::VIBRATO_RATE,
    keys::MPE,
];

pub struct Keys;

impl Panel for Keys {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::card(ui, "", |ui| {
            widgets::param(ui, session, keys::LAYOUT);
            chosen_layout(ui, session);
            widgets::param(ui, session, keys::DRUM_KIT);
            widgets::param(ui, session, keys::SUSTAIN);
            widgets::param_dials(ui, session, [keys::TUNE, keys::DYNAMICS]);
            offer_update(ui, session);
        });
        widgets::card(ui, "Envelope", |ui| {
            envelope(ui, session);
            widgets::params(ui, session, &ENVELOPE);
        });
        widgets::folded(ui, "Filter", |ui| widgets::params(ui, session, &FILTER));
        widgets::folded(ui, "Pitch and voicing", |ui| widgets::params(ui, session, &PITCH));
        widgets::folded(ui, "Variation", |ui| widgets::params(ui, session, &[RADIUS, NEIGHBOURS, NO_REPEAT, STYLE]));
    }
}

fn chosen_layout(ui: &mut Ui, session: &Session) {
    let Some(view) = session.view::<KeysView>() else { return };
    let words = match (session.values.index(keys::LAYOUT) == 0, view.is_spread) {
        _ if session.values.is_on(keys::DRUM_KIT) => "The keys are the drums of General MIDI.",
        _ if view.is_drums => "Auto chose a drum kit, as in General MIDI.",
        (true, true) => "Auto chose Spread: a sound on each key.",
        (true, false) => "Auto chose Pitch: each key plays its note.",
        (false, true) => "A sound on each key, from dark to bright.",
        (false, false) => "Each key plays its note.",
    };
    widgets::hint(ui, words);
}

fn offer_update(ui: &mut Ui, session: &mut Session) {
    const HELP: &str = "Cuts and plays the recordings as a new project does. The sounds on the keys may change.";
    if session.patch.is_of_an_earlier_release()
        && widgets::row(ui, "Sounds as first saved", |ui| widgets::button(ui, "Update")).on_hover_text(HELP).clicked()
    {
        session.edit("Update", |patch| patch.modernise());
    }
}

/// The shape of a note. A drag moves the nearest corner.
fn envelope(ui: &mut Ui, session: &mut Session) {
    /// The share of the width that each slope has at its longest, and at its shortest.
    const SLOPE: [f32; 2] = [0.3, 0.004];
    let plot = Plot::new(ui, "Envelope", 58.0, 0.0..=1.0, 0.0..=1.0);
    let corners = |session: &Session| {
        let width = |param: Param| (SLOPE[0] * param.spec().normalise(session.values.get(param))).max(SLOPE[1]);
        let (attack, level) = (width(keys::ATTACK), session.values.get(keys::SUSTAIN_LEVEL));
        [[attack, 1.0], [attack + width(keys::DECAY), level], [1.0 - width(keys::RELEASE), level]]
    };
    let (before, id) = (corners(session), plot.response.id);
    if let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|_| plot.response.drag_started()) {
        let distance = |corner: &usize| plot.place(before[*corner]).distance(origin);
        let nearest = (0..before.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        ui.data_mut(|data| data.insert_temp(id, nearest));
    }
    if let Some(at) = plot.response.interact_pointer_pos().filter(|_| plot.response.dragged())
        && let Some(corner) = ui.data(|data| data.get_temp::<Option<usize>>(id)).flatten()
    {
        let [x, y] = plot.value(at);
        let (param, width) = [(keys::ATTACK, x), (keys::DECAY, x - before[0][0]), (keys::RELEASE, 1.0 - x)][corner];
        session.set(param, param.spec().value_at(width / SLOPE[0]));
        if param == keys::DECAY {
            session.set(keys::SUSTAIN_LEVEL, y);
        }
    }
    let corners = corners(session);
    plot.area([[0.0, 0.0]].into_iter().chain(corners).chain([[1.0, 0.0]]), theme::ACCENT);
    for corner in corners {
        plot.painter.circle_filled(plot.place(corner), 3.2, theme::TEXT);
    }
    if plot.response.hovered() {
        plot.caption(Align2::CENTER_BOTTOM, "Drag a corner");
    }
}
