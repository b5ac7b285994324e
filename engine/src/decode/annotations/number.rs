//! Numbers and times as people and spreadsheets write them.

use crate::decode::Cause;

/// Which of `.` and `,` a file uses as its decimal mark, as far as its numbers show.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Notation {
    mark: Option<char>,
}

impl Notation {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut points, mut commas) = (false, false);
        for cell in cells {
            let [as_point, as_comma] = ['.', ','].map(|mark| read(cell, mark).is_some());
            (points, commas) = (points || (as_point && !as_comma), commas || (as_comma && !as_point));
        }
        Self { mark: (points != commas).then_some(if points { '.' } else { ',' }) }
    }

    /// A cell that is a number in any notation.
    pub fn is_number(cell: &str) -> bool {
        read(cell, '.').or_else(|| read(cell, ',')).is_some()
    }

    /// A number, or a time as `m:ss` or `h:mm:ss` in seconds.
    pub fn number(self, cell: &str, line: usize) -> Result<f64, Cause> {
        let problem = match (read(cell, '.'), read(cell, ','), self.mark) {
            (_, Some(number), Some(',')) | (None, Some(number), _) => return Ok(number),
            (Some(_), Some(_), None) if cell.contains(',') && !cell.contains(':') => {
                "could have a decimal comma or a thousands comma; write it with a decimal point or with none"
            }
            (Some(number), ..) => return Ok(number),
            (None, None, _) => "is not a number",
        };
        Err(Cause::Line(line, format!("'{cell}' {problem}")))
    }
}

/// What spreadsheets and scripts put where there is no value.
pub(super) fn is_blank(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    is_error
        || ["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "--undefined--", "inf", "-inf"]
            .iter()
            .any(|blank| cell.eq_ignore_ascii_case(blank))
}

fn read(cell: &str, mark: char) -> Option<f64> {
    if let Some((larger, seconds)) = cell.rsplit_once(':') {
        let add = |total: f64, part: &str| Some(60.0 * (total + f64::from(part.parse::<u16>().ok()?)));
        // No clock has thousands of seconds, so either mark is the decimal one.
        let seconds = unsigned(&seconds.replace(',', "."), '.').filter(|&seconds| seconds < 60.0)?;
        return Some(larger.splitn(2, ':').try_fold(0.0, add)? + seconds);
    }
    let (cell, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |cell| (cell.trim_end(), 0.01));
    let negative = cell.strip_prefix(['-', '\u{2212}']);
    let size = unsigned(negative.unwrap_or(cell.trim_start_matches('+')), mark)? * scale;
    Some(if negative.is_some() { -size } else { size })
}

fn unsigned(text: &str, mark: char) -> Option<f64> {
    if !text.ends_with(|c: char| c.is_ascii_digit()) || !text.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<&str> =
        whole.split([if mark == '.' { ',' } else { '.' }, '\'', '\u{2019}', ' ', '\u{A0}', '\u{202F}']).collect();
    let is_grouped =
        groups[0].len() <= 3 && !groups[0].starts_with('0') && groups[1..].iter().all(|group| group.len() == 3);
    let point = if fraction.is_empty() { "" } else { "." };
    let number: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    ((groups.len() == 1 || is_grouped) && number.is_finite()).then_some(number)
}
