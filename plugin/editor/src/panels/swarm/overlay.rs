//! The model on the map: states as ellipses, transitions as arcs, and tokens that travel along them.

use bowerbird_engine::control::Values;
use bowerbird_engine::instrument::Scene;
use bowerbird_engine::mode::swarm::{Component, Flight, State, SwarmView};
use egui::epaint::QuadraticBezierShape;
use egui::{Color32, Pos2, Shape, Stroke, Vec2};

use crate::map::Canvas;
use crate::session::Session;
use crate::theme;

/// How long a state stays lit after a token has left: longer than a lap of the ring, so a pattern shows whole.
const GLOW_SECONDS: f32 = 5.0;
/// Of a larger model, only this many of the states that are not lit are drawn.
const MOST_AT_REST: usize = 160;
/// Less likely transitions and components are left out.
const FAINTEST: f32 = 0.12;
/// In points.
const LEAST_RADIUS: f32 = 8.0;
/// How far the dots are dimmed, for the model to stand out.
const VEIL: f32 = 0.55;
/// How far an arc bows to its left, as a share of its length, so that there and back are two lines.
const BOW: f32 = 0.14;
const TAIL: usize = 10;

/// Where the model lies on screen.
pub struct Chart<'a> {
    pub canvas: &'a Canvas<'a>,
    scene: &'a Scene,
    pub view: &'a SwarmView,
    values: &'a Values,
    pub states: Vec<State>,
}

impl<'a> Chart<'a> {
    pub fn new(canvas: &'a Canvas<'a>, session: &'a Session) -> Option<Self> {
        let scene = session.scene.as_deref()?;
        let view: &SwarmView = scene.view()?;
        Some(Self { canvas, scene, view, values: &session.values, states: view.states() })
    }

    /// The centre and the radii, one deviation out. On an axis that the model has no say in, a state lies where the
    /// unit that it last played does.
    pub fn ellipse(&self, state: usize, component: &Component) -> Option<(Pos2, Vec2)> {
        let corpus = self.scene.corpus();
        let along = |axis| {
            let position = |value: f32| corpus.column(axis).scale.normalise(value).clamp(-0.04, 1.04);
            let Some(dimension) = self.view.space.dimension_of(axis) else {
                let unit = self.view.watch.last_played(state).filter(|unit| unit.index() < corpus.units().len())?;
                return Some((position(corpus.value(unit, axis)), 0.0)).filter(|(at, _)| at.is_finite());
            };
            let (mean, deviation) =
                (component.mean[dimension.index()].get(), SwarmView::deviation(component, dimension, self.values));
            let [low, middle, high] =
                [-deviation, 0.0, deviation].map(|by| position(self.view.space.value_at(dimension, mean + by)));
            Some((middle, 0.5 * (high - low)))
        };
        let (x, y) = (along(self.scene.axes[0])?, along(self.scene.axes[1])?);
        Some((
            self.canvas.place([x.0, y.0]),
            (self.canvas.scale() * Vec2::new(x.1, y.1)).max(Vec2::splat(LEAST_RADIUS)),
        ))
    }

    fn centre(&self, state: usize) -> Option<Pos2> {
        Some(self.ellipse(state, self.states.get(state)?.likeliest())?.0)
    }

    /// The likeliest state beyond any gateways, which have no place of their own.
    fn beyond(&self, state: usize) -> Option<usize> {
        const DEEPEST: usize = 8;
        let onward = |&state: &usize| self.states.get(state)?.likeliest_next();
        let mut path = std::iter::successors(Some(state), onward).take(DEEPEST);
        path.find(|&state| self.states.get(state).is_some_and(|state| !is_gateway(state)))
    }

    /// Its start, its control point and its end.
    pub fn arc(&self, from: usize, to: usize) -> Option<[Pos2; 3]> {
        let (from, to) = (self.centre(self.beyond(from)?)?, self.centre(self.beyond(to)?)?);
        Some([from, from.lerp(to, 0.5) + BOW * (to - from).rot90(), to])
    }

