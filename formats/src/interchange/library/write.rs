//! Writing songs as a list for a DJ program.

use std::collections::HashMap;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use super::Track;
use super::grid::{Anchor, anchors_of};
use super::traktor::{GRID_MARKER, NO_NAME};
use crate::interchange::xml::escaped;
use crate::model::{CueKind, CuePoint, Key};

const IN_A_URL: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_');
/// Both programs have this many pads.
const HOT_CUES: usize = 8;

/// A kind of list that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListFormat {
    M3u8,
    Rekordbox,
    Traktor,
}

impl ListFormat {
    /// In the order in which they are offered.
    pub const KNOWN: &[Self] = &[Self::M3u8, Self::Rekordbox, Self::Traktor];

    /// As a menu has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::M3u8 => "Playlist",
            Self::Rekordbox => "rekordbox",
            Self::Traktor => "Traktor",
        }
    }

    /// With its dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::M3u8 => ".m3u8",
            Self::Rekordbox => ".xml",
            Self::Traktor => ".nml",
        }
    }

    /// By the ending of `path`.
    pub fn of_name(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::KNOWN
            .iter()
            .copied()
            .find(|format| ending.eq_ignore_ascii_case(&format.ending()[1..]))
    }

    /// A playlist called `name`. The tracks' paths must be absolute, and a file may come again.
    pub fn text(self, name: &str, tracks: &[Track]) -> String {
        match self {
            Self::M3u8 => m3u8(name, tracks),
            Self::Rekordbox => rekordbox(name, &Collection::of(tracks)),
            Self::Traktor => traktor(name, &Collection::of(tracks)),
        }
    }
}

/// Each file once, with the cues of all its plays.
struct Collection {
    tracks: Vec<Track>,
    /// Places in `tracks`.
    playlist: Vec<usize>,
}

impl Collection {
    fn of(played: &[Track]) -> Self {
        let mut all = Self { tracks: Vec::new(), playlist: Vec::new() };
        let mut places: HashMap<&Path, usize> = HashMap::new();
        for track in played {
            let place = *places.entry(&track.path).or_insert(all.tracks.len());
            match all.tracks.get_mut(place) {
                Some(known) => {
                    known.cues = super::tidy_cues(known.cues.iter().chain(&track.cues).cloned())
                }
                None => all.tracks.push(track.clone()),
            }
            all.playlist.push(place);
        }
        all
    }
}

fn url(path: &Path) -> String {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        for byte in bytes.iter_mut().filter(|byte| **byte == b'\\') {
            *byte = b'/';
        }
    }
    let slash = if bytes.starts_with(b"/") { "" } else { "/" };
    format!("file://localhost{slash}{}", percent_encode(&bytes, IN_A_URL))
}

fn whole_seconds(track: &Track) -> Option<i64> {
    track.length.map(|length| length.0.round() as i64)
}

fn bpm_of(track: &Track) -> Option<f64> {
    let first = track.grid.as_ref().and_then(|(_, points)| points.first());
    first.map(|point| point.bpm).or(track.bpm).map(|bpm| bpm.0)
}

/// `F#m`, as both programs show it.
fn key_name(key: Key) -> String {
    key.to_string().replace(" minor", "m").replace(" major", "")
}

/// ` NAME="value"`, or nothing for no value.
fn attribute(name: &str, value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| format!(" {name}=\"{}\"", escaped(&value.to_string())))
}

/// Each with its pad. The mix points get one before the others.
fn with_pads(cues: &[CuePoint]) -> impl Iterator<Item = (&CuePoint, Option<usize>)> {
    let mut by_rank: Vec<usize> = (0..cues.len()).collect();
    by_rank.sort_by_key(|place| !matches!(cues[*place].kind, CueKind::MixIn | CueKind::MixOut));
    by_rank.truncate(HOT_CUES);
    by_rank.sort();
    cues.iter().enumerate().map(move |(place, cue)| (cue, by_rank.binary_search(&place).ok()))
}

