//! Names the regions of the similarity map by the kind of sound that gathers in each.

use bowerbird_engine::analysis::{Descriptor, Kind};
use bowerbird_engine::corpus::Corpus;
use egui::{Align2, Color32, Rect, Vec2, vec2};

use super::camera::Canvas;
use super::colours::of_kind;
use crate::theme;
use crate::words::title;

/// So many units show where the kinds lie.
const SAMPLE: usize = 400;
/// The radius of a region, as a share of the map.
const REACH: f32 = 0.13;
/// A kind with a smaller share of the units gets no name.
const MIN_SHARE: f32 = 0.015;

/// The largest first.
#[derive(Default)]
pub struct Regions(Vec<(Kind, Vec2)>);

impl Regions {
    /// There are none on any other axes.
    pub fn new(corpus: &Corpus, axes: [Descriptor; 2]) -> Self {
        if axes.map(|axis| corpus.column(axis).name.as_str()) != ["similar_x", "similar_y"] {
            return Self::default();
        }
        let some = corpus.ids().step_by(corpus.units().len().div_ceil(SAMPLE).max(1));
        let dots: Vec<(Kind, Vec2)> =
            some.map(|id| (corpus.kind(id), Vec2::from(axes.map(|axis| corpus.value(id, axis))))).collect();
        let region = |&kind: &Kind| {
            let near = |at: Vec2| dots.iter().filter(move |dot| (dot.1 - at).length() < REACH);
            let lead = |at: Vec2| near(at).map(|dot| if dot.0 == kind { 2 } else { -1 }).sum::<i32>();
            let own: Vec<Vec2> = dots.iter().filter(|dot| dot.0 == kind).map(|dot| dot.1).collect();
            let (lead, centre) = own.iter().map(|&at| (lead(at), at)).max_by_key(|&(lead, _)| lead)?;
            let members = || near(centre).filter(|dot| dot.0 == kind);
            let middle = members().fold(Vec2::ZERO, |sum, dot| sum + dot.1) / members().count() as f32;
            (lead > 0 && own.len() as f32 >= MIN_SHARE * dots.len() as f32).then_some((own.len(), kind, middle))
        };
        let mut regions: Vec<_> = Kind::ALL.iter().filter_map(region).collect();
        regions.sort_by_key(|&(size, ..)| std::cmp::Reverse(size));
        Self(regions.into_iter().map(|(_, kind, middle)| (kind, middle)).collect())
    }

    /// A name that would cover a larger region's is left out until the view is zoomed.
    pub fn paint(&self, canvas: &Canvas) {
        let mut taken: Vec<Rect> = Vec::new();
        for &(kind, middle) in &self.0 {
            let colour = of_kind(kind).lerp_to_gamma(theme::TEXT, 0.5);
            let text = canvas.painter.layout_no_wrap(title(kind.name()), theme::strong(12.0), colour);
            // Above the middle, where a lone dot would be.
            let rect = Align2::CENTER_BOTTOM.anchor_size(canvas.place(middle.into()) - vec2(0.0, 7.0), text.size());
            if taken.iter().all(|other| !other.expand(4.0).intersects(rect)) {
                canvas.painter.rect_filled(rect.expand2(vec2(4.0, 1.0)), 4.0, Color32::from_black_alpha(130));
                canvas.painter.galley(rect.min, text, colour);
                taken.push(rect);
            }
        }
    }
}

#[cfg(test)]
impl Regions {
    pub fn kinds(&self) -> Vec<Kind> {
        self.0.iter().map(|&(kind, _)| kind).collect()
    }
}
