//! The window: header, list, map, side column, drawer, dock and status line.

mod dock;
mod header;
mod keyboard;
mod meter;
mod preset_name;
mod presets;
mod status;

use std::sync::Arc;

use bowerbird_engine::control::params::{AUTONOMY, REACTIVITY};
use bowerbird_engine::instrument::Handle;
use bowerbird_engine::mode::KeysView;
use egui::{
    Align, Context, CursorIcon, Id, Layout, Rect, Role, ScrollArea, Sense, Stroke, Ui, UiBuilder, Vec2, WidgetInfo,
    vec2,
};

use self::header::Header;
use self::keyboard::Keyboard;
use crate::browser::Browser;
use crate::list::List;
use crate::map::Map;
use crate::panels::{self, Entry};
use crate::session::Session;
use crate::theme::{self, GAP};
use crate::widgets::{self, Knob};
use crate::{Host, Look};

const HEADER_HEIGHT: f32 = 48.0;
const DOCK_HEIGHT: f32 = 64.0;
const STATUS_HEIGHT: f32 = 26.0;
const COLUMN_WIDTH: f32 = 292.0;
const LEAST_DRAWER_HEIGHT: f32 = 170.0;
/// With its toolbar.
const LEAST_MAP_HEIGHT: f32 = 240.0;

/// The share of the stage's width that the list takes, and the least and the most that it has.
const LIST_SHARE: f32 = 0.36;
const LIST_WIDTHS: [f32; 2] = [280.0, 520.0];

/// The keys of the computer's keyboard that the editor has a use for. All others are the host's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WantedKeys {
    None,
    UpAndDown,
    All,
}

/// One open window. Drop it when the window closes: the instrument then stops reporting to it.
pub struct Editor {
    pub(crate) session: Session,
    pub(crate) map: Map,
    pub(crate) header: Header,
    list: List,
    pub(crate) keyboard: Keyboard,
    panels: Vec<Entry>,
    /// The mode at the last frame.
    mode: String,
    /// Whether Keys was a kit when it was last seen.
    is_kit: Option<bool>,
}

impl Editor {
    /// Call it before the context's first frame.
    pub fn new(ctx: &Context, handle: Arc<Handle>, host: Arc<dyn Host>) -> Self {
        theme::install(ctx);
        let session = Session::new(handle, host);
        Self {
            map: Map::default(),
            header: Header::default(),
            list: List::default(),
            is_kit: None,
            keyboard: Keyboard::default(),
            panels: panels::all(),
            mode: session.mode(),
            session,
        }
    }

    /// As the last frame left it.
    pub fn look(&self) -> &Look {
        &self.session.look
    }

    pub fn wanted_keys(&self, ctx: &Context) -> WantedKeys {
        match (ctx.text_edit_focused(), self.list.is_hovered) {
            (true, _) => WantedKeys::All,
            (_, true) => WantedKeys::UpAndDown,
            _ => WantedKeys::None,
        }
    }

    /// Whether nothing that it shows is still being worked out in the background.
    pub fn is_settled(&self) -> bool {
        self.session.is_settled()
    }

    /// Builds one frame, over the whole window. Gives the size that its corner is being dragged to, in points.
    pub fn show(&mut self, ui: &mut Ui) -> Option<[f32; 2]> {
        let (ctx, screen) = (ui.ctx().clone(), ui.ctx().content_rect());
        // A window that a host has made too small is cut off, and the corner stays in reach to mend that.
        let window = Rect::from_min_size(screen.min, screen.size().max(Look::SMALLEST.into()));
        self.session.begin_frame(&ctx);
        self.follow_mode();
        ui.set_clip_rect(screen);
        ui.painter().rect_filled(window.expand(1.0), 0.0, theme::WINDOW);
        let (header, rest) = window.shrink2(vec2(GAP, 0.0)).split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
        let (rest, status) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_HEIGHT);
        let (middle, dock) = rest.split_top_bottom_at_y(rest.bottom() - DOCK_HEIGHT);
        let (stage, column) = middle.split_left_right_at_x(middle.right() - COLUMN_WIDTH);
        self.header.show(&mut strip(ui, "header", header), &mut self.session);
        self.stage(ui, stage.with_max_x(stage.right() - GAP));
        self.column(&mut region(ui, "column", column));
        self.dock(&mut strip(ui, "dock", dock.with_min_y(dock.top() + GAP)));
        status::show(&mut strip(ui, "status", status.with_max_x(status.right() - 2.0 * GAP)), &mut self.session);
        let dragged = resize_corner(ui, screen);
        show_carried(&ctx, &self.session);
        Browser::show(&ctx, &mut self.session);
        (self.session.look.size, self.session.look.zoom) = (screen.size().round().into(), ctx.zoom_factor());
        self.session.end_frame(&ctx);
        dragged
    }

    /// Opens a newly chosen mode's own drawer, and the pads of a new kit.
    fn follow_mode(&mut self) {
        let mode = self.session.mode();
        let own = self.panels.iter().filter(|entry| entry.mode == Some(&mode)).find_map(|entry| entry.title);
        if let Some(title) = own.filter(|&title| mode != self.mode && title != panels::PADS) {
            self.session.look.drawer = Some(title.to_owned());
        }
        self.mode = mode;
        if let Some(is_kit) = self.session.view::<KeysView>().map(|view| view.is_drums)
            && self.is_kit.replace(is_kit) == Some(false)
            && is_kit
            && self.open_drawer().is_none()
        {
            self.session.look.drawer = Some(panels::PADS.to_owned());
        }
    }

    fn open_drawer(&self) -> Option<usize> {
        let title = Some(self.session.look.drawer.as_deref()?);
        self.panels.iter().position(|entry| entry.title == title && entry.is_in(&self.mode))
    }

    /// The list and the map, and under them the drawer if one is open.
    fn stage(&mut self, ui: &mut Ui, mut rect: Rect) {
        let drawer = self.open_drawer();
        if let Some(index) = drawer {
            let height = drawer_height(ui, rect, &mut self.session.look);
            let mut inside = region(ui, ("drawer", index), rect.with_min_y(rect.bottom() - height));
            self.panels[index].panel.show(&mut inside, &mut self.session);
            rect.max.y -= height + GAP;
        }
        let toolbar = rect.with_max_y(rect.top() + theme::ROW);
        self.map.toolbar.show(&mut region(ui, "toolbar", toolbar), &mut self.session);
        rect.min.y = toolbar.bottom() + GAP;
        self.list.is_hovered = false;
        if self.session.look.shows_list {
            let right = rect.left() + (LIST_SHARE * rect.width()).clamp(LIST_WIDTHS[0], LIST_WIDTHS[1]).round();
            self.list.show(&mut region(ui, "list", rect.with_max_x(right)), &mut self.session);
            rect.min.x = right + GAP;
        }
        self.map.show(&mut region(ui, "map", rect), &mut self.session, |canvas, session| {
            for (index, entry) in self.panels.iter_mut().enumerate() {
                if drawer == Some(index) || entry.title.is_none() && entry.is_in(&self.mode) {
                    entry.panel.overlay(canvas, session);
                }
            }
        });
    }

    fn column(&mut self, ui: &mut Ui) {
        let session = &mut self.session;
        ui.spacing_mut().item_spacing.y = GAP;
        widgets::card(ui, "", |ui| {
            let width = 0.5 * ui.available_width();
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                for (param, colour) in [(REACTIVITY, theme::ACCENT), (AUTONOMY, theme::AMBER)] {
                    widgets::param_knob(ui, session, param, Knob::new(param.spec()).large(width).colour(colour));
                }
            });
        });
        ScrollArea::vertical().id_salt(&self.mode).auto_shrink(false).show(ui, |ui| {
            if let Some(entry) = self.panels.iter_mut().find(|entry| entry.title.is_none() && entry.is_in(&self.mode)) {
                entry.panel.show(ui, session);
            }
            panels::shared(ui, session);
        });
    }

    /// The drawers' tabs, and the keyboard in the room that they leave.
    fn dock(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 4.0;
        dock::tabs(ui, &mut self.session, &self.panels, &self.mode);
        self.keyboard.show(ui, &mut self.session);
    }
}

