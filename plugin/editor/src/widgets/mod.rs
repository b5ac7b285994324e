//! The controls that every panel is made of. Each has a name, by which screen readers and tests find it.

mod button;
mod card;
mod choice;
mod curve;
mod descriptor;
mod face;
mod icon;
mod knob;
mod level;
mod param;
mod plot;
mod text;
mod window;

pub use button::{Button, button, icon_button, toggle};
pub use card::{bar, card, folded, hint, panes, progress, row, tall_card};
pub use choice::{choice, dropdown, filter_menu, item, items, menu, segmented, switch, visible_rows};
pub use curve::curve;
pub use descriptor::{descriptor_items, submenu};
pub use icon::Icon;
pub use knob::{Knob, spec};
pub use level::Level;
pub use param::{param, param_button, param_dial, param_dials, param_knob, params};
pub use plot::{Plot, wheel_zoom};
pub use text::{fitted, fitted_ends, text_field, text_width};
pub use window::Window;
