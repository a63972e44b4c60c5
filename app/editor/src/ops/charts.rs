//! Charts and their rails.

use std::sync::Arc;

use beatloom_formats::model::{
    Chart, ChartId, ChartKey, Game, Id, Item, KeyValue, Note, Project, Rail, RailId, Slot, SongInfo,
};

use super::counted;
use crate::chart_order::{FIRST_CHART, Renumbering};
use crate::{Draft, Op, Refusal};

/// Changes the list of the chart in view, with the rails that only notes named made part of it.
fn change_rails(draft: &mut Draft, change: impl FnOnce(&mut Vec<Rail>)) {
    let chart = draft.chart().id();
    let mut rails = draft.chart().rails();
    change(&mut rails);
    draft.change_settings(|settings| settings.chart_mut(chart).rails = rails);
}

/// The notes on a rail of the chart in view, judged or not.
fn on_rail(draft: &Draft, rail: RailId) -> Vec<Id> {
    let parked_items = draft
        .project()
        .parked_items()
        .filter_map(|(id, parked)| Some((id, parked.item.as_note()?)));
    let parked_items = parked_items.filter(|(_, note)| note.chart == draft.chart().id());
    let notes = draft.chart().notes().chain(draft.chart().unjudged_notes()).chain(parked_items);
    notes.filter(|(_, note)| note.rail == rail && !note.is_tempo()).map(|(id, _)| id).collect()
}

/// `item` with its note changed, if it is one.
pub(super) fn with_note(item: &Item, change: impl FnOnce(&mut Note)) -> Item {
    let mut item = item.clone();
    let held = if let Item::Spare(parked) = &mut item {
        &mut Arc::make_mut(parked).item
    } else {
        &mut item
    };
    if let Item::Note(note) | Item::Unjudged(note) = held {
        change(Arc::make_mut(note));
    }
    item
}

pub(super) fn push_rail(rails: &mut Vec<Rail>) {
    let after_last =
        rails.iter().map(|rail| rail.id).max().map_or(Some(1), |last| last.0.checked_add(1));
    let unused = |id: &u64| rails.iter().all(|rail| rail.id.0 != *id);
    let id = after_last.or_else(|| (1..).find(unused));
    rails.extend(id.map(RailId).map(Rail::new));
}

pub fn add_rail() -> Op {
    Op::labelled("Add a rail", |draft| change_rails(draft, push_rail))
}

/// Gives a rail another name or id. Its notes go with it.
pub fn change_rail(id: RailId, rail: Rail) -> Op {
    Op::new(move |draft| {
        if rail.id != id && draft.chart().rails().iter().any(|other| other.id == rail.id) {
            return Err(Refusal::RailTaken(rail.id));
        }
        change_rails(draft, |rails| {
            for old in rails.iter_mut().filter(|old| old.id == id) {
                *old = rail.clone();
            }
        });
        for note in on_rail(draft, id) {
            let moved =
                draft.project().get(note).map(|item| with_note(item, |note| note.rail = rail.id));
            draft.set(note, moved);
        }
        Ok(format!("Change {}", rail.label()))
    })
}

/// Moves a rail up or down the list.
pub fn move_rail(id: RailId, by: isize) -> Op {
    Op::labelled("Reorder the rails", move |draft| {
        change_rails(draft, |rails| {
            if let Some(from) = rails.iter().position(|rail| rail.id == id) {
                let rail = rails.remove(from);
                rails.insert(from.saturating_add_signed(by).min(rails.len()), rail);
            }
        });
    })
}

/// Removes the rail with its notes.
pub fn remove_rail(id: RailId) -> Op {
    Op::labelled(format!("Remove rail {id}"), move |draft| {
        let notes = on_rail(draft, id);
        change_rails(draft, |rails| rails.retain(|rail| rail.id != id));
        for note in notes {
            draft.remove_unasked(note);
        }
    })
}

/// The notes and the own timing events of `chart`.
pub(super) fn items_of(project: &Project, chart: ChartId) -> impl Iterator<Item = (Id, &Item)> {
    project.items().filter(move |(_, item)| item.chart() == Some(chart))
}

pub(super) fn free_chart_id(project: &Project) -> ChartId {
    let charts = project.charts();
    (0..).map(ChartId).find(|id| charts.iter().all(|chart| chart.id != *id)).unwrap_or_default()
}

/// Adds a chart with the game, rails and timing of the one in view, and with `copy` all its notes.
pub fn add_chart(copy: bool) -> Op {
    Op::labelled(if copy { "Duplicate the chart" } else { "Add a chart" }, move |draft| {
        let project = draft.project().clone();
        let charts = project.charts();
        let model = draft.chart().details();
        let mut chart = model.clone();
        chart.id = free_chart_id(&project);
        chart.key = ChartKey::fresh();
        chart.named_by_user = false;
        chart.rails = draft.chart().rails();
        if !copy {
            chart.source = None;
        }
        let is_free = |slot: &_| {
            !charts.iter().any(|other| other.game == chart.game && other.slot == Some(*slot))
        };
        let slots = Slot::ALL.into_iter();
        let harder = slots.clone().filter(|slot| Some(*slot) > model.slot && *slot != Slot::Edit);
        chart.slot = model
            .slot
            .map(|_| harder.chain(slots.rev().skip(1)).find(is_free).unwrap_or(Slot::Edit));
        let numbered = (charts.len() + 1..).map(|number| format!("Chart {number}"));
        let is_unused = |name: &String| charts.iter().all(|other| other.name != *name);
        chart.name =
            chart.usual_name().into_iter().chain(numbered).find(is_unused).unwrap_or_default();
        let is_timing = |item: &Item| match item {
            Item::Spare(parked) => parked.item.as_note().is_none(),
            Item::Note(note) => note.is_tempo(),
            _ => matches!(item, Item::Timing(_) | Item::SongTiming(_)),
        };
        for (_, item) in items_of(&project, model.id).filter(|(_, item)| copy || is_timing(item)) {
            draft.add(item.in_chart(chart.id));
        }
        draft.view(chart.id);
        draft.change_settings(|settings| settings.charts.push(chart));
        draft.select([]);
    })
}

