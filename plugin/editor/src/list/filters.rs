//! The search field and the filters above the list.

use bowerbird_engine::analysis::Kind;
use bowerbird_engine::corpus::{Corpus, Search};
use egui::Ui;

use super::folders::Folders;
use crate::actions::FAVOURITE;
use crate::session::Session;
use crate::theme::ROW;
use crate::widgets::{self, Button, Icon, filter_menu, item};
use crate::words::{note_name, title};

/// In seconds.
const LENGTHS: [(&str, [f32; 2]); 6] = [
    ("Under 0.1 s", [0.0, 0.1]),
    ("Under 0.3 s", [0.0, 0.3]),
    ("Under 1 s", [0.0, 1.0]),
    ("0.3 to 1 s", [0.3, 1.0]),
    ("Over 1 s", [1.0, 1e6]),
    ("Over 4 s", [4.0, 1e6]),
];
const ANY_PITCH: [f32; 2] = [0.0, 127.0];

pub fn show(ui: &mut Ui, session: &mut Session, corpus: &Corpus, folders: &mut Folders) {
    ui.horizontal(|ui| first_line(ui, session));
    ui.horizontal(|ui| {
        let width = ((ui.available_width() - 3.0 * ui.spacing().item_spacing.x) / 4.0).floor();
        let search = &mut session.finder.search;
        kinds(ui, search, width);
        lengths(ui, search, width);
        pitches(ui, search, width);
        folders.menu(ui, session, corpus, width);
    });
    let finder = &mut session.finder;
    let waiting = finder.is_listening().then(|| "Hum or tap into the sidechain…".to_owned());
    if let Some(words) = finder.like().map(|like| format!("Most like {}", like.name)).or(waiting)
        && widgets::row(ui, &words, |ui| widgets::icon_button(ui, Icon::Close, "Show all again")).clicked()
    {
        finder.end_like();
    }
}

fn first_line(ui: &mut Ui, session: &mut Session) {
    let finder = &mut session.finder;
    let width = ui.available_width() - 3.0 * (ROW + 2.0 + ui.spacing().item_spacing.x);
    widgets::text_field(ui, "Search", &mut finder.search.words, width)
        .on_hover_text("Words from a sound's name, folder or tags. Put a minus before a word to leave it out.");
    let is_starred = finder.search.tag.is_some();
    if ui.add(Button::of_icon(Icon::Star, "Only favourites").selected(is_starred)).clicked() {
        finder.search.tag = (!is_starred).then(|| FAVOURITE.to_owned());
    }
    let listen = Button::of_icon(Icon::Microphone, "Find sounds like the sidechain").selected(finder.is_listening());
    match (ui.add(listen).clicked(), finder.is_listening()) {
        (true, true) => finder.end_like(),
        (true, false) => finder.begin_listening(&session.handle),
        _ => {}
    }
    let is_narrowed = !finder.search.is_empty() || finder.like().is_some();
    if ui.add_enabled(is_narrowed, Button::of_icon(Icon::Close, "Clear the search")).clicked() {
        finder.search = Search::default();
        finder.end_like();
    }
}

fn kinds(ui: &mut Ui, search: &mut Search, width: f32) {
    let names: Vec<_> = search.kinds.iter().map(|kind| title(kind.name())).collect();
    filter_menu(ui, "Kind", (!names.is_empty()).then(|| names.join(", ")), width, |ui| {
        if item(ui, "Any kind", search.kinds.is_empty()).clicked() {
            search.kinds.clear();
        }
        for &kind in Kind::ALL {
            let is_on = search.kinds.contains(&kind);
            if item(ui, &title(kind.name()), is_on).clicked() {
                search.kinds.retain(|&own| own != kind);
                search.kinds.extend((!is_on).then_some(kind));
            }
        }
    });
}

fn lengths(ui: &mut Ui, search: &mut Search, width: f32) {
    let name = |seconds: Option<[f32; 2]>| match LENGTHS.iter().find(|(_, own)| Some(*own) == seconds) {
        Some((name, _)) => (*name).to_owned(),
        None => seconds.map_or("Any length".into(), |[min, max]| format!("{min} to {max} s")),
    };
    filter_menu(ui, "Length", search.seconds.map(|seconds| name(Some(seconds))), width, |ui| {
        let all = [None].into_iter().chain(LENGTHS.map(|(_, seconds)| Some(seconds)));
        search.seconds = widgets::items(ui, all, Some(search.seconds), name).unwrap_or(search.seconds);
    });
}

fn pitches(ui: &mut Ui, search: &mut Search, width: f32) {
    let name = |choice: (bool, Option<[f32; 2]>)| match choice {
        (true, _) => "No pitch".to_owned(),
        (_, None) => "Pitch or none".to_owned(),
        (_, Some(ANY_PITCH)) => "With a pitch".to_owned(),
        (_, Some([low, high])) => format!("{} to {}", note_name(low as i32), note_name(high as i32)),
    };
    let current = (search.unpitched, search.pitch);
    filter_menu(ui, "Pitch", (current != (false, None)).then(|| name(current)), width, |ui| {
        let octaves = (1..=8u8).map(|octave| (false, Some([0, 11].map(|step| f32::from(12 * octave + step)))));
        let all = [(false, None), (true, None), (false, Some(ANY_PITCH))].into_iter().chain(octaves);
        (search.unpitched, search.pitch) = widgets::items(ui, all, Some(current), name).unwrap_or(current);
    });
}
