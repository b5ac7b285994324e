//! Where things are, and running other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub struct Workspace {
    /// Where the README says that results are: `target` in the checkout.
    pub results: PathBuf,
    /// Where Cargo puts them, which a user may have moved.
    pub target: PathBuf,
}

impl Workspace {
    /// Makes the checkout the current folder.
    pub fn enter() -> Result<Self> {
        // Cargo's word at run time comes first, since one build may serve several checkouts.
        let own = env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
        let root = own.parent().context("xtask has no folder above it")?;
        env::set_current_dir(root).with_context(|| root.display().to_string())?;
        let target = MetadataCommand::new().no_deps().exec()?.target_directory.into();
        Ok(Self { results: root.join("target"), target })
    }

    /// Keeps a program out of the user's cache and settings.
    pub fn sandbox<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.envs(["BOWERBIRD_CACHE", "BOWERBIRD_CONFIG"].map(|name| (name, self.results.join("sandbox"))))
    }
}

pub fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    // Cargo set these for xtask itself. Build scripts that watch them would run again, and all above them rebuild.
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")) {
            command.env_remove(name);
        }
    }
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| cannot_run(command))?;
    ensure!(status.success(), "{} ended with {status}", name(command));
    Ok(())
}

/// What the program prints on standard output.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| cannot_run(command))?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    ensure!(output.status.success(), "{} ended with {}\n{text}", name(command), output.status);
    Ok(text)
}

fn name(command: &Command) -> std::path::Display<'_> {
    Path::new(command.get_program()).display()
}

fn cannot_run(command: &Command) -> String {
    format!("{} could not be run", name(command))
}
