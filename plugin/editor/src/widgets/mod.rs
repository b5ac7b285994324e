//! The controls that every panel is made of. Each has a name, by which screen readers and tests find it.

mod button;
mod card;
mod choice;
mod curve;
mod descriptor;
mod icon;
mod knob;
mod param;
mod plot;
mod text;

pub use button::{Button, button, icon_button};
pub use card::{bar, card, folded, hint, panes, row, tall_card};
pub use choice::{choice, dropdown, item, menu, segmented, switch};
pub use curve::curve;
pub use descriptor::{descriptor_items, submenu};
pub use icon::Icon;
pub use knob::{Knob, spec};
pub use param::{param, param_knob, params};
pub use plot::{Plot, wheel_zoom};
pub use text::{fitted, text_field, text_width};
