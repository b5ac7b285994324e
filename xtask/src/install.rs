//! Putting the bundles where hosts look for one user's plugins, and taking them away.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use directories::BaseDirs;

use crate::bundle::{Built, program};
use crate::files;
use crate::workspace::{Workspace, run};

/// Where the VST3, the CLAP and the command go.
fn places() -> Result<[PathBuf; 3]> {
    let user = BaseDirs::new().context("the home folder is not known")?;
    let home = user.home_dir();
    let [vst3, clap] = match env::consts::OS {
        "windows" => ["VST3", "CLAP"].map(|format| user.data_local_dir().join("Programs").join("Common").join(format)),
        "macos" => ["VST3", "CLAP"].map(|format| home.join("Library/Audio/Plug-Ins").join(format)),
        _ => [".vst3", ".clap"].map(|format| home.join(format)),
    };
    let programs = user.executable_dir().map_or_else(|| home.join(".cargo").join("bin"), PathBuf::from);
    Ok([vst3.join("Bowerbird.vst3"), clap.join("Bowerbird.clap"), programs.join(program("bowerbird"))])
}

pub fn install(workspace: &Workspace, built: &Built) -> Result<()> {
    let places = places()?;
    for (from, to) in [&built.vst3, &built.clap, &built.command].into_iter().zip(&places) {
        files::replace(from, to)?;
        println!("Installed {}", to.display());
    }
    let [_, clap, command] = &places;
    run(Command::new(built.tool("prove")).arg(clap).arg(workspace.results.join("phrase.wav")))?;
    let on_path = env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|it| Some(&*it) == command.parent());
    if let Some(folder) = command.parent().filter(|_| !on_path) {
        println!("To call the command by its name, add {} to your PATH.", folder.display());
    }
    println!("Have your host scan for new plugins, then put Bowerbird on a MIDI track.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for place in places()? {
        println!("{} {}", if files::remove(&place)? { "Removed" } else { "There was no" }, place.display());
    }
    println!("Your presets, your settings and the analysis cache were left; docs/hosts.md says where they are.");
    Ok(())
}
