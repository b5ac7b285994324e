//! The map: every unit as a dot, placed by two descriptors, as in CataRT (Schwarz et al.).

mod axes;
mod camera;
mod cloud;
mod colours;
mod dots;
mod hand;
mod lights;
mod marks;
mod regions;
mod selection;
mod toolbar;

use bowerbird_engine::corpus::{Corpus, Mark, UnitId};
use bowerbird_engine::instrument::Scene;
use egui::{
    Align, Align2, Frame, Layout, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, UiBuilder, WidgetInfo, pos2, vec2,
};

pub use self::axes::evenly;
use self::camera::Camera;
pub use self::camera::Canvas;
use self::cloud::Cloud;
use self::dots::Dots;
use self::hand::{Grip, Tool};
use self::lights::Lights;
use self::selection::Actions;
use self::toolbar::Toolbar;
use crate::session::Session;
use crate::theme::{self, GAP, ROW};
use crate::widgets::{Button, Icon, fitted, icon_button};

/// Room inside the well: left and below for the axes' labels, right for the tools, above for a hint or a legend.
const MARGIN: egui::Margin = egui::Margin { left: 58, right: 40, top: 26, bottom: 22 };
const ZOOM_STEP: f32 = 1.6;

#[derive(Default)]
pub struct Map {
    camera: Camera,
    dots: Dots,
    cloud: Cloud,
    lights: Lights,
    toolbar: Toolbar,
    actions: Actions,
    tool: Tool,
    grip: Option<Grip>,
    /// Whether the musician has touched the map, and needs the first hint no more.
    is_explored: bool,
    /// Found once for each problem, since it looks at every unit.
    silencer: Option<(u64, Option<(&'static str, Mark<'static>)>)>,
}

