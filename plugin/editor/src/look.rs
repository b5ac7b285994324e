//! What a project remembers of the editor. None of it changes the sound.

use serde::{Deserialize, Serialize};

/// Fields that are missing take their defaults and unknown ones are ignored, so any release reads any other's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Look {
    version: u32,
    /// The window, in points before `zoom`.
    pub size: [f32; 2],
    pub zoom: f32,
    /// The title of the open drawer.
    pub(crate) drawer: Option<String>,
    pub(crate) drawer_height: f32,
    /// What colours the dots: `kind`, `timbre`, `file`, `folder`, `tag`, or a descriptor's name.
    pub(crate) colour: String,
    pub(crate) keep_corpus: Keep,
    pub(crate) shows_list: bool,
}

/// Whether choosing a preset leaves the corpus as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Keep {
    No,
    /// Unless the preset names recordings of its own.
    Auto,
    Yes,
}

impl Look {
    pub const SMALLEST: [f32; 2] = [960.0, 620.0];
    pub const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
    const LARGEST: f32 = 4096.0;

    /// As new, but for the window.
    pub fn of_window(size: [f32; 2], zoom: f32) -> Self {
        Self { size, zoom, ..Self::default() }
    }

    /// The largest window that this screen has room for at this zoom. None if not even the smallest fits.
    pub fn largest_on(screen: [f32; 2], zoom: f32) -> Option<[f32; 2]> {
        /// For the host's frame and toolbar, and the desktop's panel.
        const AROUND: [f32; 2] = [16.0, 120.0];
        let size = [0, 1].map(|side| ((screen[side] - AROUND[side]) / zoom).floor());
        (size[0] >= Self::SMALLEST[0] && size[1] >= Self::SMALLEST[1]).then_some(size)
    }

    /// Brings what a project stored within what a window can be.
    pub fn within_limits(self) -> Self {
        let usual = Self::default();
        let limit = |value: f32, least, most, usual| if value.is_finite() { value.clamp(least, most) } else { usual };
        Self {
            size: [0, 1].map(|side| limit(self.size[side], Self::SMALLEST[side], Self::LARGEST, usual.size[side])),
            zoom: limit(self.zoom, Self::ZOOMS[0], Self::ZOOMS[Self::ZOOMS.len() - 1], usual.zoom),
            drawer_height: limit(self.drawer_height, 0.0, Self::LARGEST, usual.drawer_height),
            ..self
        }
    }
}

impl Default for Look {
    fn default() -> Self {
        Self {
            version: 1,
            size: [1200.0, 760.0],
            zoom: 1.0,
            drawer: None,
            drawer_height: 250.0,
            colour: "kind".into(),
            keep_corpus: Keep::Auto,
            shows_list: true,
        }
    }
}
