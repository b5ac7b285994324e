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

use super::decoder::Decoder;
use super::sink::{Guard, Sink};
use super::window::Window;
use super::{Recording, mp4};
use crate::decode::Cause;

/// A header's count of frames is believed only up to this many per byte of the file.
const MAX_FRAMES_PER_BYTE: u64 = 32;
/// So many bad packets in a row mean that the rest is not sound.
const MAX_BAD_RUN: usize = 64;

pub(super) fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let (edit, most_frames) = (mp4::edit(&mut file), file.len().saturating_mul(MAX_FRAMES_PER_BYTE));
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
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
    // Lengths in headers are often a packet or two out.
    let slack = u64::from(recording.audio.rate()) / 8;
    if track.promised.map_or(ended_early, |frames| recording.audio.frames() as u64 + slack < frames) {
        recording.note_cut_short();
    } else if bad > 0 {
        recording.info.warning = Some(format!("{bad} damaged packets were replaced by silence"));
    }
    recording.info.tempo = tagged_tempo(&mut *reader);
    Ok(recording)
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
    /// The decoded frames to keep. The decoders of AAC and Opus leave in the encoder's delay and padding.
    keep: Range<u64>,
    decoded: u64,
}

impl Track {
    fn open(reader: &dyn FormatReader, edit: Option<mp4::Edit>) -> Result<Self, Cause> {
        let silent = || Cause::Not("a file with sound of a known format");
        let track = reader.default_track(TrackType::Audio).ok_or_else(silent)?;
        let params = track.codec_params.as_ref().and_then(|params| params.audio()).ok_or_else(silent)?;
        let decoder = Decoder::new(params)?;
        let keep = match (&decoder, edit.zip(decoder.rate()), track.delay.map(u64::from)) {
            (Decoder::Symphonia(_), ..) if params.codec != CODEC_ID_AAC => 0..u64::MAX,
            (_, Some((edit, rate)), _) => edit.frames(rate),
            (Decoder::Opus(opus), ..) => opus.delay.into()..u64::MAX,
            (_, _, Some(delay)) => delay..delay.saturating_add(track.num_frames.unwrap_or(u64::MAX)),
            _ => 0..u64::MAX,
        };
        let promised = track.num_frames.map(|frames| frames.min(keep.end - keep.start));
        Ok(Self { id: track.id, decoder, promised, keep, decoded: 0 })
    }

    /// Whether the packet was sound. One that is not becomes silence, so that what follows keeps its time.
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
        let to = self.decoded.saturating_sub(padding).max(from);
        let [start, end] = [self.keep.start, self.keep.end].map(|frame| (frame.clamp(from, to) - from) as usize);
        for plane in planes {
            plane.truncate(end);
            plane.drain(..start);
        }
        start < end
    }
}
