//! The history that PDJE keeps in a project's repositories, as one tree. They are only read.

mod commits;
mod contents;

use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::time::SystemTime;

use git2::Repository;
use jiff::Timestamp;

use self::commits::{Commit, commits};
use self::contents::{Ids, Row, Tracked, advance};
use super::{locate_files, relinked, song_folders};
use crate::Error;
use crate::model::{ChartId, Edit, Id, Item, Project, RowFile};
use crate::pdje::item_to_text;

/// One commit that was made in PDJE, as an edit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PastStep {
    /// An earlier index. The first step has none, and adds everything.
    pub parent: Option<usize>,
    pub time: SystemTime,
    pub edit: Edit,
}

/// The steps that were made in PDJE, as a tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Past {
    pub steps: Vec<PastStep>,
    /// The step at which every repository is at its HEAD.
    pub last: usize,
    /// From there to the project as it was opened: what was never committed.
    pub uncommitted: Edit,
}

/// One repository, with an edit for each commit.
struct FileHistory {
    file: Tracked,
    commits: Vec<Commit>,
    edits: Vec<Edit>,
}

/// The past of the project in `folder`, which Beatloom first read at `opened_at`, as `opened`.
///
/// An item of `opened` keeps its id throughout, and all others have higher ones. There is no past
/// if no repository has a second commit, or if `progress`, which gets the share done, says to stop.
pub fn read_past(
    folder: &Path,
    opened: &Project,
    opened_at: SystemTime,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Option<Past>, Error> {
    let since = Timestamp::try_from(opened_at).unwrap_or(Timestamp::MAX);
    let songs = song_folders(folder)?.into_iter().map(RowFile::Song);
    let files = [RowFile::Mix, RowFile::Notes(ChartId::default())].into_iter().chain(songs);
    let mut found = Vec::new();
    for file in files.map(Tracked::Rows).chain([Tracked::Values]) {
        let path = folder.join(file.name());
        let (Some(home), Some(name)) = (path.parent(), path.file_name()) else { continue };
        if home.join(".git").exists() {
            let repository = Repository::open(home).map_err(unreadable(home))?;
            let commits = commits(&repository, Path::new(name), since).map_err(unreadable(home))?;
            found.push((repository, FileHistory { file, commits, edits: Vec::new() }));
        }
    }
    found.retain(|(_, part)| !part.commits.is_empty());
    if found.iter().all(|(_, part)| part.commits.len() == 1) {
        return Ok(None);
    }

    let total: usize = found.iter().map(|(_, part)| part.commits.len()).sum();
    let mut done = 0;
    let mut go_on = || {
        done += 1;
        progress(done as f32 / total as f32)
    };
    let mut ids = Ids(opened.highest_id());
    let mut parts = Vec::new();
    let mut at_head = Vec::new();
    for (repository, mut part) in found {
        let rows = part.read_edits(&repository, &mut ids, &mut go_on);
        let Some(rows) = rows.map_err(unreadable(repository.path()))? else { return Ok(None) };
        at_head.extend(rows);
        parts.push(part);
    }
    adopt(&mut parts, at_head, opened, folder);
    Ok(Some(merged(parts, opened)))
}

fn unreadable(repository: &Path) -> impl FnOnce(git2::Error) -> Error + '_ {
    move |error| {
        Error::malformed(repository, format!("its history cannot be read ({})", error.message()))
    }
}

