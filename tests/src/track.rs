//! An active plugin, as the host's audio thread sees it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use bowerbird_engine::control::Param;
use bowerbird_engine::decode::Midi;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{MidiEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use crate::heap;
use crate::instance::{Declared, Host};

/// Puts one event into a block, at the sample given.
type Pusher = Box<dyn Fn(u32, &mut EventBuffer) + Send>;

/// Times are seconds from the track's first sample, wherever the transport is.
pub struct Track {
    processor: StartedPluginAudioProcessor<Host>,
    parameters: Vec<Declared>,
    pub rate: f64,
    /// Block sizes, used in turn.
    pub blocks: Vec<usize>,
    /// With none, the host says nothing of its transport.
    pub playing: Option<bool>,
    pub tempo: f64,
    /// The song's position in samples. Change it between calls to seek.
    pub position: usize,
    /// From the first sample on, for both channels.
    pub sidechain: Vec<f32>,
    /// All that has been played since it was last cleared.
    pub output: [Vec<f32>; 2],
    /// The notes that the plugin has sent: sample, key, and whether it is a note-on.
    pub notes_out: Vec<(usize, u16, bool)>,
    /// How long the plugin took over the last block.
    pub took: Duration,
    events: BTreeMap<usize, Vec<Pusher>>,
    now: usize,
    ports: [AudioPorts; 2],
    buffers: [EventBuffer; 2],
}

impl Track {
    pub(crate) fn new(processor: StartedPluginAudioProcessor<Host>, rate: f64, parameters: Vec<Declared>) -> Self {
        let (sidechain, output, notes_out, events) = Default::default();
        Self {
            processor,
            parameters,
            rate,
            blocks: vec![256],
            playing: Some(true),
            tempo: 120.0,
            position: 0,
            sidechain,
            output,
            notes_out,
            took: Duration::ZERO,
            events,
            now: 0,
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            buffers: [(); 2].map(|()| EventBuffer::with_capacity(4096)),
        }
    }

    pub(crate) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        self.processor.stop_processing()
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate).round() as usize
    }

    /// How long it has played.
    pub fn seconds(&self) -> f64 {
        self.now as f64 / self.rate
    }

    /// Any CLAP event, made once its sample within the block is known.
    pub fn send<E: AsRef<UnknownEvent>>(&mut self, time: f64, event: impl Fn(u32) -> E + Send + 'static) -> &mut Self {
        let pusher = Box::new(move |offset, buffer: &mut EventBuffer| buffer.push(&event(offset)));
        self.events.entry(self.samples(time)).or_default().push(pusher);
        self
    }

    pub fn midi(&mut self, time: f64, message: [u8; 3]) -> &mut Self {
        self.send(time, move |offset| MidiEvent::new(offset, 0, message))
    }

    pub fn note(&mut self, start: f64, length: f64, key: u8, velocity: u8) -> &mut Self {
        self.midi(start, [0x90, key, velocity]).midi(start + length, [0x80, key, 0])
    }

    pub fn midi_file(&mut self, start: f64, midi: &Midi) -> &mut Self {
        midi.events.iter().fold(self, |track, event| track.midi(start + event.seconds, event.message))
    }

    /// The value is in the parameter's own unit.
    pub fn automate(&mut self, time: f64, param: Param, value: f32) -> &mut Self {
        let Declared { id, top, .. } = self.parameters[param.index()];
        let value = f64::from(param.spec().normalise(value)) * top;
        self.send(time, move |offset| ParamValueEvent::new(offset, id, Pckn::match_all(), value))
    }

    pub fn has_infinite_tail(&mut self) -> bool {
        let plugin = self.processor.plugin_handle();
        plugin.get_extension::<PluginTail>().is_some_and(|tail| matches!(tail.get(&plugin), TailLength::Infinite))
    }

    /// As a host does before a bounce.
    pub fn reset(&mut self) -> &mut Self {
        self.processor.reset();
        self
    }

    /// Plays on for this long, as fast as it can.
    pub fn run(&mut self, seconds: f64) -> &mut Self {
        let (end, mut turn) = (self.now + self.samples(seconds), 0);
        while self.now < end {
            self.block(self.blocks[turn % self.blocks.len()].min(end - self.now));
            turn += 1;
        }
        self
    }

    /// Plays on for this long at a sound card's pace, calling `after` between blocks. Time lost is not made up.
    pub fn run_live(&mut self, seconds: f64, mut after: impl FnMut(&mut Self)) -> &mut Self {
        let (end, mut due) = (self.now + self.samples(seconds), Instant::now());
        while self.now < end {
            self.block(self.blocks[0]);
            after(self);
            due = Instant::now().max(due + Duration::from_secs_f64(self.blocks[0] as f64 / self.rate));
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        self
    }

    /// Plays one block.
    pub fn block(&mut self, frames: usize) {
        let (start, transport, [incoming, outgoing]) = (self.now, self.transport(), &mut self.buffers);
        incoming.clear();
        outgoing.clear();
        while let Some(due) = self.events.first_entry().filter(|due| *due.key() < start + frames) {
            let (sample, pushers) = due.remove_entry();
            pushers.iter().for_each(|push| push(sample.saturating_sub(start) as u32, incoming));
        }
        let heard = |sample| self.sidechain.get(sample).copied().unwrap_or(0.0);
        let mut sidechain = [(); 2].map(|()| (start..start + frames).map(heard).collect::<Vec<_>>());
        let ([input_ports, output_ports], from) = (&mut self.ports, self.output[0].len());
        self.output.iter_mut().for_each(|channel| channel.resize(from + frames, f32::NAN));
        let channels = AudioPortBufferType::f32_input_only(sidechain.iter_mut().map(InputChannel::variable));
        let inputs = input_ports.with_input_buffers([AudioPortBuffer { channels, latency: 0 }]);
        let channels = AudioPortBufferType::f32_output_only(self.output.iter_mut().map(|channel| &mut channel[from..]));
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer { channels, latency: 0 }]);
        let began = Instant::now();
        let (status, heap_calls) = heap::count_calls(|| {
            let (incoming, mut outgoing) = (incoming.as_input(), outgoing.as_output());
            self.processor.process(&inputs, &mut outputs, &incoming, &mut outgoing, None, transport.as_ref())
        });
        self.took = began.elapsed();
        status.expect("the block is processed");
        assert_eq!(heap_calls, 0, "process() allocated or freed in the block at sample {start}");
        self.notes_out.extend(outgoing.iter().filter_map(|event| sent_note(start, event)));
        self.now += frames;
        self.position += if self.playing == Some(true) { frames } else { 0 };
    }

    /// The left channel between two times, while the output has not been cleared.
    pub fn left(&self, span: Range<f64>) -> &[f32] {
        &self.output[0][self.samples(span.start)..self.samples(span.end)]
    }

    fn transport(&self) -> Option<TransportEvent> {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, self.playing?);
        let seconds = self.position as f64 / self.rate;
        let beats = seconds * self.tempo / 60.0;
        let bar = (beats / 4.0) as i32;
        Some(TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(beats),
            song_pos_seconds: SecondsTime::from_float(seconds),
            tempo: self.tempo,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_int(4 * i64::from(bar)),
            bar_number: bar,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        })
    }
}

fn sent_note(block_start: usize, event: &UnknownEvent) -> Option<(usize, u16, bool)> {
    let (key, is_on) = match event.as_core_event()? {
        CoreEventSpace::NoteOn(note) => (note.key(), true),
        CoreEventSpace::NoteOff(note) => (note.key(), false),
        _ => return None,
    };
    Some((block_start + event.header().time() as usize, key.into_specific()?, is_on))
}
