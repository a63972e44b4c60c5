//! Joining an imported project to the open one.

use std::collections::BTreeMap;

use beatloom_formats::model::{Action, Arrangement, ChartId, Item, Kind, MixRow, Note, Project};

use super::add_song;
use super::clips::{free_deck, settle};
use crate::editor::Op;

/// Whether nothing is on the timeline yet, so that an import may bring its own tempo.
pub fn is_blank(project: &Project) -> bool {
    project.items().all(|(_, item)| {
        matches!(item, Item::Mix(row) if row.kind() == Kind::Tempo) || item.span().is_none()
    })
}

/// Adds the clips on lanes of their own, and the charts beside those that hold notes.
///
/// `imported` must have been made for this project's tempo, unless this project is blank.
pub fn merge(label: String, imported: Project) -> Op {
    Op::labelled(label, move |draft| {
        let (before, theirs) = (draft.project().clone(), imported.settings());
        if is_blank(&before) {
            before.mix().for_each(|(id, _)| draft.remove(id));
            imported
                .mix()
                .filter(|(_, row)| row.kind() == Kind::Tempo)
                .for_each(|(_, row)| _ = draft.add(Item::Mix(row.clone())));
            draft.change_settings(|settings| settings.meter = theirs.meter);
        }
        let (first_lane, mut lanes) = (draft.arrangement.lanes, BTreeMap::new());
        for clip in Arrangement::of(&imported).clips {
            let Some((_, song)) = &clip.song else { continue };
            let (deck, id) = (free_deck(draft), add_song(draft, (**song).clone()));
            let load = draft
                .project()
                .song(id)
                .map(|song| Action::Load { song: song.name.clone(), bpm: song.bpm() });
            for (_, row) in
                imported.mix().filter(|(_, row)| row.deck == clip.deck && row.kind() != Kind::Tempo)
            {
                let action = load
                    .clone()
                    .filter(|_| row.kind() == Kind::Load)
                    .unwrap_or_else(|| row.action.clone());
                draft.add(MixRow::new(deck, row.span, action));
            }
            lanes.insert(deck, first_lane + clip.lane);
        }
        draft.change_settings(|settings| {
            theirs
                .lanes
                .iter()
                .enumerate()
                .for_each(|(index, lane)| settings.set_lane(first_lane + index, lane.clone()));
            settings.midi = theirs.midi.clone().or(settings.midi.take());
        });
        settle(draft, &lanes);

        let mut shown = None;
        for mut chart in imported
            .charts()
            .into_iter()
            .filter(|chart| imported.viewing(chart.id).note_count() > 0)
        {
            let (source, charts) = (imported.viewing(chart.id), draft.project().charts());
            let unused = (charts.len() == 1 && shown.is_none() && before.note_count() == 0)
                .then_some(ChartId::default());
            let id = unused
                .or_else(|| {
                    (0..).map(ChartId).find(|id| charts.iter().all(|chart| chart.id != *id))
                })
                .unwrap_or_default();
            while charts.iter().any(|other| other.name == chart.name && other.id != id) {
                chart.name += " (imported)";
            }
            chart.id = id;
            draft.change_settings(|settings| *settings.chart_mut(id) = chart);
            source
                .notes()
                .for_each(|(_, note)| _ = draft.add(Note { chart: id, ..Note::clone(note) }));
            shown = shown.or(Some(id));
        }
        draft.view(shown.unwrap_or(before.chart_in_view()));
        imported.markers().for_each(|(_, marker)| _ = draft.add(Item::Marker(marker.clone())));
        for (_, value) in imported
            .values()
            .filter(|(_, value)| before.values().all(|(_, known)| known.key != value.key))
        {
            draft.add(Item::Value(value.clone()));
        }
        draft.select([]);
    })
}
