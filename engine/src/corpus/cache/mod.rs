//! The frame analysis of every file seen, in an SQLite database that processes share.
//! Nothing here can fail: a cache that is missing, corrupt, full, busy or read-only only misses.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::time::SystemTime;

use rusqlite::{Connection, ErrorCode, OptionalExtension, Row, ToSql, Transaction, TransactionBehavior, params};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use self::database::{FILE_NAME, PATIENCE, discard, is_corruption, open};
use super::content::Stamp;
use super::{ContentId, Settings};
use crate::analysis::Frames;
use crate::chance::Chance;
use crate::decode::{self, Audio, Cause};

mod database;
#[cfg(test)]
mod tests;

/// What a row costs beyond its data, on average: half a page and its keys.
const ROW_OVERHEAD: usize = 2304;
/// One remembered path is allowed for so many bytes of the cap.
const BYTES_PER_STAMP: u64 = 4096;

/// The decoder's and the analysis's versions, and a hash of what the analysis makes of a fixed noise. The hash keeps
/// out frames from a processor that rounds otherwise, so a bounce does not depend on who filled the cache.
static ANALYSIS: LazyLock<String> = LazyLock::new(|| {
    let mut chance = Chance::new(1);
    let sound = (0..6000).map(|i| 0.4 * (i % 150) as f32 / 150.0 + 0.05 * chance.bipolar()).collect();
    let sample = xxh3_64(&Frames::of(&Audio::mono(44_100, sound)).to_bytes());
    format!("{}.{}.{:08x}", decode::VERSION, Frames::VERSION, sample as u32)
});

/// One thread's way into the cache. It opens at the first use.
pub(super) struct Cache {
    path: Option<PathBuf>,
    cap: u64,
    connection: OnceCell<Option<Connection>>,
    /// Keys read, noted all at once at the end.
    used: RefCell<Vec<String>>,
    /// Bytes written since the cap was last enforced.
    written: Cell<u64>,
    is_corrupt: Cell<bool>,
}

impl Cache {
    pub fn new(settings: &Settings) -> Self {
        Self {
            path: settings.cache_folder.as_ref().filter(|_| settings.cache_mb > 0).map(|folder| folder.join(FILE_NAME)),
            cap: settings.cache_mb.saturating_mul(1 << 20),
            connection: OnceCell::new(),
            used: RefCell::default(),
            written: Cell::new(0),
            is_corrupt: Cell::new(false),
        }
    }

    /// A file's content, which is read only if its stamp has changed.
    pub fn content(&self, path: &Path, cancelled: &AtomicBool) -> Result<ContentId, Cause> {
        let stamp = Stamp::of(&std::fs::metadata(path)?);
        let absolute = std::path::absolute(path)?;
        let key = absolute.as_os_str().as_encoded_bytes();
        let checksum = |content: &str| xxh3_64_with_seed(content.as_bytes(), stamp.hash) as i64;
        let known: Option<(i64, String)> =
            self.row("SELECT checksum, content FROM stamps WHERE path = ?", key, |row| row.try_into());
        if let Some(content) =
            known.filter(|(sum, content)| *sum == checksum(content)).and_then(|row| row.1.try_into().ok())
        {
            return Ok(content);
        }
        let content = ContentId::of_file(path, cancelled)?;
        if stamp.is_settled {
            let text = content.to_string();
            self.write(key.len(), |db| {
                db.execute("REPLACE INTO stamps VALUES (?, ?, ?, ?)", params![key, checksum(&text), text, now()])
            });
        }
        Ok(content)
    }

    /// The files ever seen in a folder and the folders inside it, so far as their names are Unicode.
    pub fn seen_under(&self, folder: &Path) -> Vec<(PathBuf, ContentId)> {
        let Ok(prefix) = std::path::absolute(folder.join("")) else { return Vec::new() };
        let prefix = prefix.as_os_str().as_encoded_bytes();
        let rows: Option<Vec<(Vec<u8>, String)>> = self.with(|db| {
            let mut query = db.prepare("SELECT path, content FROM stamps WHERE path > ? AND path < ? ORDER BY path")?;
            query.query_map(params![prefix, [prefix, &[0xFF]].concat()], |row| row.try_into())?.collect()
        });
        let entry =
            |(path, content): (Vec<u8>, String)| Some((String::from_utf8(path).ok()?.into(), content.try_into().ok()?));
        rows.into_iter().flatten().filter_map(entry).collect()
    }

