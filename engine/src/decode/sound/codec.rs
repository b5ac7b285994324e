//! The containers that Symphonia reads: FLAC, MP3, Ogg, MP4, AAC, CAF and Matroska.

use std::io::ErrorKind;
use std::ops::Range;

use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataOptions, StandardTag};
use symphonia::core::packet::Packet;

use super::decoder::{Decoder, MPEG};
use super::sink::{Guard, Sink};
use super::window::Window;
use super::{Recording, chunks, mp4, ogg, sampler};
use crate::decode::Cause;
use crate::decode::bytes::{Endian, Fields};

/// A header's count of frames is believed only up to this many per byte of the file.
const MAX_FRAMES_PER_BYTE: u64 = 32;
/// So many bad packets in a row mean that the rest is not sound.
const MAX_BAD_RUN: usize = 64;

pub(super) fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let start = chunks::id3_length(&file.bytes(0..10)?).unwrap_or(0);
    let magic = file.bytes(start..start + 4)?;
    let (is_flac, breaks_off) = (magic == b"fLaC", magic == b"OggS" && ogg::breaks_off(&mut file)?);
    let (edit, most_frames) = (mp4::edit(&mut file), file.len().saturating_mul(MAX_FRAMES_PER_BYTE));
    let end = if is_flac { sound_end(&mut file)? } else { file.len() };
    let stream = MediaSourceStream::new(Box::new(file.narrow(0..end)), Default::default());
    let probe = symphonia::default::get_probe();
    let mut reader = probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())?;
    let mut track = Track::open(&*reader, edit)?;
    let expected = track.promised.filter(|&frames| frames <= most_frames).unwrap_or(0);
    let mut output = Output { sink: None, planes: Vec::new(), expected, guard };
    let (mut bad, mut bad_run, mut ended_early) = (0, 0, false);
    while !ended_early {
        match reader.next_packet() {
            Ok(None) => break,
            Ok(Some(packet)) if packet.track_id != track.id => guard(0)?,
            Ok(Some(packet)) => {
                let is_good = track.decode(&packet, &mut output)?;
                (bad, bad_run) = if is_good { (bad, 0) } else { (bad + 1, bad_run + 1) };
                ended_early = bad_run == MAX_BAD_RUN;
            }
            // Ogg streams joined end to end.
            Err(Failure::ResetRequired) => track = Track::open(&*reader, None)?,
            Err(Failure::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => return Err(error.into()),
            Err(Failure::IoError(_)) => break,
            Err(_) => ended_early = true,
        }
    }
    let mut recording = output.sink.ok_or_else(|| Cause::damaged("none of it can be decoded"))?.finish()?;
    // Except in FLAC, stated lengths are often a packet or two out.
    let slack = u64::from(recording.audio.rate()) / if is_flac { 500 } else { 8 };
    if breaks_off || track.promised.map_or(ended_early, |frames| recording.audio.frames() as u64 + slack < frames) {
        recording.note_cut_short();
    } else if bad > 0 {
        recording.info.warning = Some(format!("{bad} damaged packets were replaced by silence"));
    }
    recording.info.tempo = tagged_tempo(&mut *reader);
    drop(reader);
    if is_flac {
        sampler::read_flac(&mut file, start + 4, &mut recording.info)?;
    }
    Ok(recording)
}

/// Where the ID3v1 and APE tags begin that some tools add to FLAC. With them, its last frame would fail its checksum.
fn sound_end(file: &mut Window) -> Result<u64, Cause> {
    let mut end = file.len();
    if end >= 128 && file.bytes(end - 128..end)?.starts_with(b"TAG") {
        end -= 128;
    }
    let footer = file.bytes(end.saturating_sub(32)..end)?;
    let ape_length = || {
        let mut fields = Fields::new(footer.strip_prefix(b"APETAGEX")?.get(4..)?, Endian::Little);
        let (length, _, flags) = (fields.u32()?, fields.u32()?, fields.u32()?);
        Some(u64::from(length) + if flags >> 31 == 1 { 32 } else { 0 })
    };
    Ok(end.saturating_sub(ape_length().unwrap_or(0)))
}

fn tagged_tempo(reader: &mut dyn FormatReader) -> Option<f64> {
    reader.metadata().skip_to_latest()?.media.tags.iter().find_map(|tag| match tag.std {
        Some(StandardTag::Bpm(bpm)) => Some(bpm as f64),
        _ => None,
    })
}

