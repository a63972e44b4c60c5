//! Over a mix, a change of timing is BPM notes in each chart that shared it. Those may be other
//! charts by now.

use std::collections::BTreeSet;

use beatloom_formats::model::{ChartId, Item, Project};

use crate::compare::{Patch, ValueChange};
use crate::{Draft, Refusal};

/// What becomes of a chart that was added since, when the timing that it shares is changed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NewerCharts {
    Follow,
    /// They keep the timing that their notes were written to.
    Stay,
}

fn chart_of_tempo(item: &Item) -> Option<ChartId> {
    item.as_note().filter(|note| note.is_tempo()).map(|note| note.chart)
}

/// The charts that the `present` has and whose BPM notes the patch changes.
pub(super) fn retimed_charts(patch: &Patch, present: &Project) -> Vec<ChartId> {
    let changed: BTreeSet<ChartId> = patch.items().filter_map(chart_of_tempo).collect();
    let removed: Vec<_> = patch.values.iter().filter_map(ValueChange::removed_chart).collect();
    let charts = present.charts().into_iter().map(|chart| chart.id);
    charts.filter(|chart| changed.contains(chart) && !removed.contains(chart)).collect()
}

/// Leaves out the BPM notes of deleted charts, unless no other chart is left to take the change.
pub(super) fn skip_deleted_charts(patch: &mut Patch, retimed: &[ChartId]) {
    let listed: Vec<ChartId> = patch.values.iter().filter_map(ValueChange::chart).collect();
    let has_a_home = |chart: ChartId| retimed.contains(&chart) || listed.contains(&chart);
    if !retimed.is_empty() {
        patch.new.retain(|entry| chart_of_tempo(&entry.item).is_none_or(has_a_home));
    }
}

/// Passes the change on to the charts that `then` did not have, and that shared the timing `before`.
pub(super) fn pass_on(
    draft: &mut Draft,
    retimed: &[ChartId],
    before: &Project,
    then: &Project,
) -> Result<(), Refusal> {
    let is_newer = |id: &ChartId| then.settings().charts.iter().all(|chart| chart.id != *id);
    for leader in retimed {
        for follower in before.chart(*leader).timing_partners().into_iter().filter(is_newer) {
            let wanted = draft.project().chart(*leader);
            let own = draft.project().chart(follower);
            // An older chart that still has this timing would be dragged along.
            let is_free = own.timing_partners().iter().all(is_newer);
            if is_free && own.note_tempo() != wanted.note_tempo() {
                let timing = wanted.timing();
                draft.change_project(|project| project.set_timing(follower, &timing))?;
            }
        }
    }
    Ok(())
}
