//! The settings of the chosen key's sound. Turning one pins the sound.

use bowerbird_engine::control::params::{Kind, Spec};
use bowerbird_engine::mode::Pin;
use egui::{ScrollArea, Ui};

use super::{pin_of, set_pin, toggle_pin};
use crate::panels::form::{self, linear, whole};
use crate::session::Session;
use crate::theme::ROW;
use crate::widgets::{self, Knob, spec};
use crate::words::{key_names, note_name, pin_name};

const LEVEL: Spec = spec("Level", linear(-48.0, 24.0, "dB"), 0.0, "Louder or softer than it is evened out to be.");
const TUNE: Spec = spec("Tune", linear(-48.0, 48.0, "st"), 0.0, "Higher or lower. Drag with Shift for cents.");
const PAN: Spec = spec("Pan", linear(-1.0, 1.0, ""), 0.0, "To the left or the right.");
const START: Spec = spec("Start", Kind::AMOUNT, 0.0, "How much of its beginning is left out.");
const LENGTH: Spec = spec("Length", Kind::AMOUNT, 1.0, "How much of the rest is played.");
const CHOKE: Spec = spec(
    "Choke",
    whole(0, Pin::CHOKE_GROUPS as i32),
    0.0,
    "Sounds in one group cut each other off. A kit's hi-hats are in group 1.",
);
const KEYS: [(&str, &str); 2] = [
    ("Lowest key", "On more than one key, the sound follows the keys in pitch."),
    ("Highest key", "On more than one key, the sound follows the keys in pitch."),
];

pub fn show(ui: &mut Ui, session: &mut Session) {
    let key = session.key;
    let Some(before) = pin_of(session, key) else {
        widgets::hint(ui, &format!("Drag a dot or a row to {} to pin it there.", note_name(key.into())));
        return;
    };
    let is_pinned = session.patch.modes.keys.pin_on(key).is_some();
    let heading = format!("{}: {}", key_names(&before.keys()), pin_name(&before));
    let help = "A pinned key keeps its sound. Any other goes on choosing.";
    if widgets::row(ui, &heading, |ui| widgets::toggle(ui, if is_pinned { "Pinned" } else { "Pin" }, help, is_pinned)) {
        return toggle_pin(session, key);
    }
    let mut pin = before.clone();
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW).show(ui, |ui| controls(ui, &mut pin));
    if pin != before {
        session.key = key.clamp(*pin.keys().start(), *pin.keys().end());
        set_pin(session, "Pinned sound", key, Some(pin));
    }
}

fn controls(ui: &mut Ui, pin: &mut Pin) {
    let per_line = (ui.available_width() / 88.0).floor().max(1.0);
    let width = (ui.available_width() / per_line).floor();
    let percent = |share: f32| format!("{:.0}%", 100.0 * share);
    form::dials(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let dial = |spec| Knob::new(spec).inline().width(width);
        dial(&LEVEL).show(ui, &mut pin.level);
        dial(&TUNE).show(ui, &mut pin.tune);
        dial(&PAN).show(ui, &mut pin.pan);
        dial(&START).words(percent).show(ui, &mut pin.start);
        dial(&LENGTH).words(percent).show(ui, &mut pin.length);
        let mut choke = pin.choke.into();
        dial(&CHOKE).zero("none").show(ui, &mut choke);
        pin.choke = choke as u8;
        let mut ends = [*pin.keys().start(), *pin.keys().end()].map(f32::from);
        for (end, (name, help)) in KEYS.into_iter().enumerate() {
            let spec = spec(name, whole(0, 127), ends[1 - end], help);
            let knob = Knob::new(&spec).inline().width(width).words(|key| note_name(key as i32));
            if knob.show(ui, &mut ends[end]).changed() {
                ends[1 - end] = [f32::max, f32::min][end](ends[0], ends[1]);
                pin.set_keys(ends[0] as u8..=ends[1] as u8);
            }
        }
    });
    ui.horizontal(|ui| {
        pin.reverse ^= widgets::toggle(ui, "Reverse", "Plays it backwards.", pin.reverse);
        let help = "Plays the drum's other layers and round robins too, if it has any.";
        pin.layers ^= widgets::toggle(ui, "All takes", help, pin.layers);
    });
}
