//! Checking again after an edit, without looking at every note.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{AudioCheck, Problem, Subject, apply_rules};
use crate::model::{Arrangement, ChartView, Id, Note, Project};

/// Past this many notes, looking around each costs more than looking at all.
const MOST_SUSPECTS: usize = 1000;

/// What [`check`](super::check) gives for `project`, knowing that it gave `known` for `earlier`.
pub fn recheck(
    project: &Project,
    earlier: &Project,
    known: &[Problem],
    audio: AudioCheck<'_>,
) -> Vec<Problem> {
    recheck_chart(project.viewed_chart(), earlier.viewed_chart(), known, audio)
}

/// The same for [`check_chart`](super::check_chart).
pub fn recheck_chart(
    chart: ChartView<'_>,
    earlier: ChartView<'_>,
    known: &[Problem],
    audio: AudioCheck<'_>,
) -> Vec<Problem> {
    let arrangement = Arrangement::of_chart(chart);
    let notes =
        suspects(chart, &arrangement, earlier, known).unwrap_or_else(|| chart.notes().collect());
    apply_rules(&Subject { project: chart.project(), chart, arrangement, notes, audio })
}

/// Leaving notes out can hide a problem but never make one. So it is enough to look around the
/// notes that changed and those that had a problem, while the times of the others hold.
fn suspects<'a>(
    chart: ChartView<'a>,
    now: &Arrangement,
    earlier: ChartView<'_>,
    known: &[Problem],
) -> Option<Vec<(Id, &'a Arc<Note>)>> {
    let project = chart.project();
    let is_same = project.shares_arrangement(earlier.project());
    let before = (!is_same).then(|| Arrangement::of_chart(earlier));
    let before = before.as_ref().unwrap_or(now);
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
    let [_, come] = chart.notes_since(earlier, MOST_SUSPECTS)?;
    let flagged = known.iter().filter_map(|problem| project.note(problem.item?));
    let mut spans: Vec<_> =
        come.into_iter().chain(flagged).map(|note| (note.start(), note.last())).collect();
    spans.sort();
    // Merged, or long notes would each go over the same ground.
    spans.dedup_by(|next, kept| {
        let joins = next.0 <= kept.1;
        if joins {
            kept.1 = kept.1.max(next.1);
        }
        joins
    });
    let around = spans.into_iter().flat_map(|(from, to)| chart.notes_touching(from, to));
    let by_start: BTreeMap<_, _> = around.map(|(id, note)| ((note.span.start, id), note)).collect();
    Some(by_start.into_iter().map(|((_, id), note)| (id, note)).collect())
}
