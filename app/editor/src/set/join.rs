//! The rows that take one song into the next.

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{
    Beat, Bpm, Clip, DeckId, Dialect, Id, Kind, MixRow, PlannedLength, Span,
};

use super::tempo::Ramp;
use super::transition::{JoinControl, JoinRow, Side, Transition, middle_of};

/// What a new join is made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    /// With `None` it is chosen for each pair of songs.
    pub style: Option<Transition>,
    pub bars: i64,
    /// With `None` the songs play whole, unless the set has a length already.
    pub length: Option<PlannedLength>,
}

impl Default for Recipe {
    fn default() -> Self {
        Self { style: None, bars: 8, length: None }
    }
}

impl Recipe {
    pub fn of(style: Transition, bars: i64) -> Self {
        Self { style: Some(style), bars, length: None }
    }

    pub fn join(self, bar: Beat) -> Join {
        let length = bar * Beat::new(self.bars, 1);
        let auto_length = self.style.is_none().then_some(length);
        Join { auto_length, ..Join::new(self.style.or(Some(Transition::Blend)), length) }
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
    pub style: Option<Transition>,
    /// Its rows that are as its style writes them.
    pub styled: Vec<OwnedRow>,
    /// Its rows that were shaped by hand, and keep their shape.
    pub by_hand: Vec<OwnedRow>,
    /// The controls that the style no longer writes, since their rows were shaped or deleted.
    pub edited: BTreeSet<JoinControl>,
    /// The user's own rows that play in it. They belong to their clips.
    pub guests: Vec<Kind>,
    /// The length that the rows are shaped for. Clips that were pulled apart keep their fades.
    pub shaped_for: Beat,
    /// The tempo that the style's rows were written for.
    pub bpm: Bpm,
    pub ramp: Option<Ramp>,
    /// Set if its style and length are chosen anew for another pair of songs: the length to aim at.
    pub auto_length: Option<Beat>,
    /// The name of the user's own style that its rows came from.
    pub own_style: Option<String>,
}

/// Two clips that follow each other, and the beats of each that a join of `length` lies on.
#[derive(Clone, Copy)]
pub struct Zone<'a> {
    pub outgoing: &'a Clip,
    pub incoming: &'a Clip,
    pub length: Beat,
}

impl<'a> Zone<'a> {
    pub fn clip(&self, side: Side) -> &'a Clip {
        match side {
            Side::Outgoing => self.outgoing,
            Side::Incoming => self.incoming,
        }
    }

    pub fn beats(&self, side: Side) -> Range<Beat> {
        match side {
            Side::Outgoing => self.outgoing.end - self.length..self.outgoing.end,
            Side::Incoming => self.incoming.start..self.incoming.start + self.length,
        }
    }

    /// The rows of both clips that `is_wanted` picks, counted from the join's start.
    pub(super) fn rows(&self, mut is_wanted: impl FnMut(Id, &JoinRow) -> bool) -> Vec<OwnedRow> {
        let mut owned: Vec<OwnedRow> = Vec::new();
        for side in [Side::Outgoing, Side::Incoming] {
            let start = self.beats(side).start;
            for (id, row) in &self.clip(side).rows {
                let row =
                    JoinRow { side, span: row.span.shifted(-start), action: row.action.clone() };
                if is_wanted(*id, &row) {
                    owned.push(OwnedRow { id: *id, row, neighbour: None });
                }
            }
        }
        let ids: Vec<Id> = owned.iter().map(|own| own.id).collect();
        for OwnedRow { row, neighbour, .. } in &mut owned {
            let span = row.span.shifted(self.beats(row.side).start);
            let touches = |other: &MixRow| match row.side {
                Side::Outgoing => other.span.end == Some(span.start),
                Side::Incoming => span.end == Some(other.span.start),
            };
            let mut others = self.clip(row.side).rows.iter().filter(|(id, _)| !ids.contains(id));
            let found =
                others.find(|(_, other)| other.kind() == row.action.kind() && touches(other));
            *neighbour = found.map(|(id, _)| *id);
        }
        owned
    }

    /// Whether `row` is about the way in or out of its clip, and not about its song.
    pub(super) fn holds(&self, row: &JoinRow) -> bool {
        let clip = self.clip(row.side);
        let zone = self.beats(row.side);
        let span = row.span.shifted(zone.start);
        match row.action.kind() {
            Kind::Cue | Kind::Scratch => false,
            Kind::Pause => {
                let is_cued_later = clip
                    .rows
                    .iter()
                    .any(|(_, other)| other.kind() == Kind::Cue && other.span.start >= span.start);
                row.side == Side::Outgoing && zone.contains(&span.start) && !is_cued_later
            }
            _ if span.start <= clip.start && span.last() >= clip.end => false,
            _ if span.start < clip.start || span.last() > clip.end => false,
            _ => {
                let inside = span.last().min(zone.end) - span.start.max(zone.start);
                inside > Beat::ZERO && inside * Beat::whole(3) >= span.length()
            }
        }
    }
}

