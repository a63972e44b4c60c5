//! A mix as a DJ thinks of it: songs in an order, and how each goes into the next.
//!
//! The order and the tempos are read from the rows, so a mix from PDJE is a set too. A join is stored,
//! and is only guessed from its rows where it is not.

mod auto;
mod cuts;
mod guessed_joins;
mod join;
mod order;
mod own_style;
pub(crate) mod stored_joins;
mod tempo;
mod terrain;
mod transition;

use std::collections::{BTreeMap, BTreeSet};

pub use auto::suited_join;
use beatloom_formats::model::{
    Action, Arrangement, Beat, Bpm, Clip, DeckId, GainStage, Id, Key, Kind, Move, Passage, Project,
    Span, StoredJoin,
};
pub use cuts::Cuts;
pub use join::{Join, OwnedRow, Recipe, Zone};
pub use order::{Candidate, auto_order, counted_alike, counted_like, tempo_gap};
pub use own_style::OwnStyle;
pub use tempo::{Pace, Ramp, Steps, steady_room};
pub use terrain::{Choice, PartWanted, Terrain};
pub use transition::{Side, Transition, closing_fade, middle_of};

#[derive(Clone, Debug, Default)]
pub struct Set {
    pub entries: Vec<Entry>,
    /// The tempo that every song plays at, if they do not each have their own.
    pub one_tempo: Option<Bpm>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub clip: Clip,
    pub pace: Pace,
    /// Into the next entry.
    pub exit: Option<Join>,
}

impl Set {
    pub fn of(project: &Project, arrangement: &Arrangement) -> Self {
        let order = arrangement.running_order();
        let master = Steps::of_map(&arrangement.tempo);
        let mut taken = BTreeSet::new();
        let mut entries: Vec<Entry> = Vec::new();
        let mut entered: Option<Ramp> = None;
        let stored: BTreeMap<_, _> =
            project.joins().map(|(_, join)| ((join.outgoing, join.incoming), &**join)).collect();
        for (index, clip) in order.iter().enumerate() {
            let next = order.get(index + 1);
            let stored = next.and_then(|next| stored.get(&(clip.deck, next.deck)).copied());
            let ramp = next.and_then(|next| {
                let fits = |join: &&StoredJoin| join.length == clip.end - next.start;
                Ramp::between(
                    &master,
                    clip,
                    next,
                    stored.filter(fits).and_then(|join| join.tempo_change.clone()),
                )
            });
            let from = entered.as_ref().map_or(clip.start, |ramp| clip.start + ramp.last);
            let to =
                ramp.as_ref().zip(next).map_or(clip.end, |(ramp, next)| next.start + ramp.first);
            let pace = Pace::over(&master, clip, from..to);
            let mut exit = next.map(|next| read_join(stored, clip, next, &master, &mut taken));
            if let Some((join, mut ramp)) = exit.as_mut().zip(ramp.clone()) {
                ramp.from = pace.steps(clip).before(to);
                join.ramp = Some(ramp);
            }
            if let Some(ramp) =
                entries.last_mut().and_then(|last| last.exit.as_mut()?.ramp.as_mut())
            {
                ramp.to = pace.steps(clip).at(from);
            }
            entries.push(Entry { clip: (*clip).clone(), pace, exit });
            entered = ramp;
        }
        let is_steady = arrangement.tempo.steps().nth(1).is_none();
        let is_meant =
            project.settings().set.one_tempo || entries.iter().any(|entry| entry.pace != Pace::Own);
        Self { one_tempo: (is_steady && is_meant).then(|| master.at(Beat::ZERO)), entries }
    }

    pub fn place_of(&self, deck: DeckId) -> Option<usize> {
        self.entries.iter().position(|entry| entry.clip.deck == deck)
    }

    /// The entry that leads into `deck`'s, with its join.
    pub fn join_into(&self, deck: DeckId) -> Option<(&Entry, &Join)> {
        let before = &self.entries[self.place_of(deck)?.checked_sub(1)?];
        Some((before, before.exit.as_ref()?))
    }

    /// The same join, with its outgoing and its incoming clip.
    pub fn pair_into(&self, deck: DeckId) -> Option<([&Clip; 2], &Join)> {
        let (before, join) = self.join_into(deck)?;
        Some(([&before.clip, &self.entries[self.place_of(deck)?].clip], join))
    }

    pub fn is_of_a_join(&self, row: Id) -> bool {
        let mut joins = self.entries.iter().filter_map(|entry| entry.exit.as_ref());
        joins.any(|join| join.row_ids().any(|own| own == row))
    }

    /// The rows that the user has added to `clip`: no cue at its start, no trim that levels all of
    /// it, no closing fade, and none of a join's.
    pub fn rows_by_hand(&self, clip: &Clip) -> Vec<Id> {
        let exit = self.place_of(clip.deck).and_then(|place| self.entries[place].exit.as_ref());
        let joins = self.join_into(clip.deck).map(|(_, join)| join).into_iter().chain(exit);
        let of_its_joins: Vec<Id> = joins.flat_map(Join::row_ids).collect();
        let mut ids = Vec::new();
        for (id, row) in &clip.rows {
            let is_bookkeeping = match row.kind() {
                Kind::Cue | Kind::Pause => row.span.start == clip.start,
                Kind::Volume(GainStage::Trim) => row.span == Span::between(clip.start, clip.end),
                Kind::Volume(GainStage::Fader) => closing_fade_of(clip) == Some(*id),
                _ => false,
            };
            if !is_bookkeeping && !of_its_joins.contains(id) {
                ids.push(*id);
            }
        }
        ids
    }

