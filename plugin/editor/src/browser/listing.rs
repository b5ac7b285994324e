//! What the browser reads from disk. All of it may stall, so none of it runs on the thread that draws.

use std::path::{Path, PathBuf};

use bowerbird_engine::corpus::Settings;
use directories::UserDirs;

use crate::words::file_name;

const MOST_RECENT: usize = 6;

pub struct Entry {
    pub path: PathBuf,
    pub name: String,
    pub is_folder: bool,
}

impl Entry {
    fn folder(path: PathBuf) -> Self {
        Self { name: file_name(&path), path, is_folder: true }
    }
}

/// The folders, then the files with one of these endings. Hidden ones are left out.
pub fn list(folder: &Path, endings: &[&str]) -> std::io::Result<Vec<Entry>> {
    let is_wanted = |path: &Path| path.extension().is_some_and(|e| endings.iter().any(|x| e.eq_ignore_ascii_case(x)));
    let mut entries: Vec<_> = (folder.read_dir()?.flatten().map(|entry| entry.path()))
        .map(|path| Entry { name: file_name(&path), is_folder: path.is_dir(), path })
        .filter(|entry| !entry.name.starts_with('.') && (entry.is_folder || is_wanted(&entry.path)))
        .collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, natural_key(&entry.name)));
    Ok(entries)
}

/// Puts "Kick 2" before "kick 10".
fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let lower = name.to_lowercase();
    let runs = lower.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec())).collect()
}

/// Shortcuts under their headings. The first of them all is where browsing starts.
pub fn shortcuts() -> Vec<(&'static str, Vec<Entry>)> {
    let settings = Settings::load().unwrap_or_default();
    let user = UserDirs::new();
    let usual = user.iter().flat_map(|user| {
        [Some(user.home_dir()), user.audio_dir(), user.desktop_dir(), user.document_dir(), user.download_dir()]
    });
    let places = usual.flatten().map(Path::to_owned).chain(settings.library_folders).collect();
    let existing = |mut paths: Vec<PathBuf>| {
        paths.dedup();
        paths.into_iter().filter(|path| path.is_dir()).map(Entry::folder).collect()
    };
    vec![("Recent", existing(settings.recent_folders)), ("Places", existing(places)), ("Drives", existing(drives()))]
}

fn drives() -> Vec<PathBuf> {
    if cfg!(windows) {
        return ('C'..='Z').map(|letter| format!("{letter}:\\").into()).collect();
    }
    let user = std::env::var("USER").unwrap_or_default();
    let mounts = ["/Volumes".into(), "/mnt".into(), format!("/media/{user}"), format!("/run/media/{user}")];
    let mounted = mounts.into_iter().flat_map(|folder| list(Path::new(&folder), &[]).unwrap_or_default());
    [PathBuf::from("/")].into_iter().chain(mounted.map(|entry| entry.path)).collect()
}

/// Settings that cannot be read or written are left alone: only a shortcut is lost.
pub fn remember(folder: PathBuf) {
    let _ = Settings::update(|settings| {
        settings.recent_folders.retain(|known| *known != folder);
        settings.recent_folders.insert(0, folder);
        settings.recent_folders.truncate(MOST_RECENT);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_come_first_numbers_count_and_clutter_is_left_out() {
        let folder = bowerbird_engine::scratch::folder();
        std::fs::create_dir(folder.path().join("zither")).unwrap();
        for name in ["kick 10.wav", "Kick 2.WAV", "._kick.wav", "notes.txt"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let names: Vec<_> = list(folder.path(), &["wav"]).unwrap().into_iter().map(|entry| entry.name).collect();
        assert_eq!(names, ["zither", "Kick 2.WAV", "kick 10.wav"]);
    }
}
