//! The drawers' tabs. Those that a newcomer can do without are in a menu until they are open.

use egui::Ui;

use crate::panels::Entry;
use crate::session::Session;
use crate::widgets::{self, Button, Icon};

pub fn tabs(ui: &mut Ui, session: &mut Session, panels: &[Entry], mode: &str) {
    let drawers = || panels.iter().filter(|entry| entry.is_in(mode)).filter_map(|entry| Some((entry.title?, entry)));
    let open = session.look.drawer.clone();
    let mut clicked = None;
    for (title, entry) in drawers().filter(|(title, entry)| !entry.is_advanced || open.as_deref() == Some(title)) {
        let tab = ui.add(Button::new(title).selected(open.as_deref() == Some(title))).on_hover_text(entry.help);
        clicked = clicked.or(tab.clicked().then_some(title));
    }
    widgets::menu(&ui.add(Button::new("More").icon(Icon::Up).quiet()), |ui| {
        for (title, entry) in drawers().filter(|(_, entry)| entry.is_advanced) {
            let line = widgets::item(ui, title, open.as_deref() == Some(title)).on_hover_text(entry.help);
            clicked = clicked.or(line.clicked().then_some(title));
        }
    });
    if let Some(title) = clicked {
        session.look.drawer = (open.as_deref() != Some(title)).then(|| title.to_owned());
        ui.ctx().request_repaint();
    }
}
