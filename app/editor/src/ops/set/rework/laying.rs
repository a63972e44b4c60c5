//! Writing a set's tempo steps and the rows of its joins.

use std::collections::{BTreeSet, HashSet};

use beatloom_formats::model::{
    Action, Arrangement, Beat, Clip, Dialect, Id, Kind, MixRow, Span, TempoMap, Unit,
};

use super::Rework;
use crate::Draft;
use crate::set::{Join, OwnedRow, Pace, Ramp, Side, Steps, Zone, stored_joins};

const FAR: Beat = Beat::whole(i32::MAX);

pub(super) fn lay(rework: &mut Rework, draft: &mut Draft, arrangement: &Arrangement) {
    let order = arrangement.running_order();
    let mut joins = joins_for(rework, &order);
    let master = master_tempo(rework, &order, &mut joins);
    if !order.is_empty() && TempoMap::new(master.0.clone()) != arrangement.tempo {
        draft
            .change_project(|project| project.write_master_tempo(&TempoMap::new(master.0.clone())));
    }
    let mut laid: Vec<(Zone<'_>, Join, BTreeSet<Id>)> = Vec::new();
    for (pair, join) in order.windows(2).zip(joins) {
        let Some(mut join) = join else { continue };
        let zone = zone_of(&join, pair[0], pair[1]);
        join.bpm = master.before(zone.outgoing.end);
        let ids = write_hand_rows(rework, draft, &join, zone);
        laid.push((zone, join, ids));
    }
    keep_rates_in_time(rework, draft);
    for (zone, join, ids) in &mut laid {
        ids.extend(write_style(rework, draft, join, *zone));
    }
    draft.refresh();
    let written = draft.arrangement.clone();
    let describe = |(zone, join, ids): &(Zone<'_>, Join, BTreeSet<Id>)| {
        let outgoing = written.clip(zone.outgoing.deck)?;
        let incoming = written.clip(zone.incoming.deck)?;
        stored_joins::describe(join, Zone { outgoing, incoming, ..*zone }, ids)
    };
    let stored = laid.iter().filter_map(describe).collect();
    draft.change_project(|project| stored_joins::write(project, stored));
}

/// The join after each clip but the last. One whose clip has no next goes to a pair that has none.
fn joins_for(rework: &mut Rework, order: &[&Clip]) -> Vec<Option<Join>> {
    let mut joins: Vec<_> =
        order.windows(2).map(|pair| rework.exits.remove(&pair[0].deck)).collect();
    for (pair, join) in order.windows(2).zip(&mut joins) {
        if join.is_none() && pair[1].start < pair[0].end {
            *join = rework.exits.pop_first().map(|(_, unused)| unused);
        }
    }
    joins
}

fn pace_of(rework: &Rework, clip: &Clip) -> Steps {
    let carry = rework.carries.get(&clip.deck).cloned().unwrap_or_default();
    let has_own_tempos = rework.old.entries.len() > 1 && rework.old.one_tempo.is_none();
    match rework.paces.get(&clip.deck) {
        Some(Pace::Set(steps)) => {
            let mut carried = steps.moved(|beat| carry.apply(beat));
            if let Some(repeat) = carry.repeat.clone() {
                carried
                    .0
                    .extend(steps.within(repeat).moved(|beat| carry.again(beat).unwrap_or(beat)).0);
            }
            carried
        }
        Some(Pace::Own) => Pace::Own.steps(clip),
        // A clip that was put down by hand, where no song has a tempo of its own yet.
        None if !has_own_tempos || clip.song.is_none() => {
            Steps::of_map(&rework.before.arrangement.tempo)
        }
        None => Pace::Own.steps(clip),
    }
}

/// Also gives each join the ramp that it now has.
fn master_tempo(rework: &Rework, order: &[&Clip], joins: &mut [Option<Join>]) -> Steps {
    let old_master = Steps::of_map(&rework.before.arrangement.tempo);
    let paces: Vec<Steps> = order.iter().map(|clip| pace_of(rework, clip)).collect();
    let mut master = Steps::default();
    let Some(first) = order.first() else { return old_master };
    // What came before the first song keeps its tempo, if it had another than that song's.
    let old_start = rework.old.entries.first().map_or(Beat::ZERO, |entry| entry.clip.start);
    let lead_in = old_master.inside(Beat::ZERO..old_start.min(first.start));
    let had_its_own = lead_in.0.values().any(|bpm| *bpm != old_master.at(old_start));
    master.0.extend(if had_its_own { lead_in } else { Steps::steady(paces[0].at(first.start)) }.0);
    let mut from = first.start;
    for (index, clip) in order.iter().enumerate() {
        let next = order.get(index + 1);
        let ramp = next.filter(|next| next.start < clip.end).map(|next| {
            let join = joins[index].as_ref();
            let outgoing = (*clip, &paces[index]);
            let incoming = (*next, &paces[index + 1]);
            let length = clip.end - next.start;
            let settled_by =
                join.and_then(|join| join.style).map_or(length, |style| style.settled_by(length));
            let kept = join
                .and_then(|join| join.ramp.clone())
                .filter(|ramp| ramp.suits(outgoing, incoming));
            kept.unwrap_or_else(|| Ramp::new(outgoing, incoming, settled_by))
        });
        if let Some(Some(join)) = joins.get_mut(index) {
            join.ramp.clone_from(&ramp);
        }
        let next_start = next.map_or(FAR, |next| next.start);
        let until = ramp.as_ref().map_or(clip.end, |ramp| next_start + ramp.first);
        if from < until {
            master.0.extend(paces[index].within(from..until).0);
        }
        match ramp {
            Some(ramp) => {
                master.0.extend(ramp.steps.moved(|beat| next_start + beat).0);
                from = next_start + ramp.last;
            }
            None => {
                master
                    .0
                    .extend(steps_after(rework, clip, &old_master).inside(clip.end..next_start).0);
                from = next_start;
            }
        }
    }
    master
}

/// The steps that lay between `clip`'s end and the next song, as they ride with it.
fn steps_after(rework: &Rework, clip: &Clip, old_master: &Steps) -> Steps {
    let Some(place) = rework.old.place_of(clip.deck) else { return Steps::default() };
    let until = rework.old.entries.get(place + 1).map_or(FAR, |next| next.clip.start);
    let carry = rework.carries.get(&clip.deck).cloned().unwrap_or_default();
    old_master.inside(rework.old.entries[place].clip.end..until).moved(|beat| carry.apply(beat))
}

/// A join's rows go on the overlap, or on the two facing edges of clips that have none.
fn zone_of<'a>(join: &Join, outgoing: &'a Clip, incoming: &'a Clip) -> Zone<'a> {
    let overlap = outgoing.end - incoming.start;
    let half = (outgoing.end - outgoing.start).min(incoming.end - incoming.start) / Beat::whole(2);
    Zone {
        outgoing,
        incoming,
        length: if overlap > Beat::ZERO { overlap } else { join.shaped_for.min(half) },
    }
}

/// The row for a span that is counted from the join's start, cut to its clip.
fn row_in(zone: Zone<'_>, side: Side, span: Span, action: Action) -> MixRow {
    let clip = zone.clip(side);
    let place = |beat: Beat| (zone.beats(side).start + beat).clamp(clip.start, clip.end);
    MixRow::new(clip.deck, Span { start: place(span.start), end: span.end.map(place) }, action)
}

/// Puts `row` under the id that `owned` had, spelt as it was, and keeps its neighbour touching it.
fn put_back(rework: &Rework, draft: &mut Draft, owned: &OwnedRow, row: MixRow) -> Id {
    let neighbour = owned.neighbour.and_then(|id| Some((id, draft.project().mix_row(id)?.clone())));
    if let Some((id, neighbour)) = neighbour
        && (neighbour.deck, neighbour.kind()) == (row.deck, row.kind())
    {
        let span = match owned.row.side {
            Side::Outgoing => Span::between(neighbour.span.start, row.span.start),
            Side::Incoming => Span::between(row.span.last(), neighbour.span.last()),
        };
        // One that the join has passed stays as it is, and plays under it.
        if span.length() > Beat::ZERO {
            draft.put(id, MixRow { span, ..MixRow::clone(&neighbour) });
        }
    }
    if draft.project().get(owned.id).is_some() {
        return draft.add(row);
    }
    let old = rework.before.project.mix_row(owned.id).filter(|old| old.kind() == row.kind());
    draft.put(
        owned.id,
        MixRow { spelling: old.map(|old| old.spelling.clone()).unwrap_or_default(), ..row },
    );
    owned.id
}

/// Returns the rows that the join goes on owning.
fn write_hand_rows(
    rework: &Rework,
    draft: &mut Draft,
    join: &Join,
    zone: Zone<'_>,
) -> BTreeSet<Id> {
    let mut ids = BTreeSet::new();
    for owned in &join.by_hand {
        let span = join.fitted(owned.row.span, zone.length);
        let row = row_in(zone, owned.row.side, span, owned.row.action.clone());
        if row.span.end != Some(row.span.start) {
            let id = put_back(rework, draft, owned, row);
            ids.extend(join.edited.contains(&owned.row.control()).then_some(id));
        }
    }
    ids
}

fn write_style(rework: &Rework, draft: &mut Draft, join: &Join, zone: Zone<'_>) -> Vec<Id> {
    let Some(style) = join.style else { return Vec::new() };
    let mut unused: Vec<&OwnedRow> = join.styled.iter().collect();
    let mut ids = Vec::new();
    for written in style.rows(zone.length, join.bpm, draft.project().settings().dialect) {
        if join.edited.contains(&written.control()) {
            continue;
        }
        let old = unused.iter().position(|owned| owned.row.control() == written.control());
        let row = row_in(zone, written.side, written.span, written.action);
        ids.push(match old {
            Some(place) => put_back(rework, draft, unused.remove(place), row),
            None => draft.add(row),
        });
    }
    ids
}

/// An echo or a gate that was in time stays so under another tempo.
fn keep_rates_in_time(rework: &Rework, draft: &mut Draft) {
    let project = draft.project().clone();
    let tempo = project.master_tempo();
    let recounted: HashSet<_> = rework
        .carries
        .iter()
        .filter(|(_, carry)| carry.factor != Beat::whole(1))
        .map(|(deck, _)| *deck)
        .collect();
    for (id, row) in project.mix().filter(|(_, row)| !recounted.contains(&row.deck)) {
        let Some(old) = rework.before.project.mix_row(id).filter(|old| old.action == row.action)
        else {
            continue;
        };
        let ratio = tempo.bpm_at(row.span.start.as_f64()).0
            / rework.before.arrangement.tempo.bpm_at(old.span.start.as_f64()).0;
        let is_a_time = (row.kind(), project.settings().dialect) == (Kind::Echo, Dialect::Pdje09);
        let factor = if is_a_time { ratio.recip() } else { ratio };
        if ratio == 1.0 || !(0.25..=4.0).contains(&ratio) {
            continue;
        }
        let mut action = row.action.clone();
        let values = action.values_mut().into_iter().zip(row.kind().info().parameters);
        for (rate, _) in values.filter(|(_, parameter)| parameter.unit == Unit::Rate) {
            *rate = (*rate * factor * 1e4).round() / 1e4;
        }
        draft.put(id, MixRow { action, ..MixRow::clone(row) });
    }
}
