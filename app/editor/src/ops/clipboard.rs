//! Copy and paste as text, which also works between projects.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use beatloom_formats::model::{
    Arrangement, Beat, Clip, DeckId, Id, Item, Kind, Marker, MixBeat, NoteBeat, Pin, Project, Span,
    Stretch,
};
use beatloom_formats::pdje::{item_from_text, item_to_text};

use super::describe;
use super::pasting::Pasting;
use super::selected::{clips_among, with_clip_rows};
use super::set::Rework;
use super::timing_selection::{add_events, speeds_to_repeat};
use crate::{Draft, Moment, Op, Place, Position, Refusal};

const HEADER: &str = "Beatloom rows 1";
/// Before the mix beat and the note beat at which the copied part begins.
const FROM: &str = "from ";

/// How far items move, by each clock.
#[derive(Clone, Copy)]
struct Offset {
    mix: Beat,
    note: Beat,
}

impl Offset {
    fn between(from: Moment, to: Moment) -> Self {
        Self { mix: to.mix - from.mix, note: to.note - from.note }
    }
}

/// Before a marker that is pinned to a time. It is copied by its beat, and pinned again on pasting.
const TIMED: &str = "timed ";

/// Before a deck id and the stretch mode that its clip has of its own.
const STRETCH: &str = "stretch ";

/// The modes of the copied clips, by the decks that they were copied from.
type Stretches = BTreeMap<DeckId, Stretch>;

fn stretches_of(
    project: &Project,
    arrangement: &Arrangement,
    selection: &BTreeSet<Id>,
) -> Stretches {
    let own = |clip: &Clip| Some((clip.deck, *project.settings().clip_stretch.get(&clip.deck)?));
    clips_among(arrangement, selection).filter_map(own).collect()
}

fn read_stretch(line: &str) -> Option<(DeckId, Stretch)> {
    let (deck, mode) = line.strip_prefix(STRETCH)?.split_once(' ')?;
    Some((DeckId(deck.parse().ok()?), mode.trim().parse().ok()?))
}

/// Something on the clipboard.
struct Piece {
    item: Item,
    pinned_to_time: bool,
}

impl Piece {
    fn of(item: &Item, arrangement: &Arrangement) -> Self {
        match item {
            Item::Marker(marker) if item.span().is_none() => Self {
                item: item.with_span(Span::point(marker.beat(&arrangement.tempo))),
                pinned_to_time: true,
            },
            _ => Self { item: item.clone(), pinned_to_time: false },
        }
    }

    fn moved(self, by: Offset, arrangement: &Arrangement) -> Item {
        match (&self.item, self.item.span()) {
            (Item::Marker(marker), Some(span)) if self.pinned_to_time => {
                let pin = Pin::Time(arrangement.tempo.seconds(span.start + by.mix));
                Marker { pin, ..Marker::clone(marker) }.into()
            }
            (Item::Note(_) | Item::Unjudged(_), Some(span)) => {
                self.item.with_span(span.shifted(by.note))
            }
            (Item::Timing(event), _) => event.copied_to(event.beat + by.note).into(),
            (_, Some(span)) => self.item.with_span(span.shifted(by.mix)),
            (_, None) => self.item,
        }
    }

    fn from_text(line: &str) -> Result<Self, String> {
        let timed = line.strip_prefix(TIMED);
        Ok(Self { item: item_from_text(timed.unwrap_or(line))?, pinned_to_time: timed.is_some() })
    }

    fn to_text(&self) -> String {
        format!("{}{}\n", if self.pinned_to_time { TIMED } else { "" }, item_to_text(&self.item))
    }
}

/// The part of `selection` that the clipboard can hold, which is what lies on the timeline.
pub fn copyable(project: &Project, selection: &BTreeSet<Id>) -> BTreeSet<Id> {
    let has_place =
        |item: &Item| matches!(item, Item::Marker(_) | Item::Timing(_)) || item.span().is_some();
    selection.iter().copied().filter(|id| project.get(*id).is_some_and(has_place)).collect()
}

