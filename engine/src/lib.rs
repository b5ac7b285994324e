//! Bowerbird's engine: recordings in, units chosen, sound out. It knows no host and no screen.
//!
//! Each module uses only those listed before it: [`decode`], [`analysis`], [`corpus`], [`select`],
//! `voice`, [`control`], [`mode`], [`instrument`].

pub mod analysis;
pub mod control;
pub mod corpus;
pub mod decode;
pub mod instrument;
pub mod mode;
pub mod select;
mod voice;

mod chance;
mod gauge;
mod level;
pub mod statistics;

/// For `skip_serializing_if`: what is at its default is left out of stored text.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
