//! Carries what the editor does to the host.

use std::sync::Arc;

use bowerbird_editor::{Host, Look};
use bowerbird_engine::control::Param;
use nice_plug::context::gui::GuiContext;

use crate::parameters::Parameters;

pub struct Link {
    pub parameters: Arc<Parameters>,
    pub context: GuiContext,
    pub window: egui::Context,
    pub screen: Option<[f32; 2]>,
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

    fn screen(&self) -> Option<[f32; 2]> {
        self.screen
    }

    fn repaint(&self) {
        self.window.request_repaint();
    }
}
