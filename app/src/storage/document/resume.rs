//! Opening a song's chart files with their history.

use std::fs::File;
use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::Error;
use beatloom_formats::files::{make_folders, resolved, spelled_as_on_disk};
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::document::{self, ChartFile, SongFiles};
use beatloom_formats::model::Project;

use super::catalogue::{Catalogue, Match, Wanted};
use super::files::{DocumentFiles, song_name};
use super::manifest::{FileDigest, Manifest};
use crate::Failure;
use crate::editor::{Editor, History, NodeId, Record, Relocation, Tree};
use crate::jobs::Wake;
use crate::shipping::{SongRead, with_import_options};
use crate::storage::history_writer::HistoryWriter;
use crate::storage::journal::{self, Fault, Journal};
use crate::storage::open::at_last_save;
use crate::storage::whereabouts::relocation;
use crate::storage::working_files::WorkingFiles;
use crate::storage::{Opened, Places};

/// The song that `file` is part of, with its folder's links followed so that it has one name.
pub(super) fn song_at(file: &Path) -> Result<(PathBuf, SongFiles), Error> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    let file =
        resolved(folder.unwrap_or(Path::new("."))).join(file.file_name().unwrap_or_default());
    let file = spelled_as_on_disk(&file);
    let song = SongFiles::containing(&file)?;
    Ok((file, song))
}

/// A song as it is on the disk, before its history is looked for.
struct OnDisk {
    folder: PathBuf,
    files: Vec<ChartFile>,
    digests: Vec<FileDigest>,
    warnings: Vec<String>,
    /// The error is why the files cannot be read.
    project: Result<Project, Failure>,
}

impl OnDisk {
    fn read(file: &Path, cache: &AudioCache) -> Result<Self, Error> {
        let (file, song) = song_at(file)?;
        let opened = SongRead::of(&song, &[&file]).and_then(|read| {
            let opened =
                with_import_options(cache, |options| document::open(&read.files, options))?;
            Ok((read, opened))
        });
        let folder = song.folder().to_owned();
        Ok(match opened {
            Ok((SongRead { files, mut warnings }, opened)) => {
                warnings.extend(opened.warnings);
                let digests = FileDigest::all_of(&files);
                Self { folder, files, digests, warnings, project: Ok(opened.project) }
            }
            Err(error) => {
                let names = [&file].into_iter().chain(song.paths());
                let unknown = |path: &PathBuf| FileDigest {
                    name: path.file_name().unwrap_or_default().into(),
                    md5: String::new(),
                };
                let digests = names.map(unknown).collect();
                Self {
                    folder,
                    files: Vec::new(),
                    digests,
                    warnings: Vec::new(),
                    project: Err(error.into()),
                }
            }
        })
    }

