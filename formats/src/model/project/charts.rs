//! What a project holds for its charts: their notes, their timing and the song that they are for.

use std::sync::{Arc, LazyLock};

use super::Project;
use crate::model::note_index::NoteIndex;
use crate::model::{
    ChartId, ChartKey, ChartView, Id, Note, NoteBeat, ParkedItem, SongInfo, SongTiming, SourceFile,
    TimingChange, TimingEvent,
};

impl Project {
    /// One chart. An id that no chart has gives an empty one.
    pub fn chart(&self, id: ChartId) -> ChartView<'_> {
        static EMPTY: LazyLock<NoteIndex> = LazyLock::new(NoteIndex::default);
        ChartView { project: self, id, index: self.notes.get(&id).map_or(&EMPTY, |index| index) }
    }

    /// The chart that PDJE sees.
    pub fn first_chart(&self) -> ChartView<'_> {
        self.chart(ChartId::default())
    }

    /// The stored events of every timing. [`ChartView::timing`] gives those that are in force.
    pub fn timing_events(&self) -> impl Iterator<Item = (Id, &Arc<TimingEvent>)> {
        self.charting.events.iter().map(|(id, event)| (*id, event))
    }

    /// The stored events of one chart's own timing or of the shared one, with the first signature.
    pub(crate) fn events_of(&self, owner: Option<ChartId>) -> Vec<TimingEvent> {
        let stored = self.charting.events.values().filter(|event| event.chart == owner);
        let mut events: Vec<_> = stored
            .map(|event| {
                let mut event = TimingEvent::clone(event);
                event.chart = None;
                event
            })
            .collect();
        events.extend(crate::model::osu_point::section_events(&events));
        let first = TimingEvent::new(self.origin(), TimingChange::Signature(self.settings.meter));
        if !events
            .iter()
            .any(|event| event.beat == first.beat && event.cadence.kind() == first.cadence.kind())
        {
            events.push(first);
        }
        events
    }

    pub(in crate::model) fn unjudged(&self) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        self.charting.unjudged.iter().map(|(id, note)| (*id, note))
    }

    /// The notes, markers and other items of the parts of songs that the mix leaves out.
    pub fn parked_items(&self) -> impl Iterator<Item = (Id, &Arc<ParkedItem>)> {
        self.parked.iter().map(|(id, parked)| (*id, parked))
    }

    /// The timing that each chart has over each song, where that is not the song's grid.
    pub fn song_timings(&self) -> impl Iterator<Item = (Id, &Arc<SongTiming>)> {
        self.charting.song_timings.iter().map(|(id, timing)| (*id, timing))
    }

    /// The place of the chart that has this key.
    pub fn chart_with_key(&self, key: ChartKey) -> Option<ChartId> {
        match self.settings.charts.iter().find(|chart| chart.key == key) {
            Some(listed) => Some(listed.id),
            None => self.charts().iter().find(|chart| chart.key == key).map(|chart| chart.id),
        }
    }

    /// The imported file that has this key.
    pub fn source_file(&self, key: &str) -> Option<&Arc<SourceFile>> {
        self.charting.sources.values().find(|file| file.key == key)
    }

    pub(crate) fn source_files(&self) -> impl Iterator<Item = &SourceFile> {
        self.charting.sources.values().map(|file| &**file)
    }

    /// Whether the song or a chart was read from `file`.
    pub(crate) fn uses_source(&self, file: &SourceFile) -> bool {
        let of_song = self.charting.infos.values().filter_map(|info| info.source.as_ref());
        let of_charts = self.settings.charts.iter().filter_map(|chart| chart.source.as_ref());
        let mut keys =
            of_song.map(|source| &source.file).chain(of_charts.map(|source| &source.file));
        keys.any(|key| *key == file.key)
    }

    /// Where the charts' first bar begins.
    pub fn origin(&self) -> NoteBeat {
        self.charting
            .infos
            .values()
            .next()
            .map_or(NoteBeat::ZERO, |info| info.origin.max(NoteBeat::ZERO))
    }

    /// As it was set, or else as the key-values and a lone song's name give it.
    pub fn song_info(&self) -> SongInfo {
        if let Some(info) = self.charting.infos.values().next() {
            return SongInfo::clone(info);
        }
        let value = |key: &str| {
            self.values.values().find(|value| value.key == key).map(|value| value.text())
        };
        let only_song = if self.songs.len() == 1 { self.songs.values().next() } else { None };
        let name = only_song.map(|song| song.name.clone()).unwrap_or_default();
        let mut info = SongInfo::default();
        info.title = value("title").unwrap_or(name.title);
        info.artist = value("artist").unwrap_or(name.composer);
        info.subtitle = value("subtitle").unwrap_or_default();
        info.genre = value("genre").unwrap_or_default();
        info.credit = value("credit").unwrap_or_default();
        info
    }

    /// Stores what [`song_info`](Self::song_info) gives from now on.
    pub fn set_song_info(&mut self, info: SongInfo) {
        match self.charting.infos.keys().next().copied() {
            Some(id) => self.set(id, Some(info.into())),
            None => _ = self.add(info),
        }
    }
}
