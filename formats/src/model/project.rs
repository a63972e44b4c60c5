//! The whole document.

use std::sync::Arc;

use imbl::OrdMap;

use super::note_index::NoteIndex;
use super::{
    Action, Beat, Bpm, Chart, ChartId, DeckId, Id, Item, KeyValue, Marker, MixRow, Note, Pattern,
    PatternId, Placement, Rail, RailId, Settings, Song, SongName, Span, TempoMap, Unreadable,
};

/// Items by id, with indexes by time.
///
/// Questions about notes are answered for one chart, the one in [`view`](Self::view).
/// Clones share their structure and cost nothing, so a save, a check or a drag works on its own.
#[derive(Clone, Debug, Default)]
pub struct Project {
    items: OrdMap<Id, Item>,
    mix: OrdMap<(Beat, Id), Arc<MixRow>>,
    notes: NoteIndex,
    /// The chart that `notes` indexes, and the indexes of the others.
    chart: ChartId,
    other_charts: OrdMap<ChartId, NoteIndex>,
    songs: OrdMap<Id, Arc<Song>>,
    values: OrdMap<Id, Arc<KeyValue>>,
    markers: OrdMap<Id, Arc<Marker>>,
    patterns: OrdMap<Id, Arc<Pattern>>,
    placements: OrdMap<Id, Arc<Placement>>,
    unreadable: OrdMap<Id, Arc<Unreadable>>,
    settings: Arc<Settings>,
    highest_id: u64,
}

impl PartialEq for Project {
    fn eq(&self, other: &Self) -> bool {
        self.items.len() == other.items.len() && self.items().eq(other.items())
    }
}

impl Project {
    /// An empty project with the tempo at beat 0 that PDJE requires.
    pub fn with_tempo(bpm: Bpm) -> Self {
        let mut project = Self::default();
        project.add(MixRow::new(DeckId(0), Span::point(Beat::ZERO), Action::Tempo(bpm)));
        project
    }

    pub fn add(&mut self, item: impl Into<Item>) -> Id {
        let item = item.into();
        let id = match item {
            Item::Settings(_) => Id::SETTINGS,
            _ => Id(self.highest_id + 1),
        };
        self.set(id, Some(item));
        id
    }

    /// Puts `item` under `id`, or removes what is there.
    pub fn set(&mut self, id: Id, item: Option<Item>) {
        self.reserve(id);
        // Default settings are stored as none, so that there is one form of "nothing set".
        let item =
            item.filter(|item| !matches!(item, Item::Settings(s) if **s == Settings::default()));
        let old = match &item {
            Some(item) => self.items.insert(id, item.clone()),
            None => self.items.remove(&id),
        };
        match old {
            Some(Item::Mix(row)) => drop(self.mix.remove(&(row.span.start, id))),
            Some(Item::Note(note)) => self.index_of(note.chart).remove(id, &note),
            Some(Item::Song(_)) => drop(self.songs.remove(&id)),
            Some(Item::Value(_)) => drop(self.values.remove(&id)),
            Some(Item::Marker(_)) => drop(self.markers.remove(&id)),
            Some(Item::Pattern(_)) => drop(self.patterns.remove(&id)),
            Some(Item::Placement(_)) => drop(self.placements.remove(&id)),
            Some(Item::Unreadable(_)) => drop(self.unreadable.remove(&id)),
            Some(Item::Settings(_)) => self.settings = Arc::default(),
            Some(Item::FileExtras(_)) | None => {}
        }
        match item {
            Some(Item::Mix(row)) => drop(self.mix.insert((row.span.start, id), row)),
            Some(Item::Note(note)) => self.index_of(note.chart).insert(id, &note),
            Some(Item::Song(song)) => drop(self.songs.insert(id, song)),
            Some(Item::Value(value)) => drop(self.values.insert(id, value)),
            Some(Item::Marker(marker)) => drop(self.markers.insert(id, marker)),
            Some(Item::Pattern(pattern)) => drop(self.patterns.insert(id, pattern)),
            Some(Item::Placement(placement)) => drop(self.placements.insert(id, placement)),
            Some(Item::Unreadable(row)) => drop(self.unreadable.insert(id, row)),
            Some(Item::Settings(settings)) => self.settings = settings,
            Some(Item::FileExtras(_)) | None => {}
        }
    }

    fn index_of(&mut self, chart: ChartId) -> &mut NoteIndex {
        if chart == self.chart {
            &mut self.notes
        } else {
            self.other_charts.entry(chart).or_default()
        }
    }

    /// Brings another chart into view. This is no edit.
    pub fn view(&mut self, chart: ChartId) {
        if chart != self.chart {
            let notes = std::mem::replace(
                &mut self.notes,
                self.other_charts.remove(&chart).unwrap_or_default(),
            );
            self.other_charts.insert(std::mem::replace(&mut self.chart, chart), notes);
        }
    }

