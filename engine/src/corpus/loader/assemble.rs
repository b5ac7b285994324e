//! Joins the parts of a load into a corpus.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::part::{Part, Row};
use crate::analysis::{Descriptor, set_pitch};
use crate::corpus::family::families;
use crate::corpus::library::EditIndex;
use crate::corpus::multisample::{self, Placing, Sample};
use crate::corpus::{Column, File, Library, Skipped, Unit, layouts, similarity};
use crate::decode::MAX_SERIES;

/// The files, and their units with the musician's marks on them.
pub(super) fn units(parts: &[Arc<Part>], library: &Library) -> (Vec<File>, Vec<Unit>) {
    let index = EditIndex::new(library, parts.iter().map(|part| part.file.content));
    let mut units = Vec::with_capacity(parts.iter().map(|part| part.units.len()).sum());
    for (file, part) in parts.iter().enumerate() {
        let first = units.len();
        units.extend(part.units.iter().map(|unit| Unit { file, ..unit.clone() }));
        if let Some(place) = index.find(&part.file) {
            units[first..].iter_mut().for_each(|unit| library.edits[place].mark(unit));
        }
    }
    if units.iter().any(|unit| unit.solo) {
        units.iter_mut().for_each(|unit| unit.muted |= !unit.solo);
    }
    (parts.iter().map(|part| part.file.clone()).collect(), units)
}

/// Turns the parts' rows into columns. `is_final` is only for a call from inside the loader's own pool.
pub(super) fn columns(parts: &[Arc<Part>], is_final: bool) -> Vec<Column> {
    /// Columns filled in one pass over the rows: a cache line's worth.
    const BATCH: usize = 16;
    /// Rows taken at a time. Their lines are fetched side by side, and stay in the cache for the whole batch.
    const TILE: usize = 128;
    let (families, placed) = place(parts);
    let rows =
        parts.iter().zip(&placed).map(|(part, placed)| placed.as_deref().map_or(&part.rows[..], std::slice::from_ref));
    let rows: Vec<(usize, &Row)> =
        rows.enumerate().flat_map(|(file, rows)| rows.iter().map(move |row| (file, row))).collect();
    let fill = |batch: &[Descriptor]| -> Vec<Column> {
        let mut columns: Vec<Vec<f32>> = batch.iter().map(|_| Vec::with_capacity(rows.len())).collect();
        for tile in rows.chunks(TILE) {
            for (column, &descriptor) in columns.iter_mut().zip(batch) {
                match descriptor {
                    Descriptor::FILE => column.extend(tile.iter().map(|&(file, _)| file as f32)),
                    Descriptor::FAMILY => column.extend(tile.iter().map(|&(file, _)| families[file] as f32)),
                    _ => column.extend(tile.iter().map(|(_, row)| row[descriptor.index()])),
                }
            }
        }
        let column = |(values, descriptor): (Vec<f32>, &Descriptor)| {
            let (name, unit) = descriptor.describe();
            Column::new(name, unit, values)
        };
        columns.into_iter().zip(batch).map(column).collect()
    };
    let descriptors: Vec<Descriptor> = Descriptor::built_in().collect();
    let profiles: Vec<_> = parts.iter().flat_map(|part| &part.profiles).collect();
    let (columns, places) = if is_final {
        rayon::join(|| descriptors.par_chunks(BATCH).flat_map_iter(fill).collect(), || similarity::lay_out(&profiles))
    } else {
        (descriptors.chunks(BATCH).flat_map(fill).collect(), similarity::lay_out_roughly(&profiles))
    };
    let mut columns = layouts::extend(columns, Some(places));
    columns.extend(extra_names(parts).0.into_iter().map(|name| extra_column(parts, name)));
    columns
}

/// Each file's family, and the row of each that is part of a sampled instrument, as the other files show it to be.
fn place(parts: &[Arc<Part>]) -> (Vec<usize>, Vec<Option<Box<Row>>>) {
    let samples = parts.iter().map(|part| {
        let is_drum = part.profiles.first().is_some_and(|profile| profile.kind().is_drum());
        Some(Sample { name: part.name.as_ref()?, unit: part.rows.first().filter(|_| part.rows.len() == 1), is_drum })
    });
    let Some(samples) = samples.collect::<Option<Vec<Sample>>>() else {
        return (families(parts.iter().map(|part| part.file.path.as_path())), vec![None; parts.len()]);
    };
    let placed = |(placing, sample): (Placing, &Sample)| {
        let row = sample.unit.filter(|_| placing.role.is_some() || placing.correction != 0.0).map(|&(mut row)| {
            if placing.correction != 0.0 {
                let pitch = row[Descriptor::PITCH.index()] + placing.correction;
                set_pitch(&mut row, pitch);
            }
            row[Descriptor::ROLE.index()] = placing.role.unwrap_or(row[Descriptor::ROLE.index()]);
            row[Descriptor::LAYER.index()] = placing.layer.unwrap_or(f32::NAN);
            row[Descriptor::DECAY.index()] = placing.decay.unwrap_or(row[Descriptor::DECAY.index()]);
            if placing.role == Some(multisample::NOTE) {
                row[Descriptor::PLAYABILITY.index()] = 1.0;
            }
            Box::new(row)
        });
        (placing.family, row)
    };
    multisample::place(&samples).into_iter().zip(&samples).map(placed).unzip()
}

/// The descriptors from outside, by name, and a warning for the first file that brings too many.
pub(super) fn extra_names(parts: &[Arc<Part>]) -> (BTreeSet<&str>, Option<Skipped>) {
    let mut names = BTreeSet::new();
    for (part, (name, _)) in parts.iter().flat_map(|part| part.extras.iter().map(move |extra| (part, extra))) {
        if names.len() == MAX_SERIES && !names.contains(name.as_str()) {
            let reason = format!("'{name}' and later descriptors are left out: the limit is {MAX_SERIES} from outside");
            return (names, Some(Skipped { path: part.file.path.clone(), reason }));
        }
        names.insert(name);
    }
    (names, None)
}

fn extra_column(parts: &[Arc<Part>], name: &str) -> Column {
    let mut values = Vec::new();
    for part in parts {
        match part.extras.iter().find(|extra| extra.0 == name) {
            Some((_, own)) => values.extend(own),
            None => values.resize(values.len() + part.units.len(), f32::NAN),
        }
    }
    Column::new(name.to_owned(), "", values)
}
