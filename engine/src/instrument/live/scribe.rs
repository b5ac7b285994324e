//! The worker that records a take, and hands it to the loader whenever its units change.
//!
//! Its work does not grow with the corpus, so it keeps up with the audio thread beside one of any size.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::thread::Thread;

use rtrb::Consumer;

use super::{Message, shelf};
use crate::corpus::{Recorder, Take};
use crate::instrument::shared::Shared;
use crate::instrument::store::{Command, Outdated};
use crate::instrument::worker::Job;

/// Of the takes that no saved project refers to, this many of the latest are left on disk.
const SPARE_TAKES: usize = 8;

pub(super) struct Scribe {
    messages: Consumer<Message>,
    shared: Arc<Shared>,
    loader: Thread,
    rate: u32,
    recorder: Option<Recorder>,
    silence: f32,
    /// Whether the message in hand is one that the audio thread may be waiting on.
    owing: bool,
    pub done: Arc<AtomicU64>,
}

impl Scribe {
    pub fn new(messages: Consumer<Message>, shared: Arc<Shared>, loader: Thread, rate: u32) -> Self {
        Self { messages, shared, loader, rate, recorder: None, silence: 0.0, owing: false, done: Arc::default() }
    }

    fn follow(&mut self, message: Message) {
        match (message, &mut self.recorder) {
            (Message::Begin { silence }, _) => {
                self.finish();
                self.silence = silence;
                let take = self.recorder.insert(Recorder::new(shelf::new_path(), self.rate)).take();
                self.show(Some(Arc::new(take)));
            }
            (Message::Sound([left, right]), Some(recorder)) => recorder.push(&left, &right),
            (Message::Cut { silence, seconds }, Some(recorder)) => {
                self.silence = silence;
                if recorder.cut(silence, false) | recorder.roll(seconds) {
                    let take = recorder.take();
                    self.show(Some(Arc::new(take)));
                }
            }
            (Message::End { silence }, _) => {
                self.silence = silence;
                self.finish();
            }
            (_, None) => {}
        }
    }

    fn show(&self, take: Option<Arc<Take>>) {
        let _old = self.shared.store(|store| {
            if take.as_ref().is_some_and(|take| !take.is_empty()) {
                store.mark_dirty();
            }
            self.shared.outdate(store.state, Outdated::Mode);
            std::mem::replace(&mut store.state.take, take)
        });
        self.loader.unpark();
    }

    /// Writes the take and makes it a source. One with no sound in it leaves the last take in its place.
    fn finish(&mut self) {
        let Some(mut recorder) = self.recorder.take() else { return };
        recorder.cut(self.silence, true);
        let take = Arc::new(recorder.take());
        // Its last unit can be played while the file is written and read back.
        self.show((!take.is_empty()).then(|| take.clone()));
        if take.is_empty() {
            return;
        }
        if let Err(error) = take.write_once(shelf::write) {
            self.shared.state().fault = Some(shelf::failure(&error));
            return;
        }
        let needless = self.shared.store(|store| {
            // It is no step of the history: Undo goes to the last edit, and leaves the take.
            let mut patch = store.patch().clone();
            shelf::refer(&mut patch.corpus, &take.file.path);
            store.apply(Command::between(store.patch(), &patch));
            let state = &mut *store.state;
            state.take.take_if(|shown| Arc::ptr_eq(shown, &take));
            if state.saved_take.as_ref() != Some(&take.file.path) {
                state.spare_takes.push_back(take.file.path.clone());
            }
            if state.spare_takes.len() > SPARE_TAKES { state.spare_takes.pop_front() } else { None }
        });
        self.loader.unpark();
        // One that cannot be removed only takes up room.
        let _ = needless.map(std::fs::remove_file);
    }

    fn settle(&mut self) {
        if std::mem::take(&mut self.owing) {
            self.done.fetch_add(1, Release);
        }
    }
}

impl Job for Scribe {
    fn work(&mut self) -> bool {
        let Ok(message) = self.messages.pop() else { return false };
        self.owing = !matches!(message, Message::Sound(_));
        self.follow(message);
        self.settle();
        true
    }

    fn recover(&mut self, cause: &str) {
        self.shared.report("recorder", cause);
        self.recorder = None;
        self.settle();
    }
}

/// A host that deactivates the plugin while it records does not lose the take.
impl Drop for Scribe {
    fn drop(&mut self) {
        if !self.shared.closed.load(Relaxed) {
            while self.work() {}
            self.finish();
        }
    }
}
