//! What can be done with a sound, from a dot, a row, a key or a pad alike.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use bowerbird_engine::corpus::{Corpus, Mark, Progress, UnitId};
use bowerbird_engine::decode::{Error, Sample, portable_name};
use bowerbird_engine::instrument::Keymap;
use bowerbird_engine::mode::Pin;
use egui::Ui;

use crate::browser::Request;
use crate::session::Session;
use crate::widgets::item;
use crate::words::{count, key_names};

pub const FAVOURITE: &str = "favourite";
pub const EXPORTING: &str = "Exporting";

pub fn is_favourite(corpus: &Corpus, unit: UnitId) -> bool {
    corpus.unit(unit).tags.iter().any(|tag| **tag == *FAVOURITE)
}

pub fn toggle_favourite(session: &mut Session, corpus: &Corpus, unit: UnitId) {
    let on = !is_favourite(corpus, unit);
    session.edit("Favourite", |patch| patch.corpus.mark(corpus, [unit], Mark::Tag(FAVOURITE), on));
}

/// The lines of the menu that a right click on a sound opens.
pub fn sound_items(ui: &mut Ui, session: &mut Session, unit: UnitId) {
    let Some(corpus) = session.corpus().filter(|corpus| unit.index() < corpus.units().len()) else { return };
    ui.set_width(190.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    if item(ui, "More like this", false).clicked() {
        session.finder.show_like(&corpus, unit);
        (session.look.shows_list, session.chosen) = (true, Some(unit));
    }
    if item(ui, "Favourite", is_favourite(&corpus, unit)).clicked() {
        toggle_favourite(session, &corpus, unit);
    }
    if item(ui, "Pin to every key", false).clicked() {
        pin(session, unit, 0..=127);
    }
    if item(ui, "Export as WAV…", false).clicked() {
        export_units(session, vec![unit]);
    }
}

pub fn pin(session: &mut Session, unit: UnitId, keys: RangeInclusive<u8>) {
    let Some(corpus) = session.corpus().filter(|corpus| unit.index() < corpus.units().len()) else { return };
    let mut pin = Pin::of(&corpus, unit, keys.clone());
    if pin.last_key.is_some() && pin.pitch.is_none() {
        // As recorded in the middle of the range, or at middle C if that is in it.
        pin.pitch = Some(if keys.contains(&60) { 60 } else { keys.start().midpoint(*keys.end()) }.into());
    }
    session.edit("Pin", |patch| patch.modes.keys.add(pin));
    session.key = *keys.start();
    let advice = if session.mode() == "keys" { "Click its bar above the keys to shape it" } else { "It plays in Keys" };
    session.tell(format!("{} is on {}. {advice}.", corpus.name_of(unit), key_names(&keys)));
}

/// One is saved under a name of the musician's choice. Several go into a folder, under names that are not taken.
pub fn export_units(session: &mut Session, units: Vec<UnitId>) {
    let Some(corpus) = session.corpus() else { return };
    if let [unit] = units[..] {
        return save_sample(session, "Export the sound", &corpus.name_of(unit), corpus.sample_of(unit));
    }
    session.browse(Request::folder("Export the sounds into…"), move |session, folder| {
        export(session, folder, move |folder, progress| Ok(corpus.export(&units, folder, progress)?.len()));
    });
}

/// The sound is taken now, so that playing on while choosing a name loses none of it.
pub fn save_recent_output(session: &mut Session) {
    match session.handle.recent_output() {
        Some(sample) => save_sample(session, "Save what was just played", "Bowerbird take", sample),
        None => session.tell("Nothing has been played yet."),
    }
}

fn save_sample(session: &mut Session, title: &'static str, name: &str, sample: Sample) {
    session.browse(Request::save(title, &portable_name(name), "wav"), move |session, path| {
        export(session, path, move |path, _| sample.write(path).map(|()| 1));
    });
}

pub fn export_keys(session: &mut Session, keys: RangeInclusive<u8>) {
    session.browse(Request::folder("Export the pads into…"), move |session, folder| {
        export_keymap(session, folder, move |keymap, folder, progress| {
            Ok(keymap.export_wavs(keys, folder, progress)?.len())
        });
    });
}

pub fn export_sfz(session: &mut Session) {
    let name = if session.patch.name.is_empty() { "Bowerbird" } else { &session.patch.name };
    session.browse(Request::save("Export the keyboard", &portable_name(name), "sfz"), |session, path| {
        export_keymap(session, path, Keymap::export_sfz);
    });
}

fn export_keymap(
    session: &mut Session,
    path: PathBuf,
    work: impl FnOnce(&mut Keymap, &Path, &Progress) -> Result<usize, Error> + Send + 'static,
) {
    let (Some(scene), patch) = (session.scene.clone(), session.snapshot()) else { return };
    export(session, path, move |path, progress| work(&mut Keymap::new(&patch, &scene), path, progress));
}

/// `work` gives the number of sounds that it wrote.
fn export(
    session: &mut Session,
    path: PathBuf,
    work: impl FnOnce(&Path, &Progress) -> Result<usize, Error> + Send + 'static,
) {
    session.in_background(
        EXPORTING,
        move |progress| (work(&path, progress), path),
        |session, (outcome, path)| match outcome {
            Ok(written) => session.tell(format!("Saved {} in {}.", count(written, "sound"), path.display())),
            Err(error) => session.complain(error),
        },
    );
}
