//! Says what the colours of the dots mean, in as many lines as the map can spare.

use egui::{Align2, Color32, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::colours::Colours;
use crate::theme;
use crate::widgets::text_width;

const LINE: f32 = 15.0;
const MOST_LINES: usize = 3;
/// The height of the map, in points, for each line.
const MAP_PER_LINE: f32 = 140.0;
/// In points: from a swatch to its name, and from that to the next.
const SWATCH: f32 = 10.0;
const BETWEEN: f32 = 10.0;
const ROOM_FOR_REST: f32 = 56.0;

/// Where each entry that fits lies, and where the last ends.
pub struct Legend {
    places: Vec<Vec2>,
    end: Vec2,
    width: f32,
}

impl Legend {
    pub fn new(ui: &Ui, colours: &Colours, Vec2 { x: width, y: height }: Vec2) -> Self {
        let lines = ((height / MAP_PER_LINE) as usize).clamp(1, MOST_LINES);
        let (mut places, mut at) = (Vec::new(), Vec2::ZERO);
        for (name, _) in &colours.legend {
            let own = SWATCH + text_width(ui, name, &theme::small());
            let is_last_line = at.y >= LINE * (lines - 1) as f32;
            if is_last_line && at.x + own > width - ROOM_FOR_REST {
                break;
            }
            if at.x > 0.0 && at.x + own > width {
                at = vec2(0.0, at.y + LINE);
            }
            places.push(at);
            at.x += own + BETWEEN;
        }
        Self { places, end: at, width }
    }

    pub fn height(&self) -> f32 {
        self.end.y + LINE
    }

    pub fn show(&self, ui: &Ui, colours: &Colours, corner: Pos2) {
        let rect = Rect::from_min_size(corner, vec2(self.width, self.height()));
        let (painter, start) = (ui.painter_at(rect), corner + vec2(0.0, 0.5 * LINE));
        let write =
            |at: Pos2, text: &str, ink: Color32| painter.text(at, Align2::LEFT_CENTER, text, theme::small(), ink);
        for (place, (name, colour)) in self.places.iter().zip(&colours.legend) {
            painter.circle_filled(start + *place + vec2(3.0, 0.0), 3.0, *colour);
            write(start + *place + vec2(SWATCH, 0.0), name, theme::DIM);
        }
        let rest = colours.legend.len() - self.places.len() + colours.unnamed;
        if rest > 0 {
            write(start + self.end, &format!("{rest} more"), theme::FAINT);
        }
        ui.interact(rect, ui.scope_id().with("legend"), Sense::hover()).widget_info(|| {
            let names: Vec<&str> = colours.legend[..self.places.len()].iter().map(|(name, _)| &**name).collect();
            WidgetInfo {
                current_text_value: Some(names.join(", ")),
                ..WidgetInfo::labeled(Role::Legend, true, "Legend")
            }
        });
    }
}