impl Join {
    pub fn new(style: Option<Transition>, length: Beat) -> Self {
        Self {
            into: None,
            length,
            style,
            styled: Vec::new(),
            by_hand: Vec::new(),
            edited: BTreeSet::new(),
            guests: Vec::new(),
            shaped_for: length,
            bpm: Bpm::DEFAULT,
            ramp: None,
            auto_length: None,
            own_style: None,
        }
    }

    /// One that owns `rows`. Each control is either as `style` wrote it at `bpm`, or edited.
    pub(super) fn owning(
        rows: Vec<OwnedRow>,
        style: Option<Transition>,
        length: Beat,
        bpm: Bpm,
    ) -> Self {
        let mut join = Self { bpm, ..Self::new(style, length) };
        let written = Dialect::ALL
            .map(|dialect| style.map(|style| style.rows(length, bpm, dialect)).unwrap_or_default());
        let all = rows.iter().map(|owned| &owned.row).chain(&written[0]);
        for control in all.map(JoinRow::control) {
            let own = || rows.iter().map(|owned| &owned.row).filter(|row| row.control() == control);
            let is_as_written = |written: &Vec<JoinRow>| {
                own().eq(written.iter().filter(|row| row.control() == control))
            };
            if !written.iter().any(is_as_written) {
                join.edited.insert(control);
            }
        }
        (join.by_hand, join.styled) =
            rows.into_iter().partition(|owned| join.edited.contains(&owned.row.control()));
        join
    }

    pub fn rows(&self) -> impl Iterator<Item = &OwnedRow> {
        self.styled.iter().chain(&self.by_hand)
    }

    pub fn row_ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.rows().map(|owned| owned.id)
    }

    pub fn has_rows(&self) -> bool {
        self.style.is_some() || !self.by_hand.is_empty()
    }

    /// Whether it sounds otherwise than its style alone would.
    pub fn is_edited(&self) -> bool {
        !self.edited.is_empty() || !self.guests.is_empty()
    }

    /// What the set list calls it.
    pub fn name(&self) -> String {
        match self.style {
            _ if self.length < Beat::ZERO => "Gap".to_owned(),
            _ if self.length == Beat::ZERO => "End to end".to_owned(),
            _ if let Some(name) = &self.own_style => name.clone(),
            Some(style) if self.is_edited() => format!("{}, edited", style.name()),
            Some(style) if self.auto_length.is_some() => format!("Auto: {}", style.name()),
            Some(style) => style.name().to_owned(),
            None if self.has_rows() => "By hand".to_owned(),
            None => "No fade".to_owned(),
        }
    }

    /// Why it is called edited, and what another style would do to that.
    pub fn edits_text(&self) -> Option<String> {
        let names =
            |kinds: BTreeSet<Kind>| Vec::from_iter(kinds.into_iter().map(Kind::name)).join(", ");
        let mut sentences = Vec::new();
        if self.style.is_some() && !self.edited.is_empty() {
            let shaped = names(self.edited.iter().map(|control| control.kind).collect());
            sentences.push(format!("Shaped by hand, until you choose a style: {shaped}."));
        }
        if !self.guests.is_empty() {
            let own = names(self.guests.iter().copied().collect());
            sentences.push(format!("Added by you, and kept under any style: {own}."));
        }
        (!sentences.is_empty()).then(|| sentences.join("\n"))
    }

    /// This join written afresh in `style`. One that has no style keeps the rows that are not in
    /// the style's way, since nothing says that they are no more than a transition.
    pub fn restyled(&self, style: Transition, length: Beat) -> Self {
        let written = style.rows(length, Bpm::DEFAULT, Dialect::default());
        let is_kept = |owned: &&OwnedRow| {
            self.style.is_none() && written.iter().all(|row| row.control() != owned.row.control())
        };
        Self {
            styled: self.styled.clone(),
            by_hand: self.by_hand.iter().filter(is_kept).cloned().collect(),
            shaped_for: if self.shaped_for > Beat::ZERO { self.shaped_for } else { length },
            ..Self::new(Some(style), length)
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
