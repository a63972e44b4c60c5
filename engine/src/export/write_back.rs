//! Sending a file to the disk while it is still being written, so that its last sync is short.

use std::fs::File;
use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use beatloom_formats::files::sync_file;

/// Both fields are `None` once it has stopped.
pub(super) struct WriteBack {
    nudges: Option<SyncSender<()>>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl WriteBack {
    pub fn of(file: &File) -> io::Result<Self> {
        let file = file.try_clone()?;
        let (nudges, received) = sync_channel(1);
        let thread =
            std::thread::spawn(move || received.iter().try_for_each(|()| sync_file(&file)));
        Ok(Self { nudges: Some(nudges), thread: Some(thread) })
    }

    /// Never waits: a sync that is still due covers this one too.
    pub fn nudge(&self) {
        if let Some(nudges) = &self.nudges {
            let _ = nudges.try_send(());
        }
    }

    /// The system reports a failed write only once, so it must be taken from here.
    pub fn finish(mut self) -> io::Result<()> {
        self.stop().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn stop(&mut self) -> std::thread::Result<io::Result<()>> {
        self.nudges = None;
        self.thread.take().map_or(Ok(Ok(())), JoinHandle::join)
    }
}

impl Drop for WriteBack {
    /// Windows keeps the file of a cancelled export for as long as the thread has it open.
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
