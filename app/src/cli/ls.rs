use std::path::PathBuf;

use beatloom_formats::pdje::Database;
use serde_json::{Value, json};

use crate::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that holds sqlite.db
    root: PathBuf,
    /// Print {"tracks": [{title}], "music": [{title, composer, bpm}]}
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let listing = Database::open(&arguments.root)?.list()?;
    let tracks = listing.tracks.iter();
    let music = listing.music.iter();
    if arguments.json {
        let tracks: Value = tracks.map(|title| json!({ "title": title })).collect();
        let music: Value = music.map(|entry| json!({ "title": entry.name.title, "composer": entry.name.composer, "bpm": entry.bpm.0 })).collect();
        return super::print([format!("{:#}", json!({ "tracks": tracks, "music": music }))]);
    }
    let tracks = tracks.map(|title| format!("track  \"{title}\""));
    super::print(
        tracks.chain(music.map(|entry| format!("music  {}, {} BPM", entry.name, entry.bpm.0))),
    )
}
