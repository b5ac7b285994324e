//! What the mouse does on the map.

use bowerbird_engine::control::params::{TARGET_X, TARGET_Y};
use bowerbird_engine::corpus::UnitId;
use bowerbird_engine::instrument::Gesture;
use egui::{CursorIcon, Pos2, Response, Ui};

use super::{Map, marks, selection};
use crate::session::Session;
use crate::widgets::{Icon, wheel_zoom};

/// How near to a dot, in points, the mouse must be.
pub const REACH: f32 = 9.0;
/// The modes in which holding the target plays. In the others a dragged target auditions the dots that it passes,
/// and a dot can be dragged away.
const PLAYED_BY_TOUCH: [&str; 3] = ["map", "jam", "swarm"];

/// What the left button does.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Play,
    Lasso,
    Move,
}

impl Tool {
    pub const ALL: [(Self, Icon, &str); 3] = [
        (Self::Play, Icon::Target, "Play"),
        (Self::Lasso, Icon::Lasso, "Lasso"),
        (Self::Move, Icon::Move, "Move the view"),
    ];

    pub fn hint(self, has_target: bool) -> &'static str {
        match self {
            Self::Play if !has_target => "Click a dot to hear it.",
            Self::Play => "Click a dot to hear it. Drag the ring to explore.",
            Self::Lasso => "Draw around sounds to mute, solo or tag them.",
            Self::Move => "Drag to move the view, scroll to zoom.",
        }
    }
}

/// What the present press has taken hold of.
pub enum Grip {
    /// A dot that was pressed, until the mouse moves off.
    Dot,
    /// That dot, on its way to a key.
    Carried,
    Target,
    /// The outline so far, in positions.
    Lasso(Vec<Pos2>),
    View,
}

impl Map {
    /// Gives the unit under the mouse.
    pub(super) fn follow_mouse(&mut self, ui: &Ui, response: &Response, session: &mut Session) -> Option<UnitId> {
        let pressed = response.interact_pointer_pos();
        let Some(at) = pressed.or(response.hover_pos()) else {
            // A drag goes on while the mouse is outside the window.
            if !ui.input(|input| input.pointer.any_down()) {
                self.let_go(ui, session);
            }
            return None;
        };
        let zoom = wheel_zoom(ui.ctx());
        if zoom != 1.0 {
            self.camera.zoom(zoom, at);
        }
        let under = self.dots.nearest(&self.camera, at, REACH).filter(|_| self.camera.rect.contains(at));
        if pressed.is_some() {
            let grip = self.grip.take().unwrap_or_else(|| self.take_hold(ui, session, at, under));
            self.grip = Some(self.drag(grip, response, session, under));
        }
        if !response.is_pointer_button_down_on() {
            self.let_go(ui, session);
        }
        if self.tool == Tool::Move || matches!(self.grip, Some(Grip::View)) {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
        }
        under
    }

    fn take_hold(&mut self, ui: &Ui, session: &mut Session, at: Pos2, under: Option<UnitId>) -> Grip {
        let (is_left, shift) =
            ui.input(|i| (i.pointer.primary_down() || i.pointer.primary_released(), i.modifiers.shift));
        self.is_explored = true;
        match under {
            _ if !is_left || self.tool == Tool::Move => Grip::View,
            _ if shift || self.tool == Tool::Lasso => Grip::Lasso(Vec::new()),
            Some(unit) if !(self.is_on_target(session, at) && is_played_by_touch(session)) => {
                session.audition(unit);
                Grip::Dot
            }
            _ => hold_target(session),
        }
    }

    fn is_on_target(&self, session: &Session, at: Pos2) -> bool {
        self.camera.place(marks::target_position(session).into()).distance(at) < marks::TARGET_RADIUS
    }

    fn drag(&mut self, mut grip: Grip, response: &Response, session: &mut Session, under: Option<UnitId>) -> Grip {
        let Some(at) = response.interact_pointer_pos() else { return grip };
        let position = self.camera.position(at);
        if matches!(grip, Grip::Dot) && response.dragged() && response.drag_delta() != egui::Vec2::ZERO {
            let origin = response.ctx.input(|input| input.pointer.press_origin()).unwrap_or(at);
            session.carried =
                session.chosen.filter(|_| !is_played_by_touch(session) && !self.is_on_target(session, origin));
            grip = if session.carried.is_some() { Grip::Carried } else { hold_target(session) };
        }
        match &mut grip {
            Grip::Dot | Grip::Carried => {}
            Grip::View => self.camera.pan(response.drag_delta()),
            Grip::Lasso(outline) => {
                if outline.last().is_none_or(|&last| self.camera.place(last).distance(at) > 4.0) {
                    outline.push(position);
                }
            }
            Grip::Target => {
                if session.scene.as_deref().is_some_and(marks::has_target) {
                    session.set(TARGET_X, position.x);
                    session.set(TARGET_Y, position.y);
                }
                if let Some(unit) = under.filter(|_| under != session.chosen && !is_played_by_touch(session)) {
                    session.audition(unit);
                }
            }
        }
        grip
    }

    fn let_go(&mut self, ui: &Ui, session: &mut Session) {
        match self.grip.take() {
            Some(Grip::Target) => session.handle.send(Gesture::Touch(false)),
            Some(Grip::Lasso(outline)) => {
                let mut units = selection::caught(&self.dots.positions, &outline);
                units.retain(|&unit| self.dots.is_match(unit));
                if let [only] = outline[..] {
                    units.extend(self.dots.nearest(&self.camera, self.camera.place(only), REACH));
                }
                if self.tool == Tool::Lasso && ui.input(|input| input.modifiers.shift) {
                    units.extend(self.dots.selection());
                }
                self.dots.select(units);
            }
            _ => {}
        }
    }
}

fn is_played_by_touch(session: &Session) -> bool {
    PLAYED_BY_TOUCH.contains(&session.mode().as_str())
}

fn hold_target(session: &mut Session) -> Grip {
    session.handle.send(Gesture::Touch(true));
    if is_played_by_touch(session) {
        // The waveform then follows what plays.
        session.chosen = None;
    }
    Grip::Target
}
