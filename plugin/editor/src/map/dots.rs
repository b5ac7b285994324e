//! Where each unit's dot is and how it looks. Each part is worked out again only when what it depends on changes.

use std::sync::{Arc, Weak};

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Column, Corpus, UnitId};
use bowerbird_engine::instrument::Scene;
use egui::emath::easing;
use egui::{Color32, Context, Pos2, pos2};

use super::camera::{BORDER, Camera};
use super::colours::Colours;
use super::regions::Regions;
use crate::finder::Finder;
use crate::theme;

/// The position of a unit that has no value on an axis.
pub const NO_VALUE: f32 = -0.75 * BORDER;
/// Dots glide to a new layout, so that the eye can follow them.
const GLIDE_SECONDS: f32 = 0.4;

#[derive(Default)]
pub struct Dots {
    corpus: Weak<Corpus>,
    axes: Option<[Descriptor; 2]>,
    scheme: Option<String>,
    problem: Option<u64>,
    /// From where, to where, and since when.
    glide: Option<(Vec<Pos2>, Vec<Pos2>, f64)>,
    eligible: Vec<bool>,
    /// The finder's, and its generation.
    matches: (Vec<bool>, u64),
    pub colours: Colours,
    pub regions: Regions,
    pub positions: Vec<Pos2>,
    /// Whether any unit lacks a value, on each axis.
    pub has_gaps: [bool; 2],
    /// In order.
    selection: Vec<UnitId>,
    /// The colours as shown: dim if excluded, and bright if selected.
    pub shades: Vec<Color32>,
    /// Changes whenever `positions` or `shades` do.
    pub generation: u64,
}

impl Dots {
    pub fn follow(&mut self, ctx: &Context, scene: &Scene, scheme: &str, finder: &Finder) {
        let (corpus, now) = (scene.corpus(), ctx.input(|input| input.time));
        let is_new = !self.corpus.ptr_eq(&Arc::downgrade(corpus));
        if is_new && corpus.units().len() != self.positions.len() {
            self.selection.clear();
        }
        if is_new || self.axes != Some(scene.axes) {
            self.lay_out(scene.axes.map(|axis| corpus.column(axis)), now);
            self.regions = Regions::new(corpus, scene.axes);
        }
        let is_recoloured = is_new || self.scheme.as_deref() != Some(scheme);
        if is_recoloured {
            (self.colours, self.scheme) = (Colours::new(corpus, scheme), Some(scheme.to_owned()));
        }
        let is_narrowed = std::mem::replace(&mut self.matches.1, finder.generation) != finder.generation;
        if is_narrowed {
            self.matches.0.clone_from(&finder.matches);
        }
        if self.problem.replace(scene.problem.id()) != Some(scene.problem.id()) {
            self.eligible = scene.problem.eligible();
            self.shade();
        } else if is_recoloured || is_narrowed {
            self.shade();
        }
        (self.corpus, self.axes) = (Arc::downgrade(corpus), Some(scene.axes));
        if self.glide_on(now) {
            ctx.request_repaint();
        }
    }

    fn lay_out(&mut self, [x, y]: [&Column; 2], now: f64) {
        let goal: Vec<_> =
            x.values.iter().zip(&y.values).map(|(&a, &b)| pos2(position(x, a), position(y, b))).collect();
        self.has_gaps = [x, y].map(|column| column.values.iter().any(|value| value.is_nan()));
        self.glide = None;
        if goal.len() == self.positions.len() && goal != self.positions {
            self.glide = Some((self.positions.clone(), goal, now));
        } else {
            self.positions = goal;
        }
        self.generation += 1;
    }

    /// False if the dots are at rest.
    fn glide_on(&mut self, now: f64) -> bool {
        let Some((from, to, start)) = &self.glide else { return false };
        let progress = ((now - start) as f32 / GLIDE_SECONDS).min(1.0);
        let eased = easing::cubic_in_out(progress);
        self.positions.iter_mut().zip(from.iter().zip(to)).for_each(|(at, (from, to))| *at = from.lerp(*to, eased));
        self.generation += 1;
        self.glide.take_if(|_| progress == 1.0);
        true
    }

    fn shade(&mut self) {
        let strength = if self.selection.is_empty() { 1.0 } else { 0.55 };
        let (hidden, matches) = (theme::DIM.gamma_multiply(0.1), self.matches.0.iter().chain(std::iter::repeat(&true)));
        let shade = |((colour, &eligible), &is_match): ((&Color32, _), _)| match (is_match, eligible) {
            (false, _) => hidden,
            (_, true) if strength == 1.0 => *colour,
            (_, true) => colour.gamma_multiply(strength),
            (_, false) => colour.lerp_to_gamma(theme::DIM, 0.6).gamma_multiply(0.25),
        };
        self.shades.clear();
        self.shades.extend(self.colours.of_units.iter().zip(&self.eligible).zip(matches).map(shade));
        for unit in self.selection.iter().map(|unit| unit.index()) {
            let bright = self.colours.of_units[unit].lerp_to_gamma(Color32::WHITE, 0.65);
            self.shades[unit] = bright.gamma_multiply(if self.eligible[unit] { 1.0 } else { 0.4 });
        }
        self.generation += 1;
    }

    pub fn selection(&self) -> &[UnitId] {
        &self.selection
    }

    pub fn select(&mut self, mut units: Vec<UnitId>) {
        units.sort_unstable();
        units.dedup();
        self.selection = units;
        self.shade();
    }

    pub fn is_eligible(&self, unit: UnitId) -> bool {
        self.eligible[unit.index()]
    }

    /// Whether the search finds it. The others are only hinted at, and cannot be clicked.
    pub fn is_match(&self, unit: UnitId) -> bool {
        self.matches.0.get(unit.index()).is_none_or(|&is_match| is_match)
    }

    /// The unit whose dot is nearest to a place on screen, if one is within reach.
    pub fn nearest(&self, camera: &Camera, at: Pos2, reach: f32) -> Option<UnitId> {
        let (aim, scale) = (camera.position(at), camera.scale());
        let mut best = (reach * reach, None);
        for (unit, &position) in (0..).zip(&self.positions) {
            let distance = ((position - aim) * scale).length_sq();
            if distance < best.0 && self.is_match(UnitId(unit)) {
                best = (distance, Some(UnitId(unit)));
            }
        }
        best.1
    }
}

/// Outliers are drawn in toward the border, in their order, so that every unit can be seen and clicked.
fn position(column: &Column, value: f32) -> f32 {
    let exact = column.scale.normalise(value);
    let beyond = exact - exact.clamp(0.0, 1.0);
    if exact.is_finite() { exact - beyond + 0.45 * BORDER * beyond / (beyond.abs() + 0.1) } else { NO_VALUE }
}
