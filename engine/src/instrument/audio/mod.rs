//! The audio side of an instrument.

mod events;
mod programs;

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use rtrb::Producer;

use super::link::AudioEnds;
use super::live::Tap;
use super::output::{Goal, Output};
use super::pace::{Haste, Pace};
use super::program::Program;
use super::shared::Shared;
use super::worker::{Job, Worker};
use crate::control::{Param, TimedEvent, Transport, Values, params, without_floods};
use crate::level::db_to_gain;
use crate::mode::{MidiOut, Sounded, Stage};
use crate::select::{Picker, Selector};
use crate::voice::{Mix, TICK};

const SILENT: Mix = [[0.0; TICK]; 2];
/// How fast sound ends when it is cut off: by a choke, a panic button or a change of mode.
const CUT_SECONDS: f32 = 0.01;

/// One call's worth of work from the host.
pub struct Block<'a> {
    /// Left and right, of equal length. They are overwritten.
    pub output: [&'a mut [f32]; 2],
    pub sidechain: Option<[&'a [f32]; 2]>,
    /// In time order.
    pub events: &'a [TimedEvent],
    pub transport: Transport,
    /// Whether the host says that this is a bounce.
    pub offline: bool,
}

struct SelectorJob(Selector, Arc<Shared>);

impl Job for SelectorJob {
    fn work(&mut self) -> bool {
        self.0.work()
    }

    fn recover(&mut self, cause: &str) {
        self.1.report("selector", cause);
        self.0.recover();
    }
}

/// Made by [`super::Handle::activate`]. Every method is for the audio thread; dropping it is not.
pub struct Instrument {
    stage: Stage,
    program: Box<Program>,
    output: Output,
    pace: Pace,
    /// The host's parameters, which the stage takes at each tick and each event.
    values: Values,
    /// What the loader was last asked to build for.
    wished: Values,
    /// Whether a program has come since then, which may have been built for other parameters.
    overruled: bool,
    /// The sidechain of this tick so far.
    incoming: Mix,
    /// Whether this tick has been rendered, and whether it is silent so far.
    ticked: bool,
    silent: bool,
    /// Whether the mode is yet to be told that the song has jumped.
    displaced: bool,
    block_start: u64,
    ends: AudioEnds,
    shared: Arc<Shared>,
    loader: Thread,
    selector: Worker,
    tap: Tap,
}

impl Instrument {
    pub(super) fn new(
        shared: Arc<Shared>,
        loader: Thread,
        rate: f64,
        values: Values,
        (ends, sounded): (AudioEnds, Producer<Sounded>),
    ) -> io::Result<Self> {
        let program = Program::silent(rate);
        let (picker, selector) = Picker::new(program.scene.problem.clone());
        Ok(Self {
            stage: Stage::new(rate, values, picker, sounded),
            program,
            output: Output::new(rate),
            pace: Pace::default(),
            values,
            wished: values,
            overruled: false,
            incoming: SILENT,
            ticked: false,
            silent: true,
            displaced: true,
            block_start: 0,
            ends,
            selector: Worker::spawn("bowerbird-pick", SelectorJob(selector, shared.clone()))?,
            tap: Tap::new(shared.clone(), loader.clone(), rate)?,
            shared,
            loader,
        })
    }

    /// Takes effect from the next block's first sample.
    #[inline]
    pub fn set(&mut self, param: Param, value: f32) {
        self.values.set(param, value);
    }

    /// In samples. Right after activation it may take in the program that has been loaded.
    pub fn latency(&mut self) -> u32 {
        if self.stage.clock.now == 0 {
            self.receive();
        }
        self.program.mode.latency(&self.stage)
    }

    /// Whether any voice is playing or waiting to start.
    pub fn is_sounding(&self) -> bool {
        self.stage.voices.sounding() > 0
    }

    /// Silences everything and forgets what was played.
    pub fn reset(&mut self) {
        let stage = &mut self.stage;
        stage.voices.clear();
        stage.keyboard.reset();
        stage.clock.reset();
        stage.mix = SILENT;
        self.output.reset();
        self.tap.reset();
        self.displace();
    }

    /// What the last block sent to the MIDI output, timed from its start.
    pub fn midi_out(&mut self) -> impl Iterator<Item = MidiOut> {
        let (start, end, waiting) = (self.block_start, self.stage.clock.now, &mut self.stage.midi_out);
        std::iter::from_fn(move || {
            let due = waiting.iter().enumerate().filter(|(_, out)| out.time < end).min_by_key(|(_, out)| out.time)?.0;
            let out = waiting.remove(due);
            Some(MidiOut { time: out.time.saturating_sub(start), ..out })
        })
    }

    pub fn process(&mut self, block: Block<'_>) {
        let Block { output: [left, right], sidechain, events, transport, offline } = block;
        let frames = left.len().min(right.len());
        self.begin(frames, &transport, offline);
        self.stage.has_input = sidechain.is_some();
        let mut events = without_floods(events).peekable();
        let mut done = 0;
        loop {
            if !self.ticked && done < frames {
                self.prepare_tick();
            }
            while let Some(timed) = events.next_if(|timed| timed.offset <= done || done == frames) {
                self.hear(timed.event);
            }
            if done == frames {
                break;
            }
            let cue = self.render().saturating_sub(self.stage.clock.now).clamp(1, TICK as u64) as usize;
            let phase = (self.stage.clock.now - self.stage.tick_start) as usize;
            let end = events.peek().map_or(frames, |timed| timed.offset.min(frames)).min(done + cue.min(TICK - phase));
            for (incoming, channel) in self.incoming.iter_mut().zip(sidechain.iter().flatten()) {
                let heard = channel.get(done..end).unwrap_or_default();
                incoming[phase..]
                    .iter_mut()
                    .zip(heard)
                    .for_each(|(to, &from)| *to = if from.is_finite() { from } else { 0.0 });
            }
            self.emit(phase, &mut left[done..end], &mut right[done..end]);
            self.stage.clock.now += (end - done) as u64;
            done = end;
            if self.stage.clock.now == self.stage.tick_end() {
                self.stage.input = std::mem::replace(&mut self.incoming, SILENT);
                self.start_tick(SILENT);
            }
        }
        self.end([left, right]);
    }

    fn begin(&mut self, frames: usize, transport: &Transport, offline: bool) {
        let stale = self.block_start;
        self.stage.midi_out.retain(|out| out.time >= stale);
        self.block_start = self.stage.clock.now;
        if self.stage.clock.follow(transport) {
            self.displace();
        }
        let seconds = frames as f64 / self.stage.clock.rate;
        let haste = self.pace.observe(Instant::now(), seconds, offline);
        self.stage.may_wait = haste == Haste::Bounce;
        self.stage.picker.begin((haste == Haste::Live).then_some(seconds));
        self.stage.picker.explaining = self.shared.watched.load(Relaxed);
    }

    /// Restarts the ticks on this sample, so that a song sounds the same however long the host ran before it.
    fn displace(&mut self) {
        let phase = (self.stage.clock.now - self.stage.tick_start) as usize;
        let mut rest = SILENT;
        for (rest, channel) in rest.iter_mut().zip(&self.stage.mix) {
            rest[..TICK - phase].copy_from_slice(&channel[phase..]);
        }
        (self.stage.input, self.incoming) = (SILENT, SILENT);
        self.start_tick(rest);
        self.pace.restart();
        self.displaced = true;
    }

    fn start_tick(&mut self, mix: Mix) {
        self.silent = self.stage.voices.sounding() == 0 && self.stage.mix == SILENT;
        (self.stage.mix, self.stage.tick_start, self.ticked) = (mix, self.stage.clock.now, false);
    }

    /// Everything that must be current before the tick's events are heard.
    fn prepare_tick(&mut self) {
        if self.displaced {
            self.stage.conductor.locate(&self.stage.clock);
        }
        self.read_controls();
        self.conduct();
        self.receive();
        self.ask_for_mode();
        if self.tap.tick(&self.stage, self.displaced) {
            self.pace.excuse(Instant::now());
        }
        if self.stage.may_wait && !self.shared.is_built() {
            while !self.shared.is_built() {
                thread::sleep(Duration::from_micros(200));
            }
            self.pace.excuse(Instant::now());
        }
        self.receive();
        if std::mem::take(&mut self.displaced) {
            self.stage.picker.forget();
            self.program.mode.locate(&mut self.stage);
        }
        while let Ok(gesture) = self.ends.gestures.pop() {
            self.follow(gesture);
        }
    }

    fn conduct(&mut self) {
        let (asked, stage) = (self.stage.is_asked(), &mut self.stage);
        if stage.conductor.listen(&stage.clock, asked, [&stage.host_values, &stage.values]) {
            self.read_controls();
        }
    }

    fn read_controls(&mut self) {
        let stage = &mut self.stage;
        stage.host_values = self.values;
        stage.values = stage.values_at(stage.clock.now);
        let goal = Goal {
            gain: db_to_gain(stage.values.get(params::GAIN)),
            limits: stage.values.is_on(params::LIMITER),
            blocks_dc: self.program.mode.blocks_dc(),
        };
        self.output.aim(goal, self.silent);
    }

    /// Fills the tick's mix with all that is not in it yet. Returns the mode's next cue.
    fn render(&mut self) -> u64 {
        let stage = &mut self.stage;
        if !std::mem::replace(&mut self.ticked, true) {
            self.program.mode.tick(stage);
        }
        let cue = self.program.mode.cue(stage);
        if stage.voices.sounding() > 0 {
            stage.voices.render(stage.tick_start, &mut stage.mix);
        }
        self.silent &= stage.mix == SILENT;
        self.retire_audio();
        cue
    }

    fn emit(&mut self, phase: usize, left: &mut [f32], right: &mut [f32]) {
        if self.silent && self.output.is_at_rest() {
            left.fill(0.0);
            right.fill(0.0);
            return;
        }
        for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            [*left, *right] = self.output.next(self.stage.mix.each_ref().map(|channel| channel[phase + index]));
        }
    }

    fn end(&mut self, output: [&[f32]; 2]) {
        if self.stage.picker.end() {
            self.selector.thread().unpark();
        }
        self.shared.gauges.show(&self.stage, self.stage.picker.explaining.then_some(output));
    }
}
