//! Sets of units: "trumpet or trombone", "everything under a second".

use std::collections::HashSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::DescriptorName;
use crate::analysis::Kind;
use crate::corpus::{Corpus, UnitId};

/// A unit passes if it has one of the names in each list that is not empty, and lies in the range.
/// Letter case does not matter. An empty filter passes every unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// Any part of the file's name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub file: Vec<String>,
    /// The whole name of any folder above the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub folder: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tag: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub label: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub kind: Vec<Kind>,
    /// Any part of a file's name: that file's units pass, and those that sound most like them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub like: Vec<String>,
    pub descriptor: Option<DescriptorName>,
    pub min: Option<f32>,
    pub max: Option<f32>,
    /// Passes the units that would fail, and no others.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub invert: bool,
}

impl Filter {
    /// How many units `like` adds to those it names.
    pub const MORE_LIKE: usize = 12;

    pub(crate) fn tag(tag: &str) -> Self {
        Self { tag: vec![tag.to_owned()], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether each unit passes.
    pub fn members(&self, corpus: &Corpus) -> Vec<bool> {
        let [file, folder, tag, label] = [&self.file, &self.folder, &self.tag, &self.label].map(|names| lower(names));
        let files: Vec<bool> = corpus.files().iter().map(|f| path_passes(&f.path, &file, &folder)).collect();
        let descriptor = self.descriptor.as_ref().map(|name| corpus.descriptor(name.as_str()));
        let range = self.min.unwrap_or(f32::NEG_INFINITY)..=self.max.unwrap_or(f32::INFINITY);
        let alike = (!self.like.is_empty()).then(|| alike(corpus, &lower(&self.like)));
        let passes = |id: UnitId| {
            let unit = corpus.unit(id);
            files[unit.file]
                && any_named(&tag, unit.tags.iter().map(|tag| &**tag))
                && any_named(&label, unit.label.as_deref())
                && (self.kind.is_empty() || self.kind.contains(&corpus.kind(id)))
                && alike.as_ref().is_none_or(|alike| alike.contains(&id))
                && descriptor.is_none_or(|found| found.is_some_and(|d| range.contains(&corpus.value(id, d))))
        };
        corpus.ids().map(|id| passes(id) != self.invert).collect()
    }
}

fn alike(corpus: &Corpus, names: &[String]) -> HashSet<UnitId> {
    let is_named: Vec<bool> = corpus.files().iter().map(|file| path_passes(&file.path, names, &[])).collect();
    let examples: Vec<UnitId> = corpus.ids().filter(|&id| is_named[corpus.unit(id).file]).collect();
    corpus.most_like(&examples, examples.len() + Filter::MORE_LIKE).into_iter().map(|(id, _)| id).collect()
}

fn lower(names: &[String]) -> Vec<String> {
    names.iter().map(|name| name.trim().to_lowercase()).collect()
}

fn any_named(wanted: &[String], names: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    wanted.is_empty() || names.into_iter().any(|name| wanted.contains(&name.as_ref().to_lowercase()))
}

fn path_passes(path: &Path, file: &[String], folder: &[String]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let folders = path.parent().into_iter().flatten().map(|folder| folder.to_string_lossy());
    (file.is_empty() || file.iter().any(|part| name.contains(part))) && any_named(folder, folders)
}
