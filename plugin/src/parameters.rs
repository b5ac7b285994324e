//! All that a host stores: the parameters, and the patch as one field of text beside them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use bowerbird_engine::control::params::Kind;
use bowerbird_engine::control::{Param, Values};
use bowerbird_engine::instrument::{Handle, Patch};
use nice_plug::nice_error;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{AsyncExecutor, ParamPtr, Params, PluginState};

use crate::editor::Memory;
use crate::parameter::Parameter;
use crate::vst3::BlockExtras;
use crate::{Bowerbird, guarded};

/// Shared by the host, the audio thread and the editor.
pub(crate) struct Parameters {
    pub handle: Arc<Handle>,
    pub editor: Memory,
    /// The framework's way to the main thread.
    pub executor: OnceLock<AsyncExecutor<Bowerbird>>,
    pub vst3: BlockExtras,
    /// In the order of [`Param::all`].
    list: Box<[Parameter]>,
    moved: Arc<AtomicBool>,
}

impl Default for Parameters {
    fn default() -> Self {
        let moved = Arc::default();
        Self {
            handle: Arc::default(),
            editor: Memory::default(),
            executor: OnceLock::new(),
            vst3: BlockExtras::default(),
            list: Param::all().map(|param| Parameter::new(param, &moved)).collect(),
            moved,
        }
    }
}

impl Parameters {
    pub fn get(&self, param: Param) -> &Parameter {
        &self.list[param.index()]
    }

    /// Whether any has changed since the last call. Audio thread: reading them all would be most of an idle block's work.
    #[inline]
    pub fn have_moved(&self) -> bool {
        self.moved.load(Ordering::Relaxed) && self.moved.swap(false, Ordering::Acquire)
    }

    /// Every parameter, as [`Parameter::value`] or [`Parameter::setting`] has it.
    pub fn read(&self, reading: fn(&Parameter) -> f32) -> Values {
        let mut values = Values::default();
        Param::all().for_each(|param| values.set(param, reading(self.get(param))));
        values
    }
}

// SAFETY: the pointers lead into `list`, which is on the heap and never changed, so they live as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Param::in_host_order()
            .into_iter()
            .map(|param| (param.spec().id.into(), self.get(param).as_ptr(), param.spec().group.into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let saved =
            guarded(&self.handle, "saving of the patch", || self.handle.save_state(&self.read(Parameter::setting)));
        let text =
            saved.and_then(|saved| saved.inspect_err(|error| nice_error!("The patch was not saved: {error}")).ok());
        let fields = [(Patch::STATE_FIELD, text), (Memory::STATE_FIELD, self.editor.save())];
        fields.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
    }

    /// No wrapper activates the plugin again after restoring state, so the corpus starts to load here.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.editor.restore(fields.get(Memory::STATE_FIELD));
        let text = fields.get(Patch::STATE_FIELD).map_or("", String::as_str);
        guarded(&self.handle, "loading of the patch", || self.handle.restore_state(text, &self.read(Parameter::value)));
    }
}

/// Gives every parameter a value of its own kind and within its range. The framework would leave one that the state
/// lacks as it happened to be, and an older project must sound the same whatever played before it. So that one
/// comes from the patch, which knows how its release sounded.
pub(crate) fn complete(state: &mut PluginState) {
    let patch = state.fields.get(Patch::STATE_FIELD).and_then(|text| Patch::from_toml(text).ok());
    let lacking = patch.map(|patch| patch.params).unwrap_or_default();
    for (param, spec) in Param::all().map(|param| (param, param.spec())) {
        let value = spec.clamp(match state.params.get(spec.id) {
            Some(&ParamValue::F32(number)) => number,
            Some(&ParamValue::I32(whole)) => whole as f32,
            Some(&ParamValue::Bool(on)) => on.into(),
            Some(ParamValue::String(text)) => spec.parse(text).unwrap_or(spec.default),
            None => lacking.get(param),
        });
        let value = match spec.kind {
            Kind::Number { .. } => ParamValue::F32(value),
            Kind::Whole { .. } | Kind::Choice(_) => ParamValue::I32(value as i32),
            Kind::Switch => ParamValue::Bool(value > 0.5),
        };
        state.params.insert(spec.id.to_owned(), value);
    }
}
