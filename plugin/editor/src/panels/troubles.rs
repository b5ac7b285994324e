//! The files that gave trouble, in the Corpus drawer, and the search for those that are missing.

use std::path::PathBuf;

use bowerbird_engine::corpus::{Corpus, Progress, Settings, Skipped};
use egui::{Align, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::browser::Request;
use crate::session::Session;
use crate::theme::{self, GAP, ROW};
use crate::widgets::{self, Button, Icon, fitted};
use crate::words::{count, file_name};

const SEARCHING: &str = "Searching";

pub fn show(ui: &mut Ui, session: &mut Session) {
    const HEIGHT: f32 = 32.0;
    let Some(corpus) = session.corpus() else { return };
    let (skipped, warnings) = (corpus.skipped(), corpus.warnings());
    widgets::tall_card(ui, "", |ui| {
        if skipped.is_empty() && warnings.is_empty() {
            widgets::hint(ui, "No file was skipped.");
            return;
        }
        let heading = format!("{}, {}", crate::words::skipped(&corpus), count(warnings.len(), "warning"));
        if skipped.iter().any(Skipped::is_missing) {
            widgets::row(ui, &crate::words::skipped(&corpus), |ui| missing_actions(ui, session, &corpus));
        } else {
            widgets::row(ui, &heading, |_| {});
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW);
        list.show_rows(ui, HEIGHT, skipped.len() + warnings.len(), |ui, range| {
            for index in range {
                let (trouble, tint) = skipped
                    .get(index)
                    .map_or_else(|| (&warnings[index - skipped.len()], theme::AMBER), |s| (s, theme::RED));
                let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
                let whole = format!("{}: {}", trouble.path.display(), trouble.reason);
                response.widget_info(|| WidgetInfo::labeled(Role::ListItem, true, &whole));
                response.on_hover_text(whole);
                Icon::Warning.paint(ui.painter(), pos2(rect.left() + GAP, rect.center().y), tint);
                let (upper, lower) =
                    rect.with_min_x(rect.left() + ROW).shrink2(vec2(0.0, 2.0)).split_top_bottom_at_fraction(0.5);
                fitted(ui, upper, Align::Min, &file_name(&trouble.path), theme::small(), theme::TEXT);
                fitted(ui, lower, Align::Min, &trouble.reason, theme::small(), theme::DIM);
            }
        });
    });
}

fn missing_actions(ui: &mut Ui, session: &mut Session, corpus: &Corpus) {
    if let Some(search) = session.job(SEARCHING) {
        if widgets::button(ui, "Stop").clicked() {
            search.cancel();
        }
        return;
    }
    if widgets::button(ui, "Forget").on_hover_text("Take the missing files out of the project.").clicked() {
        session.edit("Forget missing files", |patch| patch.corpus.forget_missing(corpus));
    }
    let button = ui.add(Button::new("Locate").primary());
    if button.on_hover_text("Choose their new folder, or any folder above it.").clicked() {
        session.browse(Request::folder("Where are the missing files?"), locate);
    }
}

fn locate(session: &mut Session, folder: PathBuf) {
    let (before, mut found) = (session.patch.clone(), session.handle.snapshot());
    let search = move |progress: &Progress| {
        (found.relink(&folder, &Settings::load().unwrap_or_default(), &progress.cancelled), found)
    };
    session.in_background(SEARCHING, search, move |session, (relinked, found)| {
        if session.patch.corpus.sources != before.corpus.sources
            || session.patch.modes.score.audio != before.modes.score.audio
        {
            return session.complain("The sources changed during the search. Locate the files again.");
        }
        if relinked.found.is_empty() {
            return session.complain("None of the missing files were found there.");
        }
        session.edit("Locate missing files", |patch| {
            patch.corpus.sources = found.corpus.sources;
            patch.modes.score.audio = found.modes.score.audio;
        });
        session.tell(format!(
            "Found {}; {} still missing.",
            count(relinked.found.len(), "item"),
            relinked.missing.len()
        ));
    });
}
