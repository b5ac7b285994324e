//! The four-bit codecs of WAV and AIFF-C, whose blocks are all of one size.

use std::io::{BufReader, Read};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::Recording;
use super::decoder::Decoder;
use super::sink::{Depth, Guard, Shape, Sink};
use super::window::Window;
use crate::decode::Cause;

/// Those of WAV come with the bytes in a block.
#[derive(Clone, Copy)]
pub(super) enum Adpcm {
    Microsoft(usize),
    Ima(usize),
    Apple,
}

impl Adpcm {
    pub fn decode(self, data: Window, shape: Shape, guard: Guard) -> Result<Recording, Cause> {
        let mut sink = Sink::new(shape, Depth::Int16, guard)?;
        // The bytes and the samples in each channel's header.
        let (codec, block, header, known) = match self {
            Self::Microsoft(block) => (CODEC_ID_ADPCM_MS, block, 7, 2),
            Self::Ima(block) => (CODEC_ID_ADPCM_IMA_WAV, block, 4, 1),
            Self::Apple => (CODEC_ID_ADPCM_IMA_QT, 34 * shape.channels, 2, 0),
        };
        let packed =
            (block / shape.channels).checked_sub(header).ok_or_else(|| Cause::damaged("its blocks are too small"))?;
        let (frames, blocks) = ((2 * packed + known) as u64, data.len() / block as u64);
        let mut params = AudioCodecParameters::new();
        params.for_codec(codec).with_sample_rate(shape.rate).with_channels(Channels::Discrete(shape.channels as u16));
        let mut decoder = Decoder::new(params.with_frames_per_block(frames).with_max_frames_per_packet(frames))?;
        sink.reserve(blocks * frames)?;
        let mut packet = Packet::new(0, Timestamp::ZERO, Duration::new(frames), vec![0; block]);
        let (mut data, mut planes) = (BufReader::new(data), Vec::new());
        for _ in 0..blocks {
            data.read_exact(&mut packet.data)?;
            decoder.decode(&packet, &mut planes).ok_or_else(|| Cause::damaged("a block cannot be decoded"))?;
            sink.push(&mut planes)?;
        }
        sink.finish()
    }
}
