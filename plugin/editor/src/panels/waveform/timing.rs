//! The row that corrects the tempo and the downbeat of a file that is cut at beats.

use bowerbird_engine::control::params::{Kind, Spec};
use bowerbird_engine::corpus::{Corpus, Library};
use egui::Ui;

use crate::session::Session;
use crate::widgets::{self, Button, Knob};

const TEMPOS: Kind =
    Kind::Number { min: *Library::TEMPOS.start() as f32, max: *Library::TEMPOS.end() as f32, skew: 1.0, unit: "BPM" };
const TEMPO: Spec = widgets::spec("Tempo", TEMPOS, 120.0, "This file's tempo. Click the number to type one.");

#[derive(Default)]
pub struct Timing {
    /// The tempo under the mouse. The file is cut again only when the knob is let go.
    turned: Option<f32>,
    /// Whether the next click on the recording sets the downbeat.
    pub is_placing: bool,
    is_aimed_at: bool,
}

impl Timing {
    /// Whether the musician is in the middle of a correction.
    pub fn is_busy(&self) -> bool {
        self.is_placing || self.is_aimed_at
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, corpus: &Corpus, file: usize) {
        let found = corpus.files()[file].tempo();
        let mut wanted = None;
        ui.horizontal(|ui| {
            let mut tempo = self.turned.unwrap_or(found.map_or(TEMPO.default, |tempo| tempo as f32));
            let knob = Knob::new(&TEMPO).inline().show(ui, &mut tempo);
            self.is_aimed_at = knob.dragged() || knob.clicked();
            self.turned = knob.changed().then_some(tempo).or(self.turned);
            wanted = self.turned.take_if(|_| !knob.dragged()).map(f64::from);
            for (label, factor) in [("Halve", 0.5), ("Double", 2.0)] {
                let tempo = found.map(|tempo| factor * tempo).filter(|tempo| Library::TEMPOS.contains(tempo));
                if ui.add_enabled(tempo.is_some(), Button::new(label)).clicked() {
                    wanted = tempo;
                }
            }
            let help = "Then click in the recording where a bar begins.";
            self.is_placing ^= widgets::toggle(ui, "Set downbeat", help, self.is_placing);
            let reset = widgets::button(ui, "Reset beats");
            if reset.on_hover_text("Go back to the tempo and the bars that were found.").clicked() {
                session.edit("Beats", |patch| {
                    patch.corpus.set_tempo(corpus, file, None);
                    patch.corpus.set_downbeat(corpus, file, None);
                });
            }
        });
        if wanted.is_some() {
            self.is_aimed_at = true;
            session.edit("Tempo", |patch| patch.corpus.set_tempo(corpus, file, wanted));
        }
    }
}
