//! `figure COMMAND DRUMS PERFORMANCE.mid SCRATCH OUT.svg`: plots how Jam follows a performance at five ratios of
//! reactivity to autonomy. It is figure 12 of Aucouturier and Pachet, Jamming with Plunderphonics.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};
use bowerbird_engine::decode::{Note, read_midi};
use bowerbird_engine::statistics::correlation;
use bowerbird_tests::following::{SWEEP, stride};
use serde_json::Value;

/// In pixels: the picture's width and margin, and each panel's height with and without its title.
const WIDTH: f64 = 760.0;
const MARGIN: f64 = 16.0;
const PANEL: f64 = 112.0;
const PLOT: f64 = 80.0;
const PLAYER: &str = "#d9822b";
const DRUMMER: &str = "#2b6fd9";

/// One bar of a render.
struct Bar {
    time: f64,
    /// The mean velocity in the bar before.
    player: f64,
    /// The intensity that was asked for, unless there is no reactivity, and that of the bar played.
    target: Option<f64>,
    drummer: f64,
}

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [command, drums, performance, scratch, svg] = &paths[..] else {
        bail!("usage: figure COMMAND DRUMS PERFORMANCE.mid SCRATCH OUT.svg")
    };
    let (notes, picks) = (read_midi(performance)?.notes, scratch.join("picks.json"));
    let render = |(reactivity, autonomy): (f32, f32)| {
        let mut render = Command::new(command);
        render.args(["render", "--set", "mode=jam"]).arg("--corpus").arg(drums).arg("--midi").arg(performance);
        render.args(["--set", &format!("reactivity={reactivity}"), "--set", &format!("autonomy={autonomy}")]);
        render.arg("--picks").arg(&picks).arg("-o").arg(scratch.join("jam.wav"));
        ensure!(render.status()?.success(), "the render failed");
        bars(&picks, &notes)
    };
    let renders: Vec<Vec<Bar>> = SWEEP.into_iter().map(render).collect::<Result<_>>()?;
    println!("| `reactivity` | `autonomy` | Correlation | Share of the way covered in a bar |\n|---|---|---|---|");
    for (bars, (reactivity, autonomy)) in renders.iter().zip(SWEEP) {
        let following = correlation(bars.iter().map(|bar| (bar.player as f32, bar.drummer as f32)));
        // The targets depend only on the player, so they are read from the first render, which logs them.
        let aimed =
            bars.iter().zip(&renders[0]).filter_map(|(bar, first)| Some((first.target? as f32, bar.drummer as f32)));
        println!("| {reactivity} | {autonomy} | {following:.2} | {:.2} |", stride(&aimed.collect::<Vec<_>>()));
    }
    Ok(fs::write(svg, picture(&renders)?)?)
}

/// The bars of a pick log that follow one in which something was played.
fn bars(picks: &Path, notes: &[Note]) -> Result<Vec<Bar>> {
    let picks: Vec<Value> = serde_json::from_slice(&fs::read(picks)?)?;
    let downbeats: Vec<&Value> = picks.iter().filter(|pick| pick["descriptors"]["beat"] == 0.0).collect();
    let bar = |[before, pick]: &[&Value; 2]| {
        let span = before["time"].as_f64()?..pick["time"].as_f64()?;
        let heard: Vec<f64> =
            notes.iter().filter(|note| span.contains(&note.start)).map(|note| note.velocity.into()).collect();
        let player = heard.iter().sum::<f64>() / heard.len() as f64;
        let (target, drummer) = (pick["target"]["intensity"].as_f64(), pick["descriptors"]["intensity"].as_f64()?);
        (!heard.is_empty()).then_some(Bar { time: span.end, player, target, drummer })
    };
    let bars: Vec<Bar> = downbeats.array_windows().filter_map(bar).collect();
    ensure!(bars.len() > 2, "the performance is too short, or the recordings have no bars");
    Ok(bars)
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
    for (index, (bars, (reactivity, autonomy))) in renders.iter().zip(SWEEP).enumerate() {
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
