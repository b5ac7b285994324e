//! Whether the sound is still the preset whose name it has.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use bowerbird_engine::control::Param;
use bowerbird_engine::control::params::{GAIN, TARGET_X, TARGET_Y};
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::Patch;

use crate::session::{Session, Task};

/// Hosts keep a value as a share of its range, and give it back a little rounded.
const ROUNDING: f32 = 1e-3;

#[derive(Default)]
pub struct PresetName {
    /// The name that was looked up, and the preset that has it, if one was found.
    original: Option<(String, Option<Patch>)>,
    reading: Option<Task<Option<Patch>>>,
    /// Whether that patch differs in its settings, and in its sounds.
    compared: (Weak<Patch>, [bool; 2]),
}

impl PresetName {
    /// `own` is the file of the musician's that has the patch's name, if one has.
    pub fn shown(&mut self, session: &mut Session, own: Option<&Path>) -> String {
        self.look_up(session, own);
        let name = &session.patch.name;
        let Some((_, Some(original))) = &self.original else { return name.clone() };
        if !self.compared.0.ptr_eq(&Arc::downgrade(&session.patch)) {
            self.compared = (Arc::downgrade(&session.patch), differences(&session.patch, original));
        }
        // Moving the target is playing, and the gain is matched to other sounds.
        let is_free = |param: &Param| [TARGET_X, TARGET_Y].contains(param) || *param == GAIN && self.compared.1[1];
        let has_moved = Param::all().filter(|param| !is_free(param)).any(|param| {
            let [now, then] = [&session.values, &original.params].map(|all| param.spec().normalise(all.get(param)));
            (now - then).abs() > ROUNDING
        });
        match self.compared.1 {
            [is_edited, _] if is_edited || has_moved => format!("Edited {name}"),
            [_, true] => format!("{name} on other sounds"),
            _ => name.clone(),
        }
    }

    fn look_up(&mut self, session: &mut Session, own: Option<&Path>) {
        if let Some(preset) = session.preset.take() {
            *self = Self { original: Some((preset.name.clone(), Some(preset))), ..Self::default() };
        }
        if let Some((read, (_, original))) = self.reading.as_ref().and_then(Task::poll).zip(self.original.as_mut()) {
            (*original, self.reading, self.compared) = (read.flatten(), None, Default::default());
        }
        let name = &session.patch.name;
        if self.original.as_ref().is_some_and(|(known, _)| known == name) {
            return;
        }
        let factory = Patch::factory().iter().find(|preset| preset.name == *name && own.is_none());
        let read = |path: PathBuf| session.crew.spawn(move || Patch::read(&path).ok());
        let original = (factory.is_some() || own.is_some()).then(|| (name.clone(), factory.cloned()));
        *self = Self { original, reading: own.map(Path::to_owned).map(read), ..Self::default() };
    }
}

fn differences(patch: &Patch, original: &Patch) -> [bool; 2] {
    let sounds = |patch: &Patch| -> Vec<_> {
        patch.corpus.sources.iter().map(|source| Source { stock: Default::default(), ..source.clone() }).collect()
    };
    let settings = [patch, original].map(|patch| (&patch.axes, &patch.rules, &patch.control, &patch.modes));
    [settings[0] != settings[1], sounds(patch) != sounds(original) || patch.corpus.only != original.corpus.only]
}
