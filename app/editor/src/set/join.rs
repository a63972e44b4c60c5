//! The rows that take one song into the next.

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{
    Beat, Bpm, Clip, DeckId, Dialect, GainStage, Id, Kind, MixRow, Span,
};

use super::tempo::{Ramp, Steps};
use super::transition::{JoinRow, Side, Transition, middle_of};

/// What a new join is made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub style: Transition,
    pub bars: i64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self { style: Transition::Crossfade, bars: 8 }
    }
}

/// A row of a join as it is in the project.
#[derive(Clone, Debug)]
pub struct OwnedRow {
    pub id: Id,
    pub row: JoinRow,
    /// The row that carries its line on into the clip, and so keeps touching it.
    pub neighbour: Option<Id>,
}

#[derive(Clone, Debug)]
pub struct Join {
    /// The clip that it was made for. With another, its length is worked out again.
    pub into: Option<DeckId>,
    /// Of the overlap. Below 0 it is a gap.
    pub length: Beat,
    /// The style whose rows are all there, untouched.
    pub style: Option<Transition>,
    pub styled: Vec<Id>,
    pub by_hand: Vec<OwnedRow>,
    /// The length that the rows are shaped for. Clips that were pulled apart keep their fades.
    pub shaped_for: Beat,
    pub ramp: Option<Ramp>,
}

impl Join {
    pub fn new(style: Option<Transition>, length: Beat) -> Self {
        Self {
            into: None,
            length,
            style,
            styled: Vec::new(),
            by_hand: Vec::new(),
            shaped_for: length,
            ramp: None,
        }
    }

    /// Reads the join from the rows that are not `taken` yet, and takes them.
    pub(super) fn between(
        outgoing: &Clip,
        incoming: &Clip,
        master: &Steps,
        dialect: Dialect,
        taken: &mut BTreeSet<Id>,
    ) -> Self {
        let overlap = outgoing.end - incoming.start;
        let bpm = master.before(outgoing.end);
        let read = |length| Self::shaped(outgoing, incoming, length, bpm, dialect, taken);
        let mut join = if overlap > Beat::ZERO {
            read(overlap)
        } else {
            let styled = edge_fade_lengths(outgoing, incoming)
                .into_iter()
                .map(read)
                .find(|join| join.style.is_some());
            styled.unwrap_or_else(|| read(hand_fade_length(outgoing, incoming)))
        };
        join.into = Some(incoming.deck);
        join.length = overlap;
        taken.extend(join.row_ids());
        join
    }

    fn shaped(
        outgoing: &Clip,
        incoming: &Clip,
        length: Beat,
        bpm: Bpm,
        dialect: Dialect,
        taken: &BTreeSet<Id>,
    ) -> Self {
        let mut join = Self::new(None, length);
        join.by_hand =
            rows_in(outgoing, Side::Outgoing, outgoing.end - length..outgoing.end, taken);
        join.by_hand.extend(rows_in(
            incoming,
            Side::Incoming,
            incoming.start..incoming.start + length,
            taken,
        ));
        let ids_of = |style: Transition| {
            let id_of = |wanted| Some(join.by_hand.iter().find(|owned| owned.row == wanted)?.id);
            let ids: Option<Vec<Id>> =
                style.rows(length, bpm, dialect).into_iter().map(id_of).collect();
            Some((style, ids.filter(|ids| !ids.is_empty())?))
        };
        // A bass swap holds a crossfade, so the style that explains the most rows is meant.
        if let Some((style, ids)) =
            Transition::ALL.into_iter().filter_map(ids_of).max_by_key(|(_, ids)| ids.len())
        {
            join.by_hand.retain(|owned| !ids.contains(&owned.id));
            join.style = Some(style);
            join.styled = ids;
        }
        join
    }

