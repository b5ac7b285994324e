//! Why a file could not be used.

use std::io;
use std::path::{Path, PathBuf};

/// Names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    pub(crate) path: PathBuf,
    pub cause: Cause,
}

impl Error {
    pub fn new(path: &Path, cause: impl Into<Cause>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}

/// What is wrong with a file, worded to follow its name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    #[error("no such file or folder")]
    Missing,
    #[error("{0}")]
    Io(io::Error),
    #[error("the file is empty")]
    Empty,
    /// The kind of file that was wanted, such as "a MIDI file".
    #[error("not {0}")]
    Not(&'static str),
    #[error("damaged: {0}")]
    Damaged(String),
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("line {0}: {1}")]
    Line(usize, String),
    /// Past one of the limits in the manual.
    #[error("{0}")]
    Limit(String),
    /// The limit, in megabytes.
    #[error("it does not fit in the memory limit of {0} MB")]
    Memory(usize),
    #[error("an internal error stopped it from loading: {0}")]
    Internal(String),
    #[error("cancelled")]
    Cancelled,
}

impl Cause {
    pub(crate) fn damaged(how: impl Into<String>) -> Self {
        Self::Damaged(how.into())
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            io::ErrorKind::UnexpectedEof => Self::damaged("the file ends too early"),
            _ => Self::Io(error),
        }
    }
}
