//! What the musician is looking for, and the units that match. The list and the map both show them.

mod catalogue;

use std::sync::{Arc, Weak};

use bowerbird_engine::corpus::{Corpus, Search, SearchIndex, UnitId};
use bowerbird_engine::instrument::Handle;
use egui::Context;

use self::catalogue::Catalogue;
pub use self::catalogue::{Column, Sort};
use crate::session::{Crew, Task};

/// A larger corpus is catalogued in the background.
const CATALOGUED_AT_ONCE: usize = 4000;
/// How many sounds "More like this" shows.
const MOST_ALIKE: usize = 40;
/// In seconds, between two looks at the sidechain.
const LISTENING_INTERVAL: f64 = 0.3;

/// An order from the most like some example to the least.
pub struct Like {
    pub name: String,
    ranking: Vec<UnitId>,
}

/// Follows the sidechain.
struct Listening {
    heard: u64,
    due: f64,
    task: Option<Task<Option<Vec<UnitId>>>>,
}

#[derive(Default)]
pub struct Finder {
    pub search: Search,
    pub sort: Sort,
    like: Option<Like>,
    listening: Option<Listening>,
    /// What the map's lasso has caught. If there is any, the list shows only that.
    selection: Vec<UnitId>,
    corpus: Weak<Corpus>,
    catalogue: Option<Catalogue>,
    cataloguing: Option<Task<Catalogue>>,
    order: Option<(Sort, Vec<UnitId>)>,
    /// None if the rows are out of date.
    found_for: Option<(Search, Sort)>,
    pub rows: Vec<UnitId>,
    /// Whether each unit matches, the lasso aside. Empty if all do.
    pub matches: Vec<bool>,
    /// Changes whenever those do.
    pub generation: u64,
}

impl Finder {
    /// At the start of each frame.
    pub fn follow(&mut self, ctx: &Context, corpus: &Arc<Corpus>, handle: &Arc<Handle>, crew: &Crew) {
        if let Some(made) = self.cataloguing.as_ref().and_then(Task::poll) {
            self.cataloguing = None;
            self.adopt(made);
        }
        if self.cataloguing.is_none() && !self.corpus.ptr_eq(&Arc::downgrade(corpus)) {
            self.corpus = Arc::downgrade(corpus);
            self.like.take_if(|like| like.ranking.len() != corpus.units().len());
            if corpus.units().len() <= CATALOGUED_AT_ONCE {
                self.adopt(Some(Catalogue::new(corpus)));
            } else {
                let corpus = corpus.clone();
                self.cataloguing = Some(crew.spawn(move || Catalogue::new(&corpus)));
            }
        }
        if self.catalogue.as_ref().is_some_and(|catalogue| !catalogue.fits(corpus)) {
            self.adopt(None);
        }
        self.listen(ctx, corpus, handle, crew);
        self.refresh(corpus);
    }

    fn adopt(&mut self, catalogue: Option<Catalogue>) {
        (self.catalogue, self.order, self.found_for) = (catalogue, None, None);
    }

    /// Brings the rows up to date with the search.
    pub fn refresh(&mut self, corpus: &Corpus) {
        if self.found_for.as_ref().is_some_and(|(search, sort)| (search, *sort) == (&self.search, self.sort)) {
            return;
        }
        (self.found_for, self.generation) = (Some((self.search.clone(), self.sort)), self.generation + 1);
        self.rows.clear();
        self.matches.clear();
        let Some(catalogue) = &self.catalogue else { return };
        if !self.search.is_empty() {
            self.matches = catalogue.index.matches(&self.search);
        }
        let is_match = |unit: &&UnitId| self.matches.get(unit.index()).is_none_or(|&is_match| is_match);
        if let Some(like) = self.like.as_ref().filter(|like| like.ranking.len() == corpus.units().len()) {
            self.rows.extend(like.ranking.iter().filter(is_match).take(MOST_ALIKE));
            self.matches = vec![false; corpus.units().len()];
            self.rows.iter().for_each(|unit| self.matches[unit.index()] = true);
        } else {
            self.order.take_if(|(sort, _)| *sort != self.sort);
            let (_, order) = self.order.get_or_insert_with(|| (self.sort, catalogue.sorted(corpus, self.sort)));
            self.rows.extend(order.iter().filter(is_match));
        }
        if !self.selection.is_empty() {
            self.rows.retain(|unit| self.selection.binary_search(unit).is_ok());
        }
    }

    /// None for a moment after the corpus has changed.
    pub fn index(&self) -> Option<&SearchIndex> {
        self.catalogue.as_ref().map(|catalogue| &catalogue.index)
    }

    pub fn like(&self) -> Option<&Like> {
        self.like.as_ref()
    }

    /// Whether the rows are other than a search alone would give.
    pub fn is_picked(&self) -> bool {
        self.like.is_some() || !self.selection.is_empty()
    }

    /// The words that found the example would hide most of what is like it, so they go.
    pub fn show_like(&mut self, corpus: &Corpus, unit: UnitId) {
        let ranking = corpus.most_like(&[unit], usize::MAX).into_iter().map(|(unit, _)| unit).collect();
        self.search.words.clear();
        (self.like, self.listening, self.found_for) = (Some(Like { name: corpus.name_of(unit), ranking }), None, None);
    }

    pub fn end_like(&mut self) {
        (self.like, self.listening, self.found_for) = (None, None, None);
    }

    pub fn is_listening(&self) -> bool {
        self.listening.is_some()
    }

    pub fn begin_listening(&mut self, handle: &Handle) {
        self.end_like();
        self.listening = Some(Listening { heard: handle.input_heard(), due: 0.0, task: None });
    }

    fn listen(&mut self, ctx: &Context, corpus: &Arc<Corpus>, handle: &Arc<Handle>, crew: &Crew) {
        let Some(listening) = &mut self.listening else { return };
        if let Some(outcome) = listening.task.as_ref().and_then(Task::poll) {
            listening.task = None;
            if let Some(ranking) = outcome.flatten() {
                (self.like, self.found_for) = (Some(Like { name: "the sidechain".into(), ranking }), None);
            }
        }
        if listening.task.is_none() && ctx.time() >= listening.due && listening.heard != handle.input_heard() {
            (listening.heard, listening.due) = (handle.input_heard(), ctx.time() + LISTENING_INTERVAL);
            let (corpus, handle) = (corpus.clone(), handle.clone());
            listening.task = Some(crew.spawn(move || handle.most_like_input(&corpus)));
        }
        ctx.request_repaint_after_secs(LISTENING_INTERVAL as f32);
    }

    /// `selection` is in order. True if it is another than before.
    pub fn follow_selection(&mut self, selection: &[UnitId]) -> bool {
        let is_new = self.selection != selection;
        if is_new {
            (self.selection, self.found_for) = (selection.to_vec(), None);
        }
        is_new
    }

    /// Whether nothing is going on in the background.
    pub fn is_settled(&self) -> bool {
        self.cataloguing.is_none()
    }
}
