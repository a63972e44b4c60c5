//! Searching, sorting and ranking songs.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use beatloom_formats::model::{Bpm, Key};

use super::folding::folded;
use super::{CrateId, Entry, EntryId, Snapshot};
use crate::editor::set::tempo_gap;

/// Further than this many percent, a song sounds stretched at another's tempo.
const TEMPO_REACH: f64 = 8.0;

/// One word of a search. A song has it if it has any of its meanings.
#[derive(Clone, Debug, PartialEq)]
struct Term {
    text: String,
    key: Option<Key>,
    tempos: Option<RangeInclusive<f64>>,
}

/// `128`, `128bpm` or `120-128`, each to the nearest whole tempo.
fn tempos_in(word: &str) -> Option<RangeInclusive<f64>> {
    let word = word.strip_suffix("bpm").unwrap_or(word).replace(',', ".");
    let (a, b) = word.split_once(['-', '–']).unwrap_or((&word, &word));
    let tempo = |text: &str| text.parse::<f64>().ok().filter(|bpm| (20.0..1000.0).contains(bpm));
    let (a, b) = (tempo(a)?, tempo(b)?);
    Some(a.min(b) - 0.5..=a.max(b) + 0.5)
}

/// Words in any order, a key and a tempo or a range of tempos. A song must match each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Search(Vec<Term>);

impl Search {
    pub fn new(text: &str) -> Self {
        let text = folded(text);
        let mut words: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            let is_a_number = |text: &str| tempos_in(text.trim_end_matches(['-', '–'])).is_some();
            let goes_on = words.last().is_some_and(|last| match word {
                "major" | "minor" => Key::named(last).is_some(),
                "bpm" | "-" | "–" => is_a_number(last),
                _ => last.ends_with(['-', '–']) && is_a_number(last) && is_a_number(word),
            });
            if goes_on && let Some(last) = words.last_mut() {
                *last += if word.starts_with('m') { " " } else { "" };
                *last += word;
            } else if word.chars().any(char::is_alphanumeric) || words.is_empty() {
                words.push(word.to_owned());
            }
        }
        // A lone letter is the start of a word far more often than a key.
        let key_in = |word: &str| {
            if word.len() > 1 && !word.contains(['-', '(', ',']) { Key::named(word) } else { None }
        };
        Self(
            words
                .into_iter()
                .map(|text| Term { key: key_in(&text), tempos: tempos_in(&text), text })
                .collect(),
        )
    }

    /// `words` are [`folded`].
    pub fn matches(&self, words: &str, key: Option<Key>, bpm: Option<Bpm>) -> bool {
        self.0.iter().all(|term| {
            let has_the_text = if term.key.is_some()
                && term.text.starts_with(|letter: char| letter.is_ascii_digit())
            {
                // Or 1A would find 11A.
                words.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == term.text)
            } else {
                words.contains(&term.text)
            };
            has_the_text
                || (term.key.is_some() && term.key == key)
                || term
                    .tempos
                    .as_ref()
                    .zip(bpm)
                    .is_some_and(|(tempos, bpm)| tempos.contains(&bpm.0))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Title,
    Artist,
    Tempo,
    Key,
    Energy,
    Length,
    Added,
    LastUsed,
}

impl Column {
    /// `None` for a column of text, and for a song that lacks the value.
    fn number(self, entry: &Entry) -> Option<f64> {
        match self {
            Self::Title | Self::Artist => None,
            Self::Tempo => entry.bpm().map(|bpm| bpm.0),
            Self::Key => {
                entry.known.key.map(|key| f64::from(2 * key.hour() + u8::from(!key.minor)))
            }
            Self::Energy => entry.energy,
            Self::Length => entry.known.length.map(|length| length.0),
            Self::Added => Some(entry.added.as_millisecond() as f64),
            Self::LastUsed => {
                entry.last_used.as_ref().map(|used| used.time.as_millisecond() as f64)
            }
        }
    }

    fn text(self, entry: &Entry) -> Option<&str> {
        let line = [Self::Title, Self::Artist].iter().position(|own| *own == self)?;
        entry.words.split('\n').nth(line).filter(|text| !text.is_empty())
    }
}

/// The song that another is to follow.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub title: String,
    pub path: PathBuf,
    pub bpm: Bpm,
    pub key: Option<Key>,
    pub energy: Option<f64>,
}

