//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Error;

/// Replaces the file at `path`, or creates it and its folders. Readers see all of the old bytes or all of the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let (draft, mut file) = Draft::new(path)?;
    file.write_all(bytes).map_err(|error| Error::new(path, error))?;
    draft.commit()
}

/// A file being written, which takes its place only when committed. Dropped before that, it leaves nothing.
pub struct Draft {
    path: PathBuf,
    file: NamedTempFile,
    /// The file to replace. None for a device or a pipe, which must not be swapped for a file.
    place: Option<PathBuf>,
}

impl Draft {
    /// Also gives the file to write to.
    pub fn new(path: &Path) -> Result<(Self, File), Error> {
        let opened = Self::beside(path).and_then(|draft| draft.file.as_file().try_clone().map(|file| (draft, file)));
        opened.map_err(|error| Error::new(path, error))
    }

    pub fn commit(self) -> Result<(), Error> {
        let Self { path, file, place } = self;
        let done = match place {
            Some(place) => file.as_file().sync_all().and_then(|()| Ok(file.persist(place).map(drop)?)),
            None => file.reopen().and_then(|mut file| io::copy(&mut file, &mut File::create(&path)?).map(drop)),
        };
        done.map_err(|error| Error::new(&path, error))
    }

    fn beside(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => {
                return Ok(Self { path: path.into(), file: NamedTempFile::new()?, place: None });
            }
            _ => {}
        }
        // A link stays a link: the file it points to is the one replaced.
        let place = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = place.parent().unwrap_or(&place);
        fs::create_dir_all(folder)?;
        // Made with `create_new` so as to get the user's usual permissions, not a temporary file's private ones.
        let file = tempfile::Builder::new().prefix(".bowerbird").make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = old {
            // Some file systems have no permissions to set.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        Ok(Self { path: path.into(), file, place: Some(place) })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_reader_of_the_old_file_still_sees_all_of_it() {
        let folder = crate::scratch::folder();
        let path = folder.path().join("new folder/preset.toml");
        write_atomically(&path, b"old").unwrap();
        let mut reader = std::fs::File::open(&path).unwrap();
        write_atomically(&path, b"new").unwrap();
        let mut seen = String::new();
        reader.read_to_string(&mut seen).unwrap();
        assert_eq!((seen.as_str(), std::fs::read(&path).unwrap().as_slice()), ("old", &b"new"[..]));
        assert_eq!(path.parent().unwrap().read_dir().unwrap().count(), 1);
    }
}
