//! The status line.

use bowerbird_engine::control::params::MODE;
use bowerbird_engine::instrument::{Gesture, Patch};
use egui::{Align, Color32, Label, Layout, Rect, Response, RichText, Sense, Ui, vec2};

use crate::session::Session;
use crate::theme;
use crate::widgets::Button;
use crate::words::{count, skipped};
use crate::{actions, panels};

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing.x = 14.0;
    ui.add_space(2.0);
    corpus(ui, session);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let panic = ui.add(Button::new("Panic").quiet());
        if panic.on_hover_text("Ends all notes at once, and lifts the pedals.").clicked() {
            session.handle.send(Gesture::Panic);
        }
        let help = "Saves the last 30 seconds that Bowerbird played as a WAV file. They are always kept.";
        if ui.add(Button::new("Save last 30 s").quiet()).on_hover_text(help).clicked() {
            actions::save_recent_output(session);
        }
        let (voices, misses) = (session.status.voices, session.status.tally.misses);
        if misses > 0 {
            say(ui, &count(misses as usize, "hurried choice"), theme::AMBER).on_hover_text(
                "There was no time to search fully, so a sound near the best one played. Nothing was lost.",
            );
        }
        say(ui, &count(voices, "voice"), theme::FAINT).on_hover_text("How many sounds are playing now.");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| news(ui, session));
    });
}

/// Too long a text is cut short, and shown whole on hover.
fn say(ui: &mut Ui, text: &str, colour: Color32) -> Response {
    ui.add(Label::new(RichText::new(text).font(theme::small()).color(colour)).truncate().sense(Sense::click()))
}

fn corpus(ui: &mut Ui, session: &mut Session) {
    let mut clicked = false;
    if let Some(corpus) = session.corpus() {
        let size = format!("{} in {}", count(corpus.units().len(), "sound"), count(corpus.files().len(), "file"));
        let help = "Your files are cut into single hits, notes and syllables. Each is a dot on the map, and is also called a unit.";
        clicked |= say(ui, &size, theme::DIM).on_hover_text(help).clicked();
        if !corpus.skipped().is_empty() {
            clicked |= say(ui, &skipped(&corpus), theme::AMBER).on_hover_text("Click to see which, and why.").clicked();
        }
    }
    if let Some((done, total)) = session.loading() {
        let (_, track) = ui.allocate_space(vec2(70.0, 4.0));
        let filled = vec2(track.width() * done as f32 / total.max(1) as f32, track.height());
        ui.painter().rect_filled(track, 2.0, theme::RAISED);
        ui.painter().rect_filled(Rect::from_min_size(track.min, filled), 2.0, theme::ACCENT);
        let words = if total == 0 { "Looking for files".into() } else { format!("Loading {done} of {total}") };
        clicked |= say(ui, &words, theme::ACCENT).clicked();
    }
    if clicked {
        session.look.drawer = Some(panels::CORPUS.to_owned());
    }
}

/// The most pressing of what there is to say.
fn news(ui: &mut Ui, session: &mut Session) {
    let fallback = session.status.fallback.message().filter(|_| session.status.voices > 0);
    if let Some(param) = session.learning() {
        let words = format!("Move a MIDI control for {}, or click here to stop.", param.spec().name);
        if say(ui, &words, theme::GREEN).clicked() {
            session.learn(None);
        }
    } else if let Some(message) = &session.message {
        if say(ui, &message.text, if message.is_fault { theme::RED } else { theme::GREEN }).clicked() {
            session.message = None;
        }
    } else if let Some(job) = session.job(actions::EXPORTING) {
        let (done, total) = job.progress();
        if say(ui, &format!("Exporting {done} of {total}. Click here to stop."), theme::ACCENT).clicked() {
            job.cancel();
        }
        ui.ctx().request_repaint_after_secs(0.1);
    } else if session.need().is_some() || !session.status.notices.is_empty() {
        notices(ui, session);
    } else if let Some(job) = session.jobs.first() {
        say(ui, &format!("{}…", job.doing), theme::ACCENT);
    } else if session.handle.meters().has_stopped() {
        say(ui, "A controller has stopped the playing.", theme::DIM);
    } else if let Some(fallback) = fallback {
        say(ui, fallback, theme::AMBER);
    } else if describes_the_mode(session) {
        say(ui, &session.patch.about, theme::FAINT);
    }
}

/// A factory preset's description says nothing of another mode.
fn describes_the_mode(session: &Session) -> bool {
    let preset = Patch::factory().iter().find(|preset| preset.about == session.patch.about);
    !session.patch.about.is_empty() && preset.is_none_or(|preset| preset.params.get(MODE) == session.values.get(MODE))
}

fn notices(ui: &mut Ui, session: &mut Session) {
    if let Some(preset) = session.preset_on_other_sounds() {
        let offer = ui.add(Button::new("Use factory sounds").quiet());
        if offer.on_hover_text("Plays the preset on its own sounds. Undo brings yours back.").clicked() {
            session.use_factory_sounds(preset);
        }
    }
    let notices = session.need().into_iter().chain(session.status.notices.iter().map(String::as_str));
    say(ui, &notices.collect::<Vec<_>>().join(" "), theme::AMBER);
}
