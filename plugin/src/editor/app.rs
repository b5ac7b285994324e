//! One open window: it shows the editor, survives its failure, and follows its size.

use std::sync::Arc;

use bowerbird_editor::{Editor, Look, WantedKeys};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::WindowSize;
use nice_plug_egui::{Frame, NiceEguiApp};

use super::desktop::Desktop;
use super::link::Link;
use super::resize::Asker;
use super::zoomed;
use crate::guarded;
use crate::parameters::Parameters;

/// Ardour passes over some requests for a new size, so each is made several times.
const ASKS: u8 = 4;

pub struct App {
    parameters: Arc<Parameters>,
    context: GuiContext,
    state: State,
    asker: Option<Asker>,
    /// A size to ask the host for, the earliest time at which to, and how many times.
    pending: Option<(f64, [f32; 2], u8)>,
    /// It is looked for at the first frame, and only once.
    desktop: Option<Option<Desktop>>,
}

enum State {
    Unseen,
    Open(Box<Editor>),
    Failed,
}

impl App {
    pub fn new(parameters: Arc<Parameters>, context: GuiContext, asker: Option<Asker>) -> Self {
        Self { parameters, context, state: State::Unseen, asker, pending: None, desktop: None }
    }

    /// It shows from the next frame, when its fonts are in place.
    fn start(&self, window: &egui::Context) -> State {
        let (parameters, context, screen) = (self.parameters.clone(), self.context.clone(), self.screen(window));
        let link = Link { parameters, context, window: window.clone(), screen };
        let handle = &self.parameters.handle;
        window.request_repaint();
        guarded(handle, "editor", || Editor::new(window, handle.clone(), Arc::new(link)))
            .map_or(State::Failed, |editor| State::Open(editor.into()))
    }

    /// In points before any zoom.
    fn screen(&self, window: &egui::Context) -> Option<[f32; 2]> {
        let pixels = self.desktop.as_ref()?.as_ref()?.screen()?;
        Some(pixels.map(|side| side / window.native_pixels_per_point().unwrap_or(1.0)))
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
            let largest = self.screen(window).and_then(|screen| Look::largest_on(screen, window.zoom_factor()));
            let size = largest.map_or(before.size, |largest| [0, 1].map(|side| before.size[side].min(largest[side])));
            self.pending = Some((window.time() + TURN_SECONDS, size, ASKS));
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
        let desktop = self.desktop.get_or_insert_with(|| Desktop::of(frame)).as_ref();
        let wanted =
            if let State::Open(editor) = &self.state { editor.wanted_keys(ui.ctx()) } else { WantedKeys::None };
        let is_hidden = desktop.inspect(|desktop| desktop.pass_keys_on(wanted)).is_some_and(Desktop::is_hidden);
        match &mut self.state {
            // Nothing then asks for frames, until the window is shown again.
            state if is_hidden => *state = State::Unseen,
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
