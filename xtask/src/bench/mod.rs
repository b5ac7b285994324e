//! Speed, measured beside other programs in one run. Each piece of work is one file, and one line of [`WORK`].

mod analysis;
mod callback;
mod editor;
mod idle;
mod map;
mod measure;
mod reopen;
mod score;
mod search;
mod voices;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use clap::builder::PossibleValuesParser;

use self::measure::Bench;
use crate::bundle::{self, Profile};
use crate::workspace::Workspace;

type Work = fn(&Bench) -> Result<Vec<Row>>;

const WORK: &[(&str, Work)] = &[
    ("analysis", analysis::rows), //
    ("reopen", reopen::rows),
    ("search", search::rows),
    ("map", map::rows),
    ("editor", editor::rows),
    ("voices", voices::rows),
    ("callback", callback::rows),
    ("score", score::rows),
    ("idle", idle::rows),
];

#[derive(Args)]
pub struct Options {
    /// What to measure [default: all]
    #[arg(value_parser = PossibleValuesParser::new(WORK.iter().map(|work| work.0)))]
    work: Vec<String>,

    /// A folder of real music, an hour or more. The default is Debian's wesnoth-1.16-music
    #[arg(long, value_name = "FOLDER", default_value = "/usr/share/games/wesnoth/1.16/data/core/music")]
    music: PathBuf,

    /// A Python with the packages of .ci/requirements.txt, for the peers
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,

    /// Measures what was last bundled, without building it again
    #[arg(long)]
    no_build: bool,
}

/// One line of the table.
struct Row {
    work: String,
    /// With the peer's figure, where there is a peer.
    result: String,
    target: &'static str,
    met: bool,
}

impl Row {
    fn new(work: impl Into<String>, result: String, target: &'static str, met: bool) -> Self {
        Self { work: work.into(), result, target, met }
    }
}

/// A missed target is shown, and is no error: speed depends on the machine.
pub fn run(workspace: &Workspace, options: Options) -> Result<()> {
    ensure!(cfg!(unix), "the benchmarks read processor time, which they can do only on Linux and macOS");
    let profile = Profile::default();
    let built =
        if options.no_build { bundle::Built::of(workspace, profile) } else { bundle::build(workspace, profile)? };
    let bench = Bench::new(built, options.music, options.python)?;
    let (mut table, mut failed) = ("| Work | Result | Target | Met |\n|---|---|---|---|".to_owned(), Vec::new());
    for &(name, rows) in WORK.iter().filter(|work| options.work.is_empty() || options.work.contains(&work.0.into())) {
        eprintln!("Measuring {name}");
        let rows = rows(&bench).inspect_err(|error| eprintln!("{name}: {error:#}")).inspect_err(|_| failed.push(name));
        for Row { work, result, target, met } in rows.unwrap_or_default() {
            table += &format!("\n| {work} | {result} | {target} | {} |", if met { "yes" } else { "no" });
        }
    }
    println!("{table}");
    if failed.is_empty() { Ok(()) } else { bail!("could not measure {}", failed.join(", ")) }
}
