//! The data-driven drumbox: a class of sound per step, and the target chooses within the class
//! (Schwarz et al., CataRT, 5.4).

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use super::{Drumbox, Row, Rules, sound};
use crate::analysis::Edition;
use crate::corpus::{Scale, UnitId};
use crate::mode::{Setup, Stage, TARGETS, View};
use crate::select::Query;

/// A class is never stretched over the map by more than this, so that near twins stay interchangeable.
const MOST_ZOOM: f32 = 30.0;
/// More than any unit of a class costs. Not infinite, as it is no fault that a kit's one kick repeats.
const REPEAT_COST: f32 = 16.0;
/// A row's gain is held to this many dB either way.
const MOST_GAIN_DB: f32 = 60.0;

/// What the drumbox shows to the editor.
pub struct DrumboxView {
    /// How many units each row has to choose from.
    pub sizes: Vec<usize>,
    step: AtomicI64,
}

impl DrumboxView {
    const IDLE: i64 = i64::MIN;

    /// The number of the step being played.
    pub fn step(&self) -> Option<i64> {
        Some(self.step.load(Relaxed)).filter(|&step| step != Self::IDLE)
    }
}

impl View for DrumboxView {}

/// A row, bound to the corpus.
struct Class {
    row: Row,
    /// As a query's classes. 0 if it has no units.
    mask: u64,
    /// The part of each axis that its units span, where the corpus spans 0 to 1.
    scales: [Scale; 2],
}

/// One row's part in a step.
pub(super) struct Hit {
    pub row: usize,
    pub accent_db: f32,
    pub balance_db: f32,
}

pub(super) struct Kit {
    classes: Vec<Class>,
    view: Arc<DrumboxView>,
}

impl Kit {
    pub fn new(setup: &mut Setup) -> Self {
        let (corpus, rows) = (setup.corpus, &setup.settings.drumbox.rows);
        let rows = &rows[..rows.len().min(Drumbox::MOST_ROWS)];
        let named = (setup.edition == Edition::First).then(|| sound::names(corpus));
        let members = rows.iter().map(|row| {
            let passes = row.filter.members(corpus);
            let units = corpus.playable().filter(|id| passes[id.index()]).collect();
            match &named {
                Some(named) => row.sound.first_members(corpus, named, units),
                None => row.sound.members(corpus, units),
            }
        });
        let members: Vec<Vec<UnitId>> = members.collect();
        let (classes, combinations) = combine(&members, corpus.units().len());
        let bind = |(index, (row, units)): (usize, (&Row, &Vec<UnitId>))| {
            let fit = |axis| Scale::fit(&units.iter().map(|&id| corpus.normalised(id, axis)).collect::<Vec<_>>());
            let own = combinations.iter().zip(0..).filter(|(rows, _)| *rows >> index & 1 == 1 && !units.is_empty());
            Class {
                row: row.clone(),
                mask: own.fold(0, |mask, (_, class)| mask | 1u64 << class),
                scales: setup.axes.map(fit),
            }
        };
        let bound = rows.iter().zip(&members).enumerate().map(bind).collect();
        for (number, _) in (1..).zip(&members).filter(|(_, units)| units.is_empty() && !corpus.units().is_empty()) {
            setup.notices.push(format!("No unit fits row {number} of the drumbox, so it is silent."));
        }
        let view =
            Arc::new(DrumboxView { sizes: members.iter().map(Vec::len).collect(), step: DrumboxView::IDLE.into() });
        (setup.classes, setup.view) = (classes, Some(view.clone() as Arc<dyn View>));
        Self { classes: bound, view }
    }

    pub fn show(&self, step: Option<i64>) {
        self.view.step.store(step.unwrap_or(DrumboxView::IDLE), Relaxed);
    }

    pub fn hits(&self, step: i64) -> impl Iterator<Item = Hit> {
        self.classes.iter().enumerate().filter(|(_, class)| class.mask != 0).filter_map(move |(index, class)| {
            let Row { steps, gain, sound, .. } = &class.row;
            let accent_db = steps.strokes()[steps.place(step)].decibels()? + gain.clamp(-MOST_GAIN_DB, MOST_GAIN_DB);
            Some(Hit { row: index, accent_db, balance_db: sound.balance() })
        })
    }

    /// Narrows the query to the row's class, and stretches that over the whole map: all kicks lie in one corner of
    /// it, so the target would otherwise always choose the same one.
    pub fn aim(&self, stage: &Stage, rules: &Rules, row: usize, query: &mut Query) {
        let (class, values) = (&self.classes[row], stage.values_at(query.time));
        (query.classes, query.repeat_cost) = (class.mask, REPEAT_COST);
        for ((rule, scale), target) in rules.target.into_iter().zip(class.scales).zip(TARGETS) {
            let zoom = scale.span().recip().min(MOST_ZOOM);
            query.aim(rule, stage.picker.problem().scale(rule).value_at(scale.value_at(values.get(target))));
            query.dials[rule].weight *= zoom * zoom;
        }
    }
}

/// A unit can be in several rows but has one class, so each combination of rows is a class.
/// Returns each unit's class, and each class's rows as bits.
fn combine(members: &[Vec<UnitId>], units: usize) -> (Vec<u8>, Vec<u16>) {
    let mut rows_of = vec![0u16; units];
    for (row, members) in members.iter().enumerate() {
        members.iter().for_each(|id| rows_of[id.index()] |= 1 << row);
    }
    let mut combinations: Vec<u16> = std::iter::once(0).chain((0..members.len()).map(|row| 1 << row)).collect();
    let class = |rows: u16| match combinations.iter().position(|&known| known == rows) {
        Some(class) => class as u8,
        // With no class left, the unit keeps to its first row.
        None if combinations.len() == u64::BITS as usize => rows.trailing_zeros() as u8 + 1,
        None => {
            combinations.push(rows);
            combinations.len() as u8 - 1
        }
    };
    (rows_of.into_iter().map(class).collect(), combinations)
}
