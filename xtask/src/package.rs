//! An archive to hand to a musician who has no Rust.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::Built;
use crate::workspace::{Workspace, run};
use crate::{files, licences};

const HOW_TO_INSTALL: &str = "\
Copy Bowerbird.vst3 and Bowerbird.clap into these folders, then have your host scan for new plugins.

          Bowerbird.vst3                          Bowerbird.clap
Linux     ~/.vst3                                 ~/.clap
macOS     ~/Library/Audio/Plug-Ins/VST3           ~/Library/Audio/Plug-Ins/CLAP
Windows   %LOCALAPPDATA%\\Programs\\Common\\VST3     %LOCALAPPDATA%\\Programs\\Common\\CLAP

The command, bowerbird, runs from any folder. To uninstall, delete all three.
The manual begins at README.md.
";

pub fn package(workspace: &Workspace, built: &Built) -> Result<()> {
    let (shelf, name) =
        (workspace.results.join("package"), format!("bowerbird-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION")));
    let folder = shelf.join(&name);
    files::remove(&folder)?;
    let sources = ["README.md", "LICENSE", "docs", "presets"].map(Path::new);
    for from in [&*built.vst3, &built.clap, &built.command].into_iter().chain(sources) {
        files::replace(from, &folder.join(from.file_name().context("a file with no name")?))?;
    }
    fs::write(folder.join("INSTALL.txt"), HOW_TO_INSTALL)?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::collect()?)?;
    // Windows has had `tar` since 2018, and it writes ZIP.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    run(Command::new("tar").current_dir(&shelf).args(["-a", "-c", "-f", &archive, &name]))?;
    println!("Wrote {}", shelf.join(archive).display());
    Ok(())
}
