//! What the adapter does not say or do about the window: whether it is on screen, how large the screen is, and keys
//! that are meant for the host. Only X11 is asked.

#[cfg(target_os = "linux")]
pub use super::x11::Desktop;

#[cfg(not(target_os = "linux"))]
pub struct Desktop;

#[cfg(not(target_os = "linux"))]
impl Desktop {
    pub fn of(_: &nice_plug_egui::Frame) -> Option<Self> {
        None
    }

    pub fn is_hidden(&self) -> bool {
        false
    }

    pub fn screen(&self) -> Option<[f32; 2]> {
        None
    }

    pub fn pass_keys_on(&self, _: bowerbird_editor::WantedKeys) {}
}