    fn history<T>(&self, look: impl FnOnce(&Wanted<'_>) -> T) -> T {
        let song = self.project.as_ref().map(song_name).unwrap_or_default();
        look(&Wanted { folder: &self.folder, files: &self.digests, song: &song })
    }
}

/// A stored history, with its paths as they are for the song's present place.
struct Found {
    manifest: Manifest,
    tree: Tree,
    is_a_copy: bool,
    /// Whether the journal must be written whole.
    has_changed: bool,
}

impl Found {
    fn read(folder: &Path, disk: &OnDisk) -> Result<Option<Self>, Fault> {
        let Some(mut manifest) = Manifest::read(folder) else { return Ok(None) };
        let known = disk.project.clone().unwrap_or_default();
        let Some(stored) = journal::read(folder, None, &known)? else { return Ok(None) };
        let is_a_copy =
            disk.history(|wanted| wanted.matches(&manifest)).is_none_or(|how| how <= Match::Copy);
        let mut tree = stored.tree;
        let has_moved = manifest.folder != disk.folder;
        if has_moved {
            let from = std::mem::replace(&mut manifest.folder, disk.folder.clone());
            tree.relocate(&if from.exists() {
                Relocation::Folder { from, to: disk.folder.clone() }
            } else {
                relocation(&from, &disk.folder)
            });
        }
        let has_changed = has_moved || stored.is_old;
        Ok(Some(Self { manifest, tree, is_a_copy, has_changed }))
    }
}

/// A history's folder, held for this window.
struct Claimed {
    folder: PathBuf,
    lock: File,
}

impl Claimed {
    /// `None` if the data folder takes nothing. The steps then go wherever they can.
    fn new_for(song_folder: &Path, places: &Places) -> Option<Self> {
        let name = song_folder.file_name().unwrap_or_default().to_string_lossy();
        let name: String = name.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
        make_folders(&places.chart_histories()).ok()?;
        let folder = tempfile::Builder::new()
            .prefix(&format!("{name}-"))
            .tempdir_in(places.chart_histories());
        let folder = folder.ok()?.keep();
        Some(Self { lock: journal::claim(&folder).ok()??, folder })
    }
}

/// A song with its history at the step that the files hold.
pub(super) struct Resumed {
    pub editor: Editor,
    pub files: DocumentFiles,
    /// The step that was reached, and not saved, when Beatloom last stopped unexpectedly.
    pub unsaved: Option<NodeId>,
    notices: Vec<String>,
    /// Whether the files had been changed, which is now the newest step.
    was_changed: bool,
}

impl Resumed {
    fn new(
        disk: OnDisk,
        found: Option<Found>,
        history_folder: Option<PathBuf>,
        cache: &AudioCache,
    ) -> Result<Self, Failure> {
        let Some(Found { manifest, mut tree, .. }) = found else {
            let project = disk.project?;
            let name =
                disk.files.first().and_then(|main| main.path.file_name()).unwrap_or_default();
            let tree = Tree::starting_with(&project, &format!("Open {}", name.display()));
            let manifest = Manifest::new(&disk.folder);
            return Ok(Self {
                files: DocumentFiles::new(
                    disk.files,
                    project.clone(),
                    manifest,
                    history_folder,
                    cache,
                ),
                editor: Editor::new(project, History::new(tree)),
                unsaved: None,
                notices: disk.warnings,
                was_changed: false,
            });
        };
        let held = manifest.step_held_by(&disk.digests, &tree);
        // A kill can come between the save and the journal's note of it.
        tree.saved = held.unwrap_or(tree.saved);
        let (last_saved, project) = (tree.saved, tree.project_at(tree.saved));
        let known = match &disk.project {
            Ok(_) => in_order(disk.files, &manifest),
            Err(_) => manifest
                .saved
                .files
                .iter()
                .map(|file| ChartFile::empty(&disk.folder.join(&file.name)))
                .collect(),
        };
        let mut files =
            DocumentFiles::new(known.clone(), project.clone(), manifest, history_folder, cache);
        let (mut editor, unsaved) = at_last_save(tree, project);
        editor.history_mut().mark_saved(last_saved);
        match disk.project {
            Err(cause) => files.set_damage(cause.to_string()),
            Ok(_) if held.is_none() || files.has_other_audio() => {
                editor.take_outside_change(files.take_in(known)?)
            }
            Ok(_) => {}
        }
        let was_changed = editor.tree().head != last_saved;
        let notices = if was_changed { disk.warnings } else { Vec::new() };
        Ok(Self { editor, files, unsaved, notices, was_changed })
    }

