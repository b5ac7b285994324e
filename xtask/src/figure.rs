//! Plots how Jam follows a performance at five ratios of reactivity to autonomy: figure 12 of Aucouturier and Pachet,
//! Jamming with Plunderphonics.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use serde_json::Value;

use crate::workspace::{Workspace, cargo, run};

const PICTURE: &str = "docs/jam-energy.svg";
const SETTINGS: [(f64, f64); 5] = [(1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.5, 1.0), (0.0, 1.0)];
/// In pixels: the picture's width and margin, and each panel's height with and without its title.
const WIDTH: f64 = 760.0;
const MARGIN: f64 = 16.0;
const PANEL: f64 = 112.0;
const PLOT: f64 = 80.0;
const PLAYER: &str = "#d9822b";
const DRUMMER: &str = "#2b6fd9";

#[derive(Args)]
pub struct Options {
    /// A folder of drum recordings
    drums: PathBuf,
    /// A MIDI file of someone playing
    performance: PathBuf,
    /// The `bowerbird` command to render with [default: a release build]
    #[arg(long)]
    command: Option<PathBuf>,
}

/// One bar of a render.
struct Bar {
    time: f64,
    /// The mean velocity in the bar before.
    player: f64,
    /// The intensity that was asked for, unless there is no reactivity, and that of the bar played.
    target: Option<f64>,
    drummer: f64,
}

pub fn draw(workspace: &Workspace, options: &Options) -> Result<()> {
    let notes = notes(&options.performance).with_context(|| options.performance.display().to_string())?;
    let renders: Vec<Vec<Bar>> =
        SETTINGS.iter().map(|&setting| render(workspace, options, setting, &notes)).collect::<Result<_>>()?;
    println!("| `reactivity` | `autonomy` | Correlation | Share of the way covered in a bar |\n|---|---|---|---|");
    for (bars, (reactivity, autonomy)) in renders.iter().zip(SETTINGS) {
        println!("| {reactivity} | {autonomy} | {:.2} | {:.2} |", correlation(bars), stride(bars, &renders[0]));
    }
    fs::write(PICTURE, picture(&renders)?)?;
    println!("Wrote {PICTURE}");
    Ok(())
}

/// The second and velocity of each note.
fn notes(path: &Path) -> Result<Vec<(f64, f64)>> {
    let bytes = fs::read(path)?;
    let file = Smf::parse(&bytes).map_err(|error| anyhow::anyhow!("{error}"))?;
    let Timing::Metrical(per_beat) = file.header.timing else { bail!("it has no beats") };
    let mut events = Vec::new();
    for track in &file.tracks {
        let mut tick = 0;
        for event in track {
            tick += u64::from(event.delta.as_int());
            events.push((tick, event.kind));
        }
    }
    events.sort_by_key(|event| event.0);
    let (mut notes, mut seconds, mut last, mut beat) = (Vec::new(), 0.0, 0, 0.5);
    for (tick, kind) in events {
        seconds += (tick - std::mem::replace(&mut last, tick)) as f64 * beat / f64::from(per_beat.as_int());
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(micros)) => beat = f64::from(micros.as_int()) / 1e6,
            TrackEventKind::Midi { message: MidiMessage::NoteOn { vel, .. }, .. } if vel > 0 => {
                notes.push((seconds, f64::from(vel.as_int())));
            }
            _ => {}
        }
    }
    Ok(notes)
}

