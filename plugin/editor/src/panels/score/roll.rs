//! The piano roll. Notes of one colour are one unbroken stretch of the example, which a ribbon points to below.

use bowerbird_engine::control::params::{AUTONOMY, REACTIVITY, STYLE};
use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::mode::{Placed, ScoreView};
use egui::{Align2, Color32, Rect, Shape, Stroke, Ui, vec2};

use crate::map::Canvas;
use crate::panels::Panel;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Plot, Window};
use crate::words::{count, file_name, note_name, unit_name};

const EXAMPLE_HEIGHT: f32 = 44.0;
/// In beats or seconds: what is in view at first, and the least that can be.
const FIRST_WIDTH: f64 = 48.0;
const LEAST_WIDTH: f64 = 0.5;
const FEWEST_ROWS: f32 = 14.0;
/// Where notes with no pitch are drawn.
const UNPITCHED: f32 = 48.0;

#[derive(Default)]
pub struct Roll {
    /// The problem and the parameters that `placed` is for.
    made_for: Option<(u64, [f32; 3])>,
    placed: Vec<Placed>,
    /// The score's end, and the time in view.
    end: f64,
    view: Window,
    /// The stretch that is hovered or sounding, or last was.
    focus: usize,
}

fn row(note: &Placed) -> f32 {
    note.pitch.unwrap_or(UNPITCHED)
}

impl Panel for Roll {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let scene = session.scene.clone();
        let Some((scene, view)) = scene.as_ref().and_then(|scene| Some((scene, scene.view::<ScoreView>()?))) else {
            return;
        };
        let key = Some((scene.problem.id(), [STYLE, REACTIVITY, AUTONOMY].map(|param| session.values.get(param))));
        if std::mem::replace(&mut self.made_for, key) != key {
            self.placed = view.placed(scene.corpus(), &session.values);
        }
        if std::mem::replace(&mut self.end, view.end()) != view.end() {
            self.view = Window { start: 0.0, width: self.end.clamp(LEAST_WIDTH, FIRST_WIDTH) };
        }
        if self.placed.is_empty() {
            let plot = Plot::new(ui, "Piano roll", ui.available_height(), 0.0..=1.0, 0.0..=1.0);
            return plot.caption(
                Align2::CENTER_CENTER,
                "Once there is a score, this shows which stretch of the example plays each note.",
            );
        }
        let roll = self.notes(ui, view);
        let hovered = roll
            .response
            .hover_pos()
            .and_then(|at| self.placed.iter().find(|note| cell(&roll, note).expand(2.0).contains(at)));
        let sounding = view.position().and_then(|now| self.placed.iter().find(|note| note.span.contains(&now)));
        self.focus = hovered.or(sounding).map_or(self.focus, |note| note.stretch).clamp(1, self.stretches());
        if let Some(note) = hovered {
            let text = format!("{}, {:+.1} st", unit_name(scene.corpus(), note.unit), note.transpose);
            if roll.response.clone().on_hover_text_at_pointer(text).clicked() {
                session.audition(note.unit);
            }
        }
        self.example(ui, scene.corpus(), &roll);
    }

    /// The path of the stretch in focus.
    fn overlay(&mut self, canvas: &Canvas, session: &Session) {
        if self.made_for.map(|made| made.0) == session.scene.as_ref().map(|scene| scene.problem.id()) {
            let path = self.focused().iter().filter_map(|note| canvas.unit(note.unit)).collect();
            canvas.painter.line(path, Stroke::new(1.5, theme::series(self.focus).gamma_multiply(0.7)));
        }
    }
}

fn cell(roll: &Plot, note: &Placed) -> Rect {
    let cell = roll.cell([note.span.start as f32, row(note) - 0.5], [note.span.end as f32, row(note) + 0.5]);
    Rect::from_center_size(cell.center(), vec2((cell.width() - 1.0).max(1.0), cell.height().max(3.0)))
}

impl Roll {
    fn stretches(&self) -> usize {
        self.placed.last().map_or(1, |note| note.stretch)
    }

    fn focused(&self) -> &[Placed] {
        let first = self.placed.partition_point(|note| note.stretch < self.focus);
        &self.placed[first..self.placed.partition_point(|note| note.stretch <= self.focus)]
    }

