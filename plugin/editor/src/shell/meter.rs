//! The output meter.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};

use crate::session::Session;
use crate::theme;
use crate::widgets::Level;

/// In dB.
const FLOOR: f32 = -60.0;
const HOT: f32 = -6.0;

#[derive(Default)]
pub struct Meter {
    levels: [Level; 2],
    /// Whether the output has passed full scale since the last click on the meter.
    clipped: bool,
}

impl Meter {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let (rect, response) = ui.allocate_exact_size(vec2(76.0, 12.0), Sense::click());
        let (now, peaks) = (ui.input(|input| input.time), session.handle.peaks());
        let levels = [0, 1].map(|side| self.levels[side].follow(peaks[side], FLOOR, now));
        let decibels = |level: f32| FLOOR * (1.0 - level);
        self.clipped = self.clipped && !response.clicked() || peaks.iter().any(|&peak| peak > 1.0);
        let (painter, across) = (ui.painter(), rect.left()..=rect.right() - 7.0);
        for (filled, top) in levels.into_iter().zip([rect.top(), rect.top() + 7.0]) {
            let span = |to: f32| Rect::from_x_y_ranges(rect.left()..=lerp(across.clone(), to), top..=top + 5.0);
            painter.rect_filled(span(1.0), 1.5, theme::WELL);
            if filled > 0.0 {
                painter.rect_filled(
                    span(filled),
                    1.5,
                    if decibels(filled) > HOT { theme::AMBER } else { theme::GREEN },
                );
                ui.ctx().request_repaint();
            }
        }
        let lamp = Rect::from_min_max(pos2(rect.right() - 5.0, rect.top()), rect.max);
        painter.rect_filled(lamp, 1.5, if self.clipped { theme::RED } else { theme::WELL });
        response.widget_info(|| WidgetInfo {
            value: Some(decibels(levels[0].max(levels[1])).into()),
            ..WidgetInfo::labeled(Role::Meter, true, "Output")
        });
        response
            .on_hover_text("The output's peaks. The red lamp means that it passed full scale; click to put it out.");
    }
}
