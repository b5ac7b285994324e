//! Tables with a header, as spreadsheets and scripts save them. A row is a file, a region or an instant.

use std::collections::BTreeMap;

use super::number::{Notation, is_blank};
use super::{Annotations, BadRows, MAX_SERIES, Point, Series, identifier};
use crate::decode::{Cause, Marker};

/// How many rows of titles and notes may stand above the header.
const MAX_TITLE_ROWS: usize = 32;

/// The columns that say what a row is about. Every other column of numbers is a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    File,
    Start,
    /// An instant: a marker if the table has nothing but labels, else a frame of descriptors.
    Time,
    End,
    Duration,
    Label,
}

/// A heading's role, and how many seconds its unit is.
fn role(heading: &str) -> Option<(Role, f64)> {
    let (name, unit) = match heading.rsplit_once('_') {
        Some((name, "s" | "sec" | "secs" | "seconds")) => (name, 1.0),
        Some((name, "ms" | "msec" | "milliseconds")) => (name, 0.001),
        _ => (heading, 1.0),
    };
    let role = match name.replace('_', "").as_str() {
        "path" | "file" | "filename" | "filepath" => Role::File,
        "start" | "starttime" | "begin" | "begintime" | "onset" => Role::Start,
        "time" | "seconds" => Role::Time,
        "end" | "endtime" | "stop" | "offset" => Role::End,
        "duration" | "length" => Role::Duration,
        "label" | "name" | "text" => Role::Label,
        _ => return None,
    };
    Some((role, unit))
}

struct Row {
    line: usize,
    cells: csv::StringRecord,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or_default().trim();
        // The two ways of telling a spreadsheet that a cell is text.
        let formula = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"'));
        formula.or(cell.strip_prefix('\'')).unwrap_or(cell)
    }

    fn headings(&self) -> Vec<String> {
        self.cells.iter().map(identifier).collect()
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |cells: csv::StringRecord| {
        // A record's position is before the empty lines that precede it.
        let position = cells.position().map_or((0, 1), |position| (position.byte() as usize, position.line() as usize));
        Row { line: position.1 + text.bytes().skip(position.0).take_while(|&byte| byte == b'\n').count(), cells }
    };
    reader.into_records().flatten().map(row).filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}

/// `None` if the text has no header that names a file or a time.
pub(super) fn parse(text: &str, bad_rows: &mut BadRows) -> Option<Result<Vec<Annotations>, Cause>> {
    let header = |separator: u8| {
        let keys = |row: &Row| {
            let roles: Vec<Role> = row.headings().iter().filter_map(|heading| Some(role(heading)?.0)).collect();
            let has_key = roles.iter().any(|role| matches!(role, Role::File | Role::Start | Role::Time));
            (has_key && row.cells.len() > 1 && !row.cells.iter().any(|cell| Notation::is_number(cell.trim())))
                .then_some(roles.len())
        };
        let candidates = rows(text, separator).take(MAX_TITLE_ROWS).enumerate();
        let best = candidates
            .filter_map(|(index, row)| Some(((keys(&row)?, row.cells.len(), usize::MAX - index), index)))
            .max()?;
        Some((best.0, best.1, separator))
    };
    let (_, skip, separator) = b",;\t|".iter().copied().filter_map(header).max()?;
    let mut rows = rows(text, separator).skip(skip);
    let headings = rows.next()?.headings();
    // Tables joined end to end repeat their header.
    let is_data = |row: &Row| identifier(row.cell(0)) != headings[0] || row.headings() != headings;
    let rows: Vec<Row> = rows.filter(is_data).collect();
    Some(Table::new(&headings, &rows).and_then(|table| table.read(&rows, bad_rows)))
}

/// The column of each role, with how many seconds its unit is.
type Columns = [Option<(usize, f64)>; 6];

/// A row that could be read.
struct Entry<'a> {
    file: &'a str,
    marker: Option<Marker>,
    /// One for each descriptor.
    values: Vec<f32>,
}

struct Table<'a> {
    headings: &'a [String],
    notation: Notation,
    /// The columns that are descriptors.
    numeric: Vec<usize>,
}

impl<'a> Table<'a> {
    fn new(headings: &'a [String], rows: &[Row]) -> Result<Self, Cause> {
        if headings.len() > 2 * MAX_SERIES {
            return Err(Cause::Limit(format!("it has more than {} columns", 2 * MAX_SERIES)));
        }
        let is_numeric = |&column: &usize| {
            let cells = rows.iter().map(|row| row.cell(column)).filter(|cell| !is_blank(cell));
            cells
                .map(|cell| if Notation::is_number(cell) { 1 } else { -1 })
                .fold(None, |sum, vote| Some(sum.unwrap_or(0i64) + vote))
                >= Some(0)
        };
        let is_text = |column: usize| matches!(role(&headings[column]), Some((Role::File | Role::Label, _)));
        let mut numeric: Vec<usize> =
            (0..headings.len()).filter(|&column| !is_text(column)).filter(is_numeric).collect();
        let notation = Notation::of(rows.iter().flat_map(|row| numeric.iter().map(|&column| row.cell(column))));
        numeric.retain(|&column| !headings[column].is_empty() && role(&headings[column]).is_none());
        Ok(Self { headings, notation, numeric })
    }

