//! Opens the editor in a window, and carries what it does to the host.

mod resize;
mod sight;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bowerbird_editor::{Editor, Host, Look};
use bowerbird_engine::control::Param;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::WindowSize;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor};

use self::resize::{Asker, Relay};
use self::sight::Sight;
use crate::guarded;
use crate::parameters::Parameters;

/// On X11, baseview never draws a window that asks for a frame before it is on screen, and the adapter's own polling
/// does that whenever a host is slow to show it. So it polls as good as never, and the editor asks once it has drawn.
const NEVER: Duration = Duration::from_secs(7 * 24 * 3600);

/// Ardour passes over some requests for a new size, so each is made several times.
const ASKS: u8 = 4;

/// What outlasts a window.
#[derive(Default)]
pub(crate) struct Memory(Mutex<Remembered>);

#[derive(Default)]
struct Remembered {
    look: Look,
    /// The screen's pixels to a point, once a window has found out.
    density: Option<f64>,
    /// A size that was asked for and has not come. Ardour lets no window shrink below the size that it opened at, so
    /// the next one opens at this.
    wish: Option<[f32; 2]>,
}

impl Remembered {
    fn next_look(&self) -> Look {
        let mut look = self.look.clone();
        look.size = self.wish.unwrap_or(look.size);
        look
    }
}

impl Memory {
    /// The name under which a host stores it.
    pub const STATE_FIELD: &str = "editor";

    fn lock(&self) -> MutexGuard<'_, Remembered> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// None while there is nothing to remember.
    pub fn save(&self) -> Option<String> {
        Some(self.lock().next_look())
            .filter(|look| *look != Look::default())
            .and_then(|look| serde_json::to_string(&look).ok())
    }

    /// A preset has no word on the window, and leaves it as it is.
    pub fn restore(&self, text: Option<&String>) {
        if let Some(look) = text.and_then(|text| serde_json::from_str::<Look>(text).ok()) {
            self.lock().look = look.within_limits();
        }
    }
}

/// Makes the adapter's editor anew for each window. Its own would keep the size that it had before the project was
/// restored, and never tells its app that the window has closed.
pub struct Opener(pub(crate) Arc<Parameters>);

fn zoomed([width, height]: [f32; 2], zoom: f32) -> LogicalSize<f32> {
    LogicalSize::new(width * zoom, height * zoom)
}

impl nice_plug::editor::Editor for Opener {
    type Handle = resize::Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let state = {
            let mut memory = self.0.editor.lock();
            memory.density = memory.density.or(fallback_scale_factor);
            EguiEditorState::from_size(zoomed(memory.look.size, 1.0), memory.look.zoom)
        };
        let settings = EguiNiceSettings::new()
            .with_tile("Bowerbird")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(NEVER);
        let (relay, host) = Relay::between(host);
        let asker = relay.as_ref().map(|relay| relay.asker.clone());
        let app = App {
            parameters: self.0.clone(),
            context: context.clone(),
            state: State::Unseen,
            asker,
            pending: None,
            sight: Sight::default(),
        };
        let adapter = create_egui_editor(state, RepaintNotifier::new(), settings, app).ok_or("no editor")?;
        let spawned = adapter.spawn(parent, wait_for_parent, fallback_scale_factor, context, host)?;
        Ok(SpawnedEditor { handle: resize::Handle(spawned.handle), window: resize::Window(spawned.window, relay) })
    }

    fn size(&self) -> NativeSize<u32> {
        let memory = self.0.editor.lock();
        NativeSize::from_size(zoomed(memory.look.size, memory.look.zoom).into(), memory.density.unwrap_or(1.0))
    }

    /// The limit cannot change while the window is open, so it must allow for any zoom that may be chosen.
    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(zoomed(Look::SMALLEST, Look::ZOOMS[0]))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises just what this asks.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}

struct Link {
    parameters: Arc<Parameters>,
    context: GuiContext,
    window: egui::Context,
}

impl Host for Link {
    fn get(&self, param: Param) -> f32 {
        self.parameters.get(param).setting()
    }

    fn begin(&self, param: Param) {
        // SAFETY: the pointer leads into `self.parameters`, which outlives the call.
        unsafe { self.context.raw_begin_set_parameter(self.parameters.get(param).as_ptr()) }
    }

    fn set(&self, param: Param, value: f32) {
        let (pointer, place) = (self.parameters.get(param).as_ptr(), param.spec().normalise(value));
        // SAFETY: as in `begin`.
        unsafe { self.context.raw_set_parameter_normalized(pointer, place) }
    }

    fn end(&self, param: Param) {
        // SAFETY: as in `begin`.
        unsafe { self.context.raw_end_set_parameter(self.parameters.get(param).as_ptr()) }
    }

    fn look(&self) -> Look {
        self.parameters.editor.lock().look.clone()
    }

    fn keep_look(&self, look: &Look) {
        self.parameters.editor.lock().look = look.clone();
    }

    fn repaint(&self) {
        self.window.request_repaint();
    }
}

