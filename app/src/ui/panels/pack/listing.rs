//! Which songs of a pack are shown, in what order, and which are selected.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::path::PathBuf;

use beatloom_formats::model::{Chart, Game, Slot};

use crate::session::{Pack, PackSong};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SortKey {
    Title,
    Artist,
    Tempo,
    Level(Slot),
    OtherCharts,
    Length,
    Problems,
}

#[derive(Clone, PartialEq)]
pub(super) struct Query {
    pub search: String,
    pub sort: SortKey,
    pub is_backwards: bool,
    /// The steps type whose levels are shown. Without one, the pack's commonest.
    pub game: Option<String>,
}

impl Default for Query {
    fn default() -> Self {
        Self { search: String::new(), sort: SortKey::Title, is_backwards: false, game: None }
    }
}

#[derive(Default)]
pub(super) struct Listing {
    pub query: Query,
    /// Places among the pack's songs.
    pub rows: Vec<usize>,
    /// The pack's steps types, the commonest first.
    pub games: Vec<String>,
    /// Songs go by their main files, which outlast a new scan.
    pub selected: BTreeSet<PathBuf>,
    cursor: Option<PathBuf>,
    /// Where a range of rows begins.
    anchor: Option<PathBuf>,
    listed_for: Option<(Query, u64)>,
}

fn steps_type(chart: &Chart) -> Option<&str> {
    match &chart.game {
        Some(Game::Steps(name)) => Some(name),
        _ => None,
    }
}

fn games_of(pack: &Pack) -> Vec<String> {
    let mut counts = std::collections::BTreeMap::<&str, usize>::new();
    for chart in pack.songs.iter().flat_map(|song| &song.summary.charts) {
        if let Some(name) = steps_type(chart) {
            *counts.entry(name).or_default() += 1;
        }
    }
    let mut games = Vec::from_iter(counts);
    games.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    games.into_iter().map(|(name, _)| name.to_owned()).collect()
}

/// All that a search looks in, in small letters.
fn search_text(song: &PackSong) -> String {
    let summary = &song.summary;
    let folder = song.files.folder().file_name().unwrap_or_default().display();
    let mut text = format!(
        "{} {} {} {} {folder}",
        summary.title, summary.subtitle, summary.artist, summary.romanised
    );
    for chart in &summary.charts {
        text += &format!(" {} {}", chart.name, chart.author);
    }
    for problem in song.problems.iter().flat_map(|problems| problems.iter()) {
        text += &format!(" {} {}", problem.severity.name(), problem.message);
    }
    text.to_lowercase()
}

impl Listing {
    pub fn game(&self) -> Option<&str> {
        self.query.game.as_deref().or(self.games.first().map(String::as_str))
    }

