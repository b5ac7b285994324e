//! The framework's VST3 wrapper (nice-plug 0.4.2), with its faults mended. All else is passed straight to it.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IPlugView, IPluginBaseTrait, TBool, TUID, kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::handler::Handler;
use crate::parameters::Parameters;
use crate::{Bowerbird, with_parameters};

pub(super) struct Component {
    wrapper: Wrapper<Bowerbird>,
    parameters: Arc<Parameters>,
    handler: Arc<Handler>,
    is_in_ardour: AtomicBool,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
        IInfoListener,
    );
}

impl Default for Component {
    fn default() -> Self {
        let (wrapper, parameters) = with_parameters(Wrapper::default);
        Self { wrapper, parameters, handler: Arc::default(), is_in_ardour: AtomicBool::new(false) }
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        self.handler.set(None, &self.parameters);
    }
}

/// Methods of an interface that the wrapper answers as they are.
macro_rules! pass_on {
    ($interface:ident: $($method:ident($($name:ident: $kind:ty),*) -> $answer:ty;)*) => {$(
        unsafe fn $method(&self, $($name: $kind),*) -> $answer {
            // SAFETY: the host's promises go unchanged to the same method.
            unsafe { $interface::$method(&self.wrapper, $($name),*) }
        }
    )*};
}

impl IEditControllerTrait for Component {
    /// The wrapper does not say that restored state has moved the parameters. A host that keeps a copy of them would
    /// show the old values, and send them back. Ardour reads them again by itself, and deadlocks if it is told to.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        let host = self.handler.get().filter(|_| !self.is_in_ardour.load(Relaxed));
        // SAFETY: this is the main thread, and we hold a reference to the handler.
        host.inspect(|host| _ = unsafe { host.restartComponent(RestartFlags_::kParamValuesChanged) });
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's pointer is null or a handler, and the wrapper asks no more.
        unsafe {
            self.handler.set(ComRef::from_raw(handler).map(|handler| handler.to_com_ptr()), &self.parameters);
            self.wrapper.setComponentHandler(handler)
        }
    }

    pass_on! { IEditControllerTrait:
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
        getParamNormalized(id: ParamID) -> f64;
        setParamNormalized(id: ParamID, value: f64) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IAudioProcessorTrait for Component {
    /// With no main input, the wrapper looks for the sidechain one place past the end of the host's list.
    unsafe fn setBusArrangements(&self, ins: *mut u64, in_count: i32, outs: *mut u64, out_count: i32) -> tresult {
        // SAFETY: the host's list has `in_count` entries, and the one passed on has room for the wrapper's reach.
        unsafe {
            let sidechain = if in_count > 0 && !ins.is_null() { *ins } else { SpeakerArr::kEmpty };
            self.wrapper.setBusArrangements([sidechain; 2].as_mut_ptr(), in_count, outs, out_count)
        }
    }

    /// The wrapper hands on the process mode of the call before, so that live playback after a bounce would be called
    /// offline. A second call brings it up to date.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's promises go unchanged to the same method, which only stores what it is told.
        unsafe {
            self.wrapper.setupProcessing(setup);
            self.wrapper.setupProcessing(setup)
        }
    }

    /// The wrapper reads the sidechain's buffers even if the host has switched it off and gives none.
    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's pointer is null or valid, and so are those inside it, which are all that the wrapper writes to.
        unsafe {
            let Some(mut data) = data.as_ref().copied() else { return kInvalidArgument };
            if !has_sidechain(&data) {
                data.inputs = std::ptr::null_mut();
            }
            self.parameters.vst3.read(&data);
            self.wrapper.process(&raw mut data)
        }
    }

    /// The wrapper says that there is none until it has played a block. Sound may start at any time.
    unsafe fn getTailSamples(&self) -> u32 {
        kInfiniteTail
    }

    pass_on! { IAudioProcessorTrait:
        getBusArrangement(direction: BusDirection, index: i32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: i32) -> tresult;
        getLatencySamples() -> u32;
        setProcessing(on: TBool) -> tresult;
    }
}

/// # Safety
/// `data` is as a host gave it.
unsafe fn has_sidechain(data: &ProcessData) -> bool {
    if data.numInputs < 1 {
        return false;
    }
    // SAFETY: there is a bus, and a list of its channels that is not null has one entry for each.
    unsafe {
        data.inputs.as_ref().is_some_and(|bus| {
            let channels: *mut *mut c_void = bus.__field0.channelBuffers32.cast();
            let is_there = |channel: i32| !(*channels.add(channel as usize)).is_null();
            bus.numChannels > 0 && !channels.is_null() && (0..bus.numChannels).all(is_there)
        })
    }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        const ARDOUR_AND_ITS_KIN: [&str; 3] = ["Ardour", "Mixbus", "Trax"];
        let mut name: String128 = [0; 128];
        // SAFETY: the context is null or the host's own object, and `name` is the buffer that it expects.
        unsafe {
            let host = ComRef::from_raw(context).and_then(|context| context.cast::<IHostApplication>());
            host.inspect(|host| _ = host.getName(&raw mut name));
        }
        let name = String::from_utf16_lossy(&name);
        self.is_in_ardour.store(ARDOUR_AND_ITS_KIN.iter().any(|kin| name.contains(kin)), Relaxed);
        // SAFETY: the host's promises go unchanged to the same method.
        unsafe { self.wrapper.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        self.handler.set(None, &self.parameters);
        // SAFETY: the host's promises go unchanged to the same method.
        unsafe { self.wrapper.terminate() }
    }
}

impl IComponentTrait for Component {
    pass_on! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getBusInfo(media: MediaType, direction: BusDirection, index: i32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: i32, on: TBool) -> tresult;
        setActive(on: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IMidiMappingTrait for Component {
    pass_on! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: i32, channel: i16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Component {
    pass_on! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        getNoteExpressionInfo(bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo) -> tresult;
        getNoteExpressionStringByValue(bus: i32, channel: i16, id: u32, value: f64, text: *mut String128) -> tresult;
        getNoteExpressionValueByString(bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Component {
    pass_on! { IProcessContextRequirementsTrait: getProcessContextRequirements() -> u32; }
}

impl IUnitInfoTrait for Component {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: i32, attribute: CString, text: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: i32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: i32, pitch: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: i32, channel: i32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: i32, index: i32, data: *mut IBStream) -> tresult;
    }
}

impl IInfoListenerTrait for Component {
    pass_on! { IInfoListenerTrait: setChannelContextInfos(list: *mut IAttributeList) -> tresult; }
}
