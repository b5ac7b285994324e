//! The list's headings and rows. Only those in view are laid out.

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Corpus, UnitId};
use egui::{Align, Popup, Rangef, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::folders::last_part;
use crate::actions;
use crate::finder::{Column, Sort};
use crate::map::colour_of_kind;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Icon, fitted};
use crate::words::{note_name, quantity, title};

const HEIGHT: f32 = 22.0;
const HEADING_HEIGHT: f32 = 18.0;
const SCROLL_BAR: f32 = 6.0;
/// The name takes the room that the others leave. The last columns are left out to keep it this wide.
const NARROWEST_NAME: f32 = 150.0;
const ALWAYS_SHOWN: usize = 5;
const COLUMNS: [(Column, &str, f32, Align); 7] = [
    (Column::Favourite, "Favourite", 20.0, Align::Center),
    (Column::Name, "Name", 0.0, Align::Min),
    (Column::Kind, "Kind", 62.0, Align::Min),
    (Column::Length, "Length", 48.0, Align::Max),
    (Column::Pitch, "Pitch", 38.0, Align::Max),
    (Column::Level, "Level", 48.0, Align::Max),
    (Column::Folder, "Folder", 100.0, Align::Max),
];

type Cell = (Column, &'static str, Rangef, Align);

#[derive(Default)]
pub struct Rows {
    /// The chosen unit and the rows, as the view was last scrolled for them.
    followed: Option<UnitId>,
    first: Option<(UnitId, usize)>,
    offset: f32,
}

impl Rows {
    /// Auditions the sound so many rows from the chosen one.
    pub fn step(&self, session: &mut Session, by: isize) {
        let rows = &session.finder.rows;
        if by != 0 && !rows.is_empty() {
            let place = rows.iter().position(|&unit| Some(unit) == session.chosen);
            session.audition(rows[place.map_or(0, |place| place.saturating_add_signed(by).min(rows.len() - 1))]);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, corpus: &Corpus) {
        let cells = cells(ui.max_rect().x_range());
        headings(ui, session, &cells);
        let count = session.finder.rows.len();
        if count == 0 {
            let is_ready = session.finder.index().is_some() && !corpus.units().is_empty();
            ui.vertical_centered(|ui| widgets::hint(ui, if is_ready { "\nNo sound matches." } else { "" }));
            return;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(HEIGHT);
        if let Some(offset) = self.wanted_offset(session, ui.available_height()) {
            area = area.vertical_scroll_offset(offset);
        }
        let shown = area.show_rows(ui, HEIGHT, count, |ui, range| {
            let units = session.finder.rows[range].to_vec();
            units.into_iter().for_each(|unit| row(ui, session, corpus, unit, &cells));
        });
        self.offset = shown.state.clamped_offset().y;
    }

    /// To the top for other rows, and to a unit that has just been chosen, on the map or anywhere.
    fn wanted_offset(&mut self, session: &Session, height: f32) -> Option<f32> {
        let rows = &session.finder.rows;
        let first = rows.first().map(|&first| (first, rows.len()));
        let top = (std::mem::replace(&mut self.first, first) != first).then_some(0.0);
        let chosen = session.chosen.filter(|_| self.followed != session.chosen);
        self.followed = session.chosen;
        let place = chosen.and_then(|chosen| rows.iter().position(|&unit| unit == chosen));
        let at = place.map(|place| place as f32 * HEIGHT);
        at.map(|at| top.unwrap_or(self.offset).max(at + HEIGHT - height).min(at)).or(top)
    }
}

fn cells(across: Rangef) -> Vec<Cell> {
    let spare = |count: usize| across.span() - SCROLL_BAR - COLUMNS[..count].iter().map(|own| own.2).sum::<f32>();
    let count = (ALWAYS_SHOWN..=COLUMNS.len()).rfind(|&count| spare(count) >= NARROWEST_NAME).unwrap_or(ALWAYS_SHOWN);
    let mut left = across.min;
    let cell = |&(column, name, width, align): &(Column, &'static str, f32, Align)| {
        let right = left + if column == Column::Name { spare(count) } else { width };
        (column, name, Rangef::new(std::mem::replace(&mut left, right), right), align)
    };
    COLUMNS[..count].iter().map(cell).collect()
}

fn headings(ui: &mut Ui, session: &mut Session, cells: &[Cell]) {
    let ((id, line), finder) = (ui.allocate_space(vec2(ui.available_width(), HEADING_HEIGHT)), &mut session.finder);
    ui.painter().hline(line.x_range(), line.bottom() + 1.0, (1.0, theme::LINE));
    for &(column, name, across, align) in cells {
        let rect = Rect::from_x_y_ranges(across, line.y_range());
        let response = ui.interact(rect, id.with(name), Sense::click());
        let is_sorted = finder.sort.column == column && finder.like().is_none();
        response.widget_info(|| WidgetInfo::selected(Role::ColumnHeader, true, is_sorted, format!("Sort by {name}")));
        let ink = if is_sorted { theme::ACCENT } else { [theme::FAINT, theme::TEXT][usize::from(response.hovered())] };
        if column == Column::Favourite {
            Icon::Star.paint(ui.painter(), rect.center(), ink);
        } else {
            let arrow = ["", " ↑", " ↓"][usize::from(is_sorted) * (1 + usize::from(finder.sort.is_reversed))];
            let rect = if align == Align::Max { rect.with_min_x(rect.left() - 10.0) } else { rect };
            fitted(ui, rect.shrink2(vec2(2.0, 0.0)), align, &format!("{name}{arrow}"), theme::small(), ink);
        }
        if response.clicked() {
            finder.sort = Sort { column, is_reversed: is_sorted && !finder.sort.is_reversed };
            finder.end_like();
            ui.ctx().request_repaint();
        }
    }
}

fn row(ui: &mut Ui, session: &mut Session, corpus: &Corpus, unit: UnitId, cells: &[Cell]) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let (id, name, is_chosen) = (ui.scope_id().with(unit), corpus.name_of(unit), session.chosen == Some(unit));
    let star = Rect::from_x_y_ranges(cells[0].2, rect.y_range());
    let response = ui.interact(rect.with_min_x(star.right()), id, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_chosen, &name));
    let is_hovered = ui.rect_contains_pointer(rect);
    if is_chosen || is_hovered {
        ui.painter().rect_filled(rect, theme::RADIUS, if is_chosen { theme::HOVERED } else { theme::RAISED });
    }
    let strength = if corpus.unit(unit).muted { 0.4 } else { 1.0 };
    for &(column, _, across, align) in &cells[1..] {
        let (text, font, ink) = match column {
            Column::Name => (name.clone(), theme::body(), theme::TEXT),
            Column::Kind => (title(corpus.kind(unit).name()), theme::small(), colour_of_kind(corpus.kind(unit))),
            _ => (reading(session, corpus, unit, column), theme::small(), theme::DIM),
        };
        let cell = Rect::from_x_y_ranges(across.shrink(2.0), rect.y_range());
        widgets::fitted_ends(ui, cell, align, &text, font, ink.gamma_multiply(strength));
    }
    let is_favourite = actions::is_favourite(corpus, unit);
    let starring = ui.interact(star, id.with("star"), Sense::click());
    starring.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_favourite, format!("Favourite {name}")));
    if is_favourite || is_hovered {
        let ink = if is_favourite { theme::AMBER } else { theme::FAINT };
        Icon::Star.paint(ui.painter(), star.center(), ink);
    }
    if starring.clicked() {
        actions::toggle_favourite(session, corpus, unit);
    }
    if response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_pressed()) {
        session.audition(unit);
    }
    if response.drag_started_by(egui::PointerButton::Primary) {
        session.carried = Some(unit);
    }
    Popup::context_menu(&response).show(|ui| actions::sound_items(ui, session, unit));
    response
        .on_hover_text(format!("{}\nDrag it to a key, or right-click for more.", corpus.file_of(unit).path.display()));
}

fn reading(session: &Session, corpus: &Corpus, unit: UnitId, column: Column) -> String {
    match (column, session.finder.index()) {
        (Column::Length, _) => match corpus.value(unit, Descriptor::DURATION) {
            seconds @ ..9.995 => format!("{seconds:.2} s"),
            seconds => format!("{seconds:.0} s"),
        },
        (Column::Pitch, _) => corpus.pitch(unit).map_or(String::new(), |pitch| note_name(pitch.round() as i32)),
        (Column::Level, _) => quantity(corpus.value(unit, Descriptor::LOUDNESS).round(), "dB", 3),
        (Column::Folder, Some(index)) => last_part(&index.folders()[index.folder_of(corpus.unit(unit).file)]).into(),
        _ => String::new(),
    }
}
