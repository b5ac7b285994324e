//! How a knob looks: its ring, its cap and its pointer.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, Vec2, vec2};

use crate::theme;

/// Places run from 0 to 1 round the ring.
pub struct Face {
    pub place: f32,
    /// Where the lit part of the ring begins.
    pub rest: f32,
    pub steered: Option<f32>,
    pub colour: Color32,
    pub glows: bool,
    pub is_lit: bool,
}

impl Face {
    pub fn paint(&self, painter: &Painter, square: Rect) {
        let Self { place, rest, colour, .. } = *self;
        let (centre, thickness) = (square.center(), (0.065 * square.width()).max(2.4));
        let radius = 0.5 * (square.width() - thickness) - 1.0;
        let ring = |span, width: f32, colour| arc(painter, (centre, radius), span, Stroke::new(width, colour));
        ring([0.0, 1.0], thickness, theme::WELL);
        if self.glows {
            ring([rest, place], 2.2 * thickness, colour.gamma_multiply(0.08));
        }
        ring([rest, place], thickness, colour);
        if let Some(steered) = self.steered {
            ring([place, steered], 0.5 * thickness, theme::GREEN);
            painter.circle_filled(centre + radius * direction(steered), 0.5 * thickness + 1.2, theme::GREEN);
        }
        let cap = radius - 1.1 * thickness - 1.5;
        paint_cap(painter, centre, cap, self.is_lit);
        let pointer = [0.42, 0.86].map(|reach| centre + reach * cap * direction(place));
        painter.line_segment(pointer, Stroke::new((0.55 * thickness).max(1.8), theme::TEXT));
    }
}

/// Three quarters of a turn, from the lower left.
fn direction(place: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * place))
}

fn arc(painter: &Painter, (centre, radius): (Pos2, f32), [from, to]: [f32; 2], stroke: Stroke) {
    let steps = ((to - from).abs() * 48.0).ceil() as usize;
    let at = |step: usize| centre + radius * direction(from + (to - from) * step as f32 / steps.max(1) as f32);
    if steps > 0 {
        painter.line((0..=steps).map(at).collect(), stroke);
    }
    if stroke.color.is_opaque() {
        for end in [0, steps] {
            painter.circle_filled(at(end), 0.5 * stroke.width, stroke.color);
        }
    }
}

/// A disc lit from above.
fn paint_cap(painter: &Painter, centre: Pos2, radius: f32, is_lit: bool) {
    const SIDES: u32 = 40;
    let top = theme::HOVERED.lerp_to_gamma(theme::TEXT, if is_lit { 0.16 } else { 0.06 });
    let shade = |down: f32| top.lerp_to_gamma(theme::RAISED, 0.5 + 0.5 * down);
    painter.circle_filled(centre + vec2(0.0, 0.09 * radius), radius + 0.8, Color32::from_black_alpha(90));
    let mut mesh = Mesh::default();
    mesh.colored_vertex(centre, shade(0.0));
    for side in 0..SIDES {
        let outward = Vec2::angled(TAU * side as f32 / SIDES as f32);
        mesh.colored_vertex(centre + radius * outward, shade(outward.y));
        mesh.add_triangle(0, 1 + side, 1 + (side + 1) % SIDES);
    }
    painter.add(mesh);
    // A mesh has no smooth edge of its own.
    painter.circle_stroke(centre, radius - 0.6, Stroke::new(1.2, theme::HOVERED));
}
