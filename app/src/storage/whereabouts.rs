//! Following a project's folder when it is renamed or moved.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use beatloom_formats::files::FileId;

use crate::editor::Relocation;

pub(super) enum Whereabouts {
    InPlace,
    MovedTo(PathBuf),
    Gone,
}

/// Knows a folder apart from its name.
pub(super) struct FolderTracker {
    id: Option<FileId>,
    /// Linux can say where an open folder is now. Holding it also keeps its id from being reused.
    handle: Option<File>,
    /// Whether another folder under the old name can stand in for it.
    can_stand_in: fn(&Path) -> bool,
}

impl FolderTracker {
    pub fn new(folder: &Path, can_stand_in: fn(&Path) -> bool) -> Self {
        Self { id: FileId::of(folder), handle: File::open(folder).ok(), can_stand_in }
    }

    /// What has become of the folder that was at `known`.
    pub fn look(&mut self, known: &Path) -> Whereabouts {
        if self.is_at(known) {
            return Whereabouts::InPlace;
        }
        // A project that is put back under the old name, or a disk that is, is the one meant.
        if (self.can_stand_in)(known) {
            *self = Self::new(known, self.can_stand_in);
            return Whereabouts::InPlace;
        }
        let siblings = known.parent().and_then(|parent| fs::read_dir(parent).ok());
        let siblings = siblings.into_iter().flatten().flatten().map(|entry| entry.path());
        let found = siblings
            .chain(self.path_of_handle())
            .find(|place| self.is_at(place) && !is_in_trash(place));
        found.map_or(Whereabouts::Gone, Whereabouts::MovedTo)
    }

    fn is_at(&self, place: &Path) -> bool {
        self.id.is_some() && FileId::of(place) == self.id
    }

    fn path_of_handle(&self) -> Option<PathBuf> {
        let handle = self.handle.as_ref()?;
        #[cfg(unix)]
        return fs::read_link(format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(handle)))
            .ok();
        #[cfg(not(unix))]
        return Some(handle).and(None);
    }
}

fn is_in_trash(place: &Path) -> bool {
    place.iter().any(|part| part == "Trash" || part.as_encoded_bytes().starts_with(b".Trash"))
}

/// What moved when a project went `from` one place `to` another: it, or a folder that held it.
pub(super) fn relocation(mut from: &Path, mut to: &Path) -> Relocation {
    while let Some((old_parent, new_parent)) = from.parent().zip(to.parent())
        && from.file_name() == to.file_name()
        && !old_parent.exists()
    {
        from = old_parent;
        to = new_parent;
    }
    Relocation::Folder { from: from.to_owned(), to: to.to_owned() }
}
