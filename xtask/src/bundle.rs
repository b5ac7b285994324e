//! Building the two bundles and the command.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::files;
use crate::workspace::{Workspace, cargo, run};

#[derive(Args, Clone, Copy, Default)]
pub struct Profile {
    /// Builds quickly, with little optimisation. The command goes into target/debug
    #[arg(long)]
    debug: bool,
}

pub struct Built {
    pub vst3: PathBuf,
    pub clap: PathBuf,
    pub command: PathBuf,
    /// Where Cargo put the programs.
    programs: PathBuf,
}

impl Built {
    /// Where a build leaves its results.
    pub fn of(workspace: &Workspace, profile: Profile) -> Self {
        let (folder, bundled) = (if profile.debug { "debug" } else { "release" }, workspace.results.join("bundled"));
        Self {
            vst3: bundled.join("Bowerbird.vst3"),
            clap: bundled.join("Bowerbird.clap"),
            command: workspace.results.join(folder).join(program("bowerbird")),
            programs: workspace.target.join(folder),
        }
    }

    /// A program of the `tests` crate.
    pub fn tool(&self, name: &str) -> PathBuf {
        self.programs.join(program(name))
    }
}

pub fn program(name: &str) -> String {
    format!("{name}{EXE_SUFFIX}")
}

pub fn build(workspace: &Workspace, profile: Profile) -> Result<Built> {
    let flags = if profile.debug { vec![] } else { vec!["--release".to_owned()] };
    // Always all of them, since another choice of packages would build shared crates again with other features.
    run(cargo("build").args(["--workspace", "--exclude", "xtask"]).args(&flags))?;
    nice_plug_xtask::bundle(&workspace.target, "bowerbird-plugin", &flags, false)?;
    let built = Built::of(workspace, profile);
    if workspace.target.canonicalize().ok() != workspace.results.canonicalize().ok() {
        for result in [&built.vst3, &built.clap, &built.command] {
            files::replace(&workspace.target.join(result.strip_prefix(&workspace.results)?), result)?;
        }
    }
    Ok(built)
}
