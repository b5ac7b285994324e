//! The framework's CLAP wrapper (nice-plug 0.4.2), with its faults mended. All else is passed straight to it.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::sync::{Arc, Mutex, PoisonError};

use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use nice_plug::wrapper::clap::{Wrapper, clap_host, clap_plugin};

use super::is_named;
use crate::{Bowerbird, with_parameters};

/// The wrapper says that there is none until it has played a block. Sound may start at any time.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(infinite_tail) };

extern "C" fn infinite_tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

/// A host's pointer to the plugin is a pointer to this. The wrapper finds itself by `plugin_data`, which is the same
/// in both tables.
#[repr(C)]
pub(super) struct Instance {
    table: clap_plugin,
    wrapped: clap_plugin,
    host: *const clap_host,
    unsaved: Arc<Unsaved>,
}

/// Takes news of an edit from any thread to the main one.
struct Unsaved {
    is_due: AtomicBool,
    /// Null once the plugin has been destroyed. It is locked while the host is called.
    host: Mutex<AtomicPtr<clap_host>>,
}

impl Unsaved {
    fn report(&self) {
        let host = self.host.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the host outlives the plugin, and any thread may ask it for a callback.
        unsafe {
            let Some(host) = host.load(SeqCst).as_ref().filter(|_| !self.is_due.swap(true, SeqCst)) else { return };
            host.request_callback.inspect(|request| request(host));
        }
    }
}

impl Instance {
    /// # Safety
    /// The host outlives the plugin.
    pub unsafe fn create(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: the caller says so.
        let (wrapper, parameters) = with_parameters(|| unsafe { Wrapper::<Bowerbird>::new(host) });
        let wrapped = *wrapper.clap_plugin.borrow();
        // This is the host's reference, which the wrapper's `destroy` gives up.
        std::mem::forget(wrapper);
        let unsaved = Arc::new(Unsaved { is_due: false.into(), host: AtomicPtr::new(host.cast_mut()).into() });
        let listener = unsaved.clone();
        parameters.handle.on_change(Some(Arc::new(move || listener.report())));
        let table = clap_plugin {
            destroy: Some(destroy),
            deactivate: Some(deactivate),
            get_extension: Some(get_extension),
            on_main_thread: Some(on_main_thread),
            ..wrapped
        };
        Box::into_raw(Box::new(Self { table, wrapped, host, unsaved })).cast()
    }

    /// # Safety
    /// `plugin` is what [`Self::create`] gave, and has not been destroyed.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller says so.
        unsafe { &*plugin.cast() }
    }

    fn host_extension(&self, id: &CStr) -> *const c_void {
        // SAFETY: the host outlives the plugin, and any thread may ask it for an extension.
        unsafe { (*self.host).get_extension.map_or(ptr::null(), |get| get(self.host, id.as_ptr())) }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `create` gave it, for the last time.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        instance.unsaved.host.lock().unwrap_or_else(PoisonError::into_inner).store(ptr::null_mut(), SeqCst);
        instance.wrapped.destroy.inspect(|destroy| destroy(&raw const instance.wrapped));
    }
}

/// The wrapper queues a change of latency for the main thread. If the host deactivates the plugin before that is seen
/// to, the wrapper announces it while inactive, which CLAP forbids. So the queue is emptied first.
unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `create` gave it, and on the main thread, which is what both functions ask for.
    unsafe {
        let wrapped = &Instance::of(plugin).wrapped;
        [wrapped.on_main_thread, wrapped.deactivate].into_iter().flatten().for_each(|function| function(plugin));
    }
}

/// The wrapper aborts if a host with no GUI extension of its own opens the editor, so such a host is offered none.
unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes what `create` gave it, and a C string.
    unsafe {
        let instance = Instance::of(plugin);
        if is_named(id, CLAP_EXT_TAIL) {
            ptr::from_ref(&TAIL).cast()
        } else if is_named(id, CLAP_EXT_GUI) && instance.host_extension(CLAP_EXT_GUI).is_null() {
            ptr::null()
        } else {
            instance.wrapped.get_extension.map_or(ptr::null(), |get| get(plugin, id))
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `create` gave it, on the main thread, and its extension is of the type asked for.
    unsafe {
        let instance = Instance::of(plugin);
        instance.wrapped.on_main_thread.inspect(|queued| queued(plugin));
        if instance.unsaved.is_due.swap(false, SeqCst) {
            let state = instance.host_extension(CLAP_EXT_STATE).cast::<clap_host_state>().as_ref();
            state.and_then(|state| state.mark_dirty).inspect(|mark_dirty| mark_dirty(instance.host));
        }
    }
}
