//! An open song's chart files: what they hold, and whether something else has changed them.

use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::Error;
use beatloom_formats::files::{FileVersions, copy_atomically, same_content};
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::document::{self, ChartFile, Rendered, SongFiles, Twin};
use beatloom_formats::model::{Arrangement, Project};
use beatloom_formats::pdje;

use super::in_place::write_in_place;
use super::manifest::{FileDigest, FilesAtStep, Manifest};
use crate::Failure;
use crate::editor::{Node, OutsideChange, Relocation};
use crate::jobs::guarded;
use crate::shipping::{SongRead, unplayable_audio, with_import_options};
use crate::storage::whereabouts::{FolderTracker, Whereabouts, relocation};
use crate::storage::working_files::{Document, Finding, SETTLING_TIME, SaveRemarks, WorkingFiles};

pub(super) struct DocumentFiles {
    /// As they were last read or written, the main one first. One that was never read is empty.
    known: Vec<ChartFile>,
    saved: Project,
    manifest: Manifest,
    /// `None` if there is no place for a history.
    history_folder: Option<PathBuf>,
    cache: AudioCache,
    tracker: FolderTracker,
    /// Of the files, and of their folder, which changes when one comes or goes.
    versions: FileVersions,
    damage: Option<String>,
    is_gone: bool,
    awaits_answer: bool,
    /// The audio that the last save found the game unable to open.
    told_of_audio: Option<PathBuf>,
}

/// How a song is known apart from its files.
pub(super) fn song_name(project: &Project) -> String {
    let info = project.song_info();
    if info.title.is_empty() { String::new() } else { format!("{} - {}", info.artist, info.title) }
}

/// The step from `saved` to `found`, called after the offset if that is what has changed.
pub(super) fn outside_change(saved: &Project, found: Project) -> OutsideChange {
    let first_beat = |project: &Project| {
        let arrangement = Arrangement::of(project);
        Some(arrangement.timing.start.0 - arrangement.lone_song()?.file_start.0)
    };
    let later_ms = first_beat(&found).zip(first_beat(saved)).map(|(new, old)| (new - old) * 1e3);
    let difference = OutsideChange::between(saved, &OutsideChange::rows_of(found));
    match later_ms.filter(|later| later.abs() >= 0.5) {
        Some(later) => difference.called(format!("{}: sync {later:+.0} ms", OutsideChange::LABEL)),
        None => difference,
    }
}

impl DocumentFiles {
    /// The files are looked at once more, since they may have changed after `known` was read.
    pub fn new(
        known: Vec<ChartFile>,
        saved: Project,
        manifest: Manifest,
        history_folder: Option<PathBuf>,
        cache: &AudioCache,
    ) -> Self {
        Self {
            tracker: FolderTracker::new(&manifest.folder, Path::is_dir),
            versions: FileVersions::default(),
            cache: cache.clone(),
            known,
            saved,
            manifest,
            history_folder,
            damage: None,
            is_gone: false,
            awaits_answer: false,
            told_of_audio: None,
        }
    }

    pub fn known(&self) -> &[ChartFile] {
        &self.known
    }

    pub fn set_damage(&mut self, cause: String) {
        self.damage = Some(cause);
    }

    fn paths(&self) -> Vec<&Path> {
        self.known.iter().map(|file| file.path.as_path()).collect()
    }

    fn has_maps(&self) -> bool {
        self.known.first().is_some_and(|main| Format::of_name(&main.path) == Some(Format::Osu))
    }

    fn twin(&self) -> Option<&ChartFile> {
        if self.has_maps() { None } else { self.known.get(1) }
    }

    /// The place among the charts of the map that has this file's name.
    pub fn place_of_map(&self, file: &Path) -> Option<usize> {
        let rendered = self.has_maps().then(|| self.render(&self.saved).ok())??;
        rendered.texts.iter().position(|map| map.path.file_name() == file.file_name())
    }

    /// After a new `.ssc` is written: an `.sm` that lay there is its twin, and no outside change.
    pub fn adopt_twin(&mut self, step: &Node) {
        let song = self.find_song();
        if let Some(Ok(twin)) = song.as_ref().and_then(SongFiles::twin).map(ChartFile::read) {
            self.known.push(twin);
            self.settle_at(self.saved.clone(), step);
        }
    }

    fn write_manifest(&self) {
        // Without it, the next opening takes the files for changed outside, which loses nothing.
        if let Some(folder) = &self.history_folder {
            let _ = self.manifest.write(folder);
        }
    }

