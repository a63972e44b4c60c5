//! Audio files as 48 kHz stereo frames that can be read anywhere.

mod cache;
mod chunks;
mod decoder;
mod downmix;
mod faults;
mod file;
mod layout;
mod mp3;
mod mp4;
mod ogg;
mod opus;
mod packets;
mod part;
mod peaks;
mod places;
mod reader;
mod resampler;
mod stream;
mod tags;

pub use cache::AudioCache;
pub use file::AudioInfo;
pub use peaks::{Peak, Peaks};
pub(crate) use reader::Reader;
