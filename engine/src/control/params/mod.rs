//! Every parameter, declared once. The plugin, the editor, `--set`, presets and the reference page all read this.
//!
//! Hosts store automation normalised, so an id, a range, a skew or a list of choices never changes once released.

mod param;
mod values;

pub use param::{Kind, Param, Spec};
pub use values::Values;

/// Declares a group's parameters, numbered on from the group before it.
macro_rules! group {
    ($group:literal after $base:expr; $($constant:ident = $id:literal, $name:literal, $kind:expr, $default:expr, $help:literal;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Place { $($constant,)* End }
        $(#[doc = $help] pub const $constant: super::Param = super::Param($base + Place::$constant as usize);)*
        pub(super) const END: usize = $base + Place::End as usize;
        pub(super) const SPECS: &[super::Spec] = &[
            $(super::Spec { id: $id, name: $name, group: $group, kind: $kind, default: $default, help: $help },)*
        ];
    };
}

pub mod bank;
pub mod jam;
pub mod keys;
pub mod live;
pub mod map;
pub mod mosaic;
pub mod score;
mod shared;
pub mod swarm;

pub use shared::*;

/// In the order in which they are numbered.
const GROUPS: &[&[Spec]] = &[
    shared::SPECS,
    keys::SPECS,
    map::SPECS,
    swarm::SPECS,
    score::SPECS,
    bank::SPECS,
    jam::SPECS,
    mosaic::SPECS,
    live::SPECS,
];
const COUNT: usize = live::END;
const ADDED_IN_FORMAT_2: [std::ops::Range<usize>; 3] =
    [SPACE.index()..shared::END, keys::TUNE.index()..keys::END, jam::VARY.index()..jam::END];
