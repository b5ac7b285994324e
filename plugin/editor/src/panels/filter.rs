//! Choosing a set of units from what the corpus holds.

use std::collections::BTreeSet;
use std::sync::Arc;

use bowerbird_engine::analysis::Kind;
use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::select::{DescriptorName, Filter};
use egui::Ui;

use super::form;
use crate::widgets::{self, item, spec};
use crate::words::{file_name, title};

pub fn summary(filter: &Filter) -> String {
    let range = filter.descriptor.iter().map(|name| format!("{} range", title(name.as_str())));
    let kinds: Vec<String> = filter.kind.iter().map(|kind| title(kind.name())).collect();
    let like: Vec<String> = filter.like.iter().map(|name| format!("like {name}")).collect();
    let lists = [&kinds, &like, &filter.tag, &filter.label, &filter.folder, &filter.file];
    let parts: Vec<String> =
        lists.iter().filter(|list| !list.is_empty()).map(|list| list.join(" or ")).chain(range).collect();
    match (parts.is_empty(), filter.invert) {
        (true, false) => "All units".to_owned(),
        (true, true) => "No units".to_owned(),
        (false, false) => parts.join(", "),
        (false, true) => format!("Not {}", parts.join(", ")),
    }
}

/// A named row with the menu, and under it the dials of a range.
pub fn row(ui: &mut Ui, name: &str, filter: &mut Filter, corpus: &Corpus) {
    ui.push_id(name, |ui| {
        form::menu_row(ui, name, &summary(filter), |ui| items(ui, filter, corpus));
        range(ui, filter, corpus);
    });
}

/// The lines of a menu. Each name is switched in or out.
pub fn items(ui: &mut Ui, filter: &mut Filter, corpus: &Corpus) {
    if item(ui, "All units", filter.is_empty()).clicked() {
        *filter = Filter::default();
    }
    let (units, files) = (corpus.units().iter(), corpus.files().iter());
    widgets::submenu(ui, "Kinds", |ui| {
        for &kind in Kind::ALL {
            let place = filter.kind.iter().position(|&own| own == kind);
            if item(ui, &title(kind.name()), place.is_some()).clicked() {
                toggle(&mut filter.kind, place, kind);
            }
        }
    });
    names(ui, "Tags", &mut filter.tag, units.clone().flat_map(|unit| &unit.tags).map(|tag| tag.to_string()));
    names(ui, "Labels", &mut filter.label, units.flat_map(|unit| &unit.label).map(|label| label.to_string()));
    let folders = files.clone().filter_map(|file| file.path.parent()?.file_name());
    names(ui, "Folders", &mut filter.folder, folders.map(|name| name.to_string_lossy().into_owned()));
    names(ui, "Files", &mut filter.file, files.clone().map(|file| file_name(&file.path)));
    names(ui, "Sounds like", &mut filter.like, files.map(|file| file_name(&file.path)));
    widgets::submenu(ui, "A range of", |ui| {
        let current = filter.descriptor.as_ref().map_or("", DescriptorName::as_str);
        if let Some(name) = widgets::descriptor_items(ui, corpus, current) {
            filter.descriptor = (name != current).then(|| DescriptorName::new(&name));
            (filter.min, filter.max) = (None, None);
        }
    });
    filter.invert ^= item(ui, "All but these", filter.invert).clicked();
}

/// `known` is gone through only as the submenu opens.
fn names(ui: &mut Ui, label: &str, chosen: &mut Vec<String>, known: impl Iterator<Item = String>) {
    // A menu that was closed meanwhile may be of another corpus.
    let (id, pass) = (ui.scope_id().with(label), ui.ctx().cumulative_pass_nr());
    let listed = ui.data(|data| data.get_temp::<(u64, Arc<[String]>)>(id)).filter(|(then, _)| then + 1 >= pass);
    widgets::submenu(ui, label, |ui| {
        let list = || known.chain(chosen.iter().cloned()).collect::<BTreeSet<_>>().into_iter().collect();
        let offered: Arc<[String]> = listed.map_or_else(list, |(_, names)| names);
        ui.data_mut(|data| data.insert_temp(id, (pass, offered.clone())));
        if offered.is_empty() {
            widgets::hint(ui, "This corpus has none.");
        }
        widgets::visible_rows(ui, offered.len(), |ui, index| {
            let place = chosen.iter().position(|own| *own == offered[index]);
            if item(ui, &offered[index], place.is_some()).clicked() {
                toggle(chosen, place, offered[index].clone());
            }
        });
    });
}

fn toggle<T>(chosen: &mut Vec<T>, place: Option<usize>, choice: T) {
    match place {
        Some(place) => _ = chosen.remove(place),
        None => chosen.push(choice),
    }
}

/// The dials of the filter's range, if it has one.
pub fn range(ui: &mut Ui, filter: &mut Filter, corpus: &Corpus) {
    let Some(kind) = form::column(corpus, &filter.descriptor).map(form::values_of) else { return };
    let (min, max) = spec("", kind, 0.0, "").range();
    form::dials(ui, |ui| {
        form::open_dial(ui, spec("From", kind, min, "Units below this are left out."), &mut filter.min, min);
        form::open_dial(ui, spec("To", kind, max, "Units above this are left out."), &mut filter.max, max);
    });
}
