//! What colours the dots.

use std::collections::{BTreeMap, BTreeSet};
use std::f32::consts::TAU;

use bowerbird_engine::analysis::Kind;
use bowerbird_engine::corpus::{Corpus, UnitId};
use egui::{Color32, vec2};

use crate::theme;
use crate::words::{Reading, file_name, title};

/// The ways to colour that are not descriptors.
pub const SCHEMES: [&str; 5] = ["kind", "timbre", "file", "folder", "tag"];
/// With more names than this, colours can no longer be told apart.
const MOST_NAMED: usize = 16;

/// A colour for each unit, and what some of the colours mean.
#[derive(Default)]
pub struct Colours {
    pub of_units: Vec<Color32>,
    pub legend: Vec<(String, Color32)>,
    /// How many more colours there are.
    pub unnamed: usize,
}

/// Kinds that follow each other sound alike and lie side by side, so their hues are far apart.
pub fn of_kind(kind: Kind) -> Color32 {
    theme::hue(0.57 + (5 * kind as usize) as f32 / Kind::ALL.len() as f32)
}

impl Colours {
    /// A descriptor that the corpus lacks gives the colours of timbre.
    pub fn new(corpus: &Corpus, scheme: &str) -> Self {
        let file = |id| corpus.unit(id).file;
        let files = |name: &dyn Fn(&std::path::Path) -> String| -> Vec<String> {
            corpus.files().iter().map(|file| name(&file.path)).collect()
        };
        match scheme {
            "kind" => Self::by_kind(corpus),
            "file" => {
                let names = files(&file_name);
                Self::by_name(corpus, |id| Some(&names[file(id)]))
            }
            "folder" => {
                let names = files(&|path| file_name(path.parent().unwrap_or(path)));
                Self::by_name(corpus, |id| Some(&names[file(id)]))
            }
            "tag" => Self::by_name(corpus, |id| corpus.unit(id).tags.last().map(|tag| &**tag)),
            name => Self::by_value(corpus, name)
                .or_else(|| Self::by_timbre(corpus))
                .unwrap_or_else(|| Self { of_units: vec![theme::ACCENT; corpus.units().len()], ..Self::default() }),
        }
    }

    /// Brighter sounds are paler, so that a corpus of one kind is not of one colour.
    fn by_kind(corpus: &Corpus) -> Self {
        let (brightness, mut present) = (corpus.descriptor("spread_x"), BTreeSet::new());
        let colour = |id| {
            present.insert(corpus.kind(id));
            of_kind(corpus.kind(id)).lerp_to_gamma(theme::TEXT, brightness.map_or(0.0, |x| 0.35 * corpus.value(id, x)))
        };
        let of_units = corpus.ids().map(colour).collect();
        Self {
            of_units,
            legend: present.into_iter().map(|kind| (title(kind.name()), of_kind(kind))).collect(),
            unnamed: 0,
        }
    }

    fn by_name<'a>(corpus: &Corpus, name: impl Fn(UnitId) -> Option<&'a str>) -> Self {
        let mut colours = BTreeMap::new();
        let colour = |id| {
            let next = theme::series(colours.len());
            name(id).map_or(theme::FAINT, |name| *colours.entry(name).or_insert(next))
        };
        let of_units = corpus.ids().map(colour).collect();
        let mut legend: Vec<_> =
            colours.iter().take(MOST_NAMED).map(|(&name, &colour)| (name.into(), colour)).collect();
        legend.extend(corpus.ids().any(|id| name(id).is_none()).then(|| ("None".into(), theme::FAINT)));
        Self { of_units, legend, unnamed: colours.len().saturating_sub(MOST_NAMED) }
    }

    fn by_value(corpus: &Corpus, name: &str) -> Option<Self> {
        let column = corpus.column(corpus.descriptor(name)?);
        let colour =
            |&value: &f32| if value.is_nan() { theme::FAINT } else { theme::ramp(column.scale.normalise(value)) };
        let step = |share| (Reading::of(column).text(column.scale.value_at(share)), theme::ramp(share));
        Some(Self {
            of_units: column.values.iter().map(colour).collect(),
            legend: [0.0, 0.25, 0.5, 0.75, 1.0].map(step).into(),
            unnamed: 0,
        })
    }

    /// The direction from the middle of the spread layout, so that every corpus uses all the hues: warm for dark
    /// sounds and cool for bright ones.
    fn by_timbre(corpus: &Corpus) -> Option<Self> {
        let [x, y] = [corpus.descriptor("spread_x")?, corpus.descriptor("spread_y")?];
        let colour = |id| {
            let outward = vec2(corpus.value(id, x) - 0.5, corpus.value(id, y) - 0.5);
            // Pale in the middle, where all the hues meet.
            theme::hue(outward.angle() / TAU).lerp_to_gamma(theme::TEXT, (0.6 - 3.0 * outward.length()).max(0.0))
        };
        let ends = [("Dark", 0.5), ("Bright", 0.0), ("Tonal", 0.25), ("Noisy", 0.75)];
        let legend = ends.map(|(name, turns)| (name.to_owned(), theme::hue(turns))).into();
        Some(Self { of_units: corpus.ids().map(colour).collect(), legend, unnamed: 0 })
    }
}
