//! Replacing a song's chart files, so that each holds its old bytes or its new ones.

use std::io::{self, Write};

use beatloom_formats::Error;
use beatloom_formats::files::{
    PendingFile, ScratchFolder, require_replaceable, resolved, sync_file,
};
use beatloom_formats::interchange::document::ChartFile;

/// All are written in full before the first takes its place, so a full disk changes none.
pub(super) fn write_in_place(files: &[&ChartFile]) -> Result<(), Error> {
    // This clears away what a killed save has left.
    let _sweep = files.first().and_then(|file| file.path.parent()).map(ScratchFolder::reserve_in);
    let mut written = Vec::new();
    for file in files {
        let failed = |error: io::Error| Error::io(&file.path)(error);
        // A link stays a link.
        let target = resolved(&file.path);
        let permissions = target.metadata().map(|old| old.permissions()).ok();
        if permissions.as_ref().is_some_and(std::fs::Permissions::readonly) {
            return Err(failed(io::Error::new(io::ErrorKind::PermissionDenied, "is read-only")));
        }
        require_replaceable(&target).map_err(failed)?;
        let mut pending = PendingFile::create(&target).map_err(|error| match error {
            // Its own message names a hidden file that was never made.
            Error::Io { source, .. } => failed(source.kind().into()),
            other => other,
        })?;
        pending.file().write_all(&file.bytes).map_err(failed)?;
        if let Some(permissions) = permissions {
            // A memory stick's file system has none to set.
            let _ = pending.file().set_permissions(permissions);
        }
        sync_file(pending.file()).map_err(failed)?;
        written.push(pending);
    }
    for pending in written {
        pending.finish()?;
    }
    Ok(())
}
