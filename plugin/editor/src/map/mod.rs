//! The map: every unit as a dot, placed by two descriptors, as in CataRT (Schwarz et al.).

mod axes;
mod camera;
mod cloud;
mod colours;
mod dots;
mod hand;
mod legend;
mod lights;
mod marks;
mod regions;
mod selection;
mod toolbar;

use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::instrument::Scene;
use egui::{
    Align, Align2, Frame, Layout, Popup, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, UiBuilder, WidgetInfo,
    pos2, vec2,
};

pub use self::axes::evenly;
use self::camera::Camera;
pub use self::camera::Canvas;
use self::cloud::Cloud;
pub use self::colours::of_kind as colour_of_kind;
use self::dots::Dots;
use self::hand::{Grip, Tool};
use self::legend::Legend;
use self::lights::Lights;
use self::selection::{Actions, Silencer};
use self::toolbar::Toolbar;
use crate::session::Session;
use crate::theme::{self, GAP, ROW};
use crate::widgets::{Button, Icon, fitted, icon_button};

/// Room inside the well: left and below for the axes' labels, right for the tools, above for the legend.
const MARGIN: egui::Margin = egui::Margin { left: 58, right: 40, top: 26, bottom: 22 };
/// In points. On a lower map the first hint would lie on the dots.
const LEAST_HEIGHT_FOR_HINT: f32 = 220.0;
const ZOOM_STEP: f32 = 1.6;

#[derive(Default)]
pub struct Map {
    camera: Camera,
    dots: Dots,
    cloud: Cloud,
    lights: Lights,
    pub toolbar: Toolbar,
    actions: Actions,
    tool: Tool,
    grip: Option<Grip>,
    /// The dot whose menu is open.
    asked: Option<UnitId>,
    /// Whether the musician has touched the map, and needs the first hint no more.
    is_explored: bool,
    /// Found once for each problem, since it looks at every unit.
    silencer: Option<(u64, Option<Silencer>)>,
}

impl Map {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, overlay: impl FnOnce(&Canvas, &Session)) {
        let well = ui.max_rect();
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
        self.dots.follow(ui.ctx(), &scene, &session.look.colour, &session.finder);
        let legend = Legend::new(ui, &self.dots.colours, well.size() - vec2(f32::from(MARGIN.right) + GAP, 0.0));
        self.camera.rect.min.y = well.top() + 10.0 + legend.height();
        self.menu(&response, session);
        let under = self.follow_mouse(ui, &response, session);
        self.paint(ui, session, &scene, overlay);
        legend.show(ui, &self.dots.colours, well.min + vec2(GAP + 2.0, 7.0));
        self.hint(ui, &scene);
        self.tools(ui, well);
        self.bar(ui, well, session, &scene);
        if session.finder.follow_selection(self.dots.selection()) {
            ui.ctx().request_repaint();
        }
        let is_free = matches!(self.grip, None | Some(Grip::Dot)) && !response.context_menu_opened();
        if let Some(unit) = under.filter(|_| is_free) {
            self.point_out(ui, &scene, unit, well);
        }
    }

    fn menu(&mut self, response: &Response, session: &mut Session) {
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.secondary_clicked()) {
            self.asked = self.dots.nearest(&self.camera, at, hand::REACH);
        }
        if let Some(unit) = self.asked {
            Popup::context_menu(response).show(|ui| crate::actions::sound_items(ui, session, unit));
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

    /// Along the foot of the map, until it has been touched or while a tool is in hand.
    fn hint(&self, ui: &Ui, scene: &Scene) {
        if self.tool != Tool::Play || !self.is_explored && self.camera.rect.height() > LEAST_HEIGHT_FOR_HINT {
            let line = self.camera.rect.with_min_y(self.camera.rect.bottom() - 14.0).expand2(vec2(30.0, 0.0));
            fitted(ui, line, Align::Center, self.tool.hint(marks::has_target(scene)), theme::small(), theme::DIM);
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
        let silencer = self.silencer.get_or_insert_with(|| (problem, Silencer::of(corpus, &session.patch))).1;
        let has_selection = !self.dots.selection().is_empty();
        if !has_selection && silencer.is_none() {
            return;
        }
        let corner = pos2(well.left() + GAP, if has_selection { well.top() + 6.0 } else { self.camera.rect.top() });
        let rect = Rect::from_min_size(corner, vec2(self.camera.rect.right() - corner.x, ROW + GAP));
        let builder = floating("bar", rect).layout(Layout::left_to_right(Align::Center).with_main_wrap(true));
        let frame = Frame::new().fill(theme::CARD).corner_radius(theme::CARD_RADIUS).inner_margin(4);
        frame.show(&mut ui.new_child(builder), |ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
            if has_selection {
                self.actions.show(ui, session, corpus, &mut self.dots);
            } else if let Some(silencer) = silencer.filter(|own| ui.add(Button::new(own.label())).clicked()) {
                session.edit(silencer.label(), |patch| silencer.end(patch));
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
