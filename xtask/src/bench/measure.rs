//! What every benchmark may use: the build, real music, the peers and the clock.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::bundle::Built;
use crate::workspace::{output, run};

pub struct Bench {
    pub built: Built,
    music: PathBuf,
    python: PathBuf,
    scratch: TempDir,
}

impl Bench {
    pub fn new(built: Built, music: PathBuf, python: PathBuf) -> Result<Self> {
        Ok(Self { built, music, python, scratch: tempfile::tempdir()? })
    }

    /// The music files, by name.
    pub fn music(&self) -> Result<Vec<PathBuf>> {
        let entries = fs::read_dir(&self.music).with_context(|| format!("{} (see --music)", self.music.display()))?;
        let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        files.sort();
        Ok(files)
    }

    /// A new empty folder, which lasts until the run ends.
    pub fn folder(&self) -> Result<PathBuf> {
        Ok(tempfile::tempdir_in(&self.scratch)?.keep())
    }

    /// A program that has this folder as its cache, and none of the user's settings.
    pub fn with_cache(&self, program: impl AsRef<Path>, cache: &Path) -> Command {
        let mut command = Command::new(program.as_ref());
        command.env("BOWERBIRD_CACHE", cache).env("BOWERBIRD_CONFIG", cache);
        command
    }

    /// A script in `xtask/peers`.
    pub fn peer(&self, script: &str) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(Path::new("xtask/peers").join(script));
        command
    }
}

/// What a program printed in lines such as `figure p99_us 81.5`.
pub struct Figures(HashMap<String, f64>);

impl Figures {
    pub fn of(command: &mut Command) -> Result<Self> {
        let figure = |line: &str| {
            let (name, value) = line.split_once("figure ")?.1.split_once(' ')?;
            Some((name.to_owned(), value.trim().parse().ok()?))
        };
        Ok(Self(output(command)?.lines().filter_map(figure).collect()))
    }

    pub fn get(&self, name: &str) -> Result<f64> {
        self.0.get(name).copied().with_context(|| format!("no figure `{name}` was printed"))
    }
}

/// In seconds.
#[derive(Clone, Copy)]
pub struct Time {
    pub wall: f64,
    /// Of all threads, in the program and in the system.
    pub processor: f64,
}

impl Time {
    /// Runs the program, and throws its results away.
    pub fn of(command: &mut Command) -> Result<Self> {
        let (began, spent) = (Instant::now(), children_seconds());
        run(command.stdout(Stdio::null()))?;
        Ok(Self { wall: began.elapsed().as_secs_f64(), processor: children_seconds() - spent })
    }
}

#[cfg(unix)]
fn children_seconds() -> f64 {
    // SAFETY: `rusage` is plain numbers, so zeros are a value of it, and `getrusage` only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

#[cfg(not(unix))]
fn children_seconds() -> f64 {
    f64::NAN
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
