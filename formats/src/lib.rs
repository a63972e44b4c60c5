//! Beatloom's project model and its files. No audio and no user interface.

pub mod check;
mod error;
pub mod files;
pub mod interchange;
pub mod limits;
pub mod model;
pub mod pdje;
mod text;

pub use error::Error;
