//! Compressed sound, through Symphonia.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataOptions, StandardTag};
use symphonia::core::packet::Packet;

use super::sink::{Depth, Guard, Shape, Sink};
use super::window::Window;
use super::{Recording, mp4};
use crate::decode::Cause;

/// A header's count of frames is believed only up to this many per byte of the file.
const MAX_FRAMES_PER_BYTE: u64 = 32;
/// So many bad packets in a row mean that the rest is not sound.
const MAX_BAD_RUN: usize = 64;

pub(super) fn decode(file: Window, guard: Guard) -> Result<Recording, Cause> {
    // The decoders are not ours, and a damaged file can make them panic.
    catch_unwind(AssertUnwindSafe(|| decode_stream(file, guard)))
        .unwrap_or_else(|_| Err(Cause::damaged("its decoder failed")))
}

fn decode_stream(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    let (edit, most_frames) = (mp4::edit(&mut file), file.len().saturating_mul(MAX_FRAMES_PER_BYTE));
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let mut reader = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())
        .map_err(|failure| match failure {
            Failure::Unsupported(what) if what.contains("probe") => Cause::Not("a sound file of a known format"),
            failure => cause(failure),
        })?;
    let mut track = Track::open(&*reader, edit)?;
    let promised = track.promised.filter(|&frames| frames <= most_frames);
    let mut output = Output { sink: None, planes: Vec::new(), promised, guard };
    let (mut bad, mut bad_run, mut ended_early) = (0, 0, false);
    while bad_run < MAX_BAD_RUN && !ended_early {
        match reader.next_packet() {
            Ok(None) => break,
            Ok(Some(packet)) if packet.track_id != track.id => {}
            Ok(Some(packet)) => {
                let is_good = track.decode(&packet, &mut output)?;
                (bad, bad_run) = if is_good { (bad, 0) } else { (bad + 1, bad_run + 1) };
            }
            // Ogg streams joined end to end.
            Err(Failure::ResetRequired) => track = Track::open(&*reader, None)?,
            Err(Failure::IoError(error)) if error.kind() != std::io::ErrorKind::UnexpectedEof => Err(error)?,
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

fn cause(failure: Failure) -> Cause {
    match failure {
        Failure::IoError(error) => error.into(),
        Failure::Unsupported(what) => Cause::Unsupported(format!("a feature it uses ({what})")),
        Failure::DecodeError(what) => Cause::damaged(what),
        failure => Cause::damaged(failure.to_string()),
    }
}

fn tagged_tempo(reader: &mut dyn FormatReader) -> Option<f64> {
    reader.metadata().skip_to_latest()?.media.tags.iter().find_map(|tag| match tag.std {
        Some(StandardTag::Bpm(bpm)) => Some(bpm as f64),
        _ => None,
    })
}

struct Track {
    id: u32,
    decoder: Box<dyn AudioDecoder>,
    depth: Option<Depth>,
    promised: Option<u64>,
    /// The decoded frames to keep, for codecs whose decoder does not trim its own delay and padding.
    keep: Range<u64>,
    decoded: u64,
}

impl Track {
    fn open(reader: &dyn FormatReader, edit: Option<mp4::Edit>) -> Result<Self, Cause> {
        let silent = || Cause::Not("a file with sound of a known format");
        let track = reader.default_track(TrackType::Audio).ok_or_else(silent)?;
        let params = track.codec_params.as_ref().and_then(|params| params.audio()).ok_or_else(silent)?;
        let decoder = symphonia::default::get_codecs().make_audio_decoder(params, &AudioDecoderOptions::default());
        let decoder = decoder.map_err(cause)?;
        let keep = match (edit.zip(decoder.codec_params().sample_rate), track.delay) {
            _ if params.codec != CODEC_ID_AAC => 0..u64::MAX,
            (Some((edit, rate)), _) => edit.frames(rate),
            (None, Some(delay)) => delay.into()..track.num_frames.unwrap_or(u64::MAX).saturating_add(delay.into()),
            (None, None) => 0..u64::MAX,
        };
        let promised = track.num_frames.map(|frames| frames.min(keep.end - keep.start));
        Ok(Self { id: track.id, depth: depth(decoder.codec_params()), decoder, promised, keep, decoded: 0 })
    }

    /// Whether the packet was sound. One that is not becomes silence, so that what follows keeps its time.
    fn decode(&mut self, packet: &Packet, output: &mut Output) -> Result<bool, Cause> {
        let Ok(buffer) = self.decoder.decode(packet) else {
            if let Some(sink) = &mut output.sink {
                let frames = packet.dur.get().min(u64::from(sink.shape().rate)) as usize;
                sink.push(&mut vec![vec![0.0; frames]; sink.shape().channels])?;
                self.decoded += frames as u64;
            }
            return Ok(false);
        };
        let (from, to) = (self.decoded, self.decoded + buffer.frames() as u64);
        self.decoded = to;
        let kept = (self.keep.start.clamp(from, to) - from) as usize..(self.keep.end.clamp(from, to) - from) as usize;
        if !kept.is_empty() {
            output.push(&buffer, kept, self.depth)?;
        }
        Ok(true)
    }
}

fn depth(params: &AudioCodecParameters) -> Option<Depth> {
    if [CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS].contains(&params.codec)
    {
        return Some(Depth::Lossy);
    }
    params.bits_per_sample.map(|bits| match bits {
        9..=16 => Depth::Int16,
        17..=24 => Depth::Int24,
        _ => Depth::Float,
    })
}

struct Output<'a> {
    /// Made at the first sound, since only that shows the true rate and channels.
    sink: Option<Sink<'a>>,
    planes: Vec<Vec<f32>>,
    promised: Option<u64>,
    guard: Guard<'a>,
}

impl Output<'_> {
    fn push(&mut self, buffer: &GenericAudioBufferRef, kept: Range<usize>, depth: Option<Depth>) -> Result<(), Cause> {
        let speakers = if let Channels::Positioned(named) = buffer.spec().channels() { named.bits() as u32 } else { 0 };
        let shape = Shape { rate: buffer.spec().rate(), channels: buffer.num_planes(), speakers };
        let sink = match &mut self.sink {
            Some(sink) => sink,
            None => {
                let sink = self.sink.insert(Sink::new(shape, depth.unwrap_or(Depth::Float), self.guard)?);
                sink.reserve(self.promised.unwrap_or(0))?;
                sink
            }
        };
        if sink.shape() != shape {
            let seconds = sink.frames() as f64 / f64::from(sink.shape().rate);
            return Err(Cause::Unsupported(format!("a change of sample rate or channels, as at {seconds:.2} s,")));
        }
        buffer.slice(kept).copy_to_vecs_planar(&mut self.planes);
        sink.push(&mut self.planes)
    }
}