    /// Notes that the known files hold `project`, which is that of `step`.
    pub fn settle_at(&mut self, project: Project, step: &Node) {
        let old = self.manifest.clone();
        self.manifest.saved = FilesAtStep::new(step, &self.known);
        self.manifest.saving = None;
        self.manifest.song = song_name(&project);
        self.saved = project;
        self.manifest.audio_bytes = self.audio_bytes().or(old.audio_bytes);
        if old != self.manifest
            || self.history_folder.as_deref().and_then(Manifest::read) != Some(old)
        {
            self.write_manifest();
        }
    }

    /// A song's other audio comes later in its project.
    fn audio(&self) -> Option<&Path> {
        self.saved.songs().next().map(|(_, song)| song.path.as_path())
    }

    fn audio_bytes(&self) -> Option<u64> {
        Some(self.audio()?.metadata().ok()?.len())
    }

    /// Whether the audio has been replaced, or has turned up.
    pub fn has_other_audio(&self) -> bool {
        self.audio_bytes().is_some_and(|bytes| Some(bytes) != self.manifest.audio_bytes)
    }

    fn watch(&mut self) {
        self.versions = FileVersions::default();
        self.versions.watch(&self.manifest.folder);
        if let Some(audio) = self.audio().map(Path::to_owned) {
            self.versions.watch(&audio);
        }
        for file in &self.known {
            self.versions.watch(&file.path);
        }
    }

    /// The song that is in the known files' place. The game may add an `.ssc`, and osu! renames maps.
    fn find_song(&self) -> Option<SongFiles> {
        let paths = self.paths();
        let shared =
            |song: &SongFiles| song.paths().filter(|path| paths.contains(&path.as_path())).count();
        let songs = SongFiles::in_folder(&self.manifest.folder);
        if let Some(song) =
            songs.iter().rev().filter(|song| shared(song) > 0).max_by_key(|song| shared(song))
        {
            return Some(song.clone());
        }
        if let Some(path) = paths.iter().find(|path| path.exists()) {
            return Some(SongFiles::alone(path));
        }
        let title = self.saved.song_info().title;
        let is_renamed = |song: &SongFiles| {
            (Format::of_name(song.main()) == Some(Format::Osu)) == self.has_maps()
                && song.summary().is_ok_and(|summary| summary.title == title)
        };
        songs.into_iter().find(is_renamed)
    }

    fn read_again(&self) -> Result<Vec<ChartFile>, Failure> {
        let paths = self.paths();
        let Some(song) = self.find_song() else {
            let main = paths.first().copied().unwrap_or(&self.manifest.folder);
            return Err(Failure::new(format!("{} is gone. Save writes it again.", main.display())));
        };
        // A map that is half written must not pass for a deleted one.
        for path in paths.iter().filter(|path| self.has_maps() && path.exists()) {
            ChartFile::read(path)?.check_map()?;
        }
        Ok(SongRead::of(&song, &paths)?.files)
    }

    /// Takes `files` for the song's, and returns how they differ from the saved project.
    pub fn take_in(&mut self, files: Vec<ChartFile>) -> Result<OutsideChange, Failure> {
        let found = with_import_options(&self.cache, |options| {
            document::reopen(&self.saved, &files, options)
        })?;
        let is_only_the_audio = self.manifest.saved.are(&FileDigest::all_of(&files));
        self.known = files;
        let difference = outside_change(&self.saved, found.project);
        let label = format!("{}: the audio", OutsideChange::LABEL);
        Ok(if is_only_the_audio { difference.called(label) } else { difference })
    }

    fn look_closely(&mut self) -> Result<Option<Finding>, Failure> {
        let files = self.read_again()?;
        if self.manifest.saved.are(&FileDigest::all_of(&files)) && !self.has_other_audio() {
            self.known.retain(|old| files.iter().any(|file| file.path == old.path));
            for file in files {
                match self.known.iter_mut().find(|old| old.path == file.path) {
                    Some(old) => *old = file,
                    None => self.known.push(file),
                }
            }
            return Ok(None);
        }
        let mut vanished = Vec::new();
        if self.has_maps() && files.len() < self.known.len() {
            for old in self.known.iter().filter(|old| !old.path.exists()) {
                vanished.push(old.path.file_name().unwrap_or_default().display().to_string());
            }
        }
        let difference = self.take_in(files)?;
        if difference.is_empty() {
            // Only a byte-order mark, say.
            self.manifest.saved.files = FileDigest::all_of(&self.known);
            self.manifest.audio_bytes = self.audio_bytes();
            self.write_manifest();
            return Ok(None);
        }
        self.awaits_answer = true;
        Ok(Some(Finding::Changed { difference, vanished }))
    }