impl Reference {
    pub fn of(entry: &Entry) -> Option<Self> {
        let (title, path) = (entry.title().to_owned(), entry.path.clone());
        Some(Self { title, path, bpm: entry.bpm()?, key: entry.known.key, energy: entry.energy })
    }

    /// How hard it is to go on to such a song. `None` if its tempo is out of reach.
    pub fn effort(&self, bpm: Bpm, key: Option<Key>, energy: Option<f64>) -> Option<f64> {
        let gap = Some(tempo_gap(self.bpm, bpm)).filter(|gap| *gap <= TEMPO_REACH)?;
        let steps = self.key.zip(key).map(|(a, b)| usize::from(a.distance(b).min(3)));
        let clash = steps.map_or(3.0, |steps| [0.0, 0.5, 4.0, 6.0][steps]);
        // A room takes a rise better than a fall.
        let rise = energy.zip(self.energy).map_or(1.0, |(next, own)| next - own);
        Some(0.5 * gap + clash + 0.4 * rise.max(-1.5 * rise))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub search: String,
    pub in_crate: Option<CrateId>,
    /// Leaves the songs that fit after this one, with the best first unless `sort` is set.
    pub after: Option<Reference>,
    /// Without one, songs are in their crate's order, or as they were added.
    pub sort: Option<Column>,
    pub is_backwards: bool,
}

/// A song that lacks the value comes last, either way round.
fn sort_by<'a, T>(
    songs: &mut Vec<&'a Entry>,
    is_backwards: bool,
    value: impl Fn(&'a Entry) -> Option<T>,
    order: impl Fn(&T, &T) -> Ordering,
) {
    let mut valued: Vec<_> = songs.drain(..).map(|entry| (value(entry), entry)).collect();
    valued.sort_by(|(a, _), (b, _)| match (a, b) {
        (Some(a), Some(b)) if is_backwards => order(b, a),
        (Some(a), Some(b)) => order(a, b),
        _ => a.is_none().cmp(&b.is_none()),
    });
    songs.extend(valued.into_iter().map(|(_, entry)| entry));
}

impl Query {
    pub fn run(&self, library: &Snapshot) -> Vec<EntryId> {
        let search = Search::new(&self.search);
        let mut songs: Vec<&Entry> = match library
            .crates
            .iter()
            .find(|own| Some(own.id) == self.in_crate)
        {
            Some(own) => {
                own.songs.iter().filter_map(|id| library.entries.get(id)).map(Arc::as_ref).collect()
            }
            None => library.entries.values().map(Arc::as_ref).collect(),
        };
        songs.retain(|entry| search.matches(&entry.words, entry.known.key, entry.bpm()));
        if let Some(after) = &self.after {
            let effort = |entry: &Entry| after.effort(entry.bpm()?, entry.known.key, entry.energy);
            songs.retain(|entry| {
                entry.can_be_played() && effort(entry).is_some() && entry.path != after.path
            });
            sort_by(&mut songs, false, effort, f64::total_cmp);
        }
        match self.sort {
            Some(column @ (Column::Title | Column::Artist)) => sort_by(
                &mut songs,
                self.is_backwards,
                |entry| column.text(entry),
                |a: &&str, b| a.cmp(b),
            ),
            Some(column) => {
                sort_by(&mut songs, self.is_backwards, |entry| column.number(entry), f64::total_cmp)
            }
            None => {}
        }
        songs.into_iter().map(|entry| entry.id).collect()
    }
}
