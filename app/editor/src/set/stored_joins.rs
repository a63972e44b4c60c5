//! Reading a stored join against its rows, writing one, and keeping it true as its rows are edited.

use std::collections::{BTreeMap, BTreeSet};

use beatloom_formats::model::{
    Arrangement, Clip, DeckId, Id, Item, JoinRowPlace, MixRow, Project, StoredJoin,
};

use super::Set;
use super::join::{Join, Zone};
use super::transition::{JoinRow, Side};

fn place_of(row: &JoinRow) -> JoinRowPlace {
    let kind = row.action.kind().name().to_owned();
    JoinRowPlace { side: row.side, kind, start: row.span.start, end: row.span.end }
}

/// `None` if none of its rows is there, or if its style is from a later release.
pub(super) fn read(
    stored: &StoredJoin,
    outgoing: &Clip,
    incoming: &Clip,
    taken: &BTreeSet<Id>,
) -> Option<Join> {
    let style = stored.style.parse().ok()?;
    let mut unmatched = stored.rows.clone();
    let rows = Zone { outgoing, incoming, length: stored.length }.rows(|id, row| {
        let listed = unmatched.iter().position(|place| *place == place_of(row));
        !taken.contains(&id) && listed.map(|listed| unmatched.remove(listed)).is_some()
    });
    let is_usable = !rows.is_empty() && stored.bpm.is_valid() && stored.length > Default::default();
    is_usable.then(|| Join {
        auto_length: stored.auto_length.filter(|length| *length > Default::default()),
        own_style: stored.own_style.clone(),
        ..Join::owning(rows, Some(style), stored.length, stored.bpm)
    })
}

/// What is stored of `join`, when it owns the rows of `zone` that have these `ids`.
pub fn describe(join: &Join, zone: Zone<'_>, ids: &BTreeSet<Id>) -> Option<StoredJoin> {
    let name = join.style?.name();
    let mut stored =
        StoredJoin::new(zone.outgoing.deck, zone.incoming.deck, name, zone.length, join.bpm);
    stored.rows =
        zone.rows(|id, _| ids.contains(&id)).iter().map(|owned| place_of(&owned.row)).collect();
    stored.rows.sort();
    (stored.auto_length, stored.own_style) = (join.auto_length, join.own_style.clone());
    stored.tempo_change = join.ramp.as_ref().map(|ramp| ramp.first..ramp.last);
    (!stored.rows.is_empty()).then_some(stored)
}

/// Makes `wanted` the project's joins, touching only those that differ.
pub fn write(project: &mut Project, wanted: Vec<StoredJoin>) {
    let mut wanted: BTreeMap<DeckId, StoredJoin> =
        wanted.into_iter().map(|join| (join.outgoing, join)).collect();
    for (id, old) in project.clone().joins() {
        let new = wanted.remove(&old.outgoing).map(|new| {
            // Keeps the keys that a later release has added.
            let mut join = StoredJoin::clone(old);
            (join.incoming, join.length, join.bpm) = (new.incoming, new.length, new.bpm);
            (join.style, join.tempo_change, join.rows) = (new.style, new.tempo_change, new.rows);
            (join.auto_length, join.own_style) = (new.auto_length, new.own_style);
            join
        });
        if new.as_ref() != Some(old) {
            project.set(id, new.map(Item::from));
        }
    }
    for join in wanted.into_values() {
        project.add(join);
    }
}

/// Stores the joins that are only guessed.
pub fn store_all(project: &mut Project, arrangement: &Arrangement) {
    let set = Set::of(project, arrangement);
    let mut wanted = Vec::new();
    for pair in set.entries.windows(2) {
        let Some(join) = &pair[0].exit else { continue };
        let zone =
            Zone { outgoing: &pair[0].clip, incoming: &pair[1].clip, length: join.shaped_for };
        wanted.extend(describe(join, zone, &join.row_ids().collect()));
    }
    write(project, wanted);
}

