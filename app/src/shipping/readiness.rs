//! What a game needs of a song before it can be listed and played.

use beatloom_formats::interchange::Format;
use beatloom_formats::model::{Arrangement, Chart, ChartView, Note, Project, Slot};

pub(super) const NO_PREVIEW: &str = "The song has no preview point";

/// What is missing for an export as `format`, in words for the author.
pub fn lacking(chart: ChartView<'_>, format: Format) -> Vec<String> {
    let project = chart.project();
    let mut lacks = Vec::new();
    if Arrangement::of(project).clips.is_empty() && !chart.details().is_keysounded {
        lacks.push("There is no song to play".to_owned());
    }
    lacks.extend(song_lacks(project).into_iter().map(str::to_owned));
    let charts = if format.holds_one_chart() { vec![chart.details()] } else { project.charts() };
    for (place, details) in charts.iter().enumerate() {
        for lack in chart_lacks(project.chart(details.id), &charts[..place], format) {
            lacks.push(format!("\"{}\" {lack}", details.name));
        }
    }
    lacks
}

fn those_that_hold<const N: usize>(lacks: [(bool, &'static str); N]) -> Vec<&'static str> {
    lacks.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
}

pub(super) fn song_lacks(project: &Project) -> Vec<&'static str> {
    let info = project.song_info();
    let is_a_set = Arrangement::of(project).clips.len() > 1;
    those_that_hold([
        (info.title.is_empty(), "The song has no title"),
        (info.artist.is_empty() && !is_a_set, "The song has no artist"),
        (info.preview.is_none(), NO_PREVIEW),
    ])
}

/// Each goes on from the chart's name.
pub(super) fn chart_lacks(
    chart: ChartView<'_>,
    earlier: &[Chart],
    format: Format,
) -> Vec<&'static str> {
    let details = chart.details();
    let is_stepmania = matches!(format, Format::Sm | Format::Ssc);
    let shares_slot = |other: &Chart| (&other.game, other.slot) == (&details.game, details.slot);
    let has_slot = details.slot.is_some_and(|slot| slot != Slot::Edit);
    let columns = details.game.as_ref().and_then(|game| game.columns());
    let has_an_author =
        !details.author.is_empty() || !chart.project().song_info().credit.is_empty();
    those_that_hold([
        (chart.notes().all(|(_, note)| note.is_tempo() || note.kind == Note::MINE), "has no notes"),
        (is_stepmania && details.slot.is_none(), "has no difficulty slot"),
        (is_stepmania && details.level.is_none(), "has no level"),
        (is_stepmania && has_slot && earlier.iter().any(shares_slot), "is in another chart's slot"),
        (
            columns.is_some_and(|columns| columns != chart.rails().len()),
            "has a number of rails that its game does not",
        ),
        (!is_stepmania && !has_an_author, "has no author"),
    ])
}
