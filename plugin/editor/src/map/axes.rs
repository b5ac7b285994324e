//! The map's grid and the labels along its axes.

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Column, Corpus, Scale};
use bowerbird_engine::statistics::correlation;
use egui::{Align2, Painter, Pos2, Rangef, Stroke, pos2};

use super::camera::Camera;
use super::dots::NO_VALUE;
use crate::theme;
use crate::words::{Reading, note_name, quantity};

/// The least room for one label, across and up.
const SPACING: [f32; 2] = [96.0, 44.0];
/// Below this ratio of its ends, a logarithmic axis is nearly linear.
const NARROW: f32 = 4.0;

/// What the ends of a layout's axis may be called, by the descriptor that it follows most closely.
const OPPOSITES: [(&str, [&str; 2]); 4] = [
    ("centroid", ["dark", "bright"]),
    ("periodicity", ["noisy", "tonal"]),
    ("duration", ["short", "long"]),
    ("attack_time", ["sharp", "soft"]),
];

pub fn paint(painter: &Painter, camera: &Camera, corpus: &Corpus, axes: [Descriptor; 2], has_gaps: [bool; 2]) {
    let (rect, window) = (camera.rect, camera.window);
    for axis in 0..2 {
        let column = corpus.column(axes[axis]);
        let seen = Rangef::new(window.min[axis].max(0.0), window.max[axis].min(1.0));
        let is_layout = Reading::of(column) == Reading::Layout;
        let mut labels = match is_layout {
            true => opposites(corpus, column, axis)
                .map_or(Vec::new(), |[low, high]| vec![(0.0, low.into()), (1.0, high.into())]),
            false => ticks(column, seen, seen.span() * camera.scale()[axis].abs() / SPACING[axis]),
        };
        if has_gaps[axis] {
            labels.retain(|(position, _)| (position - NO_VALUE) * camera.scale()[axis].abs() > 0.5 * SPACING[axis]);
            labels.push((NO_VALUE, "none".into()));
        }
        for (position, label) in labels {
            let at = camera.place(Pos2::new(position, position));
            if !(rect.min[axis]..=rect.max[axis]).contains(&at[axis]) {
                continue;
            }
            let stroke = if is_layout { Stroke::NONE } else { Stroke::new(1.0, theme::GRID) };
            if axis == 0 {
                painter.vline(at.x, rect.y_range(), stroke);
                painter.text(pos2(at.x, rect.bottom() + 4.0), Align2::CENTER_TOP, label, theme::small(), theme::FAINT);
            } else {
                painter.hline(rect.x_range(), at.y, stroke);
                painter.text(pos2(rect.left() - 6.0, at.y), Align2::RIGHT_CENTER, label, theme::small(), theme::FAINT);
            }
        }
    }
}

/// Round values between two positions, at most about `most` of them, with their positions.
fn ticks(column: &Column, seen: Rangef, most: f32) -> Vec<(f32, String)> {
    let (low, high, most) = (column.scale.value_at(seen.min), column.scale.value_at(seen.max), most.max(2.0));
    let values: Vec<(f32, String)> = match Reading::of(column) {
        Reading::Note => {
            let step = [1.0, 2.0, 3.0, 6.0, 12.0, 24.0].into_iter().find(|step| (high - low) / step <= most);
            multiples(step.unwrap_or(48.0), low, high).map(|key| (key, note_name(key as i32))).collect()
        }
        Reading::Plain(unit) if column.scale.knee.is_some() && high > NARROW * low => {
            let values = ratios(column.scale, low, high, 0.6 * seen.span() / most);
            values.into_iter().map(|value| (value, quantity(value, unit, 4))).collect()
        }
        Reading::Plain(unit) => evenly(low, high, most).map(|value| (value, quantity(value, unit, 5))).collect(),
        Reading::Layout => Vec::new(),
    };
    values.into_iter().map(|(value, label)| (column.scale.normalise(value), label)).collect()
}

fn multiples(step: f32, low: f32, high: f32) -> impl Iterator<Item = f32> {
    // The limit is for a range so narrow that its steps vanish in rounding.
    ((low / step).ceil() as i64..=(high / step).floor() as i64).take(100).map(move |count| count as f32 * step)
}

/// Multiples of 1, 2 or 5 times a power of ten.
pub fn evenly(low: f32, high: f32, most: f32) -> impl Iterator<Item = f32> {
    let least = (high - low) / most;
    let decade = 10f32.powf(least.log10().floor());
    multiples([1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least).unwrap_or(10.0) * decade, low, high)
}

/// For a logarithmic axis: the roundest values whose positions are at least `room` apart.
fn ratios(scale: Scale, low: f32, high: f32, room: f32) -> Vec<f32> {
    let decades = || (0..6).map(|down| 10f32.powf(high.log10().floor() - down as f32));
    let roundest_first = [0.0, 1.0, 5.0, 2.0].into_iter().flat_map(|step| decades().map(move |decade| step * decade));
    let mut values: Vec<f32> = Vec::new();
    for value in roundest_first.filter(|value| (low..=high).contains(value)) {
        if values.iter().all(|&other| (scale.normalise(other) - scale.normalise(value)).abs() >= room) {
            values.push(value);
        }
    }
    values.sort_by(f32::total_cmp);
    values
}

/// None if the axis follows nothing that has a name. Only the first axis may be named for brightness.
fn opposites(corpus: &Corpus, column: &Column, axis: usize) -> Option<[&'static str; 2]> {
    const WEAKEST: f32 = 0.3;
    let candidates = if axis == 0 { &OPPOSITES[..1] } else { &OPPOSITES[1..] };
    let agreement = |&(name, words)| Some((likeness(column, corpus.column(corpus.descriptor(name)?)), words));
    let (strength, [low, high]) = candidates
        .iter()
        .filter_map(agreement)
        .filter(|(r, _)| r.abs() > WEAKEST)
        .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
    Some(if strength > 0.0 { [low, high] } else { [high, low] })
}

/// Their correlation over a few hundred units, which is enough to choose a word.
fn likeness(a: &Column, b: &Column) -> f32 {
    let sample = a.values.iter().zip(&b.values).step_by(a.values.len() / 300 + 1);
    correlation(sample.filter(|(a, b)| (*a + *b).is_finite()).map(|(&x, &y)| (x, b.scale.normalise(y))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(name: &str, unit: &'static str, low: f32, high: f32, most: f32) -> String {
        let knee = [("Hz", 100.0), ("s", 0.01)].into_iter().find_map(|(ratios, knee)| (unit == ratios).then_some(knee));
        let column = Column { name: name.into(), unit, values: Vec::new(), scale: Scale { low, high, knee } };
        let ticks = ticks(&column, Rangef::new(0.0, 1.0), most);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn axes_are_labelled_with_round_values_in_real_units() {
        assert_eq!(labels("loudness", "dB", -47.0, -8.0, 5.0), "-40 dB, -30 dB, -20 dB, -10 dB");
        assert_eq!(labels("centroid", "Hz", 130.0, 2900.0, 8.0), "200 Hz, 500 Hz, 1 kHz, 2 kHz");
        assert_eq!(labels("duration", "s", 0.008, 16.0, 2.5), "10 ms, 100 ms, 1 s, 10 s");
        assert_eq!(labels("pitch", "MIDI", 40.0, 80.0, 5.0), "C3, C4, C5");
    }
}
