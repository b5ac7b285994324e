//! How long a frame takes to build and tessellate with 100,000 units in 20,000 files. `cargo xtask bench editor` runs it.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use bowerbird_editor::{Editor, Host, Look};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::params::TARGET_X;
use bowerbird_engine::control::{Param, Values};
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::{Handle, Patch};
use bowerbird_engine::select::DescriptorName;
use bowerbird_tests::thread_time;
use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput, Rect, Vec2, pos2};

const UNITS: u32 = 100_000;
const FILES: u32 = 20_000;
const WORDS: [&str; 7] = ["Kick", "Snare", "Closed Hat", "Sub Bass", "Vocal Chop", "Shaker", "Piano"];
const RATE: u32 = 8000;
const GRAIN_FRAMES: u32 = 80;
const FRAMES: usize = 200;
/// Where the search field and the target are in a new window.
const SEARCH: Pos2 = pos2(80.0, 98.0);
const TARGET: Pos2 = pos2(625.0, 376.0);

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

/// A tone that wanders in pitch and level, in files with names like those of a sample pack.
fn write_recordings(folder: &Path) -> Result<()> {
    let spec =
        hound::WavSpec { channels: 1, sample_rate: RATE, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let (length, mut phase) = (UNITS / FILES * GRAIN_FRAMES, 0.0);
    for file in 0..FILES {
        let word = WORDS[file as usize % WORDS.len()];
        let folder = folder.join(format!("Deep House Tools {}/One Shots/{word}s", file / 500));
        std::fs::create_dir_all(&folder)?;
        let mut writer = hound::WavWriter::create(folder.join(format!("DHT_{word}_{file:05}_dry.wav")), spec)?;
        for time in (file * length..(file + 1) * length).map(|frame| f64::from(frame) / f64::from(RATE)) {
            phase += std::f64::consts::TAU * 600.0 * (2.0 * (1.7 * time).sin()).exp2() / f64::from(RATE);
            writer.write_sample((12_000.0 * (1.3 + (2.9 * time).sin()) * phase.sin()) as i16)?;
        }
        writer.finalize()?;
    }
    Ok(())
}

struct Window(Context, Editor);

impl Window {
    /// In milliseconds of this thread's time.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let (Self(ctx, editor), screen_rect) =
            (self, Some(Rect::from_min_size(Pos2::ZERO, Look::default().size.into())));
        let time = thread_time(|| {
            let mut output =
                ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| _ = editor.show(ui));
            output.textures_delta.clear();
            std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
        });
        time.as_secs_f64() * 1000.0
    }

    fn press(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.frame(vec![Event::PointerMoved(pos)]);
        self.frame(vec![Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE }]);
    }

    /// While the mouse circles round a place with this button held.
    fn circle(&mut self, centre: Pos2, held: Option<PointerButton>, zoom: f32) -> Vec<f64> {
        let place = |step: usize| centre + (step as f32).min(20.0) * Vec2::angled(0.3 * step as f32);
        held.inspect(|&button| self.press(centre, button, true));
        self.frame(vec![Event::Zoom(zoom)]);
        let times = (0..FRAMES).map(|step| self.frame(vec![Event::PointerMoved(place(step))])).collect();
        held.inspect(|&button| self.press(centre, button, false));
        times
    }

    /// Each frame in which a letter of a search is typed or deleted.
    fn search(&mut self) -> Result<Vec<f64>> {
        [true, false].into_iter().for_each(|pressed| self.press(SEARCH, PointerButton::Primary, pressed));
        ensure!(self.0.text_edit_focused(), "the search field has moved");
        let (key, modifiers) = (egui::Key::Backspace, Modifiers::NONE);
        let delete = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        let mut times = Vec::new();
        for text in ["kick 12", "house dry -bass", "zither", "vocal chop 3", "d"].repeat(3) {
            times.extend(text.chars().map(|letter| self.frame(vec![Event::Text(letter.into())])));
            times.extend(text.chars().map(|_| self.frame(vec![delete.clone()])));
        }
        Ok(times)
    }
}

fn report(name: &str, mut times: Vec<f64>) {
    times.sort_by(f64::total_cmp);
    println!("figure {name}_ms {}\nfigure {name}_worst_ms {}", times[times.len() / 2], times[times.len() - 1]);
}

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).context("give a folder to write the recording in")?;
    let (handle, mut patch) = (Arc::new(Handle::default()), Patch::default());
    let mut source = Source::new(Path::new(&folder).join("library"), Segment::Grain);
    (source.cutting.grain, source.cutting.silence) = (GRAIN_FRAMES as f32 / RATE as f32, Some(-90.0));
    write_recordings(&source.path)?;
    patch.corpus.sources.push(source);
    // The layout that covers the most of the screen is the dearest.
    [patch.axes.x, patch.axes.y] = ["spread_x", "spread_y"].map(|name| Some(DescriptorName::new(name)));
    handle.set_patch(patch);
    handle.wait(Duration::from_secs(600));
    println!("figure units {}", handle.scene().context("nothing loaded")?.corpus().units().len());
    let ctx = Context::default();
    let host = Arc::new(Knobs::default());
    let mut window = Window(ctx.clone(), Editor::new(&ctx, handle, host.clone()));
    window.frame(Vec::new());
    while !window.1.is_settled() {
        window.frame(Vec::new());
        std::thread::sleep(Duration::from_millis(10));
    }
    report("hover", window.circle(TARGET, None, 1.0));
    report("play", window.circle(TARGET, Some(PointerButton::Primary), 1.0));
    ensure!(host.get(TARGET_X) != 0.5, "the target has moved from where it is looked for");
    report("key", window.search()?);
    // Zoomed in just enough to be moved, so that nearly every dot is placed again in every frame.
    report("pan", window.circle(TARGET, Some(PointerButton::Middle), 1.12));
    Ok(())
}
