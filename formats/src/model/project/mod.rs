//! The whole document.

mod charts;

use std::collections::BTreeMap;
use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;

use super::note_index::NoteIndex;
use super::{
    Action, Beat, Bpm, Chart, ChartId, DeckId, Id, Item, KeyValue, Marker, MixRow, Note,
    ParkedItem, Pattern, PatternId, Placement, Settings, Song, SongInfo, SongName, SongTiming,
    SourceFile, Span, StoredJoin, TempoMap, TimingEvent, Unreadable, chart,
};

/// What surrounds the notes. It seldom changes, so it is shared as a whole.
#[derive(Clone, Debug, Default)]
struct Charting {
    events: OrdMap<Id, Arc<TimingEvent>>,
    infos: OrdMap<Id, Arc<SongInfo>>,
    sources: OrdMap<Id, Arc<SourceFile>>,
    unjudged: OrdMap<Id, Arc<Note>>,
    song_timings: OrdMap<Id, Arc<SongTiming>>,
}

/// Items by id, with indexes by time.
///
/// Questions about notes go to a [`chart`](Self::chart).
/// Clones share their structure and cost nothing, so a save, a check or a drag works on its own.
#[derive(Clone, Debug, Default)]
pub struct Project {
    items: OrdMap<Id, Item>,
    mix: OrdMap<(Beat, Id), Arc<MixRow>>,
    /// Each behind a pointer, so that an edit to one chart does not copy the others' handles.
    notes: Arc<BTreeMap<ChartId, Arc<NoteIndex>>>,
    charting: Arc<Charting>,
    pub(super) viewed: ChartId,
    songs: OrdMap<Id, Arc<Song>>,
    joins: OrdMap<Id, Arc<StoredJoin>>,
    parked: OrdMap<Id, Arc<ParkedItem>>,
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

    /// Under the next id, but for the settings, which always have theirs.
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
    pub fn set(&mut self, id: Id, mut item: Option<Item>) {
        self.reserve(id);
        if let Some(Item::Settings(settings)) = &mut item
            && !chart::have_keys(&settings.charts)
        {
            chart::give_keys(&mut Arc::make_mut(settings).charts);
        }
        // Default settings are stored as none, so that there is one form of "nothing set".
        let item =
            item.filter(|item| !matches!(item, Item::Settings(s) if **s == Settings::default()));
        let old = match &item {
            Some(item) => self.items.insert(id, item.clone()),
            None => self.items.remove(&id),
        };
        match old {
            Some(Item::Mix(row)) => drop(self.mix.remove(&(row.span.start, id))),
            Some(Item::Note(note)) => self.index_of(&note).remove(id, &note),
            Some(Item::Timing(_)) => drop(self.charting_mut().events.remove(&id)),
            Some(Item::SongInfo(_)) => drop(self.charting_mut().infos.remove(&id)),
            Some(Item::Source(_)) => drop(self.charting_mut().sources.remove(&id)),
            Some(Item::Unjudged(_)) => drop(self.charting_mut().unjudged.remove(&id)),
            Some(Item::Spare(_)) => drop(self.parked.remove(&id)),
            Some(Item::SongTiming(_)) => drop(self.charting_mut().song_timings.remove(&id)),
            Some(Item::Join(_)) => drop(self.joins.remove(&id)),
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
            Some(Item::Note(note)) => self.index_of(&note).insert(id, &note),
            Some(Item::Timing(event)) => drop(self.charting_mut().events.insert(id, event)),
            Some(Item::SongInfo(info)) => drop(self.charting_mut().infos.insert(id, info)),
            Some(Item::Source(file)) => drop(self.charting_mut().sources.insert(id, file)),
            Some(Item::Unjudged(note)) => drop(self.charting_mut().unjudged.insert(id, note)),
            Some(Item::Spare(parked)) => drop(self.parked.insert(id, parked)),
            Some(Item::SongTiming(timing)) => {
                drop(self.charting_mut().song_timings.insert(id, timing))
            }
            Some(Item::Join(join)) => drop(self.joins.insert(id, join)),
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

    /// [`set`](Self::set) for many distinct ids, in less memory.
    pub fn set_all(&mut self, items: impl Iterator<Item = (Id, Option<Item>)> + Clone) {
        // Keys that come in order leave each node of a tree half full. The second round fills them.
        for (id, item) in items.clone().step_by(2).chain(items.skip(1).step_by(2)) {
            self.set(id, item);
        }
    }

    fn charting_mut(&mut self) -> &mut Charting {
        Arc::make_mut(&mut self.charting)
    }

    fn index_of(&mut self, note: &Note) -> &mut NoteIndex {
        if note.is_tempo() {
            // A BPM note is timing, which `shares_arrangement` watches by this pointer.
            self.charting_mut();
        }
        Arc::make_mut(Arc::make_mut(&mut self.notes).entry(note.chart).or_default())
    }

    /// The joins as they were last written. Another program may have changed their rows since.
    pub fn joins(&self) -> impl Iterator<Item = (Id, &Arc<StoredJoin>)> {
        self.joins.iter().map(|(id, join)| (*id, join))
    }

    pub(crate) fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.settings().clone();
        change(&mut settings);
        if settings != *self.settings {
            self.add(settings);
        }
    }

    /// The ids whose items differ from those in `earlier`. It skips what the two share.
    pub fn changed_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = Id> + 'a {
        earlier.items.diff(&self.items).map(|difference| match difference {
            DiffItem::Add(id, _)
            | DiffItem::Remove(id, _)
            | DiffItem::Update { new: (id, _), .. } => *id,
        })
    }

