//! Keeping an open project's history on some disk: in the project, or else in the recovery folder.

use std::path::Path;
use std::time::{Duration, Instant};

use super::journal::Journal;
use super::origin::Origin;
use super::recovery::Claim;
use super::{Places, recovery};
use crate::Failure;
use crate::editor::{NodeId, Record, Relocation, Tree};

/// A journal that fails may have the whole tree to write, so it is not tried for every step.
const RETRY_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct HistoryWriter {
    /// A copy of the editor's, from which a journal can be written again.
    tree: Tree,
    /// The journal in the project's folder.
    own: Option<Journal>,
    /// The journal in the recovery folder, for as long as there is no other that works.
    shelter: Option<Journal>,
    origin: Option<Origin>,
    /// What `shelter` says of its origin.
    written_origin: Option<Origin>,
    /// Journals whose steps are now in `tree`. They go once it is on a disk.
    absorbed: Vec<Claim>,
    places: Places,
    /// Why `own` failed at its last try, and when that was.
    own_failure: Option<(String, Instant)>,
}

impl HistoryWriter {
    /// With no journal given, one is started in the recovery folder.
    pub fn new(tree: Tree, own: Option<Journal>, places: &Places) -> Self {
        Self {
            tree,
            own,
            shelter: None,
            origin: None,
            written_origin: None,
            absorbed: Vec::new(),
            places: places.clone(),
            own_failure: None,
        }
    }

    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = Some(origin);
    }

    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// The tree must hold the steps of these journals.
    pub fn absorb(&mut self, claims: Vec<Claim>) {
        if !claims.is_empty() {
            self.absorbed.extend(claims);
            for journal in self.journals() {
                journal.queue_whole_tree();
            }
        }
    }

    pub fn in_shelter(tree: Tree, shelter: Journal, places: &Places) -> Self {
        Self { shelter: Some(shelter), ..Self::new(tree, None, places) }
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    fn journals(&mut self) -> impl Iterator<Item = &mut Journal> {
        self.own.iter_mut().chain(&mut self.shelter)
    }

    pub fn record(&mut self, record: &Record) {
        record.apply(&mut self.tree);
        for journal in self.journals() {
            journal.queue(record);
        }
    }

    pub fn relocate(&mut self, relocation: &Relocation) {
        self.tree.relocate(relocation);
        for journal in self.journals() {
            journal.queue_whole_tree();
        }
    }

    pub fn project_moved_to(&mut self, folder: &Path) {
        if let Some(own) = &mut self.own {
            own.moved_to(folder);
        }
        if let Some(origin) = &mut self.origin {
            origin.project = folder.to_owned();
        }
    }

    pub fn begin_save(&mut self, node: NodeId) {
        if let Some(own) = &mut self.own {
            own.mark_saving(node);
        }
    }

    pub fn finish_save(&mut self, node: NodeId) {
        self.record(&Record::Saved(node));
        if let Some((own, newest)) = self.own.as_mut().zip(self.tree.nodes.keys().next_back()) {
            own.mark_newest_at_save(*newest);
        }
    }

    /// Lets the next write try the project's journal, however lately it failed.
    pub fn retry_at_once(&mut self) {
        self.own_failure = None;
    }

    /// Writes what is new. Returns what the user must know if the history is not in its place.
    pub fn write(&mut self) -> Option<String> {
        let is_due = self.own_failure.as_ref().is_none_or(|(_, at)| at.elapsed() > RETRY_INTERVAL);
        if is_due && let Some(own) = self.own.as_mut() {
            let Err(cause) = own.catch_up(&self.tree) else {
                self.own_failure = None;
                self.remove_shelter();
                self.remove_absorbed();
                return None;
            };
            self.own_failure =
                Some((format!("{}: {cause}", own.folder().display()), Instant::now()));
        }
        match (self.write_shelter(), &self.own_failure) {
            (Ok(()), None) => None,
            (Ok(()), Some((cause, _))) => Some(format!(
                "Your steps go to the recovery folder, since the project cannot take them ({cause})."
            )),
            (Err(_), Some((cause, _))) => {
                Some(format!("Your steps are not being stored ({cause})."))
            }
            (Err(cause), None) => Some(format!(
                "Your steps are not being stored ({}: {cause}).",
                self.places.recovery().display()
            )),
        }
    }

    fn write_shelter(&mut self) -> Result<(), Failure> {
        let shelter = self.shelter.get_or_insert_with(|| recovery::new_journal(&self.places));
        shelter.catch_up(&self.tree)?;
        if let Some(origin) = &self.origin
            && self.written_origin != self.origin
        {
            origin.write(shelter.folder())?;
            self.written_origin = Some(origin.clone());
        }
        self.remove_absorbed();
        Ok(())
    }

    fn remove_absorbed(&mut self) {
        for claim in self.absorbed.drain(..) {
            claim.remove();
        }
    }

    /// Whether some journal has all that was recorded.
    pub fn is_on_disk(&self) -> bool {
        self.own.iter().chain(&self.shelter).any(Journal::is_up_to_date)
    }

    fn remove_shelter(&mut self) {
        self.written_origin = None;
        if let Some(folder) = self.shelter.take().map(|shelter| shelter.folder().to_owned()) {
            // What cannot be removed now is offered back or cleared at the next start.
            let _ = std::fs::remove_dir_all(folder);
        }
    }

    /// Ends on purpose. Unsaved steps stay in the tree, but are not offered back as after a crash.
    pub fn close(mut self) {
        self.retry_at_once();
        self.write();
        match &self.shelter {
            Some(shelter) if self.tree.nodes.len() > 1 => {
                recovery::mark_discarded(shelter.folder())
            }
            Some(_) => self.remove_shelter(),
            None => {
                self.record(&Record::Head(self.tree.saved));
                self.write();
            }
        }
    }

    /// Ends because the whole history has been saved in another folder.
    pub fn hand_over(mut self) {
        self.record(&Record::Head(self.tree.saved));
        self.write();
        self.remove_shelter();
    }
}
