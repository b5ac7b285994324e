//! The cache's file: its schema, and how it is opened, or thrown away if it is corrupt.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

/// The schema's version is in the name, so that releases installed side by side leave each other alone.
pub(super) const FILE_NAME: &str = "analysis-1.sqlite";
/// `uses` is apart from `frames` so that noting a use does not write the analysis again.
const SCHEMA: &str = "
    PRAGMA auto_vacuum = FULL;
    PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS frames (key TEXT PRIMARY KEY, checksum INTEGER, data BLOB);
    CREATE TABLE IF NOT EXISTS uses (key TEXT PRIMARY KEY, bytes INTEGER, used INTEGER) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS stamps (path BLOB PRIMARY KEY, checksum INTEGER, content TEXT, seen INTEGER) WITHOUT ROWID;
    PRAGMA user_version = 1;";
/// Another writer is waited for this long; then it is quicker to do without.
pub(super) const PATIENCE: Duration = Duration::from_millis(500);

pub(super) fn open(path: &Path) -> Option<Connection> {
    /// Two that create the database at the same moment can refuse each other without waiting.
    const ATTEMPTS: usize = 4;
    let _ = std::fs::create_dir_all(path.parent()?);
    for _ in 0..ATTEMPTS {
        match open_for_writing(path) {
            Ok(connection) => return Some(connection),
            Err(error) if is_corruption(&error) => discard(path),
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                std::thread::sleep(PATIENCE / 50)
            }
            Err(_) => break,
        }
    }
    // In a read-only folder there can be no lock file. The checksums guard against a writer elsewhere.
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags).ok()
}

fn open_for_writing(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open(path)?;
    connection.busy_timeout(PATIENCE)?;
    // A power cut may then cost the cache, which is only time.
    connection.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_size_limit = 4194304;")?;
    if connection.query_row("PRAGMA user_version", [], |row| row.get::<_, i64>(0))? == 0 {
        connection.execute_batch(SCHEMA)?;
    }
    Ok(connection)
}

pub(super) fn is_corruption(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
}

pub(super) fn discard(path: &Path) {
    for extension in ["sqlite", "sqlite-wal", "sqlite-shm"] {
        let _ = std::fs::remove_file(path.with_extension(extension));
    }
}
