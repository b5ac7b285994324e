//! The VST3 entry points. They stand in for the framework's, so that a host gets a [`component::Component`].

#![allow(non_snake_case, reason = "the names are VST3's")]

mod component;
mod extras;
mod handler;

use std::ffi::c_void;

use bowerbird_engine::instrument::Patch;
use nice_plug::prelude::{Vst3Plugin, Vst3SubCategory};
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use self::component::Component;
pub(crate) use self::extras::{BlockExtras, Translator};
use crate::Bowerbird;

impl Vst3Plugin for Bowerbird {
    const VST3_CLASS_ID: [u8; 16] = Patch::VST3_CLASS;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Sampler, Vst3SubCategory::Stereo];
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a host's question about the class with this index, of which there is one.
///
/// # Safety
/// `place` is null, or valid for a write.
unsafe fn answer<T>(index: int32, place: *mut T, info: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: promised by the caller, and it is not null.
    unsafe { place.write(info) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { answer(0, place, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, place: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { answer(index, place, self.0.create_class_info()) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, place: *mut *mut c_void) -> tresult {
        // SAFETY: a class id is sixteen bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !is_ours || interface.is_null() || place.is_null() {
            return kInvalidArgument;
        }
        let Some(object) = ComWrapper::new(Component::default()).to_com_ptr::<FUnknown>() else { return kNoInterface };
        // SAFETY: `object` keeps the component alive, and the query gives the host a reference of its own.
        unsafe { ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), interface.cast(), place) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { answer(index, place, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, place: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { answer(index, place, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    nice_plug::wrapper::setup_logger::<Bowerbird>();
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Bowerbird>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Hosts want a pair of these, named by the system. There is nothing to set up or take down.
macro_rules! bookends {
    ($enter:ident($($library:ty)?), $leave:ident) => {
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $library)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        extern "system" fn $leave() -> bool {
            true
        }
    };
}

#[cfg(target_os = "windows")]
bookends!(InitDll(), ExitDll);
#[cfg(target_os = "macos")]
bookends!(bundleEntry(*mut c_void), bundleExit);
#[cfg(not(any(target_os = "windows", target_os = "macos")))]
bookends!(ModuleEntry(*mut c_void), ModuleExit);
