//! Markers, tempos, downbeats, tags, kinds, mutes and solos. They hold on to a file's content and to time within it, so
//! they survive moving the file and cutting it another way.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::spans::Spans;
use super::{Library, MarkerEdit};
use crate::analysis::{Kind, Timing};
use crate::corpus::{ContentId, Corpus, File, Unit, UnitId};

/// Something a musician can put on units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark<'a> {
    Mute,
    /// While any unit has it, those without it are muted.
    Solo,
    Tag(&'a str),
    /// It replaces the kind that was found, and any earlier correction. Taking it off takes off any.
    Kind(Kind),
}

/// What the musician changed in one recording.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FileEdits {
    content: ContentId,
    /// The file's name with its folder's. It finds the file again after another program has rewritten it.
    name: String,
    #[serde(deserialize_with = "super::bounded", skip_serializing_if = "Vec::is_empty")]
    pub(in crate::corpus) markers: Vec<MarkerEdit>,
    /// Beats per minute.
    #[serde(skip_serializing_if = "Option::is_none")]
    tempo: Option<f64>,
    /// Seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    downbeat: Option<f64>,
    #[serde(skip_serializing_if = "Spans::is_empty")]
    mute: Spans,
    #[serde(skip_serializing_if = "Spans::is_empty")]
    solo: Spans,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    tags: BTreeMap<Arc<str>, Spans>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    kinds: BTreeMap<Kind, Spans>,
}

impl FileEdits {
    fn is_empty(&self) -> bool {
        self.markers.is_empty()
            && self.tempo.is_none()
            && self.downbeat.is_none()
            && self.mute.is_empty()
            && self.solo.is_empty()
            && self.tags.is_empty()
            && self.kinds.is_empty()
    }

    fn spans(&mut self, mark: Mark) -> &mut Spans {
        match mark {
            Mark::Mute => &mut self.mute,
            Mark::Solo => &mut self.solo,
            Mark::Tag(tag) => self.tags.entry(tag.trim().into()).or_default(),
            Mark::Kind(kind) => self.kinds.entry(kind).or_default(),
        }
    }

    pub(in crate::corpus) fn timing(&self) -> Timing {
        Timing::new(self.tempo, self.downbeat)
    }

    /// The kind that the musician gave a unit.
    pub(in crate::corpus) fn kind_of(&self, unit: &Unit) -> Option<Kind> {
        self.kinds.iter().find(|(_, spans)| spans.covers(&unit.frames)).map(|(&kind, _)| kind)
    }

    /// Gives a unit its tags, mute and solo.
    pub(in crate::corpus) fn mark(&self, unit: &mut Unit) {
        (unit.muted, unit.solo) = (self.mute.covers(&unit.frames), self.solo.covers(&unit.frames));
        for (tag, spans) in &self.tags {
            if spans.covers(&unit.frames) && !unit.tags.contains(tag) {
                unit.tags.push(tag.clone());
            }
        }
    }
}

/// Finds a file's place among a library's edits.
pub(in crate::corpus) struct EditIndex {
    by_content: HashMap<ContentId, usize>,
    by_name: HashMap<String, usize>,
}

impl EditIndex {
    /// Edits whose content is among `present` belong to that file, and never to another of the same name.
    pub fn new(library: &Library, present: impl Iterator<Item = ContentId>) -> Self {
        let by_content: HashMap<_, _> = library.edits.iter().enumerate().map(|(i, edits)| (edits.content, i)).collect();
        let mut orphans = by_content.clone();
        for content in present {
            orphans.remove(&content);
        }
        let mut orphans: Vec<usize> = orphans.into_values().collect();
        orphans.sort_unstable();
        Self { by_content, by_name: orphans.into_iter().map(|i| (library.edits[i].name.clone(), i)).collect() }
    }

    pub fn by_content(&self, content: ContentId) -> Option<usize> {
        self.by_content.get(&content).copied()
    }

    pub fn find(&self, file: &File) -> Option<usize> {
        self.by_content(file.content).or_else(|| self.by_name.get(&short_name(&file.path)).copied())
    }
}

/// The file's name with its folder's.
pub(crate) fn short_name(path: &Path) -> String {
    let [folder, name] =
        [path.parent().unwrap_or(path), path].map(|path| path.file_name().unwrap_or_default().display());
    format!("{folder}/{name}")
}

