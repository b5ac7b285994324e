//! One plugin instance, as the host's main thread sees it.

use std::cell::Cell;
use std::ffi::CString;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bowerbird_engine::control::Param;
use bowerbird_engine::instrument::{Handle, Patch};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::{Library, Track};

/// What the host says it is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    RealTime,
    Offline,
}

/// What the plugin has asked of its host.
#[derive(Default)]
pub(crate) struct Requests {
    restart: AtomicBool,
    callback: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, SeqCst);
    }
}

/// Held while a plugin is made, so that the newest instrument is that one.
pub(crate) static MAKING: Mutex<()> = Mutex::new(());

pub(crate) struct Host;

thread_local! {
    static LATENCY_NOTICES: Cell<usize> = const { Cell::new(0) };
    static IS_DIRTY: Cell<bool> = const { Cell::new(false) };
}

impl MainThreadHandler<'_> for Host {}

impl HostLatencyImpl for Host {
    fn changed(&self) {
        LATENCY_NOTICES.set(LATENCY_NOTICES.get() + 1);
    }
}

impl HostStateImpl for Host {
    fn mark_dirty(&self) {
        IS_DIRTY.set(true);
    }
}

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>().register::<HostState>();
    }
}

/// A parameter as the plugin declares it.
#[derive(Clone, Debug)]
pub struct Declared {
    pub id: ClapId,
    pub name: String,
    pub group: String,
    /// The value at the top of its range.
    pub top: f64,
}

/// Its tracks must be dropped before it is. Every method panics if the plugin refuses.
pub struct Instance {
    plugin: PluginInstance<Host>,
    handle: Option<Arc<Handle>>,
    /// In the order of [`Param::all`].
    pub parameters: Vec<Declared>,
}

impl Instance {
    pub(crate) fn new(library: &Library) -> Self {
        let _making = MAKING.lock().unwrap_or_else(PoisonError::into_inner);
        let factory = library.entry.get_plugin_factory().expect("a plugin factory");
        let id = factory.plugin_descriptors().next().and_then(|plugin| plugin.id()).expect("a plugin with an id");
        let about = HostInfo::new("Bowerbird's test host", "Bowerbird", "", "1").expect("plain text");
        let plugin = PluginInstance::new(|_| Requests::default(), |_| Host, &library.entry, id, &about);
        let handle = bowerbird_plugin::newest_instrument().filter(|_| library.is_linked);
        let mut instance = Self { plugin: plugin.expect("an instance"), handle, parameters: Vec::new() };
        let (params, plugin) = instance.extension::<PluginParams>();
        let declared = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer).expect("a parameter");
            Declared { id: info.id, name: text(info.name), group: text(info.module), top: info.max_value }
        };
        let mut all: Vec<_> =
            Param::in_host_order().into_iter().zip((0..params.count(&plugin)).map(declared)).collect();
        all.sort_by_key(|(param, _)| param.index());
        instance.parameters = all.into_iter().map(|(_, declared)| declared).collect();
        instance
    }

    /// What the editor sees. Only a linked plugin shows it.
    pub fn handle(&self) -> &Handle {
        self.handle.as_ref().expect("a linked plugin")
    }

    pub fn shared_handle(&self) -> Arc<Handle> {
        self.handle.clone().expect("a linked plugin")
    }

    /// Waits for the loader, for a test that must not depend on how busy the machine is.
    pub fn settle(&mut self) -> &mut Self {
        assert!(self.handle().wait(Duration::from_secs(300)), "the loader is stuck");
        self
    }

    pub fn load(&mut self, patch: &Patch) -> &mut Self {
        assert!(self.load_state(patch.to_host_state().expect("a patch that can be stored")), "state was refused");
        self
    }

    /// Takes the framework's JSON. False if the plugin refuses it.
    pub fn load_state(&mut self, json: impl AsRef<[u8]>) -> bool {
        let stream = [&(json.as_ref().len() as u64).to_le_bytes(), json.as_ref()].concat();
        let (state, plugin) = self.extension::<PluginState>();
        state.load(&plugin, &mut stream.as_slice()).is_ok()
    }

    /// The framework's JSON.
    pub fn save_state(&mut self) -> String {
        let ((state, plugin), mut stream) = (self.extension::<PluginState>(), Vec::new());
        state.save(&plugin, &mut stream).expect("state");
        text(&stream[size_of::<u64>()..])
    }

    /// The transport is about to play from bar 1 at 120 BPM.
    pub fn activate(&mut self, rate: f64, mode: Mode) -> Track {
        let (render, plugin) = self.extension::<PluginRender>();
        let mode = if mode == Mode::Offline { RenderMode::Offline } else { RenderMode::Realtime };
        render.set(&plugin, mode).expect("the render mode is taken");
        let config = PluginAudioConfiguration { sample_rate: rate, min_frames_count: 1, max_frames_count: 1 << 14 };
        let processor = self.plugin.activate(|_, _| (), config).expect("activation");
        Track::new(processor.start_processing().expect("processing starts"), rate, self.parameters.clone())
    }

    pub fn deactivate(&mut self, track: Track) {
        self.plugin.deactivate(track.stop());
    }

    /// Does the plugin's main-thread work. True if it has asked to be activated again since the last call.
    pub fn wants_restart(&mut self) -> bool {
        self.plugin.call_on_main_thread_callback();
        self.plugin.access_shared_handler(|requests| requests.restart.swap(false, SeqCst))
    }

    /// Whether the plugin has told this thread of unsaved work since the last call.
    pub fn take_dirty(&mut self) -> bool {
        if self.plugin.access_shared_handler(|requests| requests.callback.swap(false, SeqCst)) {
            self.plugin.call_on_main_thread_callback();
        }
        IS_DIRTY.take()
    }

    pub fn offers<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> bool {
        self.plugin.plugin_handle().get_extension::<E>().is_some()
    }

    /// How often a plugin of this thread has said that its latency has changed, since the last call.
    pub fn latency_notices(&self) -> usize {
        LATENCY_NOTICES.take()
    }

    pub fn latency(&mut self) -> usize {
        let (latency, plugin) = self.extension::<PluginLatency>();
        latency.get(&plugin) as usize
    }

    /// The parameter's present value as the host shows it.
    pub fn shown(&mut self, param: Param) -> String {
        let id = self.parameters[param.index()].id;
        let (params, plugin) = self.extension::<PluginParams>();
        let value = params.get_value(&plugin, id).expect("a value");
        text(params.value_to_text(&plugin, id, value, &mut [0; 256]).expect("text"))
    }

    /// The knob's position, from 0 to 1, that the host gets for typed text.
    pub fn typed(&mut self, param: Param, text: &str) -> Option<f64> {
        let Declared { id, top, .. } = self.parameters[param.index()];
        let (params, plugin) = self.extension::<PluginParams>();
        params.text_to_value(&plugin, id, &CString::new(text).ok()?).map(|value| value / top)
    }

    /// Each remote-control page's name and parameters.
    pub fn pages(&mut self) -> Vec<(String, Vec<ClapId>)> {
        let (controls, plugin) = self.extension::<PluginRemoteControls>();
        let page = |index| {
            let mut buffer = RemoteControlsPageBuffer::new();
            let page = controls.get(&plugin, index, &mut buffer).expect("a page");
            (text(page.page_name), page.param_ids.into_iter().flatten().collect())
        };
        (0..controls.count(&plugin)).map(page).collect()
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> (E, PluginMainThreadHandle<'_>) {
        let plugin = self.plugin.plugin_handle();
        (plugin.get_extension().expect("the extension is there"), plugin)
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