/// Lives as long as its window.
struct App {
    parameters: Arc<Parameters>,
    context: GuiContext,
    state: State,
    asker: Option<Asker>,
    /// A size to ask the host for, the earliest time at which to, and how many times.
    pending: Option<(f64, [f32; 2], u8)>,
    sight: Sight,
}

enum State {
    Unseen,
    Open(Box<Editor>),
    Failed,
}

impl App {
    /// It shows from the next frame, when its fonts are in place.
    fn start(&self, window: &egui::Context) -> State {
        let link = Link { parameters: self.parameters.clone(), context: self.context.clone(), window: window.clone() };
        let handle = &self.parameters.handle;
        window.request_repaint();
        guarded(handle, "editor", || Editor::new(window, handle.clone(), Arc::new(link)))
            .map_or(State::Failed, |editor| State::Open(editor.into()))
    }

    fn resize(&mut self, window: &egui::Context, size: [f32; 2]) {
        self.parameters.editor.lock().wish = Some(size);
        match &mut self.asker {
            Some(asker) => asker
                .ask(zoomed(size, window.zoom_factor()).into(), window.native_pixels_per_point().unwrap_or(1.0).into()),
            None => window.send_viewport_cmd(egui::ViewportCommand::InnerSize(size.into())),
        }
    }

    /// The adapter resizes the window for a new zoom. Where that fails, the host is asked once it has had its turn:
    /// two requests at once cancel out in GTK. A dragged corner waits to be let go, as Ardour follows only one step.
    fn follow_pending(&mut self, window: &egui::Context, before: &Look) {
        const TURN_SECONDS: f64 = 0.15;
        if window.zoom_factor() != before.zoom && self.asker.is_some() {
            self.pending = Some((window.time() + TURN_SECONDS, before.size, ASKS));
        }
        match self.pending.take() {
            Some((due, size, asks)) if window.time() >= due && !window.input(|input| input.pointer.any_down()) => {
                self.resize(window, size);
                self.pending = (asks > 1).then(|| (window.time() + TURN_SECONDS, size, asks - 1));
                window.request_repaint();
            }
            Some(waiting) => {
                self.pending = Some(waiting);
                window.request_repaint();
            }
            None => {}
        }
    }

    fn fail(&mut self, window: &egui::Context) {
        self.state = State::Failed;
        // The drawer that was open may be what failed.
        let look = &mut self.parameters.editor.lock().look;
        *look = Look::of_window(look.size, look.zoom);
        window.request_repaint();
    }
}

impl NiceEguiApp for App {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        const APOLOGY: &str = "The editor failed. The sound goes on. Click to open it again.";
        match &mut self.state {
            // Nothing then asks for frames, until the window is shown again.
            state if self.sight.is_hidden(frame) => *state = State::Unseen,
            State::Open(editor) => {
                let before = editor.look().clone();
                match guarded(&self.parameters.handle, "editor", || editor.show(ui)) {
                    Some(Some(size)) if self.asker.is_none() => self.resize(ui.ctx(), size),
                    Some(Some(size)) => {
                        self.pending = Some((ui.ctx().time(), size, ASKS));
                        ui.ctx().request_repaint();
                    }
                    Some(None) => self.follow_pending(ui.ctx(), &before),
                    None => self.fail(ui.ctx()),
                }
            }
            State::Failed if !ui.centered_and_justified(|ui| ui.button(APOLOGY)).inner.clicked() => {}
            State::Unseen | State::Failed => self.state = self.start(ui.ctx()),
        }
    }

    /// A host may ask for the size before the next frame.
    fn resized(&mut self, size: WindowSize) {
        let mut memory = self.parameters.editor.lock();
        memory.wish = None;
        memory.look.size = [size.logical.width, size.logical.height].map(|side| side.round() as f32);
        memory.density = Some(size.scale_factor / f64::from(memory.look.zoom));
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.parameters.editor.lock().look.zoom = zoom;
    }
}

impl Drop for App {
    fn drop(&mut self) {
        let mut memory = self.parameters.editor.lock();
        (memory.look, memory.wish) = (memory.next_look(), None);
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::editor::Editor as _;
    use nice_plug::prelude::Params;

    use super::*;

    fn reopened_with(text: &str) -> Opener {
        let saved = Parameters::default();
        saved.editor.restore(Some(&text.to_owned()));
        let restored = Arc::new(Parameters::default());
        restored.editor.restore(saved.serialize_fields().get(Memory::STATE_FIELD));
        Opener(restored)
    }

    #[test]
    fn the_window_opens_at_the_size_that_version_one_saved() {
        let text = r#"{"version":1,"size":[1000.0,700.0],"zoom":1.5,"drawer":"Corpus","drawer_height":200.0,
            "colour":"loudness","keep_corpus":"yes"}"#;
        assert_eq!(reopened_with(text).size(), NativeSize::new(1500, 1050));
    }

    #[test]
    fn a_size_that_no_window_can_have_is_not_taken() {
        assert_eq!(reopened_with(r#"{"size":[-5,1e9],"zoom":1,"unknown":0}"#).size(), NativeSize::new(960, 4096));
        assert_eq!(reopened_with("not JSON").size(), Opener(Arc::default()).size());
    }
}
