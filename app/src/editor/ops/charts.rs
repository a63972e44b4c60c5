//! Charts and their rails.

use beatloom_formats::model::{Chart, ChartId, Note, Project, Rail, RailId};

use crate::editor::{Draft, Op};

/// Changes the list of the chart in view, with the rails that only notes named made part of it.
fn change_rails(draft: &mut Draft, change: impl FnOnce(&mut Vec<Rail>)) {
    let (chart, mut rails) = (draft.project().chart_in_view(), draft.project().rails());
    change(&mut rails);
    draft.change_settings(|settings| settings.chart_mut(chart).rails = rails);
}

pub fn add_rail() -> Op {
    Op::labelled("Add a rail", |draft| {
        change_rails(draft, |rails| {
            let after_last = rails
                .iter()
                .map(|rail| rail.id)
                .max()
                .map_or(Some(1), |last| last.0.checked_add(1));
            let unused = |id: &u64| rails.iter().all(|rail| rail.id.0 != *id);
            let id = after_last.or_else(|| (1..).find(unused));
            rails.extend(id.map(RailId).map(Rail::new));
        });
    })
}

/// Gives a rail another name or id. Its notes go with it.
pub fn change_rail(id: RailId, rail: Rail) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        if rail.id != id && project.rails().iter().any(|other| other.id == rail.id) {
            return Err(format!("There is a rail with id {} already", rail.id));
        }
        let (label, new_id) = (format!("Change {}", rail.label()), rail.id);
        change_rails(draft, |rails| {
            rails.iter_mut().filter(|old| old.id == id).for_each(|old| *old = rail.clone())
        });
        for (note_id, note) in
            project.notes().filter(|(_, note)| note.rail == id && !note.is_tempo())
        {
            draft.put(note_id, Note { rail: new_id, ..Note::clone(note) });
        }
        Ok(label)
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
        let project = draft.project().clone();
        change_rails(draft, |rails| rails.retain(|rail| rail.id != id));
        let notes: Vec<_> =
            project.notes().filter(|(_, note)| note.rail == id && !note.is_tempo()).collect();
        notes.iter().for_each(|(note, _)| draft.remove(*note));
        draft.remark = (!notes.is_empty())
            .then(|| format!("{} went with the rail", super::counted(notes.len(), "note")));
    })
}

/// Adds a chart with the rails and tempo notes of the one in view, and with `copy` all its notes.
pub fn add_chart(copy: bool) -> Op {
    Op::labelled(if copy { "Duplicate the chart" } else { "Add a chart" }, move |draft| {
        let (project, charts) = (draft.project().clone(), draft.project().charts());
        let id = (0..)
            .map(ChartId)
            .find(|id| charts.iter().all(|chart| chart.id != *id))
            .unwrap_or_default();
        let name = (charts.len() + 1..)
            .map(|number| format!("Chart {number}"))
            .find(|name| charts.iter().all(|chart| chart.name != *name));
        let mut chart = Chart::new(id, name.unwrap_or_default(), 0);
        chart.rails = project.rails();
        draft.change_settings(|settings| settings.charts.push(chart));
        draft.view(id);
        for (_, note) in project.notes().filter(|(_, note)| copy || note.is_tempo()) {
            draft.add_note(Note::clone(note));
        }
        draft.select([]);
    })
}

/// Swaps the chart in view with the first, which is the one that PDJE sees.
pub fn make_first_chart() -> Op {
    Op::labelled("Make the chart the first", |draft| {
        swap_with_first(draft, draft.project().chart_in_view())
    })
}

fn swap_with_first(draft: &mut Draft, chart: ChartId) {
    let (project, first): (Project, _) = (draft.project().clone(), ChartId::default());
    for (from, to) in [(chart, first), (first, chart)] {
        project
            .viewing(from)
            .notes()
            .for_each(|(id, note)| draft.put(id, Note { chart: to, ..Note::clone(note) }));
    }
    let mut charts = project.charts();
    for entry in charts.iter_mut().filter(|entry| [chart, first].contains(&entry.id)) {
        entry.id = if entry.id == first { chart } else { first };
    }
    charts.sort_by_key(|entry| entry.id);
    draft.change_settings(|settings| settings.charts = charts);
    draft.view(first);
}

/// Deletes the chart in view with its notes.
pub fn delete_chart() -> Op {
    Op::new(|draft| {
        let mut doomed = draft.project().chart_in_view();
        let second = draft.project().charts().get(1).ok_or("A project needs one chart")?.id;
        if doomed == ChartId::default() {
            swap_with_first(draft, second);
            doomed = second;
        }
        draft.project().viewing(doomed).notes().for_each(|(id, _)| draft.remove(id));
        draft.change_settings(|settings| settings.charts.retain(|chart| chart.id != doomed));
        draft.view(ChartId::default());
        Ok("Delete a chart".to_owned())
    })
}
