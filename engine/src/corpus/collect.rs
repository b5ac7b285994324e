//! Copies what a project needs into one folder that can go anywhere. The folder appears whole or not at all.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::library::locate;
use super::scan::Scanner;
use super::{ContentId, Library, Progress};
use crate::decode::{self, Cause, Error};

/// A plan of copies. Nothing is written until [`Collection::write`].
pub(crate) struct Collection<'a> {
    progress: &'a Progress,
    /// From each path within the collection to the file it is copied from.
    copies: BTreeMap<PathBuf, PathBuf>,
    /// The folder within the collection for each original folder.
    homes: HashMap<PathBuf, PathBuf>,
    /// In lower case, since the collection may go to a disk that ignores case.
    names: HashSet<String>,
    /// The folders copied whole.
    roots: Vec<PathBuf>,
}

impl<'a> Collection<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        Self { progress, copies: BTreeMap::new(), homes: HashMap::new(), names: HashSet::new(), roots: Vec::new() }
    }

    /// Takes in a library's recordings with their label, data and score files, and points it at the copies.
    pub fn add_library(&mut self, library: &mut Library) -> Result<(), Error> {
        let mut scanner = Scanner::default();
        self.roots = library.sources.iter().map(|source| source.path.clone()).filter(|path| path.is_dir()).collect();
        for source in library.sources.iter_mut().filter(|source| !source.is_factory()) {
            let scan = scanner.scan(&source.path, &self.progress.cancelled);
            self.go_on(&source.path)?;
            if let Some(skipped) = scan.skipped.into_iter().next() {
                return Err(Error::new(&skipped.path, io::Error::other(skipped.reason)));
            }
            let is_renamed = |content: &ContentId| {
                let mut alike =
                    scan.recordings.iter().map(|found| &found.file).filter(|file| file.stamp.length == content.length);
                alike.any(|file| {
                    ContentId::of_file(&file.path, &self.progress.cancelled).is_ok_and(|own| own == *content)
                })
            };
            let mut known = source.stock.files.iter().map(|(name, content)| (locate(&source.path, name), content));
            if let Some((path, _)) = known.find(|(path, content)| !path.exists() && !is_renamed(content)) {
                return Err(Error::new(&path, Cause::Missing));
            }
            if let missing @ 1.. = source.stock.count.saturating_sub(scan.recordings.len()) {
                return Err(Error::new(
                    &source.path,
                    io::Error::other(format!("{missing} of its recordings are missing")),
                ));
            }
            let recordings = scan.recordings.iter().flat_map(|found| found.companions.iter().chain([&found.file]));
            recordings.chain(&scan.tables).for_each(|seen| drop(self.add_file(&seen.path)));
            source.path = self.place(&source.path);
        }
        Ok(())
    }

    /// Takes in one file, and tells its path within the collection.
    pub fn add_file(&mut self, path: &Path) -> PathBuf {
        let place = self.place(path);
        self.copies.insert(place.clone(), path.to_owned());
        place
    }

    /// Sources inside one another stay so. The parts are joined by `/`, which every system reads.
    fn place(&mut self, path: &Path) -> PathBuf {
        let outermost = self.roots.iter().filter(|root| path.starts_with(root)).min_by_key(|root| root.iter().count());
        let folder = outermost.map_or(path.parent().unwrap_or(path), PathBuf::as_path);
        let home = self.homes.entry(folder.to_owned()).or_insert_with(|| {
            let name = folder.file_name().map_or("sounds".into(), |name| name.to_string_lossy());
            let numbered = (1..).map(|n| if n == 1 { name.to_string() } else { format!("{name} {n}") });
            format!(
                "audio/{}",
                numbered.into_iter().find(|name| self.names.insert(name.to_lowercase())).unwrap_or_default()
            )
            .into()
        });
        let parts = [home.as_os_str()].into_iter().chain(path.strip_prefix(folder).unwrap_or(path));
        let joined: OsString = parts.collect::<Vec<_>>().join("/".as_ref());
        joined.into()
    }

    /// Makes `folder`, with the copies and one more file of this name and text.
    pub fn write(self, folder: &Path, name: &str, text: &str) -> Result<(), Error> {
        let failed = |error: io::Error| Error::new(folder, error);
        let folder = &std::path::absolute(folder).map_err(failed)?;
        if folder.exists() && folder.read_dir().map_err(failed)?.next().is_some() {
            return Err(failed(io::Error::other("it is not empty; choose a new folder")));
        }
        if self.roots.iter().any(|root| folder.starts_with(root)) {
            return Err(failed(io::Error::other("it is inside one of the patch's own sources; choose another folder")));
        }
        let parent = folder.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).map_err(failed)?;
        // Beside its destination, so that the last step is one rename. Dropping it removes all that was copied.
        let staging = tempfile::Builder::new().prefix(".bowerbird").tempdir_in(parent).map_err(failed)?;
        let draft = staging.path().join("collection");
        self.progress.total.store(self.copies.len(), Ordering::Relaxed);
        for (done, (place, original)) in self.copies.iter().enumerate() {
            self.progress.done.store(done, Ordering::Relaxed);
            self.copy(original, &draft.join(place), folder)?;
        }
        decode::write_atomically(&draft.join(name), text.as_bytes())?;
        let _ = std::fs::remove_dir(folder);
        std::fs::rename(&draft, folder).map_err(failed)
    }

    fn go_on(&self, folder: &Path) -> Result<(), Error> {
        if self.progress.cancelled.load(Ordering::Relaxed) { Err(Error::new(folder, Cause::Cancelled)) } else { Ok(()) }
    }

    /// A failure to read names the original, and one to write names the collection.
    fn copy(&self, original: &Path, copy: &Path, folder: &Path) -> Result<(), Error> {
        let unwritable = |error: io::Error| Error::new(folder, error);
        let (mut from, _) = decode::open(original).map_err(|cause| Error::new(original, cause))?;
        std::fs::create_dir_all(copy.parent().unwrap_or(copy)).map_err(unwritable)?;
        let (mut to, mut block) = (std::fs::File::create_new(copy).map_err(unwritable)?, vec![0; 256 << 10]);
        loop {
            self.go_on(folder)?;
            match from.read(&mut block).map_err(|error| Error::new(original, error))? {
                0 => return to.sync_data().map_err(unwritable),
                count => to.write_all(&block[..count]).map_err(unwritable)?,
            }
        }
    }
}