    pub fn frames(&self, content: ContentId) -> Option<Frames> {
        self.path.as_ref()?;
        let key = key(content);
        // Read where SQLite has it, since an hour's analysis is tens of megabytes.
        let read = |row: &Row| {
            let (sum, data): (i64, _) = (row.get(0)?, row.get_ref(1)?.as_blob()?);
            Ok(Frames::from_bytes(data).filter(|_| sum == checksum(&key, data)))
        };
        let frames = self.row("SELECT checksum, data FROM frames WHERE key = ?", &key, read)??;
        self.used.borrow_mut().push(key);
        Some(frames)
    }

    /// Commits at once, so that a scan that is killed resumes from here.
    pub fn keep(&self, content: ContentId, frames: &Frames) {
        if self.path.is_none() {
            return;
        }
        let (key, data) = (key(content), frames.to_bytes());
        let bytes = data.len() + ROW_OVERHEAD;
        if bytes as u64 <= self.cap {
            self.write(bytes, |db| {
                db.execute("REPLACE INTO frames VALUES (?, ?, ?)", params![key, checksum(&key, &data), data])?;
                db.execute("REPLACE INTO uses VALUES (?, ?, ?)", params![key, bytes as i64, now()])
            });
        }
    }

    fn row<T>(&self, query: &str, key: impl ToSql, read: impl FnOnce(&Row) -> rusqlite::Result<T>) -> Option<T> {
        self.with(|db| db.prepare_cached(query)?.query_row([key], read).optional()).flatten()
    }

    fn write<T>(&self, bytes: usize, change: impl FnOnce(&Connection) -> rusqlite::Result<T>) {
        self.transact(change);
        self.written.set(self.written.get() + bytes as u64);
        if self.written.get() > self.cap / 16 {
            self.tidy();
        }
    }

    fn transact<T>(&self, change: impl FnOnce(&Connection) -> rusqlite::Result<T>) {
        self.with(|db| {
            let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate)?;
            change(&transaction)?;
            transaction.commit()
        });
    }

    /// Notes what was used, then drops what has gone unused the longest until the rest fits the cap.
    fn tidy(&self) {
        let (used, has_grown) = (self.used.take(), self.written.take() > 0);
        if used.is_empty() && !has_grown {
            return;
        }
        self.transact(|db| {
            let mut touch = db.prepare("UPDATE uses SET used = ? WHERE key = ?")?;
            used.iter().try_for_each(|key| touch.execute(params![now(), key]).map(drop))?;
            if !has_grown {
                return Ok(());
            }
            // A tenth of the cap is left for the stamps.
            let (bytes, stamps) = (self.cap / 10 * 9, self.cap / BYTES_PER_STAMP);
            db.execute_batch(&format!(
                "DELETE FROM uses WHERE key IN (
                     SELECT key FROM (SELECT key, sum(bytes) OVER (ORDER BY used DESC, key) AS total FROM uses)
                     WHERE total > {bytes});
                 DELETE FROM frames WHERE key NOT IN (SELECT key FROM uses);
                 DELETE FROM stamps WHERE path IN (SELECT path FROM stamps ORDER BY seen DESC LIMIT -1 OFFSET {stamps});"
            ))
        });
    }

    fn with<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Option<T> {
        let connection = self.connection.get_or_init(|| open(self.path.as_ref()?)).as_ref()?;
        let note = |error: &rusqlite::Error| {
            self.is_corrupt.set(self.is_corrupt.get() || is_corruption(error));
            // A writer that has stalled must not hold up every file of a scan.
            if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) {
                let _ = connection.busy_timeout(PATIENCE / 50);
            }
        };
        work(connection).inspect_err(note).ok()
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        self.tidy();
        self.connection.take();
        if let Some(path) = self.path.as_ref().filter(|_| self.is_corrupt.get()) {
            discard(path);
        }
    }
}

fn key(content: ContentId) -> String {
    format!("{content} {}", *ANALYSIS)
}

fn checksum(key: &str, data: &[u8]) -> i64 {
    xxh3_64_with_seed(data, xxh3_64(key.as_bytes())) as i64
}

fn now() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_micros() as i64)
}
