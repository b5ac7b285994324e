//! The Project drawer: Collect, and this computer's library folders and limits. Also the search for missing files.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use bowerbird_engine::corpus::{Corpus, Progress, Settings};
use bowerbird_engine::decode::Error;
use egui::{ScrollArea, Ui};

use super::Panel;
use crate::browser::Request;
use crate::measure::{count, file_name};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon};

const COLLECTING: &str = "Collecting";
const SEARCHING: &str = "Searching";
/// The sizes on offer for memory and the cache, in gigabytes.
const SIZES: [u64; 7] = [1, 2, 4, 8, 16, 32, 64];

/// Long work on files. It stops when the window closes, since nobody would be there for its outcome.
#[derive(Default)]
pub struct Errand(Arc<Progress>);

impl Errand {
    fn begin(&mut self) -> Arc<Progress> {
        *self = Self::default();
        self.0.clone()
    }

    fn stop_button(&self, ui: &mut Ui) {
        if widgets::button(ui, "Stop").clicked() {
            self.0.cancelled.store(true, Relaxed);
        }
    }
}

impl Drop for Errand {
    fn drop(&mut self) {
        self.0.cancelled.store(true, Relaxed);
    }
}

fn is_doing(session: &Session, doing: &str) -> bool {
    session.jobs.iter().any(|job| job.0 == doing)
}

/// The buttons beside a list that has missing files in it.
pub fn missing_actions(ui: &mut Ui, session: &mut Session, corpus: &Corpus, search: &mut Errand) {
    if is_doing(session, SEARCHING) {
        return search.stop_button(ui);
    }
    if widgets::button(ui, "Forget").on_hover_text("Take the missing files out of the project.").clicked() {
        session.edit("Forget missing files", |patch| patch.corpus.forget_missing(corpus));
    }
    if ui
        .add(Button::new("Locate").primary())
        .on_hover_text("Choose their new folder, or any folder above it.")
        .clicked()
    {
        let progress = search.begin();
        session.browse(Request::folder("Where are the missing files?"), move |session, folder| {
            locate(session, folder, progress)
        });
    }
}

fn locate(session: &mut Session, folder: PathBuf, progress: Arc<Progress>) {
    let (before, mut library) = (session.patch.corpus.sources.clone(), session.handle.snapshot().corpus);
    let search = move || (library.relink(&folder, &Settings::load().unwrap_or_default(), &progress.cancelled), library);
    session.in_background(SEARCHING, search, move |session, (relinked, library)| {
        if session.patch.corpus.sources != before {
            return session.complain("The sources changed during the search. Locate the files again.");
        }
        if relinked.found.is_empty() {
            return session.complain("None of the missing files were found there.");
        }
        session.edit("Locate missing files", |patch| patch.corpus.sources = library.sources);
        session.tell(format!(
            "Found {}; {} still missing.",
            count(relinked.found.len(), "item"),
            relinked.missing.len()
        ));
    });
}

#[derive(Default)]
pub struct Project {
    collecting: Errand,
    /// None until they have been read.
    settings: Arc<Mutex<Option<Settings>>>,
    has_asked: bool,
}

impl Panel for Project {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if !std::mem::replace(&mut self.has_asked, true) {
            self.change(session, |_| {});
        }
        let settings = self.settings.lock().unwrap_or_else(PoisonError::into_inner).clone();
        widgets::panes(ui, [1.0, 1.0], |[left, right]| {
            widgets::card(left, "", |ui| self.collect(ui, session));
            if let Some(settings) = &settings {
                widgets::tall_card(left, "", |ui| self.limits(ui, session, settings));
                widgets::tall_card(right, "", |ui| self.folders(ui, session, settings));
            }
        });
    }
}

