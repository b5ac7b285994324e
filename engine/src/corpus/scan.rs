//! Finds the recordings in a source, and the label, data and score files that lie beside them.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use unicode_normalization::UnicodeNormalization;
use walkdir::{DirEntry, WalkDir};

use super::Skipped;
use super::content::Stamp;
use crate::decode::{self, Cause};

/// The most recordings in one source.
pub(super) const MAX_FILES: usize = 500_000;
/// A file with one of these endings is listed as skipped if it cannot be read, so the list has sound formats that we
/// do not decode too.
pub const SOUND_ENDINGS: [&str; 33] = [
    "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "flac", "mp3", "mp2", "mp1", "ogg", "oga", "opus",
    "m4a", "m4b", "mp4", "aac", "caf", "mka", "webm", "wma", "wv", "ape", "au", "snd", "sd2", "rx2", "rex", "ncw",
    "ac3", "amr",
];
/// Backups and unfinished downloads, which look like sound inside.
const LEFTOVER_ENDINGS: [&str; 5] = ["bak", "tmp", "part", "crdownload", "asd"];
const COMPANION_ENDINGS: [&str; 9] = ["txt", "lab", "textgrid", "sdif", "csv", "tsv", "mid", "midi", "rmi"];
/// In a folder, a table of this name describes many files.
const TABLE_NAME: &str = "descriptors.csv";

/// A file as the scan saw it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Seen {
    pub path: PathBuf,
    pub stamp: Stamp,
}

/// A recording, with the files of the same name beside it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Found {
    pub file: Seen,
    pub companions: Vec<Seen>,
}

#[derive(Debug, Default)]
pub(super) struct Scan {
    /// By name, folder by folder.
    pub recordings: Vec<Found>,
    pub tables: Vec<Seen>,
    pub skipped: Vec<Skipped>,
}

/// Lists each folder once, however many of its files are sources of their own.
#[derive(Default)]
pub(super) struct Scanner {
    /// For each folder, its companions under the lower-case name of the recording they would belong to.
    companions: HashMap<PathBuf, HashMap<String, Vec<PathBuf>>>,
}

impl Scanner {
    pub fn scan(&mut self, root: &Path, cancelled: &AtomicBool) -> Scan {
        let mut scan = Scan::default();
        for entry in walk(root).take_while(|_| !cancelled.load(Ordering::Relaxed)) {
            if scan.recordings.len() == MAX_FILES {
                let cause = Cause::Limit(format!("only its first {MAX_FILES} recordings are read"));
                scan.skipped.push(Skipped::new(root, &cause));
                break;
            }
            let (path, is_root) = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => (entry.path().to_owned(), entry.depth() == 0),
                Err(error) => {
                    scan.skipped.extend(unreadable(error, root));
                    continue;
                }
            };
            let is_table =
                if is_root { has_ending(&path, &["csv", "tsv"]) } else { lower(path.file_name()) == TABLE_NAME };
            let is_wanted = if is_root { !lower(path.file_name()).starts_with("._") } else { is_sound(&path) };
            if is_table || is_wanted {
                match see(&path) {
                    Ok(file) if is_table => scan.tables.push(file),
                    Ok(file) => scan.recordings.push(Found { companions: self.companions_of(&path), file }),
                    Err(cause) => scan.skipped.push(Skipped::new(&path, &cause)),
                }
            }
        }
        scan
    }

    fn companions_of(&mut self, recording: &Path) -> Vec<Seen> {
        let folder = recording.parent().unwrap_or(Path::new(""));
        let by_name = self.companions.entry(folder.to_owned()).or_insert_with(|| list_companions(folder));
        let mut names = vec![lower(recording.file_name()), lower(recording.file_stem())];
        names.dedup();
        names.iter().filter_map(|name| by_name.get(name)).flatten().filter_map(|path| see(path).ok()).collect()
    }
}

/// Everything under `root` but hidden files. Links are followed, and a folder is entered once however many lead to it.
pub(super) fn walk(root: &Path) -> impl Iterator<Item = Result<DirEntry, walkdir::Error>> + use<> {
    let mut entered = HashSet::new();
    WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(move |entry| {
        let name = entry.file_name().as_encoded_bytes();
        let is_hidden = entry.depth() > 0 && (name.starts_with(b".") || name == b"__MACOSX");
        !is_hidden
            && (!entry.file_type().is_dir() || entry.path().canonicalize().ok().is_none_or(|real| entered.insert(real)))
    })
}

/// Link loops and broken links to clutter are not worth a word.
fn unreadable(error: walkdir::Error, root: &Path) -> Option<Skipped> {
    let (path, depth) = (error.path().unwrap_or(root).to_owned(), error.depth());
    let cause = Cause::from(error.into_io_error()?);
    (depth == 0 || !path.is_symlink() || has_ending(&path, &SOUND_ENDINGS)).then(|| Skipped::new(&path, &cause))
}

fn see(path: &Path) -> Result<Seen, Cause> {
    Ok(Seen { path: path.to_owned(), stamp: Stamp::of(&std::fs::metadata(path)?) })
}

fn is_sound(path: &Path) -> bool {
    let begins_like_sound = || {
        let mut head = [0; 12];
        decode::open(path).is_ok_and(|(mut file, _)| file.read_exact(&mut head).is_ok())
            && decode::is_sound_header(&head)
    };
    has_ending(path, &SOUND_ENDINGS) || (!has_ending(path, &LEFTOVER_ENDINGS) && begins_like_sound())
}

fn list_companions(folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| folder.join(entry.file_name())).collect();
    paths.retain(|path| has_ending(path, &COMPANION_ENDINGS));
    paths.sort();
    let mut by_name: HashMap<String, Vec<PathBuf>> = HashMap::new();
    for path in paths {
        let stem = lower(path.file_stem());
        // Analysis tools name their files `take.mrk.sdif` and `take.f0.csv`.
        if let Some((name, kind)) = stem.rsplit_once('.')
            && (has_ending(&path, &["sdif"]) || ["labels", "markers", "f0"].contains(&kind))
        {
            by_name.entry(name.to_owned()).or_default().push(path.clone());
        }
        by_name.entry(stem).or_default().push(path);
    }
    by_name
}

pub(super) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

fn lower(name: Option<&OsStr>) -> String {
    folded(&name.unwrap_or_default().to_string_lossy())
}

/// A name in the one form that all its spellings share: systems differ in letter case and in how they store accents.
pub(super) fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfkc().flat_map(char::to_lowercase).collect() }
}
