//! The queues between one activated instrument and the other threads.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, TripleBuffer};

use super::program::Program;
use crate::control::{Event, Values};
use crate::corpus::UnitId;
use crate::decode::Audio;
use crate::mode::Sounded;
use crate::voice::{Tape, Voices};

/// What one change of program can send back: the program, and the audio of every voice.
pub(super) const RETIRED_AT_ONCE: usize = Voices::MAX_RETIRED + 1;

/// What the musician does in the editor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// From the on-screen keyboard.
    Play(Event),
    /// Plays one unit as it was recorded.
    Audition(UnitId),
    /// Whether the mouse holds the target on the map.
    Touch(bool),
    /// Ends all sound, and lets go of every key and pedal.
    Panic,
}

/// On its way to be freed.
#[expect(dead_code, reason = "they are only dropped")]
pub(super) enum Retired {
    Program(Box<Program>),
    Audio(Tape),
}

pub(super) struct AudioEnds {
    /// Only the newest matters.
    pub programs: Output<Option<Box<Program>>>,
    /// The parameters that the mode should be built for.
    pub wishes: Input<Option<Values>>,
    pub retired: Producer<Retired>,
    pub gestures: Consumer<Gesture>,
    /// A recording to audition, or none to end the audition.
    pub previews: Consumer<Option<Arc<Audio>>>,
}

pub(super) struct ControlEnds {
    pub programs: Input<Option<Box<Program>>>,
    pub wishes: Output<Option<Values>>,
    pub retired: Consumer<Retired>,
    pub gestures: Producer<Gesture>,
    pub previews: Producer<Option<Arc<Audio>>>,
    pub sounded: Consumer<Sounded>,
}

impl ControlEnds {
    /// Gives back the program before it, if that was never played.
    pub fn send(&mut self, mut program: Box<Program>) -> Option<Box<Program>> {
        self.programs.write(None);
        let mut unplayed = self.programs.input_buffer_mut().take();
        // One with no mode of its own counts on that of the one before it.
        if let (None, Some(unplayed)) = (&program.mode, &mut unplayed) {
            program.mode = unplayed.mode.take();
        }
        self.programs.write(Some(program));
        unplayed
    }
}

pub(super) fn link() -> (ControlEnds, AudioEnds, Producer<Sounded>) {
    let (programs, their_programs) = TripleBuffer::default().split();
    let (their_wishes, wishes) = TripleBuffer::default().split();
    let (their_retired, retired) = RingBuffer::new(4 * RETIRED_AT_ONCE);
    let (gestures, their_gestures) = RingBuffer::new(512);
    let (previews, their_previews) = RingBuffer::new(4);
    let (their_sounded, sounded) = RingBuffer::new(4096);
    (
        ControlEnds { programs, wishes, retired, gestures, previews, sounded },
        AudioEnds {
            programs: their_programs,
            wishes: their_wishes,
            retired: their_retired,
            gestures: their_gestures,
            previews: their_previews,
        },
        their_sounded,
    )
}
