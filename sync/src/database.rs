//! The SQLite files of stores and working copies.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use crate::error::{Error, Result};

/// The format of stores and working copies that this release writes.
const FORMAT: u32 = 1;

/// How long to wait for another writer.
const PATIENCE: Duration = Duration::from_secs(120);

/// One sort of database.
pub(crate) struct Layout {
    /// Its `application_id`.
    pub application: i32,
    pub tables: &'static str,
}

impl Layout {
    /// `None` if there is no such file, or its making was interrupted.
    pub fn open(&self, file: &Path) -> Result<Option<Connection>> {
        if !file.is_file() {
            return Ok(None);
        }
        let connection = connect(file, OpenFlags::empty())?;
        Ok(self.is_made(&connection)?.then_some(connection))
    }

    /// Makes the database and has `fill` put in its first rows, all or nothing. Tells whether it did:
    /// one that is there already is left as it is.
    pub fn create(
        &self,
        file: &Path,
        fill: impl FnOnce(&Connection) -> Result<()>,
    ) -> Result<bool> {
        let connection = connect(file, OpenFlags::SQLITE_OPEN_CREATE)?;
        connection.execute_batch("BEGIN IMMEDIATE")?;
        if self.is_made(&connection)? {
            return Ok(false);
        }
        connection.execute_batch(self.tables)?;
        connection.pragma_update(None, "application_id", self.application)?;
        connection.pragma_update(None, "user_version", FORMAT)?;
        fill(&connection)?;
        connection.execute_batch("COMMIT")?;
        Ok(true)
    }

    fn is_made(&self, connection: &Connection) -> Result<bool> {
        let read = |name| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        let (application, format) = (read("application_id")?, read("user_version")? as u32);
        if (application, format, read("schema_version")?) == (0, 0, 0) {
            Ok(false)
        } else if application != self.application || format == 0 {
            Err(Error::damaged("the database is not one of Pleach's"))
        } else if format > FORMAT {
            Err(Error::NewerFormat { place: String::new(), format })
        } else {
            Ok(true)
        }
    }
}

/// A rollback journal, unlike a write-ahead log, leaves one whole file between commands, which any
/// tool can copy. `EXTRA` also syncs the journal's removal, which is the moment of a commit.
fn connect(file: &Path, flags: OpenFlags) -> Result<Connection> {
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    // A relative name could begin like a URI.
    let file = std::path::absolute(file).map_err(Error::io(file, "open"))?;
    let connection = Connection::open_with_flags(file, flags)?;
    connection.busy_timeout(PATIENCE)?;
    connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA trusted_schema = OFF")?;
    Ok(connection)
}
