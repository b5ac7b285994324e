//! Sounding units light up, and leave a short trail.

use std::collections::VecDeque;

use bowerbird_engine::corpus::UnitId;
use egui::{Color32, Pos2, Stroke};

use super::camera::Canvas;
use super::cloud::Cloud;
use crate::session::Session;
use crate::theme;

const FADE_SECONDS: f32 = 1.3;
/// In points, beyond the dot.
const GLOW: f32 = 30.0;
const MOST_LIGHTS: usize = 96;
/// So many of the latest picks are joined by a line.
const TRAIL: usize = 8;

#[derive(Default)]
pub struct Lights {
    /// Newest first, with the time at which each lit.
    lit: VecDeque<(UnitId, f64)>,
}

impl Lights {
    pub fn follow(&mut self, session: &mut Session, now: f64) {
        let units = session.sounded.iter().map(|sounded| sounded.pick.unit).chain(session.auditioned.drain(..));
        for unit in units {
            self.lit.retain(|&(lit, _)| lit != unit);
            self.lit.push_front((unit, now));
        }
        let alive = self.lit.partition_point(|(_, since)| now - since < FADE_SECONDS.into());
        self.lit.truncate(alive.min(MOST_LIGHTS));
    }

    pub fn paint(&self, canvas: &Canvas, cloud: &mut Cloud, colours: &[Color32], now: f64) {
        let shown = |&(unit, since): &(UnitId, f64)| {
            Some((canvas.unit(unit)?, *colours.get(unit.index())?, 1.0 - (now - since) as f32 / FADE_SECONDS))
        };
        let (lights, painter): (Vec<_>, _) = (self.lit.iter().filter_map(shown).collect(), &canvas.painter);
        for (step, pair) in lights.windows(2).take(TRAIL).enumerate() {
            let ((to, colour, _), (from, _, life)) = (pair[0], pair[1]);
            let strength = 0.55 * life * (1.0 - step as f32 / TRAIL as f32);
            painter.line_segment([from, to], Stroke::new(1.2, colour.gamma_multiply(strength)));
        }
        let radius = cloud.radius.max(3.0);
        for &(at, colour, life) in lights.iter().rev() {
            // Light adds up, so those that overlap share the brightness of one and each keeps its colour.
            let overlap =
                |other: &(Pos2, _, f32)| other.2 * other.2 * (1.0 - other.0.distance(at) / (2.0 * GLOW)).max(0.0);
            let flash = life * life / lights.iter().map(overlap).sum::<f32>().max(1.0);
            cloud.glow(painter, at, radius + GLOW, colour.gamma_multiply(0.7 * flash));
            let ripple = Stroke::new(1.2, colour.gamma_multiply(0.7 * flash * life * life));
            painter.circle_stroke(at, radius + 3.0 + 22.0 * (1.0 - life * life), ripple);
            let face = colour.lerp_to_gamma(Color32::WHITE, 0.8 * flash).gamma_multiply(life.sqrt());
            painter.circle(at, radius + 1.8 * life * life, face, Stroke::new(1.0, theme::WELL.gamma_multiply(life)));
        }
        if !self.lit.is_empty() {
            painter.ctx().request_repaint();
        }
    }
}
