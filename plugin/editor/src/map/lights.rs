//! Sounding units light up, and leave a short trail.

use std::collections::VecDeque;

use bowerbird_engine::corpus::UnitId;
use egui::{Color32, Stroke};

use super::camera::Canvas;
use super::cloud::Cloud;
use crate::session::Session;

const FADE_SECONDS: f32 = 1.3;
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
        units.for_each(|unit| self.lit.push_front((unit, now)));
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
        // Many lights at once share the brightness of a few.
        let (radius, share) = (cloud.radius.max(3.0), (8.0 / lights.len() as f32).sqrt().min(1.0));
        for &(at, colour, life) in lights.iter().rev() {
            let flash = life * life;
            cloud.glow(painter, at, radius + 30.0, colour.gamma_multiply(0.85 * flash * share));
            let ripple = Stroke::new(1.2, colour.gamma_multiply(0.7 * flash * flash * share));
            painter.circle_stroke(at, radius + 3.0 + 22.0 * (1.0 - flash), ripple);
            painter.circle_filled(
                at,
                radius + 1.8 * flash,
                colour.lerp_to_gamma(Color32::WHITE, flash).gamma_multiply(life.sqrt()),
            );
        }
        if !self.lit.is_empty() {
            painter.ctx().request_repaint();
        }
    }
}