    pub fn viewing(&self, chart: ChartId) -> Self {
        let mut project = self.clone();
        project.view(chart);
        project
    }

    pub fn chart_in_view(&self) -> ChartId {
        self.chart
    }

    /// The charts of the settings and any other that holds notes. PDJE's own comes first.
    pub fn charts(&self) -> Vec<Chart> {
        let mut charts = self.settings.charts.clone();
        let used = self
            .other_charts
            .iter()
            .chain([(&self.chart, &self.notes)])
            .filter(|(_, notes)| notes.len() > 0);
        for id in used.map(|(id, _)| *id).chain([ChartId::default()]) {
            if charts.iter().all(|chart| chart.id != id) {
                charts.push(Settings::unlisted_chart(id));
            }
        }
        charts.sort_by_key(|chart| chart.id);
        charts.dedup_by_key(|chart| chart.id);
        charts
    }

    /// Keeps [`add`](Self::add) from handing out `id` or any lower one.
    pub fn reserve(&mut self, id: Id) {
        self.highest_id = self.highest_id.max(id.0);
    }

    pub fn highest_id(&self) -> Id {
        Id(self.highest_id)
    }

    pub fn get(&self, id: Id) -> Option<&Item> {
        self.items.get(&id)
    }

    pub fn mix_row(&self, id: Id) -> Option<&Arc<MixRow>> {
        match self.get(id)? {
            Item::Mix(row) => Some(row),
            _ => None,
        }
    }

    pub fn note(&self, id: Id) -> Option<&Arc<Note>> {
        match self.get(id)? {
            Item::Note(note) => Some(note),
            _ => None,
        }
    }

    pub fn song(&self, id: Id) -> Option<&Arc<Song>> {
        self.songs.get(&id)
    }

    /// Every item, in the order of its id.
    pub fn items(&self) -> impl Iterator<Item = (Id, &Item)> {
        self.items.iter().map(|(id, item)| (*id, item))
    }

