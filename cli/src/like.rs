//! `bowerbird analyze --like`: more units like these.

use std::path::Path;

use anyhow::{Result, ensure};
use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::select::Filter;

use crate::{analyze, report, setup};

pub fn list(corpus: &Corpus, name: &str) -> Result<()> {
    let is_example = Filter { file: vec![name.to_owned()], ..Filter::default() }.members(corpus);
    let examples: Vec<UnitId> = corpus.ids().filter(|id| is_example[id.index()]).collect();
    let alike = if examples.is_empty() && Path::new(name).is_file() {
        corpus.most_like_recording(&setup::recording(Path::new(name))?, Filter::MORE_LIKE)
    } else {
        ensure!(!examples.is_empty(), "--like {name}: no recording that has units has that in its name");
        corpus.most_like(&examples, examples.len() + Filter::MORE_LIKE)
    };
    report::results(|out| {
        writeln!(out, "distance  kind           start  file")?;
        alike[examples.len()..].iter().try_for_each(|&(id, distance)| {
            let (kind, start, path) = (corpus.kind(id).name(), analyze::span(corpus, id).0, &corpus.file_of(id).path);
            writeln!(out, "{distance:8.3}  {kind:10} {start:9.3}  {}", path.display())
        })
    })
}
