//! The CLAP entry point. It stands in for the framework's, to mend one fault of its wrapper.
//!
//! The wrapper queues a change of latency for the main thread. If the host deactivates the plugin before that is seen
//! to, the wrapper announces it while inactive, which CLAP forbids. So the queue is emptied first.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::{Arc, LazyLock, OnceLock};

use nice_plug::wrapper::clap::*;

use crate::Bowerbird;

#[unsafe(no_mangle)]
#[allow(non_upper_case_globals, reason = "the name is CLAP's")]
pub static clap_entry: clap_plugin_entry =
    clap_plugin_entry { clap_version: CLAP_VERSION, init: Some(start), deinit: Some(end), get_factory: Some(factory) };

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Bowerbird>);
/// The wrapper's own function, which is the same for every instance.
static DEACTIVATE: OnceLock<Option<unsafe extern "C" fn(*const clap_plugin)>> = OnceLock::new();

extern "C" fn start(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Bowerbird>();
    true
}

extern "C" fn end() {}

/// # Safety
/// `asked` must be null or a C string.
unsafe fn is_named(asked: *const c_char, name: &CStr) -> bool {
    // SAFETY: the caller says so.
    !asked.is_null() && unsafe { CStr::from_ptr(asked) } == name
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's ids are C strings.
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's ids are C strings.
    if host.is_null() || !unsafe { is_named(id, DESCRIPTOR.clap_id()) } {
        return ptr::null();
    }
    // SAFETY: CLAP has the host outlive the plugin.
    let wrapper: Arc<Wrapper<Bowerbird>> = unsafe { Wrapper::new(host) };
    let own = wrapper.clap_plugin.borrow_mut().deactivate.replace(deactivate);
    DEACTIVATE.get_or_init(|| own);
    let plugin = wrapper.clap_plugin.as_ptr();
    // This is the host's reference, which the wrapper's `destroy` gives up.
    std::mem::forget(wrapper);
    plugin
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `create` gave it, and on the main thread, which is what both functions ask for.
    unsafe {
        let queued = plugin.as_ref().and_then(|plugin| plugin.on_main_thread);
        [queued, DEACTIVATE.get().copied().flatten()].into_iter().flatten().for_each(|function| function(plugin));
    }
}
