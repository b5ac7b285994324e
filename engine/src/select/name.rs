//! A descriptor as a patch names it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::analysis::Descriptor;

/// A name that some corpus may have a column for. Checked when read, so a slip is reported with its line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct DescriptorName(String);

impl DescriptorName {
    /// Not a column: the seconds since the unit was last picked.
    pub const LAST_PLAYED: &str = "last_played";
    /// Names beyond the built-in descriptors.
    const OTHERS: &[&str] =
        &[Self::LAST_PLAYED, "timbre_x", "timbre_y", "spread_x", "spread_y", "similar_x", "similar_y"];
    const USER_PREFIX: &str = "user.";

    /// Takes the name on trust, as when it comes from a corpus's own column.
    pub fn new(name: &str) -> Self {
        Self(name.to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<Descriptor> for DescriptorName {
    fn from(descriptor: Descriptor) -> Self {
        Self(descriptor.describe().0)
    }
}

impl fmt::Display for DescriptorName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl TryFrom<String> for DescriptorName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let lower = name.trim().to_ascii_lowercase();
        if lower.starts_with(Self::USER_PREFIX) {
            return Ok(Self(name));
        }
        if Self::OTHERS.contains(&lower.as_str()) || Descriptor::built_in().any(|d| d.describe().0 == lower) {
            return Ok(Self(lower));
        }
        let means = Descriptor::built_in().filter(|&d| d == d.with(crate::analysis::Characteristic::Mean));
        let choices: Vec<String> =
            means.map(|d| d.describe().0).chain(Self::OTHERS.iter().map(|&name| name.into())).collect();
        Err(format!(
            "unknown descriptor `{name}`, expected one of {}, or user.NAME; one that varies in time also takes \
             _deviation, _slope, _curve, _min, _max, _range, _first or _last",
            choices.join(", ")
        ))
    }
}
