//! Choosing what a controller or a lane moves, and how far.

use bowerbird_engine::control::params::{self, Kind, Spec};
use bowerbird_engine::control::{Destination, Param};
use bowerbird_engine::select::{Rule, RuleKind};
use egui::{Align2, Ui};

use super::form;
use crate::session::Session;
use crate::widgets::{self, Plot, item, spec};
use crate::words::{Reading, quantity, title};

pub const MOST_WEIGHT: f32 = 27.0;

pub fn name(to: &Destination) -> String {
    match to {
        Destination::Param(param) => param.spec().name.to_owned(),
        Destination::Weight(rule) => format!("{} weight", title(rule)),
        Destination::Target(rule) => format!("{} target", title(rule)),
        Destination::Stop => "Stop".to_owned(),
    }
}

/// The lines of a menu: the target and the rules, then all parameters a level down. Gives what was clicked.
pub fn items(ui: &mut Ui, rules: &[Rule], current: Option<&Destination>) -> Option<Destination> {
    let mut clicked = None;
    let mut offer = |ui: &mut Ui, to: Destination| {
        if item(ui, &name(&to), Some(&to) == current).clicked() {
            clicked = Some(to);
        }
    };
    for param in [params::TARGET_X, params::TARGET_Y, params::REACTIVITY, params::AUTONOMY] {
        offer(ui, Destination::Param(param));
    }
    // Of two rules with one title, only the first can be named.
    for (index, rule) in rules.iter().enumerate() {
        if rules[..index].iter().all(|earlier| earlier.title() != rule.title()) {
            offer(ui, Destination::Weight(rule.title()));
            if rule.kind == RuleKind::Distance {
                offer(ui, Destination::Target(rule.title()));
            }
        }
    }
    offer(ui, Destination::Stop);
    ui.separator();
    let all: Vec<Param> = Param::all().collect();
    for group in all.chunk_by(|a, b| a.spec().group == b.spec().group) {
        widgets::submenu(ui, group[0].spec().group, |ui| {
            group.iter().for_each(|&one| offer(ui, Destination::Param(one)))
        });
    }
    clicked
}

/// The values that a destination takes.
pub struct Reach {
    pub kind: Kind,
    /// What a curve spans unless it is given a range.
    pub whole: [f32; 2],
    reading: Option<Reading>,
}

impl Reach {
    pub fn of(to: &Destination, session: &Session) -> Self {
        let rule = session.patch.rules.iter().find(|rule| Some(&*rule.title()) == to.rule());
        let corpus = session.corpus();
        let column = corpus.as_deref().zip(rule).and_then(|(corpus, rule)| form::column(corpus, &rule.descriptor));
        let (kind, whole, reading) = match (to, column) {
            (Destination::Param(param), _) => (param.spec().kind, param.spec().range().into(), None),
            (Destination::Weight(_), _) => {
                (form::skewed(0.0, MOST_WEIGHT, ""), [0.0, rule.map_or(1.0, |rule| rule.weight)], None)
            }
            (Destination::Target(_), Some(column)) => {
                (form::values_of(column), [column.scale.low, column.scale.high], Some(Reading::of(column)))
            }
            (Destination::Target(_), None) => (form::linear(0.0, 1.0, ""), [0.0, 1.0], None),
            (Destination::Stop, _) => (Kind::Switch, [0.0, 1.0], None),
        };
        Self { kind, whole, reading }
    }

    pub fn text(&self, value: f32) -> String {
        match (self.reading, self.kind) {
            (Some(Reading::Note), _) => Reading::Note.text(value.round()),
            (Some(reading), _) => reading.text(value),
            (None, Kind::Number { unit, .. } | Kind::Whole { unit, .. }) => quantity(value, unit, 3),
            (None, kind) => spec("", kind, 0.0, "").text(value),
        }
    }

    /// Writes the ends of the range on a curve's plot, clear of a point at its left edge.
    pub fn captions(&self, plot: &Plot, range: Option<[f32; 2]>) {
        for (corner, end) in [Align2::LEFT_BOTTOM, Align2::LEFT_TOP].into_iter().zip(range.unwrap_or(self.whole)) {
            plot.caption(corner, &format!("   {}", self.text(end)));
        }
    }

    /// Two dials for the ends of the range.
    pub fn dials(&self, ui: &mut Ui, range: &mut Option<[f32; 2]>) {
        let mut ends = range.unwrap_or(self.whole);
        let specs: [Spec; 2] = [
            spec("Bottom", self.kind, self.whole[0], "The value at the bottom of the curve."),
            spec("Top", self.kind, self.whole[1], "The value at the top of the curve."),
        ];
        if form::dial(ui, &specs[0], &mut ends[0]) | form::dial(ui, &specs[1], &mut ends[1]) {
            *range = Some(ends).filter(|&ends| ends != self.whole);
        }
    }
}
