//! One change to many songs. Each gets it as a step of its own history.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::document::{ChartFile, SongFiles};
use beatloom_formats::model::Milliseconds;
use beatloom_formats::{Error, on_all_cores};

use super::catalogue::Catalogue;
use super::files::code_page_warning;
use super::in_place::write_in_place;
use super::resume::{Claim, claim, song_at};
use crate::Failure;
use crate::editor::NodeId;
use crate::jobs::{Progress, guarded};
use crate::shipping::SongRead;
use crate::storage::Places;
use crate::storage::working_files::WorkingFiles;

#[derive(Clone, Debug, PartialEq)]
pub enum BatchChange {
    /// Makes every note this much later against its audio.
    Shift(Milliseconds),
    SetTag {
        name: String,
        value: String,
    },
}

impl BatchChange {
    /// What the step is called.
    pub fn label(&self) -> String {
        match self {
            Self::Shift(by) => format!("Shift the sync {:+} ms", by.0),
            Self::SetTag { name, value } => format!("Set {name} to \"{value}\""),
        }
    }

    fn applied_to(&self, file: &ChartFile) -> Result<ChartFile, Error> {
        match self {
            Self::Shift(by) => file.shifted(*by),
            Self::SetTag { name, value } => file.with_tag(name, value),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ChangedSong {
    /// The files that were written. Never empty.
    pub files: Vec<PathBuf>,
    /// `None` if a window has the song, and takes the change in as its own step.
    step: Option<NodeId>,
}

#[derive(Default)]
pub struct BatchOutcome {
    pub changed: Vec<ChangedSong>,
    pub warnings: Vec<String>,
    /// Why each of the songs that could not be changed was left as it is.
    pub failures: Vec<Failure>,
    /// How many songs were not reached before it was cancelled.
    pub not_reached: usize,
}

pub struct Batch<'a> {
    catalogue: Catalogue,
    places: &'a Places,
    cache: &'a AudioCache,
    progress: &'a Progress,
}

type SongOutcome = Result<(Option<ChangedSong>, Vec<String>), Failure>;

impl<'a> Batch<'a> {
    pub fn new(places: &'a Places, cache: &'a AudioCache, progress: &'a Progress) -> Self {
        Self { catalogue: Catalogue::read(places), places, cache, progress }
    }

    /// Changes each of `files` once. Those of one song make one step, and change together or not at all.
    pub fn apply(&self, files: &[PathBuf], change: &BatchChange) -> BatchOutcome {
        let mut songs: Vec<(SongFiles, Vec<PathBuf>)> = Vec::new();
        let mut failures = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for file in files {
            match song_at(file) {
                // Two links to one file would shift it twice.
                Ok((file, _)) if !seen.insert(beatloom_formats::files::resolved(&file)) => {}
                Ok((file, song)) => match songs.iter_mut().rfind(|(known, _)| *known == song) {
                    Some((_, chosen)) => chosen.push(file),
                    None => songs.push((song, vec![file])),
                },
                Err(error) => failures.push(error.into()),
            }
        }
        let mut outcome =
            self.for_each(&songs, |(song, chosen)| self.change_song(song, chosen, change));
        outcome.failures.extend(failures);
        outcome
    }

    /// Takes back what [`apply`](Self::apply) did to each song, unless it has changed since.
    pub fn undo(&self, songs: &[ChangedSong]) -> BatchOutcome {
        self.for_each(songs, |song| self.undo_song(song))
    }

    fn for_each<T: Sync>(
        &self,
        songs: &[T],
        work: impl Fn(&T) -> SongOutcome + Sync,
    ) -> BatchOutcome {
        let done = AtomicUsize::new(0);
        let results = on_all_cores(songs, 1, |share| {
            let mut results = Vec::new();
            for song in share.iter().take_while(|_| !self.progress.is_cancelled()) {
                results.push(guarded(|| work(song)));
                let count = done.fetch_add(1, Ordering::Relaxed) + 1;
                self.progress.report(count as f32 / songs.len() as f32);
            }
            results
        });
        let mut outcome =
            BatchOutcome { not_reached: songs.len() - results.len(), ..BatchOutcome::default() };
        for result in results {
            match result {
                Ok((changed, warnings)) => {
                    outcome.changed.extend(changed);
                    outcome.warnings.extend(warnings);
                }
                Err(failure) => outcome.failures.push(failure),
            }
        }
        outcome
    }

    fn change_song(
        &self,
        song: &SongFiles,
        chosen: &[PathBuf],
        change: &BatchChange,
    ) -> SongOutcome {
        let mut claimed = match claim(&chosen[0], &self.catalogue, self.places, self.cache)? {
            Claim::Ours(ours) => Some(*ours),
            Claim::Taken(_) => None,
        };
        let mut files = match &mut claimed {
            Some((resumed, history)) => {
                if let Some(cause) = resumed.files.damage() {
                    return Err(Failure::new(cause));
                }
                // What could not be undone is not done.
                if let Some(trouble) = resumed.store(history) {
                    return Err(Failure::new(format!("{}: {trouble}", chosen[0].display())));
                }
                resumed.files.known().to_vec()
            }
            None => SongRead::of(song, &[])?.files,
        };
        for path in chosen.iter().filter(|path| files.iter().all(|file| file.path != **path)) {
            ChartFile::read(path)?.check_map()?;
        }
        let mut changed = Vec::new();
        for file in files.iter_mut().filter(|file| chosen.contains(&file.path)) {
            let new = change.applied_to(file)?;
            if new.bytes != file.bytes {
                *file = new.clone();
                changed.push(new);
            }
        }
        if changed.is_empty() {
            return Ok((None, Vec::new()));
        }
        let mut warnings: Vec<String> = changed.iter().filter_map(code_page_warning).collect();
        let mut step = None;
        if let Some((resumed, history)) = &mut claimed {
            let difference = resumed.files.take_in(files)?;
            write_in_place(&Vec::from_iter(&changed))?;
            resumed.editor.take_outside_change(difference.called(change.label()));
            warnings.extend(resumed.store(history));
            step = Some(resumed.editor.tree().head);
        } else {
            write_in_place(&Vec::from_iter(&changed))?;
        }
        let files = changed.into_iter().map(|file| file.path).collect();
        Ok((Some(ChangedSong { files, step }), warnings))
    }

    fn undo_song(&self, song: &ChangedSong) -> SongOutcome {
        let file: &Path = &song.files[0];
        let refusal = |cause: &str| {
            Failure::new(format!("{} {cause}; undo it in its own history", file.display()))
        };
        let Claim::Ours(ours) = claim(file, &self.catalogue, self.places, self.cache)? else {
            return Err(refusal("is open in another window"));
        };
        let (mut resumed, mut history) = *ours;
        resumed.store(&mut history);
        if Some(resumed.editor.tree().saved) != song.step || resumed.files.damage().is_some() {
            return Err(refusal("has been changed since"));
        }
        resumed.editor.undo();
        let head = resumed.editor.tree().head;
        let mut warnings = Vec::new();
        if let Some(step) = resumed.editor.tree().nodes.get(&head) {
            resumed.files.save(resumed.editor.project().clone(), step)?;
        }
        resumed.editor.history_mut().mark_saved(head);
        warnings.extend(resumed.store(&mut history));
        Ok((Some(ChangedSong { step: Some(head), ..song.clone() }), warnings))
    }
}
