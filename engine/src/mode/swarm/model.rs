//! The model as it learns, and what becomes of that when the song starts again.
//!
//! What is learned live is carried on. What is learned in a bounce is taken back when the bounce ends, so every
//! bounce starts from the model as live playing left it.

use std::sync::Arc;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;

use super::state::State;
use super::stored::WORDS;

/// A bounce that the host does not announce looks live for about this long.
const UNDECIDED_SECONDS: f64 = 0.5;

/// States that the audio thread writes and any thread reads. A read may mix two versions of a state, one step of
/// training apart, and that is still a state.
struct Mirror(Vec<[AtomicU16; WORDS]>);

impl Mirror {
    fn new(states: &[State]) -> Self {
        Self(states.iter().map(|state| state.to_words().map(AtomicU16::new)).collect())
    }

    fn write(&self, index: usize, state: &State) {
        self.0[index].iter().zip(state.to_words()).for_each(|(place, word)| place.store(word, Relaxed));
    }

    fn read(&self, index: usize) -> State {
        State::from_words(&self.0[index].each_ref().map(|word| word.load(Relaxed)), self.0.len())
    }

    fn read_all(&self) -> Vec<State> {
        (0..self.0.len()).map(|index| self.read(index)).collect()
    }
}

/// The part of a model that other threads see, and that outlasts the audio side.
pub(super) struct Memory {
    /// What Reset goes back to.
    pub start: Arc<[State]>,
    present: Mirror,
    /// As it was when the song last started, jumped or stopped.
    origin: Mirror,
    /// The seconds played since then in a bounce, less those played live.
    haste: AtomicF64,
}

impl Memory {
    /// Both have the same number of states.
    pub fn new(start: Arc<[State]>, learned: &[State]) -> Self {
        Self { start, present: Mirror::new(learned), origin: Mirror::new(learned), haste: AtomicF64::new(0.0) }
    }

    /// A copy for the next program, with a start of the same size.
    pub fn continued(&self, start: Arc<[State]>) -> Self {
        let [present, origin] = [&self.present, &self.origin].map(|mirror| Mirror::new(&mirror.read_all()));
        Self { start, present, origin, haste: AtomicF64::new(self.haste.load(Relaxed)) }
    }

    pub fn states(&self) -> Vec<State> {
        self.present.read_all()
    }
}

/// Every method but `new` is for the audio thread.
pub(super) struct Model {
    states: Vec<State>,
    /// Which states may differ from the origin.
    moved: Vec<bool>,
    /// Whether any may differ from the start.
    strayed: bool,
    memory: Arc<Memory>,
}

impl Model {
    pub fn new(memory: Arc<Memory>) -> Self {
        let states = memory.states();
        let moved = states.iter().enumerate().map(|(index, state)| *state != memory.origin.read(index)).collect();
        Self { strayed: *states != *memory.start, states, moved, memory }
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub fn change(&mut self, index: usize, change: impl FnOnce(&mut State)) {
        change(&mut self.states[index]);
        self.memory.present.write(index, &self.states[index]);
        (self.moved[index], self.strayed) = (true, true);
    }

    /// Counts time in which it may have learned.
    pub fn played(&self, seconds: f64, in_bounce: bool) {
        let haste = &self.memory.haste;
        haste.store(haste.load(Relaxed) + if in_bounce { seconds } else { -seconds }, Relaxed);
    }

    /// The song has started, jumped or stopped: keeps what was learned since it last did, unless that was a bounce.
    pub fn settle(&mut self) {
        self.settle_as(self.memory.haste.load(Relaxed) > -UNDECIDED_SECONDS);
    }

    /// Keeps the model as it is, however little has been played.
    pub fn commit(&mut self) {
        self.settle_as(false);
    }

    fn settle_as(&mut self, was_bounce: bool) {
        self.memory.haste.store(0.0, Relaxed);
        for index in 0..self.states.len() {
            if self.moved[index] && was_bounce {
                let before = self.memory.origin.read(index);
                self.change(index, |state| *state = before);
            } else if self.moved[index] {
                self.memory.origin.write(index, &self.states[index]);
            }
            self.moved[index] = false;
        }
    }

    /// False if it was at its start already.
    pub fn reset(&mut self) -> bool {
        if !self.strayed {
            return false;
        }
        for index in 0..self.states.len() {
            if self.states[index] != self.memory.start[index] {
                let start = self.memory.start[index].clone();
                self.change(index, |state| *state = start);
            }
        }
        self.strayed = false;
        true
    }

    /// Where a token goes in unless a key says otherwise.
    pub fn entry(&self) -> usize {
        self.states.iter().position(|state| state.entry).unwrap_or(0)
    }

    /// The state that a key picks, counted from the lowest of `keys`: among the entries if there are several, else
    /// among all. If there are more than keys they are sampled evenly.
    pub fn entry_for(&self, key: isize, keys: usize) -> usize {
        let several = self.states.iter().filter(|state| state.entry).count() > 1;
        let mut choices = (0..self.states.len()).filter(|&index| !several || self.states[index].entry);
        let count = choices.clone().count() as isize;
        choices.nth((key * count.max(keys as isize) / keys as isize).rem_euclid(count) as usize).unwrap_or(0)
    }
}
