//! Sending a file to the disk while it is still being written, so that its last sync is short.

use std::fs::File;
use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use beatloom_formats::files::sync_file;

pub(super) struct WriteBack {
    nudges: SyncSender<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl WriteBack {
    pub fn of(file: &File) -> io::Result<Self> {
        let file = file.try_clone()?;
        let (nudges, received) = sync_channel(1);
        let thread =
            std::thread::spawn(move || received.iter().try_for_each(|()| sync_file(&file)));
        Ok(Self { nudges, thread })
    }

    /// Never waits: a sync that is still due covers this one too.
    pub fn nudge(&self) {
        let _ = self.nudges.try_send(());
    }

    /// The system reports a failed write only once, so it must be taken from here.
    pub fn finish(self) -> io::Result<()> {
        drop(self.nudges);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
