//! A project's life on disk: opening, the journal of its history, saving, and recovery.

mod collect;
mod document;
mod export_memory;
mod graft;
mod history_writer;
mod joined_history;
mod journal;
mod log_file;
mod open;
mod origin;
mod path_kind;
mod pdje_past;
mod places;
mod project_files;
mod recovery;
mod store;
mod whereabouts;
mod working_files;

pub use collect::{Collected, collect, save_as};
pub use document::{
    Batch, BatchChange, BatchOutcome, Catalogue, ChangedSong, document_tree, open_document,
    save_as_document,
};
pub use export_memory::{ChartExport, ExportMemory, ExportRequest};
pub use journal::{files_of_history, has_history, read_tree, unsaved_steps};
pub use log_file::Log;
pub use open::{Opened, Vanished, open, project_tree, recover, untitled};
pub use path_kind::PathKind;
pub use pdje_past::{read_earlier, root_without_past};
pub use places::Places;
pub use recovery::{KEPT_DAYS, Recoverable, recoverable};
pub use store::{Health, Store, StoreEvent};
pub use working_files::{Document, SaveRemarks};
