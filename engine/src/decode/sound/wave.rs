//! WAV and its relatives: RIFX, RF64, BW64 and Wave64.

use std::collections::HashMap;

use super::adpcm::Adpcm;
use super::chunks::{Chunk, Layout, body};
use super::pcm::{Coding, Pcm};
use super::sink::{Guard, Shape};
use super::window::Window;
use super::{Recording, codec, sampler};
use crate::decode::bytes::{Endian, Fields};
use crate::decode::{Cause, Marker, text};

const EXTENSIBLE: u16 = 0xFFFE;

pub(super) fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let layout = layout(&file.bytes(0..40)?).ok_or(Cause::Not("a sound file"))?;
    let chunks = layout.chunks(&mut file)?;
    let endian = layout.endian;
    let format = Format::parse(Fields::new(&body(&mut file, &chunks, b"fmt ")?, endian))
        .ok_or_else(|| Cause::damaged("its format chunk is missing or cut short"))?;
    let data = chunks.iter().find(|c| &c.id == b"data").ok_or_else(|| Cause::damaged("it has no data chunk"))?;
    let sound = file.narrow(data.body.clone());
    let pcm = |coding| Pcm { coding, width: format.width(), endian, shape: format.shape };
    let mut recording = match format.tag {
        0x01 if format.width() == 1 => pcm(Coding::Unsigned).decode(sound, guard),
        0x01 => pcm(Coding::Signed).decode(sound, guard),
        0x03 => pcm(Coding::Float).decode(sound, guard),
        0x06 => pcm(Coding::ALaw).decode(sound, guard),
        0x07 => pcm(Coding::MuLaw).decode(sound, guard),
        0x02 => Adpcm::Microsoft(format.block).decode(sound, format.shape, guard),
        0x11 if format.bits == 4 => Adpcm::Ima(format.block).decode(sound, format.shape, guard),
        // MPEG, Vorbis and FLAC streams, which carry their own headers.
        0x50 | 0x55 | 0x674F..=0x6751 | 0x676F..=0x6771 | 0xF1AC => codec::decode(sound, guard),
        tag => Err(Cause::Unsupported(format!("the WAV codec numbered {tag:#06x}"))),
    }?;
    if data.cut_short {
        recording.note_cut_short();
    }
    recording.info.markers = markers(&mut file, &chunks, endian, &recording)?;
    sampler::read_smpl(&body(&mut file, &chunks, b"smpl")?, endian, &mut recording.info);
    recording.info.root = recording.info.root.or(sampler::read_root(&body(&mut file, &chunks, b"inst")?));
    if let Some((beats, tempo)) = acid(Fields::new(&body(&mut file, &chunks, b"acid")?, endian)) {
        (recording.info.beats, recording.info.tempo) = (Some(beats).filter(|&beats| beats > 0), Some(tempo));
    }
    Ok(recording)
}

fn layout(head: &[u8]) -> Option<Layout> {
    let wide = head.starts_with(b"riff");
    head.get(if wide { 24..28 } else { 8..12 }).filter(|form| form.eq_ignore_ascii_case(b"WAVE"))?;
    let endian = if head.starts_with(b"RIFX") { Endian::Big } else { Endian::Little };
    let sound_size = (head.get(12..16)? == b"ds64").then(|| Fields::new(head.get(28..)?, endian).u64()).flatten();
    Some(Layout { endian, wide, sound: b"data", sound_size })
}

struct Format {
    tag: u16,
    shape: Shape,
    block: usize,
    bits: usize,
}

impl Format {
    fn parse(mut fields: Fields) -> Option<Self> {
        let (mut tag, channels, rate) = (fields.u16()?, usize::from(fields.u16()?), fields.u32()?);
        fields.take(4)?;
        let (block, bits) = (usize::from(fields.u16()?), usize::from(fields.u16().unwrap_or(0)));
        let mut speakers = 0;
        if tag == EXTENSIBLE {
            fields.take(4)?;
            (speakers, tag) = (fields.u32()?, fields.u32()? as u16);
        }
        Some(Self { tag, shape: Shape { rate, channels, speakers }, block, bits })
    }

