//! Finding units by name, folder, tag, kind, length and pitch.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Corpus, Source, Unit, UnitId};
use crate::analysis::Kind;

/// A unit matches if it meets every part that is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Search {
    /// Each word must be in the unit's file name, folders, label or tags, and a word after a minus sign must not.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub words: String,
    /// Any of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub kinds: Vec<Kind>,
    /// As [`SearchIndex::folders`] names it. Those inside it count too.
    pub folder: Option<String>,
    pub tag: Option<String>,
    /// The least and the most.
    pub seconds: Option<[f32; 2]>,
    /// The lowest and the highest key.
    pub pitch: Option<[f32; 2]>,
    /// Only units with no pitch.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unpitched: bool,
}

impl Search {
    pub fn is_empty(&self) -> bool {
        self.words.trim().is_empty() && *self == Self { words: self.words.clone(), ..Self::default() }
    }
}

/// What a search looks at, laid out so that a keystroke costs little.
pub struct SearchIndex {
    /// By name: each one's path from its source on, with `/` between the parts.
    folders: Vec<String>,
    files: Vec<IndexedFile>,
    /// Each different set of tags and label, folded. A tag has a line break on both sides.
    notes: Vec<String>,
    units: Vec<IndexedUnit>,
}

struct IndexedFile {
    folder: usize,
    /// Its folders and name, folded.
    text: String,
    /// Where its ending begins. Nearly every file would match the letters of that.
    ending: usize,
}

#[derive(Clone, Copy)]
struct IndexedUnit {
    file: u32,
    note: u32,
    kind: Kind,
    seconds: f32,
    /// NaN if it has none.
    key: f32,
}

/// In lower case and without accents.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase).collect()
}

impl SearchIndex {
    pub fn new(corpus: &Corpus) -> Self {
        let named: Vec<String> = corpus.files().iter().map(|file| folder_name(corpus, &file.path)).collect();
        let mut folders = named.clone();
        folders.sort_unstable();
        folders.dedup();
        // A pack called "Kicks and snares" says nothing of any one file.
        let top = |folder: &str| folder.split('/').next().unwrap_or_default().len();
        let shared = folders.first().map(|first| &first[..top(first)]);
        let shared = shared.filter(|shared| folders.iter().all(|folder| folder[..top(folder)] == **shared));
        let files = corpus.files().iter().zip(&named).map(|(file, folder)| {
            let name = file.path.file_name().unwrap_or_default().to_string_lossy();
            let text = folded(&format!("{}/{name}", &folder[shared.map_or(0, str::len)..]));
            let ending = file.path.extension().and(text.rfind('.')).unwrap_or(text.len());
            IndexedFile { folder: folders.binary_search(folder).unwrap_or(0), text, ending }
        });
        let (files, mut notes, mut known) = (files.collect(), vec![String::new()], HashMap::new());
        let units = corpus.ids().map(|id| {
            let (unit, rate) = (corpus.unit(id), corpus.file_of(id).audio.rate());
            let note = (unit.label.is_some() || !unit.tags.is_empty()).then(|| {
                *known.entry((&unit.label, &unit.tags)).or_insert_with(|| {
                    notes.push(note_of(unit));
                    notes.len() as u32 - 1
                })
            });
            IndexedUnit {
                file: unit.file as u32,
                note: note.unwrap_or(0),
                kind: corpus.kind(id),
                seconds: unit.frames.len() as f32 / rate as f32,
                key: corpus.pitch(id).map_or(f32::NAN, f32::round),
            }
        });
        let units = units.collect();
        Self { folders, files, notes, units }
    }

    pub fn folders(&self) -> &[String] {
        &self.folders
    }

    /// The place of a file's folder among [`Self::folders`].
    pub fn folder_of(&self, file: usize) -> usize {
        self.files[file].folder
    }

    pub fn kind(&self, unit: UnitId) -> Kind {
        self.units[unit.index()].kind
    }

