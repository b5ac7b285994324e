//! Bowerbird's engine: recordings in, units chosen, sound out. It knows no host and no screen.
//!
//! Each module uses only those listed before it: [`decode`], [`analysis`], [`corpus`], `select`, `voice`,
//! [`control`], `mode`, [`instrument`].
//!
//! The supported interface is what these pages show: enough to load a patch, play it and analyse recordings. What is
//! `#[doc(hidden)]` serves Bowerbird's own editor, command and benchmarks, and may change in any release. Rules,
//! controllers and the modes' settings are set through a patch's text.

pub mod analysis;
pub mod control;
pub mod corpus;
pub mod decode;
pub mod instrument;
#[doc(hidden)]
pub mod mode;
#[doc(hidden)]
pub mod select;
mod voice;

mod chance;
mod gauge;
mod level;
#[doc(hidden)]
pub mod scratch;
#[doc(hidden)]
pub mod statistics;
#[doc(hidden)]
pub mod threads;

/// For `skip_serializing_if`: what is at its default is left out of stored text.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn panic_reason(panic: &(dyn std::any::Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given")
}
