//! Questions about what is selected, and about what a command should act on.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{
    Bars, Beat, Clip, Id, Item, Kind, MixBeat, Note, NoteBeat, Seconds, Song,
};

use super::{Editor, Place};

/// What selected notes must share with the others that are then selected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    Type,
    Rail,
    Subdivision,
}

/// More selected items than this are not looked through for a clip.
const MOST_EXAMINED: usize = 1000;

impl Editor {
    /// Leaves only what the field shows selected: timing events, and notes other than BPM notes.
    pub fn select_only_notes(&mut self) {
        let is_note = |id: &Id| match self.project().get(*id) {
            Some(Item::Timing(_)) => true,
            item => item.and_then(Item::as_note).is_some_and(|note| !note.is_tempo()),
        };
        if !self.selection().iter().all(is_note) {
            let notes: Vec<_> = self.selection().iter().copied().filter(is_note).collect();
            self.select(notes);
        }
    }

    /// Where the first bar begins in the song's file, as the chart's game hears that file.
    pub fn first_beat_in_file(&self) -> Option<Seconds> {
        if let Some(audio) = self.chart().details().audio {
            return Some(Seconds(audio.first_beat.0 + audio.game_delay.0));
        }
        let lone = self.arrangement().lone_song()?;
        let delay = self.project().song_info().game_delay(&lone.song.path);
        Some(Seconds(self.arrangement().timing.start.0 - lone.file_start.0 + delay.0))
    }

    /// Where the last clip or note ends.
    pub fn end(&self) -> MixBeat {
        let last_note = self
            .chart()
            .notes()
            .next_back()
            .map(|(_, note)| self.arrangement().to_mix(note.last()));
        MixBeat(self.arrangement().end().max(self.chart_sound().end()))
            .max(last_note.unwrap_or_default())
    }

    /// The chart's notes that start in `range`, or all of them, judged or not.
    pub fn notes_within(
        &self,
        range: Option<&Range<MixBeat>>,
    ) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        let arrangement = self.arrangement();
        let range =
            range.map(|range| arrangement.to_note(range.start)..arrangement.to_note(range.end));
        let notes = self.chart().notes().chain(self.chart().unjudged_notes());
        notes.filter(move |(_, note)| {
            range.as_ref().is_none_or(|range| range.contains(&note.start()))
        })
    }

    /// The notes, effects and moves that start in `range`. Without one: every note, clip and tempo.
    pub fn within(&self, range: Option<&Range<MixBeat>>) -> BTreeSet<Id> {
        let inside = |beat: Beat| range.is_none_or(|range| range.contains(&MixBeat(beat)));
        let wanted = |kind: Kind| match kind {
            Kind::Unload => false,
            Kind::Load | Kind::Tempo => range.is_none(),
            _ => true,
        };
        let rows =
            self.project().mix().filter(|(_, row)| wanted(row.kind()) && inside(row.span.start));
        let placed = self.project().placements().filter(|(_, placed)| inside(placed.start));
        let notes = self.notes_within(range).map(|(id, _)| id);
        notes.chain(rows.map(|(id, _)| id)).chain(placed.map(|(id, _)| id)).collect()
    }

    /// The notes that share something with a selected one, in the range if there is one.
    pub fn alike(&self, likeness: Likeness, range: Option<&Range<MixBeat>>) -> BTreeSet<Id> {
        let feature = |note: &Note| match likeness {
            Likeness::Type => note.kind.clone(),
            Likeness::Rail => note.rail.to_string(),
            Likeness::Subdivision => note.span.start.denominator().to_string(),
        };
        let selected = self.selection().iter().filter_map(|id| self.project().get(*id)?.as_note());
        let wanted: BTreeSet<_> = selected.map(|note| feature(note)).collect();
        let is_alike = |note: &Note| {
            wanted.contains(&feature(note)) && (likeness == Likeness::Type || !note.is_tempo())
        };
        self.notes_within(range).filter(|(_, note)| is_alike(note)).map(|(id, _)| id).collect()
    }

    /// From the start of what is selected to its end, if that has a length.
    pub fn selected_range(&self) -> Option<Range<MixBeat>> {
        let arrangement = self.arrangement();
        let extent = |id: &Id| match arrangement.clips.iter().find(|clip| clip.load == *id) {
            Some(clip) => Some(MixBeat(clip.start)..MixBeat(clip.end)),
            None => self
                .project()
                .get(*id)
                .and_then(Place::of)
                .map(|place| place.start.in_mix(arrangement)..place.last.in_mix(arrangement)),
        };
        let whole = self
            .selection()
            .iter()
            .filter_map(extent)
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        whole.filter(|range| !range.is_empty())
    }

    /// Four bars from the one that `beat` is in.
    pub fn phrase_from(&self, beat: MixBeat) -> Range<MixBeat> {
        let bars = &self.arrangement().bars;
        let bar = bars.bar_at(beat.0);
        MixBeat(bars.start(bar).max(Beat::ZERO))..MixBeat(bars.start(bar + 4))
    }

    /// The next or previous line of the notes' grid.
    pub fn stepped(from: NoteBeat, by: i8, snap: u32) -> NoteBeat {
        NoteBeat(
            if by > 0 { from.0.next_line(snap) } else { from.0.previous_line(snap) }
                .max(Beat::ZERO),
        )
    }

    /// The start of the next bar, or of the one before `from`.
    pub fn next_bar(bars: &Bars, from: Beat, by: i8) -> Beat {
        let bar = bars.bar_at(from);
        let is_inside = bars.start(bar) < from;
        bars.start(if by > 0 {
            bar + 1
        } else if is_inside {
            bar
        } else {
            bar - 1
        })
    }

    /// The clip that an inserted row goes on: the selected one, or else the one at `cursor`.
    pub fn target_clip(&self, cursor: MixBeat) -> Option<&Clip> {
        let arrangement = self.arrangement();
        let rows = self
            .selection()
            .iter()
            .take(MOST_EXAMINED)
            .filter_map(|id| self.project().mix_row(*id));
        let selected =
            rows.filter(|row| row.kind() != Kind::Tempo).find_map(|row| arrangement.clip(row.deck));
        let only = || if let [only] = &arrangement.clips[..] { Some(only) } else { None };
        selected
            .or_else(|| {
                arrangement.clips.iter().find(|clip| (clip.start..clip.end).contains(&cursor.0))
            })
            .or_else(only)
    }

    /// The song that the grid editor and the audition are for: the selected one, or the clip's.
    pub fn target_song(&self, cursor: MixBeat) -> Option<(Id, &Arc<Song>)> {
        let selected =
            self.selection().first().and_then(|id| Some((*id, self.project().song(*id)?)));
        selected.or_else(|| self.target_clip(cursor)?.song.as_ref().map(|(id, song)| (*id, song)))
    }

    /// Where the item that is held in a drag has the beat that should land on the grid.
    pub fn anchor_of(&self, id: Id) -> Beat {
        let arrangement = self.arrangement();
        match (self.project().get(id), arrangement.clips.iter().find(|clip| clip.load == id)) {
            (_, Some(clip)) => super::ops::first_song_beat(arrangement, clip),
            (Some(Item::Marker(marker)), _) => marker.beat(&arrangement.tempo),
            (Some(Item::Timing(event)), _) => event.beat.0,
            (item, _) => item.and_then(Item::span).unwrap_or_default().start,
        }
    }
}
