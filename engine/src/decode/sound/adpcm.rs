//! The four-bit codecs of WAV and AIFF-C, whose blocks are all of one size.

use std::io::{BufReader, Read};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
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
            Self::Apple => return decode_apple(data, sink),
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

/// IMA's step sizes.
const STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
    118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
    1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
    6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
];

/// A block's header keeps only the top nine bits of the running value. Symphonia restarts from those, which buzzes,
/// so here the exact value carries on.
fn decode_apple(data: Window, mut sink: Sink) -> Result<Recording, Cause> {
    let channels = sink.shape().channels;
    let (mut block, mut values, mut planes) = ([0; 34], vec![0; channels], vec![Vec::new(); channels]);
    let blocks = data.len() / (block.len() * channels) as u64;
    sink.reserve(blocks * 64)?;
    let mut data = BufReader::new(data);
    for _ in 0..blocks {
        for (value, plane) in values.iter_mut().zip(&mut planes) {
            data.read_exact(&mut block)?;
            let (coarse, mut index) =
                (i32::from(i16::from_be_bytes([block[0], block[1] & 0x80])), usize::from(block[1] & 0x7F));
            if coarse.abs_diff(*value) > 0x7F {
                *value = coarse;
            }
            plane.clear();
            for code in block[2..].iter().flat_map(|byte| [byte & 0x0F, byte >> 4]) {
                index = index.min(STEPS.len() - 1);
                let parts = (0..3).filter(|shift| code & (4 >> shift) != 0).chain([3]);
                let change: i32 = parts.map(|shift| STEPS[index] >> shift).sum();
                *value = (*value + if code & 8 == 0 { change } else { -change }).clamp(-32768, 32767);
                index = index.saturating_add_signed([-1, -1, -1, -1, 2, 4, 6, 8][usize::from(code & 7)]);
                plane.push(*value as f32 / 32768.0);
            }
        }
        sink.push(&mut planes)?;
    }
    sink.finish()
}
