//! `cargo xtask`: everything that is done to the project as a whole.

mod bench;
mod bundle;
mod figure;
mod files;
mod install;
mod licences;
mod package;
mod screenshot;
mod workspace;

use std::ffi::OsString;
use std::fs;

use anyhow::Result;
use clap::Parser;

use self::bundle::Profile;
use self::workspace::{Workspace, cargo, output, run};

/// Builds, installs, tests and measures Bowerbird.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Builds the VST3 and the CLAP into target/bundled, and the command into target/release
    Bundle(Profile),
    /// Builds and installs all three for this user, then plays a phrase on the installed CLAP
    Install(Profile),
    /// Removes what `install` put in place. Presets, settings and the cache stay
    Uninstall,
    /// Runs the tests that need no recordings, no screen and no other host
    Test {
        /// For the test programs: part of a test's name, --ignored, --nocapture
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Makes an archive of the bundles, the command, the manual and the licences in target/package
    Package(Profile),
    /// Measures speed beside other programs, and prints a table
    Bench(bench::Options),
    /// Writes the manual's pages that come from the parameter table and the presets
    Docs,
    /// Draws the manual's picture of the editor
    Screenshot,
    /// Plots how Jam follows a performance, for the manual
    Figure(figure::Options),
}

fn main() -> Result<()> {
    let (task, workspace) = (Task::parse(), Workspace::enter()?);
    match task {
        Task::Bundle(profile) => bundle::build(&workspace, profile).map(drop),
        Task::Install(profile) => install::install(&workspace, &bundle::build(&workspace, profile)?),
        Task::Uninstall => install::uninstall(),
        Task::Test { arguments } => {
            run(workspace.sandbox(&mut cargo("test")).args(["--workspace", "--"]).args(arguments))
        }
        Task::Package(profile) => package::package(&workspace, &bundle::build(&workspace, profile)?),
        Task::Bench(options) => bench::run(&workspace, options),
        Task::Screenshot => screenshot::take(),
        Task::Docs => docs(),
        Task::Figure(options) => figure::draw(&workspace, &options),
    }
}

fn docs() -> Result<()> {
    for (topic, page) in [("parameters", "docs/parameters.md"), ("presets", "docs/factory-presets.md")] {
        fs::write(page, output(cargo("run").args(["--package", "bowerbird", "--", "list", topic, "--markdown"]))?)?;
        println!("Wrote {page}");
    }
    Ok(())
}
