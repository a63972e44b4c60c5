//! A charted song that is alone becomes the first part of a marathon.

use std::collections::BTreeSet;

use beatloom_formats::interchange::{detach, untouched_song};
use beatloom_formats::model::{
    Action, Beat, DeckId, Id, Item, MixRow, NoteBeat, Project, SongAnalysis, SongInfo, Span,
};

use super::marathon::{add_charts, charted_song};
use super::newcomer::Newcomer;
use crate::chart_order::FIRST_CHART;
use crate::{Draft, grid};

/// Tells of a chart that a marathon cannot take.
pub fn own_audio(chart: &str, song: &str) -> String {
    format!("\"{chart}\" of \"{song}\" has audio of its own, and is left out")
}

/// Tells what the songs' files hold that a marathon has no place for, if anything.
pub fn left_behind_text(features: &BTreeSet<String>) -> Option<String> {
    let names: Vec<&str> = features.iter().map(String::as_str).collect();
    (!names.is_empty()).then(|| format!("Not taken into the marathon: {}", names.join(", ")))
}

/// Frees an imported song from its file. If its sound is untouched, it also leaves the timeline
/// with its charts parked, to be joined just as the songs that come are. Then its id is returned.
pub(super) fn free_imported_song(draft: &mut Draft) -> Option<Id> {
    draft.refresh();
    let [clip] = &draft.arrangement.clips[..] else { return None };
    let clip = clip.clone();
    let (id, old_song) = clip.song.clone()?;
    if draft.project().charts().iter().all(|chart| chart.source.is_none()) {
        return None;
    }
    let left = draft.change_project(detach);
    if !left.charts.is_empty() {
        draft.view(FIRST_CHART);
    }
    for chart in &left.charts {
        draft.remark(own_audio(chart, &clip.name.title));
    }
    give_up_the_songs_details(draft, &clip.name.title);
    if let Some(text) = left_behind_text(&left.features) {
        draft.remark(text);
    }

    let imported = draft.project().clone();
    let mut analysis =
        imported.settings().analysis(&clip.name).cloned().filter(SongAnalysis::is_measured)?;
    let has_more =
        imported.parked_items().next().is_some() || imported.unreadable().next().is_some();
    let length = |_: &std::path::Path| Some(analysis.body[1]);
    if has_more || untouched_song(&imported, Some(&length)).is_none() {
        return None;
    }
    let mut song = charted_song(&imported)?;
    song.name.clone_from(&old_song.name);
    grid::trust(&mut analysis);
    draft.change_settings(|settings| _ = settings.set_analysis(&song.name, Some(analysis.clone())));
    draft.change_project(|project| clear_the_timeline(project, &imported));
    draft.add(MixRow::new(DeckId(0), Span::point(Beat::ZERO), Action::Tempo(song.bpm())));
    draft.put(id, song.clone());
    draft.mark_settled();
    add_charts(
        draft,
        &[Newcomer { song, analysis, has_own_grid: true, charts: vec![imported] }],
        &[id],
    );
    Some(id)
}

fn clear_the_timeline(project: &mut Project, old: &Project) {
    for (id, item) in old.items() {
        if matches!(item, Item::Mix(_)) || crate::riding::is_rider(item) {
            project.set(id, None);
        }
    }
    let mut info = project.song_info();
    info.origin = NoteBeat::ZERO;
    project.set_song_info(info);
}

/// A title that the author has changed is the marathon's already.
fn give_up_the_songs_details(draft: &mut Draft, title: &str) {
    let old = draft.project().song_info();
    if old.title != title && !old.title.is_empty() {
        return;
    }
    let mut info = SongInfo::default();
    info.origin = old.origin;
    info.assets.clone_from(&old.assets);
    for (id, value) in draft.project().clone().values() {
        if old.key_values().contains(&(value.key.as_str(), value.text().as_str())) {
            draft.remove(id);
        }
    }
    draft.change_project(|project| project.set_song_info(info));
    draft.remark(format!(
        "The marathon does not take the title, pictures, preview or other details of \"{title}\"; set them on the Song page"
    ));
}
