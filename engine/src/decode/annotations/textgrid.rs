//! Praat's TextGrid, long or short: both are the same numbers and quoted strings once the rest is dropped.

use crate::decode::{Cause, Marker};

/// Tiers named so hold phonemes, the units wanted for speech.
const PHONEME_TIERS: [&str; 3] = ["phon", "segment", "mau"];

/// The phoneme tier, or else the one with the most labels. `None` if the text is not a TextGrid.
pub(super) fn parse(text: &str) -> Option<Result<Vec<Marker>, Cause>> {
    let mut tokens = Tokens { rest: text };
    tokens.string().filter(|kind| kind.to_lowercase().starts_with("ootextfile"))?;
    let broken = |tokens: &Tokens| {
        let line = text[..text.len() - tokens.rest.len()].matches('\n').count() + 1;
        Cause::Line(line, "the TextGrid breaks off here".to_owned())
    };
    if !tokens.string().is_some_and(|class| class.eq_ignore_ascii_case("TextGrid")) {
        return Some(Err(Cause::Not("a TextGrid, but another kind of Praat file")));
    }
    let Some(tiers) = tokens.tiers() else { return Some(Err(broken(&tokens))) };
    let merit = |(name, markers): &(String, Vec<Marker>)| {
        (!markers.is_empty() && PHONEME_TIERS.iter().any(|word| name.to_lowercase().contains(word)), markers.len())
    };
    Some(Ok(tiers.into_iter().rev().max_by_key(merit).unwrap_or_default().1))
}

struct Tokens<'a> {
    rest: &'a str,
}

enum Token {
    Number(f64),
    String(String),
}

impl Tokens<'_> {
    fn tiers(&mut self) -> Option<Vec<(String, Vec<Marker>)>> {
        let (_, _, count) = (self.number()?, self.number()?, self.number().unwrap_or(0.0));
        (0..count as usize).map(|_| self.tier()).collect()
    }

    fn tier(&mut self) -> Option<(String, Vec<Marker>)> {
        let (has_ends, name) = (self.string()?.eq_ignore_ascii_case("IntervalTier"), self.string()?);
        let (_, _, count) = (self.number()?, self.number()?, self.number()?);
        let mut marker = |_| {
            let (start, end) = (self.number()?.max(0.0), if has_ends { Some(self.number()?) } else { None });
            Some(Marker { start, end, label: self.string()?.trim().to_owned() })
        };
        let mut markers: Vec<Marker> = (0..count as usize).map(&mut marker).collect::<Option<_>>()?;
        // Between labelled intervals, those with no label are the pauses.
        if has_ends && (markers.len() == 1 || markers.iter().any(|marker| !marker.label.is_empty())) {
            markers.retain(|marker| !marker.label.is_empty());
        }
        Some((name, markers))
    }

    fn number(&mut self) -> Option<f64> {
        if let Token::Number(number) = self.next()? { Some(number) } else { None }
    }

    fn string(&mut self) -> Option<String> {
        if let Token::String(string) = self.next()? { Some(string) } else { None }
    }

    fn next(&mut self) -> Option<Token> {
        let is_gap = |c: char| c.is_whitespace() || c == '=';
        loop {
            self.rest = self.rest.trim_start_matches(is_gap);
            let length = match self.rest.chars().next()? {
                '"' => return self.quoted().map(Token::String),
                '!' => self.rest.find('\n'),
                '[' => self.rest.find(']'),
                _ => self.rest.find(is_gap),
            };
            let word;
            (word, self.rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
            if let Some(number) = word.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite()) {
                return Some(Token::Number(number));
            }
        }
    }

    /// A quote inside a string is doubled.
    fn quoted(&mut self) -> Option<String> {
        let mut pieces = Vec::new();
        while let Some(opened) = self.rest.strip_prefix('"') {
            let piece;
            (piece, self.rest) = opened.split_once('"')?;
            pieces.push(piece);
        }
        Some(pieces.join("\""))
    }
}
