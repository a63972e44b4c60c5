//! Getting projects in and out: as audio, as other programs' files, and into a game's database.

mod audio;
mod bake;
mod exchange;
mod gather;
mod guard;
mod lists;
mod loudness;
mod map_study;
mod originals;
mod pack;
mod push;
mod readiness;
mod roots;
mod song_check;
mod staging;
mod tracks;

use std::sync::Arc;

use beatloom_engine::{AudioCache, Plan, Samples};
use beatloom_formats::check::{self, Problem};
use beatloom_formats::model::{Arrangement, ChartView, Frames, Project, Song};

pub use audio::{AudioOptions, export_audio};
pub use exchange::{
    ChartOptions, convert_audio, export, holds_one_chart, import, stops_export, with_import_options,
};
pub use gather::{Gathered, Source, gather, is_chart, listed_sources, sources_at};
pub use guard::{Guard, Replacing, Stopped, Written, WrittenFile};
pub use lists::write_list;
pub use loudness::Loudness;
pub use map_study::{MOST_STUDIED, MapStudy};
pub use originals::Original;
pub use pack::{OldPackIni, PackSync, zip_pack};
pub use push::{PushOptions, crash_risk, faults, push, would_replace_track};
pub use readiness::lacking;
pub use roots::{UnusedAudio, folders_near, lacking_songs};
pub use song_check::{SongProblem, SongRead, check_song, unplayable_audio};
pub use tracks::Tracks;

use self::staging::Staging;
use crate::Failure;

/// How many errors a refusal lists before it sums up the rest.
const MOST_LISTED: usize = 20;

/// Every problem of the mix and the chart. Opens each song's audio to see that it can be played.
pub fn problems(chart: ChartView<'_>, cache: &AudioCache) -> Vec<Problem> {
    check::check_chart(chart, &audio_check(cache))
}

pub fn audio_check(cache: &AudioCache) -> impl Fn(&Song) -> Result<(), String> {
    |song| cache.info(&song.path).map(drop).map_err(|error| error.to_string())
}

/// Fails with the errors among `problems`, if there are any.
pub fn refuse_errors<'a>(problems: impl IntoIterator<Item = &'a Problem>) -> Result<(), Failure> {
    let errors: Vec<_> = problems.into_iter().filter(|problem| problem.is_error()).collect();
    if errors.is_empty() {
        return Ok(());
    }
    let mut lines =
        vec![format!("The project has {}:", crate::editor::ops::counted(errors.len(), "error"))];
    lines.extend(errors.iter().take(MOST_LISTED).map(ToString::to_string));
    lines.extend(
        (errors.len() > MOST_LISTED).then(|| format!("and {} more", errors.len() - MOST_LISTED)),
    );
    Err(Failure::new(lines.join("\n")))
}

/// `mix` with the chart's keysounds, if those are its music.
fn with_keysounds(mix: Plan, chart: ChartView<'_>, cache: &AudioCache) -> Plan {
    match Samples::music(chart) {
        Some(samples) => mix.with_samples(samples.clone(), samples.end(cache)),
        None => mix,
    }
}

/// The plan of a project that has something to play and no errors, with its warnings.
pub fn sound_plan(
    project: &Project,
    cache: &AudioCache,
) -> Result<(Arc<Plan>, Vec<Problem>), Failure> {
    sound_plan_under(project, project.first_chart(), cache)
}

/// The same with the keysounds of `chart`, which may be of another project.
fn sound_plan_under(
    project: &Project,
    chart: ChartView<'_>,
    cache: &AudioCache,
) -> Result<(Arc<Plan>, Vec<Problem>), Failure> {
    let mut problems = problems(project.first_chart(), cache);
    refuse_errors(&problems)?;
    let arrangement = Arrangement::of(project);
    let plan = with_keysounds(Plan::new(&arrangement, project.settings()), chart, cache);
    if arrangement.clips.is_empty() && plan.length() == Frames(0) {
        return Err(Failure::new(if chart.details().is_keysounded {
            "The chart's keysounds are its music, and none of them can be played"
        } else {
            "The project has no clips, so there is no sound; put a song on a deck"
        }));
    }
    problems.extend(Samples::music(chart).and_then(|own| Problem::of_missing_samples(own.score())));
    Ok((Arc::new(plan), problems))
}
