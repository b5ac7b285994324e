//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::io::{self, Write};
use std::path::Path;

use super::Error;

/// Replaces the file at `path`, or creates it and its folders. Readers see all of the old bytes or all of the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|error| Error::new(path, error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link: the file it points to is the one replaced.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let old = std::fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must not be swapped for a file.
        return std::fs::write(&path, bytes);
    }
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    // Made with `create_new` so as to get the user's usual permissions, not a temporary file's private ones.
    let mut draft = tempfile::Builder::new().prefix(".bowerbird").make_in(folder, |p| std::fs::File::create_new(p))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_reader_of_the_old_file_still_sees_all_of_it() {
        let folder = tempfile::tempdir().unwrap();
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
