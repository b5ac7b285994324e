//! How the audio thread asks for a program, takes it in, and sends the old one back to be freed.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, Thread};

use rtrb::Producer;

use super::{CUT_SECONDS, Instrument};
use crate::instrument::link::{RETIRED_AT_ONCE, Retired};
use crate::mode::{Blueprint, Capturing};

impl Instrument {
    /// Has the loader build the mode again if the parameters call for it.
    pub(super) fn ask_for_mode(&mut self) {
        let values = self.stage.values;
        if Blueprint::agree(&values, &self.program.scene.values) && Blueprint::agree(&values, &self.wished) {
            return;
        }
        // Asking twice for the same is for when a new patch has overruled the first wish, not for a loader that fails.
        let overruled = self.shared.is_built() && self.overruled;
        if overruled || !Blueprint::agree(&values, &self.wished) {
            (self.wished, self.overruled) = (values, false);
            self.ends.wishes.write(Some(values));
            self.shared.order();
            self.loader.unpark();
        }
    }

    /// Wakes the loader when the capture has news for the store. A bounce waits for its notes to become the score.
    pub(super) fn report_capture(&mut self) {
        let captured = (self.shared.capture.state(), self.shared.capture.count());
        if std::mem::replace(&mut self.captured, captured) != captured {
            if captured.0 == Capturing::Done {
                self.shared.order();
            }
            self.loader.unpark();
        }
    }

    /// Takes in a new program, if there is one and the old one can be sent back.
    pub(super) fn receive(&mut self) {
        if !self.ends.programs.updated() {
            return;
        }
        while self.stage.may_wait
            && self.ends.retired.slots() < 2 * RETIRED_AT_ONCE
            && !self.shared.closed.load(Relaxed)
        {
            self.loader.unpark();
            thread::yield_now();
            self.note_wait();
        }
        if self.ends.retired.slots() < 2 * RETIRED_AT_ONCE || !self.ends.programs.update() {
            return;
        }
        let Some(program) = self.ends.programs.output_buffer_mut().take() else { return };
        let mut old = std::mem::replace(&mut self.program, program);
        let (stage, new) = (&mut self.stage, &mut *self.program);
        if new.mode.is_some() {
            stage.voices.mark_stale();
        }
        if !Arc::ptr_eq(&new.scene.problem, &old.scene.problem) {
            stage.picker.set_problem(new.scene.problem.clone());
        }
        stage.map_rules = new.map_rules;
        // The stage runs the conductor, and the program keeps the old one to take it away.
        new.conductor.inherit(&mut stage.conductor);
        std::mem::swap(&mut new.conductor, &mut stage.conductor);
        if self.displaced {
            stage.conductor.locate(&stage.clock);
        }
        stage.values = stage.values_at(stage.clock.now);
        if let Some(mode) = new.mode.take() {
            let old_mode = &mut **old.mode.insert(std::mem::replace(&mut self.mode, mode));
            if (&*self.mode as &dyn Any).type_id() == (&*old_mode as &dyn Any).type_id() {
                self.mode.inherit(stage, old_mode, Arc::ptr_eq(new.scene.corpus(), old.scene.corpus()));
            } else {
                stage.voices.release_all(stage.clock.now, CUT_SECONDS);
                stage.picker.forget();
                self.shared.capture.finish_pass();
                self.mode.locate(stage);
            }
        }
        self.overruled = true;
        self.doze.stir();
        send_back(&mut self.ends.retired, Retired::Program(old), &self.loader);
        self.read_controls();
        self.conduct();
    }

    /// Sends back the audio of ended voices that outlived their program.
    pub(super) fn retire_audio(&mut self) {
        self.stage.voices.retire(|audio| send_back(&mut self.ends.retired, Retired::Audio(audio), &self.loader));
    }
}

/// Room is made sure of before each change of program. Should it lack even so, a leak is better than a glitch.
fn send_back(queue: &mut Producer<Retired>, retired: Retired, loader: &Thread) {
    if let Err(full) = queue.push(retired) {
        std::mem::forget(full);
    }
    loader.unpark();
}
