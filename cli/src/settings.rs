//! `bowerbird settings`: this computer's library folders and limits, which the plugin shares.

use std::io::{self, Write};
use std::path::{PathBuf, absolute};

use anyhow::Result;
use bowerbird_engine::corpus::Settings;
use bowerbird_engine::decode::Error;
use clap::Args;

use crate::report;

/// Shows or changes the library folders and limits, for the command and the plugin alike
#[derive(Args)]
pub struct Configure {
    /// Adds a folder in which recordings that have moved are looked for. May be repeated
    #[arg(long, value_name = "FOLDER")]
    add_folder: Vec<PathBuf>,

    /// Takes a folder off that list. May be repeated
    #[arg(long, value_name = "FOLDER")]
    remove_folder: Vec<PathBuf>,

    /// The most memory that one corpus may take, in megabytes; 0 for half of the computer's
    #[arg(long, value_name = "MB")]
    memory: Option<u32>,

    /// The most disk that the analysis cache may take, in megabytes; 0 turns it off
    #[arg(long, value_name = "MB")]
    cache: Option<u32>,
}

impl Configure {
    pub fn run(self) -> Result<()> {
        let existing =
            |folder: &PathBuf| folder.read_dir().and_then(|_| absolute(folder)).map_err(|e| Error::new(folder, e));
        let added: Vec<PathBuf> = self.add_folder.iter().map(existing).collect::<Result<_, _>>()?;
        let removed: Vec<PathBuf> = self.remove_folder.iter().map(absolute).collect::<Result<_, _>>()?;
        let [_, settings] = Settings::update(|settings| {
            settings.library_folders.retain(|folder| !removed.contains(folder) && !added.contains(folder));
            settings.library_folders.extend(added);
            if let Some(megabytes) = self.memory {
                settings.memory_mb = (megabytes > 0).then_some(megabytes.into());
            }
            settings.cache_mb = self.cache.map_or(settings.cache_mb, u64::from);
        })?;
        report::results(|out| show(out, &settings))
    }
}

fn show(out: &mut dyn Write, settings: &Settings) -> io::Result<()> {
    writeln!(out, "memory limit: {} MB", settings.memory_limit() >> 20)?;
    writeln!(out, "cache limit: {} MB", settings.cache_mb)?;
    settings.cache_folder.iter().try_for_each(|folder| writeln!(out, "cache folder: {}", folder.display()))?;
    settings.library_folders.iter().try_for_each(|folder| writeln!(out, "library folder: {}", folder.display()))
}
