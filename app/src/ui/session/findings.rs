//! What is worked out from the whole project after each change, off the interface's thread.

use std::collections::HashMap;
use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::check::Problem;
use beatloom_formats::model::{Arrangement, Project, RailId, Seconds};

use super::Services;
use crate::editor::Editor;
use crate::jobs::Job;
use crate::shipping;

/// Where the notes are, for views too wide to draw each one.
#[derive(Default)]
pub struct NoteSummary {
    /// The master beats at which notes start, sorted.
    pub all: Vec<f64>,
    pub by_rail: HashMap<RailId, Vec<f64>>,
}

#[derive(Default)]
pub struct Report {
    pub problems: Vec<Problem>,
    pub notes: NoteSummary,
    /// The songs' lengths as their files state them.
    pub lengths: HashMap<PathBuf, Seconds>,
}

#[derive(Default)]
pub struct Findings {
    /// At most a moment behind the project.
    pub report: Report,
    revision: Option<u64>,
    job: Option<Job<Report>>,
}

impl Findings {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Returns whether there is a new report.
    pub fn tend(&mut self, editor: &Editor, services: &Services) -> bool {
        let finished = self.job.as_ref().and_then(Job::finished);
        let fresh = finished.is_some();
        if let Some(result) = finished {
            (self.job, self.report) = (None, result.unwrap_or_default());
        }
        // A drag is checked when it ends, which leaves the other core to the sound.
        if self.job.is_none()
            && !editor.in_gesture()
            && self.revision.replace(editor.revision()) != Some(editor.revision())
        {
            let (project, arrangement, cache) =
                (editor.project().clone(), editor.arrangement().clone(), services.cache.clone());
            self.job = Some(Job::spawn(&services.wake, move |_| {
                Ok(examine(&project, &arrangement, &cache))
            }));
        }
        fresh
    }
}

fn examine(project: &Project, arrangement: &Arrangement, cache: &AudioCache) -> Report {
    let mut notes = NoteSummary::default();
    for (_, note) in project.notes().filter(|(_, note)| !note.is_tempo()) {
        let beat = arrangement.note_to_master(note.span.start.as_f64());
        notes.all.push(beat);
        notes.by_rail.entry(note.rail).or_default().push(beat);
    }
    let lengths = project
        .songs()
        .filter_map(|(_, song)| Some((song.path.clone(), cache.info(&song.path).ok()?.length?)));
    Report { lengths: lengths.collect(), problems: shipping::problems(project, cache), notes }
}
