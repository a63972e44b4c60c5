//! What a game needs of a song before it can be listed and played.

use beatloom_formats::interchange::Format;
use beatloom_formats::model::{Arrangement, Chart, ChartView, Note, Slot};

/// What is missing for an export as `format`, in words for the author.
pub fn lacking(chart: ChartView<'_>, format: Format) -> Vec<String> {
    let project = chart.project();
    let info = project.song_info();
    let clips = Arrangement::of(project).clips;
    let is_stepmania = matches!(format, Format::Sm | Format::Ssc);

    let of_song = [
        (clips.is_empty(), "There is no song to play"),
        (info.title.is_empty(), "The song has no title"),
        (info.artist.is_empty() && clips.len() < 2, "The song has no artist"),
        (info.preview.is_none(), "The song has no preview point"),
    ];
    let mut lacks: Vec<_> =
        of_song.into_iter().filter(|(lacks, _)| *lacks).map(|(_, text)| text.to_owned()).collect();
    let charts = if format == Format::Osu { vec![chart.details()] } else { project.charts() };
    for (index, details) in charts.iter().enumerate() {
        let view = project.chart(details.id);
        let rails = view.rails().len();
        let shares_slot =
            |other: &Chart| (&other.game, other.slot) == (&details.game, details.slot);
        let has_slot = details.slot.is_some_and(|slot| slot != Slot::Edit);
        let of_chart = [
            (
                view.notes().all(|(_, note)| note.is_tempo() || note.kind == Note::MINE),
                "has no notes",
            ),
            (is_stepmania && details.slot.is_none(), "has no difficulty slot"),
            (is_stepmania && details.level.is_none(), "has no level"),
            (
                is_stepmania && has_slot && charts[..index].iter().any(shares_slot),
                "is in another chart's slot",
            ),
            (
                details
                    .game
                    .as_ref()
                    .and_then(|game| game.columns())
                    .is_some_and(|columns| columns != rails),
                "has a number of rails that its game does not",
            ),
            (!is_stepmania && details.author.is_empty() && info.credit.is_empty(), "has no author"),
        ];
        lacks.extend(
            of_chart
                .into_iter()
                .filter(|(lacks, _)| *lacks)
                .map(|(_, text)| format!("\"{}\" {text}", details.name)),
        );
    }
    lacks
}
