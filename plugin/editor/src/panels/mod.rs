//! The panels around the map. A new one is one file here and one line in [`all`].

mod corpus;
mod destination;
mod filter;
mod form;

mod input;
mod jam;
mod keys;
mod map;
mod mosaic;
mod pads;
mod project;
mod rules;
mod score;
mod sequencer;
mod swarm;
mod troubles;
mod waveform;

use bowerbird_engine::control::params;
use egui::Ui;

pub use self::corpus::add_sounds;
pub use self::pads::key_items;

use crate::map::Canvas;
use crate::session::Session;
use crate::widgets;

/// The titles of drawers that other parts of the editor open.
pub const CORPUS: &str = "Corpus";
pub const PADS: &str = "Pads";
const SEQUENCER: &str = "Sequencer";

/// Every panel. Drawers' tabs stand in this order.
pub fn all() -> Vec<Entry> {
    vec![
        Entry::column("keys", keys::Keys),
        Entry::column("jam", jam::Column),
        Entry::column("map", map::Map),
        Entry::column("score", score::Column),
        Entry::column("mosaic", mosaic::Mosaic::default()),
        Entry::column("swarm", swarm::Swarm::default()),
        Entry::drawer(PADS, "The keys as pads: lock, swap and shape their sounds.", pads::Pads::default())
            .only_in("keys"),
        Entry::drawer(
            CORPUS,
            "Your folders, how they are cut, and any file that was skipped.",
            corpus::Sources::default(),
        ),
        Entry::drawer("Waveform", "The chosen sound in its recording.", waveform::Waveform::default()),
        Entry::drawer("Listening", "What the drummer hears in your playing.", jam::Drawer).only_in("jam"),
        Entry::drawer("Roll", "The score, and the sound chosen for each note.", score::Roll::default())
            .only_in("score"),
        Entry::drawer("Pattern", "What has been played, lap by lap.", swarm::Raster::default()).only_in("swarm"),
        Entry::drawer("States", "The steps of the pattern, to edit.", swarm::States::default())
            .only_in("swarm")
            .advanced(),
        Entry::drawer("Input", "The sidechain, and sampling it.", input::Sidechain::default()).advanced(),
        Entry::drawer(SEQUENCER, "Curves that move the knobs, and the drumbox.", sequencer::Sequencer).advanced(),
        Entry::drawer("Rules", "What makes one sound be chosen over another.", rules::Rules::default()).advanced(),
        Entry::drawer("Project", "Collecting, library folders and limits.", project::Project::default()).advanced(),
    ]
}

/// What every mode has, under the mode's own cards.
pub fn shared(ui: &mut Ui, session: &mut Session) {
    use params::{LIMITER, MORPH, NEIGHBOURS, NO_REPEAT, RADIUS, RUN, SEED, SPACE, SPACE_TIME, TARGET_X, TARGET_Y};
    widgets::card(ui, "", |ui| widgets::param_dials(ui, session, [SPACE, SPACE_TIME]));
    widgets::folded(ui, "All modes", |ui| {
        widgets::params(ui, session, &[TARGET_X, TARGET_Y, RADIUS, NEIGHBOURS, NO_REPEAT, MORPH, SEED, RUN, LIMITER]);
    });
}

/// One lives as long as the window is open.
pub trait Panel: Send {
    fn show(&mut self, ui: &mut Ui, session: &mut Session);

    /// Paints on the map, over the dots. For a mode's column while that mode plays, and for a drawer while it is open.
    fn overlay(&mut self, _canvas: &Canvas, _session: &Session) {}
}

pub struct Entry {
    /// The title on a drawer's tab. With none, the panel is a mode's column.
    pub title: Option<&'static str>,
    /// The mode that it belongs to. With none, it is there in all.
    pub mode: Option<&'static str>,
    pub help: &'static str,
    /// Whether its tab is in the dock's menu.
    pub is_advanced: bool,
    pub panel: Box<dyn Panel>,
}

impl Entry {
    /// Cards under the two large knobs, 292 points wide. The shell scrolls them.
    fn column(mode: &'static str, panel: impl Panel + 'static) -> Self {
        Self { title: None, mode: Some(mode), help: "", is_advanced: false, panel: Box::new(panel) }
    }

    /// Opens under the map, at least 630 by 170 points. It fills that room and does its own scrolling.
    fn drawer(title: &'static str, help: &'static str, panel: impl Panel + 'static) -> Self {
        Self { title: Some(title), mode: None, help, is_advanced: false, panel: Box::new(panel) }
    }

    /// A drawer that only this mode has. It opens when the mode is chosen, or in Keys when a kit is.
    fn only_in(self, mode: &'static str) -> Self {
        Self { mode: Some(mode), ..self }
    }

    fn advanced(self) -> Self {
        Self { is_advanced: true, ..self }
    }

    pub fn is_in(&self, mode: &str) -> bool {
        self.mode.is_none_or(|own| own == mode)
    }
}
