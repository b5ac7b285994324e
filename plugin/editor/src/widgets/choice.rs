//! Ways to choose among a few things: segments, menus and switches.

use egui::{
    Align, Popup, PopupCloseBehavior, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, lerp, pos2, vec2,
};

use super::{Icon, fitted, text_width};
use crate::theme::{self, ROW};

const SEGMENT_PADDING: f32 = 18.0;
const MENU_WIDTH: f32 = 170.0;
const MENU_HEIGHT: f32 = 440.0;

fn segment_widths(ui: &Ui, options: &[impl AsRef<str>]) -> Vec<f32> {
    options.iter().map(|option| text_width(ui, option.as_ref(), &theme::body()) + SEGMENT_PADDING).collect()
}

/// All the options side by side. Gives the one that was clicked.
pub fn segmented(ui: &mut Ui, options: &[impl AsRef<str>], selected: Option<usize>) -> Option<usize> {
    let widths = segment_widths(ui, options);
    let (id, whole) = ui.allocate_space(vec2(widths.iter().sum(), ROW));
    ui.painter().rect_filled(whole, theme::RADIUS + 1.0, theme::WELL);
    let (mut left, mut clicked) = (whole.left(), None);
    for (index, (option, width)) in options.iter().zip(widths).enumerate() {
        let rect = Rect::from_x_y_ranges(left..=left + width, whole.y_range());
        let (response, is_selected) = (ui.interact(rect, id.with(index), Sense::click()), selected == Some(index));
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, ui.is_enabled(), is_selected, option.as_ref()));
        if is_selected {
            ui.painter().rect_filled(rect.shrink(2.0), theme::RADIUS - 1.0, theme::HOVERED);
        }
        let ink = if is_selected || response.hovered() { theme::TEXT } else { theme::DIM };
        fitted(ui, rect, Align::Center, option.as_ref(), theme::body(), ink);
        clicked = clicked.or(response.clicked().then_some(index));
        left += width;
    }
    clicked
}

/// Opens a menu under `opener` when that is clicked. Fill it with [`item`].
pub fn menu<R>(opener: &Response, content: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let popup = Popup::menu(opener).gap(4.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let shown = popup.show(|ui| {
        ui.set_width(opener.rect.width().max(MENU_WIDTH));
        ui.spacing_mut().item_spacing.y = 1.0;
        let height = MENU_HEIGHT.min(0.5 * ui.ctx().content_rect().height());
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, content).inner
    });
    shown.map(|shown| shown.inner)
}

/// A button that shows `current` and opens a menu. `name` is for screen readers and tests.
pub fn dropdown<R>(
    ui: &mut Ui,
    name: &str,
    current: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> R,
) -> Option<R> {
    let (rect, response) = ui.allocate_exact_size(vec2(width, ROW), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(current.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, ui.is_enabled(), name)
    });
    ui.painter().rect_filled(rect, theme::RADIUS, if response.hovered() { theme::HOVERED } else { theme::RAISED });
    let words = rect.with_min_x(rect.left() + 9.0).with_max_x(rect.right() - 22.0);
    fitted(ui, words, Align::Min, current, theme::body(), theme::TEXT);
    Icon::Down.paint(ui.painter(), pos2(rect.right() - 12.0, rect.center().y), theme::DIM);
    menu(&response, content)
}

/// A small dropdown that shows its name until something is `chosen`, and then that, lit.
pub fn filter_menu(ui: &mut Ui, name: &str, chosen: Option<String>, width: f32, content: impl FnOnce(&mut Ui)) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, ROW - 2.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, format!("{name} filter")));
    let (face, ink) = match chosen {
        Some(_) => (theme::ACCENT.gamma_multiply(0.2), theme::ACCENT),
        None if response.hovered() => (theme::HOVERED, theme::TEXT),
        None => (theme::RAISED, theme::DIM),
    };
    ui.painter().rect_filled(rect, theme::RADIUS, face);
    let words = rect.with_min_x(rect.left() + 6.0).with_max_x(rect.right() - 16.0);
    fitted(ui, words, Align::Min, chosen.as_deref().unwrap_or(name), theme::small(), ink);
    Icon::Down.paint(ui.painter(), pos2(rect.right() - 10.0, rect.center().y), ink);
    menu(&response, content);
}

