//! Reading files and the numbers in them, without trusting any size they claim.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Cause;

/// The largest preset or MIDI file. Real ones are a hundred times smaller, and parsing makes them grow.
pub(super) const MAX_DOCUMENT: u64 = 32 << 20;
/// The largest file of markers or descriptors.
pub(super) const MAX_DATA: u64 = 256 << 20;

/// Opens a file and tells its length. Opening a pipe or a device could block for ever, so they are refused.
pub(crate) fn open(path: &Path) -> Result<(File, u64), Cause> {
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(Cause::Not(if metadata.is_dir() { "a file, but a folder" } else { "an ordinary file" }));
    }
    Ok((File::open(path)?, metadata.len()))
}

/// The whole of a file that is not audio.
pub(super) fn read_small(path: &Path, limit: u64) -> Result<Vec<u8>, Cause> {
    let (file, length) = open(path)?;
    if length > limit {
        return Err(Cause::Limit(format!("larger than the limit of {} MB for such a file", limit >> 20)));
    }
    let mut bytes = Vec::new();
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endian {
    Little,
    Big,
}

/// Takes fields off the front of some bytes. Each is `None` once too few are left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fields<'a> {
    pub rest: &'a [u8],
    pub endian: Endian,
}

impl<'a> Fields<'a> {
    pub fn new(rest: &'a [u8], endian: Endian) -> Self {
        Self { rest, endian }
    }

    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    pub fn id(&mut self) -> Option<[u8; 4]> {
        self.take(4)?.try_into().ok()
    }

    /// An unsigned number of up to eight bytes.
    pub fn unsigned(&mut self, width: usize) -> Option<u64> {
        let bytes = self.take(width)?.iter();
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Some(if self.endian == Endian::Big { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.unsigned(1).map(|number| number as u8)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.unsigned(2).map(|number| number as u16)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.unsigned(4).map(|number| number as u32)
    }

    pub fn u64(&mut self) -> Option<u64> {
        self.unsigned(8)
    }

    pub fn f32(&mut self) -> Option<f32> {
        self.u32().map(f32::from_bits)
    }
}
