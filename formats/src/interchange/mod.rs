//! Other programs' files. The formats know nothing of each other.

mod anchors;
mod assembly;
mod assets;
mod delivery;
mod detach;
pub mod document;
mod family;
mod format_table;
mod game_audio;
mod jokosher;
pub mod library;
mod listing;
mod midi;
mod osu;
mod other_game;
mod samples;
mod stepmania;
mod timed_charts;
mod unread;
mod unwritable;
mod xml;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use midi::{MidiNote, MidiOptions, Performance, RailMapping};

pub use delivery::{allow_for_found_audio, untouched_song};
pub use detach::{LeftBehind, detach};
pub(crate) use osu::differing_details;
pub use osu::{
    MapSettings, SCROLL_SPEEDS as OSU_SCROLL_SPEEDS, WrittenMap, WrittenNote, write_archive,
    write_archive_with_progress,
};
pub use samples::{Sample, SampleHit, SampleScore};
pub(crate) use stepmania::with_the_songs_tempo;
pub use stepmania::{
    TagEntry, TagList, TagValue, is_in_a_fake_range, set_tag_entry, shift_kept_tags, tag_entries,
};
pub use unread::refuse_unread_format;

use self::assembly::Assembly;
use self::format_table::Role;
use self::unwritable::Unwritable;
use crate::model::{Action, ChartView, DeckId, Project, Seconds, TempoMap};
use crate::{Error, text};

/// Another program's file that can be imported and exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Sm,
    Ssc,
    Osu,
    Midi,
    Anchors,
    Jokosher,
    /// A zip of every difficulty of an osu!mania map, with its audio and pictures.
    Osz,
}

impl Format {
    /// The formats of the first release.
    #[deprecated = "use `Format::KNOWN`"]
    pub const ALL: [Self; 6] =
        [Self::Ssc, Self::Sm, Self::Osu, Self::Midi, Self::Anchors, Self::Jokosher];

    /// Every format, in the order in which to offer them.
    pub const KNOWN: &[Self] =
        &[Self::Ssc, Self::Sm, Self::Osz, Self::Osu, Self::Midi, Self::Anchors, Self::Jokosher];

    /// The usual ending of each, for a message.
    pub fn listed_endings() -> String {
        Self::KNOWN.iter().map(|format| format.endings()[0]).collect::<Vec<_>>().join(", ")
    }

    /// Whether it is a rhythm game's, with a song and charts.
    pub fn is_for_a_game(self) -> bool {
        matches!(self.entry().role, Role::ChartFile | Role::Archive)
    }

    /// Whether it lies in a song's folder, where it can be edited as a [`document`].
    pub fn is_a_chart_file(self) -> bool {
        self.entry().role == Role::ChartFile
    }

    /// Whether its audio is inside it. See [`ImportOptions::unpack_into`].
    pub fn is_an_archive(self) -> bool {
        self.entry().role == Role::Archive
    }

    /// Whether audio goes with it.
    pub fn has_sound(self) -> bool {
        self.entry().role != Role::Score
    }

    /// Whether an export gets one chart's notes, and not those of the project's others.
    pub fn holds_one_chart(self) -> bool {
        self.entry().holds_one_chart
    }