/// The selected rows and notes, with the rows and songs of the clips among them.
fn gather(project: &Project, arrangement: &Arrangement, selection: &BTreeSet<Id>) -> Vec<Piece> {
    let songs: BTreeSet<Id> = clips_among(arrangement, selection)
        .filter_map(|clip| Some(clip.song.as_ref()?.0))
        .collect();
    let rows = copyable(project, &with_clip_rows(arrangement, selection));
    let placed = arrangement.placements.iter().filter(|(id, _)| selection.contains(id));
    let patterns: BTreeSet<Id> =
        placed.filter_map(|(_, placement)| Some(project.pattern(placement.pattern)?.0)).collect();
    let items = songs.into_iter().chain(patterns).chain(rows).filter_map(|id| project.get(id));
    items.map(|item| Piece::of(item, arrangement)).collect()
}

fn first_moment(pieces: &[Piece], arrangement: &Arrangement) -> Option<Moment> {
    let starts = pieces
        .iter()
        .filter_map(|piece| Place::of(&piece.item))
        .map(|place| Moment::at(place.start, arrangement));
    starts.min_by_key(|moment| (moment.mix, moment.note))
}

fn read_moment(text: &str) -> Option<Moment> {
    let (mix, note) = text.split_once(',')?;
    Some(Moment { mix: MixBeat(mix.parse().ok()?), note: NoteBeat(note.parse().ok()?) })
}

/// `None` when nothing on the timeline is selected.
pub fn copy(
    project: &Project,
    arrangement: &Arrangement,
    selection: &BTreeSet<Id>,
) -> Option<String> {
    let pieces = gather(project, arrangement, selection);
    let mut lines: String = pieces.iter().map(Piece::to_text).collect();
    for (deck, mode) in stretches_of(project, arrangement, selection) {
        lines += &format!("{STRETCH}{deck} {}\n", mode.name());
    }
    let first = first_moment(&pieces, arrangement)?;
    Some(format!("{HEADER}\n{FROM}{}, {}\n{lines}", first.mix, first.note))
}

/// Whether `text` is what [`copy`] gives.
pub fn holds_rows(text: &str) -> bool {
    text.trim_start().starts_with(HEADER)
}

/// Pastes with the earliest row at `at`. Loose effects go on the selected clip, if there is one.
pub fn paste(text: String, at: Moment) -> Op {
    paste_where(text, at, |_| true)
}

/// The same for the notes and the timing events alone, whatever was copied with them.
pub fn paste_notes(text: String, at: Moment) -> Op {
    paste_where(text, at, |item| {
        matches!(item, Item::Timing(_)) || item.as_note().is_some_and(|note| !note.is_tempo())
    })
}

fn paste_where(text: String, at: Moment, is_wanted: fn(&Item) -> bool) -> Op {
    Op::new(move |draft| {
        let rows = text.trim_start().strip_prefix(HEADER).ok_or(Refusal::EmptyClipboard)?;
        let mut lines = rows.lines().filter(|line| !line.trim().is_empty()).peekable();
        let stated = lines
            .next_if(|line| line.starts_with(FROM))
            .and_then(|line| read_moment(&line[FROM.len()..]));
        let stretches = lines.clone().filter_map(read_stretch).collect();
        let mut items: Vec<Piece> = lines
            .filter(|line| !line.starts_with(STRETCH))
            .map(Piece::from_text)
            .collect::<Result<_, _>>()
            .map_err(Refusal::Invalid)?;
        let is_whole = items.iter().all(|piece| is_wanted(&piece.item));
        items.retain(|piece| is_wanted(&piece.item));
        let stated = if is_whole { stated } else { None };
        let first = stated
            .or_else(|| first_moment(&items, &draft.arrangement))
            .ok_or(Refusal::EmptyClipboard)?;
        let target = draft
            .selection
            .iter()
            .find_map(|id| draft.project().mix_row(*id).filter(|row| row.kind() != Kind::Tempo))
            .map(|row| row.deck);
        insert(draft, items, Offset::between(first, at), Pasting::new(target, stretches))?;
        Ok(format!("Paste {}", describe(draft.project(), &draft.selection)))
    })
}

