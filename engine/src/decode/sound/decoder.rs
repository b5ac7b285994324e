//! Turns one codec's packets into blocks of samples.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Failure;
use symphonia::core::packet::Packet;

use super::opus::Opus;
use super::sink::{Depth, Shape};
use crate::decode::Cause;

pub(super) const MPEG: [AudioCodecId; 3] = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3];

pub(super) enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

impl Decoder {
    pub fn new(params: &AudioCodecParameters) -> Result<Self, Cause> {
        if params.codec == CODEC_ID_OPUS {
            let opus = params.extra_data.as_deref().and_then(Opus::new);
            return opus.map(Self::Opus).ok_or_else(|| Cause::damaged("its Opus header is missing or wrong"));
        }
        // Symphonia would end an MPEG stream at its stated or estimated length, so its caller trims those.
        let options = AudioDecoderOptions::default().gapless(!MPEG.contains(&params.codec));
        Ok(Self::Symphonia(symphonia::default::get_codecs().make_audio_decoder(params, &options)?))
    }

    pub fn rate(&self) -> Option<u32> {
        match self {
            Self::Symphonia(decoder) => decoder.codec_params().sample_rate,
            Self::Opus(opus) => Some(opus.shape.rate),
        }
    }

    pub fn depth(&self) -> Depth {
        let Self::Symphonia(decoder) = self else { return Depth::Lossy };
        let params = decoder.codec_params();
        match params.bits_per_sample.or_else(|| alac_bits(params)) {
            _ if MPEG.contains(&params.codec) || [CODEC_ID_AAC, CODEC_ID_VORBIS].contains(&params.codec) => {
                Depth::Lossy
            }
            Some(1..=8) if params.bits_per_coded_sample.is_none() => Depth::Int8,
            Some(9..=16) => Depth::Int16,
            Some(17..=24) => Depth::Int24,
            _ => Depth::Float,
        }
    }

    /// Fills one plane for each channel; `None` for a damaged packet.
    pub fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Option<Shape> {
        let buffer = match self {
            Self::Symphonia(decoder) => decoder.decode(packet).ok()?,
            Self::Opus(opus) => return opus.decode(&packet.data, planes),
        };
        buffer.copy_to_vecs_planar(planes);
        let speakers = if let Channels::Positioned(named) = buffer.spec().channels() { named.bits() as u32 } else { 0 };
        Some(Shape { rate: buffer.spec().rate(), channels: buffer.num_planes(), speakers })
    }
}

/// Apple Lossless keeps its depth in its own header, which CAF wraps in two more.
fn alac_bits(params: &AudioCodecParameters) -> Option<u32> {
    let is_alac = params.codec == CODEC_ID_ALAC;
    let cookie = params.extra_data.as_deref().filter(|_| is_alac)?;
    cookie.get(if cookie.get(4..8)? == b"frma" { 29 } else { 5 }).map(|&bits| bits.into())
}

impl From<Failure> for Cause {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::IoError(error) => error.into(),
            Failure::Unsupported(what) if what.contains("probe") => Self::Not("a sound file of a known format"),
            Failure::Unsupported(what) if what.contains("missing") => {
                Self::damaged(format!("a part is missing ({what})"))
            }
            Failure::Unsupported(what) if what.contains("too complex") => {
                Self::Unsupported("surround or high-efficiency AAC".into())
            }
            Failure::Unsupported(what) => Self::Unsupported(format!("a feature it uses ({what})")),
            Failure::DecodeError(what) => Self::damaged(what),
            failure => Self::damaged(failure.to_string()),
        }
    }
}
