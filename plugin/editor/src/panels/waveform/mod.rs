//! The Waveform drawer: the chosen unit in its file, and the markers and beats that cut that file.

mod peaks;
mod strip;
mod timing;

use std::ops::Range;
use std::sync::Arc;

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Corpus, MarkerEdit, UnitId};
use egui::{CursorIcon, Response, Stroke, StrokeKind, Ui};

use self::peaks::Peaks;
use self::strip::{HANDLES, Strip, TIMES};
use self::timing::Timing;
use super::Panel;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, Plot, Window};
use crate::words::unit_name;

const OVERVIEW_HEIGHT: f32 = 30.0;
/// How near to a marker, in points, the mouse must be.
const REACH: f32 = 6.0;
const FEWEST_FRAMES: f64 = 128.0;
/// A newly chosen unit is shown among about this many of its own length.
const UNITS_IN_VIEW: f64 = 12.0;

#[derive(Default)]
pub struct Waveform {
    peaks: Option<Peaks>,
    /// The frames in view.
    view: Window,
    shown: Option<UnitId>,
    /// The marker being dragged.
    held: Option<usize>,
    timing: Timing,
}

impl Panel for Waveform {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::tall_card(ui, "", |ui| {
            let Some(corpus) = session.corpus().filter(|corpus| !corpus.units().is_empty()) else {
                widgets::hint(ui, "There is no sound to show.");
                return;
            };
            let sounded = session.latest.as_ref().map(|sounded| sounded.pick.unit);
            let earlier = self.shown.filter(|unit| unit.index() < corpus.units().len());
            let unit = session.chosen.or(sounded).or(earlier).unwrap_or_default();
            let mut peaks = self.turn_to(&corpus, unit, session);
            self.heading(ui, session, &corpus, unit);
            if corpus.file_of(unit).segment == Segment::Beat {
                self.timing.show(ui, session, &corpus, corpus.unit(unit).file);
                // Or it would turn to another file under the mouse.
                session.chosen = session.chosen.or(self.timing.is_busy().then_some(unit));
            } else {
                self.timing = Timing::default();
            }
            self.detail(ui, session, (&corpus, unit), &mut peaks);
            self.overview(ui, (&corpus, unit), &mut peaks);
            let view = self.view.within(peaks.audio.frames() as f64);
            if std::mem::replace(&mut self.view, view) != view {
                ui.ctx().request_repaint();
            }
            self.peaks = Some(peaks);
        });
    }
}

impl Waveform {
    /// Brings a unit into view if it is new here.
    fn turn_to(&mut self, corpus: &Corpus, unit: UnitId, session: &Session) -> Peaks {
        let (audio, frames) = (&corpus.file_of(unit).audio, frames_of(corpus, unit));
        let known = self.peaks.take().filter(|peaks| Arc::ptr_eq(&peaks.audio, audio));
        if self.shown.replace(unit) != Some(unit) && !self.view.overlaps(&frames) || known.is_none() {
            let width = (UNITS_IN_VIEW * (frames.end - frames.start)).max(FEWEST_FRAMES);
            self.view = Window::around(frames.start.midpoint(frames.end), width).within(audio.frames() as f64);
        }
        known.unwrap_or_else(|| Peaks::new(audio, &session.crew))
    }

    fn heading(&mut self, ui: &mut Ui, session: &mut Session, corpus: &Corpus, unit: UnitId) {
        widgets::row(ui, &unit_name(corpus, unit), |ui| {
            for (icon, label, factor) in [(Icon::Plus, "Closer", 2.0), (Icon::Minus, "Further", 0.5)] {
                if widgets::icon_button(ui, icon, label).clicked() {
                    self.view.zoom(factor, self.view.middle(), FEWEST_FRAMES);
                }
            }
            if widgets::button(ui, "Reset markers").on_hover_text("Go back to this file's automatic cuts.").clicked() {
                session.edit("Markers", |patch| patch.corpus.reset_markers(corpus, corpus.unit(unit).file));
            }
            if widgets::toggle(ui, "Follow", "Show each unit as it plays.", session.chosen.is_none()) {
                session.chosen = session.chosen.is_none().then_some(unit);
            }
            if ui.add(Button::new("Hear").icon(Icon::Play)).clicked() {
                session.audition(unit);
            }
        });
    }

