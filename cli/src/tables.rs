//! A corpus for other programs: a table for spreadsheets, and label files for audio editors.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::decode::write_atomically;

use crate::analyze::span;

/// One row a unit. A value that a unit lacks is an empty cell.
pub fn write_csv(out: &mut dyn Write, corpus: &Corpus) -> io::Result<()> {
    let paths: Vec<String> = corpus.files().iter().map(|file| path_cell(&file.path)).collect();
    let labels = corpus.units().iter().filter_map(|unit| unit.label.as_deref());
    let names: Vec<&str> = corpus.descriptors().map(|descriptor| corpus.column(descriptor).name.as_str()).collect();
    // Without this mark Excel reads the file in a legacy code page.
    if !paths.iter().map(String::as_str).chain(labels).chain(names.iter().copied()).all(str::is_ascii) {
        out.write_all("\u{FEFF}".as_bytes())?;
    }
    let mut table = csv::Writer::from_writer(out);
    // The csv crate would hide the kind of an I/O error, and with it a closed pipe.
    let to_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    table.write_record(["path", "label", "unit"].into_iter().chain(names)).map_err(to_io)?;
    for id in corpus.ids() {
        let unit = corpus.unit(id);
        let label = text_cell(unit.label.as_deref().unwrap_or_default()).into_owned();
        let values = corpus.descriptors().map(|descriptor| value_cell(corpus, id, descriptor));
        table
            .write_record([paths[unit.file].clone(), label, id.0.to_string()].into_iter().chain(values))
            .map_err(to_io)?;
    }
    table.flush()
}

fn value_cell(corpus: &Corpus, id: UnitId, descriptor: Descriptor) -> String {
    let (start, duration) = span(corpus, id);
    match (descriptor, corpus.value(id, descriptor)) {
        (Descriptor::START, _) => format!("{start:.6}"),
        (Descriptor::END, _) => format!("{:.6}", start + duration),
        (Descriptor::DURATION, _) => format!("{duration:.6}"),
        (_, value) if value.is_finite() => value.to_string(),
        _ => String::new(),
    }
}

/// A name such as `=1+1`, `007` or `1-2` would become a formula, a number or a date. With `./` before it, it stays
/// text and is still the same path.
fn path_cell(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_safe = path.has_root() || text.starts_with("./") || text.starts_with("../") || text.starts_with("factory:");
    if is_safe { text.into_owned() } else { format!("./{text}") }
}

/// An apostrophe is a spreadsheet's own mark for text.
fn text_cell(text: &str) -> Cow<'_, str> {
    if text.chars().next().is_none_or(char::is_alphabetic) { text.into() } else { format!("'{text}").into() }
}

/// Writes `NAME.txt` for each recording, keeping the folders that tell them apart. It replaces nobody's labels.
pub fn write_labels(folder: &Path, corpus: &Corpus) -> Result<()> {
    let paths: Vec<PathBuf> =
        corpus.files().iter().map(|file| std::path::absolute(&file.path)).collect::<Result<_, _>>()?;
    let shared = paths
        .first()
        .and_then(|first| first.ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder))));
    let mut texts = vec![String::new(); paths.len()];
    for id in corpus.ids() {
        let (unit, (start, duration)) = (corpus.unit(id), span(corpus, id));
        let label = unit.label.as_deref().unwrap_or_default().replace(char::is_control, " ");
        texts[unit.file] += &format!("{start:.6}\t{:.6}\t{label}\n", start + duration);
    }
    let mut by_stem: BTreeMap<PathBuf, Vec<(PathBuf, String)>> = BTreeMap::new();
    for (path, text) in paths.iter().zip(texts) {
        let inner = shared.and_then(|shared| path.strip_prefix(shared).ok()).unwrap_or(path);
        let place = folder.join(
            inner.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect::<PathBuf>(),
        );
        by_stem.entry(place.with_extension("txt")).or_default().push((place.with_added_extension("txt"), text));
    }
    // Where `a.wav` and `a.flac` lie together, their labels are `a.wav.txt` and `a.flac.txt`.
    let files: Vec<(&PathBuf, &String)> = by_stem
        .iter()
        .flat_map(|(short, files)| {
            files.iter().map(move |(long, text)| (if files.len() == 1 { short } else { long }, text))
        })
        .collect();
    if let Some((path, _)) =
        files.iter().find(|(path, text)| std::fs::read(path).is_ok_and(|old| old != text.as_bytes()))
    {
        bail!("{}: it already holds something else; remove it or choose another folder", path.display());
    }
    Ok(files.into_iter().try_for_each(|(path, text)| write_atomically(path, text.as_bytes()))?)
}