    /// The charts of the settings and any other that holds notes. PDJE's own comes first.
    pub fn charts(&self) -> Vec<Chart> {
        let mut charts = self.settings.charts.clone();
        let used = self.notes.iter().filter(|(_, notes)| notes.len() > 0);
        for id in used.map(|(id, _)| *id).chain([ChartId::default()]) {
            if charts.iter().all(|chart| chart.id != id) {
                charts.push(Settings::unlisted_chart(id));
            }
        }
        charts.sort_by_key(|chart| chart.id);
        charts.dedup_by_key(|chart| chart.id);
        chart::give_keys(&mut charts);
        charts
    }

    /// Keeps [`add`](Self::add) from handing out `id` or any lower one.
    pub fn reserve(&mut self, id: Id) {
        self.highest_id = self.highest_id.max(id.0);
    }

    /// The highest that has been used or reserved.
    pub fn highest_id(&self) -> Id {
        Id(self.highest_id)
    }

    /// The item under `id`.
    pub fn get(&self, id: Id) -> Option<&Item> {
        self.items.get(&id)
    }

    /// `None` also if the item is something else.
    pub fn mix_row(&self, id: Id) -> Option<&Arc<MixRow>> {
        match self.get(id)? {
            Item::Mix(row) => Some(row),
            _ => None,
        }
    }

    /// `None` also if the item is something else.
    pub fn note(&self, id: Id) -> Option<&Arc<Note>> {
        match self.get(id)? {
            Item::Note(note) => Some(note),
            _ => None,
        }
    }

    /// `None` also if the item is something else.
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

