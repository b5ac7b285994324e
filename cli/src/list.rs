//! `bowerbird list`: the names that other commands and presets take.

use std::io::{self, Write};

use anyhow::Result;
use bowerbird_engine::control::{Param, params};
use bowerbird_engine::corpus::Corpus;
use bowerbird_engine::instrument::Patch;
use clap::{Args, ValueEnum};

use crate::report::{self, WrongCall};

/// Lists the presets, parameters or descriptors
#[derive(Args)]
pub struct List {
    what: Topic,

    /// Prints a page of the manual, with the factory's presets only
    #[arg(long)]
    markdown: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Topic {
    /// For --preset: the factory's and your own
    Presets,
    /// For --set
    #[value(alias = "params")]
    Parameters,
    /// For a preset's rules and axes
    Descriptors,
}

impl List {
    pub fn run(self) -> Result<()> {
        report::results(match (self.what, self.markdown) {
            (Topic::Presets, false) => presets,
            (Topic::Presets, true) => presets_page,
            (Topic::Parameters, false) => parameters,
            (Topic::Parameters, true) => parameters_page,
            (Topic::Descriptors, false) => descriptors,
            (Topic::Descriptors, true) => return Err(WrongCall("the descriptors have no --markdown".into()).into()),
        })
    }
}

pub fn mode_of(patch: &Patch) -> String {
    params::MODE.spec().text(patch.params.get(params::MODE))
}

fn presets(out: &mut dyn Write) -> io::Result<()> {
    let mut row = |name: &str, preset: &Patch| writeln!(out, "{name:<24} {:<7} {}", mode_of(preset), preset.about);
    Patch::factory().iter().try_for_each(|preset| row(&preset.name, preset))?;
    let entries = Patch::user_folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    paths.sort();
    for path in paths {
        match Patch::read(&path) {
            Ok(preset) => row(&path.file_stem().unwrap_or_default().to_string_lossy(), &preset)?,
            Err(error) => report::warn(error),
        }
    }
    Ok(())
}

fn parameters(out: &mut dyn Write) -> io::Result<()> {
    let specs: Vec<_> = Param::all().map(Param::spec).collect();
    for group in specs.chunk_by(|a, b| a.group == b.group) {
        writeln!(out, "{}", group[0].group)?;
        for spec in group {
            writeln!(out, "  {:<18} {}", spec.id, spec.help)?;
            writeln!(out, "  {:<18} Takes {}; the default is {}.", "", spec.expected(), spec.text(spec.default))?;
        }
    }
    Ok(())
}

fn presets_page(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Factory presets\n\nChoose one in the editor, or give its name to `--preset`.")?;
    writeln!(out, "`cargo xtask docs` writes this page from `presets/`.\n\n| Preset | Mode | About |\n|---|---|---|")?;
    Patch::factory()
        .iter()
        .try_for_each(|preset| writeln!(out, "| {} | {} | {} |", preset.name, mode_of(preset), preset.about))
}

fn parameters_page(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Parameters\n\nA host can automate each of these. The id is for `--set ID=VALUE` and for a")?;
    writeln!(out, "preset's `[params]` table. `cargo xtask docs` writes this page from the engine's own table.")?;
    let specs: Vec<_> = Param::all().map(Param::spec).collect();
    for group in specs.chunk_by(|a, b| a.group == b.group) {
        writeln!(
            out,
            "\n## {}\n\n| Id | Name | Takes | Default | What it does |\n|---|---|---|---|---|",
            group[0].group
        )?;
        for spec in group {
            let (takes, default) = (spec.expected(), spec.text(spec.default));
            writeln!(out, "| `{}` | {} | {takes} | {default} | {} |", spec.id, spec.name, spec.help)?;
        }
    }
    Ok(())
}

fn descriptors(out: &mut dyn Write) -> io::Result<()> {
    let corpus = Corpus::empty();
    let mut columns = corpus.descriptors().map(|descriptor| corpus.column(descriptor));
    columns.try_for_each(|column| writeln!(out, "{}", format!("{:<28} {}", column.name, column.unit).trim_end()))
}
