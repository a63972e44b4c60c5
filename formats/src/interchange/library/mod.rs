//! DJs' playlists and libraries: M3U, PLS, rekordbox XML and Traktor NML.

mod find;
mod grid;
mod m3u;
mod pls;
mod rekordbox;
mod traktor;
mod write;

use std::path::{Path, PathBuf};

pub use find::Finder;
use roxmltree::Node;
pub use write::ListFormat;

use super::xml;
use crate::files::path_text;
use crate::model::{Bpm, CueKind, CuePoint, Frames, GridPoint, Key, Seconds};
use crate::{Error, text};

/// The songs that another program knows, and its playlists of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Library {
    pub tracks: Vec<Track>,
    /// An M3U file has none, being one itself.
    pub playlists: Vec<Playlist>,
    /// What was left out.
    pub warnings: Vec<String>,
}

/// A song, with as much as the library tells.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Track {
    /// With forward slashes. It may be relative to the library, or of another computer.
    pub path: PathBuf,
    pub title: Option<String>,
    pub artist: Option<String>,
    /// The first downbeat, and the tempo from there.
    pub grid: Option<(Frames, Vec<GridPoint>)>,
    pub key: Option<Key>,
    /// By place.
    pub cues: Vec<CuePoint>,
    /// As the list states it, which may be to the second.
    pub length: Option<Seconds>,
    /// The tempo that the list shows, which a song with no grid may have too.
    pub bpm: Option<Bpm>,
}

/// One list of a library.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Playlist {
    /// With its folders before it, such as `Gigs/Friday`.
    pub name: String,
    /// Places in [`Library::tracks`].
    pub tracks: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Kind {
    M3u,
    Pls,
    Rekordbox,
    Traktor,
}

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        let head = super::ascii_head(&super::head_of(path)?);
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        match head.chars().next() {
            Some('<') if head.contains("<dj_playlists") => Some(Self::Rekordbox),
            Some('<') if head.contains("<nml") => Some(Self::Traktor),
            _ if head.starts_with("[playlist]") || ending == "pls" => Some(Self::Pls),
            _ if head.starts_with("#extm3u") || ending == "m3u" || ending == "m3u8" => {
                Some(Self::M3u)
            }
            _ => (ending == "nml").then_some(Self::Traktor),
        }
    }
}

impl Library {
    /// The endings that such files have, without the dot.
    pub const ENDINGS: &[&str] = &["m3u", "m3u8", "pls", "xml", "nml"];

    /// By the file's first bytes, and by its name only if those say nothing.
    pub fn is_at(path: &Path) -> bool {
        Kind::of(path).is_some()
    }

    /// Reads the file, and looks for no song.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = text::read_bytes(path)?;
        let (content, code_page) = text::decode_any(&bytes);
        let mut library = match Kind::of(path) {
            Some(Kind::M3u) => m3u::read(&content),
            Some(Kind::Pls) => pls::read(&content),
            Some(Kind::Rekordbox) => {
                rekordbox::read(xml::parse(&content, path, "rekordbox library")?.root_element())
            }
            Some(Kind::Traktor) => {
                traktor::read(xml::parse(&content, path, "Traktor library")?.root_element())
            }
            None => {
                super::refuse_unread_format(path)?;
                return Err(Error::unsupported(
                    path,
                    "is not an M3U, PLS, rekordbox or Traktor file",
                ));
            }
        };
        if library.tracks.is_empty() {
            let left_out = library.warnings.iter().map(|warning| format!(". {warning}"));
            return Err(Error::malformed(
                path,
                format!("lists no songs{}", left_out.collect::<String>()),
            ));
        }
        let guessed =
            code_page.map(|name| format!("The text is not Unicode, and was read as {name}"));
        library.warnings.extend(guessed);
        Ok(library)
    }

    /// The playlist of that name, with or without its folders, in any case.
    pub fn playlist(&self, name: &str) -> Option<&Playlist> {
        let ending = format!("/{}", name.to_lowercase());
        let exact = self.playlists.iter().find(|playlist| playlist.name == name);
        let is_meant =
            |playlist: &&Playlist| format!("/{}", playlist.name.to_lowercase()).ends_with(&ending);
        exact.or_else(|| self.playlists.iter().find(is_meant))
    }

    /// The songs of `playlist`, or all of them. An only playlist gives the order of those too.
    pub fn tracks_of(&self, playlist: Option<&Playlist>) -> Vec<&Track> {
        let mut places: Vec<usize> = match (playlist, &self.playlists[..]) {
            (Some(playlist), _) | (None, [playlist]) => playlist.tracks.clone(),
            _ => Vec::new(),
        };
        if playlist.is_none() {
            let listed: std::collections::HashSet<usize> = places.iter().copied().collect();
            places.extend((0..self.tracks.len()).filter(|place| !listed.contains(place)));
        }
        places.into_iter().filter_map(|place| self.tracks.get(place)).collect()
    }

    fn count_left_out(&mut self, count: usize, what: &str) {
        self.warnings.extend((count > 0).then(|| format!("{what}: {count}")));
    }
}