    /// Whether each unit matches.
    pub fn matches(&self, search: &Search) -> Vec<bool> {
        let within = |range: Option<[f32; 2]>, value: f32| range.is_none_or(|[min, max]| (min..=max).contains(&value));
        let folders: Vec<bool> =
            self.folders.iter().map(|own| search.folder.as_ref().is_none_or(|wanted| is_within(own, wanted))).collect();
        let tagged = self.notes_with(&search.tag.as_ref().map_or(String::new(), |tag| format!("\n{}\n", folded(tag))));
        let passes = |unit: &IndexedUnit| {
            (search.kinds.is_empty() || search.kinds.contains(&unit.kind))
                && within(search.seconds, unit.seconds)
                && within(search.pitch, unit.key)
                && (!search.unpitched || unit.key.is_nan())
                && tagged[unit.note as usize]
                && (search.folder.is_none() || folders[self.files[unit.file as usize].folder])
        };
        let mut matches: Vec<bool> = self.units.iter().map(passes).collect();
        for word in folded(&search.words).split_whitespace().filter(|&word| word != "-") {
            let (word, is_wanted) = word.strip_prefix('-').map_or((word, true), |rest| (rest, false));
            let (noted, has_ending, mut last) = (self.notes_with(word), word.contains('.'), (u32::MAX, false));
            for (unit, is_match) in self.units.iter().zip(&mut matches).filter(|(_, is_match)| **is_match) {
                if unit.file != last.0 {
                    let IndexedFile { text, ending, .. } = &self.files[unit.file as usize];
                    last = (unit.file, if has_ending { text } else { &text[..*ending] }.contains(word));
                }
                *is_match = (last.1 || noted[unit.note as usize]) == is_wanted;
            }
        }
        matches
    }

    fn notes_with(&self, text: &str) -> Vec<bool> {
        self.notes.iter().map(|note| note.contains(text)).collect()
    }
}

/// Whether the folder is `outer`, or lies inside it.
pub fn is_within(folder: &str, outer: &str) -> bool {
    folder.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn note_of(unit: &Unit) -> String {
    folded(&format!("\n{}\n {}", unit.tags.join("\n"), unit.label.as_deref().unwrap_or_default()))
}

/// From the source's own folder down, so that nothing above the source is matched.
fn folder_name(corpus: &Corpus, file: &Path) -> String {
    let folder = file.parent().unwrap_or(file);
    let mut sources = corpus.holdings().iter().map(|holding| holding.found.as_path());
    let factory = Some(Path::new(Source::FACTORY)).filter(|factory| file.starts_with(factory));
    let source = factory.or_else(|| sources.find(|source| folder.starts_with(source))).unwrap_or(folder);
    let inside = folder.strip_prefix(source.parent().unwrap_or(source)).unwrap_or(folder);
    inside.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::analysis::Descriptor;
    use crate::corpus::File;
    use crate::decode::Audio;

    /// Unit `n` lasts `n + 1` tenths of a second, and the last two have a pitch.
    fn found(search: &str) -> Vec<usize> {
        let paths = ["/kick/Pack/Drums/Big Kick.wav", "/kick/Pack/Drums/Loops/kick loop.wav", "/kick/Pack/Flûte.flac"];
        let files = paths.map(|path| File::new(path, Arc::new(Audio::mono(1000, vec![0.0; 1000]))));
        let unit = |(index, file): (usize, usize)| Unit { file, frames: 0..100 * (index + 1), ..Unit::default() };
        let mut units: Vec<Unit> = [0, 1, 1, 2].into_iter().enumerate().map(unit).collect();
        (units[2].tags, units[3].label) = (vec!["Warm".into(), "favourite".into()], Some("warm".into()));
        let value = |unit, descriptor| match (descriptor, unit) {
            (Descriptor::PITCH, 2..) => 59.6 + unit as f32,
            _ => f32::NAN,
        };
        let (found, stock) = (Path::new("/kick/Pack").to_owned(), Default::default);
        let holding = crate::corpus::library::Holding { asked: found.clone(), found, stock: stock(), present: stock() };
        let corpus = Corpus::from_fn(files.into(), units, value).with_findings(Vec::new(), vec![holding]);
        let matches = SearchIndex::new(&corpus).matches(&toml::from_str(search).unwrap());
        (0..matches.len()).filter(|&unit| matches[unit]).collect()
    }

    #[test]
    fn each_part_of_a_search_narrows_it() {
        for (search, units) in [
            ("", &[0, 1, 2, 3][..]),
            ("words = 'KICK'", &[0, 1, 2]),
            ("words = 'kick -loop -'", &[0]),
            ("words = 'drums warm'", &[2]),
            ("words = 'flute'", &[3]),
            ("words = \"flu\\u0302te\"", &[3]),
            ("words = 'pack'", &[]),
            ("words = 'wav'", &[]),
            ("words = 'kick.wav'", &[0]),
            ("words = 'warm'", &[2, 3]),
            ("tag = 'warm'", &[2]),
            ("tag = 'fav'", &[]),
            ("folder = 'Pack/Drums'", &[0, 1, 2]),
            ("folder = 'Pack/Dr'", &[]),
            ("seconds = [0.15, 0.3]", &[1, 2]),
            ("pitch = [62, 62]", &[2]),
            ("unpitched = true", &[0, 1]),
            ("kinds = ['kick']", &[]),
        ] {
            assert_eq!(found(search), units, "{search}");
        }
    }
}