/// After an edit that knows nothing of joins: each join of `old` still owns its rows, wherever they
/// are now, and the rows that they were cut into. One that was only guessed is stored, if the edit
/// has touched its clips.
pub fn follow_rows(project: &mut Project, arrangement: &Arrangement, before: &Project, old: &Set) {
    let mut changed = BTreeMap::<DeckId, Vec<Id>>::new();
    let mut given = BTreeSet::new();
    for id in project.changed_since(before) {
        for row in before.mix_row(id).into_iter().chain(project.mix_row(id)) {
            changed.entry(row.deck).or_default().push(id);
        }
        if let Some(Item::Join(join)) = project.get(id) {
            given.insert(join.outgoing);
        }
    }
    let mut wanted = Vec::new();
    for pair in arrangement.running_order().windows(2) {
        let [outgoing, incoming] = [pair[0], pair[1]];
        let is_touched = pair.iter().any(|clip| changed.contains_key(&clip.deck));
        if given.contains(&outgoing.deck) || !is_touched {
            let is_theirs = |join: &StoredJoin| {
                (join.outgoing, join.incoming) == (outgoing.deck, incoming.deck)
            };
            let stored = project.joins().find(|(_, join)| is_theirs(join));
            wanted.extend(stored.map(|(_, join)| StoredJoin::clone(join)));
            continue;
        }
        let Some(join) = old_join_of(old, outgoing, incoming) else { continue };
        let mut ids = BTreeSet::new();
        for (side, clip) in [(Side::Outgoing, outgoing), (Side::Incoming, incoming)] {
            let owned = join.rows().filter(|owned| owned.row.side == side);
            let old_rows: Vec<(Id, &MixRow)> =
                owned.filter_map(|owned| Some((owned.id, &**before.mix_row(owned.id)?))).collect();
            ids.extend(heirs(&old_rows, clip, before, project));
        }
        wanted.extend(describe(join, Zone { outgoing, incoming, length: join.shaped_for }, &ids));
    }
    write(project, wanted);
}

/// A clip that is split hands its way out on to its second half, which has the old rows.
fn old_join_of<'a>(old: &'a Set, outgoing: &Clip, incoming: &Clip) -> Option<&'a Join> {
    let place = old.entries.iter().position(|entry| entry.clip.load == incoming.load)?;
    let before = &old.entries[place.checked_sub(1)?];
    let join = before.exit.as_ref()?;
    let has_its_rows = join.rows().any(|owned| outgoing.rows.iter().any(|(id, _)| *id == owned.id));
    (before.clip.load == outgoing.load || has_its_rows).then_some(join)
}

/// The rows of `clip` that stand for `old_rows` now. Editing a line cuts rows up and passes their
/// ids on, so a changed row is theirs if it lies mostly where a changed one of them did.
fn heirs(old_rows: &[(Id, &MixRow)], clip: &Clip, before: &Project, project: &Project) -> Vec<Id> {
    let is_changed = |id: Id| before.mix_row(id) != project.mix_row(id);
    let mut ids = Vec::new();
    for (id, row) in &clip.rows {
        let alike = || old_rows.iter().filter(|(_, old)| old.kind() == row.kind());
        let shared = |old: &MixRow| {
            (old.span.last().min(row.span.last()) - old.span.start.max(row.span.start)).as_f64()
        };
        let covered: f64 =
            alike().filter(|(id, _)| is_changed(*id)).map(|(_, old)| shared(old).max(0.0)).sum();
        let is_in_their_place = is_changed(*id) && 2.0 * covered > row.span.length().as_f64();
        let is_the_same = |(old_id, old): &(Id, &MixRow)| {
            old_id == id && (old.action == row.action || old.span == row.span)
        };
        if is_in_their_place || alike().any(is_the_same) {
            ids.push(*id);
        }
    }
    ids
}