    /// For the user.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// What an export writes, for the user.
    pub fn export_summary(self) -> &'static str {
        self.entry().export_summary
    }

    /// The usual one first.
    pub fn endings(self) -> &'static [&'static str] {
        self.entry().endings
    }

    /// By the ending alone, in any case.
    pub fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        Self::KNOWN
            .iter()
            .copied()
            .find(|format| format.endings().iter().any(|ending| name.ends_with(ending)))
    }

    /// By the file's first bytes, and by its name only if those say nothing.
    pub fn of_content(path: &Path) -> Option<Self> {
        Self::of_head(&head_of(path)?, path)
    }

    fn of_head(head: &[u8], path: &Path) -> Option<Self> {
        if unread::unread_format(head, path).is_some() {
            return None;
        }
        if head.starts_with(b"MThd") || head.get(8..12) == Some(b"RMID") {
            return Some(Self::Midi);
        }
        if head.starts_with(b"PK\x03\x04") {
            return Some(Self::Osz);
        }
        if head.starts_with(&[0x1F, 0x8B]) {
            return Some(Self::Jokosher);
        }
        let text = ascii_head(head);
        match text.chars().next() {
            Some('o' | '[' | '/') if text.contains("osu file format") => Some(Self::Osu),
            Some('<') if text.contains("<jokosherproject") => Some(Self::Jokosher),
            Some('{' | '/') if text.contains("\"midi_path\"") || text.contains("\"anchors\"") => {
                Some(Self::Anchors)
            }
            Some('#' | '/')
                if ["#title:", "#bpms:", "#notes:"].iter().any(|tag| text.contains(tag)) =>
            {
                Some(Self::Ssc)
            }
            _ => Self::of_name(path),
        }
    }
}

/// The first bytes of a file, which tell its format.
fn head_of(path: &Path) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    file.take(16_384).read_to_end(&mut head).ok()?;
    Some(head)
}

/// In small letters, from the first that is no space. Without its zeros, UTF-16 shows its ASCII.
fn ascii_head(head: &[u8]) -> String {
    let ascii = head.iter().filter(|byte| (1..128).contains(*byte));
    let letters = ascii.map(|byte| char::from(byte.to_ascii_lowercase()));
    letters.skip_while(|letter| letter.is_whitespace()).collect()
}

/// Tells the length of an audio file that can be played.
pub type AudioLength<'a> = &'a dyn Fn(&Path) -> Option<Seconds>;

/// How much later than Beatloom each game plays an audio file. Only MP3s differ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GameDelays {
    pub stepmania: Seconds,
    pub osu: Seconds,
}

/// Tells the delays of an audio file that can be played.
pub type AudioDelays<'a> = &'a dyn Fn(&Path) -> Option<GameDelays>;

/// What an import needs beyond the file.
#[derive(Default)]
#[non_exhaustive]
pub struct ImportOptions<'a> {
    pub audio_length: Option<AudioLength<'a>>,
    pub audio_delays: Option<AudioDelays<'a>>,
    /// The folder that an archive's audio and pictures are unpacked into. Without one they are missing.
    pub unpack_into: Option<PathBuf>,
    /// The master tempo of a project that the import is to join. Everything keeps its time.
    pub tempo: Option<TempoMap>,
    pub midi: MidiOptions,
    /// Where an anchor file's MIDI is now.
    pub midi_file: Option<PathBuf>,
}

/// A new project, and what did not fit into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    pub project: Project,
    /// What was not carried over, and what is missing.
    pub warnings: Vec<String>,
}

/// Reads another program's file as a project.
pub fn import(path: &Path, options: &ImportOptions<'_>) -> Result<Imported, Error> {
    let path = &crate::files::absolute(path)?;
    refuse_unread_format(path)?;
    let Some(format) = Format::of_content(path) else {
        // That it cannot be read at all is the better thing to say.
        text::read_bytes(path)?;
        let cause = "is not a StepMania, osu!mania, MIDI, anchor or Jokosher file";
        return Err(Error::unsupported(path, cause));
    };
    let mut assembly = Assembly::new(path, options);
    (format.entry().read)(&mut assembly)?;
    assembly.finish()
}

/// A file that must be written beside an export, for it to be whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Companion {
    Mix,
    /// One clip from its start to its end, without its lane's gain and pan.
    Clip(DeckId),
    Copy(PathBuf),
    /// This audio file as Ogg Vorbis. See [`ExportOptions::converts_audio`].
    Converted(PathBuf),
    Bytes(Vec<u8>),
}

