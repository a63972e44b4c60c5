//! The thread that keeps a window's view of the library fresh, and scans and analyses for it.

use std::collections::{HashSet, VecDeque};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use beatloom_engine::AudioCache;

use super::files::Watched;
use super::{EntryId, Library, Snapshot, State};
use crate::Failure;
use crate::jobs::{Progress, Wake, guarded};
use crate::songs::worker_count;

/// How often it looks for new files and for another window's changes. Starting waits this long too.
const POLL: Duration = Duration::from_secs(2);
/// Looking takes at most one part of the time in this many, however slow the drive.
const REST: u32 = 50;
/// While songs are being read, the table changes no more often than this.
const REFRESH: Duration = Duration::from_millis(300);

type Change = Box<dyn FnOnce(&Library) -> Result<(), Failure> + Send>;

enum Message {
    Change(Change),
    Scan,
    InView(Vec<EntryId>),
    Pause(bool),
    Worked(EntryId),
    Scanned(Watched, Duration),
    Stop,
}

/// The work in the background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Backlog {
    /// The songs that are still to be analysed, and how many there were at most.
    pub left: usize,
    pub of: usize,
    pub is_paused: bool,
    is_working: bool,
}

#[derive(Default)]
struct Published {
    /// `None` until it has been read.
    snapshot: Option<Snapshot>,
    backlog: Backlog,
}

