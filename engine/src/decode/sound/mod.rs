//! Sound files, told apart by their content and never by their names.

mod adpcm;
mod aiff;
mod caf;
mod chunks;
mod codec;
mod decoder;
mod mp4;
mod ogg;
mod opus;
mod pcm;
#[cfg(test)]
mod reference_tests;
mod sampler;
mod sink;
#[cfg(test)]
mod tests;
mod wave;
mod window;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use self::sink::Guard;
use self::window::Window;
use super::{Audio, Cause, Error, Marker, bytes};

/// Raised whenever the same file would decode to other samples.
pub(crate) const VERSION: u32 = 1;

/// A decoded sound file.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    pub audio: Audio,
    pub info: Info,
}

impl Recording {
    fn note_cut_short(&mut self) {
        self.info.warning = Some(format!("cut short: only {:.2} s of it are there", self.audio.seconds()));
    }
}

/// What a sound file says of itself.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Info {
    /// Before any mixing down to stereo.
    pub(crate) channels: usize,
    /// Beats per minute, from an ACID chunk, an Apple loop or a tag.
    pub(crate) tempo: Option<f64>,
    /// How many beats a loop holds.
    pub(crate) beats: Option<u32>,
    /// Cue points, regions and sampler loops, in time order.
    pub(crate) markers: Vec<Marker>,
    /// The MIDI note that it sounds, and the frames that a sampler repeats while a key is held.
    pub(crate) root: Option<f32>,
    pub(crate) sustain_loop: Option<std::ops::Range<usize>>,
    /// Damage that the file was read in spite of.
    pub warning: Option<String>,
}

/// Whether a file that begins with these bytes is sound, whatever its name says.
pub(crate) fn is_sound_header(head: &[u8; 12]) -> bool {
    matches!(&head[8..], b"WAVE" | b"AIFF" | b"AIFC" | b"M4A ")
        || matches!(&head[..4], b"fLaC" | b"OggS" | b"caff")
        || head.starts_with(b"riff.\x91")
        || chunks::id3_length(head).is_some()
}

/// ZIP, RAR, 7-Zip, gzip or tar.
fn is_archive(head: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 4] = [b"PK\x03\x04", b"Rar!\x1A", b"7z\xBC\xAF", b"\x1F\x8B\x08"];
    SIGNATURES.iter().any(|signature| head.starts_with(signature)) || head.get(257..) == Some(b"ustar")
}

pub fn read_audio(path: &Path) -> Result<Recording, Error> {
    read_audio_guarded(path, &|_| Ok(()))
}

/// Asks `guard` again and again, and before any large allocation, whether to go on with so many bytes of samples.
pub(crate) fn read_audio_guarded(path: &Path, guard: Guard) -> Result<Recording, Error> {
    let read = || {
        let (mut file, length) = bytes::open(path)?;
        decode(Window::new(&mut file, length), guard)
    };
    // The codecs are not ours, and a damaged file can make them panic.
    let result = catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(Cause::damaged("its decoder failed")));
    result.map_err(|cause| Error::new(path, cause))
}

fn decode(mut file: Window, guard: Guard) -> Result<Recording, Cause> {
    if file.len() == 0 {
        return Err(Cause::Empty);
    }
    // Taggers put ID3 in front of any kind of file.
    let start = chunks::id3_length(&file.bytes(0..10)?).unwrap_or(0);
    let mut recording = match &file.bytes(start..start + 4)?[..] {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff" => wave::decode(file.narrow(start..u64::MAX), guard),
        b"FORM" => aiff::decode(file.narrow(start..u64::MAX), guard),
        b"caff" => caf::decode(file.narrow(start..u64::MAX), guard),
        // The codecs would find the first recording inside, and say nothing of the others.
        _ if is_archive(&file.bytes(0..262)?) => Err(Cause::Not("a sound file but an archive: unpack it first")),
        _ => codec::decode(file, guard),
    }?;
    let (info, seconds) = (&mut recording.info, recording.audio.seconds());
    let frames = recording.audio.frames();
    info.sustain_loop =
        info.sustain_loop.take().map(|span| span.start..span.end.min(frames)).filter(|span| span.len() > 1);
    info.markers.retain(|marker| marker.start < seconds);
    info.markers.sort_by(|a, b| a.start.total_cmp(&b.start));
    // Editors that stretch a loop often leave its tempo field stale, so the count of beats comes first.
    let counted = info.beats.map(|beats| f64::from(beats) * 60.0 / seconds);
    let plausible = |bpm: &f64| (20.0..=999.0).contains(bpm);
    info.tempo = counted.filter(plausible).or(info.tempo.filter(plausible));
    Ok(recording)
}
