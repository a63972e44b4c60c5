//! A project's life on disk: opening, the journal of its history, saving, and recovery.

mod collect;
mod graft;
mod history_writer;
mod joined_history;
mod journal;
mod log_file;
mod open;
mod origin;
mod pdje_past;
mod places;
mod project_files;
mod recovery;
mod store;
mod whereabouts;

pub use collect::{Collected, collect, save_as};
pub use journal::{files_of_history, has_history, read_tree, unsaved_steps};
pub use log_file::Log;
pub use open::{Opened, Vanished, open, recover, untitled};
pub use pdje_past::{read_earlier, root_without_past};
pub use places::Places;
pub use recovery::{KEPT_DAYS, Recoverable, recoverable};
pub use store::{Health, Store, StoreEvent};
