//! What a sampler stores beside a sound: its root note and its sustain loop.

use std::io;
use std::ops::Range;

use super::Info;
use super::window::Window;
use crate::decode::bytes::{Endian, Fields};

const FORWARD: u32 = 0;

/// WAV's `smpl` chunk.
pub(super) fn read_smpl(bytes: &[u8], endian: Endian, info: &mut Info) -> Option<()> {
    let mut fields = Fields::new(bytes.get(12..)?, endian);
    let (note, fraction) = (fields.u32()?, fields.u32()?);
    info.root = root(note, fraction as f32 / u32::MAX as f32);
    fields.take(8)?;
    let loops = fields.u32()?;
    fields.take(8)?;
    let (kind, start, last) = (fields.u32()?, fields.u32()?, fields.u32()?);
    info.sustain_loop = (loops > 0 && kind == FORWARD).then_some(start as usize..(last as usize).saturating_add(1));
    Some(())
}

/// The `inst` chunk of WAV and the `INST` chunk of AIFF begin alike: the note, then cents to add in playing it.
pub(super) fn read_root(bytes: &[u8]) -> Option<f32> {
    let &[note, cents, ..] = bytes else { return None };
    root(note.into(), f32::from(cents as i8) / -100.0)
}

/// The rest of AIFF's `INST` chunk, given the frame of the marker with each id.
pub(super) fn read_aiff_loop(bytes: &[u8], marker: impl Fn(u16) -> Option<u32>) -> Option<Range<usize>> {
    const LOOPS_FORWARD: u16 = 1;
    let mut fields = Fields::new(bytes.get(8..)?, Endian::Big);
    fields.u16().filter(|&mode| mode == LOOPS_FORWARD)?;
    Some(marker(fields.u16()?)? as usize..marker(fields.u16()?)? as usize)
}

/// FLAC keeps a WAV file's chunks, if asked to, each in an application block. The first block is at `at`.
pub(super) fn read_flac(file: &mut Window, mut at: u64, info: &mut Info) -> io::Result<()> {
    const APPLICATION: u8 = 2;
    const MAX_BLOCKS: usize = 256;
    for _ in 0..MAX_BLOCKS {
        let &[kind, a, b, c, ref name @ ..] = &file.bytes(at..at + 12)?[..] else { break };
        let end = at + 4 + u64::from(u32::from_be_bytes([0, a, b, c]));
        if kind & 0x7F == APPLICATION && name == b"riffsmpl" {
            read_smpl(&file.bytes((at + 16).min(end)..end)?, Endian::Little, info);
        }
        if kind & 0x80 != 0 {
            break;
        }
        at = end;
    }
    Ok(())
}

/// 0 is what a writer leaves there that knows no note.
fn root(note: u32, fraction: f32) -> Option<f32> {
    (1..128).contains(&note).then_some(note as f32 + fraction)
}
