//! Recognising a join that is not stored: one from PDJE, another program or an earlier release.

use std::collections::BTreeSet;

use beatloom_formats::model::{Beat, Bpm, Clip, Dialect, GainStage, Id, Kind, MixRow, Span};

use super::join::{Join, OwnedRow, Zone};
use super::transition::{JoinRow, Transition};

/// Reads the join from the rows that are not `taken`. It ends at `bpm`.
pub(super) fn guess(outgoing: &Clip, incoming: &Clip, bpm: Bpm, taken: &BTreeSet<Id>) -> Join {
    let read = |length| guess_in(Zone { outgoing, incoming, length }, bpm, taken);
    let overlap = outgoing.end - incoming.start;
    if overlap > Beat::ZERO {
        return read(overlap);
    }
    let mut styled = edge_fade_lengths(outgoing, incoming).into_iter().map(read);
    styled
        .find(|join| join.style.is_some() && join.edited.is_empty())
        .unwrap_or_else(|| read(hand_fade_length(outgoing, incoming)))
}

fn guess_in(zone: Zone<'_>, bpm: Bpm, taken: &BTreeSet<Id>) -> Join {
    let inside = zone.rows(|id, row| !taken.contains(&id) && zone.holds(row));
    let with_style = |style| {
        let ids = rows_of_style(&inside, style, zone.length, bpm)?;
        let join =
            Join::owning(zone.rows(|id, _| ids.contains(&id)), Some(style), zone.length, bpm);
        (!join.styled.is_empty()).then_some(join)
    };
    // A bass swap holds a crossfade, so the style that explains the most rows is meant.
    let styles = Transition::ALL.into_iter().rev().filter_map(with_style);
    let best = styles.max_by_key(|join| (join.styled.len(), std::cmp::Reverse(join.edited.len())));
    best.unwrap_or_else(|| {
        let is_a_way_across = |kind| {
            matches!(
                kind,
                Kind::Volume(GainStage::Fader) | Kind::Eq(_) | Kind::Filter(_) | Kind::Pause
            )
        };
        let rows = zone.rows(|id, row| {
            inside.iter().any(|own| own.id == id) && is_a_way_across(row.action.kind())
        });
        Join::owning(rows, None, zone.length, bpm)
    })
}

/// For each control of the style: its very rows if they are there, or else all that the control
/// has, if they cover the same beats. `None` if it has neither.
fn rows_of_style(
    inside: &[OwnedRow],
    style: Transition,
    length: Beat,
    bpm: Bpm,
) -> Option<Vec<Id>> {
    let written = Dialect::ALL.map(|dialect| style.rows(length, bpm, dialect));
    let mut ids = Vec::new();
    for control in written[0].iter().map(JoinRow::control).collect::<BTreeSet<_>>() {
        let there: Vec<&OwnedRow> =
            inside.iter().filter(|owned| owned.row.control() == control).collect();
        let id_of = |row: &JoinRow| Some(there.iter().find(|owned| owned.row == *row)?.id);
        let exact = written.iter().find_map(|rows| {
            rows.iter()
                .filter(|row| row.control() == control)
                .map(id_of)
                .collect::<Option<Vec<Id>>>()
        });
        let wanted = extent(written[0].iter().filter(|row| row.control() == control));
        match exact {
            Some(exact) => ids.extend(exact),
            None if extent(there.iter().map(|owned| &owned.row)) == wanted => {
                ids.extend(there.iter().map(|owned| owned.id))
            }
            None => return None,
        }
    }
    Some(ids)
}

fn extent<'a>(rows: impl Iterator<Item = &'a JoinRow>) -> Option<Span> {
    let spans = rows.map(|row| Span::between(row.span.start, row.span.last()));
    spans.reduce(|a, b| Span::between(a.start.min(b.start), a.last().max(b.last())))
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
