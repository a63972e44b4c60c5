//! The thread that writes an open project's journal and files, and watches the files.
//!
//! One thread does all three, so the journal always knows of a step before the files hold it.

use std::fs::File;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use beatloom_formats::files::copy_atomically;
use beatloom_formats::model::Project;
use beatloom_formats::pdje::{self, Fingerprint, PRIVATE_FOLDER};

use super::journal::{self, Journal};
use crate::Failure;
use crate::editor::{Difference, NodeId, Record};
use crate::jobs::{Wake, guarded};

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// The folder that holds the journal.
pub(super) struct Home {
    pub folder: PathBuf,
    pub lock: Option<File>,
    /// Whether it is removed when the project is closed on purpose.
    pub temporary: bool,
}

/// The project's folder, as it was when last read or written.
pub(super) struct Files {
    pub folder: PathBuf,
    pub saved: Project,
    fingerprint: Fingerprint,
    /// The files as they were when they last failed to open.
    broken: Option<Fingerprint>,
    /// Whether an outside change has been sent and not taken in yet.
    awaiting: bool,
    _lock: Option<File>,
}

impl Files {
    pub fn new(folder: PathBuf, fingerprint: Fingerprint, saved: Project) -> Self {
        Self { folder, saved, fingerprint, broken: None, awaiting: false, _lock: None }
    }

    pub fn holding(self, lock: Option<File>) -> Self {
        Self { _lock: lock, ..self }
    }
}

#[derive(Debug)]
pub enum News {
    Saved(NodeId),
    SaveFailed(Failure),
    /// Must be answered with [`Store::took_outside_change`].
    ChangedOutside(Difference),
    Trouble(String),
}

enum Order {
    Record(Vec<Record>),
    Save(Project, NodeId),
    TookOutsideChange(Project),
    Flush(Sender<()>),
    Close,
}

/// Dropping it without [`close`](Self::close) leaves what a crash would leave.
pub struct Store {
    orders: Option<Sender<Order>>,
    news: Receiver<News>,
    thread: Option<JoinHandle<()>>,
}

impl Store {
    pub(super) fn start(home: Home, files: Option<Files>, wake: Wake) -> Self {
        let ((orders, inbox), (outbox, news)) = (mpsc::channel(), mpsc::channel());
        let journal = Journal::new(home.folder.join(journal::FILE));
        let keeper =
            Keeper { journal, home, files, unwritten: Vec::new(), failing: false, outbox, wake };
        Self {
            orders: Some(orders),
            news,
            thread: Some(std::thread::spawn(move || keeper.run(&inbox))),
        }
    }

    fn send(&self, order: Order) {
        // The thread ends only on `Close`, after which there is nothing to keep.
        if let Some(orders) = &self.orders {
            let _ = orders.send(order);
        }
    }

    pub fn record(&self, records: Vec<Record>) {
        if !records.is_empty() {
            self.send(Order::Record(records));
        }
    }

    /// `project` is what `node` holds. The answer is `Saved` or `SaveFailed`.
    pub fn save(&self, project: Project, node: NodeId) {
        self.send(Order::Save(project, node));
    }

    pub fn took_outside_change(&self, saved: Project) {
        self.send(Order::TookOutsideChange(saved));
    }

    pub fn next_news(&self) -> Option<News> {
        self.news.try_recv().ok()
    }

    /// Waits until all that was sent is on disk and the files have been looked at.
    pub fn flush(&self) {
        let (done, wait) = mpsc::channel::<()>();
        self.send(Order::Flush(done));
        // The answer is that the sender is dropped.
        let _ = wait.recv();
    }

    /// Ends on purpose: steps after `saved` stay in the tree, but are not offered back.
    pub fn close(&self, saved: NodeId) {
        self.record(vec![Record::Head(saved)]);
        self.send(Order::Close);
    }
}

