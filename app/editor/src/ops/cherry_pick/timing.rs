//! Taking a lone song's timing events and offset across, by setting them as their author did.

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, ChartId, Item, Timing, TimingEvent};

use super::Direction;
use crate::chart_order::common_charts;
use crate::compare::{Difference, Entry, OffsetChange, Patch, Snapshot, Subject, offset_of};
use crate::conflict::{Cause, Conflict};
use crate::wording::placed_name;
use crate::{Draft, Refusal};

/// Takes those of `differences` that are timing events or an offset. `frame` counts their beats.
pub(super) fn take(
    draft: &mut Draft,
    differences: &[&Difference],
    direction: Direction,
    frame: &Snapshot,
) -> Result<(), Refusal> {
    let present = draft.snapshot();
    let mut timings = BTreeMap::<ChartId, Timing>::new();
    let mut conflicts = Vec::new();
    let mut shift = 0.0;
    for difference in differences {
        match difference.subject {
            Subject::Offset(change) => shift = offset_shift(change, direction, &present),
            Subject::TimingEvent(chart) => {
                let Some(own) = chart_with_timing_of(chart, frame, &present) else {
                    conflicts.push(Conflict::over_missing_chart(frame, chart));
                    continue;
                };
                let timing =
                    timings.entry(own).or_insert_with(|| present.project.chart(own).timing());
                let later_by = timing.origin - frame.project.chart(chart).timing().origin;
                let patch = direction.orient(difference.patch.clone());
                conflicts.extend(change_event(timing, &patch, later_by, &present));
            }
            _ => {}
        }
    }
    if !conflicts.is_empty() {
        return Err(Refusal::Conflicts(conflicts));
    }
    for (chart, mut timing) in timings {
        // An earlier chart's new tempo may have moved the first bar.
        timing.start = draft.project().chart(chart).timing().start;
        set_timing(draft, chart, &timing)?;
    }
    if shift != 0.0 {
        let mut timing = draft.chart().timing();
        timing.start.0 += shift;
        set_timing(draft, draft.chart().id(), &timing)?;
    }
    Ok(())
}

/// The frame's `chart` as the present numbers it, or else another that shares its timing.
fn chart_with_timing_of(chart: ChartId, frame: &Snapshot, present: &Snapshot) -> Option<ChartId> {
    let is_shared = !frame.project.chart(chart).details().own_timing;
    let partner = present.project.charts().into_iter().find(|other| is_shared && !other.own_timing);
    let same = common_charts(&[&frame.project], &present.project).remove(&chart);
    same.or(partner.map(|partner| partner.id))
}

fn set_timing(draft: &mut Draft, chart: ChartId, timing: &Timing) -> Result<(), Refusal> {
    if draft.project().chart(chart).timing() != *timing {
        draft.change_project(|project| project.set_timing(chart, timing))?;
        draft.refresh();
    }
    Ok(())
}

/// Nudges add up in any order, so they never conflict.
fn offset_shift(change: OffsetChange, direction: Direction, present: &Snapshot) -> f64 {
    let [from, to] = match direction {
        Direction::Older => [change.new, change.old],
        Direction::Newer => [change.old, change.new],
    };
    let is_done = offset_of(present).is_some_and(|old| OffsetChange { old, new: to }.is_nothing());
    if is_done { 0.0 } else { to.0 - from.0 }
}

fn change_event(
    timing: &mut Timing,
    patch: &Patch,
    later_by: Beat,
    present: &Snapshot,
) -> Option<Conflict> {
    let event_of = |side: &[Entry]| {
        let Item::Timing(event) = &side.first()?.item else { return None };
        let mut event = TimingEvent::clone(event);
        event.beat = event.beat + later_by;
        Some(event)
    };
    let old = event_of(&patch.old);
    let new = event_of(&patch.new);
    let either = new.clone().or(old.clone())?;
    let beat = either.beat;
    let kind = either.cadence.kind();
    let now = timing.get(beat, kind).map(|event| event.cadence);
    if now == new.as_ref().map(|event| event.cadence) {
        return None;
    }
    if now != old.as_ref().map(|event| event.cadence) {
        let fate = match (now, old) {
            (None, _) => "is not there now",
            (_, None) => "is in the way",
            _ => "is no longer as it was",
        };
        let name = placed_name(&either.into(), &present.arrangement);
        return Some(Conflict {
            text: format!("{name} {fate}"),
            cause: Cause::Event { beat, kind },
        });
    }
    match new {
        Some(event) => timing.insert(event),
        None => _ = timing.remove(beat, kind),
    }
    None
}
