//! Copying and removing things that may be a file or a folder, as a bundle may.

use std::path::Path;
use std::{fs, io};

use anyhow::{Context, Result};
use walkdir::WalkDir;

/// Replaces `to` only once the copy is whole. It never writes into the old files, which a host may have loaded.
pub fn replace(from: &Path, to: &Path) -> Result<()> {
    let copy = || -> Result<()> {
        let folder = to.parent().context("it has no folder")?;
        fs::create_dir_all(folder)?;
        let scratch = tempfile::Builder::new().prefix(".bowerbird").tempdir_in(folder)?;
        let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
        for entry in WalkDir::new(from) {
            let entry = entry?;
            let place = if entry.depth() == 0 { new.clone() } else { new.join(entry.path().strip_prefix(from)?) };
            if entry.file_type().is_dir() { fs::create_dir(place) } else { fs::copy(entry.path(), place).map(drop) }?;
        }
        if to.symlink_metadata().is_ok() {
            fs::rename(to, old)?;
        }
        Ok(fs::rename(new, to)?)
    };
    copy().with_context(|| format!("{} could not be copied to {}", from.display(), to.display()))
}

/// False if it was not there.
pub fn remove(path: &Path) -> Result<bool> {
    let removed = path
        .symlink_metadata()
        .and_then(|it| if it.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) });
    match removed {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        other => other.map(|()| true).with_context(|| format!("{} could not be removed", path.display())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replaced_bundle_keeps_nothing_of_the_old_one_and_a_failed_copy_keeps_all() {
        let folder = tempfile::tempdir().unwrap();
        let [new, installed] =
            [("new", "Contents/new.so"), ("plugins/installed", "Contents/old.so")].map(|(name, file)| {
                let bundle = folder.path().join(name);
                fs::create_dir_all(bundle.join("Contents")).unwrap();
                fs::write(bundle.join(file), name).unwrap();
                bundle
            });
        assert!(replace(&folder.path().join("missing"), &installed).is_err());
        assert!(installed.join("Contents/old.so").exists());
        replace(&new, &installed).unwrap();
        assert!(installed.join("Contents/new.so").exists() && !installed.join("Contents/old.so").exists());
        assert_eq!([remove(&installed).unwrap(), remove(&installed).unwrap()], [true, false]);
        assert_eq!(folder.path().join("plugins").read_dir().unwrap().count(), 0);
    }
}