    /// Writes the new steps, and then notes that the files hold the head. Returns any trouble.
    pub fn store(&mut self, history: &mut HistoryWriter) -> Option<String> {
        // The journal's head stays on the unsaved work until the user has answered the offer.
        let records = self.editor.history_mut().take_records();
        for record in records.into_iter().chain(self.unsaved.map(Record::Head)) {
            history.record(&record);
        }
        let trouble = history.write();
        let tree = self.editor.tree();
        if self.files.damage().is_none()
            && let Some(step) = tree.nodes.get(&tree.saved)
        {
            self.files.settle_at(self.editor.project().clone(), step);
        }
        trouble
    }
}

/// Maps are found by size, which edits change, so the order that they had is kept.
fn in_order(mut files: Vec<ChartFile>, manifest: &Manifest) -> Vec<ChartFile> {
    if files.iter().all(|file| Format::of_name(&file.path) == Some(Format::Osu)) {
        let place =
            |file: &ChartFile| manifest.files().position(|own| file.path.ends_with(&own.name));
        files.sort_by_key(|file| place(file).unwrap_or(usize::MAX));
    }
    files
}

pub(super) enum Claim {
    Ours(Box<(Resumed, HistoryWriter)>),
    /// Another window has the song. This is what its files hold.
    Taken(Box<Project>),
}

/// Takes the history of the song that `file` is part of, or starts one.
pub(super) fn claim(
    file: &Path,
    catalogue: &Catalogue,
    places: &Places,
    cache: &AudioCache,
) -> Result<Claim, Failure> {
    let disk = OnDisk::read(file, cache)?;
    let mut notices = Vec::new();
    let mut claimed = None;
    let mut found = None;
    if let Some(folder) = disk.history(|wanted| catalogue.find(wanted)) {
        let lock = journal::claim(folder);
        let is_taken = matches!(lock, Ok(None));
        claimed = lock.ok().flatten().map(|lock| Claimed { folder: folder.to_owned(), lock });
        if claimed.is_some() {
            // After a failure the history may still be read, and the first write tries this again.
            let _ = journal::settle(folder);
        }
        match Found::read(folder, &disk) {
            Ok(Some(copied)) if copied.is_a_copy => (found, claimed) = (Some(copied), None),
            _ if is_taken => return Ok(Claim::Taken(Box::new(disk.project?))),
            Ok(own) => found = own,
            Err(Fault::Damaged(cause)) if claimed.is_some() && disk.project.is_ok() => {
                let aside = journal::set_aside(folder, "damaged")?;
                notices.push(format!("The history was damaged ({cause}). It is set aside as {}, and the chart is whole.", aside.display()));
            }
            Err(fault) => {
                claimed = None;
                notices.push(format!(
                    "The history in {} cannot be used ({fault}), so a new one is begun.",
                    folder.display()
                ));
            }
        }
    }
    if let (None, Err(cause)) = (&found, &disk.project) {
        return Err(cause.clone());
    }
    let goes_on = claimed.is_some() && found.as_ref().is_some_and(|found| !found.has_changed);
    let claimed = claimed.or_else(|| Claimed::new_for(&disk.folder, places));
    let stored_tree = found.as_ref().map(|found| found.tree.clone());
    let history_folder = claimed.as_ref().map(|claimed| claimed.folder.clone());
    let mut resumed = Resumed::new(disk, found, history_folder, cache)?;
    resumed.notices.extend(notices);
    let mut journal = claimed.map(|claimed| Journal::claimed(claimed.folder, None, claimed.lock));
    if !goes_on && let Some(journal) = journal.as_mut() {
        journal.queue_whole_tree();
    }
    let tree = stored_tree.unwrap_or_else(|| resumed.editor.tree().clone());
    Ok(Claim::Ours(Box::new((resumed, HistoryWriter::new(tree, journal, places)))))
}

/// Opens the song that the simfile or map at `file` is part of, with that map in view.
pub fn open_document(
    file: &Path,
    places: &Places,
    cache: &AudioCache,
    wake: &Wake,
) -> Result<Opened, Failure> {
    let (mut resumed, mut history) = match claim(file, &Catalogue::read(places), places, cache)? {
        Claim::Ours(ours) => *ours,
        Claim::Taken(project) => {
            let copy = "is open in another window, so this is a copy. Use Save As to keep it.";
            let notices = vec![format!("{} {copy}", file.display())];
            let label = format!("Open {}", file.file_name().unwrap_or_default().display());
            return Ok(Opened {
                notices,
                ..crate::storage::untitled(*project, &label, places, wake)
            });
        }
    };
    // The store reports any trouble when it writes next.
    resumed.store(&mut history);
    let Resumed { mut editor, files, unsaved, notices, was_changed } = resumed;
    if let Some(place) = files.place_of_map(file) {
        let chart = editor.project().charts().get(place).map(|chart| chart.id);
        editor.view(chart.unwrap_or_default());
    }
    let unreadable = files.damage().map(str::to_owned);
    let opened = Opened::new(editor, history, Some(Box::new(files)), wake);
    Ok(Opened { unsaved, unreadable, remarks: notices, was_changed, ..opened })
}

/// The song's history as the window would show it. Nothing is written.
pub fn document_tree(
    file: &Path,
    catalogue: &Catalogue,
    cache: &AudioCache,
) -> Result<Tree, Failure> {
    let disk = OnDisk::read(file, cache)?;
    let found = match disk.history(|wanted| catalogue.find(wanted)) {
        Some(folder) => Found::read(folder, &disk)
            .map_err(|fault| Failure::new(format!("{}: {fault}", folder.display())))?,
        None => None,
    };
    let resumed = Resumed::new(disk, found, None, cache)?;
    let mut tree = resumed.editor.tree().clone();
    tree.head = resumed.unsaved.unwrap_or(tree.head);
    Ok(tree)
}

/// Writes the head of `tree` as a new chart file, which takes the whole history along.
pub fn save_as_document(
    mut tree: Tree,
    file: &Path,
    places: &Places,
    cache: &AudioCache,
    wake: &Wake,
) -> Result<Opened, Failure> {
    let (file, _) = song_at(file)?;
    let folder = file.parent().unwrap_or(&file);
    if file.exists() {
        return Err(Failure::new(format!(
            "{} exists already; open it, or choose another name",
            file.display()
        )));
    }
    let project = tree.project_at(tree.head);
    // Asked first, so that a refusal leaves no folder behind.
    let rendered = document::render(&project, &[&file], document::Twin::Kept, None)?;
    refuse_to_join(&file, &rendered)?;
    make_folders(folder).map_err(Error::io(folder))?;
    let claimed = Claimed::new_for(folder, places);
    let history_folder = claimed.as_ref().map(|claimed| claimed.folder.clone());
    let known = vec![ChartFile::empty(&file)];
    let mut files = DocumentFiles::new(
        known,
        project.clone(),
        Manifest::new(folder),
        history_folder.clone(),
        cache,
    );
    tree.saved = tree.head;
    let step = tree.nodes.get(&tree.head).ok_or_else(|| Failure::new("The history has no head"))?;
    let remarks = files.save(project.clone(), step).inspect_err(|_| {
        // It holds nothing yet but a manifest.
        let _ = history_folder.as_ref().map(std::fs::remove_dir_all);
    })?;
    files.adopt_twin(step);
    let mut journal = claimed.map(|claimed| Journal::claimed(claimed.folder, None, claimed.lock));
    if let Some(journal) = &mut journal {
        journal.queue_whole_tree();
    }
    let mut history = HistoryWriter::new(tree.clone(), journal, places);
    // The old journal is given up once this returns, so the new one must be there by then.
    if !history.is_on_disk()
        && let Some(trouble) = history.write()
    {
        return Err(Failure::new(format!(
            "{} is saved, but without its history. {trouble}",
            file.display()
        )));
    }
    history.finish_save(tree.head);
    let editor = Editor::new(project, History::new(tree));
    Ok(Opened {
        save_remarks: remarks,
        ..Opened::new(editor, history, Some(Box::new(files)), wake)
    })
}

/// A new file must be the song's main one, and no further part of a song that is there.
fn refuse_to_join(file: &Path, rendered: &document::Rendered) -> Result<(), Failure> {
    let folder = file.parent().unwrap_or(file);
    let format = Format::of_name(file);
    let is_in_the_way = |song: &SongFiles| match (format, Format::of_name(song.main())) {
        (Some(Format::Osu), Some(Format::Osu)) => {
            rendered.copies.iter().any(|copy| copy.to.exists() && song.plays(&copy.to))
        }
        (Some(Format::Sm), Some(Format::Ssc)) => song.main().file_stem() == file.file_stem(),
        _ => false,
    };
    match SongFiles::in_folder(folder).into_iter().find(is_in_the_way) {
        Some(song) => Err(Failure::new(format!(
            "{} has this song already; open that, or choose another folder",
            song.main().display()
        ))),
        None => Ok(()),
    }
}