/// Repeats the selection a `range` later, or else right after itself. `step` is the room left
/// after a last point.
pub fn duplicate(step: Beat, range: Option<Range<MixBeat>>) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let items = gather(draft.project(), &arrangement, &draft.selection);
        let end_of = |item: &Item| {
            if let Item::Timing(event) = item {
                return Some(Position::from(event.beat + step));
            }
            Some(match (item, item.span()?) {
                (Item::Note(note) | Item::Unjudged(note), _) => Position::from(note.last() + step),
                (Item::Mix(row), span) if row.kind() == Kind::Unload => MixBeat(span.start).into(),
                (_, span) => MixBeat(span.end.unwrap_or(span.start + step)).into(),
            })
        };
        let first = first_moment(&items, &arrangement)
            .ok_or(Refusal::NothingSelected("something to duplicate"))?;
        let ends = items
            .iter()
            .filter_map(|piece| end_of(&piece.item))
            .map(|end| Moment::at(end, &arrangement));
        let end = ends.max_by_key(|end| (end.mix, end.note)).unwrap_or(first);
        // A copy lies beyond the range, and is repeated by its length again.
        let fits = |range: &Range<MixBeat>| {
            first.mix >= range.end && end.mix - first.mix <= range.end - range.start
        };
        let range = range.filter(|range| range.contains(&first.mix) || fits(range));
        let has_notes = items.iter().any(|piece| piece.item.as_note().is_some());
        let mut speeds = Vec::new();
        if has_notes && let Some(range) = range.as_ref() {
            // Of the range, or of the copy of it that the selection lies in.
            let length = range.end - range.start;
            let start =
                range.start + length * Beat::new(((first.mix - range.start) / length).floor(), 1);
            let repeated = arrangement.to_note(start)..arrangement.to_note(start + length);
            speeds = speeds_to_repeat(&arrangement.timing, &repeated);
        }
        let offset = match range {
            Some(range) => Offset::between(
                Moment::at(range.start, &arrangement),
                Moment::at(range.end, &arrangement),
            ),
            None => Offset::between(first, end),
        };
        let stretches = stretches_of(draft.project(), &arrangement, &draft.selection);
        insert(draft, items, offset, Pasting::new(None, stretches))?;
        let mut label = format!("Duplicate {}", describe(draft.project(), &draft.selection));
        if !speeds.is_empty() {
            label += " with their scroll speeds";
            draft.refresh();
            add_events(
                draft,
                speeds.iter().map(|own| own.copied_to(own.beat + offset.note)).collect(),
            )?;
        }
        Ok(label)
    })
}

/// Adds `pieces` shifted by `by`, and selects them. A clip that comes without a tempo joins the set's.
fn insert(
    draft: &mut Draft,
    pieces: Vec<Piece>,
    by: Offset,
    pasting: Pasting,
) -> Result<(), Refusal> {
    let holds = |kind| {
        pieces.iter().any(|piece| matches!(&piece.item, Item::Mix(row) if row.kind() == kind))
    };
    if holds(Kind::Load) && !holds(Kind::Tempo) {
        return Rework::around(
            draft,
            |draft| insert_alone(draft, pieces, by, pasting),
            |_, _, ()| {},
        );
    }
    insert_alone(draft, pieces, by, pasting)
}

fn insert_alone(
    draft: &mut Draft,
    pieces: Vec<Piece>,
    by: Offset,
    mut pasting: Pasting,
) -> Result<(), Refusal> {
    let mut items: Vec<Item> =
        pieces.into_iter().map(|piece| piece.moved(by, &draft.arrangement)).collect();
    // Songs before the LOADs that name them, and those before their clips' rows.
    items.sort_by_key(|item| match item {
        Item::Song(_) | Item::Pattern(_) => 0,
        Item::Mix(row) if row.kind() == Kind::Load => 1,
        _ => 2,
    });

    items.into_iter().try_for_each(|item| pasting.add(draft, item))?;
    pasting.finish(draft)
}
