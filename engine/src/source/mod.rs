//! Audio files as 48 kHz stereo frames that can be read anywhere.

mod cache;
mod downmix;
mod file;
mod mp3;
mod mp4;
mod packets;
mod peaks;
mod reader;
mod stream;

pub use cache::AudioCache;
pub use file::AudioInfo;
pub use peaks::{Peak, Peaks};
pub(crate) use reader::Reader;
