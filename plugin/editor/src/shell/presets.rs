//! The preset browser: previous, next, the whole list, open and save.

use std::path::PathBuf;

use bowerbird_engine::control::params::MODE;
use bowerbird_engine::instrument::Patch;
use egui::{Frame, Margin, Ui, vec2};

use super::preset_name::PresetName;
use crate::browser::Request;
use crate::look::Keep;
use crate::session::{Session, Task};
use crate::theme::{self, ROW};
use crate::widgets::{self, Icon, fitted, icon_button, item};
use crate::words::title;

const ENDING: &str = "toml";
const WIDEST: f32 = 260.0;

/// The factory's presets, then the musician's own.
#[derive(Clone)]
enum Preset {
    Factory(&'static Patch),
    Own(PathBuf),
}

impl Preset {
    fn name(&self) -> String {
        match self {
            Self::Factory(patch) => patch.name.clone(),
            Self::Own(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    fn heading(&self) -> String {
        match self {
            Self::Factory(patch) => title(&MODE.spec().text(patch.params.get(MODE))),
            Self::Own(_) => "Your presets".into(),
        }
    }

    fn load(self, session: &mut Session) {
        match self {
            Self::Factory(patch) => adopt(session, patch.clone()),
            Self::Own(path) => session.in_background(
                "Reading the preset",
                move |_| Patch::read(&path),
                |session, read| match read {
                    Ok(patch) => adopt(session, patch),
                    Err(error) => session.complain(error),
                },
            ),
        }
    }
}

pub struct Presets {
    /// Where the musician's own are.
    pub folder: Option<PathBuf>,
    own: Vec<PathBuf>,
    listing: Option<Task<Vec<PathBuf>>>,
    /// The patch's name when the folder was last listed. A save changes it, or else the list.
    listed_for: Option<String>,
    /// The place in the list of the last one chosen, and the patch's name then. It lets the arrows step past a preset
    /// that fails to load or shares its name.
    place: Option<(usize, String)>,
    name: PresetName,
}

impl Default for Presets {
    fn default() -> Self {
        let (own, listing, listed_for, place, name) = Default::default();
        Self { folder: Patch::user_folder(), own, listing, listed_for, place, name }
    }
}

impl Presets {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        self.list(session);
        let all: Vec<_> =
            Patch::factory().iter().map(Preset::Factory).chain(self.own.iter().cloned().map(Preset::Own)).collect();
        let (name, current) = (session.patch.name.clone(), self.current(&all, &session.patch.name));
        let buttons = 3.0 * (ROW + 4.0);
        let width = (ui.available_width() - buttons).min(WIDEST);
        ui.add_space(0.5 * (ui.available_width() - buttons - width));
        let mut wanted = None;
        if icon_button(ui, Icon::Left, "Previous preset").clicked() {
            wanted = current.and_then(|index| index.checked_sub(1)).or(all.len().checked_sub(1));
        }
        let own = self.own.iter().find(|path| path.file_stem().is_some_and(|stem| *stem == *name));
        let shown =
            if name.is_empty() { "Choose a preset".into() } else { self.name.shown(session, own.map(|own| &**own)) };
        wanted = widgets::dropdown(ui, "Preset", &shown, width, |ui| self.menu(ui, session, &all, current))
            .flatten()
            .or(wanted);
        if icon_button(ui, Icon::Right, "Next preset").clicked() {
            wanted = current.map_or(0, |index| index + 1).checked_rem(all.len());
        }
        if icon_button(ui, Icon::Save, "Save preset").clicked() {
            let name = if name.is_empty() { "My preset" } else { &name };
            session.browse(Request::save("Save the preset", name, ENDING).starting_in(self.folder.clone()), save);
        }
        if let Some(index) = wanted {
            self.place = Some((index, name));
            all[index].clone().load(session);
        }
    }

    fn current(&self, all: &[Preset], name: &str) -> Option<usize> {
        let is_still =
            |(index, then): &&(usize, String)| all.get(*index).is_some_and(|p| then == name || p.name() == name);
        self.place.as_ref().filter(is_still).map(|place| place.0).or_else(|| all.iter().rposition(|p| p.name() == name))
    }

    fn list(&mut self, session: &Session) {
        if let Some(found) = self.listing.as_ref().and_then(Task::poll) {
            (self.own, self.listing) = (found.unwrap_or_default(), None);
        }
        if !session.jobs.is_empty() {
            self.listed_for = None;
        } else if self.listed_for.as_ref() != Some(&session.patch.name) {
            self.listed_for = Some(session.patch.name.clone());
            self.listing = self.folder.clone().map(|folder| {
                session.crew.spawn(move || {
                    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
                    let mut presets: Vec<_> = paths.filter(|path| path.extension() == Some(ENDING.as_ref())).collect();
                    presets.sort_by_key(|path| path.to_string_lossy().to_lowercase());
                    presets
                })
            });
        }
    }

    /// Gives the preset that was clicked.
    fn menu(&self, ui: &mut Ui, session: &mut Session, all: &[Preset], current: Option<usize>) -> Option<usize> {
        ui.set_min_width(WIDEST);
        Frame::new().inner_margin(Margin::symmetric(8, 4)).show(ui, |ui| keep_row(ui, &mut session.look.keep_corpus));
        if item(ui, "Start afresh", false).clicked() {
            session.replace("Fresh start", Patch::default());
        }
        if item(ui, "Open a file…", false).clicked() {
            let request = Request::open("Open a preset", &[ENDING]).starting_in(self.folder.clone());
            session.browse(request, |session, path| Preset::Own(path).load(session));
        }
        let mut clicked = None;
        for (index, preset) in all.iter().enumerate() {
            if index == 0 || all[index - 1].heading() != preset.heading() {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW + 4.0));
                let words = rect.with_min_x(rect.left() + 8.0).with_min_y(rect.top() + 8.0);
                fitted(ui, words, egui::Align::Min, &preset.heading(), theme::strong(11.0), theme::FAINT);
            }
            let mut response = item(ui, &preset.name(), current == Some(index));
            if let Preset::Factory(patch) = preset {
                response = response.on_hover_text(&patch.about);
            }
            clicked = clicked.or(response.clicked().then_some(index));
        }
        clicked
    }
}

fn keep_row(ui: &mut Ui, keep: &mut Keep) {
    let mut index = *keep as usize;
    widgets::row(ui, "Keep my corpus", |ui| {
        widgets::choice(ui, "Keep my corpus", &["No", "Auto", "Yes"], &mut index, WIDEST)
    });
    *keep = [Keep::No, Keep::Auto, Keep::Yes][index];
    widgets::hint(
        ui,
        [
            "Each preset brings its own sounds.",
            "Unless a preset names its own recordings.",
            "Presets change only how it plays.",
        ][index],
    );
}

/// Pins go with the corpus. The factory sounds are nobody's corpus, so they are never kept.
fn adopt(session: &mut Session, mut preset: Patch) {
    let has_own = |patch: &Patch| patch.corpus.sources.iter().any(|source| !source.is_factory());
    let keep = session.look.keep_corpus;
    session.preset = Some(preset.clone());
    if has_own(&session.patch) && (keep == Keep::Yes || keep == Keep::Auto && !has_own(&preset)) {
        preset.corpus = session.patch.corpus.clone();
        preset.modes.keys.pins.clone_from(&session.patch.modes.keys.pins);
    }
    session.replace("Change of preset", preset);
}

fn save(session: &mut Session, path: PathBuf) {
    let mut patch = session.snapshot();
    patch.name = Preset::Own(path.clone()).name();
    session.in_background(
        "Saving the preset",
        move |_| patch.write(&path).map(|()| (patch, path)),
        |session, saved| match saved {
            Ok((saved, path)) => {
                session.edit("Preset's name", |patch| patch.name.clone_from(&saved.name));
                let mut preset = Patch::clone(&session.patch);
                preset.params = saved.params;
                session.preset = Some(preset);
                session.tell(format!("Saved {}.", path.display()));
            }
            Err(error) => session.complain(error),
        },
    );
}