/// The name of the sound that is being dragged, beside the mouse.
fn show_carried(ctx: &Context, session: &Session) {
    let (Some(unit), Some(corpus), Some(at)) = (session.carried, session.corpus(), ctx.pointer_latest_pos()) else {
        return;
    };
    let painter = ctx.layer_painter(egui::LayerId::new(egui::Order::Tooltip, Id::unique("carried")));
    let name = painter.layout_no_wrap(corpus.name_of(unit), theme::strong(12.0), theme::WELL);
    let rect = Rect::from_min_size(at + vec2(16.0, -26.0), name.size());
    painter.rect_filled(rect.expand2(vec2(7.0, 3.0)), theme::RADIUS, crate::map::colour_of_kind(corpus.kind(unit)));
    painter.galley(rect.min, name, theme::WELL);
    ctx.set_cursor_icon(CursorIcon::Grabbing);
}

/// A part of the window that nothing spills out of.
fn region(ui: &mut Ui, name: impl egui::AsIdSalt, rect: Rect) -> Ui {
    let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::top_down(Align::Min)));
    child.shrink_clip_rect(rect);
    child
}

/// A part of the window that is filled from left to right.
fn strip(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::left_to_right(Align::Center)))
}

/// Shows the grip between the map and the drawer, and follows a drag on it.
fn drawer_height(ui: &Ui, stage: Rect, look: &mut Look) -> f32 {
    let within = |height: f32| height.min(stage.height() - GAP - LEAST_MAP_HEIGHT).max(LEAST_DRAWER_HEIGHT).round();
    let top = stage.bottom() - within(look.drawer_height);
    let grip = ui.interact(stage.with_min_y(top - GAP).with_max_y(top), Id::unique("drawer grip"), Sense::drag());
    grip.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Drawer height"));
    let ink = if grip.hovered() || grip.dragged() { theme::DIM } else { theme::HOVERED };
    ui.painter().rect_filled(Rect::from_center_size(grip.rect.center(), vec2(40.0, 2.0)), 1.0, ink);
    if let Some(at) = grip.interact_pointer_pos() {
        look.drawer_height = within(stage.bottom() - at.y - 0.5 * GAP);
    }
    grip.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    within(look.drawer_height)
}

/// Not every host gives a plugin's window a border to drag.
fn resize_corner(ui: &Ui, window: Rect) -> Option<[f32; 2]> {
    const SIZE: f32 = 16.0;
    let rect = Rect::from_min_max(window.max - Vec2::splat(SIZE), window.max);
    let corner = ui.interact(rect, Id::unique("corner"), Sense::drag());
    corner.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Window size"));
    let stroke = Stroke::new(1.0, if corner.hovered() { theme::TEXT } else { theme::FAINT });
    for reach in [7.0, 11.0, 15.0] {
        ui.painter().line_segment([window.max - vec2(reach, 3.0), window.max - vec2(3.0, reach)], stroke);
    }
    let corner = corner.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    let at = corner.interact_pointer_pos().filter(|_| corner.drag_delta() != Vec2::ZERO)?;
    Some((at - window.min + Vec2::splat(0.5 * SIZE)).max(Look::SMALLEST.into()).round().into())
}