/// Each of these takes the corpus that the musician is looking at. Load the library again to hear the change.
#[doc(hidden)]
impl Library {
    /// Puts a mark on units, or takes it off.
    pub fn mark(&mut self, corpus: &Corpus, units: impl IntoIterator<Item = UnitId>, mark: Mark, on: bool) {
        let mut index = self.index(corpus);
        for id in units {
            let (edits, frames) = (self.edits_of(&mut index, corpus.file_of(id)), &corpus.unit(id).frames);
            if let Mark::Kind(_) = mark {
                edits.kinds.values_mut().for_each(|spans| spans.set(frames.clone(), false));
            }
            edits.spans(mark).set(frames.clone(), on);
        }
        self.prune();
    }

    /// The same for whole files, however they may be cut.
    pub fn mark_files(&mut self, corpus: &Corpus, files: impl IntoIterator<Item = usize>, mark: Mark, on: bool) {
        let mut index = self.index(corpus);
        for file in files.into_iter().map(|file| &corpus.files()[file]) {
            self.edits_of(&mut index, file).spans(mark).set(0..file.audio.frames(), on);
        }
        self.prune();
    }

    /// Whether most of each file is muted by its own mark, and whether it is soloed.
    pub fn marked_files(&self, corpus: &Corpus) -> Vec<[bool; 2]> {
        let index = self.index(corpus);
        let marks = |file: &File| {
            let edits = index.find(file).map(|place| &self.edits[place]);
            edits.map_or([false; 2], |own| [&own.mute, &own.solo].map(|spans| spans.covers(&(0..file.audio.frames()))))
        };
        corpus.files().iter().map(marks).collect()
    }

    /// Takes a mark off every unit.
    pub fn clear_mark(&mut self, mark: Mark) {
        self.edits.iter_mut().for_each(|edits| *edits.spans(mark) = Spans::default());
        self.prune();
    }

    /// Adds, moves or deletes a boundary in the corpus's file with this index.
    pub fn edit_marker(&mut self, corpus: &Corpus, file: usize, edit: MarkerEdit) {
        let mut index = self.index(corpus);
        edit.append_to(&mut self.edits_of(&mut index, &corpus.files()[file]).markers);
        self.prune();
    }

    /// Goes back to the automatic cuts of one file.
    pub fn reset_markers(&mut self, corpus: &Corpus, file: usize) {
        let mut index = self.index(corpus);
        self.edits_of(&mut index, &corpus.files()[file]).markers.clear();
        self.prune();
    }

    /// The tempos that a file can be given, in beats per minute.
    pub const TEMPOS: std::ops::RangeInclusive<f64> = Timing::TEMPOS;

    /// Gives a file its tempo, or goes back to the one that is found.
    pub fn set_tempo(&mut self, corpus: &Corpus, file: usize, tempo: Option<f64>) {
        let mut index = self.index(corpus);
        self.edits_of(&mut index, &corpus.files()[file]).tempo = Timing::new(tempo, None).tempo;
        self.prune();
    }

    /// Says at which second a bar of a file begins, or goes back to the bars that are found.
    pub fn set_downbeat(&mut self, corpus: &Corpus, file: usize, seconds: Option<f64>) {
        let mut index = self.index(corpus);
        self.edits_of(&mut index, &corpus.files()[file]).downbeat = Timing::new(None, seconds).downbeat;
        self.prune();
    }

    fn index(&self, corpus: &Corpus) -> EditIndex {
        EditIndex::new(self, corpus.files().iter().map(|file| file.content))
    }

    fn edits_of(&mut self, index: &mut EditIndex, file: &File) -> &mut FileEdits {
        let place = index.find(file).unwrap_or_else(|| {
            self.edits.push(FileEdits::default());
            self.edits.len() - 1
        });
        index.by_content.insert(file.content, place);
        let edits = &mut self.edits[place];
        (edits.content, edits.name) = (file.content, short_name(&file.path));
        edits
    }

    fn prune(&mut self) {
        self.edits.retain_mut(|edits| {
            edits.tags.retain(|tag, spans| !tag.is_empty() && !spans.is_empty());
            edits.kinds.retain(|_, spans| !spans.is_empty());
            !edits.is_empty()
        });
    }
}
