//! Jokosher projects: instruments as lanes, events as clips, and their fades as fader rows.

mod read;
mod write;

pub(super) use read::import;
pub(super) use write::export;

const AUDIO_FOLDER: &str = "audio";
