//! A small VST3 host, for what only that format has. It plays the linked plugin on the calling thread.

#![allow(non_snake_case, reason = "the names are VST3's")]

use std::ffi::c_void;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, PoisonError};
use std::{mem, ptr};

use bowerbird_engine::instrument::{Handle, Patch};
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IPluginBaseTrait, IPluginFactoryTrait, TBool, kNotImplemented, kResultOk, tresult};
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::heap;
use crate::instance::MAKING;
use crate::library::keep_out_of_the_users_folders;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 480;

/// Counts the times that it is told of unsaved work.
#[derive(Default)]
struct Handler(AtomicUsize);

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

/// Methods that this host has no use for.
macro_rules! ignore {
    ($($method:ident($($kind:ty),*)),*) => {$(
        unsafe fn $method(&self, $(_: $kind),*) -> tresult {
            kResultOk
        }
    )*};
}

impl IComponentHandlerTrait for Handler {
    ignore!(beginEdit(ParamID), performEdit(ParamID, f64), endEdit(ParamID), restartComponent(i32));
}

impl IComponentHandler2Trait for Handler {
    ignore!(requestOpenEditor(vst3::Steinberg::FIDString), startGroupEdit(), finishGroupEdit());

    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.0.fetch_add(is_dirty.into(), SeqCst);
        kResultOk
    }
}

struct Events(Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        // SAFETY: the plugin gives room for one.
        unsafe { event.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

fn event(kind: u16, __field0: Event__type0) -> Event {
    Event { busIndex: 0, sampleOffset: 0, ppqPosition: 0.0, flags: 0, r#type: kind, __field0 }
}

/// The note's id is its key. The tuning is in cents.
pub fn note_on(key: i16, tuning: f32) -> Event {
    let noteOn = NoteOnEvent { channel: 0, pitch: key, tuning, velocity: 0.8, length: 0, noteId: key.into() };
    event(EventTypes_::kNoteOnEvent as u16, Event__type0 { noteOn })
}

pub fn expression(key: i16, kind: u32, value: f64) -> Event {
    let noteExpressionValue = NoteExpressionValueEvent { typeId: kind, noteId: key.into(), value };
    event(EventTypes_::kNoteExpressionValueEvent as u16, Event__type0 { noteExpressionValue })
}

/// An active plugin, at 48 kHz.
pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    handler: ComWrapper<Handler>,
    pub handle: Arc<Handle>,
    /// What the host says of each block.
    pub is_prefetch: bool,
}

impl Vst3 {
    pub fn new() -> Self {
        keep_out_of_the_users_folders();
        let (making, mut made) = (MAKING.lock().unwrap_or_else(PoisonError::into_inner), ptr::null_mut::<c_void>());
        // SAFETY: these are a host's calls, in the specification's order, with pointers that outlive each.
        unsafe {
            let factory = ComPtr::from_raw(bowerbird_plugin::GetPluginFactory()).expect("a factory");
            factory.createInstance(Patch::VST3_CLASS.as_ptr().cast(), IComponent::IID.as_ptr().cast(), &raw mut made);
            let handle = bowerbird_plugin::newest_instrument().expect("an instrument");
            drop(making);
            let component = ComPtr::<IComponent>::from_raw(made.cast()).expect("a component");
            component.initialize(ptr::null_mut());
            let (handler, controller) = (ComWrapper::new(Handler::default()), component.cast::<IEditController>());
            let of_host = handler.as_com_ref::<IComponentHandler>().expect("a handler");
            controller.expect("a controller").setComponentHandler(of_host.as_ptr());
            let processor = component.cast::<IAudioProcessor>().expect("a processor");
            let mut setup = ProcessSetup {
                processMode: 0,
                symbolicSampleSize: 0,
                maxSamplesPerBlock: BLOCK as i32,
                sampleRate: RATE,
            };
            processor.setupProcessing(&raw mut setup);
            assert_eq!(component.setActive(1), kResultOk);
            processor.setProcessing(1);
            Self { component, processor, handler, handle, is_prefetch: false }
        }
    }

    /// Whether the plugin has told of unsaved work since the last call.
    pub fn take_dirty(&self) -> bool {
        self.handler.0.swap(0, SeqCst) > 0
    }

    pub fn has_infinite_tail(&self) -> bool {
        // SAFETY: it takes no pointer.
        unsafe { self.processor.getTailSamples() == kInfiniteTail }
    }

    /// The left channel of so many seconds, with these events at their start.
    pub fn run(&mut self, seconds: f64, events: &[Event]) -> Vec<f32> {
        let blocks = 0..(seconds * RATE) as usize / BLOCK;
        blocks.flat_map(|block| self.block(if block == 0 { events } else { &[] })).collect()
    }

    fn block(&self, events: &[Event]) -> [f32; BLOCK] {
        let (mut output, events) = ([[0.0; BLOCK]; 2], ComWrapper::new(Events(events.to_vec())));
        let mut sidechain = output;
        let mut channels = [&mut sidechain, &mut output].map(|bus| bus.each_mut().map(|channel| channel.as_mut_ptr()));
        let [mut input, mut bus] = channels.each_mut().map(|channels| {
            let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
            AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0 }
        });
        let mut data = ProcessData {
            processMode: if self.is_prefetch { ProcessModes_::kPrefetch as i32 } else { 0 },
            numSamples: BLOCK as i32,
            numInputs: 1,
            inputs: &raw mut input,
            numOutputs: 1,
            outputs: &raw mut bus,
            inputEvents: events.as_com_ref::<IEventList>().expect("a list").as_ptr(),
            // SAFETY: the rest is numbers and pointers that may be null.
            ..unsafe { mem::zeroed() }
        };
        // SAFETY: all that it points to outlives the call.
        let (result, heap_calls) = heap::count_calls(|| unsafe { self.processor.process(&raw mut data) });
        assert_eq!((result, heap_calls), (kResultOk, 0), "process() failed, allocated or freed");
        output[0]
    }
}

impl Default for Vst3 {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: these are a host's calls, in the specification's order.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
