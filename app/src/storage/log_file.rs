//! The log, which a user can send with a report of a fault.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

/// A longer log becomes the old one, and the old one goes.
const MOST_BYTES: u64 = 512 << 10;
/// Lines past these are dropped while the disk is slow, so that nobody has to wait for it.
const MOST_WAITING: usize = 256;

enum Request {
    Write(String),
    Flush(mpsc::Sender<()>),
    Stop,
}

/// A handle: clones write through one thread.
#[derive(Clone)]
pub struct Log(Arc<Writer>);

struct Writer {
    path: PathBuf,
    requests: SyncSender<Request>,
    thread: Option<JoinHandle<()>>,
}

fn stamped(text: &str) -> String {
    format!("{} {text}\n", jiff::Timestamp::now().strftime("%F %TZ"))
}

fn append(path: &Path, line: &str) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    if path.metadata().is_ok_and(|file| file.len() > MOST_BYTES) {
        fs::rename(path, path.with_added_extension("old"))?;
    }
    OpenOptions::new().create(true).append(true).open(path)?.write_all(line.as_bytes())
}

impl Log {
    pub fn at(path: PathBuf) -> Self {
        let (requests, received) = sync_channel(MOST_WAITING);
        let own = path.clone();
        let thread = std::thread::spawn(move || {
            for request in received {
                match request {
                    // A log that cannot be written must not get in the way of the work.
                    Request::Write(line) => _ = append(&own, &line),
                    Request::Flush(done) => _ = done.send(()),
                    Request::Stop => return,
                }
            }
        });
        Self(Arc::new(Writer { path, requests, thread: Some(thread) }))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub fn write(&self, text: &str) {
        let _ = self.0.requests.try_send(Request::Write(stamped(text)));
    }

    /// Waits for the disk.
    pub fn flush(&self) {
        let (done, wait) = mpsc::channel();
        if self.0.requests.send(Request::Flush(done)).is_ok() {
            let _ = wait.recv();
        }
    }

    /// Also takes the libraries' warnings and every panic, from now until the process ends.
    pub fn catch_everything(&self) {
        if log::set_boxed_logger(Box::new(self.clone())).is_ok() {
            log::set_max_level(log::LevelFilter::Warn);
        }
        let path = self.path().to_owned();
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            // Not through the thread, since the process may be about to end.
            let trace = std::backtrace::Backtrace::force_capture();
            let _ = append(&path, &stamped(&format!("{panic}\n{trace}")));
            usual(panic);
        }));
    }
}

impl log::Log for Log {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::Level::Warn
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            self.write(&format!("{} in {}: {}", record.level(), record.target(), record.args()));
        }
    }

    fn flush(&self) {
        Self::flush(self);
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if self.requests.send(Request::Stop).is_ok() {
            self.thread.take().map(JoinHandle::join);
        }
    }
}

#[test]
fn a_long_log_is_set_aside_and_a_new_one_begun() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/beatloom.log");
    let log = Log::at(path.clone());
    log.write(&"x".repeat(MOST_BYTES as usize));
    log.write("the latest");
    log.flush();
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.ends_with("Z the latest\n") && text.lines().count() == 1, "{text}");
    assert!(folder.path().join("new/beatloom.log.old").metadata().unwrap().len() > MOST_BYTES);
}
