//! `.osz`: a zip of a song's difficulties, audio and pictures.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::fields::audio_name;
use super::map::Map;
use super::read::{MapFile, import_maps, other_mode};
use crate::files::{NameFault, PendingFile};
use crate::interchange::assembly::Assembly;
use crate::interchange::assets::{Folder, inside};
use crate::{Error, limits, text};

/// Room for a long video, and none for an archive that unpacks without end.
const MOST_UNPACKED_BYTES: u64 = 2 << 30;
const MOST_ENTRIES: usize = 20_000;

pub fn import_archive(out: &mut Assembly<'_>) -> Result<(), Error> {
    let path = out.path;
    let damaged = |error: zip::result::ZipError| {
        Error::malformed(path, format!("is no whole .osz ({error})"))
    };
    let mut archive = ZipArchive::new(BufReader::new(File::open(path).map_err(Error::io(path))?))
        .map_err(damaged)?;
    if archive.len() > MOST_ENTRIES {
        return Err(Error::limit(path, format!("{MOST_ENTRIES} files in an archive")));
    }
    let place = out.options.unpack_into.clone().unwrap_or_else(|| path.with_extension(""));
    let mut folder = Folder::new(&place);
    let mut maps = Vec::new();
    let mut has_other_modes = false;
    let mut text_bytes = 0;
    let mut room = MOST_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let name = text::decode_any(entry.name_raw()).0;
        let inner = if entry.is_file() { inside(&name) } else { None };
        let Some(inner) = inner else {
            out.lose(
                usize::from(!entry.is_dir()),
                "Files whose names lead out of the archive, left out",
            );
            continue;
        };
        let mut bytes = Vec::new();
        if name.to_lowercase().ends_with(".osu") {
            bytes = text::read_limited(&mut entry, &path.join(&inner))?;
            text_bytes += bytes.len() as u64;
            if text_bytes > limits::TEXT_BYTES {
                return Err(text::too_large(path));
            }
            let text = out.decode(&bytes);
            if other_mode(&Map::parse(&text)).is_none() {
                maps.push(MapFile { path: path.join(&inner), text });
                continue;
            }
            has_other_modes = true;
            out.lose(1, "Maps for other modes, kept as they are");
        }
        if cfg!(windows) && NameFault::of(&inner).is_some() {
            out.lose(1, "Files whose names Windows does not allow, left out");
        } else if out.options.unpack_into.is_some() {
            unpack(bytes.as_slice().chain(entry), &place.join(&inner), path, &mut room)?;
            folder.bring_file(place.join(inner));
        }
    }
    put_the_song_first(&mut maps);
    import_maps(maps, &place, folder, out)?;
    let mut info = out.project.song_info();
    if let Some(source) = &mut info.source {
        source.is_whole_set = !has_other_modes || out.options.unpack_into.is_some();
    }
    out.project.set_song_info(info);
    Ok(())
}

/// Lowest for the song itself. A rate edit has fewer maps, or a longer name for its `audio`.
pub fn rate_edit_rank(audio: &str, maps: usize) -> (Reverse<usize>, usize) {
    (Reverse(maps), audio.len())
}

/// The first map's audio is the one that is heard.
fn put_the_song_first(maps: &mut [MapFile]) {
    let audio: Vec<String> = maps.iter().map(|map| audio_name(&map.text).to_lowercase()).collect();
    let rank = |place: &usize| {
        let own = &audio[*place];
        rate_edit_rank(own, audio.iter().filter(|other| *other == own).count())
    };
    if let Some(first) = (0..maps.len()).min_by_key(rank) {
        maps[..=first].rotate_right(1);
    }
}

fn unpack(content: impl Read, to: &Path, archive: &Path, room: &mut u64) -> Result<(), Error> {
    let mut file = PendingFile::create(to)?;
    let copied =
        std::io::copy(&mut content.take(*room + 1), file.file()).map_err(Error::io(archive))?;
    *room = room.checked_sub(copied).ok_or_else(|| {
        Error::limit(archive, format!("{} GiB for an unpacked archive", MOST_UNPACKED_BYTES >> 30))
    })?;
    file.finish()
}

/// Zips each file of `entries` under the name beside it, which is a path inside the archive.
pub fn write_archive(path: &Path, entries: &[(PathBuf, PathBuf)]) -> Result<(), Error> {
    write_archive_with_progress(path, entries, &mut |_| true).map(drop)
}

/// The same, while `progress` says to go on when it is told the share done. Returns whether it did.
pub fn write_archive_with_progress(
    path: &Path,
    entries: &[(PathBuf, PathBuf)],
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<bool, Error> {
    let mut pending = PendingFile::create(path)?;
    let failed = |error: zip::result::ZipError| Error::io(path)(std::io::Error::other(error));
    let mut archive = ZipWriter::new(pending.file());
    for (place, (name, file)) in entries.iter().enumerate() {
        if !progress(place as f32 / entries.len() as f32) {
            return Ok(false);
        }
        let is_packed = name.extension().is_some_and(|ending| {
            ["ogg", "mp3", "jpg", "png", "mp4"]
                .iter()
                .any(|known| ending.eq_ignore_ascii_case(known))
        });
        let method =
            if is_packed { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        // A pack from Windows may have been unzipped with its names in a code page.
        let parts: Vec<_> =
            name.iter().map(|part| text::decode_any(part.as_encoded_bytes()).0).collect();
        archive
            .start_file(parts.join("/"), SimpleFileOptions::default().compression_method(method))
            .map_err(failed)?;
        std::io::copy(&mut File::open(file).map_err(Error::io(file))?, &mut archive)
            .map_err(Error::io(path))?;
    }
    archive.finish().map_err(failed)?;
    pending.finish()?;
    Ok(true)
}
