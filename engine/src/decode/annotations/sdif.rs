//! The Sound Description Interchange Format: marker frames become markers, and numeric matrices descriptors.

use std::collections::{BTreeMap, HashMap};

use super::{Annotations, MAX_SERIES, Point, Series};
use crate::decode::bytes::{Endian, Fields};
use crate::decode::{Cause, Marker, text};

/// The columns of the standard types. One with no name is an index or a phase, whose mean says nothing.
const STANDARD: [(&str, &str); 5] = [
    ("1FQ0", "frequency,confidence,score,amplitude"),
    ("1TRC", ",frequency,amplitude,"),
    ("1HRM", ",frequency,amplitude,"),
    ("1PIC", "frequency,amplitude,,confidence"),
    ("1RES", "frequency,amplitude,decay,"),
];
/// A matrix with more columns than this is a spectrum or samples, not descriptors.
const MAX_COLUMNS: usize = 64;
const TEXT: u32 = 0x301;

struct Matrix<'a> {
    id: String,
    /// The kind of number in its high byte, and its width in the low one.
    kind: u32,
    columns: usize,
    data: &'a [u8],
}

#[derive(Default)]
struct Reader {
    /// The columns of each type of matrix.
    types: HashMap<String, Vec<String>>,
    markers: Vec<Marker>,
    series: BTreeMap<String, Vec<Point>>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Annotations, Cause> {
    let mut file = Fields::new(bytes, Endian::Big);
    // Early files give no true length for the opening frame, which always holds two version numbers.
    file.take(16).ok_or_else(|| Cause::damaged("its header is cut short"))?;
    let mut reader = Reader::default();
    STANDARD.iter().for_each(|(id, columns)| reader.declare(id, columns));
    while file.rest.iter().any(|&byte| byte != 0) {
        let at = bytes.len() - file.rest.len();
        reader.frame(&mut file).ok_or_else(|| Cause::damaged(format!("the frame at byte {at} breaks off")))?;
        if reader.series.len() > MAX_SERIES {
            return Err(Cause::Limit(format!("it has more than {MAX_SERIES} descriptors")));
        }
    }
    let series = |(name, mut points): (String, Vec<Point>)| {
        // A model with a single frame describes the whole sound.
        if let [only] = &mut points[..] {
            (only.start, only.end) = (0.0, f64::INFINITY);
        }
        Series::new(&name, points)
    };
    Ok(Annotations {
        file: String::new(),
        markers: reader.markers,
        series: reader.series.into_iter().map(series).collect(),
    })
}

impl Reader {
    fn declare(&mut self, id: &str, columns: &str) {
        self.types
            .entry(id.to_owned())
            .or_insert_with(|| columns.split(',').map(|name| name.trim().to_owned()).collect());
    }

    /// Walks by the matrices' own sizes, since writers often get the frame's wrong.
    fn frame(&mut self, file: &mut Fields) -> Option<()> {
        let (id, _, time, _, count) = (file.id()?, file.u32()?, f64::from_bits(file.u64()?), file.u32()?, file.u32()?);
        let matrices: Vec<Matrix> = (0..count).map(|_| Matrix::read(file)).collect::<Option<_>>()?;
        match &id {
            b"1TYP" => {
                let declarations: String = matrices.iter().map(|matrix| text::embedded(matrix.data)).collect();
                let parts =
                    declarations.split("1MTD").skip(1).filter_map(|part| part.split_once('}')?.0.split_once('{'));
                parts.for_each(|(id, columns)| self.declare(id.trim(), columns));
            }
            _ if !(0.0..f64::INFINITY).contains(&time) => {}
            b"1MRK" | b"1BEG" | b"1SEG" | b"1LAB" => self.marker(time, &matrices),
            _ => matrices.iter().for_each(|matrix| self.descriptors(time, matrix)),
        }
        Some(())
    }

    fn marker(&mut self, time: f64, matrices: &[Matrix]) {
        let has = |id: &str| matrices.iter().any(|matrix| matrix.id == id && !matrix.data.is_empty());
        if has("1END") && !has("1BEG") {
            if let Some(last) = self.markers.last_mut().filter(|last| last.start < time) {
                last.end = Some(time);
            }
            return;
        }
        let label = matrices.iter().find(|matrix| matrix.kind == TEXT).map(|matrix| text::embedded(matrix.data));
        self.markers.push(Marker { start: time, end: None, label: label.unwrap_or_default() });
    }

    /// Each column's mean over the rows, which are usually partials.
    fn descriptors(&mut self, time: f64, matrix: &Matrix) {
        let mut fields = Fields::new(matrix.data, Endian::Big);
        let values: Vec<f64> = std::iter::from_fn(|| number(&mut fields, matrix.kind)).collect();
        if values.is_empty() || matrix.columns > MAX_COLUMNS {
            return;
        }
        let prefix = matrix.id.trim_start_matches('1');
        for column in 0..matrix.columns {
            let name = match self.types.get(&matrix.id).and_then(|names| names.get(column)) {
                Some(name) if name.is_empty() => continue,
                Some(name) => format!("{prefix} {name}"),
                None => format!("{prefix} {}", column + 1),
            };
            let sum: f64 = values[column..].iter().step_by(matrix.columns).sum();
            let value = (sum / (values.len() / matrix.columns) as f64) as f32;
            self.series.entry(name).or_default().push(Point { start: time, end: time, value });
        }
    }
}

impl<'a> Matrix<'a> {
    fn read(file: &mut Fields<'a>) -> Option<Self> {
        let id = String::from_utf8_lossy(&file.id()?).into_owned();
        // The first version of the format numbered its two kinds of float.
        let kind = match file.u32()? {
            1 | 32 => 4,
            2 | 64 => 8,
            kind => kind,
        };
        let (rows, columns) = (file.u32()? as usize, file.u32()? as usize);
        let data = file.take(rows.checked_mul(columns)?.checked_mul(kind as usize & 0xFF)?)?;
        file.take((data.len().next_multiple_of(8) - data.len()).min(file.rest.len()));
        Some(Self { id, kind, columns, data })
    }
}

fn number(fields: &mut Fields, kind: u32) -> Option<f64> {
    let width = kind as usize & 0xFF;
    match (kind >> 8, width) {
        (0, 4) => fields.f32().map(f64::from),
        (0, 8) => fields.u64().map(f64::from_bits),
        (1, 1..=8) => fields.unsigned(width).map(|bits| ((bits << (64 - 8 * width)) as i64 >> (64 - 8 * width)) as f64),
        (2, 1..=8) => fields.unsigned(width).map(|bits| bits as f64),
        _ => None,
    }
}
