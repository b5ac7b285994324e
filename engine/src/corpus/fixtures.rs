//! Small libraries on disk, for tests.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

use super::{Corpus, Library, Loader, Progress, Settings, Source};
use crate::analysis::Segment;
use crate::chance::Chance;

pub const RATE: u32 = 16_000;
/// Frames from one hit to the next.
pub const HIT: usize = 4000;

/// A temporary folder with a cache of its own.
pub struct Disk(TempDir);

impl Disk {
    pub fn new() -> Self {
        Self(crate::scratch::folder())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    /// Dated a minute ago, as files that nobody is still writing are.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        let file = std::fs::File::options().write(true).open(&path).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
        path
    }

    /// A WAV file of so many decaying noises. No two are alike, so tests that run together share nothing.
    pub fn hits(&self, name: &str, count: usize) -> PathBuf {
        static SEED: AtomicU64 = AtomicU64::new(0);
        let mut chance = Chance::new(SEED.fetch_add(1, Ordering::Relaxed));
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: RATE,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut bytes = std::io::Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
        for frame in 0..count * HIT {
            let level = 20_000.0 * (-4.0 * (frame % HIT) as f32 / HIT as f32).exp();
            writer.write_sample((level * chance.bipolar()) as i16).unwrap();
        }
        writer.finalize().unwrap();
        self.write(name, bytes.into_inner())
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.cache_folder = Some(self.path(".cache"));
        settings
    }

    pub fn loader(&self) -> Loader {
        Loader::with_settings(self.settings())
    }

    pub fn library(&self, name: &str, segment: Segment) -> Library {
        Library::new(vec![Source::new(self.path(name), segment)])
    }

    /// As a new instance would.
    pub fn load(&self, library: &Library) -> Arc<Corpus> {
        load(&mut self.loader(), library)
    }
}

pub fn load(loader: &mut Loader, library: &Library) -> Arc<Corpus> {
    loader.load(library, Segment::Auto, &Progress::default(), &mut drop)
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into_owned()
}

pub fn names(corpus: &Corpus) -> Vec<String> {
    corpus.files().iter().map(|file| name(&file.path)).collect()
}

/// Every descriptor of every unit, comparable even where it is NaN.
pub fn table(corpus: &Corpus) -> Vec<u32> {
    corpus.descriptors().flat_map(|descriptor| &corpus.column(descriptor).values).map(|value| value.to_bits()).collect()
}
