//! Takes on disk, and how a patch refers to its latest one.

use std::ffi::OsStr;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::SystemTime;

use crate::analysis::Segment;
use crate::corpus::{File, Library, Source, data_folder};
use crate::decode::{Audio, Draft, Error};

const FOLDER: &str = "Takes";
const PREFIX: &str = "take-";

/// A path that no other take has, in the user's data folder or in `BOWERBIRD_CONFIG`.
pub(super) fn new_path() -> PathBuf {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let folder = data_folder().unwrap_or_else(|| std::env::temp_dir().join("bowerbird")).join(FOLDER);
    let seconds = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
    let name = format!("{PREFIX}{seconds}-{}-{}.wav", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
    std::path::absolute(&folder).unwrap_or(folder).join(name)
}

/// One that has been moved or renamed is an ordinary recording, which no new take replaces.
fn is_take(path: &Path) -> bool {
    path.parent().and_then(Path::file_name) == Some(OsStr::new(FOLDER))
        && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()))
}

pub(super) fn is_take_of(library: &Library, path: &Path) -> bool {
    is_take(path) && library.sources.iter().any(|source| source.path.file_name() == path.file_name())
}

/// Makes this take a source, in place of any earlier one.
pub(super) fn refer(library: &mut Library, path: &Path) {
    library.sources.retain(|source| !is_take(&source.path));
    library.sources.push(Source::new(path, Segment::Auto));
}

/// As float WAV, whole or not at all.
pub(super) fn write(file: &File) -> Result<(), Error> {
    let (draft, out) = Draft::new(&file.path)?;
    encode(&file.audio, out).map_err(|error| Error::new(&file.path, io::Error::other(error)))?;
    draft.commit()
}

fn encode(audio: &Audio, out: std::fs::File) -> hound::Result<()> {
    const BLOCK: usize = 4096;
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: audio.rate(),
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::new(BufWriter::new(out), spec)?;
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    for start in (0..audio.frames()).step_by(BLOCK) {
        audio.read(0, start as i64, &mut left);
        audio.read(1, start as i64, &mut right);
        let frames = left.iter().zip(&right).take(audio.frames() - start);
        frames.flat_map(|(&left, &right)| [left, right]).try_for_each(|sample| writer.write_sample(sample))?;
    }
    writer.finalize()
}

pub(super) fn failure(error: &Error) -> String {
    format!("The take could not be written, and will be lost when the project is closed: {error}")
}
