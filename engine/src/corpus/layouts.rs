//! Columns derived from the others, for the map's axes. The search uses the very columns that the map draws, so the
//! unit that looks nearest to the target is the nearest.

use std::array::from_fn;

use super::{Column, Scale, similarity};
use crate::analysis::Descriptor;

const FEATURES: usize = 9;
/// Enough units to find the principal components; more would only cost time.
const SAMPLE: usize = 4096;
const POWER_STEPS: usize = 200;
/// Units further out than about so many deviations are drawn in, so that a few do not crowd the rest together.
const REACH: f32 = 1.6;

type Vector = [f32; FEATURES];

/// Adds the derived columns to the built-in ones. With no places on the similarity map, it is the spread.
pub(super) fn extend(mut columns: Vec<Column>, similar: Option<Vec<[f32; 2]>>) -> Vec<Column> {
    let of = |descriptor: Descriptor| &columns[descriptor.index()];
    let timbre = principal_plane([
        (of(Descriptor::CENTROID), 1.6),
        (of(Descriptor::PERIODICITY), 0.8),
        (of(Descriptor::FLATNESS), 0.7),
        (of(Descriptor::DURATION), 0.8),
        (of(Descriptor::ATTACK_TIME), 0.8),
        (of(Descriptor::mfcc(0)), 0.8),
        (of(Descriptor::mfcc(1)), 0.8),
        (of(Descriptor::mfcc(2)), 0.6),
        (of(Descriptor::mfcc(3)), 0.6),
    ]);
    let spread = spread(&timbre);
    let similar = similar.unwrap_or_else(|| spread.clone());
    for (names, places) in [(["timbre_x", "timbre_y"], timbre), (["spread_x", "spread_y"], spread)] {
        columns
            .extend([0, 1].map(|axis| Column::new(names[axis].into(), "", places.iter().map(|p| p[axis]).collect())));
    }
    // The scale is fixed, so that a target keeps its meaning.
    columns.extend([0, 1].map(|axis| {
        let values = similar.iter().map(|place| place[axis]).collect();
        Column { name: similarity::AXES[axis].into(), unit: "", values, scale: Scale::UNIT }
    }));
    columns
}

fn dot(a: &Vector, b: &Vector) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Each unit's place in the plane of the first two principal components of these weighted features. The plane is
/// turned so that the first feature grows to the right, and flipped so that the second grows upward: a corpus that
/// gains a few files keeps its shape.
fn principal_plane(features: [(&Column, f32); FEATURES]) -> Vec<[f32; 2]> {
    let units = features[0].0.values.len();
    let row = |unit: usize| -> Vector {
        features.map(|(column, weight)| match column.scale.normalise(column.values[unit]) {
            place if place.is_finite() => weight * place.clamp(-0.25, 1.25),
            _ => weight * 0.5,
        })
    };
    let sample: Vec<Vector> = (0..units).step_by(units / SAMPLE + 1).map(row).collect();
    let average = |value: &dyn Fn(&Vector) -> f32| sample.iter().map(value).sum::<f32>() / sample.len() as f32;
    let mean: Vector = from_fn(|i| average(&|row| row[i]));
    let covariance = from_fn(|i| from_fn(|j| average(&|row| (row[i] - mean[i]) * (row[j] - mean[j]))));
    let first = strongest_direction(&covariance, &[0.0; FEATURES]);
    let second = strongest_direction(&covariance, &first);
    let (sin, cos) = second[0].atan2(first[0]).sin_cos();
    let across: Vector = from_fn(|i| cos * first[i] + sin * second[i]);
    let up: Vector = from_fn(|i| cos * second[i] - sin * first[i]);
    let up = up.map(|weight| weight * up[1].signum());
    let axes = [across, up].map(|axis| {
        let variance = dot(&axis, &covariance.map(|row: Vector| dot(&row, &axis)));
        (axis, dot(&mean, &axis), REACH * variance.max(1e-9).sqrt())
    });
    (0..units)
        .map(row)
        .map(|row| axes.map(|(axis, middle, reach)| ((dot(&row, &axis) - middle) / reach).tanh()))
        .collect()
}

/// By power iteration, at right angles to `taken`. Zero if nothing varies.
fn strongest_direction(covariance: &[Vector; FEATURES], taken: &Vector) -> Vector {
    (0..POWER_STEPS).fold(from_fn(|i| 1.0 / (1 + i) as f32), |guess, _| {
        let next = covariance.map(|row| dot(&row, &guess));
        let along = dot(&next, taken);
        let next: Vector = from_fn(|i| next[i] - along * taken[i]);
        let length = dot(&next, &next).sqrt();
        next.map(|weight| if length > 1e-7 { weight / length } else { 0.0 })
    })
}

