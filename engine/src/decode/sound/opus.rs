//! Opus packets, through the reference decoder translated to Rust. Symphonia reads their containers only.

use std::ptr::NonNull;

use unsafe_libopus::{
    OpusMSDecoder, opus_multistream_decode_float, opus_multistream_decoder_create, opus_multistream_decoder_destroy,
};

use super::sink::Shape;
use crate::level::db_to_gain;

const RATE: u32 = 48_000;
/// A packet lasts at most 120 ms.
const MAX_FRAMES: usize = 5760;
/// For one to eight channels: WAV's loudspeaker mask, and where each of those is in Opus's order (RFC 7845, 5.1.1.2).
const SURROUND: [(u32, &[usize]); 8] = [
    (0x4, &[0]),
    (0x3, &[0, 1]),
    (0x7, &[0, 2, 1]),
    (0x33, &[0, 1, 2, 3]),
    (0x37, &[0, 2, 1, 3, 4]),
    (0x3F, &[0, 2, 1, 5, 3, 4]),
    (0x70F, &[0, 2, 1, 6, 5, 3, 4]),
    (0x63F, &[0, 2, 1, 7, 5, 6, 3, 4]),
];

pub(super) struct Opus {
    state: NonNull<OpusMSDecoder>,
    pub shape: Shape,
    /// Frames of encoder delay.
    pub delay: u16,
    gain: f32,
    interleaved: Vec<f32>,
}

impl Opus {
    /// From an `OpusHead`, whose numbers are big-endian in MP4 (version 0) and little-endian elsewhere.
    pub fn new(head: &[u8]) -> Option<Self> {
        let &[version, channels, d0, d1, _, _, _, _, g0, g1, family, ref table @ ..] =
            head.strip_prefix(b"OpusHead")?
        else {
            return None;
        };
        let number = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let count = usize::from(channels);
        let (streams, coupled, mapping) = match table {
            _ if family == 0 => (1, channels.checked_sub(1)?, [0, 1].get(..count)?),
            [streams, coupled, mapping @ ..] => (*streams, *coupled, mapping.get(..count)?),
            _ => return None,
        };
        let (speakers, mapping) = match SURROUND.get(count.checked_sub(1)?).filter(|_| family <= 1) {
            Some(&(speakers, order)) => (speakers, order.iter().map(|&place| mapping[place]).collect()),
            None => (0, mapping.to_vec()),
        };
        let [channels, streams, coupled] = [channels, streams, coupled].map(i32::from);
        // SAFETY: `mapping` has one entry for each channel. The function checks the rest and gives null if it is wrong.
        let state = unsafe {
            opus_multistream_decoder_create(RATE as i32, channels, streams, coupled, mapping.as_ptr(), &mut 0)
        };
        Some(Self {
            state: NonNull::new(state)?,
            shape: Shape { rate: RATE, channels: count, speakers },
            delay: number([d0, d1]),
            gain: db_to_gain(f32::from(number([g0, g1]) as i16) / 256.0),
            interleaved: vec![0.0; MAX_FRAMES * count],
        })
    }

    pub fn decode(&mut self, packet: &[u8], planes: &mut Vec<Vec<f32>>) -> Option<Shape> {
        let (length, out) =
            (i32::try_from(packet.len()).ok().filter(|&length| length > 0)?, self.interleaved.as_mut_ptr());
        // SAFETY: the state is live and ours alone, the packet is `length` long, and `out` holds `MAX_FRAMES` frames.
        let frames = unsafe {
            opus_multistream_decode_float(self.state.as_ptr(), packet.as_ptr(), length, out, MAX_FRAMES as i32, 0)
        };
        let frames = self.interleaved.chunks_exact(self.shape.channels).take(usize::try_from(frames).ok()?);
        *planes =
            (0..self.shape.channels).map(|c| frames.clone().map(|frame| frame[c] * self.gain).collect()).collect();
        Some(self.shape)
    }
}

impl Drop for Opus {
    fn drop(&mut self) {
        // SAFETY: it came from `opus_multistream_decoder_create` and is not used again.
        unsafe { opus_multistream_decoder_destroy(self.state.as_ptr()) }
    }
}
