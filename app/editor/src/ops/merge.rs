//! Joining an imported project to the open one.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Arrangement, ChartId, ChartKey, Item, Kind, MixRow, Project,
};

use super::add_song;
use super::charts::{free_chart_id, items_of};
use super::decks::{ClipSettings, free_deck, is_blank, tidy_decks};

use crate::{Draft, Op};

/// Adds the clips on lanes of their own, and the charts beside those that hold notes.
///
/// `imported` must have been made for this project's tempo, unless this project is blank.
pub fn merge(label: String, imported: Project) -> Op {
    Op::labelled(label, move |draft| {
        let before = draft.project().clone();
        let theirs = imported.settings();
        if is_blank(&before) {
            for (id, _) in before.mix() {
                draft.remove(id);
            }
            for (_, row) in imported.mix().filter(|(_, row)| row.kind() == Kind::Tempo) {
                draft.add(Item::Mix(row.clone()));
            }
            draft.change_settings(|settings| settings.meter = theirs.meter);
        }
        let first_lane = draft.arrangement.lanes;
        let mut lanes = BTreeMap::new();
        for clip in Arrangement::of(&imported).clips {
            let Some((_, song)) = &clip.song else { continue };
            let deck = free_deck(draft);
            let id = add_song(draft, (**song).clone());
            let load = draft
                .project()
                .song(id)
                .map(|song| Action::Load { song: song.name.clone(), bpm: song.bpm() });
            for (_, row) in
                imported.mix().filter(|(_, row)| row.deck == clip.deck && row.kind() != Kind::Tempo)
            {
                let action = match &load {
                    Some(load) if row.kind() == Kind::Load => load.clone(),
                    _ => row.action.clone(),
                };
                draft.add(MixRow::new(deck, row.span, action));
            }
            lanes.insert(deck, first_lane + clip.lane);
            ClipSettings::of(theirs, clip.deck).give_to(draft, deck);
        }
        draft.change_settings(|settings| {
            for (index, lane) in theirs.lanes.iter().enumerate() {
                settings.set_lane(first_lane + index, lane.clone());
            }
            settings.midi = theirs.midi.clone().or(settings.midi.take());
        });
        tidy_decks(draft, &lanes);

        merge_charts(draft, &before, &imported);
        for (_, marker) in imported.markers() {
            draft.add(Item::Marker(marker.clone()));
        }
        for (_, value) in imported
            .values()
            .filter(|(_, value)| before.values().all(|(_, known)| known.key != value.key))
        {
            draft.add(Item::Value(value.clone()));
        }
        draft.select([]);
    })
}

/// Adds the charts that hold notes, each with its timing, and brings the first of them into view.
fn merge_charts(draft: &mut Draft, before: &Project, imported: &Project) {
    let takes_over = is_blank(before);
    for (_, item) in imported.items() {
        match item {
            Item::Source(file) if before.source_file(&file.key).is_none() => {
                _ = draft.add(item.clone())
            }
            Item::SongInfo(_) if takes_over => {
                draft.change_project(|project| project.set_song_info(imported.song_info()))
            }
            _ => {}
        }
    }
    if takes_over {
        for (id, _) in before.timing_events() {
            draft.remove(id);
        }
        let shared = imported.timing_events().filter(|(_, event)| event.chart.is_none());
        for (_, event) in shared {
            draft.add(Item::Timing(event.clone()));
        }
    }
    let mut shown = None;
    for mut chart in
        imported.charts().into_iter().filter(|chart| imported.chart(chart.id).note_count() > 0)
    {
        let source = imported.chart(chart.id);
        let charts = draft.project().charts();
        let first_is_unused = charts.len() == 1
            && !charts[0].named_by_user
            && shown.is_none()
            && before.first_chart().note_count() == 0;
        let id = if first_is_unused { ChartId::default() } else { free_chart_id(draft.project()) };
        while charts.iter().any(|other| other.name == chart.name && other.id != id) {
            chart.name += " (imported)";
        }
        for (_, item) in items_of(imported, chart.id) {
            draft.add(item.in_chart(id));
        }
        if !takes_over && !chart.own_timing && chart.source.is_some() {
            chart.own_timing = true;
            draft.change_project(|project| project.store_events(Some(id), &source.timing()));
        }
        chart.id = id;
        chart.key = if first_is_unused { charts[0].key } else { ChartKey::fresh() };
        draft.change_settings(|settings| *settings.chart_mut(id) = chart);
        shown = shown.or(Some(id));
    }
    draft.view(shown.unwrap_or(draft.chart().id()));
}