    fn column(&self, wanted: Role) -> Option<(usize, f64)> {
        let found = |(column, heading): (usize, &String)| {
            role(heading).filter(|role| role.0 == wanted).map(|role| (column, role.1))
        };
        self.headings.iter().enumerate().find_map(found)
    }

    fn value(&self, row: &Row, column: usize) -> Result<Option<f64>, Cause> {
        (!is_blank(row.cell(column))).then(|| self.notation.number(row.cell(column), row.line)).transpose()
    }

    /// None for a row of totals or notes, which names neither a file nor a time.
    fn entry<'r>(&self, row: &'r Row, columns: &Columns) -> Result<Option<Entry<'r>>, Cause> {
        let [file, start, time, end, duration, label] = *columns;
        let text = |column: Option<(usize, f64)>| column.map_or("", |(column, _)| row.cell(column));
        let seconds = |column: Option<(usize, f64)>| match column {
            Some((column, unit)) => Ok::<_, Cause>(self.value(row, column)?.map(|value| (value * unit).max(0.0))),
            None => Ok(None),
        };
        if (self.headings.len()..row.cells.len()).any(|extra| !row.cell(extra).is_empty()) {
            let advice = "it has more cells than the header; put cells that hold the separator in quotes";
            return Err(Cause::Line(row.line, advice.to_owned()));
        }
        let from = seconds(start.or(time))?;
        let to = seconds(end)?.or(from.zip(seconds(duration)?).map(|(from, length)| from + length));
        if to.zip(from).is_some_and(|(to, from)| to < from) {
            return Err(Cause::Line(row.line, "it ends before it starts".to_owned()));
        }
        if from.is_none() && text(file).is_empty() {
            return Ok(None);
        }
        if from.is_none() && to.is_some() {
            return Err(Cause::Line(row.line, "it has an end but no start".to_owned()));
        }
        let marker =
            from.map(|start| Marker { start, end: to.filter(|&to| to > start), label: text(label).to_owned() });
        let value = |&column: &usize| Ok(self.value(row, column)?.unwrap_or(f64::NAN) as f32);
        Ok(Some(Entry {
            file: text(file),
            marker,
            values: self.numeric.iter().map(value).collect::<Result<_, Cause>>()?,
        }))
    }

    fn read(&self, rows: &[Row], bad_rows: &mut BadRows) -> Result<Vec<Annotations>, Cause> {
        let columns @ [_, start, _, end, duration, _] =
            [Role::File, Role::Start, Role::Time, Role::End, Role::Duration, Role::Label].map(|role| self.column(role));
        let mut recordings: BTreeMap<&str, Vec<Entry>> = BTreeMap::new();
        for entry in bad_rows.sift(rows.iter().map(|row| self.entry(row, &columns)))?.into_iter().flatten() {
            recordings.entry(entry.file).or_default().push(entry);
        }
        let are_frames = start.or(end).or(duration).is_none() && !self.numeric.is_empty();
        Ok(recordings.into_iter().map(|(file, entries)| self.annotations(file, entries, are_frames)).collect())
    }

    fn annotations(&self, file: &str, mut entries: Vec<Entry>, are_frames: bool) -> Annotations {
        let start = |entry: &Entry| entry.marker.as_ref().map_or(0.0, |marker| marker.start);
        entries.sort_by(|a, b| start(a).total_cmp(&start(b)));
        let point = |index: usize, series: usize| {
            let end = match &entries[index].marker {
                Some(marker) if are_frames => Some(marker.start),
                Some(marker) => marker.end.or(entries.get(index + 1).map(start)),
                None => None,
            };
            Point {
                start: start(&entries[index]),
                end: end.unwrap_or(f64::INFINITY),
                value: entries[index].values[series],
            }
        };
        let series = |(series, &column): (usize, &usize)| {
            Series::new(&self.headings[column], (0..entries.len()).map(|index| point(index, series)).collect())
        };
        let series = self.numeric.iter().enumerate().map(series).collect();
        let markers = entries.into_iter().filter_map(|entry| entry.marker).filter(|_| !are_frames).collect();
        Annotations { file: file.to_owned(), markers, series }
    }
}
