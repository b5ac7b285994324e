//! Bowerbird as a VST3 and CLAP instrument: the glue between a host and the engine's `Instrument`.

mod clap;
mod editor;
mod events;
mod parameter;
mod parameters;
mod player;
mod vst3;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use bowerbird_engine::instrument::Handle;
use nice_plug::prelude::*;

pub use self::clap::clap_entry;
use self::parameters::Parameters;
use self::player::Player;
pub use self::vst3::GetPluginFactory;

const STEREO: NonZeroU32 = new_nonzero_u32(2);

static NEWEST: Mutex<Weak<Handle>> = Mutex::new(Weak::new());

thread_local! {
    static MADE: Cell<Weak<Parameters>> = const { Cell::new(Weak::new()) };
}

/// Has `wrap` make one of the framework's wrappers, which keep their plugin to themselves, and gives its parameters too.
fn with_parameters<T>(wrap: impl FnOnce() -> T) -> (T, Arc<Parameters>) {
    (wrap(), MADE.take().upgrade().unwrap_or_default())
}

/// The instrument made last. It lets a host that links the plugin in, as the tests do, see what the editor sees.
pub fn newest_instrument() -> Option<Arc<Handle>> {
    NEWEST.lock().unwrap_or_else(PoisonError::into_inner).upgrade()
}

/// Making one starts no work, so a host's scan is quick.
pub struct Bowerbird {
    /// Present while the plugin is active.
    player: Option<Box<Player>>,
    parameters: Arc<Parameters>,
}

impl Default for Bowerbird {
    fn default() -> Self {
        let parameters = Arc::new(Parameters::default());
        *NEWEST.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(&parameters.handle);
        MADE.set(Arc::downgrade(&parameters));
        Self { player: None, parameters }
    }
}

impl Plugin for Bowerbird {
    const NAME: &'static str = "Bowerbird";
    const VENDOR: &'static str = "Bowerbird";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        AudioIOLayout {
            main_output_channels: Some(STEREO),
            aux_input_ports: &[STEREO],
            names: PortNames { aux_inputs: &["Sidechain"], ..PortNames::const_default() },
            ..AudioIOLayout::const_default()
        },
        AudioIOLayout { main_output_channels: Some(STEREO), ..AudioIOLayout::const_default() },
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = events::CAPACITY;

    type Editor = editor::Opener;
    type SysExMessage = ();
    type BackgroundTask = Box<dyn FnOnce() + Send>;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let _ = self.parameters.executor.set(executor);
        Some(editor::Opener(self.parameters.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        parameters::complete(state);
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, context: &mut impl ActivateContext<Self>) -> bool {
        self.player = None;
        match guarded(&self.parameters.handle, "instrument", || Player::start(&self.parameters, config)) {
            Some(Ok(player)) => context.set_latency_samples(self.player.insert(player).latency()),
            Some(Err(error)) => nice_error!("Bowerbird could not start: {error}"),
            None => {}
        }
        self.player.is_some()
    }

    fn reset(&mut self) {
        if let Some(player) = &mut self.player {
            player.reset();
        }
    }

    #[inline]
    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let played = self.player.as_mut().is_some_and(|player| player.play(buffer, aux.inputs.first(), context));
        if !played {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
        }
        // The transport or the editor may start a sound at any time, so the host must not put it to sleep.
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.player = None;
    }
}

/// A panic must never reach the host. One in `work` is shown in the editor instead, as a failure of `part`.
#[inline]
fn guarded<T>(handle: &Handle, part: &str, work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| handle.report_panic(part, &*panic)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_stops_short_of_the_host_and_is_shown() {
        let handle = Handle::default();
        assert_eq!(guarded(&handle, "instrument", || -> u8 { panic!("out of {}", "tune") }), None);
        assert_eq!(handle.status().notices, ["The instrument failed and was started again: out of tune"]);
    }
}
