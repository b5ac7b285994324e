//! Relink: points a patch at recordings that have moved.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use super::Patch;
use crate::corpus::{Relinked, Settings, find_by_name};

impl Patch {
    /// Looks in one folder for the sources, the files and Score's target that are missing. It may read much, so keep
    /// it off the interface's thread.
    pub fn relink(&mut self, folder: &Path, settings: &Settings, cancelled: &AtomicBool) -> Relinked {
        let (mut report, score) = (self.corpus.relink(folder, settings, cancelled), &mut self.modes.score);
        if score.has_audio() && !score.audio.exists() {
            match find_by_name(&score.audio, folder, cancelled) {
                Some(new) => report.found.push((std::mem::replace(&mut score.audio, new.clone()), new)),
                None => report.missing.push(score.audio.clone()),
            }
        }
        report
    }
}