/// A path or a `file:` URL as either system writes it. `None` for a web address.
fn local_path(text: &str) -> Option<PathBuf> {
    let Some(url) =
        text.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("file:")).map(|_| &text[5..])
    else {
        return (!text.contains("://")).then(|| path_text::native(&text.replace('\\', "/")));
    };
    let url = url.replace('\\', "/");
    let bytes = percent_encoding::percent_decode_str(path_text::path_in_url(&url)).collect();
    Some(path_text::from_bytes(bytes))
}

fn text_of(node: Node<'_, '_>, name: &str) -> Option<String> {
    node.attribute(name).map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

fn number_of(node: Node<'_, '_>, name: &str) -> Option<f64> {
    let number: f64 = text_of(node, name)?.replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

/// The names of `node` and the folders that it is in, but for the root.
fn folder_path(node: Node<'_, '_>, attribute: &str) -> String {
    let folders = node.ancestors().filter(|folder| folder.has_tag_name("NODE"));
    let mut names: Vec<_> =
        folders.map(|folder| folder.attribute(attribute).unwrap_or_default()).collect();
    names.truncate((names.len() - 1).max(1));
    names.reverse();
    names.join("/")
}

/// A length or a tempo. Lists write 0 or -1 for one that they do not know.
fn positive(number: Option<f64>) -> Option<f64> {
    number.filter(|number| (1e-6..crate::limits::TIMELINE.0).contains(number))
}

/// A mark that another program has no kind for comes back by the name that we gave it.
fn cue(place: Seconds, name: Option<String>, kind: CueKind) -> CuePoint {
    let name = name.unwrap_or_default();
    let by_name = [CueKind::MixIn, CueKind::MixOut].into_iter().find(|own| own.name() == name);
    match by_name.filter(|own| [CueKind::Plain, *own].contains(&kind)) {
        Some(kind) => CuePoint::new(place, "").of_kind(kind),
        None => CuePoint::new(place, name).of_kind(kind),
    }
}

/// By place, with one of those of a kind that share a place, and none that is outside any file.
fn tidy_cues(cues: impl Iterator<Item = CuePoint>) -> Vec<CuePoint> {
    let mut cues: Vec<_> =
        cues.filter(|cue| (0.0..crate::limits::TIMELINE.0).contains(&cue.place.0)).collect();
    cues.sort_by(|a, b| a.place.0.total_cmp(&b.place.0).then(b.name.len().cmp(&a.name.len())));
    let mut tidy: Vec<CuePoint> = Vec::new();
    for cue in cues {
        let mut near =
            tidy.iter().rev().take_while(|earlier| cue.place.0 - earlier.place.0 < 0.002);
        if near.all(|earlier| earlier.kind != cue.kind) {
            tidy.push(cue);
        }
    }
    tidy
}

#[test]
fn paths_of_both_systems_are_read() {
    let read = |text| path_text::write(&local_path(text).unwrap_or_default()).into_owned();
    assert_eq!(
        [
            "file://localhost/C:/A%20B/c.mp3",
            "FILE:///m/%C3%A9.ogg",
            "a\\100%.wav",
            "file://nas/m/a.mp3",
            "http://radio/a"
        ]
        .map(read),
        ["C:/A B/c.mp3", "/m/é.ogg", "a/100%.wav", "//nas/m/a.mp3", ""]
    );
}
