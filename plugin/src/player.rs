//! The audio side of an active plugin.

use std::sync::Arc;
use std::{io, thread};

use bowerbird_engine::control::{Param, TimedEvent};
use bowerbird_engine::instrument::{Block, Instrument};
use nice_plug::prelude::{Buffer, BufferConfig, NoteEvent, PluginApi, ProcessContext, ProcessMode};

use crate::parameter::Parameter;
use crate::parameters::Parameters;
use crate::vst3::{BlockExtras, Translator};
use crate::{Bowerbird, events, guarded};

/// After so many panics it stays silent until the host activates it again, since each one costs a dropout.
const MOST_PANICS: u8 = 8;

/// `reset` and `play` are for the audio thread.
pub(crate) struct Player {
    parameters: Arc<Parameters>,
    sound: Sound,
    panics: u8,
}

struct Sound {
    instrument: Instrument,
    events: Vec<TimedEvent>,
    vst3: Translator,
    offline: bool,
    /// As last told to the host.
    latency: u32,
}

impl Player {
    /// Ardour activates plugins from its audio thread, whose stack is too small to build an instrument on.
    pub fn start(parameters: &Arc<Parameters>, config: &BufferConfig) -> io::Result<Box<Self>> {
        thread::scope(|scope| {
            let builder = thread::Builder::new().spawn_scoped(scope, || Self::new(parameters, config))?;
            builder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn new(parameters: &Arc<Parameters>, config: &BufferConfig) -> io::Result<Box<Self>> {
        bowerbird_engine::threads::schedule_normally();
        let mut instrument =
            parameters.handle.activate(config.sample_rate.into(), &parameters.read(Parameter::value))?;
        let (latency, events) = (instrument.latency(), Vec::with_capacity(events::CAPACITY));
        let offline = config.process_mode == ProcessMode::Offline;
        let sound = Sound { instrument, events, vst3: Translator::default(), offline, latency };
        Ok(Box::new(Self { parameters: parameters.clone(), sound, panics: 0 }))
    }

    pub fn latency(&self) -> u32 {
        self.sound.latency
    }

    pub fn reset(&mut self) {
        if guarded(&self.parameters.handle, "instrument", || self.sound.instrument.reset()).is_none() {
            self.panics = MOST_PANICS;
        }
    }

    /// False if it left `output` unfilled.
    #[inline]
    pub fn play(
        &mut self,
        output: &mut Buffer,
        sidechain: Option<&Buffer>,
        context: &mut impl ProcessContext<Bowerbird>,
    ) -> bool {
        let ([left, right], true) = (output.as_slice(), self.panics < MOST_PANICS) else { return false };
        let sidechain = sidechain.and_then(|sidechain| match sidechain.as_slice_immutable() {
            [left, right] => Some([&**left, &**right]),
            _ => None,
        });
        let (parameters, sound) = (&self.parameters, &mut self.sound);
        let played = guarded(&parameters.handle, "instrument", || {
            if parameters.have_moved() {
                Param::all().for_each(|param| sound.instrument.set(param, parameters.get(param).value()));
            }
            sound.play([left, right], sidechain, &parameters.vst3, context);
        });
        if played.is_none() {
            self.panics += 1;
            self.reset();
        }
        played.is_some()
    }
}

impl Sound {
    #[inline]
    fn play(
        &mut self,
        output: [&mut [f32]; 2],
        sidechain: Option<[&[f32]; 2]>,
        extras: &BlockExtras,
        context: &mut impl ProcessContext<Bowerbird>,
    ) {
        self.events.clear();
        while let Some(event) = context.next_event() {
            if context.plugin_api() == PluginApi::Vst3 {
                self.events.extend(self.vst3.translate(event, extras).into_iter().flatten());
            } else {
                self.events.extend(events::translate(event));
            }
        }
        let (transport, offline) = (events::transport(context.transport()), self.offline && !extras.is_prefetch());
        self.instrument.set_prefetch(extras.is_prefetch());
        self.instrument.process(Block { output, sidechain, events: &self.events, transport, offline });
        if !self.instrument.is_dozing() {
            self.answer(context);
        }
    }

    /// Gives the host the block's MIDI, and any change of latency.
    #[inline(never)]
    fn answer(&mut self, context: &mut impl ProcessContext<Bowerbird>) {
        for event in self.instrument.midi_out().flat_map(|out| NoteEvent::from_midi(out.time as u32, &out.message)) {
            // A host that takes no MIDI from the plugin still gets its sound.
            let _ = context.try_send_event(event);
        }
        let latency = self.instrument.latency();
        if std::mem::replace(&mut self.latency, latency) != latency {
            context.set_latency_samples(latency);
        }
    }
}
