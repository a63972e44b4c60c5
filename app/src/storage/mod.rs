//! A project's life on disk: opening, the journal of its history, saving, and recovery.

mod journal;
mod open;
mod places;
mod store;

pub use journal::read_tree;
pub use open::{Opened, Recoverable, open, recover, recoverable, save_as, untitled};
pub use places::Places;
pub use store::{News, Store};
