//! Plays one line of a plan in step with the song. Audio thread.

use super::costs::Rules;
use super::goal::Target;
use super::periods::{Pulses, Window};
use super::piece::{Piece, pieces};
use super::plan::{Plan, rung};
use crate::mode::Stage;
use crate::select::{Pick, Query};
use crate::voice::{Expression, Grain, Length, Tag};

/// The fades, in seconds, when the song stops or jumps, and when it resumes in the middle of a note.
const STOP: f32 = 0.03;
const RESUME: f32 = 0.01;
/// When a change of tempo has moved a piece's end by this many seconds, the rest of it is fitted again.
const DRIFT: f32 = 0.008;

/// What all the performers read from.
#[derive(Clone, Copy)]
pub(super) struct Stand<'a> {
    pub target: &'a Target,
    pub plan: &'a Plan,
    pub rules: &'a Rules,
}

pub(super) struct Performer {
    line: usize,
    /// The goal to start next, once the `tail` of the last has started.
    next: usize,
    tail: Option<Piece>,
    /// The piece that sounds, and the sample on which its voice expects to end.
    playing: Option<(Piece, u64)>,
    /// That voice. Each gets a new tag, so that one that is still fading is left alone.
    tag: Tag,
    /// While the piece is played period by period.
    pulses: Option<Pulses>,
    /// Whether the voice is one that the performer of an earlier plan left sounding.
    inherited: bool,
}

impl Performer {
    pub fn new(line: usize) -> Self {
        let tag = Tag(1 << 63 | (line as u64) << 48);
        Self { line, next: 0, tail: None, playing: None, tag, pulses: None, inherited: false }
    }

    pub fn stop(&mut self, stage: &mut Stage) {
        if self.playing.is_some() || self.inherited {
            stage.voices.release(self.tag, stage.clock.now, STOP);
        }
        (self.playing, self.tail, self.pulses, self.inherited) = (None, None, None, false);
    }

    /// Takes on the voice of `old`, to cross over from it.
    pub fn inherit(&mut self, old: &mut Self) {
        self.inherited = old.playing.take().is_some() || std::mem::take(&mut old.inherited);
        self.tag = old.tag;
    }

    /// Goes to the goal that the song is in, or the one after.
    pub fn find_place(&mut self, stand: Stand, stage: &Stage) {
        let now = stand.target.timeline.time_at(&stage.clock, stage.clock.now);
        self.next = stand.target.lines[self.line].partition_point(|goal| goal.span.end <= now);
    }

    /// Starts what is due on this sample, and returns the sample on which the next piece is.
    pub fn cue(&mut self, stand: Stand, stage: &mut Stage) -> u64 {
        while self.next_cue(stand, stage) <= stage.clock.now {
            let piece = self.next_piece(stand, stage);
            self.announce(stand, stage, &piece);
            self.start(stand, stage, piece);
        }
        if std::mem::take(&mut self.inherited) {
            stage.voices.release(self.tag, stage.clock.now, STOP);
        }
        self.next_cue(stand, stage)
    }

    /// Keeps the piece that sounds in step with the song.
    pub fn tick(&mut self, stand: Stand, stage: &mut Stage) {
        let Some((piece, end)) = self.playing.clone() else { return };
        let (timeline, now) = (stand.target.timeline, stage.clock.now);
        let true_end = timeline.sample_of(&stage.clock, piece.span.end);
        if self.pulses.is_some() {
            self.pulsate(stand, stage, &piece);
        } else if true_end > now && true_end.abs_diff(end) > stage.clock.samples(DRIFT) {
            self.start(stand, stage, Piece { joined: true, fade_in: RESUME, ..piece.clone() });
        } else if true_end <= now && end > now + stage.clock.samples(DRIFT) {
            stage.voices.release(self.tag, now, piece.fade_out);
        } else if !(stand.target.contour.is_empty() && stand.target.lines[self.line][piece.goal].bends.is_empty()) {
            stage.voices.express(self.tag, self.expression(stand, stage, &piece, now));
        }
        if true_end <= now {
            self.playing = None;
        }
    }

    fn next_cue(&self, stand: Stand, stage: &Stage) -> u64 {
        let next = stand.target.lines[self.line].get(self.next).map(|goal| goal.span.start);
        let time = self.tail.as_ref().map(|tail| tail.span.start).or(next);
        time.map_or(u64::MAX, |time| stand.target.timeline.sample_of(&stage.clock, time))
    }

