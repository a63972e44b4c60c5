//! A folder of songs, listed and then checked on other threads.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use beatloom_formats::files::FileVersion;
use beatloom_formats::interchange::document::{SongFiles, Summary};
use beatloom_formats::on_all_cores;

use super::Services;
use crate::jobs::{Job, Progress, guarded};
use crate::shipping::{PackSync, SongProblem, check_song};

/// The table is drawn again this often while songs are being checked.
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct PackSong {
    pub files: SongFiles,
    /// With the folder's name as the title, where the file gives none.
    pub summary: Arc<Summary>,
    /// `None` until it has been checked.
    pub problems: Option<Arc<[SongProblem]>>,
    /// Of the folder and the files. While they hold, the song is not read again.
    versions: Vec<Option<FileVersion>>,
}

impl PackSong {
    fn read(files: &SongFiles, known: &BTreeMap<SongFiles, Self>) -> Self {
        let paths = [files.folder()].into_iter().chain(files.paths().map(PathBuf::as_path));
        let versions: Vec<_> = paths.map(FileVersion::of).collect();
        if let Some(song) = known.get(files).filter(|song| song.versions == versions) {
            return song.clone();
        }
        // The check says what is wrong with it.
        let mut summary = guarded(|| Ok(files.summary()?)).unwrap_or_default();
        if summary.title.is_empty() {
            summary.title = files.folder().file_name().unwrap_or_default().display().to_string();
        }
        Self { files: files.clone(), summary: Arc::new(summary), problems: None, versions }
    }

    pub fn has_file(&self, file: &Path) -> bool {
        self.files.paths().any(|own| own == file)
    }
}

enum Update {
    Listed { songs: Vec<PackSong>, sync: Option<PackSync> },
    Checked { place: usize, problems: Vec<SongProblem> },
}

struct Scan {
    job: Job<()>,
    updates: Receiver<Update>,
}

pub struct Pack {
    pub folder: PathBuf,
    /// In the order of their folders.
    pub songs: Vec<PackSong>,
    /// What its `Pack.ini` says.
    pub sync: Option<PackSync>,
    /// Rises whenever `songs` changes.
    pub revision: u64,
    scan: Option<Scan>,
    is_listed: bool,
}

impl Pack {
    /// Empty until it has been [scanned](Self::scan).
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, songs: Vec::new(), sync: None, revision: 0, scan: None, is_listed: false }
    }

    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or(self.folder.as_os_str()).display().to_string()
    }

    /// Lists the folder again. Only the songs that have changed are read.
    pub fn scan(&mut self, services: &Services) {
        let known = self.songs.iter().map(|song| (song.files.clone(), song.clone())).collect();
        let (outbox, updates) = mpsc::channel();
        let folder = self.folder.clone();
        let own = services.clone();
        let job = Job::spawn(&services.wake, move |progress| {
            scan(&folder, &known, &own, &outbox, progress);
            Ok(())
        });
        self.scan = Some(Scan { job, updates });
        self.is_listed = false;
    }

    /// Stops checking, which leaves the cores to the song that is being edited.
    pub fn rest(&mut self) {
        if self.is_listed {
            self.scan = None;
        }
    }

    pub fn is_listed(&self) -> bool {
        self.is_listed
    }

    pub fn is_busy(&self) -> bool {
        self.scan.is_some()
    }

    /// Takes in what the scan has found.
    pub fn update(&mut self) {
        let Some(scan) = &self.scan else { return };
        let has_ended = scan.job.finished().is_some();
        for update in scan.updates.try_iter() {
            self.revision += 1;
            match update {
                Update::Listed { songs, sync } => {
                    (self.songs, self.sync, self.is_listed) = (songs, sync, true);
                }
                Update::Checked { place, problems } => {
                    if let Some(song) = self.songs.get_mut(place) {
                        song.problems = Some(problems.into());
                    }
                }
            }
        }
        if has_ended {
            self.scan = None;
        }
    }
}

fn scan(
    folder: &Path,
    known: &BTreeMap<SongFiles, PackSong>,
    services: &Services,
    outbox: &Sender<Update>,
    progress: &Progress,
) {
    let songs = on_all_cores(&SongFiles::under(folder), 8, |share| {
        let wanted = share.iter().take_while(|_| !progress.is_cancelled());
        wanted.map(|files| PackSong::read(files, known)).collect()
    });
    // A send fails only once the pack is closed, which also cancels this.
    let _ = outbox.send(Update::Listed { songs: songs.clone(), sync: PackSync::of_pack(folder) });
    (services.wake)();
    // Not the shared one, which would forget the files that are being played.
    let cache = beatloom_engine::AudioCache::default();
    let mut drawn = Instant::now();
    for (place, song) in songs.iter().enumerate().filter(|(_, song)| song.problems.is_none()) {
        if progress.is_cancelled() {
            return;
        }
        let problems = check_song(&song.files, &cache);
        let _ = outbox.send(Update::Checked { place, problems });
        if drawn.elapsed() > REDRAW_INTERVAL {
            (services.wake)();
            drawn = Instant::now();
        }
    }
}
