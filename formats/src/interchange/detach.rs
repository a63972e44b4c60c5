//! Freeing imported charts from their files, so that they can become part of another song.
//!
//! An export writes an imported chart back into its own text, which keeps all that the model lacks.
//! A marathon has no such text, so what can be said without it is taken out of it here.

use std::collections::BTreeSet;

use super::assets::{keysounds, sample_key, spelled_alike};
use super::family::Family;
use super::{osu, stepmania};
use crate::model::{Chart, Item, Project};

/// What [`detach`] could not bring along.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LeftBehind {
    /// The names of the charts that were for other audio than the first chart's.
    pub charts: Vec<String>,
    /// Tags and the like, by the names that their game has for them.
    pub features: BTreeSet<String>,
}

/// Turns the speeds, labels and keysounds of the imported files into timing events, markers and
/// sounds on notes, and then forgets the files. A project with no imported chart stays as it is.
pub fn detach(project: &mut Project) -> LeftBehind {
    let mut left = LeftBehind::default();
    let mut info = project.song_info();
    if info.source.take().is_none() {
        return left;
    }
    let audio = audio_of(project, &project.first_chart().details());
    for chart in project.charts() {
        // A project of an earlier release has a chart's own audio only in its file's text.
        let names_other_audio =
            audio.is_some() && audio_of(project, &chart).is_some_and(|own| Some(own) != audio);
        if names_other_audio || (chart.audio.is_some() && chart.id != project.first_chart().id()) {
            remove_chart(project, &chart);
            left.charts.push(chart.name);
        }
    }
    for chart in project.charts() {
        let Some(source) = &chart.source else { continue };
        let Some(file) = project.source_file(&source.file).cloned() else { continue };
        left.features.extend(match Family::of(&file) {
            Family::StepMania => stepmania::take_over(project, &chart, &file, source.index),
            Family::Osu => osu::left_by_notes(&file.text),
        });
    }

    let sounds = keysounds(project);
    info.assets.retain(|asset| sounds.contains(&sample_key(&asset.name)));
    // It was of the one song, which is now among others.
    info.display_bpm = None;
    project.set_song_info(info);
    project.change_settings(|settings| {
        for chart in &mut settings.charts {
            chart.source = None;
        }
    });
    for (id, item) in project.clone().items() {
        if matches!(item, Item::Source(_)) {
            project.set(id, None);
        }
    }
    left
}

fn audio_of(project: &Project, chart: &Chart) -> Option<String> {
    let source = chart.source.as_ref()?;
    let file = project.source_file(&source.file)?;
    Some(spelled_alike(&match Family::of(file) {
        Family::StepMania => stepmania::audio_of_chart(file, source.index),
        Family::Osu => osu::audio_name(&file.text),
    }))
}

fn remove_chart(project: &mut Project, chart: &Chart) {
    for (id, item) in project.clone().items() {
        if item.chart() == Some(chart.id) {
            project.set(id, None);
        }
    }
    project.change_settings(|settings| settings.charts.retain(|own| own.id != chart.id));
}
