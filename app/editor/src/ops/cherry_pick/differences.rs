//! Taking any choice of the differences between two states. Take and Restore both come here.

use std::collections::BTreeSet;

use beatloom_formats::model::{Item, Song};

use super::merge::CherryPick;
use super::shared_timing::NewerCharts;
use super::{Direction, first_chart, layout, timing};
use crate::compare::{Difference, Differences, Entry, Group, Patch, Snapshot, Subject, is_same};
use crate::ops::regrid;
use crate::{Draft, Refusal};

/// Whether it is in the clips, their rows or the master tempo.
pub fn is_in_the_rows(difference: &Difference) -> bool {
    matches!(difference.subject, Subject::Clip(_) | Subject::Join(_))
        || difference.patch.items().any(|item| matches!(item, Item::Mix(_)))
}

fn has_the_rows_of(draft: &Draft, state: &Snapshot) -> bool {
    let project = draft.project();
    project.changed_since(&state.project).all(|id| match (project.get(id), state.project.get(id)) {
        (Some(own @ Item::Mix(_)), Some(theirs)) => is_same(own, theirs),
        (own, theirs) => !own.into_iter().chain(theirs).any(|item| matches!(item, Item::Mix(_))),
    })
}

/// Makes the `taken` differences as the side that `direction` leads to has them.
pub fn take(
    draft: &mut Draft,
    differences: &Differences,
    taken: &[&Difference],
    direction: Direction,
    newer_charts: NewerCharts,
) -> Result<(), Refusal> {
    let [given_up, wanted] = direction.sides([&differences.old, &differences.new]);
    let is_a_mix = wanted.arrangement.clips.len() > 1;
    let is_laid_out = |own: &&Difference| match own.subject {
        Subject::Clip(_) | Subject::Join(_) => true,
        // The charts' timing has to be written again for another master tempo.
        Subject::Timing => is_a_mix && is_in_the_rows(own),
        _ => false,
    };
    // With every difference in the rows taken, the joins and tempos need not be worked out again.
    let in_the_rows = taken.iter().filter(|own| is_in_the_rows(own)).count();
    let takes_the_mix = taken.iter().any(is_laid_out)
        && in_the_rows == differences.list.iter().filter(|own| is_in_the_rows(own)).count()
        && has_the_rows_of(draft, given_up);
    let whole_clips = clips_taken_whole(differences, taken);

    let mut patch = Patch::default();
    for difference in taken {
        let is_taken_otherwise = match difference.subject {
            Subject::Clip(_) | Subject::Join(_) | Subject::TimingEvent(_) => true,
            Subject::Song => changed_song(difference, direction).is_some(),
            _ => whole_clips.contains(&difference.group),
        };
        if !is_taken_otherwise {
            patch.append(difference.patch.clone());
        }
    }
    if takes_the_mix {
        patch.take(|item| matches!(item, Item::Mix(_)));
    }
    let [from, to] = direction.sides([&differences.carried, &differences.new]);
    let patch = direction.orient(patch);
    CherryPick { from, to, frame: &differences.new, patch, is_whole: false, newer_charts }
        .fit(draft)?;

    for (old, song) in taken.iter().filter_map(|own| changed_song(own, direction)) {
        let present = draft.project().get(old.id).filter(|own| is_same(own, &old.item));
        present.ok_or(Refusal::Outdated)?;
        draft.refresh();
        regrid("", old.id, song.clone(), None).run(draft)?;
    }
    if takes_the_mix {
        layout::replace_mix(draft, wanted);
    } else {
        for difference in taken {
            take_layout(
                draft,
                differences,
                difference,
                direction,
                whole_clips.contains(&difference.group),
            )?;
        }
    }
    draft.refresh();
    timing::take(draft, taken, direction, &differences.new)?;
    for difference in taken {
        if let Subject::FirstChart(charts) = difference.subject {
            first_chart::take(draft, direction.orient_charts(charts), [given_up, wanted])?;
        }
    }
    Ok(())
}

/// The clips that differ in themselves, and of whose rows every difference is taken too.
fn clips_taken_whole(differences: &Differences, taken: &[&Difference]) -> BTreeSet<Group> {
    let of_rows = |own: &Difference, group: Group| {
        own.group == group && !matches!(own.subject, Subject::Join(_))
    };
    let mut groups = BTreeSet::new();
    for group in
        taken.iter().filter(|own| matches!(own.subject, Subject::Clip(_))).map(|own| own.group)
    {
        let all = differences.list.iter().filter(|own| of_rows(own, group)).count();
        if taken.iter().filter(|own| of_rows(own, group)).count() == all {
            groups.insert(group);
        }
    }
    groups
}

/// The song as it is given up and as it is wanted, if both states have it.
fn changed_song(difference: &Difference, direction: Direction) -> Option<(&Entry, &Song)> {
    let [given_up, wanted] = direction.sides([&difference.patch.old, &difference.patch.new]);
    match (&difference.subject, given_up.first()?, &wanted.first()?.item) {
        (Subject::Song, old, Item::Song(song)) => Some((old, song)),
        _ => None,
    }
}

fn take_layout(
    draft: &mut Draft,
    differences: &Differences,
    difference: &Difference,
    direction: Direction,
    with_rows: bool,
) -> Result<(), Refusal> {
    let [from, to] = direction.sides([&differences.old, &differences.new]);
    match &difference.subject {
        Subject::Clip(change) => match direction.sides([&change.old, &change.new]) {
            [_, Some(wanted)] => layout::take_clip(draft, wanted, to, with_rows),
            [Some(given_up), None] => layout::remove_clip(draft, given_up, from),
            [None, None] => Ok(()),
        },
        Subject::Join(change) => {
            let [_, wanted] = direction.sides([&change.old, &change.new]);
            layout::take_join(draft, change, wanted, &differences.new)
        }
        _ => Ok(()),
    }
}
