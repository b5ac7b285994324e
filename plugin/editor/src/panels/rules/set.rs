//! Shows which units pass a rule's filter.

use std::sync::{Arc, Weak};

use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::select::Filter;
use egui::{Stroke, Ui};

use crate::map::Canvas;
use crate::words::count;
use crate::{theme, widgets};

/// More rings than this would hide the map.
const MOST_RINGS: usize = 500;

pub struct Set {
    filter: Filter,
    corpus: Weak<Corpus>,
    members: Vec<UnitId>,
}

impl Set {
    /// Going through a large corpus takes too long for every frame, so `known` is kept while it holds.
    pub fn of(filter: &Filter, corpus: &Arc<Corpus>, known: Option<Self>) -> Self {
        let weak = Arc::downgrade(corpus);
        known.filter(|known| known.filter == *filter && known.corpus.ptr_eq(&weak)).unwrap_or_else(|| {
            let passes = filter.members(corpus);
            Self {
                filter: filter.clone(),
                corpus: weak,
                members: corpus.ids().filter(|id| passes[id.index()]).collect(),
            }
        })
    }

    fn ringed(&self) -> &[UnitId] {
        if self.filter.is_empty() || self.members.len() > MOST_RINGS { &[] } else { &self.members }
    }

    pub fn tell(&self, ui: &mut Ui) {
        let (units, verb) = (count(self.members.len(), "unit"), if self.members.len() == 1 { "is" } else { "are" });
        let rings = if self.ringed().is_empty() { "" } else { ", and ringed on the map" };
        widgets::hint(ui, &format!("{units} {verb} in the set{rings}."));
    }

    pub fn paint(&self, canvas: &Canvas) {
        for at in self.ringed().iter().filter_map(|&unit| canvas.unit(unit)) {
            canvas.painter.circle_stroke(at, 6.0, Stroke::new(1.2, theme::TEXT));
        }
    }
}
