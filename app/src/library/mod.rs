//! The user's songs, for every project: what analysis found in them, and what the user prepared.

mod analysing;
mod crates;
mod database;
mod edit;
mod energy;
mod entry;
mod files;
mod folding;
mod keeper;
mod lists;
mod mending;
mod query;
mod reader;
mod snapshot;

pub use crates::{Crate, CrateId};
pub use database::Library;
pub use edit::LibraryEdit;
pub use entry::{Entry, EntryId, State, Usage};
pub use folding::folded;
pub use keeper::{Backlog, Keeper};
pub use lists::find_songs;
pub use query::{Column, Query, Reference, Search};
pub use reader::SongReader;
pub use snapshot::Snapshot;
