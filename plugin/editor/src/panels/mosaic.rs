//! The column of Mosaic mode, and its input on the map.

use std::collections::VecDeque;

use bowerbird_engine::control::params::{NO_REPEAT, live, mosaic};
use bowerbird_engine::mode::MosaicView;
use egui::{Stroke, Ui};

use super::Panel;
use super::input::InputMeter;
use crate::map::Canvas;
use crate::session::Session;
use crate::{theme, widgets};

/// How many of the input's last places its trail runs through.
const TRAIL: usize = 24;

#[derive(Default)]
pub struct Mosaic {
    meter: InputMeter,
    /// Positions on the map, oldest first.
    trail: VecDeque<[f32; 2]>,
}

impl Panel for Mosaic {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        use mosaic::*;
        widgets::card(ui, "Listening", |ui| {
            self.meter.show(ui, session);
            widgets::params(ui, session, &[live::GATE, CALIBRATION, LAYERS, MIX, RESPONSE]);
        });
        widgets::card(ui, "Matching", |ui| {
            widgets::params(ui, session, &[TIMBRE_WEIGHT, PITCH_WEIGHT, LOUDNESS_WEIGHT, NO_REPEAT])
        });
        widgets::card(ui, "Correction", |ui| {
            widgets::params(ui, session, &[TIMBRE_CORRECTION, PITCH_CORRECTION, LOUDNESS_CORRECTION])
        });
    }

    fn overlay(&mut self, canvas: &Canvas, session: &Session) {
        let Some(position) = input_position(session) else { return self.trail.clear() };
        if self.trail.back() != Some(&position) {
            self.trail.push_back(position);
            self.trail.drain(..self.trail.len().saturating_sub(TRAIL));
        }
        for (age, (&to, &from)) in self.trail.iter().rev().zip(self.trail.iter().rev().skip(1)).enumerate() {
            let colour = theme::GREEN.gamma_multiply(0.6 * (1.0 - age as f32 / TRAIL as f32));
            canvas.painter.line_segment([canvas.place(from), canvas.place(to)], Stroke::new(1.5, colour));
        }
        canvas.painter.circle(
            canvas.place(position),
            7.0,
            theme::GREEN.gamma_multiply(0.25),
            Stroke::new(2.0, theme::GREEN),
        );
    }
}

/// An input beyond the corpus's range stays on the edge. On an axis that it has no value for, it lies in the middle.
fn input_position(session: &Session) -> Option<[f32; 2]> {
    let scene = session.scene.as_ref()?;
    let view = scene.view::<MosaicView>()?;
    let along =
        scene.axes.map(|axis| Some(scene.corpus().column(axis).scale.normalise(view.input(axis)?).clamp(0.0, 1.0)));
    along.iter().any(Option::is_some).then(|| along.map(|position| position.unwrap_or(0.5)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::rig::Rig;

    const UNCONNECTED: &str = "Nothing is coming in. Send a track to the sidechain in your host.";

    fn tone(step: f32) -> Vec<f32> {
        (0..14_400).map(|i| 0.2 * (step * i as f32).sin() * (-(i as f32) / 9000.0).exp()).collect()
    }

    #[test]
    fn the_hint_gives_way_to_a_point_that_follows_the_input() {
        let mut rig = Rig::new("params.mode = 'mosaic'");
        rig.play(0.01, &[]);
        rig.pause();
        assert!(rig.shows(UNCONNECTED) && input_position(rig.session()).is_none());
        let [dark, bright] = [0.05, 0.3].map(|step| {
            tone(step).chunks(1200).for_each(|block| _ = rig.play_over(block, &[]));
            input_position(rig.session()).unwrap()
        });
        assert!(dark[0] + 0.2 < bright[0] && !rig.shows(UNCONNECTED));
        rig.shot("mosaic");
    }

    #[test]
    fn recording_from_the_drawer_puts_new_units_on_the_map() {
        let mut rig = Rig::new("");
        rig.click("Input");
        rig.click("Record");
        rig.play_over(&[tone(0.05), tone(0.1), tone(0.2), vec![0.0; 9600]].concat(), &[]);
        assert_eq!(rig.corpus().units().len(), 3);
        rig.shot("input");
    }
}
