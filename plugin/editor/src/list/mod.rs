//! The list of sounds beside the map: search, filters, rows, and what can be done with all that it shows.

mod filters;
mod folders;
mod rows;

use bowerbird_engine::corpus::{Corpus, Mark, Search};
use egui::{Align, Key, Layout, Ui, UiBuilder};

use self::folders::Folders;
use self::rows::Rows;
use crate::actions;
use crate::session::Session;
use crate::theme::{self, ROW};
use crate::widgets::{self, Button, Icon};
use crate::words::count;

#[derive(Default)]
pub struct List {
    rows: Rows,
    folders: Folders,
    /// Whether the mouse is over it, so that the arrow keys step through it.
    pub is_hovered: bool,
}

impl List {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        self.is_hovered = ui.rect_contains_pointer(ui.max_rect());
        ui.painter().rect_filled(ui.max_rect(), theme::CARD_RADIUS, theme::CARD);
        let Some(corpus) = session.corpus() else { return };
        let inside = ui.max_rect().shrink(6.0);
        let (upper, footer) = inside.split_top_bottom_at_y(inside.bottom() - ROW);
        let footer = UiBuilder::new().id_salt("footer").max_rect(footer).layout(Layout::left_to_right(Align::Center));
        let mut footer = ui.new_child(footer);
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(upper.with_max_y(upper.bottom() - 4.0)));
        ui.spacing_mut().item_spacing = egui::vec2(3.0, 4.0);
        filters::show(ui, session, &corpus, &mut self.folders);
        session.finder.refresh(&corpus);
        let is_pressed = |key| self.is_hovered && ui.input(|input| input.key_pressed(key));
        let step = i8::from(is_pressed(Key::ArrowDown)) - i8::from(is_pressed(Key::ArrowUp));
        let step = step + Self::footer(&mut footer, session, &corpus);
        self.rows.step(session, step.into());
        self.rows.show(ui, session, &corpus);
    }

    /// Gives the rows to step by.
    fn footer(ui: &mut Ui, session: &mut Session, corpus: &Corpus) -> i8 {
        ui.spacing_mut().item_spacing.x = 2.0;
        let shown = session.finder.rows.len();
        let [up, down] = [(Icon::Up, "Previous sound"), (Icon::Down, "Next sound")]
            .map(|(icon, name)| i8::from(ui.add_enabled(shown > 0, Button::of_icon(icon, name)).clicked()));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add_enabled(shown > 0, Button::of_icon(Icon::Save, "Export these as WAV files")).clicked() {
                actions::export_units(session, session.finder.rows.clone());
            }
            let is_set = !session.finder.is_picked() && session.finder.search == session.patch.corpus.only;
            let help = "Only the sounds in the list will play. Pinned keys keep theirs.";
            if (1..corpus.units().len()).contains(&shown) && widgets::toggle(ui, "Play only these", help, is_set) {
                play_only(session, corpus, !is_set);
            }
            let words = count(shown, "sound");
            widgets::fitted(ui, ui.available_rect_before_wrap(), Align::Min, &words, theme::small(), theme::DIM);
        });
        down - up
    }
}

/// A search is kept as it is, so files that come later and match it play too. Anything else is soloed.
fn play_only(session: &mut Session, corpus: &Corpus, on: bool) {
    let finder = &session.finder;
    let soloed = if on && finder.is_picked() { finder.rows.clone() } else { Vec::new() };
    let only = if on && !finder.is_picked() { finder.search.clone() } else { Search::default() };
    session.edit("Play only these", |patch| {
        patch.corpus.clear_mark(Mark::Solo);
        patch.corpus.mark(corpus, soloed, Mark::Solo, true);
        patch.corpus.only = only;
    });
}
