//! Committing in the repositories that PDJE makes of a project's sub-folders.
//!
//! PDJE checks out HEAD by force when it opens one, which would erase an uncommitted edit.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use git2::{ErrorCode, Repository, Signature};

use crate::Error;

pub(super) const OUR_MESSAGE: &str = "Save from Beatloom";

/// Commits each of `files` in the sub-folder repository that holds it, if there is one.
pub(super) fn commit(
    project: &Path,
    files: impl Iterator<Item = String>,
    after_crash: bool,
) -> Result<(), Error> {
    let mut repositories: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for file in files.map(PathBuf::from) {
        let mut sub_folders = file.ancestors().skip(1).filter(|sub| !sub.as_os_str().is_empty());
        if let Some(sub) = sub_folders.find(|sub| project.join(sub).join(".git").exists()) {
            let inside = file.strip_prefix(sub).map(Path::to_owned);
            repositories.entry(project.join(sub)).or_default().extend(inside);
        }
    }
    let commit_one = |(root, files): (&PathBuf, &Vec<PathBuf>)| {
        commit_in(root, files, after_crash).map_err(|error| {
            let cause = format!(
                "the files are saved, but committing them failed ({}), so PDJE would erase the \
                 edit; mend or remove this repository and save again",
                error.message()
            );
            Error::malformed(&root.join(".git"), cause)
        })
    };
    // One broken repository must not keep the others from their commit.
    let results: Vec<_> = repositories.iter().map(commit_one).collect();
    results.into_iter().collect()
}

fn commit_in(root: &Path, files: &[PathBuf], after_crash: bool) -> Result<(), git2::Error> {
    let repository = Repository::open(root)?;
    if after_crash {
        remove_stale_locks(&repository);
    }
    let parent = match repository.head() {
        Err(error) if error.code() == ErrorCode::UnbornBranch => None,
        head => Some(head?.peel_to_commit()?),
    };
    let mut index = repository.index()?;
    if let Some(parent) = &parent {
        index.read_tree(&parent.tree()?)?;
    }
    for file in files {
        if root.join(file).exists() { index.add_path(file)? } else { index.remove_path(file)? }
    }
    let tree = repository.find_tree(index.write_tree()?)?;
    if parent.as_ref().is_some_and(|parent| parent.tree_id() == tree.id()) {
        return Ok(());
    }
    index.write()?;
    let author =
        repository.signature().or_else(|_| Signature::now("Beatloom", "beatloom@localhost"))?;
    let parents: Vec<_> = parent.iter().collect();
    repository.commit(Some("HEAD"), &author, &author, OUR_MESSAGE, &tree, &parents)?;
    Ok(())
}

/// The interrupted save left these, and they would block every later commit.
fn remove_stale_locks(repository: &Repository) {
    let head = repository.find_reference("HEAD").ok();
    let branch =
        head.as_ref().and_then(|head| head.symbolic_target_bytes()).map(String::from_utf8_lossy);
    for name in ["index", "HEAD"].into_iter().chain(branch.as_deref()) {
        let _ = std::fs::remove_file(repository.path().join(format!("{name}.lock")));
    }
}
