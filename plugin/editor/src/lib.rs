//! Bowerbird's editor. It knows egui and the engine, and reaches the plugin only through [`Host`].
//!
//! `shell` lays the window out around the `list`, the `map` and the `panels`. They are drawn with `widgets`, and read and change
//! the instrument through a `session`.

mod actions;
mod browser;
mod finder;
mod fonts;
mod list;
mod look;
mod map;
mod panels;
mod session;
mod shell;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod words;

use bowerbird_engine::control::Param;

pub use look::Look;
pub use shell::{Editor, WantedKeys};

/// What the editor needs of the plugin around it. Values are in the parameter's own unit.
pub trait Host: Send + Sync {
    fn get(&self, param: Param) -> f32;

    /// Every `set` comes between a `begin` and an `end`, so that automation records.
    fn begin(&self, param: Param);
    fn set(&self, param: Param, value: f32);
    fn end(&self, param: Param);

    /// How the editor was left, as saved with the project.
    fn look(&self) -> Look;
    fn keep_look(&self, look: &Look);

    /// The size of the screen in points before any zoom, if that is known.
    fn screen(&self) -> Option<[f32; 2]> {
        None
    }

    /// Asks for a frame. Any thread.
    fn repaint(&self);
}
