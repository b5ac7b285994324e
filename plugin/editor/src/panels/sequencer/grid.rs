//! The drumbox's grid: a class of sound in each row.

use bowerbird_engine::control::params::Spec;
use bowerbird_engine::mode::map::{Drumbox, DrumboxView, Row, Sound, Steps, Stroke};
use egui::{Align, Color32, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, vec2};

use super::HEAD;
use crate::panels::{filter, form};
use crate::session::Session;
use crate::theme::{self, ROW};
use crate::widgets::{self, Icon, item, spec};
use crate::words::{count, title};

const GAIN: Spec = spec("Gain", form::linear(-36.0, 12.0, "dB"), 0.0, "The row's level.");
const STEPS: Spec =
    spec("Steps", form::whole(1, Steps::MOST as i32), 16.0, "How many steps the row has before it loops.");
/// A click goes round these.
const STROKES: [Stroke; 4] = [Stroke::Rest, Stroke::Plain, Stroke::Accent, Stroke::Ghost];
const STEPS_PER_BEAT: usize = 4;

pub fn show(ui: &mut Ui, session: &mut Session) {
    let mut rows = session.patch.modes.drumbox.rows.clone();
    let has_room = rows.len() < Drumbox::MOST_ROWS;
    let add = |ui: &mut Ui| rows.extend(sound_items(ui, None).map(|sound| Row::new(sound, Steps::rests(16))));
    super::heading(ui, ["Drumbox", "Add a row"], has_room, add, |ui| {
        super::advice(ui, "Click a step for a hit, an accent or a ghost note. Drag to paint, right-click to clear.");
    });
    let view = session.view::<DrumboxView>();
    let longest = rows.iter().map(|row| row.steps.strokes().len()).max().unwrap_or(0).max(16);
    let mut number = 0;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        rows.retain_mut(|row| {
            number += 1;
            let line = |ui: &mut Ui| {
                let kept = head(ui, row, view.and_then(|view| view.sizes.get(number - 1).copied()), session);
                cells(ui, (row, number), longest, view.and_then(DrumboxView::step));
                kept
            };
            ui.push_id(("row", number), |ui| ui.horizontal(line).inner).inner
        });
    });
    if rows != session.patch.modes.drumbox.rows {
        session.edit("Drumbox", |patch| patch.modes.drumbox.rows = rows);
    }
}

fn sound_items(ui: &mut Ui, current: Option<Sound>) -> Option<Sound> {
    widgets::items(ui, Sound::ALL, current, |sound| title(sound.name()))
}

/// False if the row is to be removed. `size` is how many units it has to choose from.
fn head(ui: &mut Ui, row: &mut Row, size: Option<usize>, session: &Session) -> bool {
    const SIZE_WIDTH: f32 = 52.0;
    let name = if row.sound == Sound::Any && !row.filter.is_empty() {
        filter::summary(&row.filter)
    } else {
        title(row.sound.name())
    };
    let width = HEAD - SIZE_WIDTH - (ROW + 2.0) - 2.0 * ui.spacing().item_spacing.x;
    row.sound = widgets::dropdown(ui, "Row sound", &name, width, |ui| sound_items(ui, Some(row.sound)))
        .flatten()
        .unwrap_or(row.sound);
    let (_, rect) = ui.allocate_space(vec2(SIZE_WIDTH, ROW));
    let ink = if size == Some(0) { theme::RED } else { theme::FAINT };
    widgets::fitted(
        ui,
        rect,
        Align::Min,
        &size.map(|size| count(size, "unit")).unwrap_or_default(),
        theme::small(),
        ink,
    );
    let removed = widgets::menu(&widgets::icon_button(ui, Icon::Menu, "Row settings"), |ui| {
        form::menu_dials(ui, |ui| {
            let mut steps = row.steps.strokes().len() as f32;
            if form::dial(ui, &STEPS, &mut steps) {
                row.steps.resize(steps as usize);
            }
            form::dial(ui, &GAIN, &mut row.gain);
        });
        ui.separator();
        if let Some(corpus) = session.corpus() {
            filter::items(ui, &mut row.filter, &corpus);
            filter::range(ui, &mut row.filter, &corpus);
        }
        ui.separator();
        item(ui, "Remove the row", false).clicked()
    });
    removed != Some(true)
}

/// A row shorter than the `longest` shows faintly how it comes round again.
fn cells(ui: &mut Ui, (row, number): (&mut Row, usize), longest: usize, playing: Option<i64>) {
    let (id, strip) = ui.allocate_space(vec2(ui.available_width(), ROW));
    let (length, colour, width) =
        (row.steps.strokes().len(), theme::series(number - 1), strip.width() / longest as f32);
    // The stroke that a drag along this row is painting.
    let mut brush = ui
        .data(|data| data.get_temp::<Option<Stroke>>(id))
        .flatten()
        .filter(|_| ui.input(|i| i.pointer.primary_down()));
    for step in 0..longest {
        let rect = Rect::from_min_size(strip.min + vec2(width * step as f32, 0.0), vec2(width, ROW));
        let stroke = &mut row.steps.strokes_mut()[step % length];
        let response =
            ui.interact(rect, id.with(step), if step < length { Sense::click_and_drag() } else { Sense::hover() });
        if response.clicked() {
            *stroke = STROKES[(STROKES.iter().position(|own| own == stroke).unwrap_or(0) + 1) % STROKES.len()];
        } else if response.secondary_clicked() {
            *stroke = Stroke::Rest;
        } else if response.drag_started() {
            *stroke = if *stroke == Stroke::Rest { Stroke::Plain } else { Stroke::Rest };
            brush = Some(*stroke);
        } else if step < length && ui.input(|i| i.pointer.latest_pos()).is_some_and(|at| rect.x_range().contains(at.x))
        {
            *stroke = brush.unwrap_or(*stroke);
        }
        let stroke = *stroke;
        response.widget_info(|| {
            WidgetInfo::selected(
                Role::CheckBox,
                step < length,
                stroke != Stroke::Rest,
                format!("Row {number} step {}", step + 1),
            )
        });
        let is_playing = playing.is_some_and(|playing| row.steps.place(playing) == step);
        let well = if response.hovered() && step < length {
            theme::HOVERED
        } else {
            [theme::RAISED, theme::WINDOW][step / STEPS_PER_BEAT % 2]
        };
        paint(
            ui,
            rect.shrink(1.0),
            stroke,
            [well, colour].map(|c| c.gamma_multiply(if step < length { 1.0 } else { 0.22 })),
            is_playing,
        );
    }
    ui.data_mut(|data| data.insert_temp(id, brush));
}

/// The harder the stroke, the more of its cell it fills.
fn paint(ui: &Ui, rect: Rect, stroke: Stroke, [well, colour]: [Color32; 2], is_playing: bool) {
    ui.painter().rect_filled(rect, 3.0, well);
    let (height, strength) = [(0.0, 0.0), (0.3, 0.55), (0.65, 0.8), (1.0, 1.0)][stroke as usize];
    if height > 0.0 {
        ui.painter().rect_filled(
            rect.with_min_y(rect.bottom() - height * rect.height()),
            3.0,
            colour.gamma_multiply(strength),
        );
    }
    if is_playing {
        ui.painter().rect_stroke(rect, 3.0, egui::Stroke::new(1.4, theme::TEXT), StrokeKind::Inside);
    }
}
