//! Which charts a marathon has, and which of each song's goes into each.

use beatloom_formats::model::{Chart, ChartId, ChartKey, ChartView, Project, RailId};

use super::newcomer::Newcomer;
use crate::Draft;
use crate::ops::charts::{free_chart_id, has_an_automatic_name, items_of, with_note};
use crate::wording::counted;

fn has_notes(chart: ChartView<'_>) -> bool {
    chart.notes().any(|(_, note)| !note.is_tempo())
}

/// A song's charts, from the fewest notes to the most.
pub(super) fn charts_of(newcomer: &Newcomer) -> Vec<ChartView<'_>> {
    let of_file = |file| Project::charts(file).into_iter().map(move |chart| file.chart(chart.id));
    let mut charts: Vec<_> =
        newcomer.charts.iter().flat_map(of_file).filter(|chart| has_notes(*chart)).collect();
    charts.sort_by_key(|chart| chart.note_count());
    charts
}

/// Whether `source` is that chart of the project itself, whose song has become the first of several.
fn is_the_same(source: &Chart, target: &Chart) -> bool {
    source == target && !source.rails.is_empty()
}

/// The charts that take notes, with those that the set lacked added.
pub(super) fn set_charts(draft: &mut Draft, newcomers: &[Newcomer]) -> Vec<Chart> {
    let project = draft.project().clone();
    let is_used = |chart: &Chart| {
        has_notes(project.chart(chart.id))
            || project
                .parked_items()
                .any(|(_, parked)| parked.item.as_note().is_some_and(|note| note.chart == chart.id))
    };
    let is_coming = |chart: &Chart| {
        let sources = newcomers.iter().flat_map(charts_of);
        sources.map(ChartView::details).any(|source| is_the_same(&source, chart))
    };
    let earlier: Vec<Chart> = project.charts().into_iter().filter(is_used).collect();
    let mut targets = project.charts();
    targets.retain(|chart| is_used(chart) || is_coming(chart));
    let mut unused_first =
        (targets.is_empty() && project.charts().len() == 1).then(ChartId::default);
    for newcomer in newcomers {
        let mut sources: Vec<Chart> =
            charts_of(newcomer).into_iter().map(ChartView::details).collect();
        sources.sort_by_key(|chart| chart.id);
        for source in &sources {
            let is_as_wide = |chart: &&Chart| chart.rails.len() == source.rails.len();
            let is_there = match source.slot {
                Some(_) => targets
                    .iter()
                    .any(|target| target.game == source.game && target.slot == source.slot),
                None => {
                    targets.iter().filter(is_as_wide).count()
                        >= sources.iter().filter(is_as_wide).count()
                }
            };
            if is_there || targets.iter().any(|target| is_the_same(source, target)) {
                continue;
            }
            let reused = unused_first.take().map(|id| draft.project().chart(id).details());
            let mut chart = Chart::new(
                reused.as_ref().map_or_else(|| free_chart_id(draft.project()), |first| first.id),
                "",
                0,
            );
            chart.key = reused.map_or_else(ChartKey::fresh, |first| first.key);
            chart.rails.clone_from(&source.rails);
            chart.game.clone_from(&source.game);
            chart.slot = source.slot;
            chart.level = source.level;
            fill_from(draft, &mut chart, &earlier);
            chart.name = chart.usual_name().unwrap_or(source.name.clone());
            while draft
                .project()
                .charts()
                .iter()
                .any(|other| other.name == chart.name && other.id != chart.id)
            {
                chart.name += " (2)";
            }
            draft.change_settings(|settings| *settings.chart_mut(chart.id) = chart.clone());
            targets.push(chart);
        }
    }
    targets
}

/// Of the song's charts with as many rails: that of the same game in the nearest slot, or the like in rank.
pub(super) fn source_for<'a>(
    target: &Chart,
    targets: &[Chart],
    sources: &[ChartView<'a>],
) -> Option<ChartView<'a>> {
    if let Some(itself) = sources.iter().find(|source| is_the_same(&source.details(), target)) {
        return Some(*itself);
    }
    let mut fitting: Vec<_> = sources
        .iter()
        .copied()
        .filter(|source| source.details().rails.len() == target.rails.len())
        .collect();
    if fitting.iter().any(|source| source.details().game == target.game) {
        fitting.retain(|source| source.details().game == target.game);
    }
    let slot_distance = |source: &ChartView<'_>| {
        Some((source.details().slot? as usize).abs_diff(target.slot? as usize))
    };
    let by_slot = fitting
        .iter()
        .filter(|source| slot_distance(source).is_some())
        .min_by_key(|source| slot_distance(source));
    let by_name =
        || fitting.iter().find(|source| source.details().name.eq_ignore_ascii_case(&target.name));
    let by_rank = || {
        let mut peers: Vec<_> =
            targets.iter().filter(|peer| peer.rails.len() == target.rails.len()).collect();
        peers.sort_by_key(|peer| peer.slot);
        let rank = peers.iter().position(|peer| peer.id == target.id)?;
        fitting.get((2 * rank + 1) * fitting.len() / (2 * peers.len()))
    };
    by_slot.or_else(by_name).or_else(by_rank).copied()
}

/// Gives a new chart the notes and the timing that the nearest one has for the songs so far.
fn fill_from(draft: &mut Draft, chart: &mut Chart, earlier: &[Chart]) {
    let project = draft.project().clone();
    let mut views: Vec<_> = earlier.iter().map(|own| project.chart(own.id)).collect();
    views.sort_by_key(|view| view.note_count());
    let alike = source_for(chart, std::slice::from_ref(chart), &views);
    let Some(model) = alike.or(views.first().copied()).map(ChartView::details) else { return };
    chart.own_timing = model.own_timing;
    if alike.is_some() {
        chart.level = chart.level.max(model.level);
    }
    for (_, item) in items_of(&project, model.id) {
        let mut is_played = false;
        let copy = with_note(&item.in_chart(chart.id), |note| {
            is_played = !note.is_tempo();
            note.rail = rail_in(chart, &model, note.rail);
        });
        if alike.is_some() || !is_played {
            draft.add(copy);
        }
    }
    if alike.is_none() {
        remark_on_gap(draft, chart);
    }
}

/// Says that `chart` is empty over some song.
pub(super) fn remark_on_gap(draft: &mut Draft, chart: &Chart) {
    draft.remark(format!("Some songs have no chart with {}", counted(chart.rails.len(), "rail")));
}

/// The rail of `target` in the place that `rail` has in `source`.
pub(super) fn rail_in(target: &Chart, source: &Chart, rail: RailId) -> RailId {
    let pair = source.rails.iter().zip(&target.rails).find(|(own, _)| own.id == rail);
    pair.map_or(rail, |(_, new)| new.id)
}

/// A marathon is at least as hard as its hardest song.
pub(super) fn raise_level(draft: &mut Draft, chart: ChartId, level: Option<u32>) {
    let old = draft.project().chart(chart).details();
    if level <= old.level {
        return;
    }
    let mut raised = old.clone();
    raised.level = level;
    let others = draft.project().charts();
    if has_an_automatic_name(&old)
        && let Some(name) = raised.usual_name()
        && others.iter().all(|other| other.name != name)
    {
        raised.name = name;
    }
    draft.change_settings(|settings| *settings.chart_mut(chart) = raised);
}
