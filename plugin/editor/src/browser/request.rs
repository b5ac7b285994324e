//! What the browser is asked to find.

use std::path::PathBuf;

use bowerbird_engine::corpus::SOUND_ENDINGS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    File,
    Folder,
    FileOrFolder,
    NewFile,
}

/// Hand it to [`crate::session::Session::browse`].
pub struct Request {
    pub(super) title: &'static str,
    pub(super) goal: Goal,
    /// Of the files to show, without the dot.
    pub(super) endings: Vec<&'static str>,
    /// For a new file, without its ending.
    pub(super) name: String,
    pub(super) start: Option<PathBuf>,
}

impl Request {
    /// A file with one of these endings.
    pub fn open(title: &'static str, endings: &[&'static str]) -> Self {
        Self { title, goal: Goal::File, endings: endings.to_vec(), name: String::new(), start: None }
    }

    /// A folder. Recordings are shown in it only to help find it.
    pub fn folder(title: &'static str) -> Self {
        Self { goal: Goal::Folder, ..Self::open(title, &SOUND_ENDINGS) }
    }

    /// A recording, a table of recordings, or a folder of them.
    pub fn sounds(title: &'static str) -> Self {
        Self { goal: Goal::FileOrFolder, ..Self::open(title, &[&SOUND_ENDINGS[..], &["csv", "tsv"]].concat()) }
    }

    /// A path to write to. The musician is told if that would replace a file.
    pub fn save(title: &'static str, name: &str, ending: &'static str) -> Self {
        Self { goal: Goal::NewFile, name: name.to_owned(), ..Self::open(title, &[ending]) }
    }

    /// Without it, browsing starts in the most recent folder. A folder that is not there yet is made.
    pub fn starting_in(self, start: Option<PathBuf>) -> Self {
        Self { start, ..self }
    }
}
