//! A beam search over where each note starts. Each guess carries its own tempo, which is what places repeated notes.

use super::cues::{Cue, Cues, mismatch};

/// Guesses kept at each cue. The work is this times the recording's length, however long the score.
const BEAM: usize = 160;
/// How many notes in a row may be missing.
const MAX_MISSING: usize = 3;

/// The cost of a frame at the wrong pitch. Past `WRONG_NOTE` in one note it counts a fifth: it is one mistake.
const WRONG_FRAME: f32 = 0.4;
const WRONG_NOTE: f32 = 8.0;
const MISSING_NOTE: f32 = 7.0;
/// A start costs this with no sign of one, and gains as much at a plain one.
const UNMARKED_START: f32 = 2.0;
/// For the squared logarithm of a length against the expected; a long note, perhaps a pause, costs only in proportion.
const RUBATO: f32 = 4.0;
const PAUSE: f32 = 1.5;
/// How far the tempo follows each note, and the most that one note can tell it.
const TEMPO_FOLLOWS: f32 = 0.2;
const TEMPO_SURPRISE: f32 = 0.4;

/// A note of the score.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub pitch: i32,
    /// Until the next starts.
    pub frames: f32,
}

/// A note's start, and through `before` all the starts that led to it.
#[derive(Clone, Copy)]
struct Start {
    note: usize,
    frame: usize,
    before: Option<usize>,
}

/// One account of the recording so far.
#[derive(Clone, Copy)]
struct Guess {
    start: Start,
    /// Where `start` is in the trail, once it has survived a pruning.
    kept: Option<usize>,
    /// Of the notes before this one.
    cost: f32,
    wrong_frames: f32,
    /// The logarithm of heard over written length.
    slowness: f32,
}

impl Guess {
    fn cost_with_pitch(&self) -> f32 {
        let wrong = WRONG_FRAME * self.wrong_frames;
        self.cost + wrong.min(WRONG_NOTE + 0.2 * wrong)
    }

    /// The logarithm of its length, if it ended at `frame`, over what `written` frames should take.
    fn lateness(&self, frame: usize, written: f32) -> f32 {
        (frame.saturating_sub(self.start.frame).max(1) as f32 / written).ln() - self.slowness
    }
}

fn timing_cost(lateness: f32) -> f32 {
    let gentle = if lateness > 0.0 { PAUSE * lateness + 0.3 } else { -RUBATO * PAUSE * lateness };
    (RUBATO * lateness * lateness).min(gentle)
}

struct Follower<'a> {
    cues: &'a Cues,
    line: &'a [Written],
    shift: i32,
    first_slowness: f32,
    guesses: Vec<Guess>,
    trail: Vec<Start>,
    /// Frames heard so far, and how many of them had pitch.
    heard: usize,
    pitched: usize,
}

/// The cost of the best account of the recording as `line` played `shift` semitones up, and each note's first frame.
pub(super) fn follow(cues: &Cues, line: &[Written], shift: i32) -> (f32, Vec<Option<usize>>) {
    let written: f32 = line.iter().map(|note| note.frames).sum();
    let first_slowness = (cues.sounding().len() as f32 / written).ln();
    let mut follower =
        Follower { cues, line, shift, first_slowness, guesses: Vec::new(), trail: Vec::new(), heard: 0, pitched: 0 };
    for &cue in &cues.starts {
        follower.hear(cue.frame);
        follower.branch(cue);
        follower.prune(cue.frame);
    }
    follower.finish()
}

impl Follower<'_> {
    fn hear(&mut self, until: usize) {
        let pitches = &self.cues.pitches[self.heard.min(until)..until];
        let mut known = [None; 128];
        for guess in &mut self.guesses {
            let pitch = self.line[guess.start.note].pitch;
            let wrong = || pitches.iter().flatten().map(|&heard| mismatch(heard, pitch + self.shift)).sum::<f32>();
            guess.wrong_frames += *known[pitch as usize % 128].get_or_insert_with(wrong);
        }
        self.pitched += pitches.iter().flatten().count();
        self.heard = until;
    }

    /// Adds, for each note that could start at `cue`, the best way there.
    fn branch(&mut self, cue: Cue) {
        let start_cost = UNMARKED_START * (1.0 - 2.0 * cue.strength.min(1.2));
        let start = |note, before, cost: f32, slowness| Guess {
            start: Start { note, frame: cue.frame, before },
            kept: None,
            cost: cost + start_cost,
            wrong_frames: 0.0,
            slowness,
        };
        let lead_in = WRONG_FRAME * self.pitched as f32;
        let mut new: Vec<Guess> = (0..self.line.len().min(MAX_MISSING + 1))
            .map(|note| start(note, None, lead_in + MISSING_NOTE * note as f32, self.first_slowness))
            .collect();
        for guess in &self.guesses {
            let from = guess.start.note;
            let alone = guess.lateness(cue.frame, self.line[from].frames);
            let mut written = 0.0;
            for (missing, note) in (from + 1..self.line.len()).take(MAX_MISSING + 1).enumerate() {
                // The player may have waited out the missing notes, or gone straight on.
                written += self.line[note - 1].frames;
                let waited = guess.lateness(cue.frame, written);
                let late = if waited.abs() < alone.abs() { waited } else { alone };
                let cost = guess.cost_with_pitch() + timing_cost(late) + MISSING_NOTE * missing as f32;
                let slowness = guess.slowness + TEMPO_FOLLOWS * late.clamp(-TEMPO_SURPRISE, TEMPO_SURPRISE);
                let next = start(note, guess.kept, cost, slowness);
                match new.iter_mut().find(|other| other.start.note == note) {
                    Some(other) if next.cost < other.cost => *other = next,
                    Some(_) => {}
                    None => new.push(next),
                }
            }
        }
        self.guesses.append(&mut new);
    }

    fn prune(&mut self, frame: usize) {
        if self.guesses.len() > BEAM {
            // A guess that lingers on its note already owes for being late.
            let overdue = |guess: &Guess| guess.lateness(frame, self.line[guess.start.note].frames).max(0.0);
            let rank = |guess: &Guess| guess.cost_with_pitch() + timing_cost(overdue(guess));
            let mut ranked: Vec<(f32, Guess)> = self.guesses.iter().map(|guess| (rank(guess), *guess)).collect();
            ranked.select_nth_unstable_by(BEAM, |a, b| a.0.total_cmp(&b.0));
            self.guesses = ranked[..BEAM].iter().map(|&(_, guess)| guess).collect();
        }
        for guess in self.guesses.iter_mut().filter(|guess| guess.kept.is_none()) {
            guess.kept = Some(self.trail.len());
            self.trail.push(guess.start);
        }
    }

    fn finish(mut self) -> (f32, Vec<Option<usize>>) {
        let end = self.cues.sounding().end;
        self.hear(end);
        let totals = self.guesses.iter().map(|guess| {
            let note = guess.start.note;
            let missing = MISSING_NOTE * (self.line.len() - 1 - note) as f32;
            (guess.cost_with_pitch() + missing + timing_cost(guess.lateness(end, self.line[note].frames)), guess.start)
        });
        let best = totals.min_by(|a, b| a.0.total_cmp(&b.0));
        let mut starts = vec![None; self.line.len()];
        for start in std::iter::successors(best.map(|best| best.1), |start| Some(self.trail[start.before?])) {
            starts[start.note] = Some(start.frame);
        }
        (best.map_or(f32::INFINITY, |best| best.0), starts)
    }
}
