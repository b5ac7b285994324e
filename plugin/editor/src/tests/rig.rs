//! The whole editor on a real instrument, with no screen and no plugin.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::{Event, Param, TimedEvent, Transport, Values};
use bowerbird_engine::corpus::{Corpus, Source};
use bowerbird_engine::instrument::{Block, Handle, Instrument, Patch};
use egui::{Modifiers, PointerButton, Pos2, Rect, Role};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

use super::raster::Raster;
use crate::session::Session;
use crate::{Editor, Host, Look, panels};

pub const RATE: f64 = 48_000.0;
const PATIENCE: Duration = Duration::from_secs(120);

/// Holds the cache and the settings, so that tests keep out of the user's own.
static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::current_exe().unwrap().with_file_name("editor-scratch");
    for variable in ["BOWERBIRD_CACHE", "BOWERBIRD_CONFIG"] {
        // SAFETY: only an instrument's loader reads the environment from C, and every instrument waits for this.
        unsafe { std::env::set_var(variable, &folder) };
    }
    folder
});

/// A host that notes what it is told.
#[derive(Default)]
pub struct TestHost {
    pub values: Mutex<Values>,
    /// Such as `begin gain`.
    pub calls: Mutex<Vec<String>>,
    pub look: Mutex<Look>,
    pub repaints: AtomicUsize,
}

impl TestHost {
    fn note(&self, call: &str, param: Param) {
        self.calls.lock().unwrap().push(format!("{call} {}", param.spec().id));
    }
}

impl Host for TestHost {
    fn get(&self, param: Param) -> f32 {
        self.values.lock().unwrap().get(param)
    }

    fn begin(&self, param: Param) {
        self.note("begin", param);
    }

    fn set(&self, param: Param, value: f32) {
        self.note("set", param);
        self.values.lock().unwrap().set(param, value);
    }

    fn end(&self, param: Param) {
        self.note("end", param);
    }

    fn look(&self) -> Look {
        self.look.lock().unwrap().clone()
    }

    fn keep_look(&self, look: &Look) {
        *self.look.lock().unwrap() = look.clone();
    }

    fn screen(&self) -> Option<[f32; 2]> {
        Some([1920.0, 1080.0])
    }

    fn repaint(&self) {
        self.repaints.fetch_add(1, Ordering::Relaxed);
    }
}

pub struct Rig {
    pub harness: Harness<'static, Option<Editor>>,
    pub host: Arc<TestHost>,
    pub handle: Arc<Handle>,
    /// Stands still until a test starts it.
    pub transport: Transport,
    instrument: Instrument,
    raster: Raster,
}

impl Rig {
    /// Opens the editor, once it has loaded, on a patch given as TOML, such as `params.mode = "jam"`.
    pub fn new(patch: &str) -> Self {
        Self::with(Patch::from_toml(patch).unwrap(), Look::default())
    }

    pub fn with(patch: Patch, look: Look) -> Self {
        let (presets, handle, raster) = (SCRATCH.join("presets"), Arc::new(Handle::default()), Raster::default());
        let builder = Harness::builder().with_size(look.size).with_pixels_per_point(look.zoom).with_step_dt(1.0 / 60.0);
        let host = Arc::new(TestHost { values: patch.params.into(), look: look.into(), ..TestHost::default() });
        let values = patch.params;
        handle.set_patch(patch);
        let instrument = handle.activate(RATE, &values).unwrap();
        let show =
            |ui: &mut egui::Ui, editor: &mut Option<Editor>| editor.iter_mut().for_each(|editor| _ = editor.show(ui));
        let mut harness = builder.renderer(raster.clone()).build_ui_state(show, None);
        let mut editor = Editor::new(&harness.ctx, handle.clone(), host.clone());
        editor.header.presets.folder = Some(presets);
        *harness.state_mut() = Some(editor);
        let mut rig = Self { harness, host, handle, transport: Transport::default(), instrument, raster };
        rig.settle();
        rig
    }

    /// The same on a factory preset, in a window of this size.
    pub fn preset(name: &str, size: [f32; 2]) -> Self {
        Self::with(Patch::factory_named(name).unwrap().clone(), Look::of_window(size, 1.0))
    }

