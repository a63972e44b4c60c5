//! Beatloom's project model and its files. No audio and no user interface.

pub mod check;
mod error;
pub mod files;
pub mod limits;
pub mod model;
pub mod pdje;

pub use error::Error;
