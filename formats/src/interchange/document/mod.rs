//! Chart files as documents: found in their song folders, opened, and written back in place.
//!
//! Nothing here writes to the disk.

mod carry_over;
mod chart_file;
mod locate;
mod open;
mod render;

pub use super::listing::Summary;
pub use chart_file::ChartFile;
pub use locate::SongFiles;
pub use open::{Opened, open, reopen};
pub use render::{ChartText, FileCopy, Rendered, Twin, render};
