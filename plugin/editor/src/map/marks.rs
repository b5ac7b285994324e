//! What is painted over the dots: the target, and the details of the unit under the mouse.

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::control::params::{RADIUS, TARGET_X, TARGET_Y};
use bowerbird_engine::corpus::UnitId;
use bowerbird_engine::instrument::Scene;
use egui::{Align, Color32, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::camera::Canvas;
use crate::session::Session;
use crate::theme;
use crate::widgets::{fitted, text_width};
use crate::words::{Reading, title, unit_name};

/// Of the target's ring, in points.
pub const TARGET_RADIUS: f32 = 10.0;

/// Whether the mode pays heed to the target.
pub fn has_target(scene: &Scene) -> bool {
    scene.problem.rules().any(|(_, rule)| rule.name == TARGET_X.spec().id)
}

pub fn target_position(session: &Session) -> [f32; 2] {
    [TARGET_X, TARGET_Y].map(|param| session.values.get(param))
}

pub fn target(canvas: &Canvas, session: &Session, is_held: bool) {
    let (painter, set) = (&canvas.painter, canvas.place(target_position(session)));
    // Controllers may have taken the target elsewhere. Before the instrument has run it reports the corner.
    let steered = Some(session.status.target).filter(|&at| !is_held && at != [0.0; 2]).map(|at| canvas.place(at));
    let at = steered.filter(|at| at.distance(set) > 2.0 && session.status.voices > 0).unwrap_or(set);
    let reach = canvas.scale() * session.values.get(RADIUS);
    if reach.x > 0.0 {
        painter.add(Shape::ellipse_filled(at, reach, theme::ACCENT.gamma_multiply(0.06)));
        painter.add(Shape::ellipse_stroke(at, reach, Stroke::new(1.0, theme::ACCENT.gamma_multiply(0.55))));
    }
    if at != set {
        painter.circle_stroke(set, 0.6 * TARGET_RADIUS, Stroke::new(1.0, theme::DIM));
    }
    if is_held {
        let (hair, bounds) = (Stroke::new(1.0, theme::TEXT.gamma_multiply(0.14)), canvas.camera.rect);
        painter.hline(bounds.x_range(), at.y, hair);
        painter.vline(at.x, bounds.y_range(), hair);
    }
    // The dark outline keeps it in sight among bright dots.
    for stroke in [Stroke::new(5.5, Color32::from_black_alpha(190)), Stroke::new(1.8, Color32::WHITE)] {
        painter.circle_stroke(at, TARGET_RADIUS - 0.5 * stroke.width + 1.0, stroke);
        for outward in [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y] {
            painter.line_segment([-3.0, 7.0].map(|beyond| at + (TARGET_RADIUS + beyond) * outward), stroke);
        }
    }
}

/// A card beside the dot, kept within `bounds`.
pub fn details(ui: &Ui, scene: &Scene, (unit, at): (UnitId, Pos2), note: Option<&str>, bounds: Rect) {
    const LINE: f32 = 16.0;
    let corpus = scene.corpus();
    let kind = format!("{}, {:.0}%", title(corpus.kind(unit).name()), 100.0 * corpus.kind_confidence(unit));
    let mut lines = vec![("Kind".to_owned(), kind)];
    let usual = [Descriptor::DURATION, Descriptor::PITCH, Descriptor::LOUDNESS, Descriptor::CENTROID];
    let start = (corpus.unit(unit).frames.start > 0).then_some(Descriptor::START);
    for column in start.into_iter().chain(usual).chain(scene.axes).map(|descriptor| corpus.column(descriptor)) {
        let (name, reading) = (title(&column.name), Reading::of(column));
        if reading != Reading::Layout && lines.iter().all(|(known, _)| *known != name) {
            lines.push((name, reading.text(column.values[unit.index()])));
        }
    }
    let tags = corpus.unit(unit).tags.join(", ");
    lines.extend((!tags.is_empty()).then(|| ("Tags".into(), tags)));
    lines.extend(note.map(|note| ("Not played".into(), note.into())));
    let (name, font) = (unit_name(corpus, unit), theme::strong(12.0));
    let size = vec2(text_width(ui, &name, &font).clamp(170.0, 280.0) + 20.0, LINE * lines.len() as f32 + 36.0);
    let left = if at.x + 18.0 + size.x < bounds.right() { at.x + 18.0 } else { at.x - 18.0 - size.x };
    let card =
        Rect::from_min_size(pos2(left, (at.y + 12.0).min(bounds.bottom() - size.y).max(bounds.top())).round(), size);
    ui.painter().rect(
        card,
        theme::CARD_RADIUS,
        theme::CARD.gamma_multiply(0.96),
        Stroke::new(1.0, theme::HOVERED),
        StrokeKind::Inside,
    );
    let mut line = Rect::from_min_size(card.min + vec2(10.0, 8.0), vec2(size.x - 20.0, LINE));
    fitted(ui, line, Align::Min, &name, font, theme::TEXT);
    line = line.translate(vec2(0.0, 4.0));
    for (name, value) in lines {
        line = line.translate(vec2(0.0, LINE));
        fitted(ui, line, Align::Min, &name, theme::small(), theme::DIM);
        fitted(ui, line.with_min_x(line.left() + 64.0), Align::Max, &value, theme::small(), theme::TEXT);
    }
}
