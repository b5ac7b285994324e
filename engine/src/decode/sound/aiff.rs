//! AIFF and AIFF-C.

use super::adpcm::Adpcm;
use super::chunks::{Layout, body};
use super::pcm::{Coding, Pcm};
use super::sink::{Guard, Shape};
use super::window::Window;
use super::{Recording, sampler};
use crate::decode::bytes::{Endian, Fields};
use crate::decode::{Cause, Marker, text};

pub(super) fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let is_compressed = match &file.bytes(8..12)?[..] {
        b"AIFF" => false,
        b"AIFC" => true,
        _ => return Err(Cause::Not("a sound file")),
    };
    let chunks = Layout { endian: Endian::Big, wide: false, sound: b"SSND", sound_size: None }.chunks(&mut file)?;
    let (shape, bits, codec) = common(&body(&mut file, &chunks, b"COMM")?, is_compressed)
        .ok_or_else(|| Cause::damaged("its format chunk is missing or cut short"))?;
    let data = chunks.iter().find(|c| &c.id == b"SSND").ok_or(Cause::Not("a recording: it holds no samples"))?;
    let offset = Fields::new(&file.bytes(data.body.start..data.body.start + 4)?, Endian::Big).u32().unwrap_or(0);
    let sound = file.narrow(data.body.start + 8 + u64::from(offset)..data.body.end);
    let pcm = |coding, width, endian| Pcm { coding, width, endian, shape };
    let mut recording = match &codec.map(|byte| byte.to_ascii_lowercase()) {
        b"none" | b"twos" => pcm(Coding::Signed, bits.div_ceil(8), Endian::Big).decode(sound, guard),
        b"sowt" => pcm(Coding::Signed, bits.div_ceil(8), Endian::Little).decode(sound, guard),
        b"raw " => pcm(Coding::Unsigned, 1, Endian::Big).decode(sound, guard),
        b"in24" => pcm(Coding::Signed, 3, Endian::Big).decode(sound, guard),
        b"42ni" | b"42n1" => pcm(Coding::Signed, 3, Endian::Little).decode(sound, guard),
        b"in32" => pcm(Coding::Signed, 4, Endian::Big).decode(sound, guard),
        b"23ni" => pcm(Coding::Signed, 4, Endian::Little).decode(sound, guard),
        b"fl32" => pcm(Coding::Float, 4, Endian::Big).decode(sound, guard),
        b"fl64" => pcm(Coding::Float, 8, Endian::Big).decode(sound, guard),
        b"alaw" => pcm(Coding::ALaw, 1, Endian::Big).decode(sound, guard),
        b"ulaw" => pcm(Coding::MuLaw, 1, Endian::Big).decode(sound, guard),
        b"ima4" => Adpcm::Apple.decode(sound, shape, guard),
        b"able" => Err(Cause::Unsupported("the copy protection of Ableton Live packs".to_owned())),
        _ => Err(Cause::Unsupported(format!("the AIFF-C codec '{}'", codec.escape_ascii()))),
    }?;
    if data.cut_short {
        recording.note_cut_short();
    }
    let marks = body(&mut file, &chunks, b"MARK")?;
    let mut marks = Fields::new(&marks, Endian::Big);
    let count = usize::from(marks.u16().unwrap_or(0));
    let marks: Vec<_> = std::iter::from_fn(|| mark(&mut marks)).take(count).collect();
    let instrument = body(&mut file, &chunks, b"INST")?;
    recording.info.root = sampler::read_root(&instrument);
    recording.info.sustain_loop =
        sampler::read_aiff_loop(&instrument, |id| Some(marks.iter().find(|mark| mark.0 == id)?.1));
    let marker = |(_, frame, label)| Marker { start: f64::from(frame) / f64::from(shape.rate), end: None, label };
    recording.info.markers = marks.into_iter().map(marker).collect();
    recording.info.beats = loop_beats(&body(&mut file, &chunks, b"basc")?);
    Ok(recording)
}

/// The shape, bits per sample and codec. The count of frames is left aside: the sound chunk shows it.
fn common(bytes: &[u8], is_compressed: bool) -> Option<(Shape, usize, [u8; 4])> {
    let mut fields = Fields::new(bytes, Endian::Big);
    let (channels, _, bits) = (usize::from(fields.u16()?), fields.u32()?, usize::from(fields.u16()?));
    // An 80-bit float.
    let (exponent, mantissa) = (i32::from(fields.u16()?), fields.u64()?);
    let rate = (mantissa as f64 * 2f64.powi(exponent - 16383 - 63)).round() as u32;
    let codec = fields.id().filter(|_| is_compressed).unwrap_or(*b"NONE");
    Some((Shape { rate, channels, speakers: 0 }, bits, codec))
}

/// A marker's id, frame and label.
fn mark(fields: &mut Fields) -> Option<(u16, u32, String)> {
    let (id, frame, length) = (fields.u16()?, fields.u32()?, usize::from(fields.u8()?));
    let label = text::embedded(fields.take(length)?);
    fields.take(1 - length % 2);
    Some((id, frame, label))
}

/// The beats in an Apple loop, which a one-shot gives as 0.
fn loop_beats(basc: &[u8]) -> Option<u32> {
    Fields::new(basc.get(4..)?, Endian::Big).u32().filter(|&beats| beats > 0)
}
