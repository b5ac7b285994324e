//! What each plugin format asks for beyond the plugin itself. The ids are for ever.

use bowerbird_engine::control::{Param, params};
use bowerbird_engine::instrument::Patch;
use nice_plug::prelude::{
    ClapFeature, ClapPlugin, RemoteControlsContext, RemoteControlsPage, RemoteControlsSection, Vst3Plugin,
    Vst3SubCategory,
};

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

impl Vst3Plugin for Bowerbird {
    const VST3_CLASS_ID: [u8; 16] = Patch::VST3_CLASS;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Sampler, Vst3SubCategory::Stereo];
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
