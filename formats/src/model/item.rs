//! The things a project is made of, each under a stable id.

use std::path::Path;
use std::sync::Arc;

use super::{
    ChartId, Marker, MixRow, Note, ParkedItem, Pattern, Pin, Placement, Settings, Song, SongInfo,
    SongTiming, SourceFile, Span, StoredJoin, TimingEvent,
};

/// Names one item for as long as the project's history lasts. Ids also give the order in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u64);

impl Id {
    /// The settings are always this item.
    pub const SETTINGS: Self = Self(0);
}

/// Anything that a project holds under an id.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    Mix(Arc<MixRow>),
    Note(Arc<Note>),
    Song(Arc<Song>),
    Value(Arc<KeyValue>),
    Marker(Arc<Marker>),
    Pattern(Arc<Pattern>),
    Placement(Arc<Placement>),
    Settings(Arc<Settings>),
    Unreadable(Arc<Unreadable>),
    FileExtras(Arc<FileExtras>),
    Timing(Arc<TimingEvent>),
    /// A fake, a keysound or a note inside a warp. It stays with its chart, and out of PDJE's rows.
    Unjudged(Arc<Note>),
    SongInfo(Arc<SongInfo>),
    Source(Arc<SourceFile>),
    Spare(Arc<ParkedItem>),
    Join(Arc<StoredJoin>),
    SongTiming(Arc<SongTiming>),
}

/// The parts of a project that can be restored one at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    Mix,
    Notes,
    Songs,
    Values,
    Patterns,
    Settings,
}

