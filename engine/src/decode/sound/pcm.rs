//! Uncompressed and companded samples.

use std::io::Read;

use super::Recording;
use super::sink::{Depth, Guard, Shape, Sink};
use super::window::Window;
use crate::decode::Cause;
use crate::decode::bytes::Endian;

/// Bytes read at a time: few enough to stay in the processor's cache.
const BLOCK: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pcm {
    pub coding: Coding,
    /// Bytes per sample.
    pub width: usize,
    pub endian: Endian,
    pub shape: Shape,
}

impl Pcm {
    pub fn decode(self, mut data: Window, guard: Guard) -> Result<Recording, Cause> {
        let depth = match (self.coding, self.width) {
            (Coding::Signed | Coding::Unsigned, 1) => Depth::Int8,
            (Coding::Signed, 2) | (Coding::ALaw | Coding::MuLaw, 1) => Depth::Int16,
            (Coding::Signed, 3) => Depth::Int24,
            (Coding::Signed | Coding::Float, 4 | 8) | (Coding::Signed, 5..=7) => Depth::Float,
            (_, width) => return Err(Cause::Unsupported(format!("a sample size of {} bits", 8 * width))),
        };
        let mut sink = Sink::new(self.shape, depth, guard)?;
        let stride = self.width * self.shape.channels;
        let mut left = data.len() / stride as u64;
        sink.reserve(left)?;
        let mut bytes = vec![0; (BLOCK / stride + 1) * stride];
        let mut planes = vec![Vec::new(); self.shape.channels];
        while left > 0 {
            let frames = left.min((bytes.len() / stride) as u64) as usize;
            let bytes = &mut bytes[..frames * stride];
            data.read_exact(bytes)?;
            if self.endian == Endian::Big {
                bytes.chunks_exact_mut(self.width).for_each(<[u8]>::reverse);
            }
            for (channel, plane) in planes.iter_mut().enumerate() {
                plane.resize(frames, 0.0);
                self.convert(bytes, channel, plane);
            }
            sink.push(&mut planes)?;
            left -= frames as u64;
        }
        sink.finish()
    }

    /// One channel of little-endian frames.
    fn convert(self, bytes: &[u8], channel: usize, out: &mut [f32]) {
        const FULL: f32 = 2_147_483_648.0;
        let lane = Lane { bytes, offset: channel * self.width, stride: self.width * self.shape.channels, out };
        match (self.coding, self.width) {
            (Coding::Unsigned, _) => lane.map(|[a]| (f32::from(a) - 128.0) / 128.0),
            (Coding::ALaw, _) => lane.map(|[a]| f32::from(a_law(a)) / 32768.0),
            (Coding::MuLaw, _) => lane.map(|[a]| f32::from(mu_law(a)) / 32768.0),
            (Coding::Float, 4) => lane.map(f32::from_le_bytes),
            (Coding::Float, _) => lane.map(|bytes| f64::from_le_bytes(bytes) as f32),
            (Coding::Signed, 1) => lane.map(|[a]| f32::from(a as i8) / 128.0),
            (Coding::Signed, 2) => lane.map(|bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0),
            (Coding::Signed, 3) => lane.map(|[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32 / FULL),
            // The top four bytes hold more than a float keeps.
            (Coding::Signed, width) => {
                Lane { offset: lane.offset + width - 4, ..lane }.map(|bytes| i32::from_le_bytes(bytes) as f32 / FULL);
            }
        }
    }
}

/// The same few bytes of every frame.
struct Lane<'a> {
    bytes: &'a [u8],
    offset: usize,
    stride: usize,
    out: &'a mut [f32],
}

impl Lane<'_> {
    fn map<const N: usize>(self, value: impl Fn([u8; N]) -> f32) {
        for (out, frame) in self.out.iter_mut().zip(self.bytes.chunks_exact(self.stride)) {
            *out = frame[self.offset..].first_chunk().map_or(0.0, |&bytes| value(bytes));
        }
    }
}

/// ITU-T G.711.
fn a_law(byte: u8) -> i16 {
    let code = byte ^ 0x55;
    let (exponent, step) = (code >> 4 & 7, i16::from(code & 0x0F) << 4);
    let size = if exponent == 0 { step + 8 } else { (step + 0x108) << (exponent - 1) };
    if code & 0x80 == 0 { -size } else { size }
}

fn mu_law(byte: u8) -> i16 {
    let code = !byte;
    let size = (((i16::from(code & 0x0F) << 3) + 0x84) << (code >> 4 & 7)) - 0x84;
    if code & 0x80 == 0 { size } else { -size }
}