    pub fn row_ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.styled.iter().copied().chain(self.by_hand.iter().map(|owned| owned.id))
    }

    pub fn has_rows(&self) -> bool {
        self.style.is_some() || !self.by_hand.is_empty()
    }

    /// What the set list calls it.
    pub fn name(&self) -> &'static str {
        match self.style {
            _ if self.length < Beat::ZERO => "Gap",
            _ if self.length == Beat::ZERO => "End to end",
            Some(style) => style.name(),
            None if self.has_rows() => "By hand",
            None => "No fade",
        }
    }

    /// Where the notes of the next song take over from those of `outgoing`.
    pub fn handover(&self, outgoing: &Clip) -> Beat {
        outgoing.end - self.length + middle_of(self.length.max(Beat::ZERO))
    }

    /// A hand-made row's span in a join of `length`. What reaches out of the join keeps its reach.
    pub fn fitted(&self, span: Span, length: Beat) -> Span {
        let fit = |beat: Beat| match beat {
            _ if beat <= Beat::ZERO => beat,
            _ if beat >= self.shaped_for => beat - self.shaped_for + length,
            _ => beat * length / self.shaped_for,
        };
        Span { start: fit(span.start), end: span.end.map(fit) }
    }
}

/// Whether `row` is about the way in or out of `clip`, and not about its song.
fn belongs(row: &MixRow, clip: &Clip, side: Side, zone: &Range<Beat>) -> bool {
    let Span { start, .. } = row.span;
    let inside = row.span.last().min(zone.end) - start.max(zone.start);
    match row.kind() {
        Kind::Cue | Kind::Scratch => false,
        Kind::Pause => {
            let is_cued_later = clip
                .rows
                .iter()
                .any(|(_, other)| other.kind() == Kind::Cue && other.span.start >= start);
            side == Side::Outgoing && zone.contains(&start) && !is_cued_later
        }
        _ if start <= clip.start && row.span.last() >= clip.end => false,
        _ if start < clip.start || row.span.last() > clip.end => false,
        _ => inside > Beat::ZERO && inside * Beat::whole(3) >= row.span.length(),
    }
}

fn rows_in(clip: &Clip, side: Side, zone: Range<Beat>, taken: &BTreeSet<Id>) -> Vec<OwnedRow> {
    let (owned, others): (Vec<_>, Vec<_>) = clip
        .rows
        .iter()
        .partition(|(id, row)| !taken.contains(id) && belongs(row, clip, side, &zone));
    let neighbour_of = |row: &MixRow| {
        let touches = |other: &MixRow| match side {
            Side::Outgoing => other.span.end == Some(row.span.start),
            Side::Incoming => row.span.end == Some(other.span.start),
        };
        others
            .iter()
            .find(|(_, other)| other.kind() == row.kind() && touches(other))
            .map(|(id, _)| *id)
    };
    owned
        .iter()
        .map(|(id, row)| OwnedRow {
            id: *id,
            row: JoinRow { side, span: row.span.shifted(-zone.start), action: row.action.clone() },
            neighbour: neighbour_of(row),
        })
        .collect()
}

/// The fader rows at the two edges that face each other, if they are under half their clips.
fn edge_fades<'a>(outgoing: &'a Clip, incoming: &'a Clip) -> [Option<&'a MixRow>; 2] {
    let fade = |clip: &'a Clip, is_at_edge: &dyn Fn(Span) -> bool| {
        let mut rows = clip.rows.iter().map(|(_, row)| &**row);
        rows.find(|row| {
            row.kind() == Kind::Volume(GainStage::Fader)
                && is_at_edge(row.span)
                && row.span.length() * Beat::whole(2) <= clip.end - clip.start
        })
    };
    [
        fade(outgoing, &|span| span.last() == outgoing.end),
        fade(incoming, &|span| span.start == incoming.start),
    ]
}

/// The lengths that a style may have had: its fades overlap, or one waits for the other.
fn edge_fade_lengths(outgoing: &Clip, incoming: &Clip) -> Vec<Beat> {
    let [Some(out), Some(into)] = edge_fades(outgoing, incoming) else { return Vec::new() };
    vec![out.span.length(), out.span.length() + into.span.length()]
}

fn hand_fade_length(outgoing: &Clip, incoming: &Clip) -> Beat {
    let [Some(out), Some(into)] = edge_fades(outgoing, incoming) else { return Beat::ZERO };
    let is_split_line = outgoing.name == incoming.name;
    if is_split_line { Beat::ZERO } else { out.span.length().max(into.span.length()) }
}
