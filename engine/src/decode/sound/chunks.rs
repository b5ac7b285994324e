//! The chunks of WAV, Wave64 and AIFF files. Where sizes and the file's length disagree, the length is trusted.

use std::io;
use std::ops::Range;

use super::window::Window;
use crate::decode::bytes::{Endian, Fields};

/// More than any real file has; a file of empty chunks is not walked to its end.
const MAX_CHUNKS: usize = 4096;
/// How far from the end tags are looked for when the sound has no usable size: enough for a cover picture.
const TAG_REACH: u64 = 4 << 20;
/// Fewer stray bytes than this after the sound are padding or debris, not a recording that went on.
const MIN_OVERRUN: u64 = 4096;
/// The chunks that tools add after the sound.
const TRAILERS: [&[u8; 4]; 16] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"smpl", b"acid", b"inst", b"bext", b"iXML", b"_PMX", b"JUNK", b"MARK",
    b"INST", b"COMT", b"ANNO", b"NAME",
];

pub(super) struct Chunk {
    pub id: [u8; 4],
    /// Inside the file.
    pub body: Range<u64>,
    /// The header promised more than the file holds.
    pub cut_short: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub endian: Endian,
    /// Wave64: 16-byte ids, 8-byte sizes that count the header, and chunks on 8-byte boundaries.
    pub wide: bool,
    /// The id of the chunk that holds the sound.
    pub sound: &'static [u8; 4],
    /// RF64 keeps that chunk's size elsewhere.
    pub sound_size: Option<u64>,
}

impl Layout {
    fn header_length(self) -> u64 {
        if self.wide { 24 } else { 8 }
    }

    fn header(self, bytes: &[u8]) -> Option<([u8; 4], u64)> {
        let mut fields = Fields::new(bytes, self.endian);
        let id = fields.id().filter(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)))?;
        if self.wide {
            fields.take(12)?;
            return Some((id, fields.u64()?.saturating_sub(24)));
        }
        let size = u64::from(fields.u32()?);
        Some((id, self.sound_size.filter(|_| &id == self.sound).unwrap_or(size)))
    }

    /// The chunk that follows one ending at `end`. Writers differ on whether an odd size is padded.
    fn next(self, file: &mut Window, end: u64) -> io::Result<Option<Chunk>> {
        let is_known = |id: &[u8]| [self.sound, b"fmt ", b"COMM"].iter().chain(&TRAILERS).any(|known| id == *known);
        let padded = end.next_multiple_of(if self.wide { 8 } else { 2 });
        let is_unpadded = padded != end && is_known(&file.bytes(end..end + 4)?);
        for at in if is_unpadded { [end, padded] } else { [padded, end] } {
            let start = at + self.header_length();
            let Some((id, size)) = self.header(&file.bytes(at..start)?) else { continue };
            let cut_short = size > file.len() - start;
            if !cut_short || is_known(&id) {
                return Ok(Some(Chunk { id, body: start..start + size.min(file.len() - start), cut_short }));
            }
        }
        Ok(None)
    }

    pub fn chunks(self, file: &mut Window) -> io::Result<Vec<Chunk>> {
        let mut chunks = Vec::new();
        let mut end = if self.wide { 40 } else { 12 };
        while chunks.len() < MAX_CHUNKS
            && let Some(mut chunk) = self.next(file, end)?
        {
            if &chunk.id == self.sound {
                // Writers to a pipe put a size of two or four gigabytes, or the largest there is, for "unknown".
                let header = file.bytes(chunk.body.start - self.header_length()..chunk.body.start)?;
                let is_placeholder = self.header(&header).is_some_and(|(_, size)| size >= 0x7F00_0000);
                if chunk.cut_short || self.runs_on(file, &chunk.body)? {
                    chunk.body.end = self.tags_start(file, chunk.body.start)?;
                }
                chunk.cut_short &= !is_placeholder;
            }
            end = chunk.body.end;
            chunks.push(chunk);
        }
        Ok(chunks)
    }

    /// Whether the sound goes on past its stated size, as when a recorder lost power before it closed the file.
    fn runs_on(self, file: &mut Window, body: &Range<u64>) -> io::Result<bool> {
        // AIFF's sound chunk starts with eight bytes that are not sound.
        let is_empty = body.end - body.start <= 8;
        let left = file.len() - body.end;
        if left == 0 || (left < MIN_OVERRUN && !is_empty) || self.next(file, body.end)?.is_some() {
            return Ok(false);
        }
        let stray = file.bytes(body.end..body.end + 16 * MIN_OVERRUN)?;
        let is_padding = stray.len() as u64 == left && stray.iter().all(|&byte| byte == 0);
        // Stray chunks or tags, a few bytes out of place.
        let is_tag = |at: &[u8]| {
            id3_length(at).is_some() || at.starts_with(b"APETAGEX") || TRAILERS.iter().any(|id| at.starts_with(*id))
        };
        Ok(is_empty || !(is_padding || stray.windows(10).take(64).any(is_tag)))
    }

    /// Where the tags at the end of the file begin, so that they are not heard as noise.
    fn tags_start(self, file: &mut Window, from: u64) -> io::Result<u64> {
        let start = from.max(file.len().saturating_sub(TAG_REACH));
        let tail = file.bytes(start..file.len())?;
        let mut end = tail.len();
        if end >= 128 && tail[end - 128..].starts_with(b"TAG") {
            end -= 128;
        }
        // Working backwards, a tag is believed when it reaches exactly to the next one or to the end.
        for at in (0..end).rev() {
            let bytes = &tail[at..end];
            let chunk = || {
                TRAILERS.iter().find(|id| bytes.starts_with(**id))?;
                self.header(bytes)?.1.checked_add(self.header_length())
            };
            let ape = || Fields::new(bytes.strip_prefix(b"APETAGEX")?.get(4..)?, Endian::Little).u32();
            let length = id3_length(bytes).or_else(chunk).or_else(|| Some(u64::from(ape()?) + 32));
            let is_wrapped = at >= 8 && tail[at - 8..at - 4].eq_ignore_ascii_case(b"id3 ");
            if !is_wrapped
                && length.is_some_and(|length| matches!((bytes.len() as u64).checked_sub(length), Some(0 | 1)))
            {
                end = at;
            }
        }
        Ok(start + end as u64)
    }
}

/// The whole length of the ID3v2 tag that `bytes` begin with.
pub(super) fn id3_length(bytes: &[u8]) -> Option<u64> {
    let &[b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] = bytes else { return None };
    let size = [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7F));
    Some(size + if flags & 0x10 == 0 { 10 } else { 20 })
}

/// The body of the first chunk with this id; empty if there is none.
pub(super) fn body(file: &mut Window, chunks: &[Chunk], id: &[u8; 4]) -> io::Result<Vec<u8>> {
    chunks.iter().find(|chunk| &chunk.id == id).map_or(Ok(Vec::new()), |chunk| file.bytes(chunk.body.clone()))
}
