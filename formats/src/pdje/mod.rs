//! PDJE's files. Strings, base64 and enum numbers stop here.

mod cells;
mod database;
mod folder;
mod item_text;
mod json;
mod names;
mod rows;

pub use cells::{cell, columns, with_cell};
pub use database::{Database, Listing, Music, Pulled, runtime_tempo_notes};
pub(crate) use folder::file_name;
pub use folder::{
    AUDIO_FOLDER, Fingerprint, PRIVATE_FOLDER, Past, PastStep, create, find_audio, is_working_file,
    locate_files, make_private_folder, open, project_folder, read_past, relink, relinked, save,
    vanished_files,
};
pub use item_text::{item_from_text, item_to_text};
pub(crate) use json::relax;
pub(crate) use rows::song::folder as song_folder;
