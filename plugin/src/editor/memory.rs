//! What is kept of the window while it is closed, and saved with the project.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bowerbird_editor::Look;

#[derive(Default)]
pub(crate) struct Memory(Mutex<Remembered>);

#[derive(Default)]
pub(super) struct Remembered {
    pub look: Look,
    /// The screen's pixels to a point, once a window has found out.
    pub density: Option<f64>,
    /// A size that was asked for and has not come. Ardour lets no window shrink below the size that it opened at, so
    /// the next one opens at this.
    pub wish: Option<[f32; 2]>,
}

impl Remembered {
    pub fn next_look(&self) -> Look {
        let mut look = self.look.clone();
        look.size = self.wish.unwrap_or(look.size);
        look
    }
}

impl Memory {
    /// The name under which a host stores it.
    pub const STATE_FIELD: &str = "editor";

    pub(super) fn lock(&self) -> MutexGuard<'_, Remembered> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// None while there is nothing to remember.
    pub fn save(&self) -> Option<String> {
        Some(self.lock().next_look())
            .filter(|look| *look != Look::default())
            .and_then(|look| serde_json::to_string(&look).ok())
    }

    /// A preset has no word on the window, and leaves it as it is.
    pub fn restore(&self, text: Option<&String>) {
        if let Some(look) = text.and_then(|text| serde_json::from_str::<Look>(text).ok()) {
            self.lock().look = look.within_limits();
        }
    }
}
