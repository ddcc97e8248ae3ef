//! Makes writes survive a loss of power.

use std::fs::File;
use std::path::Path;

use crate::error::{Error, Result};

/// Makes the names in a folder survive a loss of power. Not every system can.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Whether so many files are better synced together, by [`sync_file_system`], than each by itself.
pub(crate) fn is_synced_at_once(count: usize) -> bool {
    cfg!(target_os = "linux") && count > 64
}

pub(crate) fn sync_file_system(folder: &Path) -> Result<()> {
    let opened = File::open(folder);
    #[cfg(target_os = "linux")]
    let opened = opened.and_then(|folder| Ok(rustix::fs::syncfs(folder)?));
    opened.map(drop).map_err(Error::io(folder, "write"))
}