fn m3u8(name: &str, tracks: &[Track]) -> String {
    let one_line = |text: &str| text.replace(char::is_control, " ");
    let mut text = format!("#EXTM3U\n#PLAYLIST:{}\n", one_line(name));
    for track in tracks {
        let names =
            [&track.artist, &track.title].into_iter().flatten().filter(|own| !own.is_empty());
        let names: Vec<&str> = names.map(String::as_str).collect();
        let length = whole_seconds(track).unwrap_or(-1);
        text += &format!("#EXTINF:{length},{}\n", one_line(&names.join(" - ")));
        // A line cannot hold every name, and a reader takes a backslash for a slash.
        let is_plain = |path: &&str| {
            !path.contains(char::is_control)
                && path.trim() == *path
                && (cfg!(windows) || !path.contains('\\'))
        };
        text +=
            &track.path.to_str().filter(is_plain).map_or_else(|| url(&track.path), str::to_owned);
        text.push('\n');
    }
    text
}

fn rekordbox_track(id: usize, track: &Track) -> String {
    let mut text = format!("    <TRACK TrackID=\"{id}\"");
    text += &attribute("Name", track.title.as_ref());
    text += &attribute("Artist", track.artist.as_ref());
    text += &attribute("TotalTime", whole_seconds(track));
    text += &attribute("AverageBpm", bpm_of(track).map(|bpm| format!("{bpm:.2}")));
    text += &attribute("Tonality", track.key.map(key_name));
    text += &format!(" Location=\"{}\">\n", url(&track.path));
    for Anchor { place, bpm, beats_into_bar } in anchors_of(track) {
        text += &format!(
            "      <TEMPO Inizio=\"{:.4}\" Bpm=\"{}\" Metro=\"4/4\" Battito=\"{}\"/>\n",
            place.0,
            (bpm.0 * 1e6).round() / 1e6,
            beats_into_bar + 1.0
        );
    }
    for (cue, pad) in with_pads(&track.cues) {
        // It imports no fade marks, so the mix points are cues with a name.
        let (kind, end) = match cue.kind {
            CueKind::Loop(length) => (4, Some(format!("{:.4}", cue.place.0 + length.0))),
            _ => (0, None),
        };
        let name = if end.is_some() { &cue.name } else { cue.label() };
        let (name, start, end) = (escaped(name), cue.place.0, attribute("End", end));
        for number in [-1].into_iter().chain(pad.map(|pad| pad as i64)) {
            text += &format!(
                "      <POSITION_MARK Name=\"{name}\" Type=\"{kind}\" Start=\"{start:.4}\"{end} Num=\"{number}\"/>\n"
            );
        }
    }
    text + "    </TRACK>\n"
}

fn rekordbox(name: &str, all: &Collection) -> String {
    let tracks: String =
        (1..).zip(&all.tracks).map(|(id, track)| rekordbox_track(id, track)).collect();
    let entry = |place: &usize| format!("        <TRACK Key=\"{}\"/>\n", place + 1);
    let entries: String = all.playlist.iter().map(entry).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0">
  <PRODUCT Name="Beatloom" Version="{version}" Company=""/>
  <COLLECTION Entries="{track_count}">
{tracks}  </COLLECTION>
  <PLAYLISTS>
    <NODE Type="0" Name="ROOT" Count="1">
      <NODE Name="{name}" Type="1" KeyType="0" Entries="{entry_count}">
{entries}      </NODE>
    </NODE>
  </PLAYLISTS>
</DJ_PLAYLISTS>
"#,
        version = env!("CARGO_PKG_VERSION"),
        track_count = all.tracks.len(),
        name = escaped(name),
        entry_count = all.playlist.len(),
    )
}

