//! Whether the window is on screen. Ardour closes a VST3's window by hiding it, and tells the plugin nothing.

use nice_plug_egui::Frame;

#[cfg(target_os = "linux")]
pub use self::x11::Sight;

/// Only X11 is asked.
#[cfg(not(target_os = "linux"))]
#[derive(Default)]
pub struct Sight {}

#[cfg(not(target_os = "linux"))]
impl Sight {
    pub fn is_hidden(&mut self, _: &Frame) -> bool {
        false
    }
}

#[cfg(target_os = "linux")]
mod x11 {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{ConnectionExt, MapState};
    use x11rb::rust_connection::RustConnection;

    use super::Frame;

    /// The connection is made at the first frame, and tried only once.
    #[derive(Default)]
    pub struct Sight(Option<Option<RustConnection>>);

    impl Sight {
        /// False if there is no telling.
        pub fn is_hidden(&mut self, frame: &Frame) -> bool {
            self.map_state(frame).is_some_and(|state| state != MapState::VIEWABLE)
        }

        fn map_state(&mut self, frame: &Frame) -> Option<MapState> {
            let RawWindowHandle::Xlib(handle) = frame.baseview_window().window_handle().ok()?.as_raw() else {
                return None;
            };
            let connection =
                self.0.get_or_insert_with(|| RustConnection::connect(None).ok().map(|made| made.0)).as_ref()?;
            Some(connection.get_window_attributes(handle.window as u32).ok()?.reply().ok()?.map_state)
        }
    }
}
