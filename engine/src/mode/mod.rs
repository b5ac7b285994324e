//! The ways to play. A mode decides only when a unit is due and what is wanted of it.

mod agenda;
mod clusters;
mod dynamics;
pub mod jam;
mod keys;
pub mod map;
mod mosaic;
mod phrasing;
mod scales;
mod score;
mod setup;
mod stage;
pub mod swarm;

use std::any::Any;

use serde::{Deserialize, Serialize};

pub(crate) use agenda::Agenda;
pub(crate) use clusters::Clusters;
pub(crate) use dynamics::velocity_db;
pub(crate) use keys::{CHOKE_SECONDS, take_played};
pub use keys::{KeySound, KeysSettings, KeysView, Pin};
pub use mosaic::MosaicView;
pub use score::{Bend, Capturing, NoteCapture, Placed, Score, ScoreNote, ScoreView};
pub use setup::Axes;
pub(crate) use setup::Setup;
pub(crate) use stage::Stage;
pub use stage::{MidiOut, Sounded};

use crate::analysis::Segment;
use crate::control::{Note, Param, Values, params};

/// In the order of the `mode` parameter's choices.
static MODES: [&Blueprint; 6] =
    [&keys::BLUEPRINT, &map::BLUEPRINT, &jam::BLUEPRINT, &score::BLUEPRINT, &swarm::BLUEPRINT, &mosaic::BLUEPRINT];

/// The parameters that move the target along each of the map's axes.
const TARGETS: [Param; 2] = [params::TARGET_X, params::TARGET_Y];

/// What a patch holds for each mode beyond its parameters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(skip_serializing_if = "crate::is_default")]
    pub keys: KeysSettings,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub jam: jam::JamSettings,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub drumbox: map::Drumbox,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub swarm: swarm::Settings,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub score: Score,
}

/// How the loader gets a mode ready.
pub(crate) struct Blueprint {
    /// How sources set to `auto` are cut.
    pub segment: fn(&Values) -> Segment,
    /// The map's axes, unless the patch names others.
    pub axes: [&'static str; 2],
    /// The parameters that `segment` and `build` read. When one moves the mode is built again, and a bounce waits.
    pub structural: &'static [Param],
    /// On the loader thread, so it may allocate and read files. The corpus may be empty.
    pub build: fn(&mut Setup) -> Box<dyn Mode>,
}

impl Blueprint {
    pub fn of(values: &Values) -> &'static Self {
        MODES[values.index(params::MODE)]
    }

    /// Whether the two sets of values call for the same mode, built the same way.
    pub fn agree(a: &Values, b: &Values) -> bool {
        Self::of(a).structural.iter().chain([&params::MODE]).all(|&param| a.get(param) == b.get(param))
    }
}

/// What a mode has taken from the patch's rules as it was prepared. It is built again only when that changes.
#[derive(Clone, Copy)]
pub(crate) enum Reliance {
    Nothing,
    /// Which units the hard limits let through.
    Limits,
    Costs,
}

/// Every method but `prepare` is for the audio thread.
pub(crate) trait Mode: Any + Send {
    /// Once, on the loader thread, when the rules that it declared have been bound to the corpus.
    fn prepare(&mut self, _problem: &crate::select::Problem) -> Reliance {
        Reliance::Nothing
    }

    /// Starts what is due in this tick, and asks for what is due within the look-ahead.
    fn tick(&mut self, stage: &mut Stage);

    /// Starts what is due on this very sample, and returns the next sample on which something is. It is called then,
    /// and at least once a tick. A step started here rather than in `tick` is not played if the song loops, or the
    /// key comes up, on its own sample.
    fn cue(&mut self, _stage: &mut Stage) -> u64 {
        u64::MAX
    }

    /// On the note's own sample, which may be anywhere in a tick.
    fn note_on(&mut self, _stage: &mut Stage, _note: &Note) {}

    /// The key is up and the pedal does not hold it.
    fn note_off(&mut self, _stage: &mut Stage, _note: &Note) {}

    /// The mode has just been chosen, the song has started or jumped, or the host has reset the instrument.
    /// From here on, what it plays must not depend on what came before.
    fn locate(&mut self, _stage: &mut Stage) {}

    /// Carries on from `old`, the same mode before an edit or a new corpus, by swapping state with it.
    /// `same_units` says whether unit ids still mean what they did. By default it starts afresh.
    fn inherit(&mut self, stage: &mut Stage, _old: &mut dyn Any, _same_units: bool) {
        self.locate(stage);
    }

    /// Whether ticks can be left out from here on, given silent input and no change to the controls or the transport.
    fn rests(&self, _stage: &Stage) -> bool {
        false
    }

    /// In samples.
    fn latency(&self, _stage: &Stage) -> u32 {
        0
    }

    /// Whether to take any offset out of the output. Modes that can rebuild a recording exactly leave it in.
    fn blocks_dc(&self) -> bool {
        false
    }
}

/// What a mode shows to the editor and the command while it runs.
pub trait View: Any + Send + Sync {
    /// Writes what the mode has learned into the patch, when that is saved. It is called only if the view lasts.
    fn store(&self, _settings: &mut Settings) {}

    /// Whether it is still stored, and handed to each build as `Setup::earlier`, after edits, a new activation or a
    /// spell in another mode. Only a whole new patch ends it, so `store` must check that the settings are its own.
    fn lasts(&self) -> bool {
        false
    }

    /// The piece that the mode performs by itself. A render takes its length and tempo map.
    fn song(&self) -> Option<&crate::decode::Midi> {
        None
    }
}
