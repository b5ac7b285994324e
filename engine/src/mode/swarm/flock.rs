//! The tokens, and their walk through the model (Visell, sections 2.2, 2.4 and 2.5.3). Audio thread.

use super::controls::Controls;
use super::dimension::Point;
use super::model::Model;
use super::state::State;
use super::time::{Now, Time};
use crate::chance::Chance;
use crate::voice::Tag;

/// A loop of states that take no time is made to wait after this many.
const MOST_INSTANTS: u8 = 24;
const INSTANTS_WAIT_SECONDS: f64 = 0.02;
/// A token that a slip of the host's clock has left behind catches up by this many steps a tick, in silence until it
/// is this close.
const MOST_STEPS: usize = 1024;
const LATE_SECONDS: f64 = 0.02;
/// The sounds allowed each second and at once: twice what 256 tokens make in sixteenth notes at 120 BPM.
const SOUNDS_PER_SECOND: f64 = 4096.0;
const SOUNDS_AT_ONCE: f64 = 512.0;
/// The entropy that is shown is a mean over about this many choices.
const ENTROPY_MEMORY: f32 = 48.0;

/// Who let a token in, and what they asked of its sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Source {
    pub by_clock: bool,
    /// The note that it lasts as long as.
    pub note: Option<Tag>,
    /// Semitones.
    pub shift: f32,
    /// In dB.
    pub gain: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub source: Source,
    /// None until it has entered.
    pub state: Option<usize>,
    /// None if it is to leave.
    pub next: Option<usize>,
    /// The sample on which it entered `state`, and when it goes on.
    pub since: f64,
    pub due: Time,
    /// Whether its first state sounds even if it is a rest.
    prompt: bool,
    grid: f64,
    /// How many states in a row have taken no time.
    instants: u8,
    smoothed: Option<Point>,
    chance: Chance,
    serial: u64,
    cell: Cell,
}

/// A place in the raster.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cell {
    /// 0 until the token has one.
    pub row: u64,
    pub column: usize,
}

/// Where and when a token goes in, and how many steps of a lap it has missed.
#[derive(Clone, Copy, Debug)]
pub(super) struct WayIn {
    pub state: usize,
    pub time: Time,
    pub column: usize,
}

impl WayIn {
    pub fn at(state: usize, beat: f64) -> Self {
        Self { state, time: Time::Beat(beat), column: 0 }
    }
}

impl Token {
    pub fn new(source: Source, way_in: WayIn, chance: Chance) -> Self {
        Self {
            source,
            state: None,
            next: Some(way_in.state),
            since: 0.0,
            due: way_in.time,
            prompt: !source.by_clock,
            grid: 0.0,
            instants: 0,
            smoothed: None,
            chance,
            serial: 0,
            cell: Cell { row: 0, column: way_in.column },
        }
    }
}

/// What a state said.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Emission {
    pub point: Point,
    pub state: usize,
    pub time: Time,
    /// The state's duration in samples, and the token's step in beats.
    pub samples: f64,
    pub grid: f64,
    pub source: Source,
    /// Which token it was, and something that no other emission has.
    pub token: u64,
    pub salt: u64,
    pub cell: Cell,
}

/// What the tokens walk under, and how far: up to the sample `horizon`.
pub(super) struct Walk<'a> {
    pub model: &'a mut Model,
    pub controls: &'a Controls,
    pub now: Now,
    pub horizon: f64,
}

pub(super) struct Flock {
    /// Oldest first. It never grows past its capacity.
    tokens: Vec<Token>,
    born: u64,
    rows: u64,
    /// How many sounds may still be made, as of the sample `allowed_at`.
    allowance: f64,
    allowed_at: f64,
    /// In bits.
    pub entropy: f32,
    /// How many choices that is the mean of.
    choices: f32,
}

impl Flock {
    pub const MOST: usize = 256;

    /// `rows` is the last row that the raster has.
    pub fn new(rows: u64) -> Self {
        Self {
            tokens: Vec::with_capacity(Self::MOST),
            born: 0,
            rows,
            allowance: SOUNDS_AT_ONCE,
            allowed_at: 0.0,
            entropy: 0.0,
            choices: 0.0,
        }
    }

    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// How many have been let in since the song started or jumped.
    pub fn born(&self) -> u64 {
        self.born
    }

    pub fn restart(&mut self) {
        self.tokens.clear();
        (self.born, self.allowance, self.allowed_at) = (0, SOUNDS_AT_ONCE, 0.0);
    }

    pub fn retain(&mut self, keep: impl Fn(&Token) -> bool) {
        self.tokens.retain(keep);
    }

    /// Puts the tokens that keep to the beat so many beats behind, which they then catch up in silence.
    pub fn skip(&mut self, beats: f64) {
        for token in &mut self.tokens {
            if let Time::Beat(due) = &mut token.due {
                *due -= beats;
            }
        }
    }

    /// Ends the oldest token that the clock let in of its own accord.
    pub fn dismiss_one(&mut self) {
        if let Some(place) = self.tokens.iter().position(|token| token.source.by_clock && token.source.note.is_none()) {
            self.tokens.remove(place);
        }
    }