    /// The entry that is mostly heard at `beats`. Outside any clip it is the one before.
    pub fn entry_at(&self, beats: f64) -> Option<&Entry> {
        let is_over = |entry: &Entry| {
            entry.exit.as_ref().is_some_and(|join| join.handover(&entry.clip).as_f64() <= beats)
        };
        self.entries.iter().find(|entry| !is_over(entry))
    }
}

/// Reads the join from the rows that are not `taken` yet, and takes them.
fn read_join(
    stored: Option<&StoredJoin>,
    outgoing: &Clip,
    incoming: &Clip,
    master: &Steps,
    taken: &mut BTreeSet<Id>,
) -> Join {
    let mut join = stored
        .and_then(|stored| stored_joins::read(stored, outgoing, incoming, taken))
        .unwrap_or_else(|| {
            guessed_joins::guess(outgoing, incoming, master.before(outgoing.end), taken)
        });
    join.into = Some(incoming.deck);
    join.length = outgoing.end - incoming.start;
    taken.extend(join.row_ids());
    let overlap = Zone { outgoing, incoming, length: join.length.max(Beat::ZERO) };
    let guests = overlap.rows(|id, row| !taken.contains(&id) && overlap.holds(row));
    join.guests = guests.iter().map(|guest| guest.row.action.kind()).collect();
    join
}

impl Entry {
    /// What the master tempo is in the middle of the clip.
    pub fn bpm(&self) -> Bpm {
        // Off every grid line, where a stop might be.
        let middle = (self.clip.start + self.clip.end) / Beat::whole(2) + Beat::new(1, 7);
        self.pace.steps(&self.clip).at(middle)
    }
}

/// The row that shifts the whole clip's key, and by how many semitones.
pub fn key_shift(clip: &Clip) -> Option<(Id, f64)> {
    clip.rows.iter().find_map(|(id, row)| match row.action {
        Action::Move(Move::Pitch { factor })
            if row.span.start <= clip.start && row.span.last() >= clip.end =>
        {
            Some((*id, 12.0 * factor.abs().max(0.125).log2()))
        }
        _ => None,
    })
}

/// The key that the clip is heard in.
pub fn heard_key(project: &Project, clip: &Clip) -> Option<Key> {
    let semitones = key_shift(clip).map_or(0, |(_, semitones)| semitones.round() as i32);
    Some(project.settings().analysis(&clip.name)?.key?.shifted(semitones))
}

/// Whether `beat` is in this passage of the clip. With `beyond`, one at the clip's edge goes on past it.
fn has_beat(clip: &Clip, passage: &Passage, beat: Beat, beyond: bool) -> bool {
    let is_after_start =
        beat >= passage.beats.start || (beyond && passage.beats.start == clip.start);
    let is_before_end = beat < passage.beats.end || (beyond && passage.beats.end == clip.end);
    is_after_start && is_before_end
}

/// Where on the timeline the clip plays the cues of its song, or `beyond` its edges would, each with its name.
pub fn cues_on<'a>(project: &'a Project, clip: &Clip, beyond: bool) -> Vec<(Beat, &'a str)> {
    let analysis =
        project.settings().analysis(&clip.name).filter(|analysis| !analysis.cues.is_empty());
    let Some((analysis, (_, song))) = analysis.zip(clip.song.as_ref()) else { return Vec::new() };
    let mut cues = Vec::new();
    for passage in clip.passages() {
        for cue in &analysis.cues {
            // One that was set by hand is a little off the line that it means.
            let beat = passage.zero + Beat::snapped(super::grid::beats_at(song, cue.place), 2);
            cues.extend(has_beat(clip, &passage, beat, beyond).then_some((beat, cue.label())));
        }
    }
    cues
}

pub fn closing_fade_of(clip: &Clip) -> Option<Id> {
    let mut at_the_end = clip.rows.iter().filter(|(_, row)| row.span.end == Some(clip.end));
    at_the_end.find(|(_, row)| row.action == closing_fade()).map(|(id, _)| *id)
}

/// Where on the timeline the clip's song has its phrases, also beyond the clip's edges.
pub fn phrases_on(project: &Project, clip: &Clip) -> Vec<Beat> {
    let analysis =
        if clip.own_time.is_none() { project.settings().analysis(&clip.name) } else { None };
    let Some((analysis, (_, song))) = analysis.zip(clip.song.as_ref()) else { return Vec::new() };
    let end = super::grid::beats_at(song, analysis.end.unwrap_or(analysis.body[1]));
    let phrases = super::grid::phrases_until(song, analysis, end);
    let mut beats = Vec::new();
    for passage in clip.passages() {
        for beat in phrases.iter().map(|start| passage.zero + Beat::snapped(*start, 1)) {
            beats.extend(has_beat(clip, &passage, beat, true).then_some(beat));
        }
    }
    beats
}
