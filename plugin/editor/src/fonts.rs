//! Inter in two weights, and the system's own fonts for file names in scripts that Inter lacks.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider, VariationCoords};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontTweak};

pub const STRONG: &str = "strong";

/// Where systems keep fonts for other scripts, the small ones first. A bare name is in Windows's folder of fonts.
const SYSTEM_FONTS: [&str; 11] = [
    "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
    "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf",
    "/usr/share/fonts/TTF/DejaVuSans.ttf",
    "/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/google-noto-sans-cjk-vf-fonts/NotoSansCJK-VF.ttc",
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    "segoeui.ttf",
    "msyh.ttc",
    "malgun.ttf",
];

pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    for (name, weight, family) in
        [("regular", 430.0, FontFamily::Proportional), (STRONG, 620.0, FontFamily::Name(STRONG.into()))]
    {
        let tweak = FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(ttf_inter::REGULAR).tweak(tweak)));
        fonts.families.insert(family, [name.to_owned()].into_iter().chain(fallbacks.clone()).collect());
    }
    ctx.set_fonts(fonts);
    ctx.set_font_providers(SYSTEM_FONTS.map(on_demand).into());
}

/// The file is read only once a character turns up that no font before it has.
fn on_demand(name: &'static str) -> Arc<dyn FontProvider> {
    let font = LazyLock::new(move || {
        let windows = PathBuf::from(std::env::var_os("WINDIR").unwrap_or_default()).join("Fonts");
        std::fs::read(windows.join(name)).ok().map(FontData::from_owned)
    });
    Arc::new(move |_: &FallbackRequest| Some(FontInsert::new(name, Option::clone(&font)?, Vec::new())))
}
