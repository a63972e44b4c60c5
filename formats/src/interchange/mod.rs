//! Other programs' files. The formats know nothing of each other.

mod anchors;
mod assembly;
mod jokosher;
mod midi;
mod osu;
mod stepmania;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use midi::{MidiNote, MidiOptions, Performance, RailMapping};

use self::assembly::Assembly;
use crate::model::{DeckId, Project, Seconds, TempoMap};
use crate::{Error, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Sm,
    Ssc,
    Osu,
    Midi,
    Anchors,
    Jokosher,
}

impl Format {
    pub const ALL: [Self; 6] =
        [Self::Ssc, Self::Sm, Self::Osu, Self::Midi, Self::Anchors, Self::Jokosher];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sm => "StepMania 3",
            Self::Ssc => "StepMania 5",
            Self::Osu => "osu!mania",
            Self::Midi => "MIDI",
            Self::Anchors => "Anchors",
            Self::Jokosher => "Jokosher",
        }
    }

    /// The usual one first.
    pub fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Sm => &[".sm"],
            Self::Ssc => &[".ssc"],
            Self::Osu => &[".osu"],
            Self::Midi => &[".mid", ".midi", ".rmi"],
            Self::Anchors => &[".anchors.json", ".json"],
            Self::Jokosher => &[".jokosher"],
        }
    }

    pub fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        Self::ALL
            .into_iter()
            .find(|format| format.endings().iter().any(|ending| name.ends_with(ending)))
    }

    /// By the file's first bytes, and by its name only if those say nothing.
    pub fn of_content(path: &Path) -> Option<Self> {
        let mut head = Vec::new();
        std::fs::File::open(path)
            .ok()
            .filter(|_| path.is_file())?
            .take(16_384)
            .read_to_end(&mut head)
            .ok()?;
        if head.starts_with(b"MThd") || head.get(8..12) == Some(b"RMID") {
            return Some(Self::Midi);
        }
        if head.starts_with(&[0x1F, 0x8B]) {
            return Some(Self::Jokosher);
        }
        // Without its zeros, UTF-16 shows its ASCII.
        let text: String = head
            .iter()
            .filter(|byte| (1..128).contains(*byte))
            .map(|byte| char::from(byte.to_ascii_lowercase()))
            .collect();
        let text = text.trim_start();
        match text.chars().next() {
            Some('o' | '[' | '/') if text.contains("osu file format") => Some(Self::Osu),
            Some('<') if text.contains("<jokosherproject") => Some(Self::Jokosher),
            Some('{') if text.contains("\"midi_path\"") || text.contains("\"anchors\"") => {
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

/// Tells the length of an audio file that can be played.
pub type AudioLength<'a> = &'a dyn Fn(&Path) -> Option<Seconds>;

#[derive(Default)]
#[non_exhaustive]
pub struct ImportOptions<'a> {
    pub audio_length: Option<AudioLength<'a>>,
    /// The master tempo of a project that the import is to join. Everything keeps its time.
    pub tempo: Option<TempoMap>,
    pub midi: MidiOptions,
    /// Where an anchor file's MIDI is now.
    pub midi_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    pub project: Project,
    /// What was not carried over, and what is missing.
    pub warnings: Vec<String>,
}

pub fn import(path: &Path, options: &ImportOptions<'_>) -> Result<Imported, Error> {
    let path = &crate::files::absolute(path)?;
    let bytes = text::read_bytes(path)?;
    let unknown =
        || Error::unsupported(path, "is not a StepMania, osu!mania, MIDI, anchor or Jokosher file");
    let mut assembly = Assembly::new(path, options);
    match Format::of_content(path).ok_or_else(unknown)? {
        Format::Sm | Format::Ssc => stepmania::import(&bytes, &mut assembly),
        Format::Osu => osu::import(&bytes, &mut assembly),
        Format::Midi => midi::import(path, &bytes, &mut assembly).map(drop),
        Format::Anchors => anchors::import(&bytes, &mut assembly),
        Format::Jokosher => jokosher::import(bytes, &mut assembly),
    }?;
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
    Bytes(Vec<u8>),
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exported {
    pub bytes: Vec<u8>,
    pub companions: Vec<(PathBuf, Companion)>,
    /// What the format cannot hold.
    pub warnings: Vec<String>,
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

/// The project as the format that the target's name asks for. Nothing is written.
pub fn export(project: &Project, target: Target<'_>) -> Result<Exported, Error> {
    let mut out = Exported::default();
    let endings = || Format::ALL.map(|format| format.endings()[0]).join(", ");
    let bytes = match Format::of_name(target.path).ok_or_else(|| {
        Error::unsupported(target.path, format!("the name must end in one of {}", endings()))
    })? {
        format @ (Format::Sm | Format::Ssc) => {
            stepmania::export(project, format == Format::Ssc, target, &mut out)
        }
        Format::Osu => osu::export(project, target, &mut out),
        Format::Midi => midi::export(project, &mut out),
        Format::Anchors => anchors::export(project, target, &mut out),
        Format::Jokosher => jokosher::export(project, target, &mut out),
    };
    out.bytes = bytes.map_err(|cause| Error::unsupported(target.path, cause))?;
    Ok(out)
}

impl Exported {
    fn lose(&mut self, count: usize, what: &str) {
        self.warnings.extend((count > 0).then(|| format!("{what}: {count}")));
    }

    /// The name of the chart's audio, which is the rendered mix, or nothing if there is none.
    fn mix_file(&mut self, target: Target<'_>) -> String {
        if !target.has_audio {
            self.warnings.push(
                "There is no audio that can be played, so the chart is written alone".to_owned(),
            );
            return String::new();
        }
        // Not the chart's own name, which the original song may well have.
        let name = target
            .stem()
            .replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "_")
            + "-mix.wav";
        self.companions.push((target.path.with_file_name(&name), Companion::Mix));
        name
    }
}

/// A chart file's title and artist: those of the only song, or else the file's own name.
fn credits(project: &Project, target: Target<'_>) -> [String; 2] {
    let value = |key: &str| {
        project.values().find(|(_, value)| value.key == key).map(|(_, value)| value.text())
    };
    let song = project
        .songs()
        .next()
        .filter(|_| project.songs().count() == 1)
        .map(|(_, song)| song.name.clone());
    [
        value("title").or(song.clone().map(|name| name.title)).unwrap_or_else(|| target.stem()),
        value("artist").or(song.map(|name| name.composer)).unwrap_or_default(),
    ]
}
