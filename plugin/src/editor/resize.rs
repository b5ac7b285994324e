//! Asks the host itself for a new size.
//!
//! On X11 baseview resizes its own window and tells the host once that has happened. A host that embeds it in a GTK
//! socket, as Ardour does, holds that first step back, so the host would never hear of it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle};
use nice_plug_egui::{EguiEditorHandle, baseview};

const IS_X11: bool = cfg!(all(unix, not(target_os = "macos")));

/// For the window's thread.
#[derive(Clone)]
pub struct Asker {
    /// With the screen's pixels to a point.
    wanted: Arc<Mutex<Option<(Size, f64)>>>,
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

impl Asker {
    pub fn ask(&mut self, size: Size, density: f64) {
        *self.wanted.lock().unwrap_or_else(PoisonError::into_inner) = Some((size, density));
        self.call_main_thread();
    }
}

impl HostMainThreadCaller for Asker {
    fn call_main_thread(&mut self) {
        self.caller.lock().unwrap_or_else(PoisonError::into_inner).call_main_thread();
    }
}

/// For the host's main thread.
#[derive(Clone)]
pub struct Relay {
    pub asker: Asker,
    callbacks: Rc<RefCell<Box<dyn HostCallbacks>>>,
}

impl Relay {
    /// Shares the host between a relay and baseview, where there is need of one.
    pub fn between(host: Option<HostMethods>) -> (Option<Self>, Option<HostMethods>) {
        match host {
            Some(HostMethods { callbacks, main_thread_caller }) if IS_X11 => {
                let asker = Asker { wanted: Arc::default(), caller: Arc::new(main_thread_caller.into()) };
                let relay = Self { asker: asker.clone(), callbacks: Rc::new(callbacks.into()) };
                (
                    Some(relay.clone()),
                    Some(HostMethods { callbacks: Box::new(relay), main_thread_caller: Box::new(asker) }),
                )
            }
            host => (None, host),
        }
    }
}

impl HostCallbacks for Relay {
    fn request_resize(&mut self, size: Size, density: f64) -> Result<(), Box<dyn Error>> {
        self.callbacks.try_borrow_mut()?.request_resize(size, density)
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.callbacks.try_borrow_mut() {
            callbacks.destroyed();
        }
    }
}

/// The adapter's handle, which also passes on what the window has asked for.
pub struct Handle(pub(super) EguiEditorHandle);

pub struct Window(pub(super) baseview::Window, pub(super) Option<Relay>);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        self.0.host_main_thread_callback(&window.0);
        let Some(mut relay) = window.1.clone() else { return };
        let wanted = relay.asker.wanted.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some((size, density)) = wanted {
            // A host is free to refuse.
            let _ = relay.request_resize(size, density);
        }
    }

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.0)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &window.0)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        self.0.show(&window.0)
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        self.0.hide(&window.0)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        self.0.set_size(size, &window.0)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.0)
    }

    fn set_fallback_scale_factor(&self, density: f64, window: &Window) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(density, &window.0)
    }

    /// The editor watches the parameters itself.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
