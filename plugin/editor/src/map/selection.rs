//! The lasso, and what can be done to the units that it catches.

use std::collections::BTreeSet;

use bowerbird_engine::analysis::Kind;
use bowerbird_engine::corpus::{Corpus, Mark, Search, Unit, UnitId};
use bowerbird_engine::instrument::Patch;
use bowerbird_engine::select::Filter;
use egui::{Pos2, Rect, Ui};

use super::dots::Dots;
use crate::session::Session;
use crate::widgets::{self, Button, Icon};
use crate::words::{count, title};

/// Offered beside the corpus's own, so that tagging needs no typing.
const USUAL_TAGS: [&str; 7] = ["kick", "snare", "hat", "bass", "lead", "pad", crate::actions::FAVOURITE];

/// The units whose positions lie within an outline, by the even-odd rule.
pub fn caught(positions: &[Pos2], outline: &[Pos2]) -> Vec<UnitId> {
    let bounds = Rect::from_points(outline);
    let edges = || outline.iter().zip(outline.iter().cycle().skip(1));
    let is_inside = |at: Pos2| {
        let crosses = |(a, b): &(&Pos2, &Pos2)| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        bounds.contains(at) && edges().filter(crosses).count() % 2 == 1
    };
    (0..).zip(positions).filter(|(_, at)| is_inside(**at)).map(|(unit, _)| UnitId(unit)).collect()
}

/// The bar that floats over the map while units are selected.
#[derive(Default)]
pub struct Actions {
    new_tag: String,
}

impl Actions {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, corpus: &Corpus, dots: &mut Dots) {
        let units = dots.selection();
        ui.add_space(4.0);
        ui.label(count(units.len(), "sound"));
        ui.add_space(4.0);
        let all = |test: fn(&Unit) -> bool| units.iter().all(|&id| test(corpus.unit(id)));
        for (label, mark, is_on) in
            [("Mute", Mark::Mute, all(|unit| unit.muted)), ("Solo", Mark::Solo, all(|unit| unit.solo))]
        {
            if ui.add(Button::new(label).selected(is_on)).clicked() {
                session.edit(label, |patch| patch.corpus.mark(corpus, units.iter().copied(), mark, !is_on));
            }
        }
        let chosen = widgets::dropdown(ui, "Tag", "Tag", 60.0, |ui| self.tag_items(ui, corpus, units));
        if let Some((tag, on)) = chosen.flatten() {
            session.edit("Tag", |patch| patch.corpus.mark(corpus, units.iter().copied(), Mark::Tag(&tag), on));
            session.look.colour = "tag".into();
        }
        if let Some((kind, on)) =
            widgets::dropdown(ui, "Kind", "Kind", 60.0, |ui| kind_items(ui, corpus, units)).flatten()
        {
            session.edit("Kind", |patch| patch.corpus.mark(corpus, units.iter().copied(), Mark::Kind(kind), on));
        }
        if widgets::icon_button(ui, Icon::Save, "Export the selection as WAV files").clicked() {
            crate::actions::export_units(session, units.to_vec());
        }
        if ui.add(Button::new("More like this")).clicked() {
            let alike = corpus.most_like(units, units.len() + Filter::MORE_LIKE);
            dots.select(alike.into_iter().map(|(unit, _)| unit).collect());
        }
        if widgets::icon_button(ui, Icon::Close, "Select nothing").clicked() {
            dots.select(Vec::new());
        }
    }

    /// Gives the tag that was clicked, and whether to put it on or take it off.
    fn tag_items(&mut self, ui: &mut Ui, corpus: &Corpus, units: &[UnitId]) -> Option<(String, bool)> {
        let mut clicked = None;
        // Room for the pad of letters.
        ui.set_width(244.0);
        widgets::text_field(ui, "New tag", &mut self.new_tag, ui.available_width());
        let typed = self.new_tag.trim().to_owned();
        if !typed.is_empty() && widgets::item(ui, &format!("Tag as “{typed}”"), false).clicked() {
            clicked = Some((typed, true));
            self.new_tag.clear();
        }
        ui.add_space(4.0);
        let known: BTreeSet<&str> =
            corpus.units().iter().flat_map(|unit| &unit.tags).map(|tag| &**tag).chain(USUAL_TAGS).collect();
        for tag in known {
            let is_on = units.iter().all(|&id| corpus.unit(id).tags.iter().any(|own| **own == *tag));
            if widgets::item(ui, tag, is_on).clicked() {
                clicked = Some((tag.to_owned(), !is_on));
            }
        }
        clicked
    }
}

/// Gives the kind that was clicked, and false with it to take any correction off.
fn kind_items(ui: &mut Ui, corpus: &Corpus, units: &[UnitId]) -> Option<(Kind, bool)> {
    ui.set_width(150.0);
    let shared = Kind::ALL.iter().copied().find(|&kind| units.iter().all(|&id| corpus.kind(id) == kind));
    let clicked = widgets::items(ui, Kind::ALL.iter().copied(), shared, |kind| title(kind.name()));
    ui.separator();
    widgets::item(ui, "As found", false).clicked().then_some((Kind::Kick, false)).or(clicked.map(|kind| (kind, true)))
}

/// What silences part of the corpus.
#[derive(Clone, Copy)]
pub enum Silencer {
    Search,
    Solo,
    Mute,
}

impl Silencer {
    pub fn of(corpus: &Corpus, patch: &Patch) -> Option<Self> {
        if !patch.corpus.only.is_empty() {
            Some(Self::Search)
        } else if corpus.units().iter().any(|unit| unit.solo) {
            Some(Self::Solo)
        } else {
            corpus.units().iter().any(|unit| unit.muted).then_some(Self::Mute)
        }
    }

    /// Of the button that ends it.
    pub fn label(self) -> &'static str {
        ["Play all sounds", "End solo", "Unmute all"][self as usize]
    }

    pub fn end(self, patch: &mut Patch) {
        match self {
            Self::Search => patch.corpus.only = Search::default(),
            Self::Solo => patch.corpus.clear_mark(Mark::Solo),
            Self::Mute => patch.corpus.clear_mark(Mark::Mute),
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::pos2;

    use super::*;

    #[test]
    fn a_lasso_catches_what_it_surrounds_and_not_what_lies_in_its_bay() {
        let horseshoe =
            [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)].map(|(x, y)| pos2(x as f32, y as f32));
        let positions = [pos2(0.5, 2.0), pos2(1.5, 2.0), pos2(1.5, 0.5), pos2(4.0, 0.5)];
        assert_eq!(caught(&positions, &horseshoe), [UnitId(0), UnitId(2)]);
        assert_eq!(caught(&positions, &[]), []);
    }
}
