//! What CLAP asks for beyond the plugin itself. The id is for ever.

mod entry;
mod instance;

use std::ffi::{CStr, c_char};

use bowerbird_engine::control::{Param, params};
use nice_plug::prelude::{ClapFeature, ClapPlugin, RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};

pub use self::entry::clap_entry;
use crate::Bowerbird;
use crate::parameter::Parameter;

/// The first page of a hardware controller: the eight knobs that are worth turning in any mode.
const PLAY_PAGE: [Param; 8] = [
    params::REACTIVITY,
    params::AUTONOMY,
    params::TARGET_X,
    params::TARGET_Y,
    params::RADIUS,
    params::NO_REPEAT,
    params::MORPH,
    params::GAIN,
];

/// # Safety
/// `asked` must be null or a C string.
unsafe fn is_named(asked: *const c_char, name: &CStr) -> bool {
    // SAFETY: the caller says so.
    !asked.is_null() && unsafe { CStr::from_ptr(asked) } == name
}

impl ClapPlugin for Bowerbird {
    const CLAP_ID: &'static str = "bowerbird.instrument";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Plays a folder of recordings by how they sound");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[ClapFeature::Instrument, ClapFeature::Sampler, ClapFeature::Stereo];

    /// The framework splits a group of more than eight over several pages.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let all: Vec<_> = Param::all().collect();
        let groups = all.chunk_by(|a, b| a.spec().group == b.spec().group).map(|group| (group[0].spec().group, group));
        for (name, group) in std::iter::once(("Play", &PLAY_PAGE[..])).chain(groups) {
            context.add_section(name, |section| {
                section.add_page(name, |page| {
                    for &param in group {
                        match self.parameters.get(param) {
                            Parameter::Number(number) => page.add_param(number),
                            Parameter::Stepped(stepped) => page.add_param(stepped),
                            Parameter::Switch(switch) => page.add_param(switch),
                        }
                    }
                });
            });
        }
    }
}
