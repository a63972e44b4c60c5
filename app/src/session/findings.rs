//! What is worked out about the project after each change, off the interface's thread.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use beatloom_engine::{AudioCache, Samples};
use beatloom_formats::check::{Problem, recheck_chart};
use beatloom_formats::interchange::{Sample, WrittenMap};
use beatloom_formats::model::{Arrangement, ChartId, Project, Seconds};

use super::Services;
use super::note_summary::NoteSummary;
use crate::editor::Editor;
use crate::jobs::Job;
use crate::shipping::{self, MOST_STUDIED, MapStudy};

#[derive(Default)]
pub struct Report {
    /// What was examined.
    project: Project,
    chart: ChartId,
    pub problems: Vec<Problem>,
    pub notes: NoteSummary,
    /// The songs' lengths as their files state them.
    pub lengths: HashMap<PathBuf, Seconds>,
    map: Option<WrittenMap>,
    stars: Option<f64>,
    /// Whether the chart plays any file besides its song.
    pub has_keysounds: bool,
    /// When the last of them has rung out, if they are its music.
    pub keysounds_end: Seconds,
}

impl Report {
    /// The chart as its map, if it is one and is what was examined.
    pub fn map_of(&self, chart: ChartId) -> Option<&WrittenMap> {
        if self.chart == chart { self.map.as_ref() } else { None }
    }

    pub fn stars_of(&self, chart: ChartId) -> Option<f64> {
        if self.chart == chart { self.stars } else { None }
    }
}

#[derive(Default)]
pub struct Findings {
    /// At most a moment behind the project.
    pub report: Arc<Report>,
    revision: Option<u64>,
    job: Option<Job<Report>>,
}

impl Findings {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// After a file that the project uses has changed.
    pub(super) fn check_again(&mut self) {
        self.revision = None;
    }

    /// Returns whether there is a new report.
    pub fn update(&mut self, editor: &Editor, services: &Services) -> bool {
        let finished = self.job.as_ref().and_then(Job::finished);
        let fresh = finished.is_some();
        if let Some(result) = finished {
            self.job = None;
            self.report = Arc::new(result.unwrap_or_default());
        }
        // A drag is checked when it ends, which leaves the other core to the sound.
        if self.job.is_none()
            && !editor.in_gesture()
            && self.revision.replace(editor.revision()) != Some(editor.revision())
        {
            let project = editor.project().clone();
            let arrangement = editor.arrangement().clone();
            let cache = services.cache.clone();
            let earlier = self.report.clone();
            let chart = editor.chart().id();
            self.job = Some(Job::spawn(&services.wake, move |_| {
                Ok(examine(project, chart, &arrangement, &earlier, &cache))
            }));
        }
        fresh
    }
}

fn examine(
    project: Project,
    chart: ChartId,
    arrangement: &Arrangement,
    earlier: &Report,
    cache: &AudioCache,
) -> Report {
    let lengths = project
        .songs()
        .filter_map(|(_, song)| Some((song.path.clone(), cache.info(&song.path).ok()?.length?)));
    let now = project.chart(chart);
    let before = earlier.project.chart(earlier.chart);
    let mut report = Report {
        lengths: lengths.collect(),
        problems: recheck_chart(now, before, &earlier.problems, &shipping::audio_check(cache)),
        notes: earlier.notes.brought_up(before, now, arrangement),
        project: project.clone(),
        chart,
        ..Report::default()
    };
    if now.details().game.is_some() && now.note_count() <= MOST_STUDIED {
        let samples = Samples::as_played(now);
        let score = samples.score();
        report.problems.extend(Problem::of_missing_samples(score));
        report.has_keysounds = score.hits.iter().any(|hit| matches!(hit.sample, Sample::File(_)));
        // This also measures each file, which playback then need not.
        let end = samples.end(cache).seconds();
        report.keysounds_end = if now.details().is_keysounded { end } else { Seconds(0.0) };
    }
    if let Some(study) = MapStudy::of(now, cache) {
        report.stars = study.stars();
        report.problems.extend(study.problems);
        report.map = Some(study.written);
    }
    report
}
