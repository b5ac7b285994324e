//! The menu of folders: show, mute or solo one with all that is inside it.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use bowerbird_engine::corpus::{Corpus, Mark, SearchIndex, Source, is_within};
use bowerbird_engine::instrument::Patch;
use egui::{Align, Layout, Ui};

use crate::session::Session;
use crate::widgets::{self, Button, filter_menu, item};

const MARKS: [(&str, &str, Mark<'static>); 2] = [("M", "Mute", Mark::Mute), ("S", "Solo", Mark::Solo)];

/// A folder's path, and whether all its files are muted and whether they are soloed.
type Folder = (String, [bool; 2]);

#[derive(Default)]
pub struct Folders {
    /// Each comes before those inside it.
    all: Vec<Folder>,
    /// The patch and the finder's generation.
    listed_for: (Weak<Patch>, u64),
}

pub fn last_part(folder: &str) -> &str {
    if folder == Source::FACTORY { "Factory sounds" } else { folder.rsplit('/').next().unwrap_or(folder) }
}

impl Folders {
    pub fn menu(&mut self, ui: &mut Ui, session: &mut Session, corpus: &Corpus, width: f32) {
        let shown = session.finder.search.folder.as_deref().map(|folder| last_part(folder).to_owned());
        filter_menu(ui, "Folder", shown, width, |ui| {
            ui.set_width(280.0);
            if item(ui, "All folders", session.finder.search.folder.is_none()).clicked() {
                session.finder.search.folder = None;
            }
            let Some(index) = session.finder.index() else { return };
            let now = (Arc::downgrade(&session.patch), session.finder.generation);
            if !self.listed_for.0.ptr_eq(&now.0) || self.listed_for.1 != now.1 {
                (self.all, self.listed_for) = (listed(index, &session.patch.corpus.marked_files(corpus)), now);
            }
            widgets::visible_rows(ui, self.all.len(), |ui, place| line(ui, session, corpus, &self.all[place]));
        });
    }
}

fn listed(index: &SearchIndex, marked_files: &[[bool; 2]]) -> Vec<Folder> {
    let both = |a: [bool; 2], b: [bool; 2]| [a[0] && b[0], a[1] && b[1]];
    let mut own = vec![[true; 2]; index.folders().len()];
    for (folder, &marks) in (0..).map(|file| index.folder_of(file)).take(marked_files.len()).zip(marked_files) {
        own[folder] = both(own[folder], marks);
    }
    let mut tree = BTreeMap::<Vec<&str>, [bool; 2]>::new();
    for (folder, marks) in index.folders().iter().zip(own) {
        let parts: Vec<&str> = folder.split('/').collect();
        for depth in 1..=parts.len() {
            tree.entry(parts[..depth].to_vec()).and_modify(|all| *all = both(*all, marks)).or_insert(marks);
        }
    }
    tree.into_iter().map(|(parts, marks)| (parts.join("/"), marks)).collect()
}

fn line(ui: &mut Ui, session: &mut Session, corpus: &Corpus, (folder, marks): &Folder) {
    let name = last_part(folder);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.add_space(6.0);
        for ((letter, verb, mark), &is_on) in MARKS.into_iter().zip(marks).rev() {
            let label = format!("{verb} {name}");
            let button = ui.add(Button::new(letter).quiet().selected(is_on)).accessible_name(&label);
            if let Some(index) = session.finder.index().filter(|_| button.on_hover_text(&label).clicked()) {
                let is_inside = |&file: &usize| is_within(&index.folders()[index.folder_of(file)], folder);
                let files: Vec<usize> = (0..corpus.files().len()).filter(is_inside).collect();
                session.edit(verb, |patch| patch.corpus.mark_files(corpus, files, mark, !is_on));
            }
        }
        let indented = format!("{}{name}", "    ".repeat(folder.matches('/').count()));
        let is_shown = session.finder.search.folder.as_ref() == Some(folder);
        if item(ui, &indented, is_shown).accessible_name(name).clicked() {
            session.finder.search.folder = (!is_shown).then(|| folder.clone());
        }
    });
}
