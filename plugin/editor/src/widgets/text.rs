//! Text that fits, and text that can be entered with the mouse alone.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, FontId, Margin, Popup, PopupCloseBehavior, Rect, Response, TextEdit, Ui, vec2};

use super::{Icon, button, icon_button};
use crate::theme::{self, ROW};

const PAD_ROWS: [&str; 4] = ["1234567890", "qwertyuiop", "asdfghjkl-", "zxcvbnm_.,"];

pub fn text_width(ui: &Ui, text: &str, font: &FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font.clone(), Color32::PLACEHOLDER).size().x.ceil()
}

/// Paints one line in the middle of the rectangle's height, cut short with an ellipsis if it is too long.
pub fn fitted(ui: &Ui, rect: Rect, align: Align, text: &str, font: FontId, colour: Color32) {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width().max(0.0) + 1.0);
    let galley = ui.painter().layout_job(job);
    let place = Align2([align, Align::Center]).align_size_within_rect(galley.size(), rect);
    ui.painter().galley(place.min, galley, colour);
}

/// The same, but cut short in the middle: the names in a sample pack differ at their ends.
pub fn fitted_ends(ui: &Ui, rect: Rect, align: Align, text: &str, font: FontId, colour: Color32) {
    const KEPT: usize = 6;
    let split = text.char_indices().rev().nth(KEPT - 1).map_or(0, |(at, _)| at);
    if split < KEPT || text_width(ui, text, &font) <= rect.width() {
        return fitted(ui, rect, align, text, font, colour);
    }
    let (head, tail) = text.split_at(split);
    let mut job = LayoutJob::simple_singleline(head.to_owned(), font.clone(), colour);
    job.wrap = TextWrapping::truncate_at_width((rect.width() - text_width(ui, tail, &font)).max(0.0));
    let head = ui.painter().layout_job(job);
    let place = Align2::LEFT_CENTER.align_size_within_rect(head.size(), rect);
    ui.painter().galley(place.min, head, colour);
    fitted(ui, rect.with_min_x(place.right()), Align::Min, tail, font, colour);
}

/// A line of text, with a pad of letters beside it for hosts that keep the keyboard to themselves.
pub fn text_field(ui: &mut Ui, name: &str, text: &mut String, width: f32) -> Response {
    let row = ui.allocate_ui_with_layout(vec2(width, ROW), egui::Layout::left_to_right(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let field = TextEdit::singleline(text).hint_text(name.to_owned()).margin(Margin::symmetric(7, 4));
        (
            ui.add_sized([width - ROW - 4.0, ROW], field).accessible_name(name),
            icon_button(ui, Icon::Keys, "Type with the mouse"),
        )
    });
    let (mut response, opener) = row.inner;
    let id = opener.id.with("pad");
    let mut open = ui.data(|data| data.get_temp(id).unwrap_or(false)) != opener.clicked();
    // A click in a popup of its own would close the menu that the field is in.
    let typed = if egui::containers::menu::is_in_menu(ui) {
        open && ui.vertical(|ui| letter_pad(ui, text)).inner
    } else {
        let closing =
            if opener.clicked() { PopupCloseBehavior::IgnoreClicks } else { PopupCloseBehavior::CloseOnClickOutside };
        let pad = Popup::from_response(&opener).open_bool(&mut open).close_behavior(closing).gap(4.0);
        // Beside the field, so that it does not hide the list under that.
        let pad = pad.align(egui::RectAlign::RIGHT_START);
        pad.show(|ui| letter_pad(ui, text)).is_some_and(|shown| shown.inner)
    };
    ui.data_mut(|data| data.insert_temp(id, open));
    if typed {
        response.mark_changed();
    }
    response
}

/// True if it changed the text.
fn letter_pad(ui: &mut Ui, text: &mut String) -> bool {
    let length = text.len();
    ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
    ui.spacing_mut().button_padding = vec2(2.0, 2.0);
    for letters in PAD_ROWS {
        ui.horizontal(|ui| {
            for letter in letters.chars() {
                let key = egui::Button::new(letter.to_string()).fill(theme::RAISED);
                text.extend(ui.add_sized([ROW - 3.0, ROW], key).clicked().then_some(letter));
            }
        });
    }
    ui.horizontal(|ui| {
        text.extend(button(ui, "Space").clicked().then_some(' '));
        if button(ui, "Delete").clicked() {
            text.pop();
        }
        if button(ui, "Clear").clicked() {
            text.clear();
        }
    });
    text.len() != length
}