    fn render(&self, project: &Project) -> Result<Rendered, Error> {
        let twin =
            if self.manifest.keeps_twin_in_step == Some(true) { Twin::InStep } else { Twin::Kept };
        let delays = |audio: &Path| Some(self.cache.info(audio).ok()?.game_delays);
        document::render(project, &self.paths(), twin, Some(&delays))
    }

    /// Copies a file that a save would destroy and that no step holds. Returns what to say of it.
    fn keep_copy(&self, path: &Path) -> Result<String, Failure> {
        let name = path.file_name().unwrap_or_default();
        let Some(folder) = &self.history_folder else {
            return Err(Failure::new(format!(
                "There is no place for a copy of {}",
                path.display()
            )));
        };
        let time = jiff::Zoned::now().strftime("%Y-%m-%d %H.%M.%S%.3f").to_string();
        let copy = folder.join("replaced").join(time).join(name);
        copy_atomically(path, &copy)?;
        Ok(format!("The old {} is kept as {}", name.display(), copy.display()))
    }

    /// The files as they are to be. One whose text this save does not change keeps its bytes.
    fn planned(
        &self,
        now: &Rendered,
        before: &Rendered,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<ChartFile>, Failure> {
        let mut files = Vec::new();
        for new in &now.texts {
            let empty = ChartFile::empty(&new.path);
            let old = self.known.iter().find(|old| old.path == new.path).unwrap_or(&empty);
            let earlier = before.texts.iter().find(|earlier| earlier.path == new.path);
            let follows =
                self.twin() == Some(old) && self.manifest.keeps_twin_in_step == Some(true);
            if earlier == Some(new) && !old.bytes.is_empty() && !follows {
                files.push(old.clone());
                continue;
            }
            let file = old.with_text(&new.text);
            let is_ours =
                || earlier.is_some_and(|earlier| old.with_text(&earlier.text).bytes == old.bytes);
            if follows && file.bytes != old.bytes && !is_ours() && old.path.exists() {
                warnings.push(self.keep_copy(&old.path)?);
            }
            warnings.extend(code_page_warning(&file));
            files.push(file);
        }
        if files.len() == 1
            && let Some(twin) = self.twin()
        {
            files.push(twin.clone());
        }
        Ok(files)
    }

    /// Brings a picture or a song into the folder that was chosen from elsewhere since `before`.
    fn copy_in(now: &Rendered, before: &Rendered, warnings: &mut Vec<String>) -> Result<(), Error> {
        for copy in now.copies.iter().filter(|copy| !before.copies.contains(copy)) {
            if !copy.to.exists() {
                copy_atomically(&copy.from, &copy.to)?;
            } else if !same_content(&copy.from, &copy.to) {
                warnings.push(format!(
                    "{} was not copied, since the song's folder has another file of that name. Rename it, and choose it again",
                    copy.from.display()
                ));
            }
        }
        Ok(())
    }

    /// Makes `files` the song's. A map that is not among them is deleted.
    fn write(&self, files: &[ChartFile]) -> Result<(), Error> {
        let is_there = |file: &&ChartFile| {
            self.damage.is_none()
                && self.known.iter().any(|old| old.path == file.path && old.bytes == file.bytes)
        };
        let changed: Vec<&ChartFile> = files.iter().filter(|file| !is_there(file)).collect();
        write_in_place(&changed)?;
        for old in &self.known {
            if files.iter().all(|file| file.path != old.path) && old.path.exists() {
                std::fs::remove_file(&old.path).map_err(Error::io(&old.path))?;
            }
        }
        Ok(())
    }

    /// The known files that are there, and that differ from what they were last known to hold.
    fn damaged_files(&self) -> Vec<&Path> {
        let is_damaged = |old: &&ChartFile| {
            old.path.exists() && !ChartFile::read(&old.path).is_ok_and(|now| now.bytes == old.bytes)
        };
        self.known.iter().filter(is_damaged).map(|old| old.path.as_path()).collect()
    }
}

pub(super) fn code_page_warning(file: &ChartFile) -> Option<String> {
    let name = file.path.file_name().unwrap_or_default().display();
    let code_page = file.outgrown_code_page?;
    Some(format!("{name} is now UTF-8, since {code_page} cannot hold the new text"))
}

impl WorkingFiles for DocumentFiles {
    fn folder(&self) -> &Path {
        &self.manifest.folder
    }