    /// The songs, samples and other files that the project refers to.
    pub fn files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.items.values().flat_map(Item::files)
    }

    /// Mix rows by their start.
    pub fn mix(&self) -> impl Iterator<Item = (Id, &Arc<MixRow>)> {
        self.mix.iter().map(|((_, id), row)| (*id, row))
    }

    /// Notes by their start, tempo notes included.
    pub fn notes(&self) -> impl DoubleEndedIterator<Item = (Id, &Arc<Note>)> {
        self.notes.all()
    }

    /// The notes that are gone since `earlier`, and those that have come. A changed one is both.
    /// It skips what the two share, and gives up past `most` changes.
    pub fn notes_since<'a>(
        &'a self,
        earlier: &'a Self,
        most: usize,
    ) -> Option<[Vec<&'a Arc<Note>>; 2]> {
        let changes: Vec<_> = self.notes.since(&earlier.notes).take(most + 1).collect();
        let side = |side: usize| changes.iter().filter_map(|change| change[side]).collect();
        (changes.len() <= most && self.chart == earlier.chart).then(|| [side(0), side(1)])
    }

    pub fn note_count(&self) -> usize {
        self.notes.len()
    }

    /// Notes of which any part lies from `from` to `to`, both included.
    pub fn notes_touching(&self, from: Beat, to: Beat) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        self.notes.held_at(from).chain(self.notes.starting(from, to))
    }

    /// The note that starts at `beat` on `rail`.
    pub fn note_at(&self, rail: RailId, beat: Beat) -> Option<Id> {
        let mut here = self.notes.starting(beat, beat);
        here.find(|(_, note)| note.rail == rail && !note.is_tempo()).map(|(id, _)| id)
    }

    pub fn tempo_notes(&self) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        self.notes.tempo.iter().map(|((_, id), note)| (*id, note))
    }

    /// The chart's own rails, and then any other that holds notes.
    pub fn rails(&self) -> Vec<Rail> {
        let listed = self.settings.charts.iter().find(|chart| chart.id == self.chart);
        let listed = listed.map_or_else(
            || Settings::unlisted_chart(self.chart).rails,
            |chart| chart.rails.clone(),
        );
        let mut seen = std::collections::HashSet::new();
        listed
            .into_iter()
            .chain(self.notes.rails().map(Rail::new))
            .filter(|rail| seen.insert(rail.id))
            .collect()
    }

    pub fn songs(&self) -> impl Iterator<Item = (Id, &Arc<Song>)> {
        self.songs.iter().map(|(id, song)| (*id, song))
    }

    /// The song of that name, preferring one whose first tempo is `bpm`.
    pub fn find_song(&self, name: &SongName, bpm: Bpm) -> Option<(Id, &Arc<Song>)> {
        self.songs()
            .filter(|(_, song)| song.name == *name)
            .min_by_key(|(_, song)| song.bpm() != bpm)
    }

    /// `wanted` as PDJE can store it, with a number after its title if a song has that name.
    pub fn unused_name(&self, wanted: &SongName) -> SongName {
        // Room is left for the number.
        let tidy = |text: &str| {
            text[..text.floor_char_boundary(crate::limits::NAME_BYTES - 10)]
                .replace(char::is_control, " ")
        };
        let (title, composer) = (tidy(&wanted.title), tidy(&wanted.composer));
        let taken: std::collections::HashSet<_> =
            self.songs().map(|(_, song)| &song.name).collect();
        let titles =
            [title.clone()].into_iter().chain((2..).map(|number| format!("{title} ({number})")));
        titles
            .map(|title| SongName::new(title, &composer))
            .find(|name| !taken.contains(name))
            .unwrap_or_default()
    }

    pub fn markers(&self) -> impl Iterator<Item = (Id, &Arc<Marker>)> {
        self.markers.iter().map(|(id, marker)| (*id, marker))
    }

    pub fn patterns(&self) -> impl DoubleEndedIterator<Item = (Id, &Arc<Pattern>)> {
        self.patterns.iter().map(|(id, pattern)| (*id, pattern))
    }

    pub fn pattern(&self, id: PatternId) -> Option<(Id, &Arc<Pattern>)> {
        self.patterns().find(|(_, pattern)| pattern.id == id)
    }

    pub fn placements(&self) -> impl Iterator<Item = (Id, Placement)> {
        self.placements.iter().map(|(id, placement)| (*id, **placement))
    }

    pub fn values(&self) -> impl Iterator<Item = (Id, &Arc<KeyValue>)> {
        self.values.iter().map(|(id, value)| (*id, value))
    }

    pub fn unreadable(&self) -> impl Iterator<Item = (Id, &Arc<Unreadable>)> {
        self.unreadable.iter().map(|(id, row)| (*id, row))
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The tempo that the audio follows.
    pub fn master_tempo(&self) -> TempoMap {
        TempoMap::new(self.tempo_steps())
    }

    /// The tempo that notes follow: the master's steps and those of tempo notes.
    pub fn note_tempo(&self) -> TempoMap {
        let notes =
            self.tempo_notes().filter_map(|(_, note)| Some((note.span.start, note.tempo()?)));
        TempoMap::new(self.tempo_steps().chain(notes))
    }

    fn tempo_steps(&self) -> impl Iterator<Item = (Beat, Bpm)> {
        self.mix().filter_map(|(_, row)| match row.action {
            Action::Tempo(bpm) => Some((row.span.start, bpm)),
            _ => None,
        })
    }

    /// Whether an [`Arrangement`](super::Arrangement) of `other` surely holds for this too.
    /// Takes constant time, and so may say no for equal projects that were built apart.
    pub fn shares_arrangement(&self, other: &Self) -> bool {
        self.mix.ptr_eq(&other.mix)
            && self.songs.ptr_eq(&other.songs)
            && self.patterns.ptr_eq(&other.patterns)
            && self.placements.ptr_eq(&other.placements)
            && self.notes.tempo.ptr_eq(&other.notes.tempo)
            && Arc::ptr_eq(&self.settings, &other.settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_finds_long_notes_that_began_before_it() {
        let mut project = Project::default();
        let span = |start, end| Span::between(Beat::whole(start), Beat::whole(end));
        let long = project.add(Note::new(RailId(1), span(0, 500)));
        let short = project.add(Note::new(RailId(9), span(399, 400)));
        project.add(Note::new(RailId(1), span(390, 399)));
        let tap = project.add(Note::new(RailId(2), Span::point(Beat::whole(404))));
        let found = |project: &Project| {
            let notes = project.notes_touching(Beat::whole(400), Beat::whole(404));
            notes.map(|(id, _)| id).collect::<Vec<_>>()
        };
        assert_eq!(found(&project), [short, long, tap]);
        assert_eq!(project.rails().pop(), Some(Rail::new(RailId(9))));
        project.set(short, None);
        assert_eq!(found(&project), [long, tap]);
        assert_eq!(project.rails().pop(), Some(Rail::new(RailId(4))));
    }

    #[test]
    fn a_tempo_note_moves_notes_until_the_next_step_and_never_the_audio() {
        let mut project = Project::with_tempo(Bpm(120.0));
        project.add(MixRow::new(
            DeckId(0),
            Span::point(Beat::whole(16)),
            Action::Tempo(Bpm(150.0)),
        ));
        let mut step = Note::new(RailId(0), Span::point(Beat::whole(8)));
        (step.kind, step.arguments[0]) = ("BPM".into(), "240".into());
        project.add(step);
        assert_eq!(project.note_tempo().seconds(Beat::whole(21)).0, 8.0);
        assert_eq!(project.master_tempo().seconds(Beat::whole(21)).0, 10.0);
    }
}
