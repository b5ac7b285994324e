//! MIDI learn: the next control that moves is given to a parameter.

use bowerbird_engine::control::{Destination, Param};

use super::Session;

#[derive(Clone, Copy)]
pub struct Learning {
    param: Param,
    /// How many controls had moved when it began.
    moves: u32,
}

impl Session {
    /// The parameter that waits for a control.
    pub fn learning(&self) -> Option<Param> {
        self.learning.map(|learning| learning.param)
    }

    /// With none, it stops waiting.
    pub fn learn(&mut self, param: Option<Param>) {
        self.learning = param.map(|param| Learning { param, moves: self.handle.meters().moved().0 });
    }

    /// The name of the MIDI control that moves a parameter.
    pub fn learned(&self, param: Param) -> Option<String> {
        self.patch.control.learned(&Destination::Param(param)).map(|signal| signal.to_string())
    }

    pub fn unlearn(&mut self, param: Param) {
        self.edit("MIDI control", |patch| patch.control.unlearn(&Destination::Param(param)));
    }

    pub(super) fn listen(&mut self) {
        let (moves, Some(signal)) = self.handle.meters().moved() else { return };
        let Some(Learning { param, .. }) = self.learning.take_if(|learning| learning.moves != moves) else { return };
        self.edit("MIDI control", |patch| patch.control.learn(signal, Destination::Param(param)));
        match self.learned(param) {
            Some(control) => self.tell(format!("{control} now moves {}.", param.spec().name)),
            None => self.complain("The patch has as many controllers as it can hold. Remove one under Rules."),
        }
    }
}
