//! The audio thread's side of live sampling.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::thread::{self, Thread};
use std::time::Duration;

use rtrb::{Producer, RingBuffer};

use super::Message;
use super::scribe::Scribe;
use crate::control::params::live;
use crate::instrument::shared::Shared;
use crate::instrument::worker::Worker;
use crate::mode::Stage;
use crate::voice::TICK;

/// How often the scribe is asked to cut what has come.
const CUT_SECONDS: f32 = 0.04;
/// After a start nothing is cut for this long. By then it shows whether the host is in a hurry.
const FIRST_CUT_SECONDS: f32 = 0.4;
/// If it is, and has announced no bounce, the first cut waits until the callback would know one, and could wait for it.
const HURRIED_FIRST_CUT_SECONDS: f32 = 3.0;
/// How far the scribe may fall behind, as when it writes a long take, before sound is lost.
const QUEUE_SECONDS: f64 = 20.0;

/// Every method but `new` is for the audio thread.
pub(in crate::instrument) struct Tap {
    messages: Producer<Message>,
    scribe: Worker,
    shared: Arc<Shared>,
    /// Count the messages other than sound that the scribe has finished with, and has been sent.
    done: Arc<AtomicU64>,
    sent: u64,
    recording: bool,
    /// Whether the song was playing on the last tick.
    played: bool,
    next_cut: u64,
    /// The sample on which the song started, until the first cut has come due.
    started: Option<u64>,
}

impl Tap {
    pub fn new(shared: Arc<Shared>, loader: Thread, rate: f64) -> io::Result<Self> {
        let (messages, theirs) = RingBuffer::new((QUEUE_SECONDS * rate) as usize / TICK);
        let scribe = Scribe::new(theirs, shared.clone(), loader, rate.round() as u32);
        let done = scribe.done.clone();
        Ok(Self {
            messages,
            scribe: Worker::spawn("bowerbird-take", scribe)?,
            shared,
            done,
            sent: 0,
            recording: false,
            played: false,
            next_cut: 0,
            started: None,
        })
    }

    /// The host has reset the instrument, so the next tick is a start.
    pub fn reset(&mut self) {
        self.played = false;
    }

    /// Takes the tick that has just ended. True if it has waited for the scribe, which it does only in a bounce.
    pub fn tick(&mut self, stage: &Stage, displaced: bool, offline: bool) -> bool {
        self.show(stage);
        let (now, values) = (stage.clock.now, &stage.values);
        let (wanted, silence) = (values.is_on(live::RECORD) && stage.has_input, values.get(live::GATE));
        // A loop that is played live adds to the take. A song that starts, or a bounce, must not hear the last one.
        let was_playing = std::mem::replace(&mut self.played, stage.clock.playing);
        let afresh = displaced && (!was_playing || offline);
        if afresh {
            (self.started, self.next_cut) = (Some(now), now + stage.clock.samples(FIRST_CUT_SECONDS));
        }
        if let Some(started) = self.started.take_if(|_| now >= self.next_cut).filter(|_| stage.is_hurried && !offline) {
            self.next_cut = started + stage.clock.samples(HURRIED_FIRST_CUT_SECONDS);
        }
        let message = match (self.recording && !(afresh && wanted), wanted) {
            (false, false) => return false,
            (false, true) => {
                self.shared.live.dropped.store(0, Relaxed);
                Message::Begin { silence }
            }
            (true, false) => Message::End { silence },
            (true, true) if values.is_on(live::FREEZE) => return false,
            (true, true) => {
                // Live, a full queue loses sound rather than time.
                if self.messages.push(Message::Sound(stage.input)).is_err() {
                    self.shared.live.dropped.fetch_add(TICK as u64, Relaxed);
                }
                if now < self.next_cut {
                    return false;
                }
                self.next_cut = now + stage.clock.samples(CUT_SECONDS);
                Message::Cut { silence, seconds: values.get(live::TAKE_LENGTH) }
            }
        };
        if self.messages.push(message).is_ok() {
            (self.sent, self.recording) = (self.sent + 1, wanted);
        }
        self.scribe.thread().unpark();
        while stage.may_wait && self.done.load(Acquire) < self.sent {
            thread::sleep(Duration::from_micros(50));
        }
        stage.may_wait
    }

    fn show(&self, stage: &Stage) {
        self.shared.live.connected.store(stage.has_input, Relaxed);
        if stage.has_input && stage.picker.explaining {
            let peak = stage.input.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            self.shared.live.peak.fetch_max(peak, Relaxed);
        }
    }
}
