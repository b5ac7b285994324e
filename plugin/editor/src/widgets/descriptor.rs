//! The menu of a corpus's descriptors.

use bowerbird_engine::analysis::{Characteristic, Descriptor};
use bowerbird_engine::corpus::Corpus;
use egui::{ScrollArea, Ui};

use super::item;
use crate::words::title;

/// What most musicians want, in the order in which they look for it.
const FAVOURITES: [&str; 9] =
    ["centroid", "loudness", "pitch", "duration", "attack_time", "flatness", "periodicity", "intensity", "position"];

/// The lines of a [`super::dropdown`]: the usual descriptors and the musician's own, then all the rest a level down.
/// Gives the name that was clicked.
pub fn descriptor_items(ui: &mut Ui, corpus: &Corpus, current: &str) -> Option<String> {
    let name_of = |descriptor: Descriptor| corpus.column(descriptor).name.as_str();
    let mut clicked = None;
    let mut offer = |ui: &mut Ui, name: &str| {
        if item(ui, &title(name), name == current).clicked() {
            clicked = Some(name.to_owned());
        }
    };
    let own = corpus.descriptors().map(name_of).filter(|name| name.starts_with("user."));
    FAVOURITES.into_iter().chain(own).for_each(|name| offer(ui, name));
    ui.separator();
    let is_mean = |descriptor: &Descriptor| *descriptor == descriptor.with(Characteristic::Mean);
    submenu(ui, "All descriptors", |ui| {
        for mean in Descriptor::built_in().filter(is_mean) {
            let family: Vec<_> = Descriptor::built_in().filter(|d| d.with(Characteristic::Mean) == mean).collect();
            if family.len() == 1 {
                offer(ui, name_of(mean));
            } else {
                submenu(ui, &title(name_of(mean)), |ui| family.iter().for_each(|&one| offer(ui, name_of(one))));
            }
        }
    });
    clicked
}

/// A line of a menu that opens another.
pub fn submenu(ui: &mut Ui, label: &str, content: impl FnOnce(&mut Ui)) {
    ui.spacing_mut().button_padding.x = 8.0;
    ui.menu_button(label, |ui| {
        ui.set_width(180.0);
        ui.spacing_mut().item_spacing.y = 1.0;
        ScrollArea::vertical().max_height(400.0).show(ui, content);
    });
}
