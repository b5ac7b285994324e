//! The patch: all that a preset or a project holds. It names recordings and never contains them.

use serde::{Deserialize, Serialize};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::control::{Automation, Values};
use crate::corpus::Library;
use crate::mode::{Axes, Settings};
use crate::select::{Rule, USER_RULES};

/// What is wrong with a patch's text, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct Mistake {
    pub(crate) line: usize,
    pub(crate) message: String,
}

impl Mistake {
    fn at(text: &str, offset: usize, message: impl Into<String>) -> Self {
        Self { line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(), message: message.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Patch {
    /// Of the text format. Once read, it is the one that this release writes.
    pub version: u32,
    pub name: String,
    /// A sentence on what it sounds like and what to try.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub about: String,
    pub params: Values,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub corpus: Library,
    #[serde(skip_serializing_if = "crate::is_default")]
    #[doc(hidden)]
    pub axes: Axes,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub rules: Vec<Rule>,
    #[serde(skip_serializing_if = "crate::is_default")]
    #[doc(hidden)]
    pub control: Automation,
    #[serde(skip_serializing_if = "crate::is_default")]
    #[doc(hidden)]
    pub modes: Settings,
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            version: Self::VERSION,
            name: String::new(),
            about: String::new(),
            params: Values::default(),
            corpus: Library::default(),
            axes: Axes::default(),
            rules: Vec::new(),
            control: Automation::default(),
            modes: Settings::default(),
        }
    }
}

impl Patch {
    /// The version of the text format that this release writes, and the newest it reads.
    pub(crate) const VERSION: u32 = 2;
    #[doc(hidden)]
    pub const MOST_RULES: usize = USER_RULES;

    pub fn from_toml(text: &str) -> Result<Self, Mistake> {
        let syntax =
            |error: toml::de::Error| Mistake::at(text, error.span().map_or(0, |span| span.start), error.message());
        let table = DeTable::parse(text).map_err(syntax)?;
        let entry = |key: &str| table.get_ref().get(key);
        // Before anything else, since a newer patch is expected to hold things unknown here.
        if let Some(version) = entry("version")
            && let Some(number) = version.get_ref().as_integer().and_then(|number| number.as_str().parse::<u64>().ok())
            && number > Self::VERSION.into()
        {
            let message =
                format!("made by a newer Bowerbird (format {number}; this one reads up to {})", Self::VERSION);
            return Err(Mistake::at(text, version.span().start, message));
        }
        if let Some(offset) = table.get_ref().values().find_map(first_unbounded) {
            return Err(Mistake::at(text, offset, "expected a finite number"));
        }
        let patch: Self = toml::from_str(text).map_err(syntax)?;
        let rules = entry("rules").and_then(|rules| rules.get_ref().as_array());
        for (index, (rule, written)) in
            patch.rules.iter().zip(rules.into_iter().flat_map(|rules| rules.iter())).enumerate()
        {
            let too_many = (index >= USER_RULES).then(|| format!("a patch can have at most {USER_RULES} rules"));
            if let Some(fault) = too_many.or_else(|| rule.fault()) {
                return Err(Mistake::at(text, written.span().start, fault));
            }
        }
        if let Err(fault) = patch.control.check(&patch.rules) {
            let written =
                entry("control").and_then(|control| control.get_ref().get(fault.list)?.get_ref().get(fault.index));
            let field = written.map(|written| written.get_ref().get(fault.field).unwrap_or(written));
            return Err(Mistake::at(text, field.map_or(0, |field| field.span().start), fault.message));
        }
        Ok(patch.migrated(|param| entry("params").is_some_and(|all| all.get_ref().get(param.spec().id).is_some())))
    }

    /// Fails only if something in the patch has no form in TOML.
    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        toml::to_string(self)
    }
}

/// Where the first number is that is infinite or no number at all, as the engine would hold it.
fn first_unbounded(value: &Spanned<DeValue<'_>>) -> Option<usize> {
    match value.get_ref() {
        DeValue::Float(float) => (!float.as_str().parse::<f32>().is_ok_and(f32::is_finite)).then(|| value.span().start),
        DeValue::Array(array) => array.iter().find_map(first_unbounded),
        DeValue::Table(table) => table.values().find_map(first_unbounded),
        _ => None,
    }
}