/// Gives every unit an equal share of the unit square, keeping neighbours together: the units are halved at their
/// median, and the square with them, until each is alone.
fn spread(places: &[[f32; 2]]) -> Vec<[f32; 2]> {
    let mut units: Vec<_> = places.iter().copied().zip(0..).collect();
    let mut spread = vec![[0.5; 2]; places.len()];
    share_out(&mut units, [0.0; 2], [1.0; 2], &mut spread);
    spread
}

fn share_out(units: &mut [([f32; 2], u32)], corner: [f32; 2], size: [f32; 2], spread: &mut [[f32; 2]]) {
    /// The map is wider than high, and the shares should look square on it.
    const ASPECT: f32 = 1.5;
    let count = units.len();
    if count < 2 {
        units.iter().for_each(|(_, unit)| spread[*unit as usize] = from_fn(|axis| corner[axis] + 0.5 * size[axis]));
        return;
    }
    let axis = usize::from(size[1] > ASPECT * size[0]);
    units.select_nth_unstable_by(count / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (low, high) = units.split_at_mut(count / 2);
    let (mut low_size, mut high_corner, mut high_size) = (size, corner, size);
    low_size[axis] *= low.len() as f32 / count as f32;
    high_corner[axis] += low_size[axis];
    high_size[axis] -= low_size[axis];
    share_out(low, corner, low_size, spread);
    share_out(high, high_corner, high_size, spread);
}

#[cfg(test)]
mod tests {
    use crate::chance::Chance;
    use crate::corpus::{Corpus, Unit};
    use crate::select::DescriptorName;

    use super::*;

    fn corpus(units: usize, value: impl Fn(usize, Descriptor) -> f32) -> Corpus {
        Corpus::from_fn(Vec::new(), vec![Unit::default(); units], value)
    }

    fn values<'a>(corpus: &'a Corpus, name: &str) -> &'a [f32] {
        &corpus.column(corpus.descriptor(name).unwrap()).values
    }

    fn noise(unit: usize, descriptor: Descriptor) -> f32 {
        Chance::new((unit * Descriptor::BUILT_IN + descriptor.index()) as u64).below(1000) as f32 / 1000.0
    }

    /// Four clumps: dark or bright by the unit's lowest bit, and noisy or tonal by the next.
    fn clumps(units: usize) -> Corpus {
        corpus(units, |unit, descriptor| {
            let (bright, tonal, blur) = ((unit & 1) as f32, (unit >> 1 & 1) as f32, 0.05 * noise(unit, descriptor));
            match descriptor {
                Descriptor::CENTROID => 200.0 * (5.0 * bright + blur).exp2(),
                Descriptor::PERIODICITY => tonal + blur,
                Descriptor::FLATNESS => 1.0 - tonal + blur,
                _ => noise(unit, descriptor),
            }
        })
    }

    #[test]
    fn timbre_puts_bright_units_right_and_tonal_ones_up() {
        let corpus = clumps(400);
        for (unit, (x, y)) in values(&corpus, "timbre_x").iter().zip(values(&corpus, "timbre_y")).enumerate() {
            assert_eq!((*x > 0.0, *y > 0.0), (unit & 1 == 1, unit & 2 == 2), "unit {unit} lies at {x}, {y}");
        }
    }

    #[test]
    fn spread_fills_the_map_evenly_and_keeps_clumps_apart() {
        let corpus = clumps(2500);
        let mut cells = [[0; 5]; 5];
        for (unit, (x, y)) in values(&corpus, "spread_x").iter().zip(values(&corpus, "spread_y")).enumerate() {
            cells[(x * 5.0) as usize][(y * 5.0) as usize] += 1;
            assert_eq!((*x > 0.5, *y > 0.5), (unit & 1 == 1, unit & 2 == 2));
        }
        assert!(cells.as_flattened().iter().all(|count| (80..=120).contains(count)), "{cells:?}");
    }

    #[test]
    fn units_that_are_all_alike_or_have_no_values_still_get_a_place() {
        for (units, value) in [(0, 0.0), (1, 1.0), (7, 0.0), (7, f32::NAN)] {
            let corpus = corpus(units, |_, _| value);
            for name in ["timbre_x", "timbre_y", "spread_x", "spread_y"] {
                assert!(values(&corpus, name).iter().all(|place| place.is_finite()), "{name} of {units} x {value}");
            }
        }
    }

    #[test]
    fn a_patch_can_name_every_derived_column() {
        let corpus = corpus(1, |_, _| 512.0);
        for descriptor in corpus.descriptors().skip(Descriptor::BUILT_IN) {
            DescriptorName::try_from(corpus.column(descriptor).name.clone()).unwrap();
        }
    }
}
