//! What the browser reads from disk. All of it may stall, so none of it runs on the thread that draws.

use std::path::{Path, PathBuf};

use bowerbird_engine::corpus::{SOUND_ENDINGS, Settings};
use directories::UserDirs;

use crate::words::{file_name, natural_key};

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

    pub fn is_sound(&self) -> bool {
        !self.is_folder && ends_in(&self.path, &SOUND_ENDINGS)
    }
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// The folders, then the files with one of these endings. Hidden ones are left out.
pub fn list(folder: &Path, endings: &[&str]) -> std::io::Result<Vec<Entry>> {
    let mut entries: Vec<_> = (folder.read_dir()?.flatten().map(|entry| entry.path()))
        .map(|path| Entry { name: file_name(&path), is_folder: path.is_dir(), path })
        .filter(|entry| !entry.name.starts_with('.') && (entry.is_folder || ends_in(&entry.path, endings)))
        .collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, natural_key(&entry.name)));
    Ok(entries)
}

/// A path as it may be typed, or copied from a file manager.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    if let Some(address) = text.strip_prefix("file://") {
        let mut parts = address.split('%');
        let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
        for part in parts {
            let escaped = part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
            bytes.push(escaped.unwrap_or(b'%'));
            bytes.extend(part[if escaped.is_some() { 2 } else { 0 }..].bytes());
        }
        let has_drive = matches!(bytes[..], [b'/', _, b':', ..]);
        return String::from_utf8_lossy(&bytes[usize::from(has_drive)..]).into_owned().into();
    }
    let in_home = Path::new(text).strip_prefix("~").ok().zip(directories::BaseDirs::new());
    in_home.map_or_else(|| text.into(), |(rest, user)| user.home_dir().join(rest))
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
    fn a_pasted_path_loses_its_quotes_and_escapes() {
        let paths = [" \"/a b/c\"\n", "file:///a%20b/%C3%A9%", "file:///C:/x", "/100%20"].map(typed_path);
        assert_eq!(paths, ["/a b/c", "/a b/é%", "C:/x", "/100%20"].map(PathBuf::from));
        assert!(typed_path("~/x").is_absolute());
    }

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