/// Whether Beatloom gave the chart its name: `Main`, `Chart 3` or `Hard 9`.
pub(super) fn has_an_automatic_name(chart: &Chart) -> bool {
    let is_numbered =
        chart.name.strip_prefix("Chart ").is_some_and(|number| number.parse::<u32>().is_ok());
    let is_usual = chart.usual_name().is_some_and(|usual| usual.eq_ignore_ascii_case(&chart.name));
    !chart.named_by_user && (is_numbered || is_usual || chart.name == Chart::default().name)
}

/// Changes the details of the chart in view. An automatic name follows the slot, level and game.
pub fn change_chart(what: &'static str, change: impl FnOnce(&mut Chart) + Send + 'static) -> Op {
    Op::new(move |draft| {
        let old = draft.chart().details();
        let mut chart = old.clone();
        change(&mut chart);
        let others = draft.project().charts();
        let is_taken =
            |name: &String| others.iter().any(|other| other.id != old.id && other.name == *name);
        if chart.name != old.name {
            if is_taken(&chart.name) {
                return Err(Refusal::ChartNameTaken(chart.name));
            }
            chart.named_by_user = true;
        } else if has_an_automatic_name(&old) && chart.usual_name() != old.usual_name() {
            chart.name = chart.usual_name().filter(|name| !is_taken(name)).unwrap_or(chart.name);
        }
        let label = format!("Set the {what} of \"{}\"", chart.name);
        draft.change_settings(|settings| *settings.chart_mut(old.id) = chart);
        Ok(label)
    })
}

/// Swaps the chart in view with the first, which is the one that PDJE sees.
pub fn make_first_chart() -> Op {
    let op = Op::new(|draft| {
        let chart = draft.chart().details();
        swap_with_first(draft, chart.id);
        Ok(format!("Make \"{}\" the first chart", chart.name))
    });
    op.without_place()
}

/// The same chart stays in view.
pub(super) fn swap_with_first(draft: &mut Draft, chart: ChartId) {
    let swap = Renumbering::swapping(chart, FIRST_CHART);
    draft.change_project(|project| *project = swap.project(project));
    draft.view(swap.id(draft.chart().id()));
}

/// Deletes the chart in view with its notes.
pub fn delete_chart() -> Op {
    let op = Op::new(|draft| {
        let second = draft.project().charts().get(1).ok_or(Refusal::LastChart)?.id;
        if draft.chart().id() == FIRST_CHART {
            swap_with_first(draft, second);
        }
        let doomed = draft.chart().details();
        for (id, item) in items_of(&draft.project().clone(), doomed.id) {
            let note =
                if let Item::Spare(parked) = item { parked.item.as_note() } else { item.as_note() };
            if note.is_some_and(|note| !note.is_tempo()) {
                draft.remove_unasked(id);
            } else {
                draft.remove(id);
            }
        }
        draft.change_settings(|settings| settings.charts.retain(|chart| chart.id != doomed.id));
        draft.view(FIRST_CHART);
        Ok(format!("Delete the chart \"{}\"", doomed.name))
    });
    op.without_place()
}

/// Makes the chart in view one for `game`, with `count` rails. A rail that holds notes stays.
pub fn set_game(game: Game, count: usize) -> Op {
    Op::new(move |draft| {
        let label = change_chart("game", move |chart| {
            chart.game = Some(game);
            chart.rails.truncate(count);
            for _ in chart.rails.len()..count {
                push_rail(&mut chart.rails);
            }
        })
        .run(draft)?;
        let left_over = draft.chart().rails().len().saturating_sub(count);
        if left_over > 0 {
            draft.remark(format!("Notes keep {} more in the chart", counted(left_over, "rail")));
        }
        Ok(label)
    })
}

/// Changes the song's details. A key-value that repeats one of them follows it.
pub fn change_song_info(
    what: &'static str,
    change: impl FnOnce(&mut SongInfo) + Send + 'static,
) -> Op {
    Op::labelled(format!("Set the song's {}", what.to_lowercase()), move |draft| {
        let old = draft.project().song_info();
        let mut info = old.clone();
        change(&mut info);
        for ((key, before), (_, now)) in old.key_values().into_iter().zip(info.key_values()) {
            let repeated = draft
                .project()
                .values()
                .find(|(_, value)| value.key == key && value.text() == before);
            if before != now
                && let Some((id, _)) = repeated
            {
                draft.put(id, KeyValue::new(key, now));
            }
        }
        draft.change_project(|project| project.set_song_info(info));
    })
}