    pub fn paint_arc(&self, points: [Pos2; 3], stroke: Stroke) {
        self.canvas.painter.add(QuadraticBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, stroke));
    }

    /// `light` runs from 0, at rest, to 1.
    fn paint_state(&self, index: usize, light: f32) {
        let (state, painter) = (&self.states[index], &self.canvas.painter);
        for edge in state.edges.iter().filter(|_| light > 0.0) {
            let share = edge.weight.get() / state.outflow();
            if let Some(arc) = self.arc(index, edge.to.into()).filter(|_| share >= FAINTEST) {
                self.paint_arc(arc, Stroke::new(0.8 + share, theme::GREEN.gamma_multiply(0.75 * share * light)));
            }
        }
        if state.silent {
            let dot = self.centre(index).filter(|_| light > 0.0);
            painter.extend(
                dot.map(|at| Shape::circle_stroke(at, 3.0, Stroke::new(1.0, theme::DIM.gamma_multiply(light)))),
            );
            return;
        }
        let heaviest = state.likeliest().weight.get();
        for component in &state.components {
            let share = component.weight.get() / heaviest;
            let shown = share >= FAINTEST && (light > 0.0 || component == state.likeliest());
            if let Some((centre, radii)) = self.ellipse(index, component).filter(|_| shown) {
                // A wide ellipse is as much ink as a narrow one.
                let strength = share * (0.26 + 0.74 * light.sqrt()) * (24.0 / radii.length()).sqrt().min(1.0);
                painter.add(Shape::ellipse_filled(centre, radii, theme::GREEN.gamma_multiply(0.18 * strength)));
                painter.add(Shape::ellipse_stroke(
                    centre,
                    radii,
                    Stroke::new(1.3, theme::GREEN.gamma_multiply(strength)),
                ));
            }
        }
    }

    /// A comet, smaller in a crowd.
    fn paint_token(&self, flight: Flight, crowd: usize) {
        let Some([from, control, to]) = self.arc(flight.from, flight.to) else { return };
        let at = |along: f32| from.lerp(control, along).lerp(control.lerp(to, along), along);
        let (size, painter) = ((8.0 / crowd as f32).sqrt().clamp(0.6, 1.2), &self.canvas.painter);
        for step in 0..TAIL {
            let [head, end] = [step, step + 1].map(|step| at((flight.progress - 0.03 * step as f32).max(0.0)));
            let left = 1.0 - step as f32 / TAIL as f32;
            painter.line_segment([head, end], Stroke::new(3.4 * size * left, theme::AMBER.gamma_multiply(0.8 * left)));
        }
        painter.circle_filled(at(flight.progress), 9.0 * size, theme::AMBER.gamma_multiply(0.18));
        painter.circle(at(flight.progress), 3.6 * size, theme::TEXT, Stroke::new(1.4 * size, theme::AMBER));
    }
}

fn is_gateway(state: &State) -> bool {
    state.silent && state.duration.amount() == 0.0
}

#[derive(Default)]
pub struct Overlay {
    /// For each state, from 1 while a token is in it down to 0. It holds while nothing plays.
    lights: Vec<f32>,
    /// The song's position at the last frame.
    beats: f64,
}

impl Overlay {
    pub fn paint(&mut self, canvas: &Canvas, session: &Session) {
        let Some(chart) = Chart::new(canvas, session) else { return };
        let flights: Vec<Flight> = chart.view.watch.flights().collect();
        self.follow(&chart, &flights, session.status.beats);
        canvas.painter.rect_filled(canvas.bounds(), 0.0, theme::WELL.gamma_multiply(VEIL));
        let stride = chart.states.len().div_ceil(MOST_AT_REST);
        for (index, &light) in self.lights.iter().enumerate() {
            if !is_gateway(&chart.states[index]) && (light > 0.0 || index.is_multiple_of(stride)) {
                chart.paint_state(index, light);
            }
        }
        flights.iter().for_each(|&flight| chart.paint_token(flight, flights.len()));
        if !flights.is_empty() && session.status.voices > 0 {
            canvas.painter.ctx().request_repaint();
        }
    }

    fn follow(&mut self, chart: &Chart, flights: &[Flight], beats: f64) {
        /// Seconds, near enough for a fade.
        const BEAT: f32 = 0.5;
        let passed = BEAT * (beats - std::mem::replace(&mut self.beats, beats)).clamp(0.0, 1.0) as f32;
        self.lights.resize(chart.states.len(), 0.0);
        if !flights.is_empty() {
            self.lights.iter_mut().for_each(|light| *light = (*light - passed / GLOW_SECONDS).max(0.0));
        }
        flights.iter().filter_map(|flight| chart.beyond(flight.from)).for_each(|state| self.lights[state] = 1.0);
    }
}
