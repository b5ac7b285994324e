//! How long a frame takes to build and tessellate with 100,000 units on the map. `cargo xtask bench editor` runs it.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use bowerbird_editor::{Editor, Host, Look};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::{Param, Values};
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::{Handle, Patch};
use bowerbird_engine::select::DescriptorName;
use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput, Rect, Vec2, pos2};

const UNITS: u32 = 100_000;
const RATE: u32 = 8000;
const GRAIN_FRAMES: u32 = 80;
const FRAMES: usize = 200;

#[derive(Default)]
struct Knobs(Mutex<Values>);

impl Host for Knobs {
    fn get(&self, param: Param) -> f32 {
        self.0.lock().unwrap().get(param)
    }
    fn set(&self, param: Param, value: f32) {
        self.0.lock().unwrap().set(param, value);
    }
    fn look(&self) -> Look {
        Look::default()
    }
    fn begin(&self, _: Param) {}
    fn end(&self, _: Param) {}
    fn keep_look(&self, _: &Look) {}
    fn repaint(&self) {}
}

/// A tone that wanders in pitch and level.
fn write_recording(path: &Path) -> hound::Result<()> {
    let spec =
        hound::WavSpec { channels: 1, sample_rate: RATE, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let (mut writer, mut phase) = (hound::WavWriter::create(path, spec)?, 0.0);
    for time in (0..UNITS * GRAIN_FRAMES).map(|frame| f64::from(frame) / f64::from(RATE)) {
        phase += std::f64::consts::TAU * 600.0 * (2.0 * (1.7 * time).sin()).exp2() / f64::from(RATE);
        writer.write_sample((12_000.0 * (1.3 + (2.9 * time).sin()) * phase.sin()) as i16)?;
    }
    writer.finalize()
}

/// The median in milliseconds, while the mouse circles over the map with this button held.
fn measure(ctx: &Context, editor: &mut Editor, held: Option<PointerButton>, zoom: f32) -> f64 {
    let mut frame = |events: Vec<Event>| {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, Look::default().size.into()));
        let start = Instant::now();
        let mut output = ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| _ = editor.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
        start.elapsed().as_secs_f64() * 1000.0
    };
    let place = |step: usize| pos2(450.0, 380.0) + 20.0 * Vec2::angled(0.3 * step as f32);
    let button = |pressed| {
        held.map(|button| Event::PointerButton { pos: place(0), button, pressed, modifiers: Modifiers::NONE })
    };
    frame(vec![Event::PointerMoved(place(0))]);
    frame([Event::Zoom(zoom)].into_iter().chain(button(true)).collect());
    let mut times: Vec<_> = (0..FRAMES).map(|step| frame(vec![Event::PointerMoved(place(step))])).collect();
    frame(button(false).into_iter().collect());
    times.sort_by(f64::total_cmp);
    times[FRAMES / 2]
}

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).context("give a folder to write the recording in")?;
    let (handle, mut patch) = (Arc::new(Handle::default()), Patch::default());
    let mut source = Source::new(Path::new(&folder).join("wander.wav"), Segment::Grain);
    (source.cutting.grain, source.cutting.silence) = (GRAIN_FRAMES as f32 / RATE as f32, Some(-90.0));
    write_recording(&source.path)?;
    patch.corpus.sources.push(source);
    // The layout that covers the most of the screen is the dearest.
    [patch.axes.x, patch.axes.y] = ["spread_x", "spread_y"].map(|name| Some(DescriptorName::new(name)));
    handle.set_patch(patch);
    handle.wait(Duration::from_secs(600));
    println!("figure units {}", handle.scene().context("nothing loaded")?.corpus().units().len());
    let ctx = Context::default();
    let mut editor = Editor::new(&ctx, handle, Arc::new(Knobs::default()));
    println!("figure hover_ms {}", measure(&ctx, &mut editor, None, 1.0));
    println!("figure play_ms {}", measure(&ctx, &mut editor, Some(PointerButton::Primary), 1.0));
    // Zoomed in just enough to be moved, so that nearly every dot is placed again in every frame.
    println!("figure pan_ms {}", measure(&ctx, &mut editor, Some(PointerButton::Middle), 1.12));
    Ok(())
}
