//! One song of the library.

use std::path::PathBuf;

use beatloom_formats::model::{Bpm, CuePoint, Frames, Song, SongName};
use rusqlite::{Connection, OptionalExtension, Params, Row};

use super::database::{Sql, json_in, path_in};
use super::folding::folded;
use crate::preparation::{Grid, Preparation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub i64);

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    /// Its file has not been opened yet.
    Unread,
    Unanalysed,
    Ready,
    /// Its file is gone, or its drive is not plugged in.
    Missing,
    Unplayable(String),
}

/// The set that a song was last saved in.
#[derive(Clone, Debug, PartialEq)]
pub struct Usage {
    pub time: jiff::Timestamp,
    pub set: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: EntryId,
    pub path: PathBuf,
    pub state: State,
    pub added: jiff::Timestamp,
    pub last_used: Option<Usage>,
    /// All that is known: the user's word, then a list's, the tags', analysis's and the file name's.
    pub known: Preparation,
    /// From 1 to 10.
    pub energy: Option<f64>,
    /// What the user has set.
    pub mends: Preparation,
    /// What another program's list has said.
    pub listed: Preparation,
    /// When either of those last changed, in milliseconds.
    pub prepared_at: Option<i64>,
    pub(super) is_hidden: bool,
    /// The title, the artist and the file's name, [`folded`], each on a line.
    pub(super) words: String,
}

const SELECT: &str = "SELECT id, path, stamp, is_missing, is_hidden, fault, added, used_at, used_in, tags, listed, \
    mends, prepared_at, summary, energy FROM songs LEFT JOIN analyses USING (fingerprint)";

fn time(milliseconds: i64) -> jiff::Timestamp {
    jiff::Timestamp::from_millisecond(milliseconds).unwrap_or_default()
}

impl Entry {
    fn of_row(row: &Row<'_>) -> Sql<Self> {
        let path = path_in(row, 1)?;
        let layer = |column| json_in::<Preparation>(row, column).map(Option::unwrap_or_default);
        let (tags, listed, mends) = (layer(9)?, layer(10)?, layer(11)?);
        let heard: Option<Preparation> = json_in(row, 13)?;
        let state = match (row.get(3)?, row.get(5)?, row.get::<_, Option<String>>(2)?) {
            (true, ..) => State::Missing,
            (_, _, None) => State::Unread,
            (_, Some(fault), _) => State::Unplayable(fault),
            _ if heard.is_none() || listed.needs_aligning(&path) => State::Unanalysed,
            _ => State::Ready,
        };
        let heard = heard.unwrap_or_default();
        let mut known =
            mends.clone().or(&listed).or(&tags).or(&heard).or(&Preparation::of_file_name(&path));
        known.length = heard.length.or(tags.length).or(known.length);
        let used: Option<i64> = row.get(7)?;
        let mut entry = Self {
            id: EntryId(row.get(0)?),
            state,
            added: time(row.get(6)?),
            last_used: used.zip(row.get(8)?).map(|(used, set)| Usage { time: time(used), set }),
            known,
            energy: row.get(14)?,
            mends,
            listed,
            prepared_at: row.get(12)?,
            is_hidden: row.get(4)?,
            words: String::new(),
            path,
        };
        let stem = entry.path.file_stem().unwrap_or_default().to_string_lossy();
        entry.words = [entry.title(), entry.artist(), &stem].map(folded).join("\n");
        Ok(entry)
    }

    /// `condition` is SQL about the table of songs.
    pub(super) fn all(db: &Connection, condition: &str, values: impl Params) -> Sql<Vec<Self>> {
        db.prepare_cached(&format!("{SELECT} WHERE {condition}"))?
            .query_map(values, Self::of_row)?
            .collect()
    }

    pub(super) fn first(
        db: &Connection,
        condition: &str,
        values: impl Params,
    ) -> Sql<Option<Self>> {
        db.prepare_cached(&format!("{SELECT} WHERE {condition} LIMIT 1"))?
            .query_row(values, Self::of_row)
            .optional()
    }

    pub(super) fn with_id(db: &Connection, id: EntryId) -> Sql<Option<Self>> {
        Self::first(db, "id = ?", [id.0])
    }

    pub fn title(&self) -> &str {
        self.known.title.as_deref().unwrap_or_default()
    }

    pub fn artist(&self) -> &str {
        self.known.artist.as_deref().unwrap_or_default()
    }

    pub fn bpm(&self) -> Option<Bpm> {
        self.known.grid.as_ref().and_then(Grid::bpm).or(self.known.bpm)
    }

    pub fn cues(&self) -> &[CuePoint] {
        self.known.cues.as_deref().unwrap_or_default()
    }

    pub fn can_be_played(&self) -> bool {
        !matches!(self.state, State::Missing | State::Unplayable(_))
    }

    /// As a project would have it.
    pub fn song(&self) -> Song {
        let name = SongName::new(self.title(), self.artist());
        let mut song =
            Song::new(name, self.path.clone(), self.bpm().unwrap_or(Bpm::DEFAULT), Frames(0));
        if let Some(grid) = &self.known.grid {
            grid.give_to(&mut song);
        }
        song
    }
}
