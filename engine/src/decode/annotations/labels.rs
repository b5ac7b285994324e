//! Lists of times with no header: Audacity's labels, `.lab` files and plain lists of onsets.

use super::BadRows;
use super::number::{Notation, is_blank};
use crate::decode::{Cause, Marker};

/// In the order they are preferred. A space stands for any run of white space.
const SEPARATORS: [char; 4] = ['\t', ';', ' ', ','];
/// HTK counts in steps of 100 ns. No recording we load is as long as this many seconds.
const LEAST_HTK_TIME: f64 = 500_000.0;

struct Row<'a> {
    line: usize,
    first: &'a str,
    second: &'a str,
    /// All that follows the first field, and the second.
    rests: [&'a str; 2],
}

impl<'a> Row<'a> {
    fn split((line, text): (usize, &'a str), separator: char) -> Self {
        let is_separator = |c: char| c == separator || (separator == ' ' && c.is_whitespace());
        let field = |text: &'a str| {
            let text = text.trim_start_matches(|c: char| c.is_whitespace() && (c != separator || separator == ' '));
            // A quoted number may hold the separator, as a decimal comma.
            let skip = text.strip_prefix('"').and_then(|rest| rest.find('"')).map_or(0, |at| at + 1);
            let (field, rest) = text[skip..].find(is_separator).map_or((text, ""), |at| text.split_at(skip + at));
            (field.trim().trim_matches('"'), rest.strip_prefix(is_separator).unwrap_or(rest))
        };
        let (first, after_first) = field(text);
        let (second, after_second) = field(after_first);
        let rests = [after_first, after_second].map(|rest| rest.trim().trim_end_matches(is_separator));
        Self { line, first, second, rests }
    }
}

pub(super) fn parse(text: &str, bad_rows: &mut BadRows) -> Result<Vec<Marker>, Cause> {
    let is_content = |line: &str| line.contains(char::is_alphanumeric) && !is_remark(line.trim_start());
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|(_, line)| is_content(line)).collect();
    let timed =
        |separator| lines.iter().filter(|&&line| Notation::is_number(Row::split(line, separator).first)).count();
    // Tabs or semicolons on every line settle it, so that an empty cell cannot shift its row along.
    let is_plain =
        |&separator: &char| lines.iter().all(|line| line.1.contains(separator)) && 2 * timed(separator) >= lines.len();
    let likeliest = || SEPARATORS.into_iter().rev().max_by_key(|&separator| timed(separator));
    let separator = ['\t', ';'].into_iter().find(is_plain).or_else(likeliest).unwrap_or('\t');
    if 2 * timed(separator) < lines.len().max(1) {
        return Err(Cause::Not("a list of times, nor a table with a 'file', 'start' or 'time' column"));
    }
    // What stands above the first time is a title, unless it looks like a row with a bad start.
    let is_title =
        |row: &Row| !Notation::is_number(row.first) && (separator == ' ' || !Notation::is_number(row.second));
    let rows = lines.iter().map(|&line| Row::split(line, separator));
    let rows: Vec<Row> = rows.skip_while(is_title).collect();
    refuse_doubtful_commas(&rows)?;
    let notation = Notation::of(rows.iter().flat_map(|row| [row.first, row.second]));
    let checks_ends = !bad_rows.is_strict && separator != ' ' && are_regions(&rows, notation);
    let timed = rows.into_iter().map(|row| {
        let start = notation.number(row.first, row.line)?;
        if checks_ends
            && !row.rests[1].is_empty()
            && !row.second.is_empty()
            && notation.number(row.second, row.line)? < start
        {
            return Err(Cause::Line(row.line, "it ends before it starts".to_owned()));
        }
        Ok((row, start))
    });
    let (rows, starts): (Vec<Row>, Vec<f64>) = bad_rows.sift(timed)?.into_iter().unzip();
    let end = |(row, &start): (&Row, &f64)| notation.number(row.second, row.line).ok().filter(|&end| end >= start);
    let ends: Vec<Option<f64>> = rows.iter().zip(&starts).map(end).collect();
    // A second number that is sometimes smaller than the first is a label, such as a beat's place in its bar.
    let has_ends = rows.iter().zip(&ends).all(|(row, end)| end.is_some() || !Notation::is_number(row.second));
    let is_htk = has_ends
        && ends.iter().all(|end| end.is_some_and(|end| end.fract() == 0.0))
        && ends.last() >= Some(&Some(LEAST_HTK_TIME));
    let unit = if is_htk { 1e-7 } else { 1.0 };
    let marker = |((row, start), end): ((&Row, f64), Option<f64>)| {
        let end = end.filter(|_| has_ends);
        let label = unquote(row.rests[usize::from(end.is_some())]);
        Marker { start: start.max(0.0) * unit, end: end.filter(|&end| end > start).map(|end| end * unit), label }
    };
    Ok(rows.iter().zip(starts).zip(ends).map(marker).collect())
}

/// Whether most rows have a start, an end and a label. A bad end then shows as such, and is not part of a label.
fn are_regions(rows: &[Row], notation: Notation) -> bool {
    let is_region = |row: &&Row| {
        let [start, end] = [row.first, row.second].map(|cell| notation.number(cell, row.line).ok());
        start.zip(end).is_some_and(|(start, end)| start <= end) && !row.rests[1].is_empty()
    };
    2 * rows.iter().filter(is_region).count() > rows.len()
}

/// A comment, or the line on which Audacity gives a label's frequencies. A spreadsheet's `#DIV/0!` is neither.
fn is_remark(line: &str) -> bool {
    line.starts_with(['#', '\\']) && !line.split(SEPARATORS).next().is_some_and(is_blank)
}

/// `1,2` then `2,3` may be two times or two regions.
fn refuse_doubtful_commas(rows: &[Row]) -> Result<(), Cause> {
    let pair = |row: &Row| {
        let (start, end) =
            row.first.split_once(',').filter(|(_, end)| row.second.is_empty() && !end.starts_with('0'))?;
        Some([start.parse::<u32>().ok()?, end.parse().ok()?]).filter(|[start, end]| start < end)
    };
    match rows.iter().map(pair).collect::<Option<Vec<_>>>() {
        Some(pairs) if pairs.len() > 1 && pairs.as_flattened().is_sorted() => {
            let advice = "could be one time or a start and an end; write times with a decimal point";
            Err(Cause::Line(rows[0].line, format!("'{}' {advice}", rows[0].first)))
        }
        _ => Ok(()),
    }
}

fn unquote(label: &str) -> String {
    match label.strip_prefix('"').and_then(|label| label.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => label.to_owned(),
    }
}