/// A file's content, with what has to go beside it. Nothing has been written yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exported {
    pub bytes: Vec<u8>,
    pub companions: Vec<(PathBuf, Companion)>,
    /// Whether the file is the companions, zipped with [`write_archive`], in place of `bytes`.
    pub is_archive: bool,
    /// What the format cannot hold.
    pub warnings: Vec<String>,
    /// Why each chart that is left out cannot be written.
    refused_charts: Vec<String>,
}

/// Where an export goes, and what it may count on.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// Absolute.
    pub path: &'a Path,
    /// Whether the mix can be rendered.
    pub has_audio: bool,
    /// The present time in ISO 8601.
    pub now: &'a str,
}

impl Target<'_> {
    /// The file's name without its format's ending.
    fn stem(self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let ending = Format::of_name(self.path).and_then(|format| {
            format.endings().iter().find(|ending| name.to_lowercase().ends_with(**ending))
        });
        name[..name.floor_char_boundary(name.len() - ending.map_or(0, |ending| ending.len()))]
            .to_owned()
    }
}

/// Which audio goes with a chart.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct ExportOptions<'a> {
    /// The rendered mix, even where the project is one untouched song.
    pub rendered: bool,
    /// Whether a rendered mix is Ogg Vorbis, and not WAV. In an `.osz` it always is.
    pub vorbis: bool,
    pub audio_length: Option<AudioLength<'a>>,
    pub audio_delays: Option<AudioDelays<'a>>,
    /// Whether audio that the game cannot open goes along as a [`Companion::Converted`].
    pub converts_audio: bool,
    /// Whether the song's own files are written, which always go with its own audio.
    in_place: bool,
}

/// The first chart as the format that the target's name asks for, over the rendered mix.
#[deprecated = "use `export_chart`"]
pub fn export(project: &Project, target: Target<'_>) -> Result<Exported, Error> {
    if Format::of_name(target.path) == Some(Format::Osz) {
        return Err(Error::unsupported(
            target.path,
            "is an archive, which only `export_chart` makes",
        ));
    }
    export_chart(
        project.viewed_chart(),
        target,
        ExportOptions { rendered: true, ..ExportOptions::default() },
    )
}

/// The chart, or all of its project's where the format holds several, as the format that the
/// target's name asks for. Nothing is written.
pub fn export_chart(
    chart: ChartView<'_>,
    target: Target<'_>,
    options: ExportOptions<'_>,
) -> Result<Exported, Error> {
    let mut out = Exported::default();
    let refuse = |cause: Unwritable| Error::unsupported(target.path, cause.to_string());
    let Some(format) = Format::of_name(target.path) else {
        return Err(refuse(Unwritable::UnknownFormat(Format::listed_endings())));
    };
    out.bytes = (format.entry().write)(chart, target, options, &mut out).map_err(refuse)?;
    if let Some(family) = format.entry().family {
        other_game::list_what_stays_behind(chart.project(), family, &mut out);
    }
    Ok(out)
}

impl Exported {
    fn lose(&mut self, count: usize, what: &str) {
        self.warnings.extend((count > 0).then(|| format!("{what}: {count}")));
    }
}

/// A file's title and artist: the song's, or else the file's own name.
fn credits(project: &Project, target: Target<'_>) -> [String; 2] {
    let info = project.song_info();
    let is_unnamed = info.title.is_empty() && info.source.is_none();
    let played = project.mix().filter_map(|(_, row)| match &row.action {
        Action::Load { song, .. } => Some(song),
        _ => None,
    });
    let songs: BTreeSet<_> = played.collect();
    let artists: BTreeSet<&str> = songs.iter().map(|song| song.composer.as_str()).collect();
    let artist = match Vec::from_iter(artists)[..] {
        _ if !info.artist.is_empty() || info.source.is_some() || songs.len() < 2 => info.artist,
        [only] => only.to_owned(),
        _ => "Various artists".to_owned(),
    };
    [if is_unnamed { target.stem() } else { info.title }, artist]
}
