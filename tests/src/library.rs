//! Where the plugin's code comes from.

use std::env;
use std::path::Path;
use std::sync::Once;

use anyhow::{Context, Result};
use clack_host::prelude::PluginEntry;

use crate::Instance;

pub struct Library {
    pub(crate) entry: PluginEntry,
    pub(crate) is_linked: bool,
}

impl Library {
    /// The plugin as linked into this program, so that its allocations and its status can be seen.
    pub fn linked() -> Self {
        keep_out_of_the_users_folders();
        // SAFETY: it is the entry that the plugin exports for hosts.
        let entry = unsafe { PluginEntry::load_from_raw(&bowerbird_plugin::clap_entry, c"Bowerbird.clap") };
        Self { entry: entry.expect("the entry initialises"), is_linked: true }
    }

    /// The bundle in the folder `BOWERBIRD_BUNDLES`; else the library that Cargo has built beside this test.
    pub fn built() -> Self {
        keep_out_of_the_users_folders();
        let name = format!("{}bowerbird_plugin{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
        let beside = || env::current_exe().expect("the test's path").with_file_name(name);
        let path = env::var_os("BOWERBIRD_BUNDLES").map_or_else(beside, |all| Path::new(&all).join("Bowerbird.clap"));
        Self::open(&path).expect("the built plugin loads")
    }

    /// A bundle or a library file of Bowerbird's.
    pub fn open(path: &Path) -> Result<Self> {
        // SAFETY: loading runs the library's code, and the caller has named a build of our own.
        let entry = unsafe { PluginEntry::load(path) }.with_context(|| path.display().to_string())?;
        Ok(Self { entry, is_linked: false })
    }

    pub fn instance(&self) -> Instance {
        Instance::new(self)
    }
}

/// `cargo xtask test` sets these itself. This is for a plain `cargo test`.
pub(crate) fn keep_out_of_the_users_folders() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for name in ["BOWERBIRD_CACHE", "BOWERBIRD_CONFIG"].into_iter().filter(|name| env::var_os(name).is_none()) {
            let folder = env::current_exe().expect("the test's path").with_file_name("bowerbird-home");
            // SAFETY: Rust's own readers of the environment take a lock. The only C code that reads it is in the
            // plugin, and no test has one until this has returned.
            unsafe { env::set_var(name, folder) };
        }
    });
}
