//! Colours, type and spacing: the blue-black of a satin bowerbird, so that only sound has colour.

use egui::{Color32, Context, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle, Theme, vec2};

use crate::fonts::{self, STRONG};

/// Surfaces, from the deepest up: the map and plots, the window, cards, controls, controls under the mouse.
pub const WELL: Color32 = Color32::from_rgb(9, 11, 18);
pub const WINDOW: Color32 = Color32::from_rgb(17, 20, 30);
pub const CARD: Color32 = Color32::from_rgb(25, 29, 42);
pub const RAISED: Color32 = Color32::from_rgb(38, 44, 62);
pub const HOVERED: Color32 = Color32::from_rgb(52, 60, 83);
pub const GRID: Color32 = Color32::from_rgb(22, 26, 39);
pub const LINE: Color32 = Color32::from_rgb(43, 49, 68);

pub const TEXT: Color32 = Color32::from_rgb(228, 233, 244);
pub const DIM: Color32 = Color32::from_rgb(152, 162, 186);
pub const FAINT: Color32 = Color32::from_rgb(108, 118, 144);

/// Also the colour of reactivity and of local costs.
pub const ACCENT: Color32 = Color32::from_rgb(96, 170, 255);
/// The colour of autonomy and of global costs.
pub const AMBER: Color32 = Color32::from_rgb(255, 183, 96);
pub const GREEN: Color32 = Color32::from_rgb(92, 220, 168);
pub const RED: Color32 = Color32::from_rgb(255, 110, 120);

pub const RADIUS: f32 = 5.0;
pub const CARD_RADIUS: f32 = 8.0;
pub const GAP: f32 = 8.0;
/// The height of a button, a menu or a line of a list.
pub const ROW: f32 = 24.0;

/// Once round the hues, at much the same lightness.
const WHEEL: [[u8; 3]; 8] = [
    [72, 214, 240],
    [104, 156, 255],
    [168, 130, 255],
    [244, 116, 204],
    [255, 116, 112],
    [255, 172, 84],
    [226, 222, 96],
    [100, 226, 156],
];

pub fn small() -> FontId {
    FontId::proportional(11.0)
}

pub fn body() -> FontId {
    FontId::proportional(12.5)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// The colour so many turns round the wheel.
pub fn hue(turns: f32) -> Color32 {
    let place = turns.rem_euclid(1.0) * WHEEL.len() as f32;
    let [from, to] = [0, 1].map(|step| WHEEL[(place as usize + step) % WHEEL.len()]);
    let [r, g, b] = [0, 1, 2].map(|c| egui::lerp(f32::from(from[c])..=f32::from(to[c]), place.fract()) as u8);
    Color32::from_rgb(r, g, b)
}

/// Blue for 0, through pink, to yellow for 1.
pub fn ramp(amount: f32) -> Color32 {
    hue(0.1 + 0.65 * amount.clamp(0.0, 1.0))
}

/// A colour for each of any number of things, with neighbours far apart.
pub fn series(index: usize) -> Color32 {
    const GOLDEN_TURN: f32 = 0.618_034;
    hue(0.125 + (index % 4096) as f32 * GOLDEN_TURN)
}

/// Takes effect from the next frame.
pub fn install(ctx: &Context) {
    fonts::install(ctx);
    ctx.set_theme(Theme::Dark);
    ctx.style_mut_of(Theme::Dark, |style| {
        space(style);
        colour(style);
    });
    // The zoom is a menu's job: hosts have their own uses for these keys.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
}

fn space(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Small, small()),
        (TextStyle::Body, body()),
        (TextStyle::Button, body()),
        (TextStyle::Heading, strong(15.0)),
    ]);
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding) = (vec2(6.0, 6.0), vec2(9.0, 3.0));
    (spacing.interact_size, spacing.menu_margin) = (vec2(40.0, ROW), Margin::same(6));
    spacing.tooltip_width = 280.0;
    (spacing.scroll.bar_width, spacing.scroll.floating_width) = (7.0, 3.0);
    spacing.scroll.dormant_handle_opacity = 0.35;
    style.interaction.selectable_labels = false;
}

fn colour(style: &mut Style) {
    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (WINDOW, CARD, WELL);
    (visuals.faint_bg_color, visuals.weak_text_color, visuals.hyperlink_color) = (CARD, Some(DIM), ACCENT);
    (visuals.warn_fg_color, visuals.error_fg_color) = (AMBER, RED);
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.menu_corner_radius = CornerRadius::from(CARD_RADIUS);
    visuals.window_corner_radius = CornerRadius::from(CARD_RADIUS);
    visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(130) };
    visuals.selection.bg_fill = ACCENT.gamma_multiply(0.3);
    visuals.selection.stroke = Stroke::new(1.0, TEXT);
    visuals.slider_trailing_fill = true;
    // A blinking cursor would repaint an idle editor.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (state, fill) in [
        (&mut widgets.noninteractive, CARD),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, HOVERED),
        (&mut widgets.open, HOVERED),
    ] {
        (state.bg_fill, state.weak_bg_fill, state.bg_stroke) = (fill, fill, Stroke::NONE);
        (state.fg_stroke, state.corner_radius, state.expansion) = (Stroke::new(1.2, TEXT), RADIUS.into(), 0.0);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
}
