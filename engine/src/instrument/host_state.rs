//! A patch as hosts store it: the plugin framework's JSON, and the `.vstpreset` file around that.

use serde_json::{Map, json};

use super::Patch;
use crate::control::Param;
use crate::control::params::Kind;

impl Patch {
    /// The field of a host's state that holds the patch's text.
    pub const STATE_FIELD: &str = "patch";
    /// What VST3 hosts know the plugin by.
    pub const VST3_CLASS: [u8; 16] = *b"BowerbirdConcat1";

    /// The state that makes the plugin play this patch, parameters included.
    pub fn to_host_state(&self) -> Result<String, toml::ser::Error> {
        let entry = |param: Param| {
            let value = match param.spec().kind {
                Kind::Number { .. } => json!({ "f32": self.params.get(param) }),
                Kind::Whole { .. } | Kind::Choice(_) => json!({ "i32": self.params.get(param) as i32 }),
                Kind::Switch => json!({ "bool": self.params.is_on(param) }),
            };
            (param.spec().id.to_owned(), value)
        };
        let params: Map<_, _> = Param::all().map(entry).collect();
        let fields = json!({ Self::STATE_FIELD: self.to_toml()? });
        Ok(json!({ "version": env!("CARGO_PKG_VERSION"), "params": params, "fields": fields }).to_string())
    }

    /// A header, the state as the one `Comp` chunk, and the list of chunks.
    pub fn to_vstpreset(&self) -> Result<Vec<u8>, toml::ser::Error> {
        const HEADER: u64 = 48;
        let state = self.to_host_state()?;
        let class = format!("{:032X}", u128::from_be_bytes(Self::VST3_CLASS));
        let (one, size) = (1u32.to_le_bytes(), state.len() as u64);
        let header = [b"VST3", &one[..], class.as_bytes(), &(HEADER + size).to_le_bytes()].concat();
        let list = [b"List", &one[..], b"Comp", &HEADER.to_le_bytes(), &size.to_le_bytes()].concat();
        Ok([header, state.into_bytes(), list].concat())
    }
}