    fn notes(&mut self, ui: &mut Ui, view: &ScoreView) -> Plot {
        let (low, high) = extremes(self.placed.iter().map(row));
        let margin = (0.5 * (FEWEST_ROWS - (high - low))).max(2.0);
        let height = ui.available_height() - EXAMPLE_HEIGHT - ui.spacing().item_spacing.y;
        let time = self.view.start as f32..=self.view.end() as f32;
        let roll = Plot::new(ui, "Piano roll", height, time, low - margin..=high + margin);
        let bar = (if view.is_in_beats() { 4.0 } else { 1.0f64 }).max((self.view.width / 64.0).log2().ceil().exp2());
        for line in (self.view.start / bar) as i64..=(self.view.end() / bar) as i64 {
            roll.cursor((line as f64 * bar) as f32, theme::GRID);
        }
        for key in ((low - margin).ceil() as i32..=(high + margin) as i32).filter(|key| key % 12 == 0) {
            let left = roll.place([*roll.x.start(), key as f32]);
            roll.painter.hline(roll.rect.x_range(), left.y, Stroke::new(1.0, theme::GRID));
            roll.painter.text(left, Align2::LEFT_CENTER, note_name(key), theme::small(), theme::FAINT);
        }
        for note in self.placed.iter().filter(|note| self.view.overlaps(&note.span)) {
            let colour = theme::series(note.stretch).gamma_multiply(if note.stretch == self.focus { 1.0 } else { 0.6 });
            roll.painter.rect_filled(cell(&roll, note), 2.0, colour);
        }
        view.position().inspect(|&now| roll.cursor(now as f32, theme::TEXT));
        roll.caption(Align2::RIGHT_TOP, &count(self.stretches().saturating_sub(view.lines()), "join"));
        self.navigate(&roll, view.position());
        roll
    }

    /// The wheel zooms and a drag scrolls. Otherwise the view turns the page as the song plays.
    fn navigate(&mut self, roll: &Plot, position: Option<f64>) {
        let mut view = self.view;
        if let Some(at) = roll.response.hover_pos() {
            view.zoom(widgets::wheel_zoom(&roll.response.ctx), roll.value(at)[0].into(), LEAST_WIDTH);
        }
        view.start -= f64::from(roll.response.drag_delta().x / roll.rect.width()) * view.width;
        if let Some(now) = position.filter(|now| !roll.response.hovered() && !view.range().contains(now)) {
            view.start = now;
        }
        let view = view.within(self.end.max(LEAST_WIDTH));
        if std::mem::replace(&mut self.view, view) != view {
            roll.response.ctx.request_repaint();
        }
    }

    /// The notes of the file that the stretch in focus is from.
    fn example(&self, ui: &mut Ui, corpus: &Corpus, roll: &Plot) {
        let (Some(first), Some(last)) = (self.focused().first(), self.focused().last()) else { return };
        let (file, colour) = (corpus.file_of(first.unit), theme::series(self.focus));
        let frames = corpus.unit(first.unit).frames.start..corpus.unit(last.unit).frames.end;
        let units: Vec<_> =
            corpus.ids().filter(|&unit| corpus.unit(unit).file == corpus.unit(first.unit).file).collect();
        let pitch = |unit| corpus.pitch(unit).unwrap_or(UNPITCHED);
        let (low, high) = extremes(units.iter().copied().map(pitch));
        let strip = Plot::new(ui, "Example", EXAMPLE_HEIGHT, 0.0..=file.audio.frames() as f32, low - 1.0..=high + 1.0);
        let used =
            strip.cell([frames.start as f32, low - 1.0], [frames.end as f32, high + 1.0]).expand2(vec2(1.0, 6.0));
        strip.painter.rect_filled(used, 0.0, colour.gamma_multiply(0.18));
        for unit in units {
            let ends = [corpus.unit(unit).frames.start, corpus.unit(unit).frames.end]
                .map(|frame| strip.place([frame as f32, pitch(unit)]));
            let ink = if (first.unit..=last.unit).contains(&unit) { colour } else { theme::FAINT };
            strip.painter.line_segment(ends, Stroke::new(2.5, ink));
        }
        strip.caption(Align2::RIGHT_BOTTOM, &file_name(&file.path));
        let [left, right] = [cell(roll, first).left(), cell(roll, last).right()].map(|x| roll.rect.x_range().clamp(x));
        let top = self.focused().iter().map(|note| cell(roll, note).bottom()).fold(f32::MIN, f32::max);
        ribbon(ui, [egui::pos2(left, top), egui::pos2(right, top), used.right_top(), used.left_top()].into(), colour);
    }
}

fn extremes(values: impl Iterator<Item = f32>) -> (f32, f32) {
    values.fold((f32::MAX, f32::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

fn ribbon(ui: &Ui, corners: Vec<egui::Pos2>, colour: Color32) {
    ui.painter().add(Shape::convex_polygon(corners, colour.gamma_multiply(0.1), Stroke::NONE));
}
