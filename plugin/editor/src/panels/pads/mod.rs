//! The Pads drawer: sixteen keys at a time, each with its sound, a lock, and arrows to the sounds most like it.

mod pad;
mod shape;

use bowerbird_engine::control::params::keys::{DRUM_KIT, KIT_NUMBER};
use bowerbird_engine::mode::{KeysView, Pin};
use egui::{Align, Layout, Rect, ScrollArea, Ui, vec2};

use self::pad::PadState;
use super::Panel;
use crate::actions;
use crate::session::Session;
use crate::widgets::{self, Button, Icon, item};
use crate::words::key_names;

const SIDE: u8 = 4;
const PADS: u8 = SIDE * SIDE;
/// General MIDI's kick drum, at which a page of pads begins.
const KICK: u8 = 36;
const LOWEST_PAD: f32 = 42.0;
const BETWEEN: f32 = 4.0;

#[derive(Default)]
pub struct Pads(PadState);

impl Panel for Pads {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::panes(ui, [0.64, 0.36], |[left, right]| {
            widgets::tall_card(left, "", |ui| {
                ui.horizontal(|ui| header(ui, session));
                self.grid(ui, session);
            });
            widgets::tall_card(right, "", |ui| shape::show(ui, session));
        });
    }
}

impl Pads {
    fn grid(&mut self, ui: &mut Ui, session: &mut Session) {
        let (side, first) = (f32::from(SIDE), *page(session.key).start());
        let room = ui.available_size() + vec2(BETWEEN, BETWEEN);
        let step = vec2(room.x / side, (room.y / side).max(LOWEST_PAD + BETWEEN)).floor();
        self.0.begin_frame();
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(LOWEST_PAD).show(ui, |ui| {
            let (_, grid) = ui.allocate_space(side * step - vec2(BETWEEN, BETWEEN));
            for key in page(session.key) {
                let place = vec2(((key - first) % SIDE).into(), ((key - first) / SIDE).into());
                self.0.show(
                    ui,
                    session,
                    key,
                    Rect::from_min_size(grid.min + place * step, step - vec2(BETWEEN, BETWEEN)),
                );
            }
        });
        self.0.end_frame(session);
    }
}

/// The keys that are shown with this one.
fn page(key: u8) -> std::ops::RangeInclusive<u8> {
    let first = i16::from(key) - (i16::from(key) - i16::from(KICK)).rem_euclid(PADS.into());
    first.max(0) as u8..=(first + i16::from(PADS) - 1).min(127) as u8
}

fn header(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let (is_kit, number) =
        (session.view::<KeysView>().is_some_and(|view| view.is_drums), session.values.get(KIT_NUMBER));
    let (label, help) = match is_kit {
        true => ("New kit", "Draws another sound of the same kind for every pad that is not locked."),
        false => ("Make a kit", DRUM_KIT.spec().help),
    };
    if ui.add(Button::new(label).primary()).on_hover_text(help).clicked() {
        let next = if number < KIT_NUMBER.spec().range().1 { number + 1.0 } else { 0.0 };
        if is_kit { session.set(KIT_NUMBER, next) } else { session.switch(DRUM_KIT, true) }
    }
    if is_kit && number > 0.0 && widgets::button(ui, "First kit").on_hover_text("The drums that fit best.").clicked() {
        session.set(KIT_NUMBER, 0.0);
    }
    let keys = page(session.key);
    widgets::dropdown(ui, "Export", "Export", 76.0, |ui| {
        ui.set_width(200.0);
        if item(ui, "These pads as WAV files…", false).clicked() {
            actions::export_keys(session, keys.clone());
        }
        if item(ui, "The keyboard as SFZ…", false).clicked() {
            actions::export_sfz(session);
        }
    });
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        if ui.add_enabled(*keys.end() < 127, Button::of_icon(Icon::Right, "Higher pads")).clicked() {
            session.key = keys.end() + 1;
        }
        widgets::hint(ui, &key_names(&keys));
        if ui.add_enabled(*keys.start() > 0, Button::of_icon(Icon::Left, "Lower pads")).clicked() {
            session.key = *page(keys.start() - 1).start();
        }
    });
}

/// The key's pin, or else one that would keep its present sound.
fn pin_of(session: &Session, key: u8) -> Option<Pin> {
    let settings = &session.patch.modes.keys;
    let own = settings.pin_on(key).map(|place| settings.pins[place].clone());
    own.or_else(|| Some(session.key_sound(key)?.to_pin(session.corpus().as_deref()?, key)))
}

/// Puts this pin in place of the one that has the key, if any has.
fn set_pin(session: &mut Session, label: &str, key: u8, pin: Option<Pin>) {
    session.edit(label, |patch| match (patch.modes.keys.pin_on(key), pin) {
        (Some(place), Some(pin)) => patch.modes.keys.pins[place] = pin,
        (Some(place), None) => _ = patch.modes.keys.pins.remove(place),
        (None, pin) => pin.into_iter().for_each(|pin| patch.modes.keys.add(pin)),
    });
}

fn toggle_pin(session: &mut Session, key: u8) {
    match session.patch.modes.keys.pin_on(key) {
        Some(_) => set_pin(session, "Unpin", key, None),
        None => set_pin(session, "Pin", key, pin_of(session, key)),
    }
}

/// The lines of the menu that a right click on a key opens.
pub fn key_items(ui: &mut Ui, session: &mut Session, key: u8) {
    ui.set_width(190.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    let is_pinned = session.patch.modes.keys.pin_on(key).is_some();
    if item(ui, if is_pinned { "Unpin" } else { "Pin this sound" }, false).clicked() {
        toggle_pin(session, key);
    }
    session.key_sound(key).inspect(|sound| actions::sound_items(ui, session, sound.unit));
}
