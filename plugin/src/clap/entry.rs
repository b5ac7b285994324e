//! The CLAP entry point. It stands in for the framework's, so that a host gets an [`Instance`].

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::LazyLock;

use nice_plug::wrapper::clap::*;

use super::instance::Instance;
use super::is_named;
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

extern "C" fn start(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Bowerbird>();
    true
}

extern "C" fn end() {}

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
    unsafe { Instance::create(host) }
}