    fn next_piece(&mut self, stand: Stand, stage: &Stage) -> Piece {
        if let Some(tail) = self.tail.take() {
            return tail;
        }
        let choices = stand.plan.line(self.line, rung(&stage.values));
        let (head, tail) = pieces(stand, stage, &stand.target.lines[self.line], choices, self.next);
        (self.next, self.tail) = (self.next + 1, tail);
        let is_past = head.span.end <= stand.target.timeline.time_at(&stage.clock, stage.clock.now);
        self.tail.take_if(|_| is_past).unwrap_or(head)
    }

    fn announce(&self, stand: Stand, stage: &mut Stage, piece: &Piece) {
        let goal = &stand.target.lines[self.line][piece.goal];
        let time = stand.target.timeline.sample_of(&stage.clock, piece.span.start);
        let query = Query { time, ..stand.rules.whole(stage.picker.problem(), stand.target, goal) };
        let pick = Pick { cost: piece.take.cost, ..stage.picker.impose(piece.take.unit, &query) };
        stage.announce(&pick, piece.take.transpose);
    }

    /// Plays the piece from where the song is in it.
    fn start(&mut self, stand: Stand, stage: &mut Stage, piece: Piece) {
        let (timeline, clock) = (stand.target.timeline, &stage.clock);
        let (start, end) = (timeline.sample_of(clock, piece.span.start), timeline.sample_of(clock, piece.span.end));
        let late = timeline.samples(clock, timeline.time_at(clock, start) - piece.span.start);
        let is_resumed = late > clock.samples(DRIFT) as f64;
        let is_joined = piece.joined || std::mem::take(&mut self.inherited);
        let old = self.tag;
        if stand.plan.marks.contains_key(&piece.take.unit) {
            stage.voices.release(old, start, RESUME);
            self.pulses.take_if(|_| !is_joined);
            self.pulses.get_or_insert_default().change(start, stage.clock.samples(piece.fade_in.max(RESUME)));
            self.pulsate(stand, stage, &piece);
        } else {
            self.tag.0 += 1;
            let from = if is_resumed { frame_at(stand, stage, &piece, start) } else { piece.frames.start };
            let grain = Grain {
                length: Length::Fitted(end - start),
                transpose: piece.take.transpose,
                gain: piece.gain,
                fade_in: if is_resumed { RESUME } else { piece.fade_in },
                fade_out: piece.fade_out,
                tag: self.tag,
                expression: self.expression(stand, stage, &piece, start),
                frames: from..piece.frames.end,
                ..Grain::of(stage.corpus(), piece.take.unit, start)
            };
            if is_joined {
                stage.voices.take_over(old, piece.reach, grain)
            } else {
                stage.voices.start(grain)
            }
            self.pulses = None;
        }
        (self.playing, self.inherited) = (Some((piece, end)), false);
    }

    /// Bends it as its note is bent, and a unit that has a pitch along the drawn curve.
    fn expression(&self, stand: Stand, stage: &Stage, piece: &Piece, sample: u64) -> Expression {
        let (goal, timeline) = (&stand.target.lines[self.line][piece.goal], stand.target.timeline);
        // A piece may start on the sample just before its time, and a bend that came with the note holds there too.
        let time = timeline.time_at(&stage.clock, sample).max(piece.span.start);
        let own = goal.pitch.filter(|_| stand.plan.example[piece.take.unit].pitch.is_some());
        let drawn = stand.target.contour_at(time).zip(own).map_or(0.0, |(drawn, own)| drawn - own);
        Expression { bend: drawn + goal.bend_at(time, &stage.values), ..Expression::default() }
    }

    /// Starts the periods that are due in this tick.
    fn pulsate(&mut self, stand: Stand, stage: &mut Stage, piece: &Piece) {
        let until = stand.target.timeline.sample_of(&stage.clock, piece.span.end).min(stage.tick_end());
        while let Some(start) = self.pulses.as_ref().map(Pulses::next).filter(|&start| start < until) {
            let semitones = piece.take.transpose + self.expression(stand, stage, piece, start).bend;
            let frame = frame_at(stand, stage, piece, start);
            let window = Window::near(stage.corpus(), piece.take.unit, &stand.plan.marks[&piece.take.unit], frame);
            self.pulses.iter_mut().for_each(|pulses| pulses.play(stage, window, piece.gain, semitones));
        }
    }
}

/// The frame that an even stretch of the piece has reached at this sample.
fn frame_at(stand: Stand, stage: &Stage, piece: &Piece, sample: u64) -> usize {
    let time = stand.target.timeline.time_at(&stage.clock, sample);
    let progress = ((time - piece.span.start) / (piece.span.end - piece.span.start)).clamp(0.0, 1.0);
    piece.frames.start + (progress * piece.frames.len().saturating_sub(1) as f64) as usize
}