    /// The song's charts that have a column of their own.
    pub fn charts_in<'a>(
        &'a self,
        song: &'a PackSong,
        slot: Slot,
    ) -> impl Iterator<Item = &'a Chart> {
        song.summary.charts.iter().filter(move |chart| {
            self.has_a_column(chart) && chart.slot.unwrap_or(Slot::Edit) == slot
        })
    }

    pub fn other_charts<'a>(&'a self, song: &'a PackSong) -> impl Iterator<Item = &'a Chart> {
        song.summary.charts.iter().filter(|chart| !self.has_a_column(chart))
    }

    fn has_a_column(&self, chart: &Chart) -> bool {
        steps_type(chart).is_some_and(|name| Some(name) == self.game())
    }

    /// `None` for a song that has nothing in the column. Those come last either way.
    fn number(&self, song: &PackSong) -> Option<f64> {
        match self.query.sort {
            SortKey::Title | SortKey::Artist => Some(0.0),
            SortKey::Tempo => song.summary.tempo.as_ref().map(|tempo| tempo.end().0),
            SortKey::Level(slot) => {
                self.charts_in(song, slot).filter_map(|chart| chart.level).max().map(f64::from)
            }
            SortKey::OtherCharts => Some(self.other_charts(song).count() as f64),
            SortKey::Length => Some(song.summary.length.0),
            // The worst first, since those are what one sorts for.
            SortKey::Problems => song.problems.as_ref().map(|problems| {
                let errors = problems.iter().filter(|problem| problem.is_error()).count();
                -(errors as f64 * 1e6 + problems.len() as f64)
            }),
        }
    }

    /// Does nothing unless the query or the pack has changed.
    pub fn update(&mut self, pack: &Pack) {
        let wanted = Some((self.query.clone(), pack.revision));
        if self.listed_for == wanted {
            return;
        }
        self.listed_for = wanted;
        self.games = games_of(pack);
        let search = self.query.search.to_lowercase();
        let mut rows = Vec::new();
        for (place, song) in pack.songs.iter().enumerate() {
            let text = if search.trim().is_empty() { String::new() } else { search_text(song) };
            if search.split_whitespace().all(|word| text.contains(word)) {
                let by_artist = self.query.sort == SortKey::Artist;
                let artist = if by_artist { song.summary.artist.as_str() } else { "" };
                let name = [artist, &song.summary.title].map(str::to_lowercase);
                rows.push((self.number(song), name, place));
            }
        }
        rows.sort_by(|(a, a_name, _), (b, b_name, _)| {
            let order = a.partial_cmp(b).unwrap_or(Ordering::Equal).then(a_name.cmp(b_name));
            a.is_none().cmp(&b.is_none()).then(if self.query.is_backwards {
                order.reverse()
            } else {
                order
            })
        });
        self.rows = rows.into_iter().map(|(.., place)| place).collect();
    }

    pub fn song<'a>(&self, pack: &'a Pack, row: usize) -> Option<&'a PackSong> {
        pack.songs.get(*self.rows.get(row)?)
    }

    pub fn row_of(&self, pack: &Pack, file: &std::path::Path) -> Option<usize> {
        (0..self.rows.len())
            .find(|row| self.song(pack, *row).is_some_and(|song| song.has_file(file)))
    }

    /// The row that Enter opens. It is the first until another is chosen.
    pub fn cursor(&self, pack: &Pack) -> usize {
        self.cursor.as_ref().and_then(|file| self.row_of(pack, file)).unwrap_or(0)
    }

    /// Leaves the selection as it is.
    pub fn point_at(&mut self, file: PathBuf) {
        self.anchor = Some(file.clone());
        self.cursor = Some(file);
    }

    /// As a click does, with Shift for a range and with Ctrl for one more or one fewer.
    pub fn pick(&mut self, pack: &Pack, row: usize, modifiers: egui::Modifiers) {
        let Some(file) = self.song(pack, row).map(|song| song.files.main().to_owned()) else {
            return;
        };
        if !modifiers.command {
            self.selected.clear();
        }
        if modifiers.shift {
            let anchor = self.anchor.as_ref().and_then(|file| self.row_of(pack, file)).unwrap_or(0);
            self.select_rows(pack, anchor.min(row)..anchor.max(row) + 1);
            self.cursor = Some(file);
            return;
        }
        if !self.selected.remove(&file) {
            self.selected.insert(file.clone());
        }
        self.point_at(file);
    }

    pub fn select_rows(&mut self, pack: &Pack, rows: std::ops::Range<usize>) {
        for row in rows {
            if let Some(song) = self.song(pack, row) {
                self.selected.insert(song.files.main().to_owned());
            }
        }
    }

    /// Only those that are shown, so that nothing is changed out of sight.
    pub fn selected_songs<'a>(&'a self, pack: &'a Pack) -> impl Iterator<Item = &'a PackSong> {
        let shown = self.rows.iter().filter_map(|place| pack.songs.get(*place));
        shown.filter(|song| self.selected.contains(song.files.main()))
    }
}
