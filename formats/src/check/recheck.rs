//! Checking again after an edit, without looking at every note.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{AudioCheck, Problem, Subject, apply_rules};
use crate::model::{Arrangement, Id, Note, Project};

/// Past this many notes, looking around each costs more than looking at all.
const MOST_SUSPECTS: usize = 1000;

/// What [`check`](super::check) gives for `project`, knowing that it gave `known` for `earlier`.
pub fn recheck(
    project: &Project,
    earlier: &Project,
    known: &[Problem],
    audio: AudioCheck<'_>,
) -> Vec<Problem> {
    let arrangement = Arrangement::of(project);
    let notes = suspects(project, &arrangement, earlier, known)
        .unwrap_or_else(|| project.notes().collect());
    apply_rules(&Subject { project, arrangement, notes, audio })
}

/// Leaving notes out can hide a problem but never make one. So it is enough to look around the
/// notes that changed and those that had a problem, while the times of the others hold.
fn suspects<'a>(
    project: &'a Project,
    now: &Arrangement,
    earlier: &Project,
    known: &[Problem],
) -> Option<Vec<(Id, &'a Arc<Note>)>> {
    let before = Arrangement::of(earlier);
    let times_hold = now.note_tempo == before.note_tempo
        && now.length() == before.length()
        && now.clips.is_empty() == before.clips.is_empty();
    // Only the first row over the limit is listed, so the others are not known.
    if !times_hold
        || known.len() > MOST_SUSPECTS
        || known.iter().any(|problem| problem.rule == Problem::TIMELINE_LIMIT)
    {
        return None;
    }
    let [_, come] = project.notes_since(earlier, MOST_SUSPECTS)?;
    let flagged = known.iter().filter_map(|problem| project.note(problem.item?));
    let mut spans: Vec<_> = come
        .into_iter()
        .chain(flagged)
        .map(|note| (note.span.start, note.span.last().max(note.span.start)))
        .collect();
    spans.sort();
    // Merged, or long notes would each go over the same ground.
    spans.dedup_by(|next, kept| {
        let joins = next.0 <= kept.1;
        if joins {
            kept.1 = kept.1.max(next.1);
        }
        joins
    });
    let around = spans.into_iter().flat_map(|(from, to)| project.notes_touching(from, to));
    let by_start: BTreeMap<_, _> = around.map(|(id, note)| ((note.span.start, id), note)).collect();
    Some(by_start.into_iter().map(|((_, id), note)| (id, note)).collect())
}
