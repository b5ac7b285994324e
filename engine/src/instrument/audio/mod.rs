//! The audio side of an instrument.

mod doze;
mod events;
mod programs;
mod ticks;

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::Thread;
use std::time::Instant;

use rtrb::Producer;

use self::doze::Doze;
use super::link::AudioEnds;
use super::live::Tap;
use super::output::Output;
use super::pace::{Haste, Pace};
use super::program::Program;
use super::recent::{Recent, RingWriter};
use super::shared::Shared;
use super::worker::{Job, Worker};
use crate::control::{Clock, Param, TimedEvent, Transport, Values};
use crate::mode::{Capturing, MidiOut, Mode, Sounded, Stage};
use crate::select::{Allowance, Picker, Selector};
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

impl Block<'_> {
    fn frames(&self) -> usize {
        self.output[0].len().min(self.output[1].len())
    }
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
    mode: Box<dyn Mode>,
    output: Output,
    pace: Pace,
    doze: Doze,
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
    /// The seconds and beats at which the transport stands, while it does not play.
    parked: Option<(Option<f64>, Option<f64>)>,
    /// Whether the keyboard is yet to be told that the transport has stopped.
    has_stopped: bool,
    block_start: u64,
    /// The capture's state and number of notes, when the loader was last woken for them.
    captured: (Capturing, usize),
    ends: AudioEnds,
    shared: Arc<Shared>,
    loader: Thread,
    selector: Worker,
    tap: Tap,
    /// For the output and the sidechain.
    recent: [RingWriter; 2],
}

impl Instrument {
    pub(super) fn new(
        shared: Arc<Shared>,
        loader: Thread,
        rate: f64,
        values: Values,
        (ends, sounded): (AudioEnds, Producer<Sounded>),
        recent: &Recent,
    ) -> io::Result<Self> {
        let (program, mode) = Program::silent(rate);
        let (picker, selector) = Picker::new(program.scene.problem.clone());
        let mut stage = Stage::new(rate, values, picker, sounded);
        stage.keyboard.announced = shared.announced.clone();
        Ok(Self {
            stage,
            program,
            mode,
            output: Output::new(rate),
            pace: Pace::default(),
            doze: Doze::default(),
            values,
            wished: values,
            overruled: false,
            incoming: SILENT,
            ticked: false,
            silent: true,
            displaced: true,
            parked: None,
            has_stopped: false,
            block_start: 0,
            captured: (Capturing::Off, 0),
            ends,
            selector: Worker::spawn("bowerbird-pick", SelectorJob(selector, shared.clone()))?,
            tap: Tap::new(shared.clone(), loader.clone(), rate)?,
            recent: recent.writers(),
            shared,
            loader,
        })
    }

    /// Takes effect from the next block's first sample.
    #[inline]
    pub fn set(&mut self, param: Param, value: f32) {
        self.values.set(param, value);
        self.doze.stir();
    }

    /// In samples. Right after activation it may take in the program that has been loaded.
    pub fn latency(&mut self) -> u32 {
        if self.stage.clock.now == 0 {
            self.receive();
        }
        self.mode.latency(&self.stage)
    }

    /// Whether any voice is playing or waiting to start, or the reverb still rings.
    pub fn is_sounding(&self) -> bool {
        self.stage.voices.sounding() > 0 || !self.output.reverb.is_at_rest()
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

    /// Whether the host says that it renders ahead for live playback. If so, no speed is taken for a bounce.
    #[doc(hidden)]
    #[inline]
    pub fn set_prefetch(&mut self, is_prefetch: bool) {
        self.pace.is_prefetch = is_prefetch;
    }

    #[inline(always)]
    pub fn process(&mut self, block: Block<'_>) {
        self.process_at(block, Instant::now());
    }

    /// The same on a clock of the caller's, for a simulated host.
    #[doc(hidden)]
    #[inline(always)]
    pub fn process_at(&mut self, mut block: Block<'_>, now: Instant) {
        let gait = |clock: &Clock| (clock.playing, clock.tempo, clock.metre);
        let before = gait(&self.stage.clock);
        if self.stage.clock.follow(&block.transport) {
            self.displace();
        }
        if gait(&self.stage.clock) != before || self.has_news(&block) {
            self.has_stopped = before.0 && !self.stage.clock.playing;
            self.doze.stir();
        }
        let parked = (!block.transport.playing).then_some((block.transport.seconds, block.transport.beats));
        if std::mem::replace(&mut self.parked, parked) != parked {
            self.pace.restart();
        }
        let haste = self.pace.observe(now, block.frames() as f64 / self.stage.clock.rate, block.offline);
        if self.is_dozing() {
            self.skip(&mut block);
        } else {
            self.play(&mut block, haste);
        }
    }

    /// Not inlined, so that a block that is skipped touches none of its code or stack.
    #[inline(never)]
    fn play(&mut self, block: &mut Block<'_>, haste: Haste) {
        let stage = &mut self.stage;
        let stale = std::mem::replace(&mut self.block_start, stage.clock.now);
        stage.midi_out.retain(|out| out.time >= stale);
        (stage.may_wait, stage.is_hurried) = (haste == Haste::Bounce, haste != Haste::Live);
        stage.has_input = block.sidechain.is_some();
        let seconds = block.frames() as f64 / stage.clock.rate;
        stage.picker.begin(match haste {
            Haste::Live => Some(Allowance { seconds, lead: 0.0 }),
            Haste::Hurried(lead) => Some(Allowance { seconds, lead }),
            Haste::Bounce => None,
        });
        stage.picker.explaining = self.shared.watched.load(Relaxed);
        if let Some(input) = block.sidechain.filter(|_| stage.picker.explaining) {
            self.recent[1].write(self.block_start, input);
        }
        self.play_ticks(block);
        self.recent[0].write(self.block_start, block.output.each_ref().map(|channel| &**channel));
        if self.stage.picker.end() {
            self.selector.thread().unpark();
        }
        let scrubbed = self.stage.voices.take_scrubbed() + self.output.take_scrubbed();
        if scrubbed > 0 {
            self.shared.gauges.scrubbed.fetch_add(scrubbed, Relaxed);
        }
        self.show(block);
        self.settle();
    }

    fn show(&self, block: &Block<'_>) {
        let output = block.output.each_ref().map(|channel| &**channel);
        self.shared.gauges.show(&self.stage, self.stage.picker.explaining.then_some(output));
    }
}
