//! The window on X11, through a connection of our own.

use bowerbird_editor::WantedKeys;
use nice_plug_egui::Frame;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent, MapState, Window,
};
use x11rb::rust_connection::RustConnection;

const UP_AND_DOWN: [u32; 2] = [0xff52, 0xff54];
/// Set in the type of an event that a program has sent.
const SENT: u8 = 0x80;

pub struct Desktop {
    connection: RustConnection,
    screen: usize,
    window: Window,
}

impl Desktop {
    pub fn of(frame: &Frame) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = frame.baseview_window().window_handle().ok()?.as_raw() else { return None };
        let ((connection, screen), window) = (RustConnection::connect(None).ok()?, handle.window as Window);
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, screen, window })
    }

    /// Ardour closes a VST3's window by hiding it, and tells the plugin nothing. False if there is no telling.
    pub fn is_hidden(&self) -> bool {
        let attributes = self.connection.get_window_attributes(self.window).ok().and_then(|asked| asked.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
    }

    /// In pixels.
    pub fn screen(&self) -> Option<[f32; 2]> {
        let screen = self.connection.setup().roots.get(self.screen)?;
        Some([screen.width_in_pixels, screen.height_in_pixels].map(f32::from))
    }

    /// A click gives the window the keyboard, and baseview passes no key back. So each that has come since the last
    /// frame is sent on to the host's window, unless the editor wanted it.
    pub fn pass_keys_on(&self, wanted: WantedKeys) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            // A host may hand a key to its embedded window in turn.
            if let Event::KeyPress(key) | Event::KeyRelease(key) = event
                && key.response_type & SENT == 0
                && !self.is_wanted(&key, wanted)
                && let Some(host) = self.host_window()
            {
                let key = KeyPressEvent { event: host, child: x11rb::NONE, ..key };
                // A key that cannot be sent is only lost, as it was before.
                let _ = self.connection.send_event(false, host, EventMask::NO_EVENT, key);
                let _ = self.connection.flush();
            }
        }
    }

    fn is_wanted(&self, key: &KeyPressEvent, wanted: WantedKeys) -> bool {
        let symbol =
            || self.connection.get_keyboard_mapping(key.detail, 1).ok()?.reply().ok()?.keysyms.first().copied();
        match wanted {
            WantedKeys::None => false,
            WantedKeys::UpAndDown => symbol().is_some_and(|symbol| UP_AND_DOWN.contains(&symbol)),
            WantedKeys::All => true,
        }
    }

    /// The outermost window around ours that is not the window manager's. None for the standalone app.
    fn host_window(&self) -> Option<Window> {
        let connection = &self.connection;
        let state = connection.intern_atom(false, b"WM_STATE").ok()?.reply().ok()?.atom;
        let mut window = self.window;
        loop {
            let tree = connection.query_tree(window).ok()?.reply().ok()?;
            let property = connection.get_property(false, window, state, AtomEnum::ANY, 0, 0).ok()?.reply().ok()?;
            if property.type_ != x11rb::NONE || tree.parent == tree.root {
                return Some(window).filter(|&window| window != self.window);
            }
            window = tree.parent;
        }
    }
}
