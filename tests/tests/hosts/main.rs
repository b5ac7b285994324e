//! The CLAP plugin under a host. Each module is one topic.

mod bounces;
mod jam;
mod notes;
mod parameters;
mod recordings;
mod sidechain;
mod state;
mod unsaved;
mod wrappers;

use bowerbird_engine::instrument::Patch;
use bowerbird_tests::sound::{tone, write_wav};
use bowerbird_tests::{Instance, Library, patch};
use tempfile::TempDir;

const RATE: f64 = 48_000.0;

/// A folder that holds one pure tone, whose pitch is easy to measure in a render.
struct Tone(TempDir);

impl Tone {
    fn new(pitch: f64) -> Self {
        let folder = bowerbird_engine::scratch::folder();
        write_wav(&folder.path().join("tone.wav"), 44_100, &[tone(pitch, 2.0, 44_100.0)]).unwrap();
        Self(folder)
    }

    fn patch(&self, params: &str) -> Patch {
        patch(params, Some(self.0.path().into()))
    }

    fn plugin(&self, params: &str) -> Instance {
        let mut plugin = Library::linked().instance();
        plugin.load(&self.patch(params)).settle();
        plugin
    }
}