/// The bars that follow one in which something was played.
fn render(workspace: &Workspace, options: &Options, setting: (f64, f64), notes: &[(f64, f64)]) -> Result<Vec<Bar>> {
    let folder = tempfile::tempdir()?;
    let (picks, sound) = (folder.path().join("picks.json"), folder.path().join("jam.wav"));
    let mut command = options.command.as_ref().map_or_else(|| cargo("run"), Command::new);
    if options.command.is_none() {
        command.args(["--release", "--package", "bowerbird", "--"]);
    }
    workspace.sandbox(&mut command).args(["render", "--set", "mode=jam"]);
    command.args(["--set", &format!("reactivity={}", setting.0), "--set", &format!("autonomy={}", setting.1)]);
    command.arg("--corpus").arg(&options.drums).arg("--midi").arg(&options.performance);
    run(command.arg("--picks").arg(&picks).arg("-o").arg(sound))?;

    let picks: Vec<Value> = serde_json::from_slice(&fs::read(picks)?)?;
    let downbeats: Vec<&Value> = picks.iter().filter(|pick| pick["descriptors"]["beat"] == 0.0).collect();
    let bar = |[before, pick]: &[&Value; 2]| {
        let heard = before["time"].as_f64()?..pick["time"].as_f64()?;
        let velocities: Vec<f64> = notes.iter().filter(|note| heard.contains(&note.0)).map(|note| note.1).collect();
        let (target, drummer) = (pick["target"]["intensity"].as_f64(), pick["descriptors"]["intensity"].as_f64()?);
        (!velocities.is_empty()).then(|| Bar { time: heard.end, player: mean(velocities.into_iter()), target, drummer })
    };
    let bars: Vec<Bar> = downbeats.array_windows().filter_map(bar).collect();
    ensure!(bars.len() > 2, "the performance is too short, or the recordings have no bars");
    Ok(bars)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn correlation(bars: &[Bar]) -> f64 {
    let of = |term: fn(&Bar) -> f64| mean(bars.iter().map(term));
    let (player, drummer) = (of(|bar| bar.player), of(|bar| bar.drummer));
    let variances = (of(|bar| bar.player.powi(2)) - player.powi(2)) * (of(|bar| bar.drummer.powi(2)) - drummer.powi(2));
    (of(|bar| bar.player * bar.drummer) - player * drummer) / variances.sqrt()
}

/// The share of the way to its target that the drummer goes in a bar, by least squares. The targets depend only on
/// the player, so they are read from a render that logs them.
fn stride(bars: &[Bar], targets: &[Bar]) -> f64 {
    let steps = bars.array_windows().zip(&targets[1..]);
    let moves =
        steps.filter_map(|([last, bar], asked)| Some((asked.target? - last.drummer, bar.drummer - last.drummer)));
    moves.clone().map(|(way, step)| way * step).sum::<f64>() / moves.map(|(way, _)| way * way).sum::<f64>()
}

/// Both energies span a panel's height, alike in every panel.
fn picture(renders: &[Vec<Bar>]) -> Result<String> {
    let span = |value: fn(&Bar) -> f64| {
        let values = renders.iter().flatten().map(value);
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        move |bar: &Bar| (value(bar) - low) / (high - low).max(1e-9)
    };
    let (across, player, drummer) = (span(|bar| bar.time), span(|bar| bar.player), span(|bar| bar.drummer));
    let (height, inner) = (PANEL * renders.len() as f64 + 2.0 * MARGIN, WIDTH - 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' font-family='sans-serif' \
         font-size='13'>\n<rect width='{WIDTH}' height='{height}' fill='white'/>\n"
    );
    for (index, (bars, (reactivity, autonomy))) in renders.iter().zip(SETTINGS).enumerate() {
        let top = PANEL * (index + 1) as f64 - PLOT;
        writeln!(svg, "<text x='{MARGIN}' y='{}'>reactivity {reactivity}, autonomy {autonomy}</text>", top - 8.0)?;
        writeln!(svg, "<rect x='{MARGIN}' y='{top}' width='{inner}' height='{PLOT}' fill='#f3f4f7'/>")?;
        for (up, colour) in [(&player as &dyn Fn(&Bar) -> f64, PLAYER), (&drummer, DRUMMER)] {
            let point = |bar| format!("{:.1},{:.1}", MARGIN + inner * across(bar), top + PLOT * (1.0 - up(bar)));
            let points = bars.iter().map(point).collect::<Vec<_>>().join(" ");
            writeln!(svg, "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2'/>")?;
        }
    }
    let (line, seconds) = (height - 10.0, renders[0].last().map_or(0.0, |bar| bar.time));
    writeln!(svg, "<text x='{MARGIN}' y='{line}' fill='{PLAYER}'>player's mean velocity, one bar earlier</text>")?;
    writeln!(svg, "<text x='{}' y='{line}' fill='{DRUMMER}'>drummer's intensity</text>", 0.45 * WIDTH)?;
    writeln!(svg, "<text x='{}' y='{line}' text-anchor='end'>{seconds:.0} s</text>\n</svg>", WIDTH - MARGIN)?;
    Ok(svg)
}
