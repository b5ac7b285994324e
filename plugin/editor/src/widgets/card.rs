//! What holds controls together: cards, rows, hints and bars.

use egui::{Align, Color32, Frame, Label, Layout, Margin, Response, RichText, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{Icon, fitted};
use crate::theme::{self, ROW};

const TITLE_HEIGHT: f32 = 16.0;

fn frame<R>(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(theme::CARD).corner_radius(theme::CARD_RADIUS).inner_margin(Margin::same(10));
    let filled = |ui: &mut Ui| {
        ui.set_width(ui.available_width());
        ui.vertical(content).inner
    };
    ui.push_id(title, |ui| frame.show(ui, filled).inner).inner
}

/// A titled section, as wide as the room there is. An empty title takes no room.
pub fn card<R>(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    frame(ui, title, |ui| {
        if !title.is_empty() {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), TITLE_HEIGHT));
            fitted(ui, rect, Align::Min, title, theme::strong(12.0), theme::TEXT);
        }
        content(ui)
    })
}

/// A card that shows only its title until it is clicked: for depth that a newcomer can do without.
pub fn folded<R>(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    frame(ui, title, |ui| {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), TITLE_HEIGHT));
        let id = ui.make_persistent_id("fold");
        let response = ui.interact(rect.expand2(vec2(10.0, 6.0)), id, Sense::click());
        let open = ui.data(|data| data.get_temp(id).unwrap_or(false)) != response.clicked();
        ui.data_mut(|data| data.insert_temp(id, open));
        response.widget_info(|| WidgetInfo::selected(Role::DisclosureTriangle, true, open, title));
        let ink = if open || response.hovered() { theme::TEXT } else { theme::DIM };
        fitted(ui, rect, Align::Min, title, theme::strong(12.0), ink);
        let icon = if open { Icon::Down } else { Icon::Right };
        icon.paint(ui.painter(), pos2(rect.right() - 6.0, rect.center().y), ink);
        open.then(|| content(ui))
    })
}

/// A name on the left, and controls that are laid out from the right.
pub fn row<R>(ui: &mut Ui, name: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let size = vec2(ui.available_width(), ROW);
    let laid = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.set_min_size(size);
        let inner = controls(ui);
        fitted(ui, ui.available_rect_before_wrap(), Align::Min, name, theme::body(), theme::DIM);
        inner
    });
    laid.inner
}

/// A quiet sentence that says what to do, or what is going on.
pub fn hint(ui: &mut Ui, text: &str) -> Response {
    ui.add(Label::new(RichText::new(text).font(theme::small()).color(theme::DIM)).wrap())
}

/// A named level from 0 to 1, with its reading on the right.
pub fn bar(ui: &mut Ui, name: &str, reading: &str, level: f32, colour: Color32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 21.0), Sense::hover());
    response.widget_info(|| WidgetInfo {
        value: Some(level.into()),
        ..WidgetInfo::labeled(Role::ProgressIndicator, true, name)
    });
    let (words, track) = (rect.with_max_y(rect.bottom() - 6.0), rect.with_min_y(rect.bottom() - 4.0));
    let room = words.right() - super::text_width(ui, reading, &theme::small()) - theme::GAP;
    fitted(ui, words.with_max_x(room), Align::Min, name, theme::small(), theme::DIM);
    fitted(ui, words, Align::Max, reading, theme::small(), theme::TEXT);
    ui.painter().rect_filled(track, 2.0, theme::RAISED);
    if level > 0.0 {
        ui.painter().rect_filled(track.with_max_x(track.left() + level.min(1.0) * track.width()), 2.0, colour);
    }
    response
}

/// A bar for so many files done, of so many.
pub fn progress(ui: &mut Ui, name: &str, (done, total): (usize, usize)) {
    bar(ui, name, &format!("{done} of {total}"), done as f32 / total.max(1) as f32, theme::ACCENT);
}

/// A card that also takes all the height there is, as in a drawer.
pub fn tall_card<R>(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    card(ui, title, |ui| {
        ui.take_available_height();
        content(ui)
    })
}

/// Parts all the room there is into columns whose widths are in these proportions.
pub fn panes<const N: usize, R>(ui: &mut Ui, shares: [f32; N], content: impl FnOnce(&mut [Ui; N]) -> R) -> R {
    let (_, whole) = ui.allocate_space(ui.available_size());
    let per_share = (whole.width() - theme::GAP * (N - 1) as f32) / shares.iter().sum::<f32>();
    content(&mut std::array::from_fn(|index| {
        let left = whole.left() + per_share * shares[..index].iter().sum::<f32>() + theme::GAP * index as f32;
        let rect = whole.with_min_x(left.round()).with_max_x((left + per_share * shares[index]).round());
        let mut pane =
            ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(rect).layout(Layout::top_down(Align::Min)));
        pane.shrink_clip_rect(rect);
        pane
    }))
}
