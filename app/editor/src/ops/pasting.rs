//! Giving copied items a home in the project, with decks, songs and patterns of their own.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, DeckId, Id, Item, MixRow, Note, Pattern, PatternId, Placement, Song, SongName, Span,
    Stretch, TimingEvent,
};

use super::decks::{ClipSettings, free_deck, tidy_decks};
use super::lanes::{Control, clear_line};
use super::timing_selection::add_events;
use super::{add_song, free_pattern_id, set_tempo};

use crate::{Draft, Refusal};

/// The maps lead from what things were called on the clipboard to what they are now.
#[derive(Default)]
pub(super) struct Pasting {
    /// The clip that loose rows go on, if they lie over it.
    target: Option<DeckId>,
    /// By the decks that the clips were copied from.
    stretches: BTreeMap<DeckId, Stretch>,
    songs: BTreeMap<SongName, Id>,
    patterns: BTreeMap<PatternId, PatternId>,
    decks: BTreeMap<DeckId, DeckId>,
    /// Of the new decks.
    lanes: BTreeMap<DeckId, usize>,
    /// They are added together, since each change of timing rewrites rows.
    events: Vec<TimingEvent>,
    to_select: Vec<Id>,
}

impl Pasting {
    pub fn new(target: Option<DeckId>, stretches: BTreeMap<DeckId, Stretch>) -> Self {
        Self { target, stretches, ..Self::default() }
    }

    /// What an item refers to must have been added before it.
    pub fn add(&mut self, draft: &mut Draft, item: Item) -> Result<(), Refusal> {
        match item {
            Item::Song(song) => {
                _ = self.songs.insert(song.name.clone(), add_song(draft, Song::clone(&song)))
            }
            Item::Pattern(pattern) => self.add_pattern(draft, &pattern),
            Item::Placement(placement) => {
                let pattern =
                    self.patterns.get(&placement.pattern).copied().unwrap_or(placement.pattern);
                self.to_select.push(draft.add(Placement { pattern, ..*placement }));
            }
            Item::Unjudged(ref note) if note.is_fake() => {
                self.to_select.push(draft.add(item.in_chart(draft.chart().id())))
            }
            Item::Note(note) | Item::Unjudged(note) => {
                if let Some(covered) = draft.chart().note_at(note.rail, note.start())
                    && !note.is_tempo()
                {
                    draft.remove_unasked(covered);
                }
                self.to_select.push(draft.add_note(Note::clone(&note)));
            }
            Item::Mix(row) => self.add_row(draft, MixRow::clone(&row))?,
            Item::Timing(event) => self.events.push(TimingEvent::clone(&event)),
            Item::Marker(_) => self.to_select.push(draft.add(item)),
            _ => {}
        }
        Ok(())
    }

    pub fn finish(mut self, draft: &mut Draft) -> Result<(), Refusal> {
        self.to_select.extend(add_events(draft, self.events)?);
        if !self.lanes.is_empty() {
            tidy_decks(draft, &self.lanes);
        }
        self.to_select.retain(|id| draft.project().get(*id).is_some());
        draft.select(self.to_select);
        Ok(())
    }

    /// A pattern of that id and name is the same one, and stays shared.
    fn add_pattern(&mut self, draft: &mut Draft, pattern: &Pattern) {
        if draft.project().pattern(pattern.id).is_none_or(|(_, own)| own.name != pattern.name) {
            let mut own = pattern.clone();
            own.id = free_pattern_id(draft.project());
            own.chain = None;
            self.patterns.insert(pattern.id, own.id);
            draft.add(own);
        }
    }

    fn add_row(&mut self, draft: &mut Draft, mut row: MixRow) -> Result<(), Refusal> {
        match (&mut row.action, self.decks.get(&row.deck)) {
            (Action::Tempo(bpm), _) => {
                set_tempo(row.span.start, *bpm).run(draft)?;
                self.to_select.extend(draft.selection.iter());
            }
            (Action::Load { song: name, bpm }, _) => {
                if let Some(song) = self.songs.get(name).and_then(|id| draft.project().song(*id)) {
                    *name = song.name.clone();
                    *bpm = song.bpm();
                }
                let deck = free_deck(draft);
                self.decks.insert(row.deck, deck);
                let stretch = self.stretches.get(&row.deck).copied();
                ClipSettings { stretch, is_locked: false }.give_to(draft, deck);
                self.lanes
                    .insert(deck, draft.arrangement.clip(row.deck).map_or(0, |clip| clip.lane));
                self.to_select.push(draft.add(MixRow { deck, ..row }));
            }
            (_, Some(deck)) => _ = draft.add(MixRow { deck: *deck, ..row }),
            (Action::Unload, None) => {}
            (_, None) => self.add_loose_row(draft, row)?,
        }
        Ok(())
    }

    /// For a row that came without its clip. It takes the place of the line that was there.
    fn add_loose_row(&mut self, draft: &mut Draft, row: MixRow) -> Result<(), Refusal> {
        let arrangement = draft.arrangement.clone();
        let preferred =
            self.target.into_iter().chain([row.deck]).filter_map(|deck| arrangement.clip(deck));
        let mut clips = preferred.chain(&arrangement.clips);
        let clip = clips
            .find(|clip| (clip.start..clip.end).contains(&row.span.start))
            .ok_or(Refusal::NoClipFor(row.kind()))?;
        let span = Span { end: row.span.end.map(|end| end.min(clip.end)), ..row.span };
        if row.action.curve().is_some() {
            clear_line(
                draft,
                Control { deck: clip.deck, kind: row.kind() },
                span.start..span.last(),
            );
        }
        self.to_select.push(draft.add(MixRow { deck: clip.deck, span, ..row }));
        Ok(())
    }
}