    /// At the cap, the oldest gives way.
    pub fn admit(&mut self, token: Token, cap: usize) {
        self.tokens.drain(..(self.tokens.len() + 1).saturating_sub(cap.clamp(1, Self::MOST)));
        self.born += 1;
        self.tokens.push(Token { serial: self.born, ..token });
    }

    pub fn advance(&mut self, walk: &mut Walk, mut emit: impl FnMut(Emission, &State)) {
        let earned = (walk.now.sample - self.allowed_at) / walk.now.rate * SOUNDS_PER_SECOND;
        (self.allowance, self.allowed_at) = ((self.allowance + earned).min(SOUNDS_AT_ONCE), walk.now.sample);
        self.tokens.truncate(walk.controls.cap);
        let mut index = 0;
        'tokens: while index < self.tokens.len() {
            for _ in 0..MOST_STEPS {
                if walk.now.sample_of(self.tokens[index].due) >= walk.horizon {
                    break;
                }
                let Some(token) = self.step(self.tokens[index], walk, &mut emit) else {
                    self.tokens.remove(index);
                    continue 'tokens;
                };
                self.tokens[index] = token;
            }
            index += 1;
        }
    }

    /// Moves a token into its next state. None if it has ended.
    fn step(&mut self, mut token: Token, walk: &mut Walk, emit: &mut impl FnMut(Emission, &State)) -> Option<Token> {
        let (now, time, index) = (walk.now, token.due, token.next?);
        let sample = now.sample_of(time);
        let awake = sample >= now.sample - LATE_SECONDS * now.rate;
        if let Some(left) = token.state.filter(|_| awake) {
            self.leave(&mut token, left, walk)?;
        }
        let state = &walk.model.states()[index];
        let timed = state.duration.amount() > 0.0;
        (token.state, token.since) = (Some(index), sample);
        token.due = now.after(time, state.duration, walk.controls, &mut token.grid);
        token.instants = if timed { 0 } else { (token.instants + 1) % MOST_INSTANTS };
        if !timed && token.instants == 0 {
            token.due = Time::Sample(sample + INSTANTS_WAIT_SECONDS * now.rate);
        }
        if token.cell.column >= walk.controls.cycle || state.entry && token.cell.column > 0 {
            token.cell = Cell::default();
        }
        if awake && token.cell.row == 0 {
            self.rows += 1;
            token.cell.row = self.rows;
        }
        if awake && (!state.silent || timed && token.prompt) && self.allowance >= 1.0 {
            self.allowance -= 1.0;
            emit(Self::sound(&mut token, index, time, walk), &walk.model.states()[index]);
        }
        token.prompt &= !timed;
        token.cell.column += usize::from(timed);
        token.next = self.choose(index, walk.model, walk.controls, &mut token.chance);
        Some(token)
    }

    /// Decay, spawning and the training of the transition. None if the token has decayed.
    fn leave(&mut self, token: &mut Token, state: usize, walk: &mut Walk) -> Option<()> {
        let Controls { decay, cap, transition_rate, .. } = *walk.controls;
        if walk.model.states()[state].duration.amount() > 0.0 && token.chance.uniform() < decay.abs() {
            if decay > 0.0 {
                return None;
            }
            if self.tokens.len() < cap {
                let mut chance = Chance::new(token.chance.bits());
                let next = self.choose(state, walk.model, walk.controls, &mut chance);
                // It has no state to leave, so it does not spawn in its turn before it has sounded.
                self.admit(Token { state: None, next, chance, cell: Cell { row: 0, ..token.cell }, ..*token }, cap);
            }
        }
        let (next, states) = (token.next?, walk.model.states());
        // Where any state can follow any, rests that trained each other would become the whole pattern.
        if transition_rate > 0.0 && !(states[state].open && states[state].silent && states[next].silent) {
            walk.model.change(state, |state| state.reinforce(next, transition_rate));
        }
        Some(())
    }

    fn choose(&mut self, state: usize, model: &Model, controls: &Controls, chance: &mut Chance) -> Option<usize> {
        let states = model.states();
        let (next, probability) = states[state].follow(state, states.len(), controls, chance)?;
        if states[state].open || states[state].edges.len() > 1 {
            self.choices = (self.choices + 1.0).min(ENTROPY_MEMORY);
            // Not quite 0 for a certain step, so that the mean never becomes denormal.
            self.entropy += (-probability.clamp(1e-6, 0.999_99).log2() - self.entropy) / self.choices;
        }
        Some(next)
    }

    /// Samples the state, and trains it on what came out.
    fn sound(token: &mut Token, state: usize, time: Time, walk: &mut Walk) -> Emission {
        let controls = walk.controls;
        let point = walk.model.states()[state].emit(controls, &mut token.chance);
        let before = token.smoothed.unwrap_or(point);
        let smoothed = *token.smoothed.insert(std::array::from_fn(|i| {
            controls.freshness * point[i] + (1.0 - controls.freshness) * before[i].max(f32::EPSILON)
        }));
        if controls.emission_rate > 0.0 {
            walk.model.change(state, |state| state.adapt(&smoothed, controls));
        }
        let Token { grid, source, serial, cell, .. } = *token;
        let samples = walk.now.sample_of(token.due) - token.since;
        Emission { point, state, time, samples, grid, source, token: serial, salt: token.chance.bits(), cell }
    }
}
