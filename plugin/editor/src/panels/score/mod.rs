//! The column of Score mode: what is performed, and how.

mod roll;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bowerbird_engine::control::params::{STYLE, keys, score};
use bowerbird_engine::corpus::{Progress, SOUND_ENDINGS};
use bowerbird_engine::decode::Cause;
use bowerbird_engine::decode::read_midi_leniently;
use bowerbird_engine::mode::{Bend, Capturing, NoteCapture, Score, ScoreView};
use egui::{Align2, Ui};

pub use self::roll::Roll;
use super::Panel;
use crate::browser::Request;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, Plot};
use crate::words::{count, file_name, note_name};

/// The pitches that speech can be drawn between, and the line that it starts as.
const DRAWN_PITCHES: std::ops::RangeInclusive<f32> = 36.0..=76.0;
const FIRST_CURVE: [[f32; 2]; 2] = [[0.0, 52.0], [1.0, 46.0]];
const MOST_POINTS: usize = 64;
const MOST_LABELS: usize = 96;
const EXPORTING: &str = "Exporting";

pub struct Column;

impl Panel for Column {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::card(ui, "Score", |ui| {
            widgets::param(ui, session, score::TARGET);
            match score::TARGET.spec().text(session.values.get(score::TARGET)).as_str() {
                "audio" => audio(ui, session),
                "speech" => speech(ui, session),
                _ => notes(ui, session, "Load a MIDI file, or capture the notes of this track."),
            }
        });
        widgets::card(ui, "Performance", |ui| {
            widgets::params(ui, session, &[STYLE, keys::DYNAMICS, score::CANDIDATES]);
            if session.patch.modes.score.bends.iter().any(|&Bend(.., share)| share != 0.0) {
                widgets::params(ui, session, &[keys::BEND_RANGE]);
            }
            widgets::params(ui, session, &[score::UNITS, score::STYLISE, score::FIT_KEY, score::FIT_TEMPO]);
            export(ui, session);
        });
        widgets::folded(ui, "Costs", |ui| {
            widgets::params(
                ui,
                session,
                &[score::STRETCH_COST, score::TRANSPOSE_COST, score::RETUNE_COST, score::JOIN_COST],
            );
        });
    }
}

fn export(ui: &mut Ui, session: &mut Session) {
    if let Some(job) = session.job(EXPORTING) {
        if widgets::button(ui, "Cancel the export").clicked() {
            job.cancel();
        }
        return;
    }
    let has_score = session.scene.as_ref().is_some_and(|scene| scene.song().is_some());
    if ui.add_enabled(has_score, Button::new("Export WAV…").icon(Icon::Save)).clicked() {
        session.browse(Request::save("Export the performance", "Performance", "wav"), |session, path| {
            let patch = session.snapshot();
            let work = move |progress: &Progress| patch.export_score(&path, &progress.cancelled).map(|()| path);
            session.in_background(EXPORTING, work, |session, outcome| match outcome {
                Ok(path) => session.tell(format!("Exported {}.", path.display())),
                Err(error) if matches!(error.cause, Cause::Cancelled) => {}
                Err(error) => session.complain(error),
            });
        });
    }
}

fn notes(ui: &mut Ui, session: &mut Session, if_none: &str) {
    let scene = session.scene.clone();
    let capture = scene.as_ref().and_then(|scene| scene.view::<ScoreView>()).map(|view| &view.capture);
    if let Some(capture) = capture.filter(|capture| capture.state() != Capturing::Off) {
        return capturing(ui, session, capture);
    }
    let stored = &session.patch.modes.score;
    let has_notes = !stored.notes.is_empty();
    let name = if stored.name.is_empty() { "The score" } else { &stored.name };
    widgets::hint(
        ui,
        &if has_notes { format!("{name}: {}", count(stored.notes.len(), "note")) } else { if_none.into() },
    );
    ui.horizontal(|ui| {
        if ui.add(Button::new("Load MIDI…").icon(Icon::File)).clicked() {
            session.browse(Request::open("Load a score", &["mid", "midi", "rmi"]), load_midi);
        }
        if ui.add_enabled(capture.is_some(), Button::new("Capture")).clicked() {
            session.handle.begin_capture();
        }
        if has_notes && widgets::icon_button(ui, Icon::Close, "Clear the notes").clicked() {
            set_notes(session, "Clear the notes", Score::default());
        }
    });
}

