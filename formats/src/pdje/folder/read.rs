//! Opening a project folder.

use std::collections::BTreeSet;
use std::path::Path;

use super::{
    MIX_FILE, MIX_KEY, NOTE_KEY, SETTINGS_FILE, VALUE_FILE, chart_files, file_name, locate_files,
    project_folder, relink, song_folders, transaction,
};
use crate::model::{ChartId, FileExtras, Id, Item, KeyValue, Project, RowFile};
use crate::pdje::item_text::read_row;
use crate::pdje::json::{self, Fields, Lines, elements};
use crate::pdje::rows::settings;
use crate::{Error, limits, on_all_cores};

/// Reads the project at `path`, which is its folder or one of its working files.
///
/// A row that makes no sense is kept, and [`check`](crate::check::check) reports it.
pub fn open(path: &Path) -> Result<Project, Error> {
    path.metadata().map_err(Error::io(path))?;
    let not_a_project =
        || Error::unsupported(path, format!("is not a project: it has no {MIX_FILE}"));
    let folder = project_folder(path).ok_or_else(not_a_project)?;
    transaction::recover(&folder)?;

    let mut project = Project::default();
    let settings_path = folder.join(SETTINGS_FILE);
    let mut borrowed = BTreeSet::new();
    if settings_path.exists() {
        let own = settings::from_json(&json::read(&settings_path)?, &settings_path)?;
        borrowed = own.borrowed_files;
        for item in own.items {
            project.add(item);
        }
    }
    for name in song_folders(&folder)? {
        let file = RowFile::Song(name);
        let path = folder.join(file_name(&file));
        let text = json::read(&path)?;
        if Fields::parse(&text).map_err(|cause| Error::malformed(&path, cause))?.is_empty() {
            return Err(Error::malformed(&path, "is empty; restore it or remove its folder"));
        }
        project.add(read_row(file, &text, String::new));
    }
    let located = locate_files(project.files(), &folder, |path| borrowed.contains(path));
    relink(&mut project, |stored| located.get(stored).cloned());
    read_rows(&mut project, &folder, RowFile::Mix, MIX_KEY)?;
    for file in [RowFile::Notes(ChartId::default())].into_iter().chain(chart_files(&folder)) {
        read_rows(&mut project, &folder, file, NOTE_KEY)?;
    }
    let path = folder.join(VALUE_FILE);
    let text = read_if_there(&path)?;
    for (key, json) in Fields::parse(&text).map_err(|cause| Error::malformed(&path, cause))?.rest()
    {
        project.add(KeyValue { key, json });
    }
    Ok(project)
}

fn read_if_there(path: &Path) -> Result<String, Error> {
    if path.exists() { json::read(path) } else { Ok(String::new()) }
}

fn read_rows(project: &mut Project, folder: &Path, file: RowFile, key: &str) -> Result<(), Error> {
    // The text is gone before the indexes are built, which keeps the peak of memory low.
    let items =
        items_of(folder, file, key, limits::ROWS.saturating_sub(project.highest_id().0 as usize))?;
    let ids = (project.highest_id().0 + 1..).map(Id);
    project.set_all(ids.zip(items.iter().cloned().map(Some)));
    Ok(())
}

/// The rows of a file, if they are no more than `room`, and then its other keys.
fn items_of(folder: &Path, file: RowFile, key: &str, room: usize) -> Result<Vec<Item>, Error> {
    let path = folder.join(file_name(&file));
    let malformed = |cause: String| Error::malformed(&path, cause);
    let text = read_if_there(&path)?;
    let mut fields = Fields::parse(&text).map_err(malformed)?;
    if !fields.is_empty() && !fields.has(key) {
        return Err(malformed(format!("has no \"{key}\" list; is it the right file?")));
    }
    let list = fields.json(key).map_err(malformed)?.unwrap_or("[]");
    let not_a_list = |_| malformed(format!("\"{key}\" must be a list of rows in brackets"));
    // Counted first, so that a list over the limit is refused without being held.
    let count = serde_json::from_str::<Vec<serde::de::IgnoredAny>>(list).map_err(not_a_list)?.len();
    if count > room {
        return Err(Error::limit(&path, format!("{} rows", limits::ROWS)));
    }
    let mut items = typed_rows(&file, &text, &elements(list).map_err(not_a_list)?);
    let extras = fields.rest();
    if !extras.is_empty() {
        items.push(FileExtras { file, extras }.into());
    }
    Ok(items)
}

/// Each core types a share of `rows`, which are slices of `text`.
fn typed_rows(file: &RowFile, text: &str, rows: &[&str]) -> Vec<Item> {
    const LEAST_SHARE: usize = 4096;
    let typed = |rows: &[&str]| -> Vec<Item> {
        let mut lines = Lines::new(text);
        rows.iter()
            .map(|row| read_row(file.clone(), row, || format!("line {}", lines.of(row))))
            .collect()
    };
    on_all_cores(rows, LEAST_SHARE, typed)
}