    fn private_folder(&self) -> Option<PathBuf> {
        self.history_folder.clone()
    }

    fn document(&self) -> Option<Document> {
        let path = self.known.first()?.path.clone();
        let named = if self.has_maps() && self.known.len() > 1 { self.folder() } else { &path };
        Some(Document {
            name: named.file_name().unwrap_or_default().display().to_string(),
            files: self.known.iter().map(|file| file.path.clone()).collect(),
            twin: self.twin().map(|twin| twin.path.clone()),
            keeps_twin_in_step: self.manifest.keeps_twin_in_step,
            path,
        })
    }

    fn keep_twin_in_step(&mut self, keeps: bool) {
        self.manifest.keeps_twin_in_step = Some(keeps);
        self.write_manifest();
    }

    fn saved(&self) -> &Project {
        &self.saved
    }

    fn is_gone(&self) -> bool {
        self.is_gone
    }

    fn awaits_answer(&self) -> bool {
        self.awaits_answer
    }

    fn damage(&self) -> Option<&str> {
        self.damage.as_deref()
    }

    fn would_replace_damage(&self) -> bool {
        self.damage.is_some() && !self.damaged_files().is_empty()
    }

    fn took_outside_change(&mut self, saved: Project, step: &Node) {
        self.awaits_answer = false;
        self.settle_at(saved, step);
    }

    fn relocate(&mut self, relocation: &Relocation) {
        pdje::relink(&mut self.saved, |path| relocation.new_path(path));
    }

    fn follow(&mut self) -> Option<Relocation> {
        let whereabouts = self.tracker.look(&self.manifest.folder);
        self.is_gone = matches!(whereabouts, Whereabouts::Gone);
        let Whereabouts::MovedTo(folder) = whereabouts else { return None };
        let moved = relocation(&self.manifest.folder, &folder);
        for file in &mut self.known {
            file.path = folder.join(file.path.file_name().unwrap_or_default());
        }
        self.manifest.folder = folder;
        self.relocate(&moved);
        self.write_manifest();
        Some(moved)
    }

    fn look(&mut self) -> Option<Finding> {
        let is_first_look = self.versions.is_empty();
        if self.is_gone
            || self.awaits_answer
            || (!is_first_look && self.versions.take_changed().is_empty())
        {
            return None;
        }
        if !is_first_look {
            std::thread::sleep(SETTLING_TIME);
        }
        // Before reading, so that a change from here on is seen by the next look.
        self.watch();
        let looked = guarded(|| self.look_closely());
        for file in &self.known {
            self.versions.watch(&file.path);
        }
        self.damage = looked.as_ref().err().map(Failure::to_string);
        looked.ok().flatten()
    }

    fn save(&mut self, project: Project, step: &Node) -> Result<SaveRemarks, Failure> {
        let now = self.render(&project)?;
        let is_new = self.manifest.saved.files.is_empty();
        let before =
            if is_new { Rendered::default() } else { self.render(&self.saved).unwrap_or_default() };
        let mut warnings = now.warnings.clone();
        warnings.retain(|warning| !before.warnings.contains(warning));
        let mut unheld = now.unheld.clone();
        unheld.retain(|kind| !before.unheld.contains(kind));

        let files = self.planned(&now, &before, &mut warnings)?;
        if self.damage.is_some() {
            for path in self.damaged_files() {
                warnings.push(self.keep_copy(path)?);
            }
        }
        Self::copy_in(&now, &before, &mut warnings)?;
        self.manifest.saving = Some(FilesAtStep::new(step, &files));
        self.write_manifest();
        self.write(&files)?;
        self.known = files;
        self.damage = None;
        // Not what is there now: the game may have written already.
        self.versions = FileVersions::default();
        self.settle_at(project, step);
        let format = self.known.first().and_then(|main| Format::of_name(&main.path));
        let unplayable = unplayable_audio(&self.saved, format.unwrap_or(Format::Ssc));
        let was_told = std::mem::replace(&mut self.told_of_audio, unplayable.clone()) == unplayable;
        Ok(SaveRemarks {
            unheld,
            warnings,
            unplayable_audio: if was_told { None } else { unplayable },
        })
    }
}