    fn detail(&mut self, ui: &mut Ui, session: &mut Session, (corpus, unit): (&Corpus, UnitId), peaks: &mut Peaks) {
        let height = ui.available_height() - OVERVIEW_HEIGHT - ui.spacing().item_spacing.y;
        let plot = Plot::new(ui, "Recording", height, 0.0..=1.0, 0.0..=1.0);
        let rect = plot.rect.with_min_y(plot.rect.top() + HANDLES).with_max_y(plot.rect.bottom() - TIMES);
        let strip = Strip { corpus, file: corpus.unit(unit).file, rect, frames: self.view.range() };
        let (markers, response) = (strip.markers(), &plot.response);
        let pointer = response.interact_pointer_pos().or(response.hover_pos()).map(|at| at.x);
        let aim =
            ui.input(|input| input.pointer.press_origin()).map(|at| at.x).or(pointer).filter(|_| pointer.is_some());
        let distance = |marker: usize| aim.map_or(f32::INFINITY, |x| (strip.x(marker as f64) - x).abs());
        let near = markers
            .iter()
            .copied()
            .filter(|&m| distance(m) < REACH)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let near = near.filter(|_| response.drag_started() || !response.dragged());

        plot.painter.rect_filled(strip.span(frames_of(corpus, unit)), 0.0, theme::ACCENT.gamma_multiply(0.07));
        strip.paint_times(&plot.painter);
        strip.paint_wave(&plot.painter, peaks, unit);
        for &marker in &markers {
            let x = pointer.filter(|_| self.held == Some(marker)).unwrap_or(strip.x(marker as f64));
            strip.paint_marker(
                &plot.painter,
                x,
                if self.held.or(near) == Some(marker) { theme::TEXT } else { theme::AMBER },
            );
        }
        strip.paint_bar_lines(&plot.painter);
        let Some(x) = pointer else { return };
        if self.timing.is_placing {
            ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
            if response.clicked() {
                let frame = near.map_or(strip.frame(x), |marker| marker as f64);
                let seconds = frame / f64::from(peaks.audio.rate());
                session.edit("Downbeat", |patch| patch.corpus.set_downbeat(corpus, strip.file, Some(seconds)));
                self.timing.is_placing = false;
            }
            return;
        }
        if self.held.or(near).is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        if let Some(edit) = self.follow_mouse(response, &strip, x, near) {
            session.chosen = Some(unit);
            session.edit("Markers", |patch| patch.corpus.edit_marker(corpus, strip.file, edit));
        } else if let Some(unit) = strip.unit_at(strip.frame(x)).filter(|_| response.clicked() && near.is_none()) {
            session.audition(unit);
        }
        plot.response.on_hover_text("Drag a marker to move it. Double-click to add one, or on one to delete it.");
    }

    fn follow_mouse(&mut self, response: &Response, strip: &Strip, x: f32, near: Option<usize>) -> Option<MarkerEdit> {
        let frame = strip.frame(x);
        if response.drag_started() {
            self.held = near;
        }
        let zoom = widgets::wheel_zoom(&response.ctx);
        if zoom != 1.0 {
            self.view.zoom(zoom, frame, FEWEST_FRAMES);
        } else if response.dragged() && self.held.is_none() {
            self.view.start -= f64::from(response.drag_delta().x) * strip.frames_per_point();
        }
        if response.double_clicked() || response.secondary_clicked() {
            return Some(near.map_or(MarkerEdit::Add(frame as usize), MarkerEdit::Delete));
        }
        self.held.take_if(|_| !response.dragged()).map(|marker| MarkerEdit::Move(marker, frame as usize))
    }

    /// The whole file, with a frame around what is in view. A press moves the frame there.
    fn overview(&mut self, ui: &mut Ui, (corpus, unit): (&Corpus, UnitId), peaks: &mut Peaks) {
        let plot = Plot::new(ui, "Whole recording", OVERVIEW_HEIGHT, 0.0..=1.0, 0.0..=1.0);
        let frames = 0.0..peaks.audio.frames() as f64;
        let strip = Strip { corpus, file: corpus.unit(unit).file, rect: plot.rect.expand2([0.0, 3.0].into()), frames };
        strip.paint_wave(&plot.painter, peaks, unit);
        let wash = theme::TEXT.gamma_multiply(0.05);
        plot.painter.rect(
            strip.span(self.view.range()),
            2.0,
            wash,
            Stroke::new(1.0, theme::FAINT),
            StrokeKind::Outside,
        );
        if let Some(at) = plot.response.interact_pointer_pos() {
            self.view = Window::around(strip.frame(at.x), self.view.width).within(strip.frames.end);
        }
    }
}

fn frames_of(corpus: &Corpus, unit: UnitId) -> Range<f64> {
    corpus.unit(unit).frames.start as f64..corpus.unit(unit).frames.end as f64
}