struct Output<'a> {
    /// Made at the first sound, since only that shows the true rate and channels.
    sink: Option<Sink<'a>>,
    planes: Vec<Vec<f32>>,
    expected: u64,
    guard: Guard<'a>,
}

struct Track {
    id: u32,
    decoder: Decoder,
    promised: Option<u64>,
    /// The encoder's padding and its delay, in decoded frames. The later one is taken out first.
    unheard: [Range<u64>; 2],
    decoded: u64,
}

impl Track {
    fn open(reader: &dyn FormatReader, edit: Option<mp4::Edit>) -> Result<Self, Cause> {
        let silent = || Cause::Not("a file with sound of a known format");
        let track = reader.default_track(TrackType::Audio).ok_or_else(silent)?;
        let params = track.codec_params.as_ref().and_then(|params| params.audio()).ok_or_else(silent)?;
        let decoder = Decoder::new(params)?;
        let is_mpeg = MPEG.contains(&params.codec);
        let (delay, length) = (track.delay.map(u64::from), track.num_frames.unwrap_or(u64::MAX));
        let keep = match (&decoder, edit.zip(decoder.rate()), delay) {
            (Decoder::Symphonia(_), ..) if params.codec != CODEC_ID_AAC && !is_mpeg => 0..u64::MAX,
            (_, Some((edit, rate)), _) => edit.frames(rate),
            (Decoder::Opus(opus), ..) => opus.delay.into()..u64::MAX,
            (_, _, Some(delay)) => delay..delay.saturating_add(length),
            _ => 0..u64::MAX,
        };
        // MP3 files are often joined end to end, and then go on past the first one's length.
        let resume =
            track.padding.filter(|_| is_mpeg).map_or(u64::MAX, |padding| keep.end.saturating_add(padding.into()));
        // The length of a bare stream is only an estimate from its first packets.
        let is_estimate = (is_mpeg && delay.is_none()) || reader.format_info().short_name == "aac";
        let promised = track.num_frames.filter(|_| !is_estimate).map(|frames| frames.min(keep.end - keep.start));
        let unheard = [keep.end..resume, 0..keep.start];
        Ok(Self { id: track.id, decoder, promised, unheard, decoded: 0 })
    }

    /// Whether the packet could be decoded. One that cannot becomes silence, so that what follows keeps its time.
    fn decode(&mut self, packet: &Packet, output: &mut Output) -> Result<bool, Cause> {
        let Some(shape) = self.decoder.decode(packet, &mut output.planes) else {
            if let Some(sink) = &mut output.sink {
                let frames = packet.dur.get().min(u64::from(sink.shape().rate) / 4);
                sink.push(&mut vec![vec![0.0; frames as usize]; sink.shape().channels])?;
                self.decoded += frames;
            }
            return Ok(false);
        };
        if !self.trim(packet, &mut output.planes) {
            return Ok(true);
        }
        let sink = match &mut output.sink {
            Some(sink) => sink,
            None => {
                let sink = output.sink.insert(Sink::new(shape, self.decoder.depth(), output.guard)?);
                sink.reserve(output.expected)?;
                sink
            }
        };
        if sink.shape() != shape {
            let seconds = sink.frames() as f64 / f64::from(sink.shape().rate);
            return Err(Cause::Unsupported(format!("a change of sample rate or channels, as at {seconds:.2} s,")));
        }
        sink.push(&mut output.planes).map(|()| true)
    }

    /// Whether anything is left of a block once delay and padding are gone.
    fn trim(&mut self, packet: &Packet, planes: &mut [Vec<f32>]) -> bool {
        let from = self.decoded;
        self.decoded += planes.first().map_or(0, Vec::len) as u64;
        let padding = if let Decoder::Opus(_) = self.decoder { packet.trim_end.get() } else { 0 };
        for plane in planes.iter_mut() {
            plane.truncate(plane.len().saturating_sub(padding as usize));
            for span in &self.unheard {
                let [start, end] =
                    [span.start, span.end].map(|frame| frame.saturating_sub(from).min(plane.len() as u64));
                plane.drain(start as usize..end as usize);
            }
        }
        planes.first().is_some_and(|plane| !plane.is_empty())
    }
}
