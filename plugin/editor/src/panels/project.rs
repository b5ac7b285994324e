//! The Project drawer: Collect, and this computer's library folders and limits.

use std::sync::{Arc, Mutex, PoisonError};

use bowerbird_engine::corpus::{Progress, Settings};
use bowerbird_engine::decode::Error;
use egui::{ScrollArea, Ui};

use super::Panel;
use crate::browser::Request;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon};
use crate::words::file_name;

const COLLECTING: &str = "Collecting";
/// The sizes on offer for memory and the cache, in gigabytes.
const SIZES: [u64; 7] = [1, 2, 4, 8, 16, 32, 64];

#[derive(Default)]
pub struct Project {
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
            widgets::card(left, "", |ui| collect(ui, session));
            if let Some(settings) = &settings {
                widgets::tall_card(left, "", |ui| self.limits(ui, session, settings));
                widgets::tall_card(right, "", |ui| self.folders(ui, session, settings));
            }
        });
    }
}

impl Project {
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

fn collect(ui: &mut Ui, session: &mut Session) {
    if let Some(job) = session.job(COLLECTING) {
        ui.horizontal(|ui| {
            if widgets::button(ui, "Stop").clicked() {
                job.cancel();
            }
            widgets::progress(ui, "Copying", job.progress());
        });
        return ui.ctx().request_repaint_after_secs(0.1);
    }
    if widgets::row(ui, "Patch and sounds in one folder", |ui| widgets::button(ui, "Collect")).clicked() {
        session.browse(Request::folder("Collect into a new folder inside…"), |session, parent| {
            let patch = session.snapshot();
            let work = move |progress: &Progress| patch.collect(&patch.new_folder_in(&parent), progress);
            session.in_background(COLLECTING, work, |session, outcome| match outcome {
                Ok(preset) => session.tell(format!("Collected as {}.", preset.display())),
                Err(error) => session.complain(format!("Nothing was collected. {error}")),
            });
        });
    }
}

/// A change may bring back files that were missing or did not fit, so the sources are loaded again.
fn change(
    session: &mut Session,
    shown: Arc<Mutex<Option<Settings>>>,
    how: impl FnOnce(&mut Settings) + Send + 'static,
) {
    let work = move |_: &Progress| -> Result<bool, Error> {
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
