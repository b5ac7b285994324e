//! The encoder delay and true length of AAC in MP4, which Symphonia leaves in the sound.

use std::ops::Range;

use super::window::Window;
use crate::decode::bytes::{Endian, Fields};

/// More boxes than this before the one wanted means that the file is damaged.
const MAX_BOXES: usize = 256;

/// The stretch of the decoded sound that is meant to be heard.
#[derive(Clone, Copy, Debug)]
pub(super) enum Edit {
    Seconds { start: f64, length: Option<f64> },
    Frames { start: u64, length: u64 },
}

impl Edit {
    pub fn frames(self, rate: u32) -> Range<u64> {
        let frames = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let (start, length) = match self {
            Self::Seconds { start, length } => (frames(start), length.map_or(u64::MAX, frames)),
            Self::Frames { start, length } => (start, length),
        };
        start..start.saturating_add(length)
    }
}

pub(super) fn edit(file: &mut Window) -> Option<Edit> {
    file.bytes(4..8).ok().filter(|id| id == b"ftyp")?;
    let movie = child(file, 0..file.len(), b"moov")?;
    itunes_gap(file, movie.clone()).or_else(|| edit_list(file, movie))
}

/// The body of the first box with this id.
fn child(file: &mut Window, mut span: Range<u64>, id: &[u8; 4]) -> Option<Range<u64>> {
    for _ in 0..MAX_BOXES {
        let header = file.bytes(span.start..span.end.min(span.start.checked_add(16)?)).ok()?;
        let mut header = Fields::new(&header, Endian::Big);
        let (size, found) = (header.u32()?, header.id()?);
        let (skip, size) = match size {
            0 => (8, span.end - span.start),
            1 => (16, header.u64()?),
            _ => (8, u64::from(size)),
        };
        let end = span.start.checked_add(size.max(skip))?.min(span.end);
        if &found == id {
            return Some(span.start + skip..end);
        }
        span.start = end;
    }
    None
}

fn descendant(file: &mut Window, span: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let body = path.iter().try_fold(span, |span, id| child(file, span, id))?;
    file.bytes(body).ok()
}

/// Apple's `iTunSMPB` tag: hexadecimal numbers, of which the second is the delay and the fourth the length.
fn itunes_gap(file: &mut Window, movie: Range<u64>) -> Option<Edit> {
    let tags = descendant(file, movie, &[b"udta"])?;
    let value = tags.get(tags.windows(8).position(|name| name == b"iTunSMPB")? + 24..)?;
    let value = String::from_utf8_lossy(&value[..value.len().min(64)]);
    let mut numbers = value.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
    Some(Edit::Frames { start: numbers.nth(1)??, length: numbers.nth(1)?.filter(|&length| length > 0)? })
}

fn edit_list(file: &mut Window, mut movie: Range<u64>) -> Option<Edit> {
    let movie_scale = time_scale(&descendant(file, movie.clone(), &[b"mvhd"])?)?;
    let track = std::iter::from_fn(|| {
        let track = child(file, movie.clone(), b"trak")?;
        movie.start = track.end;
        Some((descendant(file, track.clone(), &[b"mdia", b"hdlr"])?, track))
    })
    .find_map(|(handler, track)| (handler.get(8..12)? == b"soun").then_some(track))?;
    let media_scale = time_scale(&descendant(file, track.clone(), &[b"mdia", b"mdhd"])?)?;
    let list = descendant(file, track, &[b"edts", b"elst"])?;
    let width = if *list.first()? == 1 { 8 } else { 4 };
    // An entry that starts at -1 is a pause before the sound.
    let mut entries = list.get(8..)?.chunks_exact(2 * width + 4).filter(|entry| entry[width] < 0x80);
    let mut entry = Fields::new(entries.next()?, Endian::Big);
    let (length, start) = (entry.unsigned(width)?, entry.unsigned(width)?);
    let length = (length > 0 && entries.next().is_none()).then(|| length as f64 / movie_scale);
    Some(Edit::Seconds { start: start as f64 / media_scale, length })
}

/// Ticks per second, from a movie or media header.
fn time_scale(header: &[u8]) -> Option<f64> {
    let at = if *header.first()? == 1 { 20 } else { 12 };
    Fields::new(header.get(at..)?, Endian::Big).u32().filter(|&scale| scale > 0).map(f64::from)
}
