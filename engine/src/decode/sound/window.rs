//! A stretch of a file that reads as if it were the whole.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

pub(super) trait Stream: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Stream for T {}

pub(super) struct Window<'a> {
    stream: &'a mut dyn Stream,
    start: u64,
    length: u64,
    position: u64,
}

impl<'a> Window<'a> {
    /// The most that is read of a chunk that holds no sound.
    const MAX_BYTES: u64 = 16 << 20;

    pub fn new(stream: &'a mut dyn Stream, length: u64) -> Self {
        Self { stream, start: 0, length, position: 0 }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// As much of `span` as there is.
    pub fn narrow(&mut self, span: Range<u64>) -> Window<'_> {
        let start = span.start.min(self.length);
        let length = span.end.clamp(start, self.length) - start;
        Window { stream: self.stream, start: self.start + start, length, position: 0 }
    }

    /// As much of `span` as there is.
    pub fn bytes(&mut self, span: Range<u64>) -> io::Result<Vec<u8>> {
        let mut part = self.narrow(span);
        let mut bytes = vec![0; part.length.min(Self::MAX_BYTES) as usize];
        part.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Window<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length.saturating_sub(self.position).min(out.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        self.stream.seek(SeekFrom::Start(self.start + self.position))?;
        let count = self.stream.read(&mut out[..wanted])?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Window<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Window<'_> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}
