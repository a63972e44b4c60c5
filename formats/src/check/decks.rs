//! Rules about each deck id as a whole.

use std::collections::BTreeMap;

use super::{Problem, Subject};
use crate::limits;
use crate::model::{Action, Beat, DeckId, Id, Kind, MixRow, Span};

/// Eight bars, for a clip whose rows give no hint of its length.
const GUESSED_LENGTH: Beat = Beat::whole(32);

pub(super) fn loads_and_unloads(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let mut decks: BTreeMap<DeckId, Vec<(Id, &MixRow)>> = BTreeMap::new();
    for (id, row) in subject.project.mix().filter(|(_, row)| row.kind() != Kind::Tempo) {
        decks.entry(row.deck).or_default().push((id, row));
    }
    for (deck, rows) in decks {
        let of_kind = |kind| rows.iter().filter(move |(_, row)| row.kind() == kind);
        let Some((load_id, load)) = of_kind(Kind::Load).next() else {
            found.extend(rows.iter().map(|(id, row)| {
                let message = format!(
                    "{} is on id {deck}, which has no LOAD; add one or delete the row",
                    row.kind().name()
                );
                Problem::error("load-count", *id, message).fixed_by("Delete", subject.removing(*id))
            }));
            continue;
        };
        for (kind, name, rule) in
            [(Kind::Load, "LOAD", "load-count"), (Kind::Unload, "UNLOAD", "unload-count")]
        {
            found.extend(of_kind(kind).skip(1).map(|(id, _)| {
                let message =
                    format!("Id {deck} has more than one {name}; give each clip an id of its own");
                Problem::error(rule, *id, message).fixed_by("Delete", subject.removing(*id))
            }));
        }
        let end = rows
            .iter()
            .map(|(_, row)| row.span.last())
            .fold(load.span.start + GUESSED_LENGTH, Beat::max);
        let unload = MixRow::new(deck, Span::point(end), Action::Unload);
        match of_kind(Kind::Unload).next() {
            None => {
                let message =
                    format!("Id {deck} has a LOAD but no UNLOAD; add one where the clip ends");
                found.push(
                    Problem::error("unload-count", *load_id, message)
                        .fixed_by("Add one", subject.adding(unload)),
                );
            }
            Some((id, row)) if row.span.start <= load.span.start => {
                let message = format!(
                    "The UNLOAD of id {deck} is not after its LOAD at beat {}; move it later",
                    load.span.start
                );
                found.push(
                    Problem::error("load-order", *id, message)
                        .fixed_by("Move later", subject.replacing(*id, unload)),
                );
            }
            Some(_) => {}
        }
    }
}

pub(super) fn stretch_limit(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for clip in &subject.arrangement.clips {
        let course = clip.course(&subject.arrangement.tempo);
        if let Some(leg) =
            course.iter().find(|leg| leg.rate != 0.0 && !limits::STRETCH.contains(&leg.rate))
        {
            let message = format!(
                "{} would play at {:.3} times its speed from {}, outside the stretch limit of 1/8 to 8; \
                 change its BPM or the tempo",
                clip.name, leg.rate, leg.start
            );
            found.push(Problem::error("stretch-limit", clip.load, message));
        }
    }
}