fn capturing(ui: &mut Ui, session: &mut Session, capture: &NoteCapture) {
    let so_far = format!("{} so far. Stop the song to keep them.", count(capture.count(), "note"));
    widgets::hint(ui, if capture.count() == 0 { "Play the song from before its first note." } else { &so_far });
    if ui.add(Button::new("Stop capturing").selected(true)).clicked() {
        session.handle.end_capture();
    }
    ui.ctx().request_repaint_after_secs(0.2);
}

fn load_midi(session: &mut Session, path: PathBuf) {
    let read = move |_: &Progress| {
        let mut score = Score::default();
        score.load_midi(&path).map(|()| (score, read_midi_leniently(&path).ok().and_then(|(_, damage)| damage)))
    };
    session.in_background("Reading the score", read, |session, read| match read {
        Ok((score, damage)) => {
            set_notes(session, "Load a score", score);
            damage.into_iter().for_each(|damage| session.complain(damage));
        }
        Err(error) => session.complain(error),
    });
}

fn set_notes(session: &mut Session, label: &str, Score { name, tempos, notes, bends, .. }: Score) {
    session.edit(label, |patch| patch.modes.score = Score { name, tempos, notes, bends, ..patch.modes.score.clone() });
}

fn audio(ui: &mut Ui, session: &mut Session) {
    let stored = &session.patch.modes.score;
    let name = if stored.has_audio() {
        file_name(&stored.audio)
    } else {
        "Choose a recording for the corpus to rebuild.".into()
    };
    widgets::hint(ui, &name);
    if ui.add(Button::new("Choose audio…").icon(Icon::File)).clicked() {
        session.browse(Request::open("Choose the target", &SOUND_ENDINGS), |session, path| {
            session.edit("Choose the target", |patch| patch.modes.score.audio = path);
        });
    }
}

fn speech(ui: &mut Ui, session: &mut Session) {
    let mut phonemes = session.patch.modes.score.phonemes.clone();
    widgets::text_field(ui, "Phonemes", &mut phonemes, ui.available_width());
    widgets::dropdown(ui, "Add a phoneme", "Add a phoneme", ui.available_width(), |ui| {
        for label in labels(session) {
            if widgets::item(ui, &label, false).clicked() {
                phonemes = format!("{phonemes} {label}").trim_start().to_owned();
            }
        }
    });
    if phonemes != session.patch.modes.score.phonemes {
        session.edit("Type phonemes", |patch| patch.modes.score.phonemes = phonemes);
    }
    if session.patch.modes.score.notes.is_empty() {
        pitch_curve(ui, session);
    }
    notes(ui, session, "With notes, it sings a syllable to each.");
}

/// A pause, then the corpus's labels; or its tags, if it has none.
fn labels(session: &Session) -> Vec<String> {
    let Some(corpus) = session.corpus() else { return Vec::new() };
    let mut names: std::collections::BTreeSet<_> =
        corpus.units().iter().filter_map(|unit| unit.label.as_deref()).collect();
    if names.is_empty() {
        names.extend(corpus.units().iter().flat_map(|unit| &unit.tags).map(|tag| &**tag));
    }
    let words = names.into_iter().filter(|name| *name != "_" && !name.contains(char::is_whitespace));
    std::iter::once("_").chain(words).take(MOST_LABELS).map(str::to_owned).collect()
}

fn pitch_curve(ui: &mut Ui, session: &mut Session) {
    let mut curve = session.patch.modes.score.curve.clone();
    let mut is_drawn = !curve.is_empty();
    if widgets::row(ui, "Draw the pitch", |ui| widgets::switch(ui, "Draw the pitch", &mut is_drawn)).changed() {
        curve = if is_drawn { FIRST_CURVE.to_vec() } else { Vec::new() };
    }
    if is_drawn {
        let plot = Plot::new(ui, "Pitch curve", 84.0, 0.0..=1.0, DRAWN_PITCHES);
        plot.grid(4, 4);
        plot.caption(Align2::LEFT_TOP, &note_name(*DRAWN_PITCHES.end() as i32));
        plot.caption(Align2::LEFT_BOTTOM, &note_name(*DRAWN_PITCHES.start() as i32));
        widgets::curve(&plot, &mut curve, MOST_POINTS, theme::ACCENT);
    }
    if curve != session.patch.modes.score.curve {
        session.edit("Draw the pitch", |patch| patch.modes.score.curve = curve);
    }
}
