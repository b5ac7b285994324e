//! Apple's Core Audio Format. Only Apple Lossless and AAC in it are left to Symphonia.

use std::ops::Range;

use super::adpcm::Adpcm;
use super::pcm::{Coding, Pcm};
use super::sink::{Guard, Shape};
use super::window::Window;
use super::{Recording, codec};
use crate::decode::Cause;
use crate::decode::bytes::{Endian, Fields};

const MAX_CHUNKS: usize = 256;

pub(super) fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let (codec, pcm) =
        description(&file.bytes(20..52)?).ok_or_else(|| Cause::damaged("its format chunk is cut short"))?;
    let data = data(&mut file).ok_or_else(|| Cause::damaged("it has no data chunk"))?;
    let is_cut_short = data.end > file.len();
    let sound = file.narrow(data);
    let mut recording = match &codec {
        b"lpcm" => pcm.decode(sound, guard),
        b"alaw" => Pcm { coding: Coding::ALaw, ..pcm }.decode(sound, guard),
        b"ulaw" => Pcm { coding: Coding::MuLaw, ..pcm }.decode(sound, guard),
        b"ima4" => Adpcm::Apple.decode(sound, pcm.shape, guard),
        _ => codec::decode(file, guard),
    }?;
    if is_cut_short {
        recording.note_cut_short();
    }
    Ok(recording)
}

/// The codec, and the layout of its samples if it turns out to be uncompressed.
fn description(bytes: &[u8]) -> Option<([u8; 4], Pcm)> {
    let mut fields = Fields::new(bytes, Endian::Big);
    let (rate, codec, flags, block) = (f64::from_bits(fields.u64()?), fields.id()?, fields.u32()?, fields.u32()?);
    let (_, channels) = (fields.u32()?, fields.u32()? as usize);
    let coding = if flags & 1 == 0 { Coding::Signed } else { Coding::Float };
    let endian = if flags & 2 == 0 { Endian::Big } else { Endian::Little };
    let shape = Shape { rate: rate.round() as u32, channels, speakers: 0 };
    Some((codec, Pcm { coding, width: block as usize / channels.max(1), endian, shape }))
}

fn data(file: &mut Window) -> Option<Range<u64>> {
    let mut at = 8u64;
    for _ in 0..MAX_CHUNKS {
        let header = file.bytes(at..at.checked_add(12)?).ok()?;
        let mut header = Fields::new(&header, Endian::Big);
        let (id, size, body) = (header.id()?, header.u64()?, at + 12);
        // A recorder leaves the size at -1 until it closes the file. The sound follows a count of edits.
        at = body.checked_add(size).unwrap_or(file.len());
        if &id == b"data" {
            return Some(body + 4..at);
        }
    }
    None
}
