//! Noticing that another program has changed a song, a sample or a MIDI file.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use beatloom_formats::files::FileVersions;
use beatloom_formats::model::Project;

use crate::jobs::Wake;

/// Polling also works on network disks, and for a file whose folder is gone.
const INTERVAL: Duration = Duration::from_secs(1);

pub struct ChangedFile {
    pub path: PathBuf,
    pub exists: bool,
}

struct Request {
    project: Project,
    /// Dropped once its files have been looked at.
    _pending: Arc<()>,
}

/// Its thread wakes the window only when a file has changed, and ends when this is dropped.
pub(super) struct FileWatch {
    requests: Sender<Request>,
    changes: Receiver<ChangedFile>,
    pending: Arc<()>,
    revision: Option<u64>,
}

impl FileWatch {
    pub fn start(wake: &Wake) -> Self {
        let (requests, inbox) = mpsc::channel();
        let (outbox, changes) = mpsc::channel();
        let wake = wake.clone();
        std::thread::spawn(move || watch(&inbox, &outbox, &wake));
        Self { requests, changes, pending: Arc::default(), revision: None }
    }

    /// Adds the project's files. Those of earlier revisions stay, since undo can bring them back.
    pub fn follow(&mut self, project: &Project, revision: u64) {
        if self.revision.replace(revision) != Some(revision) {
            let request = Request { project: project.clone(), _pending: self.pending.clone() };
            // The thread ends only after this sender is dropped.
            let _ = self.requests.send(request);
        }
    }

    /// Whether some file has yet to be looked at for the first time.
    pub fn is_busy(&self) -> bool {
        Arc::strong_count(&self.pending) > 1
    }

    pub fn take_changed(&self) -> Vec<ChangedFile> {
        self.changes.try_iter().collect()
    }
}

fn watch(requests: &Receiver<Request>, changes: &Sender<ChangedFile>, wake: &Wake) {
    let mut versions = FileVersions::default();
    let mut looked = Instant::now();
    loop {
        match requests.recv_timeout(INTERVAL.saturating_sub(looked.elapsed())) {
            Ok(first) => {
                let latest = requests.try_iter().last().unwrap_or(first);
                for path in latest.project.files() {
                    versions.watch(path);
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if looked.elapsed() >= INTERVAL {
            for path in versions.take_changed() {
                if changes.send(ChangedFile { exists: path.exists(), path }).is_ok() {
                    wake();
                }
            }
            looked = Instant::now();
        }
    }
}
