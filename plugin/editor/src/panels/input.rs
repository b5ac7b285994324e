//! The sidechain, in every mode: its level, live sampling, and tracing a recording into the sequencer.

use std::time::Duration;

use bowerbird_engine::control::params::live;
use bowerbird_engine::corpus::SOUND_ENDINGS;
use bowerbird_engine::instrument::{Input, Trace};
use egui::Ui;

use super::Panel;
use crate::browser::Request;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Level};
use crate::words::{file_name, quantity};

/// The foot of the meter, which is that of the gate, in dB.
const FLOOR: f32 = -90.0;
/// Sound on the sidechain need not start a voice, so nothing else would ask for a frame.
const GLANCE: Duration = Duration::from_millis(200);

/// The sidechain's level, or else how to connect it.
#[derive(Default)]
pub struct InputMeter(Level);

impl InputMeter {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> Input {
        let input = session.handle.input();
        let level = self.0.follow(input.peak, FLOOR, ui.input(|input| input.time));
        let (decibels, is_heard) = (FLOOR * (1.0 - level), level > 0.0);
        let is_open = is_heard && decibels > session.values.get(live::GATE);
        let reading = if is_heard { quantity(decibels, "dB", 2) } else { "Silent".to_owned() };
        widgets::bar(ui, "Sidechain", &reading, level, if is_open { theme::GREEN } else { theme::FAINT });
        if is_heard {
            ui.ctx().request_repaint();
        } else {
            // Many hosts feed silence to a sidechain that nothing is routed to.
            let advice = match input.connected {
                true => "Nothing is coming in. Send a track to the sidechain in your host.",
                false => "No sidechain is connected. Send a track to it in your host.",
            };
            widgets::hint(ui, advice);
            ui.ctx().request_repaint_after(GLANCE);
        }
        input
    }
}

#[derive(Default)]
pub struct Sidechain(InputMeter);

impl Panel for Sidechain {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::panes(ui, [0.32, 0.4, 0.28], |[level, take, trace]| {
            let input = widgets::tall_card(level, "Level", |ui| {
                let input = self.0.show(ui, session);
                widgets::param(ui, session, live::GATE);
                input
            });
            widgets::tall_card(take, "Live sampling", |ui| take_card(ui, session, input.take));
            widgets::tall_card(trace, "From a file", |ui| {
                widgets::hint(ui, "Puts a recording's pitch, level and timbre into the sequencer, for Map to follow.");
                if widgets::button(ui, "Trace a recording").clicked() {
                    session.browse(Request::open("Trace a recording", &SOUND_ENDINGS), trace_file);
                }
            });
        });
    }
}

fn take_card(ui: &mut Ui, session: &mut Session, seconds: Option<f64>) {
    ui.horizontal_top(|ui| {
        widgets::param(ui, session, live::TAKE_LENGTH);
        ui.vertical(|ui| widgets::params(ui, session, &[live::RECORD, live::FREEZE]));
    });
    let reading = seconds.map_or_else(|| "Not recording".to_owned(), |seconds| format!("{seconds:.1} s"));
    let filled = seconds.unwrap_or(0.0) as f32 / session.values.get(live::TAKE_LENGTH);
    widgets::bar(
        ui,
        "Take",
        &reading,
        filled,
        if session.values.is_on(live::FREEZE) { theme::ACCENT } else { theme::RED },
    );
}

fn trace_file(session: &mut Session, path: std::path::PathBuf) {
    let name = file_name(&path);
    session.in_background(
        "Tracing",
        move |_| Trace::read(&path),
        move |session, trace| {
            let mut outcome = Ok(());
            session.edit("Trace", |patch| outcome = trace.and_then(|trace| trace.apply(patch)));
            match outcome {
                Ok(()) => session.tell(format!("{name} is in the sequencer.")),
                Err(error) => session.complain(error),
            }
        },
    );
}