    /// The same on a few recordings of its own, which load sooner than the factory's. Keep the folder.
    pub fn small(patch: &str) -> (Self, TempDir) {
        let (folder, mut patch) = (bowerbird_engine::scratch::folder(), Patch::from_toml(patch).unwrap());
        write_recordings(folder.path());
        patch.corpus.sources = vec![Source::new(folder.path(), Segment::Auto)];
        (Self::with(patch, Look::default()), folder)
    }

    pub fn editor(&mut self) -> &mut Editor {
        self.harness.state_mut().as_mut().unwrap()
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.editor().session
    }

    pub fn corpus(&self) -> Arc<Corpus> {
        self.handle.scene().unwrap().corpus().clone()
    }

    /// Lets the instrument, the loader and the editor catch up with each other.
    pub fn settle(&mut self) {
        self.harness.step();
        self.until(|rig| rig.session().jobs.is_empty());
        self.until(|rig| rig.session().browser.as_ref().is_none_or(|browser| browser.is_settled()));
        self.play(0.002, &[]);
        assert!(self.handle.wait(PATIENCE));
        self.harness.run_steps(3);
        self.until(|rig| rig.session().is_settled());
    }

    /// Shows frames until something that happens in the background has.
    pub fn until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            if start.elapsed() > PATIENCE / 4 {
                self.shot("timeout");
                panic!("it never happened");
            }
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
    }

    /// Runs the instrument, with these events at the start, and then shows a frame. Gives the output's peak.
    pub fn play(&mut self, seconds: f64, events: &[Event]) -> f32 {
        self.play_over(&vec![0.0; (seconds * RATE) as usize], events)
    }

    /// The same, for as long as there is sound for the sidechain.
    pub fn play_over(&mut self, sidechain: &[f32], events: &[Event]) -> f32 {
        Param::all().for_each(|param| self.instrument.set(param, self.host.get(param)));
        let events: Vec<_> = events.iter().map(|&event| TimedEvent { offset: 0, event }).collect();
        let (mut left, mut right, transport) = (sidechain.to_vec(), sidechain.to_vec(), self.transport);
        let output = [&mut left[..], &mut right[..]];
        self.instrument.process(Block {
            output,
            sidechain: Some([sidechain; 2]),
            events: &events,
            transport,
            offline: true,
        });
        self.harness.step();
        left.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    pub fn shows(&self, name: &str) -> bool {
        self.harness.query_all_by_label(name).next().is_some()
    }

    /// Of two widgets with one name, the one in a menu, or else the later.
    fn find<'a>(&'a self, name: &'a str) -> Node<'a> {
        self.harness.get_all_by_label(name).max_by_key(|node| node.accesskit_node().role() == Role::MenuItem).unwrap()
    }

    /// What a menu, a pad or the legend says.
    pub fn text_of(&self, name: &str) -> String {
        self.find(name).value().unwrap_or_default()
    }

    pub fn rect(&self, name: &str) -> Rect {
        self.find(name).rect()
    }

    /// Scrolls to the widget with this name if need be, clicks it, and settles.
    pub fn click(&mut self, name: &str) {
        if !self.shows(name) && panels::all().iter().any(|entry| entry.is_advanced && entry.title == Some(name)) {
            self.click("More");
        }
        self.until(|rig| rig.shows(name));
        self.harness.ctx.all_styles_mut(|style| style.scroll_animation = egui::style::ScrollAnimation::none());
        self.find(name).scroll_to_me();
        self.harness.run_steps(3);
        self.drag(&[self.rect(name).center()]);
    }

    pub fn clicks(&mut self, names: &[&str]) {
        names.iter().for_each(|name| self.click(name));
    }

    /// Takes the open file browser to a folder, and clicks a file there or one of its buttons.
    pub fn choose(&mut self, folder: &Path, name: &str) {
        self.session().browser.as_mut().unwrap().go_to(folder.to_owned());
        self.settle();
        self.click(name);
        ["Open", "Add this file"].iter().find(|&&button| self.shows(button)).inspect(|button| self.click(button));
        self.settle();
    }

    /// Drags what has this name to a key of the keyboard.
    pub fn drop_on_key(&mut self, name: &str, key: u8) {
        let (from, to) = (self.rect(name).center(), self.editor().keyboard.place_of(key));
        self.drag(&[from, from + egui::vec2(0.0, 20.0), to]);
    }

    /// The names of the list's rows.
    pub fn rows(&mut self) -> Vec<String> {
        let corpus = self.corpus();
        self.session().finder.rows.iter().map(|&unit| corpus.name_of(unit)).collect()
    }

    /// Strikes a key, and gives the name of the sound that it plays.
    pub fn heard_on(&mut self, key: u8) -> String {
        let off = Event::NoteOff(bowerbird_engine::control::NoteAddress::new(0, key));
        assert!(self.play(0.05, &[note_on(key)]) > 1e-3);
        let unit = self.session().sounded[0].pick.unit;
        self.play(0.3, &[off]);
        self.corpus().name_of(unit)
    }

    /// Clicks a text field, and types.
    pub fn type_in(&mut self, name: &str, text: &str) {
        self.click(name);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.settle();
    }

    /// Presses at the first place, moves through the rest, lets go, and settles.
    pub fn drag(&mut self, path: &[Pos2]) {
        self.pause();
        self.button(path[0], PointerButton::Primary, true);
        path[1..].iter().for_each(|&at| self.move_to(at));
        self.button(path[path.len() - 1], PointerButton::Primary, false);
        self.settle();
    }

    pub fn double_click(&mut self, at: Pos2) {
        self.pause();
        [true, false, true, false].into_iter().for_each(|pressed| self.button(at, PointerButton::Primary, pressed));
        self.settle();
    }

    pub fn right_click(&mut self, at: Pos2) {
        [true, false].into_iter().for_each(|pressed| self.button(at, PointerButton::Secondary, pressed));
        self.settle();
    }

    pub fn move_to(&mut self, at: Pos2) {
        self.harness.hover_at(at);
        self.harness.step();
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.move_to(pos);
        self.harness.event(egui::Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    /// Lets a second pass: long enough that two clicks are not a double one, and that dots come to rest.
    pub fn pause(&mut self) {
        self.harness.input_mut().time = Some(self.harness.ctx.time() + 1.0);
        self.harness.step();
        self.harness.input_mut().time = None;
    }

    /// Writes `NAME.png` into the folder that `BOWERBIRD_SHOTS` names. Without that variable it does nothing.
    pub fn shot(&mut self, name: &str) {
        if let Some(folder) = std::env::var_os("BOWERBIRD_SHOTS") {
            // Menus and dialogs fade in.
            self.harness.run_steps(8);
            std::fs::create_dir_all(&folder).unwrap();
            self.raster.save(&self.harness.ctx, self.harness.output(), &Path::new(&folder).join(format!("{name}.png")));
        }
    }
}

pub fn note_on(key: u8) -> Event {
    Event::NoteOn { channel: 0, key, velocity: 0.8, id: None }
}

/// Writes `plucks 1.wav` to `plucks 3.wav`. Each is four plucks, half a second apart, that rise and grow softer.
pub fn write_recordings(folder: &Path) {
    const PLUCK: usize = RATE as usize / 2;
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE as u32,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    for file in 1..=3 {
        let mut writer = hound::WavWriter::create(folder.join(format!("plucks {file}.wav")), spec).unwrap();
        for (pluck, frame) in (0..4).flat_map(|pluck| (0..PLUCK).map(move |frame| (f64::from(pluck), frame))) {
            let (time, hertz) = (frame as f64 / RATE, 110.0 * (f64::from(file) + pluck / 4.0).exp2());
            let level = (time / (0.002 + 0.006 * pluck)).min(1.0) * (-9.0 * time).exp() * 0.7f64.powf(pluck);
            writer.write_sample((20_000.0 * level * (std::f64::consts::TAU * hertz * time).sin()) as i16).unwrap();
        }
        writer.finalize().unwrap();
    }
}

/// One of the folders of real recordings.
pub fn recordings(folder: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("BOWERBIRD_DATA").expect("BOWERBIRD_DATA is not set")).join(folder)
}
