//! The endings of the files that can be picked.

use std::sync::LazyLock;

use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::Library;

pub const AUDIO: &[&str] = &[
    "wav", "flac", "mp3", "ogg", "oga", "m4a", "mp4", "aac", "aif", "aiff", "aifc", "caf", "mka",
    "opus", "webm",
];
/// Those that the window can show.
pub const PICTURES: &[&str] = &["jpg", "jpeg", "png", "bmp"];
/// Those that an audio file's tags can hold.
pub const COVERS: &[&str] = PICTURES.split_at(3).0;

pub static MIDI: LazyLock<Vec<&str>> = LazyLock::new(|| of(Format::Midi).collect());
pub static IMPORTED: LazyLock<Vec<&str>> = LazyLock::new(|| {
    Format::KNOWN
        .iter()
        .flat_map(|format| of(*format))
        .chain(Library::ENDINGS.iter().copied())
        .collect()
});

/// Those that open by themselves.
pub static OPENED: LazyLock<Vec<&str>> = LazyLock::new(|| [&IMPORTED[..], AUDIO].concat());

/// Without their dots. A picker knows only the last part of `.anchors.json`, which is listed too.
fn of(format: Format) -> impl Iterator<Item = &'static str> {
    format
        .endings()
        .iter()
        .map(|ending| ending.trim_start_matches('.'))
        .filter(|ending| !ending.contains('.'))
}

#[test]
fn import_offers_each_ending_once() {
    assert_eq!(
        IMPORTED.join(" "),
        "ssc sm osz osu mid midi rmi json jokosher m3u m3u8 pls xml nml"
    );
}
