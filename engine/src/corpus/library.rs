//! What a patch says about its corpus: where the recordings are and what the musician changed.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::analysis::Segment;

/// A file or folder of recordings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Source {
    pub path: PathBuf,
    pub segment: Segment,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, segment: Segment) -> Self {
        Self { path: path.into(), segment }
    }
}

/// With no sources, the factory sounds play.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    pub sources: Vec<Source>,
}