#[derive(Default)]
struct Shared {
    /// Never held during I/O.
    published: Mutex<Published>,
    unanswered: AtomicUsize,
    is_wanted: AtomicBool,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Shared {
    fn published(&self) -> MutexGuard<'_, Published> {
        self.published.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A handle. None of its own calls waits, but for [`stop`](Self::stop).
#[derive(Clone)]
pub struct Keeper {
    pub library: Library,
    shared: Arc<Shared>,
    messages: Sender<Message>,
}

impl Keeper {
    pub fn start(library: Library, cache: AudioCache, wake: Wake) -> Self {
        let (messages, inbox) = channel();
        let keeper = Self { library, shared: Arc::default(), messages };
        let worker = Worker {
            keeper: keeper.clone(),
            cache,
            wake,
            snapshot: Snapshot::default(),
            refreshed: Instant::now(),
            waiting: VecDeque::new(),
            in_view: Vec::new(),
            running: HashSet::new(),
            tried: HashSet::new(),
            progress: Arc::default(),
            watched: Some(Watched::default()),
            next_scan: Instant::now() + POLL,
            must_scan: true,
            backlog: Backlog::default(),
        };
        let thread = std::thread::spawn(move || worker.run(&inbox));
        *keeper.shared.thread.lock().unwrap_or_else(PoisonError::into_inner) = Some(thread);
        keeper
    }

    fn send(&self, message: Message) {
        self.shared.unanswered.fetch_add(1, SeqCst);
        // It has gone only when the program is ending.
        let _ = self.messages.send(message);
    }

    /// `None` for a moment after the first call.
    pub fn snapshot(&self) -> Option<Snapshot> {
        if !self.shared.is_wanted.swap(true, SeqCst) {
            self.refresh();
        }
        self.shared.published().snapshot.clone()
    }

    pub fn backlog(&self) -> Backlog {
        self.shared.published().backlog
    }

    pub fn is_busy(&self) -> bool {
        self.shared.unanswered.load(SeqCst) > 0 || self.backlog().is_working
    }

    /// Changes are made in order. A failure becomes one of the library's notices.
    pub fn change(&self, change: impl FnOnce(&Library) -> Result<(), Failure> + Send + 'static) {
        self.send(Message::Change(Box::new(change)));
    }

    /// After another thread has changed the library.
    pub fn refresh(&self) {
        self.change(|_| Ok(()));
    }

    pub fn scan(&self) {
        self.send(Message::Scan);
    }

    /// These are analysed first.
    pub fn put_in_view(&self, songs: Vec<EntryId>) {
        self.send(Message::InView(songs));
    }

    pub fn pause(&self, is_paused: bool) {
        self.send(Message::Pause(is_paused));
    }

    /// Waits for the changes that were asked for, and drops the rest of the work.
    pub fn stop(&self) {
        self.send(Message::Stop);
        let thread = self.shared.thread.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(thread) = thread {
            _ = thread.join();
        }
    }
}

struct Worker {
    keeper: Keeper,
    cache: AudioCache,
    wake: Wake,
    snapshot: Snapshot,
    refreshed: Instant,
    /// Each with whether it is to be analysed. All are read before any is, so that the names come first.
    waiting: VecDeque<(EntryId, bool)>,
    in_view: Vec<EntryId>,
    running: HashSet<EntryId>,
    /// Since the last scan, so that a song which fails without a trace is not tried for ever.
    tried: HashSet<(EntryId, bool)>,
    /// Cancels what is running.
    progress: Arc<Progress>,
    /// `None` while a scan has it.
    watched: Option<Watched>,
    next_scan: Instant,
    must_scan: bool,
    backlog: Backlog,
}

impl Worker {
    fn run(mut self, inbox: &Receiver<Message>) {
        loop {
            let wait = if self.running.is_empty() { POLL } else { REFRESH };
            let messages: Vec<Message> = match inbox.recv_timeout(wait) {
                Ok(first) => [first].into_iter().chain(inbox.try_iter()).collect(),
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let count = messages.len();
            let is_routine =
                messages.iter().all(|own| matches!(own, Message::Worked(_) | Message::InView(_)));
            for message in messages {
                if !self.take(message) {
                    return self.progress.cancel();
                }
            }
            let is_idle = self.running.is_empty() && self.waiting.is_empty();
            if !is_routine || is_idle || self.refreshed.elapsed() >= REFRESH {
                self.refresh();
            }
            self.start_scan();
            self.start_work();
            self.publish();
            self.keeper.shared.unanswered.fetch_sub(count, SeqCst);
        }
    }

    /// Returns whether to go on.
    fn take(&mut self, message: Message) -> bool {
        let library = &self.keeper.library;
        match message {
            Message::Change(change) => {
                if let Err(failure) = guarded(|| change(library)) {
                    library.tell(failure.to_string());
                    (self.wake)();
                }
            }
            Message::Scan => {
                (self.must_scan, self.next_scan) = (true, Instant::now());
                self.backlog.is_paused = false;
                self.tried.clear();
            }
            Message::InView(songs) => self.in_view = songs,
            Message::Pause(is_paused) => {
                self.backlog.is_paused = is_paused;
                self.must_scan |= !is_paused;
                std::mem::take(&mut self.progress).cancel();
                self.tried.clear();
            }
            Message::Worked(id) => _ = self.running.remove(&id),
            Message::Scanned(watched, took) => {
                self.watched = Some(watched);
                if !self.must_scan {
                    self.next_scan = Instant::now() + POLL.max(took * REST);
                }
            }
            Message::Stop => return false,
        }
        true
    }

    fn refresh(&mut self) {
        let old = self.snapshot.revision;
        match self.keeper.library.snapshot_after(&self.snapshot) {
            Ok(snapshot) => self.snapshot = snapshot,
            // Said once, when the library is asked for.
            Err(failure) if self.keeper.shared.published().snapshot.is_none() => {
                self.keeper.library.tell(failure.to_string())
            }
            Err(_) => {}
        }
        self.refreshed = Instant::now();
        if self.snapshot.revision == old && (self.backlog.left == 0 || !self.waiting.is_empty()) {
            return;
        }
        let (mut unread, mut unanalysed) = (VecDeque::new(), Vec::new());
        for entry in self.snapshot.entries.values() {
            match entry.state {
                State::Unread => unread.push_back((entry.id, false)),
                State::Unanalysed => unanalysed.push((entry.id, true)),
                _ => {}
            }
        }
        self.backlog.left = unread.len() + unanalysed.len();
        self.backlog.of =
            if self.backlog.left == 0 { 0 } else { self.backlog.of.max(self.backlog.left) };
        unread.extend(unanalysed);
        // One that is done may have to be done again, once its file changes.
        let still_waiting: HashSet<EntryId> = unread.iter().map(|(id, _)| *id).collect();
        self.tried.retain(|(id, _)| still_waiting.contains(id));
        self.waiting = unread;
    }

    fn start_scan(&mut self) {
        let is_due = Instant::now() >= self.next_scan
            && !self.backlog.is_paused
            && self.keeper.library.exists();
        let Some(watched) = self.watched.take_if(|_| is_due) else { return };
        let (keeper, progress) = (self.keeper.clone(), self.progress.clone());
        let must_scan = std::mem::take(&mut self.must_scan);
        std::thread::spawn(move || {
            let began = Instant::now();
            let is_needed = must_scan || watched.has_changed();
            let took = began.elapsed();
            let scanned =
                is_needed.then(|| guarded(|| keeper.library.scan(&|| !progress.is_cancelled())));
            keeper.send(Message::Scanned(scanned.and_then(Result::ok).unwrap_or(watched), took));
        });
    }

    fn next_song(&mut self) -> Option<(EntryId, bool)> {
        let waits = |id: &EntryId| {
            let state = self.snapshot.entries.get(id).map(|entry| &entry.state);
            matches!(state, Some(State::Unread | State::Unanalysed))
        };
        let is_free =
            |job: &(EntryId, bool)| !self.running.contains(&job.0) && !self.tried.contains(job);
        if let Some(job) =
            self.in_view.iter().filter(|id| waits(id)).map(|id| (*id, true)).find(is_free)
        {
            return Some(job);
        }
        std::iter::from_fn(|| self.waiting.pop_front()).find(is_free)
    }

    fn start_work(&mut self) {
        while !self.backlog.is_paused && self.running.len() < worker_count() {
            let Some((id, analyses)) = self.next_song() else { return };
            let Some(entry) = self.snapshot.entries.get(&id).cloned() else { continue };
            self.running.insert(id);
            self.tried.insert((id, analyses));
            let (keeper, cache, progress) =
                (self.keeper.clone(), self.cache.clone(), self.progress.clone());
            std::thread::spawn(move || {
                let goes_on = |_| !progress.is_cancelled();
                let done = guarded(|| keeper.library.work_on(&entry, analyses, &cache, &goes_on));
                if !progress.is_cancelled()
                    && let Some(failure) = done.err()
                {
                    keeper.library.tell(failure.to_string());
                }
                keeper.send(Message::Worked(id));
            });
        }
    }

    fn publish(&mut self) {
        self.backlog.is_working = !self.running.is_empty() || self.watched.is_none();
        let mut published = self.keeper.shared.published();
        let old = published.snapshot.replace(self.snapshot.clone());
        let shown = |backlog: Backlog| (backlog.left, backlog.is_paused);
        let is_news = old.as_ref().map(|old| old.revision) != Some(self.snapshot.revision)
            || shown(published.backlog) != shown(self.backlog);
        published.backlog = self.backlog;
        drop(published);
        if is_news {
            (self.wake)();
        }
    }
}