impl Drop for Store {
    /// Waits for the last writes.
    fn drop(&mut self) {
        self.orders = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Keeper {
    journal: Journal,
    home: Home,
    files: Option<Files>,
    /// Kept through a full disk, and written when there is room again.
    unwritten: Vec<Record>,
    failing: bool,
    outbox: Sender<News>,
    wake: Wake,
}

impl Keeper {
    fn run(mut self, orders: &Receiver<Order>) {
        let mut next = orders.recv_timeout(WATCH_INTERVAL);
        loop {
            match next {
                Ok(Order::Record(records)) => self.unwritten.extend(records),
                Ok(Order::Save(project, node)) => {
                    let news = guarded(|| self.save(project, node))
                        .map_or_else(News::SaveFailed, |()| News::Saved(node));
                    self.tell(news);
                }
                Ok(Order::TookOutsideChange(saved)) => {
                    if let Some(files) = &mut self.files {
                        (files.saved, files.awaiting) = (saved, false);
                    }
                }
                Ok(Order::Flush(_done)) => {
                    self.write_journal();
                    self.watch();
                }
                Ok(Order::Close) => return self.close(),
                Err(RecvTimeoutError::Timeout) => self.watch(),
                Err(RecvTimeoutError::Disconnected) => return self.write_journal(),
            }
            // Orders that have piled up share one transaction.
            next = orders.try_recv().or_else(|_| {
                self.write_journal();
                orders.recv_timeout(WATCH_INTERVAL)
            });
        }
    }

    fn tell(&self, news: News) {
        if self.outbox.send(news).is_ok() {
            (self.wake)();
        }
    }

    fn write_journal(&mut self) {
        if self.unwritten.is_empty() {
            return;
        }
        let result = self.journal.write(&self.unwritten);
        match (&result, std::mem::replace(&mut self.failing, result.is_err())) {
            (Ok(()), _) => self.unwritten.clear(),
            (Err(error), false) => {
                let path = self.journal.path.display();
                self.tell(News::Trouble(format!("The history cannot be written to {path} ({error}). Your work is still in the window.")));
            }
            (Err(_), true) => {}
        }
    }

    fn save(&mut self, project: Project, node: NodeId) -> Result<(), Failure> {
        self.write_journal();
        self.watch();
        let files = self
            .files
            .as_mut()
            .ok_or_else(|| Failure::new("The project has no folder yet; use Save As"))?;
        if files.awaiting {
            return Err(Failure::new(
                "The files have just been changed outside Beatloom. Choose a version, then save again.",
            ));
        }
        if let Some(broken) = files.broken.take() {
            // Someone's half-finished edit is about to be replaced, so it is kept.
            let aside = files
                .folder
                .join(PRIVATE_FOLDER)
                .join(format!("replaced-{}", jiff::Timestamp::now().as_second()));
            broken.changed_since(&files.fingerprint).try_for_each(|file| {
                copy_atomically(&files.folder.join(file), &aside.join(file))
            })?;
        }
        // Without this mark an interrupted save shows as an outside change, which loses nothing.
        let _ = self.journal.mark_saving(node);
        let result = pdje::save(&project, &files.folder);
        if result.is_ok() {
            (files.saved, files.fingerprint) = (project, Fingerprint::of(&files.folder));
            self.unwritten.push(Record::Saved(node));
        }
        Ok(result?)
    }

    fn watch(&mut self) {
        let Some(files) = self.files.as_mut().filter(|files| !files.awaiting) else { return };
        let now = Fingerprint::of(&files.folder);
        if now == files.fingerprint || files.broken.as_ref() == Some(&now) {
            return;
        }
        let news = match guarded(|| Ok(pdje::open(&files.folder)?)) {
            Ok(found) => {
                let difference = Difference::between(&files.saved, &found);
                (files.fingerprint, files.broken, files.awaiting) =
                    (now, None, !difference.is_empty());
                files.awaiting.then_some(News::ChangedOutside(difference))
            }
            Err(error) => {
                files.broken = Some(now);
                Some(News::Trouble(format!(
                    "A change made outside cannot be read, so the project stays as it was. {error}"
                )))
            }
        };
        news.into_iter().for_each(|news| self.tell(news));
    }

    fn close(mut self) {
        if !self.home.temporary {
            return self.write_journal();
        }
        drop((self.journal, self.home.lock));
        // What cannot be removed now is offered back or cleared at the next start.
        let _ = std::fs::remove_dir_all(&self.home.folder);
    }
}
