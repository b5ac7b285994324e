//! Bowerbird as an app of its own, on ALSA, JACK, CoreAudio or WASAPI.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::nice_export_standalone::<bowerbird_plugin::Bowerbird>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
