//! Beatloom's project model and its files. No audio and no user interface.

pub mod check;
mod cores;
mod error;
pub mod files;
pub mod interchange;
// Shared with the program, and no interface.
#[doc(hidden)]
pub mod json_diff;
pub mod limits;
pub mod model;
pub mod pdje;
mod text;
mod units;

pub use cores::on_all_cores;
pub use error::Error;

/// Text that names no encoding, such as a tag: UTF-8, or else the code page that fits best.
pub fn guess_text(bytes: &[u8]) -> String {
    text::decode_any(bytes).0
}
