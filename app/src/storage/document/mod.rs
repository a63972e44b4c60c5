//! Chart files that are edited where they lie. Their histories are in the user's data folder.

mod batch;
mod catalogue;
mod files;
mod in_place;
mod manifest;
mod resume;

pub use batch::{Batch, BatchChange, BatchOutcome, ChangedSong};
pub use catalogue::Catalogue;
pub use resume::{document_tree, open_document, save_as_document};