    /// In the order of their ids.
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
        let title = tidy(&wanted.title);
        let composer = tidy(&wanted.composer);
        let taken: std::collections::HashSet<_> =
            self.songs().map(|(_, song)| &song.name).collect();
        let titles =
            [title.clone()].into_iter().chain((2..).map(|number| format!("{title} ({number})")));
        titles
            .map(|title| SongName::new(title, &composer))
            .find(|name| !taken.contains(name))
            .unwrap_or_default()
    }

    /// In the order of their ids, and not by time.
    pub fn markers(&self) -> impl Iterator<Item = (Id, &Arc<Marker>)> {
        self.markers.iter().map(|(id, marker)| (*id, marker))
    }

    /// In the order of their items' ids.
    pub fn patterns(&self) -> impl DoubleEndedIterator<Item = (Id, &Arc<Pattern>)> {
        self.patterns.iter().map(|(id, pattern)| (*id, pattern))
    }

    /// With the id of its item.
    pub fn pattern(&self, id: PatternId) -> Option<(Id, &Arc<Pattern>)> {
        self.patterns().find(|(_, pattern)| pattern.id == id)
    }

    /// In the order of their ids, and not by time.
    pub fn placements(&self) -> impl Iterator<Item = (Id, Placement)> {
        self.placements.iter().map(|(id, placement)| (*id, **placement))
    }

    /// The free keys, in the order of their ids.
    pub fn values(&self) -> impl Iterator<Item = (Id, &Arc<KeyValue>)> {
        self.values.iter().map(|(id, value)| (*id, value))
    }

    /// The rows that make no sense, and are saved as they were.
    pub fn unreadable(&self) -> impl Iterator<Item = (Id, &Arc<Unreadable>)> {
        self.unreadable.iter().map(|(id, row)| (*id, row))
    }

    /// The defaults, if none have been set.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The tempo that the audio follows.
    pub fn master_tempo(&self) -> TempoMap {
        TempoMap::new(self.tempo_steps())
    }

    pub(super) fn tempo_steps(&self) -> impl Iterator<Item = (Beat, Bpm)> {
        self.mix().filter_map(|(_, row)| match row.action {
            Action::Tempo(bpm) => Some((row.span.start, bpm)),
            _ => None,
        })
    }

    /// Whether the two surely have the same mix rows. Takes constant time, as does the next.
    pub fn shares_mix(&self, other: &Self) -> bool {
        self.mix.ptr_eq(&other.mix)
    }

    /// Whether an [`Arrangement`](super::Arrangement) of `other` surely holds for this too.
    /// Takes constant time, and so may say no for equal projects that were built apart.
    pub fn shares_arrangement(&self, other: &Self) -> bool {
        self.mix.ptr_eq(&other.mix)
            && self.songs.ptr_eq(&other.songs)
            && self.joins.ptr_eq(&other.joins)
            && self.patterns.ptr_eq(&other.patterns)
            && self.placements.ptr_eq(&other.placements)
            && Arc::ptr_eq(&self.charting, &other.charting)
            && self.viewed == other.viewed
            && Arc::ptr_eq(&self.settings, &other.settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{NoteBeat, Rail, RailId};

    #[test]
    fn a_range_finds_long_notes_that_began_before_it() {
        let mut project = Project::default();
        let span = |start, end| Span::between(Beat::whole(start), Beat::whole(end));
        let long = project.add(Note::new(RailId(1), span(0, 500)));
        let short = project.add(Note::new(RailId(9), span(399, 400)));
        project.add(Note::new(RailId(1), span(390, 399)));
        let tap = project.add(Note::new(RailId(2), Span::point(Beat::whole(404))));
        let found = |project: &Project| {
            let notes = project
                .first_chart()
                .notes_touching(NoteBeat(Beat::whole(400)), NoteBeat(Beat::whole(404)));
            notes.map(|(id, _)| id).collect::<Vec<_>>()
        };
        assert_eq!(found(&project), [short, long, tap]);
        assert_eq!(project.first_chart().rails().pop(), Some(Rail::new(RailId(9))));
        project.set(short, None);
        assert_eq!(found(&project), [long, tap]);
        assert_eq!(project.first_chart().rails().pop(), Some(Rail::new(RailId(4))));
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
        assert_eq!(project.first_chart().note_tempo().seconds(Beat::whole(21)).0, 8.0);
        assert_eq!(project.master_tempo().seconds(Beat::whole(21)).0, 10.0);
    }
}