impl FileHistory {
    /// Returns the rows at HEAD, or nothing if it was stopped.
    fn read_edits(
        &mut self,
        repository: &Repository,
        ids: &mut Ids,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Vec<Row>>, git2::Error> {
        let mut children = vec![Vec::new(); self.commits.len()];
        for (index, commit) in self.commits.iter().enumerate() {
            if let Some(parent) = commit.parent {
                children[parent].push(index);
            }
        }
        self.edits = vec![Edit::default(); self.commits.len()];
        let mut at_head = Vec::new();
        let mut waiting = vec![(0, Vec::new())];
        while let Some((index, mut rows)) = waiting.pop() {
            if !go_on() {
                return Ok(None);
            }
            let blob =
                self.commits[index].content.map(|id| repository.find_blob(id)).transpose()?;
            let bytes = blob.map(|blob| blob.content().to_vec()).unwrap_or_default();
            self.edits[index] = advance(&mut rows, &self.file, bytes, ids).unwrap_or_default();
            // Side branches go first, so that few copies of the rows wait.
            children[index].sort_by_key(|child| !self.commits[*child].is_current);
            let goes_on =
                children[index].first().is_some_and(|child| self.commits[*child].is_current);
            if self.commits[index].is_current && !goes_on {
                at_head.clone_from(&rows);
            }
            let copies = std::iter::repeat_n(rows, children[index].len());
            waiting.extend(children[index].iter().copied().zip(copies));
        }
        Ok(Some(at_head))
    }
}

/// Gives the rows that `opened` has the ids that they have there, and songs their files' places.
fn adopt(parts: &mut [FileHistory], at_head: Vec<Row>, opened: &Project, folder: &Path) {
    let changes = parts.iter().flat_map(|part| &part.edits).flat_map(|edit| &edit.changes);
    let stored = changes.filter_map(|change| change.after.as_ref()).flat_map(Item::files);
    let located = locate_files(stored, folder, |_| false);
    let found = |item: &Item| {
        relinked(item, |path| located.get(path).cloned()).unwrap_or_else(|| item.clone())
    };

    let mut own: HashMap<String, VecDeque<Id>> = HashMap::new();
    for (id, item) in opened.items().filter(|(_, item)| Tracked::holding(item).is_some()) {
        own.entry(item_to_text(item)).or_default().push_back(id);
    }
    let own_id =
        |row: Row| Some((row.id, own.get_mut(&item_to_text(&found(&row.item)))?.pop_front()?));
    let renamed: HashMap<Id, Id> = at_head.into_iter().filter_map(own_id).collect();
    for change in
        parts.iter_mut().flat_map(|part| &mut part.edits).flat_map(|edit| &mut edit.changes)
    {
        change.id = renamed.get(&change.id).copied().unwrap_or(change.id);
        change.before = change.before.as_ref().map(found);
        change.after = change.after.as_ref().map(found);
    }
}

/// The current lines in order of time, with each side branch on the step that it was made from.
fn merged(mut parts: Vec<FileHistory>, opened: &Project) -> Past {
    let mut order: Vec<(usize, usize)> = (0..parts.len())
        .flat_map(|part| (0..parts[part].commits.len()).map(move |commit| (part, commit)))
        .collect();
    order.sort_by_key(|&(part, commit)| (parts[part].commits[commit].time, commit > 0));

    // What has no repository is there from the start.
    let mut project = opened.clone();
    for (id, item) in opened.items() {
        if Tracked::holding(item).is_some_and(|file| parts.iter().any(|part| part.file == file)) {
            project.set(id, None);
        }
    }
    let firsts = order.iter().take_while(|(_, commit)| *commit == 0).count();
    for &(part, _) in order[..firsts].iter() {
        parts[part].edits[0].apply(&mut project);
    }
    let began = parts.iter().map(|part| part.commits[0].time).min().unwrap_or_default();
    let edit = Edit::between(&Project::default(), &project);
    let mut steps = vec![PastStep { parent: None, time: began.into(), edit }];

    let mut last = 0;
    // For each commit, the newest step at which its repository is at that commit.
    let mut step_of: Vec<Vec<usize>> =
        parts.iter().map(|part| vec![0; part.commits.len()]).collect();
    let mut current = vec![0; parts.len()];
    for &(part, index) in &order[firsts..] {
        let edit = std::mem::take(&mut parts[part].edits[index]);
        let commit = &parts[part].commits[index];
        step_of[part][current[part]] = last;
        let parent = match commit.parent {
            Some(parent) if !commit.is_current => step_of[part][parent],
            _ => last,
        };
        step_of[part][index] = if edit.is_empty() { parent } else { steps.len() };
        if commit.is_current {
            edit.apply(&mut project);
            current[part] = index;
            last = step_of[part][index];
        }
        if !edit.is_empty() {
            steps.push(PastStep { parent: Some(parent), time: commit.time.into(), edit });
        }
    }
    Past { steps, last, uncommitted: Edit::between(&project, opened) }
}
