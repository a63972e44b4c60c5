//! The commits of one repository, with their times.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use git2::{Oid, Repository, Sort};
use jiff::Timestamp;
use jiff::tz::Offset;

use crate::pdje::folder::git::OUR_MESSAGE;

pub(super) struct Commit {
    /// An earlier index in the same list.
    pub parent: Option<usize>,
    /// Never before its parent's.
    pub time: Timestamp,
    /// Whether it leads to HEAD.
    pub is_current: bool,
    pub content: Option<Oid>,
}

/// Parents first, with one root. Those from `known_since` on, and what follows them, are left out.
pub(super) fn commits(
    repository: &Repository,
    file: &Path,
    known_since: Timestamp,
) -> Result<Vec<Commit>, git2::Error> {
    let Ok(head) = repository.head().and_then(|head| head.peel_to_commit()) else {
        return Ok(Vec::new());
    };
    let line = std::iter::successors(Some(head), |commit| commit.parent(0).ok());
    let current: HashSet<Oid> = line.map(|commit| commit.id()).collect();
    let mut walk = repository.revwalk()?;
    walk.set_sorting(Sort::TOPOLOGICAL | Sort::REVERSE)?;
    walk.push_head()?;
    walk.push_glob("heads")?;
    let mut indices: HashMap<Oid, usize> = HashMap::new();
    let mut commits: Vec<Commit> = Vec::new();
    let now = Timestamp::now();
    for id in walk {
        let commit = repository.find_commit(id?)?;
        let is_current = current.contains(&commit.id());
        let parent = commit.parent_ids().next().and_then(|id| indices.get(&id)).copied();
        let is_attached = parent.is_some() || (is_current && commit.parent_count() == 0);
        let time = time_of(&commit);
        let is_known = if commit.message_bytes().starts_with(OUR_MESSAGE.as_bytes()) {
            commit.time().seconds() >= known_since.as_second()
        } else {
            // One that is dated in the future was made by a wrong clock, and not since.
            known_since < time && time <= now
        };
        if is_attached && !is_known {
            let earliest = parent.map_or(Timestamp::MIN, |parent| commits[parent].time);
            let content = commit.tree()?.get_path(file).ok().map(|entry| entry.id());
            indices.insert(commit.id(), commits.len());
            commits.push(Commit {
                parent,
                time: time.min(known_since).max(earliest),
                is_current,
                content,
            });
        }
    }
    Ok(commits)
}

/// PDJE signs all its commits with the time at which it started, and puts the real one in the message.
fn time_of(commit: &git2::Commit<'_>) -> Timestamp {
    let signed = Timestamp::from_second(commit.time().seconds()).unwrap_or_default();
    let message = String::from_utf8_lossy(commit.message_bytes());
    let Ok(written) = jiff::civil::DateTime::strptime("%Y-%m-%d--%H-%M-%S%.f", message.trim())
    else {
        return signed;
    };
    // The message names no zone, so it is read in the one that puts it soonest after the start.
    let zones =
        [0, commit.time().offset_minutes()].map(|minutes| Offset::from_seconds(minutes * 60));
    let readings = zones.into_iter().flatten().filter_map(|zone| zone.to_timestamp(written).ok());
    readings.min_by_key(|time| (*time < signed, *time)).unwrap_or(signed)
}
