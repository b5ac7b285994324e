//! The Rules drawer: the patch's rules and controllers, the chosen one's settings, and why the last unit won.

mod controller;
mod distance;
mod list;
mod rule;
mod set;
mod why;

use bowerbird_engine::control::Automation;
use bowerbird_engine::select::Rule;
use egui::{Align, Color32, ScrollArea, Ui};

use super::Panel;
use crate::map::Canvas;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Icon};
use crate::words::title;

/// Below this width the picture goes under the settings instead of beside them.
const TWO_COLUMNS: f32 = 400.0;
const SETTINGS_WIDTH: f32 = 214.0;
const STACKED_PICTURE_HEIGHT: f32 = 190.0;

#[derive(Clone, Copy, PartialEq)]
enum Chosen {
    Rule(usize),
    Controller(usize),
}

/// A copy of what the drawer edits.
struct Draft {
    rules: Vec<Rule>,
    control: Automation,
}

#[derive(Default)]
pub struct Rules {
    chosen: Option<Chosen>,
    /// A name being typed that another rule has for now.
    typed: Option<String>,
    /// Whether the second distance map is the one shown.
    second_map: bool,
    /// The count of MIDI controls moved when Learn was pressed.
    learning: Option<u32>,
    /// The units that pass the chosen rule's filter.
    set: Option<set::Set>,
}

impl Panel for Rules {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut draft = Draft { rules: session.patch.rules.clone(), control: session.patch.control.clone() };
        let before = session.patch.clone();
        widgets::panes(ui, [0.23, 0.55, 0.22], |[left, middle, right]| {
            let chosen = widgets::tall_card(left, "", |ui| list::show(ui, &mut draft, self.chosen, session));
            if chosen != self.chosen {
                *self = Self { chosen, ..Self::default() };
            }
            widgets::tall_card(middle, "", |ui| match chosen {
                Some(Chosen::Rule(index)) => self.rule(ui, &mut draft, index, session),
                Some(Chosen::Controller(index)) => self.controller(ui, &mut draft, index, session),
                None => welcome(ui),
            });
            widgets::tall_card(right, "Why it won", |ui| why::show(ui, session));
        });
        if (&draft.rules, &draft.control) != (&before.rules, &before.control) {
            // A patch that names a missing rule could not be read again.
            draft.control.keep_to(&draft.rules);
            session.edit("Rules", |patch| (patch.rules, patch.control) = (draft.rules, draft.control));
        }
    }

    fn overlay(&mut self, canvas: &Canvas, _session: &Session) {
        self.set.iter().for_each(|set| set.paint(canvas));
    }
}

fn welcome(ui: &mut Ui) {
    ui.label("A rule says which units to prefer.");
    widgets::hint(ui, "Keep to a chord or a folder, stay close to the last sound, never play two of a kind in a row.");
    ui.add_space(theme::GAP);
    ui.label("A controller moves a rule or a knob.");
    widgets::hint(
        ui,
        "By the song's position, by how you play, or from a MIDI control. Add either with + on the left.",
    );
}

/// The line above the settings: the kind, what that does, and controls from the right. True if it is to be removed.
fn header(ui: &mut Ui, [kind, help]: [&str; 2], colour: Color32, controls: impl FnOnce(&mut Ui)) -> bool {
    widgets::row(ui, "", |ui| {
        let removed = widgets::icon_button(ui, Icon::Close, "Remove").clicked();
        controls(ui);
        let (room, kind, font) = (ui.available_rect_before_wrap(), title(kind), theme::strong(12.0));
        let after = room.with_min_x(room.left() + widgets::text_width(ui, &kind, &font) + theme::GAP);
        widgets::fitted(ui, room, Align::Min, &kind, font, colour);
        widgets::fitted(ui, after, Align::Min, help, theme::small(), theme::FAINT);
        removed
    })
}

/// The two parts of what is chosen.
#[derive(Clone, Copy)]
enum Part {
    Settings,
    Picture,
}

/// Lays out both parts in the room that is left.
fn parts(ui: &mut Ui, mut show: impl FnMut(&mut Ui, Part)) {
    let width = ui.available_width();
    if width >= TWO_COLUMNS {
        return widgets::panes(ui, [SETTINGS_WIDTH, width - SETTINGS_WIDTH - theme::GAP], |[left, right]| {
            scrolled(left, |ui| show(ui, Part::Settings));
            show(right, Part::Picture);
        });
    }
    scrolled(ui, |ui| {
        show(ui, Part::Settings);
        ui.allocate_ui(egui::vec2(ui.available_width(), STACKED_PICTURE_HEIGHT), |ui| show(ui, Part::Picture));
    });
}

/// Keeps the content clear of the scroll bar.
fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - theme::GAP);
        content(ui);
    });
}
