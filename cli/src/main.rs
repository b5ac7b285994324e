//! The `bowerbird` command. Results go to standard output; progress and warnings to standard error.

mod align;
mod analyze;
mod collect;
mod export;
mod like;
mod list;
mod pin;
mod preset;
mod relink;
mod render;
mod report;
mod settings;
mod setup;
mod tables;
mod timing;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Cuts recordings into units, describes them, and plays the ones that fit.
#[derive(Parser)]
#[command(name = "bowerbird", version, arg_required_else_help = true, after_help = AFTER_HELP)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  bowerbird analyze samples/
  bowerbird render --corpus samples/ --midi tune.mid -o tune.wav
  bowerbird preset --set mode=map --corpus samples/ -o cloud.vstpreset

Exit status: 0 if the job was done, even with files skipped; 1 if it was not; 2 for a wrong call.
BOWERBIRD_CACHE overrides the folder of the analysis cache, and BOWERBIRD_MEMORY_MB the memory limit.";

#[derive(Subcommand)]
enum Command {
    #[command(alias = "analyse")]
    Analyze(analyze::Analyze),
    Render(render::Render),
    Preset(preset::Preset),
    Export(export::Export),
    Align(align::Align),
    Collect(collect::Collect),
    Relink(relink::Relink),
    Settings(settings::Configure),
    List(list::List),
}

fn main() -> ExitCode {
    let outcome = match Call::parse().command {
        Command::Analyze(command) => command.run(),
        Command::Render(command) => command.run(),
        Command::Preset(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Align(command) => command.run(),
        Command::Collect(command) => command.run(),
        Command::Relink(command) => command.run(),
        Command::Settings(command) => command.run(),
        Command::List(command) => command.run(),
    };
    outcome.map_or_else(|error| report::failure(&error), |()| ExitCode::SUCCESS)
}