/// The volume, the folders and the file's name, as Traktor writes them.
fn traktor_location(path: &Path) -> [String; 3] {
    let text = path.to_string_lossy();
    let text = if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() };
    let (volume, rest) = match text.strip_prefix("/Volumes/") {
        Some(mounted) => mounted.split_at(mounted.find('/').unwrap_or(0)),
        None if cfg!(target_os = "macos") => ("Macintosh HD", text.as_str()),
        None => text.split_at(text.find('/').unwrap_or(0)),
    };
    let (folders, file) = rest.split_at(rest.rfind('/').map_or(0, |slash| slash + 1));
    [volume, &folders.replace('/', "/:"), file].map(escaped)
}

fn traktor_entry(track: &Track) -> String {
    let [volume, folders, file] = traktor_location(&track.path);
    let mut text = format!(
        "    <ENTRY{}{}>\n      <LOCATION DIR=\"{folders}\" FILE=\"{file}\" VOLUME=\"{volume}\"/>\n      <INFO{}{}/>\n",
        attribute("TITLE", track.title.as_ref()),
        attribute("ARTIST", track.artist.as_ref()),
        attribute("KEY", track.key.map(key_name)),
        attribute("PLAYTIME", whole_seconds(track)),
    );
    if let Some(bpm) = bpm_of(track) {
        text += &format!("      <TEMPO BPM=\"{bpm:.6}\" BPM_QUALITY=\"100.000000\"/>\n");
    }
    if let Some(key) = track.key {
        text += &format!(
            "      <MUSICAL_KEY VALUE=\"{}\"/>\n",
            key.tonic % 12 + 12 * u8::from(key.minor)
        );
    }
    let mark = |name: &str, kind: &str, start: f64, length: f64, pad: Option<usize>| {
        format!(
            "      <CUE_V2 NAME=\"{}\" DISPL_ORDER=\"0\" TYPE=\"{kind}\" START=\"{:.6}\" LEN=\"{:.6}\" REPEATS=\"-1\" HOTCUE=\"{}\"",
            escaped(if name.is_empty() { NO_NAME } else { name }),
            start * 1e3,
            length * 1e3,
            pad.map_or(-1, |pad| pad as i64)
        )
    };
    for anchor in anchors_of(track) {
        text += &mark("Beat Marker", GRID_MARKER, anchor.place.0, 0.0, None);
        text += &format!("><GRID BPM=\"{:.6}\"/></CUE_V2>\n", anchor.bpm.0);
    }
    for (cue, pad) in with_pads(&track.cues) {
        // Its fade marks would start the other deck by themselves, so the mix points are plain cues.
        text += &match cue.kind {
            CueKind::Loop(length) => mark(&cue.name, "5", cue.place.0, length.0, pad),
            _ => mark(cue.label(), "0", cue.place.0, 0.0, pad),
        };
        text += "/>\n";
    }
    text + "    </ENTRY>\n"
}

fn traktor(name: &str, all: &Collection) -> String {
    let tracks: String = all.tracks.iter().map(traktor_entry).collect();
    let entry = |place: &usize| {
        let key = traktor_location(&all.tracks[*place].path).concat();
        format!("            <ENTRY><PRIMARYKEY TYPE=\"TRACK\" KEY=\"{key}\"/></ENTRY>\n")
    };
    let entries: String = all.playlist.iter().map(entry).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<NML VERSION="19">
  <HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"/>
  <COLLECTION ENTRIES="{track_count}">
{tracks}  </COLLECTION>
  <PLAYLISTS>
    <NODE TYPE="FOLDER" NAME="$ROOT">
      <SUBNODES COUNT="1">
        <NODE TYPE="PLAYLIST" NAME="{name}">
          <PLAYLIST ENTRIES="{entry_count}" TYPE="LIST" UUID="{id:032x}">
{entries}          </PLAYLIST>
        </NODE>
      </SUBNODES>
    </NODE>
  </PLAYLISTS>
</NML>
"#,
        track_count = all.tracks.len(),
        id = xxhash_rust::xxh3::xxh3_128(format!("{name}{entries}").as_bytes()),
        name = escaped(name),
        entry_count = all.playlist.len(),
    )
}
