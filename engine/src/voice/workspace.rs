//! What all voices share: working memory, which so stays in the cache, and what they borrow and give back.

use super::heads::Reader;
use super::resonator::DelayLines;
use super::splice::Matcher;
use super::{NoteControls, Tape, Voices};

pub(super) struct Workspace {
    pub reader: Reader,
    pub matcher: Matcher,
    pub lines: DelayLines,
    pub controls: NoteControls,
    /// Tapes that may have no other owner, to be freed on another thread.
    pub retired: Vec<Tape>,
    /// Samples that were infinite or no number, and were made silent.
    pub scrubbed: u64,
}

impl Workspace {
    pub fn new(rate: f64) -> Self {
        Self {
            reader: Reader::new(),
            matcher: Matcher::new(),
            lines: DelayLines::new(rate),
            controls: NoteControls::default(),
            retired: Vec::with_capacity(Voices::MAX_RETIRED),
            scrubbed: 0,
        }
    }

    /// A voice is done with this tape.
    pub fn put_away(&mut self, tape: Tape) {
        if tape.is_stale {
            self.retired.push(tape);
        }
    }
}