impl Item {
    /// Its beats, if it is placed by beats.
    pub fn span(&self) -> Option<Span> {
        match self {
            Self::Mix(row) => Some(row.span),
            Self::Note(note) | Self::Unjudged(note) => Some(note.span),
            Self::Placement(placement) => Some(placement.span()),
            Self::Marker(marker) => {
                if let Pin::Beat(beat) = marker.pin {
                    Some(Span::point(beat))
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// This item at another place. One that has no place is returned as it is.
    pub fn with_span(&self, span: Span) -> Self {
        match self {
            Self::Mix(row) => MixRow { span, ..MixRow::clone(row) }.into(),
            Self::Note(note) => Note { span, ..Note::clone(note) }.into(),
            Self::Unjudged(note) => Self::Unjudged(Note { span, ..Note::clone(note) }.into()),
            Self::Marker(marker) => {
                Marker { pin: Pin::Beat(span.start), ..Marker::clone(marker) }.into()
            }
            Self::Placement(placement) => {
                Placement { start: span.start, end: span.last(), ..**placement }.into()
            }
            other => other.clone(),
        }
    }

    /// The note that this is, judged or not.
    pub fn as_note(&self) -> Option<&Arc<Note>> {
        match self {
            Self::Note(note) | Self::Unjudged(note) => Some(note),
            _ => None,
        }
    }

    /// The chart that it belongs to, if it belongs to one alone.
    pub fn chart(&self) -> Option<ChartId> {
        let of_file = |file: &RowFile| match file {
            RowFile::Notes(chart) => Some(*chart),
            _ => None,
        };
        match self {
            Self::Note(note) | Self::Unjudged(note) => Some(note.chart),
            Self::Timing(event) => event.chart,
            Self::SongTiming(timing) => Some(timing.chart),
            Self::Spare(parked) => parked.item.chart(),
            Self::Unreadable(row) => of_file(&row.file),
            Self::FileExtras(extras) => of_file(&extras.file),
            _ => None,
        }
    }

    /// This item as one of `chart`. One that no chart can have is returned as it is.
    pub fn in_chart(&self, chart: ChartId) -> Self {
        let mut item = self.clone();
        let has_chart = item.chart().is_some();
        match &mut item {
            Self::Note(note) | Self::Unjudged(note) => Arc::make_mut(note).chart = chart,
            Self::Timing(event) => Arc::make_mut(event).chart = Some(chart),
            Self::SongTiming(timing) => Arc::make_mut(timing).chart = chart,
            Self::Spare(parked) => Arc::make_mut(parked).item = parked.item.in_chart(chart),
            Self::Unreadable(row) if has_chart => Arc::make_mut(row).file = RowFile::Notes(chart),
            Self::FileExtras(keys) if has_chart => Arc::make_mut(keys).file = RowFile::Notes(chart),
            _ => {}
        }
        item
    }

    /// The songs, samples and other files that this item refers to.
    pub fn files(&self) -> Vec<&Path> {
        let mut files = match self {
            Self::Song(song) => vec![song.path.as_path()],
            Self::Settings(settings) => settings.files(),
            Self::SongInfo(info) => info.all_assets().map(|asset| asset.path.as_path()).collect(),
            _ => Vec::new(),
        };
        files.retain(|path| !path.as_os_str().is_empty());
        files
    }

    /// What it is restored and filtered with.
    pub fn part(&self) -> Part {
        let of_file = |file: &RowFile| match file {
            RowFile::Mix => Part::Mix,
            RowFile::Notes(_) => Part::Notes,
            RowFile::Song(_) => Part::Songs,
            RowFile::Own => Part::Settings,
        };
        match self {
            Self::Mix(_) | Self::Join(_) => Part::Mix,
            Self::Note(_) | Self::Unjudged(_) | Self::Timing(_) | Self::SongTiming(_) => {
                Part::Notes
            }
            Self::Spare(spare) => spare.item.part(),
            Self::Song(_) => Part::Songs,
            Self::Value(_) => Part::Values,
            Self::Pattern(_) | Self::Placement(_) => Part::Patterns,
            Self::Settings(_) | Self::Marker(_) | Self::SongInfo(_) | Self::Source(_) => {
                Part::Settings
            }
            Self::Unreadable(row) => of_file(&row.file),
            Self::FileExtras(extras) => of_file(&extras.file),
        }
    }
}

macro_rules! item_from {
    ($($variant:ident($inner:ty)),*) => {$(
        impl From<$inner> for Item {
            fn from(inner: $inner) -> Self {
                Self::$variant(Arc::new(inner))
            }
        }
    )*};
}
item_from!(
    Mix(MixRow),
    Note(Note),
    Song(Song),
    Value(KeyValue),
    Marker(Marker),
    Pattern(Pattern),
    Placement(Placement),
    Settings(Settings),
    Unreadable(Unreadable),
    FileExtras(FileExtras),
    Timing(TimingEvent),
    SongInfo(SongInfo),
    Source(SourceFile),
    Spare(ParkedItem),
    Join(StoredJoin),
    SongTiming(SongTiming)
);

/// One entry of the project's free key-value store.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyValue {
    pub key: String,
    /// The value as JSON, so that one that is not text is kept as it was written.
    pub(crate) json: String,
}

impl KeyValue {
    /// With `text` as a JSON string.
    pub fn new(key: impl Into<String>, text: &str) -> Self {
        Self { key: key.into(), json: serde_json::Value::from(text).to_string() }
    }

    /// A string without its quotes, or any other value as JSON.
    pub fn text(&self) -> String {
        serde_json::from_str(&self.json).unwrap_or_else(|_| self.json.clone())
    }
}

/// A working file that holds rows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RowFile {
    Mix,
    Notes(ChartId),
    /// The file of the song in this folder of `Musics/`.
    Song(String),
    /// `beatloom.json`.
    Own,
}

/// A row or song that could not be understood. It is shown as a problem and saved back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unreadable {
    pub file: RowFile,
    pub json: String,
    /// Where it stood when it was read, such as `line 12`.
    pub place: String,
    pub cause: String,
}

/// Keys that stand beside the list of rows in a working file.
#[derive(Clone, Debug, PartialEq)]
pub struct FileExtras {
    pub(crate) file: RowFile,
    pub(crate) extras: Extras,
}

/// Unknown keys, each with its value as JSON.
pub(crate) type Extras = Vec<(String, String)>;

/// The keys of a stored object that this version does not know.
pub(crate) type UnknownKeys = serde_json::Map<String, serde_json::Value>;

/// How a file wrote a row, so that saving leaves alone what was not edited.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spelling(pub(crate) Option<Arc<Written>>);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Written {
    pub details: u16,
    pub arguments: [String; 3],
    pub start: [i64; 3],
    pub end: [i64; 3],
    pub extras: Extras,
}
