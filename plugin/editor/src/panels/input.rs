//! The sidechain, in every mode: its level, live sampling, and tracing a recording into the sequencer.

use std::time::Duration;

use bowerbird_engine::control::params::live;
use bowerbird_engine::corpus::SOUND_ENDINGS;
use bowerbird_engine::instrument::{Input, Trace};
use egui::Ui;

use super::Panel;
use crate::browser::Request;
use crate::measure::{file_name, quantity};
use crate::session::Session;
use crate::{theme, widgets};

/// The foot of the meter, which is that of the gate, in dB.
const FLOOR: f32 = -90.0;
const FALL_PER_SECOND: f32 = 60.0;
/// Sound on the sidechain need not start a voice, so nothing else would ask for a frame.
const GLANCE: Duration = Duration::from_millis(200);

/// The sidechain's level, or else how to connect it.
#[derive(Default)]
pub struct InputMeter {
    /// In dB above the floor.
    height: f32,
    time: f64,
}

impl InputMeter {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> Input {
        let (input, now) = (session.handle.input(), ui.input(|input| input.time));
        let fall = (now - std::mem::replace(&mut self.time, now)) as f32 * FALL_PER_SECOND;
        self.height = (20.0 * input.peak.log10() - FLOOR).max(self.height - fall).max(0.0);
        let (level, is_heard) = (FLOOR + self.height, self.height > 0.0);
        let is_open = is_heard && level > session.values.get(live::GATE);
        let reading = if is_heard { quantity(level, "dB", 2) } else { "Silent".to_owned() };
        widgets::bar(
            ui,
            "Sidechain",
            &reading,
            self.height / -FLOOR,
            if is_open { theme::GREEN } else { theme::FAINT },
        );
        if is_heard {
            ui.ctx().request_repaint();
        } else if input.connected {
            // Many hosts feed silence to a sidechain that nothing is routed to.
            widgets::hint(ui, "Nothing is coming in. Send a track to the sidechain in your host.");
            ui.ctx().request_repaint_after(GLANCE);
        } else {
            widgets::hint(ui, "No sidechain is connected. Send a track to it in your host.");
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
        move || Trace::read(&path),
        move |session, trace| {
            let mut outcome = Ok(());
            session.edit("trace", |patch| outcome = trace.and_then(|trace| trace.apply(patch)));
            match outcome {
                Ok(()) => session.tell(format!("{name} is in the sequencer.")),
                Err(error) => session.complain(error),
            }
        },
    );
}