impl Project {
    fn collect(&mut self, ui: &mut Ui, session: &mut Session) {
        if is_doing(session, COLLECTING) {
            let [done, total] = [&self.collecting.0.done, &self.collecting.0.total].map(|files| files.load(Relaxed));
            ui.horizontal(|ui| {
                self.collecting.stop_button(ui);
                widgets::bar(
                    ui,
                    "Copying",
                    &format!("{done} of {total}"),
                    done as f32 / total.max(1) as f32,
                    theme::ACCENT,
                );
            });
            return ui.ctx().request_repaint_after_secs(0.1);
        }
        if widgets::row(ui, "Patch and sounds in one folder", |ui| widgets::button(ui, "Collect")).clicked() {
            let progress = self.collecting.begin();
            session.browse(Request::folder("Collect into a new folder inside…"), move |session, parent| {
                let mut patch = session.handle.snapshot();
                patch.params = session.values;
                let work = move || patch.collect(&patch.new_folder_in(&parent), &progress);
                session.in_background(COLLECTING, work, |session, outcome| match outcome {
                    Ok(preset) => session.tell(format!("Collected as {}.", preset.display())),
                    Err(error) => session.complain(format!("Nothing was collected. {error}")),
                });
            });
        }
    }

    fn limits(&self, ui: &mut Ui, session: &mut Session, settings: &Settings) {
        if let Some(chosen) = size_row(ui, "Memory for sounds", "Half of all", settings.memory_mb) {
            self.change(session, move |settings| settings.memory_mb = chosen);
        }
        if let Some(chosen) = size_row(ui, "Cache on disk", "None", Some(settings.cache_mb).filter(|&size| size > 0)) {
            self.change(session, move |settings| settings.cache_mb = chosen.unwrap_or(0));
        }
    }

    fn folders(&self, ui: &mut Ui, session: &mut Session, settings: &Settings) {
        if widgets::row(ui, "Library folders", |ui| ui.add(Button::new("Add folder").icon(Icon::Plus))).clicked() {
            let shown = self.settings.clone();
            session.browse(Request::folder("Add a library folder"), move |session, folder| {
                change(session, shown, move |settings| {
                    settings.library_folders.retain(|known| *known != folder);
                    settings.library_folders.push(folder);
                });
            });
        }
        if settings.library_folders.is_empty() {
            widgets::hint(ui, "When a project's sounds have moved, they are looked for in these folders.");
        }
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(theme::ROW).show(ui, |ui| {
            for folder in &settings.library_folders {
                let name = file_name(folder);
                let remove = widgets::row(ui, &name, |ui| {
                    widgets::icon_button(ui, Icon::Close, &format!("Remove {}", folder.display()))
                });
                if remove.clicked() {
                    let folder = folder.clone();
                    self.change(session, move |settings| settings.library_folders.retain(|known| *known != folder));
                }
            }
        });
    }

    fn change(&self, session: &mut Session, how: impl FnOnce(&mut Settings) + Send + 'static) {
        change(session, self.settings.clone(), how);
    }
}

/// A change may bring back files that were missing or did not fit, so the sources are loaded again.
fn change(
    session: &mut Session,
    shown: Arc<Mutex<Option<Settings>>>,
    how: impl FnOnce(&mut Settings) + Send + 'static,
) {
    let work = move || -> Result<bool, Error> {
        let [before, after] = Settings::update(how)?;
        let has_changed = after != before;
        *shown.lock().unwrap_or_else(PoisonError::into_inner) = Some(after);
        Ok(has_changed)
    };
    session.in_background("Reading the settings", work, |session, outcome| match outcome {
        Ok(true) => session.handle.rescan(),
        Ok(false) => {}
        Err(error) => session.complain(error),
    });
}

/// Gives the megabytes that were chosen, which are none for the option called `otherwise`.
fn size_row(ui: &mut Ui, name: &str, otherwise: &str, current: Option<u64>) -> Option<Option<u64>> {
    let text = |size: Option<u64>| match size {
        None => otherwise.to_owned(),
        Some(megabytes) if megabytes % 1024 == 0 => format!("{} GB", megabytes / 1024),
        Some(megabytes) => format!("{megabytes} MB"),
    };
    let mut sizes: Vec<Option<u64>> =
        SIZES.map(|gigabytes| Some(gigabytes * 1024)).into_iter().chain([None, current]).collect();
    sizes.sort_unstable();
    sizes.dedup();
    let mut place = sizes.partition_point(|&size| size < current);
    let options: Vec<String> = sizes.iter().map(|&size| text(size)).collect();
    widgets::row(ui, name, |ui| widgets::choice(ui, name, &options, &mut place, 110.0)).then(|| sizes[place])
}