impl Map {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, overlay: impl FnOnce(&Canvas, &Session)) {
        let (toolbar, well) = ui.max_rect().split_top_bottom_at_y(ui.max_rect().top() + ROW + GAP);
        self.toolbar
            .show(&mut ui.new_child(UiBuilder::new().max_rect(toolbar.with_max_y(toolbar.top() + ROW))), session);
        ui.painter().rect_filled(well, theme::CARD_RADIUS, theme::WELL);
        let response = ui.interact(well, ui.make_persistent_id("well"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Map"));
        self.camera.rect = well - MARGIN;
        let Some(scene) = session.scene.clone().filter(|scene| !scene.corpus().units().is_empty()) else {
            let words =
                if session.status.loading.is_some() { "Listening to the recordings…" } else { "No sounds yet" };
            ui.painter().text(well.center(), Align2::CENTER_CENTER, words, theme::strong(15.0), theme::FAINT);
            return;
        };
        self.dots.follow(ui.ctx(), &scene, &session.look.colour);
        let under = self.follow_mouse(ui, &response, session);
        self.paint(ui, session, &scene, overlay);
        self.caption(ui, well, &session.look.colour);
        self.tools(ui, well);
        self.bar(ui, well, session, &scene);
        if let Some(unit) = under.filter(|_| matches!(self.grip, None | Some(Grip::Dot))) {
            self.point_out(ui, &scene, unit, well);
        }
    }

    /// Where a unit's dot lies on screen.
    pub fn place_of(&self, unit: UnitId) -> Pos2 {
        self.camera.place(self.dots.positions[unit.index()])
    }

    #[cfg(test)]
    pub fn named_regions(&self) -> Vec<bowerbird_engine::analysis::Kind> {
        self.dots.regions.kinds()
    }

    fn paint(&mut self, ui: &Ui, session: &mut Session, scene: &Scene, overlay: impl FnOnce(&Canvas, &Session)) {
        let (camera, now) = (self.camera, ui.input(|input| input.time));
        axes::paint(ui.painter(), &camera, scene.corpus(), scene.axes, self.dots.has_gaps);
        // With everything in view nothing runs under the labels, and a glow may fade out instead of being cut off.
        let clip = if camera.shows_all() { camera.rect + MARGIN } else { camera.rect };
        let canvas = Canvas { painter: ui.painter_at(clip), camera, positions: &self.dots.positions };
        self.cloud.paint(&canvas.painter, &camera, &self.dots);
        self.dots.regions.paint(&canvas);
        overlay(&canvas, session);
        self.lights.follow(session, now);
        self.lights.paint(&canvas, &mut self.cloud, &self.dots.colours.of_units, now);
        if let Some(at) = session.chosen.and_then(|unit| canvas.unit(unit)) {
            canvas.painter.circle_stroke(at, self.cloud.radius + 2.5, Stroke::new(1.2, theme::TEXT));
        }
        if marks::has_target(scene) {
            marks::target(&canvas, session, matches!(self.grip, Some(Grip::Target)));
        }
        if let Some(Grip::Lasso(outline)) = &self.grip {
            let closed: Vec<_> =
                outline.iter().chain(outline.first()).map(|&position| camera.place(position)).collect();
            canvas.painter.extend(Shape::dashed_line(&closed, Stroke::new(1.3, theme::TEXT), 5.0, 4.0));
        }
    }

    /// The line along the top of the well.
    fn caption(&self, ui: &Ui, well: Rect, scheme: &str) {
        let line = Rect::from_x_y_ranges(self.camera.rect.x_range(), well.top() + 6.0..=self.camera.rect.top());
        if !self.dots.selection().is_empty() {
            return;
        }
        if self.tool != Tool::Play || !self.is_explored && (scheme == "kind" || self.dots.colours.legend.is_empty()) {
            fitted(ui, line, Align::Center, self.tool.hint(), theme::small(), theme::FAINT);
        } else {
            marks::legend(ui, line, &self.dots.colours.legend);
        }
    }

    fn tools(&mut self, ui: &mut Ui, well: Rect) {
        let rect = Rect::from_min_max(pos2(well.right() - ROW - GAP, well.top() + 6.0), well.max);
        let ui = &mut ui.new_child(floating("tools", rect));
        ui.spacing_mut().item_spacing.y = 2.0;
        for (tool, icon, name) in Tool::ALL {
            if ui.add(Button::of_icon(icon, name).selected(self.tool == tool)).clicked() {
                self.tool = tool;
            }
        }
        ui.add_space(GAP);
        if icon_button(ui, Icon::Plus, "Zoom in").clicked() {
            self.camera.zoom(ZOOM_STEP, self.camera.rect.center());
        }
        ui.add_enabled_ui(!self.camera.shows_all(), |ui| {
            if icon_button(ui, Icon::Minus, "Zoom out").clicked() {
                self.camera.zoom(ZOOM_STEP.recip(), self.camera.rect.center());
            }
            if icon_button(ui, Icon::Fit, "Show everything").clicked() {
                self.camera.show_all();
            }
        });
    }

    /// Floats over the map while units are selected, muted or soloed.
    fn bar(&mut self, ui: &mut Ui, well: Rect, session: &mut Session, scene: &Scene) {
        let (corpus, problem): (&Corpus, _) = (scene.corpus(), scene.problem.id());
        self.silencer.take_if(|(found_for, _)| *found_for != problem);
        let silencer = self.silencer.get_or_insert_with(|| (problem, selection::silencer(corpus))).1;
        let has_selection = !self.dots.selection().is_empty();
        if !has_selection && silencer.is_none() {
            return;
        }
        let corner =
            pos2(self.camera.rect.left(), if has_selection { well.top() + GAP } else { self.camera.rect.top() + 2.0 });
        let rect = Rect::from_min_size(corner, vec2(self.camera.rect.width(), ROW + GAP));
        let builder = floating("bar", rect).layout(Layout::left_to_right(Align::Center));
        let frame = Frame::new().fill(theme::CARD).corner_radius(theme::CARD_RADIUS).inner_margin(4);
        frame.show(&mut ui.new_child(builder), |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            if has_selection {
                self.actions.show(ui, session, corpus, &mut self.dots);
            } else if let Some((label, mark)) = silencer.filter(|(label, _)| ui.add(Button::new(label)).clicked()) {
                session.edit(label, |patch| patch.corpus.clear_mark(mark));
            }
        });
    }

    fn point_out(&self, ui: &Ui, scene: &Scene, unit: UnitId, well: Rect) {
        let (at, colour) = (self.place_of(unit), self.dots.colours.of_units[unit.index()]);
        ui.painter().circle(at, self.cloud.radius.max(3.0) + 1.5, colour, Stroke::new(1.5, theme::TEXT));
        let why_not = if scene.corpus().unit(unit).muted { "muted" } else { "a rule excludes it" };
        marks::details(ui, scene, (unit, at), (!self.dots.is_eligible(unit)).then_some(why_not), well.shrink(4.0));
    }
}

/// For buttons that lie on the map. It takes the drag, which would otherwise fall through them.
fn floating(name: &str, rect: Rect) -> UiBuilder {
    UiBuilder::new().id_salt(name).max_rect(rect).sense(Sense::CLICK | Sense::DRAG)
}
