//! What the user does to the library, as values that can be undone.

use std::collections::HashSet;
use std::path::PathBuf;

use beatloom_formats::model::{CueKind, CuePoint};

use super::{CrateId, Entry, EntryId, Library, Snapshot};
use crate::Failure;
use crate::preparation::Preparation;

type Mending = Box<dyn Fn(&Entry) -> Preparation + Send>;

pub enum LibraryEdit {
    /// Gives the song's new mends, from the song as it is when the change is made.
    Mend(EntryId, Mending),
    Hide {
        songs: Vec<EntryId>,
        is_hidden: bool,
    },
    AddCrate {
        name: String,
        songs: Vec<EntryId>,
    },
    RenameCrate(CrateId, String),
    DeleteCrate(CrateId),
    AddToCrate(CrateId, Vec<EntryId>),
    TakeFromCrate(CrateId, Vec<EntryId>),
    ForgetFolder(PathBuf),
}

impl LibraryEdit {
    /// Sets what `mend` says, and leaves the song's other mends.
    pub fn set(id: EntryId, mend: Preparation) -> Self {
        Self::Mend(id, Box::new(move |entry| mend.clone().or(&entry.mends)))
    }

    pub fn change_cues(id: EntryId, change: impl Fn(&mut Vec<CuePoint>) + Send + 'static) -> Self {
        let mending = move |entry: &Entry| {
            let mut cues = entry.cues().to_vec();
            change(&mut cues);
            cues.sort_by(|a, b| a.place.0.total_cmp(&b.place.0));
            Preparation { cues: Some(cues), ..entry.mends.clone() }
        };
        Self::Mend(id, Box::new(mending))
    }

    /// A song has one point to mix in at and one to mix out at, so those are moved.
    pub fn add_cue(id: EntryId, cue: CuePoint) -> Self {
        Self::change_cues(id, move |cues| {
            if matches!(cue.kind, CueKind::MixIn | CueKind::MixOut) {
                cues.retain(|old| old.kind != cue.kind);
            }
            if !cues.iter().any(|old| (old.place, old.kind) == (cue.place, cue.kind)) {
                cues.push(cue.clone());
            }
        })
    }

    /// What takes it back, if it is made to a library that is as `now`.
    pub fn inverse(&self, now: &Snapshot) -> Option<Self> {
        let crate_of = |id: &CrateId| now.crates.iter().find(|own| own.id == *id);
        Some(match self {
            Self::Mend(id, _) => {
                let old = now.entries.get(id)?.mends.clone();
                Self::Mend(*id, Box::new(move |_| old.clone()))
            }
            Self::Hide { songs, is_hidden } => {
                Self::Hide { songs: songs.clone(), is_hidden: !is_hidden }
            }
            Self::RenameCrate(id, _) => Self::RenameCrate(*id, crate_of(id)?.name.clone()),
            Self::DeleteCrate(id) => {
                let old = crate_of(id)?;
                Self::AddCrate { name: old.name.clone(), songs: old.songs.clone() }
            }
            Self::AddToCrate(id, songs) => {
                let had: HashSet<_> = crate_of(id)?.songs.iter().collect();
                Self::TakeFromCrate(
                    *id,
                    songs.iter().filter(|song| !had.contains(song)).copied().collect(),
                )
            }
            Self::TakeFromCrate(id, songs) => Self::AddToCrate(*id, songs.clone()),
            Self::AddCrate { .. } | Self::ForgetFolder(_) => return None,
        })
    }

    pub fn apply(self, library: &Library) -> Result<(), Failure> {
        match self {
            Self::Mend(id, change) => library.mend(id, change),
            Self::Hide { songs, is_hidden } => library.set_hidden(&songs, is_hidden),
            Self::AddCrate { name, songs } => library.add_crate(&name, &songs).map(drop),
            Self::RenameCrate(id, name) => library.rename_crate(id, &name),
            Self::DeleteCrate(id) => library.delete_crate(id),
            Self::AddToCrate(id, songs) => library.add_to_crate(id, &songs),
            Self::TakeFromCrate(id, songs) => library.take_from_crate(id, &songs),
            Self::ForgetFolder(folder) => library.forget_folder(&folder),
        }
    }
}