    /// Bytes per sample. The block size shows samples padded to a wider slot, unless it is plainly wrong.
    fn width(&self) -> usize {
        let (needed, slot) = (self.bits.div_ceil(8), self.block / self.shape.channels.max(1));
        if needed == 0 || (needed, slot) == (3, 4) { slot } else { needed }
    }
}

/// The beats and tempo of a loop; nothing for a one-shot, whose fields hold only defaults.
fn acid(mut fields: Fields) -> Option<(u32, f64)> {
    fields.u32().filter(|flags| flags & 1 == 0)?;
    fields.take(8)?;
    let beats = fields.u32()?;
    fields.take(4)?;
    Some((beats, f64::from(fields.f32()?)))
}

/// A cue point, in frames.
#[derive(Default)]
struct Cue {
    start: u32,
    length: u32,
    label: String,
}

fn markers(file: &mut Window, chunks: &[Chunk], endian: Endian, recording: &Recording) -> Result<Vec<Marker>, Cause> {
    let mut cues = Vec::new();
    let mut places = HashMap::new();
    for entry in body(file, chunks, b"cue ")?.get(4..).unwrap_or_default().chunks_exact(24) {
        let [id, position, _, _, _, offset] = words(entry, endian);
        places.insert(id, cues.len());
        // The offset is the standard's field; a few writers fill only the position.
        cues.push(Cue { start: if offset == 0 { position } else { offset }, ..Cue::default() });
    }
    for list in chunks.iter().filter(|chunk| &chunk.id == b"LIST") {
        let list = file.bytes(list.body.clone())?;
        let mut list = Fields::new(list.strip_prefix(b"adtl").unwrap_or_default(), endian);
        while let Some((kind, id, rest)) = annotation(&mut list) {
            let Some(cue) = places.get(&id).map(|&place| &mut cues[place]) else { continue };
            match &kind {
                b"labl" => cue.label = text::embedded(rest),
                b"ltxt" => [cue.length] = words(rest, endian),
                _ => {}
            }
        }
    }
    let sampler = body(file, chunks, b"smpl")?;
    let [.., loops] = words::<8>(&sampler, endian);
    for entry in sampler.get(36..).unwrap_or_default().chunks_exact(24).take(loops as usize) {
        let [id, _, start, last] = words(entry, endian);
        let length = last.saturating_add(1).saturating_sub(start);
        match places.get(&id).map(|&place| &mut cues[place]).filter(|cue| cue.start == start) {
            Some(cue) => cue.length = length,
            None => cues.push(Cue { start, length, label: "loop".to_owned() }),
        }
    }
    let seconds = |frames: u32| f64::from(frames) / f64::from(recording.audio.rate());
    let marker = |Cue { start, length, label }| {
        let end = (length > 1).then(|| seconds(start.saturating_add(length)));
        Marker { start: seconds(start), end, label }
    };
    Ok(cues.into_iter().map(marker).collect())
}

/// The first few 32-bit fields, with 0 for any that are missing.
fn words<const N: usize>(bytes: &[u8], endian: Endian) -> [u32; N] {
    let mut fields = Fields::new(bytes, endian);
    std::array::from_fn(|_| fields.u32().unwrap_or(0))
}

/// The next entry of an associated-data list: its kind, its cue point and the rest.
fn annotation<'a>(list: &mut Fields<'a>) -> Option<([u8; 4], u32, &'a [u8])> {
    let (kind, size) = (list.id()?, list.u32()? as usize);
    let mut entry = Fields::new(list.take(size)?, list.endian);
    if size % 2 == 1 && !list.rest.first().is_some_and(u8::is_ascii_lowercase) {
        list.take(1);
    }
    Some((kind, entry.u32()?, entry.rest))
}
