//! Opens the editor in a host's window.

mod app;
mod desktop;
mod link;
mod memory;
mod resize;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use bowerbird_editor::Look;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor};

use self::app::App;
pub(crate) use self::memory::Memory;
use self::resize::Relay;
use crate::parameters::Parameters;

/// On X11, baseview never draws a window that asks for a frame before it is on screen, and the adapter's own polling
/// does that whenever a host is slow to show it. So it polls as good as never, and the editor asks once it has drawn.
const NEVER: Duration = Duration::from_secs(7 * 24 * 3600);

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
        let app = App::new(self.0.clone(), context.clone(), asker);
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
