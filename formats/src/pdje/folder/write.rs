//! Saving a project folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use super::audio::borrowed_files;
use super::{
    MIX_KEY, NOTE_KEY, SETTINGS_FILE, SONGS_FOLDER, VALUE_FILE, chart_files, file_name,
    song_folders, transaction,
};
use crate::files::{PendingFolder, write_atomically};
use crate::model::{ChartId, Item, Project, RowFile};
use crate::pdje::json::{self, RowDocument, document};
use crate::pdje::rows::{mix, note, settings, song};
use crate::{Error, limits};

/// Saves into `folder`, all files or none, and commits where PDJE keeps a repository.
pub fn save(project: &Project, folder: &Path) -> Result<(), Error> {
    let files = working_files(project, folder);
    require_readable(project, &files, folder)?;
    let there = song_folders(folder)?.into_iter().map(RowFile::Song).chain(chart_files(folder));
    let removed =
        there.map(|file| file_name(&file)).filter(|name| !files.contains_key(name)).collect();
    transaction::commit(folder, &files, removed)
}

/// Writes the project into a new folder and makes that appear.
pub fn create(project: &Project, folder: PendingFolder) -> Result<(), Error> {
    let songs = folder.scratch().join(SONGS_FOLDER);
    fs::create_dir_all(&songs).map_err(Error::io(&songs))?;
    let files = working_files(project, folder.scratch());
    require_readable(project, &files, folder.target())?;
    for (name, text) in files {
        write_atomically(&folder.scratch().join(name), text.as_bytes())?;
    }
    folder.finish()
}

/// Refuses to write what could not be opened again.
fn require_readable(
    project: &Project,
    files: &BTreeMap<String, String>,
    folder: &Path,
) -> Result<(), Error> {
    if project.items().count() > limits::ROWS {
        return Err(Error::limit(folder, format!("{} rows; delete some", limits::ROWS)));
    }
    for (name, text) in files {
        let path = folder.join(name);
        json::require_size(text.as_bytes(), &path)?;
        if name == SETTINGS_FILE {
            settings::from_json(text, &path)?;
        }
    }
    Ok(())
}

/// Rows go in the order of their ids, so an edit never moves one to another line.
fn working_files(project: &Project, folder: &Path) -> BTreeMap<String, String> {
    let borrowed = borrowed_files(project, folder);
    let mut with_settings = folder.join(SETTINGS_FILE).exists() || !borrowed.is_empty();
    let mut files = BTreeMap::new();
    let mut values = Vec::new();
    let mut own = Vec::new();
    let mut lists = BTreeMap::new();
    list_of(&mut lists, RowFile::Mix);
    list_of(&mut lists, RowFile::Notes(ChartId::default()));
    for (_, item) in project.items() {
        let mut add_row = |file: RowFile, json: String| list_of(&mut lists, file).push(&json);
        match item {
            Item::Mix(row) => add_row(RowFile::Mix, mix::to_json(row)),
            Item::Note(row) => add_row(RowFile::Notes(row.chart), note::to_json(row)),
            Item::Song(entry) => add_song(&mut files, &song::folder(entry), song::to_json(entry)),
            Item::Value(value) => values.push((value.key.clone(), value.json.clone())),
            Item::Settings(_) => with_settings = true,
            Item::Marker(_)
            | Item::Pattern(_)
            | Item::Placement(_)
            | Item::Timing(_)
            | Item::Unjudged(_)
            | Item::Spare(_)
            | Item::Join(_)
            | Item::SongTiming(_)
            | Item::SongInfo(_)
            | Item::Source(_) => own.push(item),
            Item::FileExtras(keys) if keys.file == RowFile::Own => own.push(item),
            Item::Unreadable(row) => match &row.file {
                RowFile::Song(folder) => add_song(&mut files, folder, format!("{}\n", row.json)),
                file => add_row(file.clone(), row.json.clone()),
            },
            Item::FileExtras(keys) => {
                list_of(&mut lists, keys.file.clone()).extras.clone_from(&keys.extras)
            }
        }
    }
    files.extend(lists.into_iter().map(|(file, list)| (file_name(&file), list.finish())));
    files.insert(VALUE_FILE.into(), document(values));
    if with_settings || !own.is_empty() {
        files.insert(SETTINGS_FILE.into(), settings::to_json(project.settings(), &own, &borrowed));
    }
    files
}

fn list_of(lists: &mut BTreeMap<RowFile, RowDocument>, file: RowFile) -> &mut RowDocument {
    let key = if file == RowFile::Mix { MIX_KEY } else { NOTE_KEY };
    lists.entry(file).or_insert_with(|| RowDocument::new(key))
}

/// Gives the song a folder of its own inside `Musics/`, whatever it asks for.
fn add_song(files: &mut BTreeMap<String, String>, folder: &str, text: String) {
    let mut parts = Path::new(folder).components();
    let plain = matches!((parts.next(), parts.next()), (Some(Component::Normal(_)), None));
    let folder = if plain { folder } else { "song" };
    let numbered = (2..).map(|number| format!("{folder}-{number}"));
    let mut names =
        [folder.to_owned()].into_iter().chain(numbered).map(|name| file_name(&RowFile::Song(name)));
    if let Some(name) = names.find(|name| !files.contains_key(name)) {
        files.insert(name, text);
    }
}