/// So many lines of a menu, of which only those in view are laid out.
pub fn visible_rows(ui: &mut Ui, count: usize, mut line: impl FnMut(&mut Ui, usize)) {
    let pitch = ROW + ui.spacing().item_spacing.y;
    let (_, whole) = ui.allocate_space(vec2(ui.available_width(), pitch * count as f32));
    let [first, last] = [ui.clip_rect().top(), ui.clip_rect().bottom()].map(|y| ((y - whole.top()) / pitch) as usize);
    for index in first..count.min(last.min(first + 100) + 1) {
        let rect = Rect::from_min_size(whole.min + vec2(0.0, pitch * index as f32), vec2(whole.width(), ROW));
        line(&mut ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(rect)), index);
    }
}

/// A line of a menu. A click closes the menu.
pub fn item(ui: &mut Ui, label: &str, selected: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, ui.is_enabled(), selected, label));
    if response.hovered() {
        ui.painter().rect_filled(rect, theme::RADIUS, theme::RAISED);
    }
    let words = rect.with_min_x(rect.left() + 8.0).with_max_x(rect.right() - if selected { 22.0 } else { 4.0 });
    fitted(ui, words, Align::Min, label, theme::body(), if selected { theme::ACCENT } else { theme::TEXT });
    if selected {
        Icon::Check.paint(ui.painter(), pos2(rect.right() - 13.0, rect.center().y), theme::ACCENT);
    }
    if response.clicked() && egui::containers::menu::is_in_menu(ui) {
        ui.close();
    }
    response
}

/// A line of a menu for each of `all`. Gives the one that was clicked.
pub fn items<T: Copy + PartialEq>(
    ui: &mut Ui,
    all: impl IntoIterator<Item = T>,
    current: Option<T>,
    label: impl Fn(T) -> String,
) -> Option<T> {
    all.into_iter().filter(|&one| item(ui, &label(one), Some(one) == current).clicked()).last()
}

/// Segments if they fit in `room`, or else a menu. True if it changed `selected`.
pub fn choice(ui: &mut Ui, name: &str, options: &[impl AsRef<str>], selected: &mut usize, room: f32) -> bool {
    let widths = segment_widths(ui, options);
    let clicked = if widths.iter().sum::<f32>() <= room {
        segmented(ui, options, Some(*selected))
    } else {
        let width = (widths.into_iter().fold(0.0, f32::max) + 16.0).max(110.0).min(room);
        let lines = |ui: &mut Ui| items(ui, 0..options.len(), Some(*selected), |index| options[index].as_ref().into());
        dropdown(ui, name, options.get(*selected).map_or("", AsRef::as_ref), width, lines).flatten()
    };
    clicked.is_some_and(|index| std::mem::replace(selected, index) != index)
}

/// Shows no name of its own: put it in a [`super::row`].
pub fn switch(ui: &mut Ui, name: &str, on: &mut bool) -> Response {
    let (rect, mut response) = ui.allocate_exact_size(vec2(30.0, ROW), Sense::click());
    if response.clicked() {
        *on = !*on;
        response.mark_changed();
    }
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *on, name));
    let (track, slid) = (rect.shrink2(vec2(0.0, 4.0)), ui.ctx().animate_bool_responsive(response.id, *on));
    ui.painter().rect_filled(track, 8.0, theme::HOVERED.lerp_to_gamma(theme::ACCENT, slid));
    let centre = pos2(lerp(track.left() + 8.0..=track.right() - 8.0, slid), track.center().y);
    ui.painter().circle_filled(centre, 6.0, if *on || response.hovered() { theme::TEXT } else { theme::DIM });
    response
}
