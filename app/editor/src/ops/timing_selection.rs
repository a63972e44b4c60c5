//! Timing events as part of the selection: moving, deleting and pasting them.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use beatloom_formats::model::{
    Beat, ChartView, Id, Item, NoteBeat, Timing, TimingChange, TimingEvent, TimingKind,
};

use super::counted;
use super::timing::{change_timing, is_fixed, keep_scroll_speeds_apart};
use crate::ramps::{scroll_points, speed_at, without_steps};
use crate::{Draft, Refusal};

/// What tells one event of a timing from the others.
type Key = (NoteBeat, TimingKind);

fn key_of(event: &TimingEvent) -> Key {
    (event.beat, event.cadence.kind())
}

/// The events that can be selected. Bridges and the steps of ramps follow from those.
pub fn selectable_events(chart: ChartView<'_>) -> impl Iterator<Item = (Id, &TimingEvent)> {
    let events = chart.stored_events().map(|(id, event)| (id, &**event));
    events.filter(|(_, event)| !event.is_ramp_step && event.cadence.kind() != TimingKind::Bridge)
}

fn keys_among(draft: &Draft, ids: &BTreeSet<Id>) -> BTreeSet<Key> {
    let selected = selectable_events(draft.chart()).filter(|(id, _)| ids.contains(id));
    let keys = selected.map(|(_, event)| key_of(event));
    keys.filter(|(beat, kind)| !is_fixed(&draft.arrangement.timing, *beat, *kind)).collect()
}

/// Changes the timing, and returns the items that the events at `keys` then are.
fn change_keys(
    draft: &mut Draft,
    keys: HashSet<Key>,
    change: impl FnOnce(&mut Timing) -> Result<(), Refusal> + Send + 'static,
) -> Result<Vec<Id>, Refusal> {
    let label_needs_place = draft.label_needs_place;
    if keys.iter().any(|(_, kind)| *kind == TimingKind::Scroll) {
        keep_scroll_speeds_apart(draft)?;
    }
    change_timing(String::new(), None, change).run(draft)?;
    // The rows of a changed tempo would name the whole song as the place.
    draft.label_needs_place =
        label_needs_place && keys.iter().all(|(_, kind)| *kind >= TimingKind::Signature);
    let events = selectable_events(draft.chart());
    Ok(events.filter(|(_, event)| keys.contains(&key_of(event))).map(|(id, _)| id).collect())
}

/// The beat of the earliest selected event that can move.
pub(super) fn first_selected_event(draft: &Draft) -> Option<NoteBeat> {
    keys_among(draft, &draft.selection).first().map(|(beat, _)| *beat)
}

pub(super) fn move_selected_events(draft: &mut Draft, by: Beat) -> Result<(), Refusal> {
    let keys = keys_among(draft, &draft.selection);
    if keys.is_empty() || by == Beat::ZERO {
        return Ok(());
    }
    let is_moved = |id: &Id| matches!(draft.project().get(*id), Some(Item::Timing(event)) if keys.contains(&key_of(event)));
    let others: Vec<Id> = draft.selection.iter().copied().filter(|id| !is_moved(id)).collect();
    let new_keys = keys.iter().map(|(beat, kind)| (*beat + by, *kind)).collect();
    let moved = change_keys(draft, new_keys, move |timing| {
        *timing = without_steps(timing);
        let taken: Vec<_> =
            keys.iter().filter_map(|(beat, kind)| timing.remove(*beat, *kind)).collect();
        for mut event in taken {
            event.beat = event.beat + by;
            if timing.get(event.beat, event.cadence.kind()).is_some() {
                return Err(Refusal::EventInTheWay);
            }
            timing.insert(event);
        }
        Ok(())
    })?;
    draft.select(others.into_iter().chain(moved));
    Ok(())
}

/// Returns whether there was any among `ids` that could go.
pub(super) fn delete_events(draft: &mut Draft, ids: &BTreeSet<Id>) -> Result<bool, Refusal> {
    let keys = keys_among(draft, ids);
    if keys.is_empty() {
        return Ok(false);
    }
    change_keys(draft, keys.iter().copied().collect(), move |timing| {
        for (beat, kind) in keys.iter() {
            timing.remove(*beat, *kind);
        }
        Ok(())
    })?;
    Ok(true)
}

/// Each takes the place of one of its kind on its beat. Returns their items.
pub(super) fn add_events(draft: &mut Draft, events: Vec<TimingEvent>) -> Result<Vec<Id>, Refusal> {
    if events.is_empty() {
        return Ok(Vec::new());
    }
    let old = draft.arrangement.timing.clone();
    let replaces = |new: &&TimingEvent| {
        let old = old.get(new.beat, new.cadence.kind());
        old.is_some_and(|old| !old.is_ramp_step && old.cadence != new.cadence)
    };
    if let count @ 1.. = events.iter().filter(replaces).count() {
        draft.remark(format!("Replaced {}", counted(count, "timing event")));
    }
    change_keys(draft, events.iter().map(key_of).collect(), move |timing| {
        for event in events {
            timing.insert(event);
        }
        Ok(())
    })
}

/// The scroll speeds that a copy of `range` needs to scroll as it does, right after it.
pub(super) fn speeds_to_repeat(timing: &Timing, range: &Range<NoteBeat>) -> Vec<TimingEvent> {
    let mut speeds: Vec<_> =
        scroll_points(timing).filter(|point| range.contains(&point.beat)).cloned().collect();
    let opening = speed_at(timing, range.start.as_f64());
    let lacks_its_opening = speeds.first().is_some_and(|first| first.beat > range.start);
    if lacks_its_opening && speed_at(timing, range.end.as_f64()) != opening {
        speeds.insert(0, TimingEvent::new(range.start, TimingChange::Scroll(opening)));
    }
    // The last ramp leads to a point that is not copied.
    let after = scroll_points(timing).find(|point| point.beat >= range.end);
    if let Some(ramp) = speeds.last_mut().and_then(|last| last.ramp.as_mut()) {
        ramp.to = ramp.to.or(after.map(|after| after.cadence.amount()));
        let end = after.filter(|after| after.beat == range.end);
        speeds.extend(end.map(|end| TimingEvent::new(end.beat, end.cadence)));
    }
    speeds
}
