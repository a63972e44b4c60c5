//! What is wrong with a song's chart files, as their game would meet it.

use std::fmt;
use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::Error;
use beatloom_formats::check::{Problem, Severity};
use beatloom_formats::interchange::document::{self, ChartFile, SongFiles};
use beatloom_formats::interchange::{Format, SampleScore};
use beatloom_formats::model::{Arrangement, ChartView, Project};

use super::readiness::{NO_PREVIEW, chart_lacks, song_lacks};
use super::{MapStudy, problems, with_import_options};
use crate::editor::ops::counted;

/// A song's files, without those of its maps that cannot be opened.
pub struct SongRead {
    pub files: Vec<ChartFile>,
    /// Why each of those is left out.
    pub warnings: Vec<String>,
}

impl SongRead {
    /// Fails for a map among the `needed`, and if no other is left.
    pub fn of(song: &SongFiles, needed: &[&Path]) -> Result<Self, Error> {
        let mut files = Vec::new();
        let mut errors = Vec::new();
        for path in song.paths() {
            match ChartFile::read(path).and_then(|file| file.check_map().map(|()| file)) {
                Ok(file) => files.push(file),
                Err(error) if needed.contains(&path.as_path()) => return Err(error),
                Err(error) if song.twin().is_some() && path == song.main() => return Err(error),
                Err(error) => errors.push(error),
            }
        }
        if files.is_empty() && !errors.is_empty() {
            return Err(errors.remove(0));
        }
        let left_out = |error: &Error| format!("{error}. It is left as it is, and not opened");
        Ok(Self { files, warnings: errors.iter().map(left_out).collect() })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SongProblem {
    pub severity: Severity,
    pub rule: &'static str,
    pub file: PathBuf,
    /// The name of the chart, if it is one chart's.
    pub chart: Option<String>,
    /// As the file counts them.
    pub beat: Option<f64>,
    pub message: String,
}

impl SongProblem {
    fn warning(rule: &'static str, file: &Path, message: String) -> Self {
        Self {
            severity: Severity::Warning,
            rule,
            file: file.to_owned(),
            chart: None,
            beat: None,
            message,
        }
    }

    fn unreadable(file: &Path, error: &Error) -> Self {
        let message = error.to_string();
        let cause = message.strip_prefix(&format!("{}: ", file.display())).unwrap_or(&message);
        Self {
            severity: Severity::Error,
            ..Self::warning(
                Problem::UNREADABLE,
                file,
                format!("The file cannot be opened: {cause}"),
            )
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its chart and beat, and without its file.
    pub fn placed_message(&self) -> String {
        match (&self.chart, self.beat) {
            (Some(chart), Some(beat)) => {
                format!("\"{chart}\", beat {}: {}", (beat * 1e3).round() / 1e3, self.message)
            }
            (Some(chart), None) => format!("\"{chart}\": {}", self.message),
            (None, _) => self.message.clone(),
        }
    }
}

impl fmt::Display for SongProblem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}: {}", self.severity.name(), self.file.display(), self.placed_message())
    }
}

/// Errors first. Each map is checked by itself, as the game loads it.
pub fn check_song(song: &SongFiles, cache: &AudioCache) -> Vec<SongProblem> {
    let mut found: Vec<SongProblem> = Vec::new();
    for path in song.paths().filter(|path| Some(path.as_path()) != song.twin()) {
        let opened = ChartFile::read(path).and_then(|file| {
            with_import_options(cache, |options| document::open(&[file], options))
        });
        match opened {
            Ok(opened) => found.extend(check_file(path, &opened, cache)),
            Err(error) => found.push(SongProblem::unreadable(path, &error)),
        }
    }
    found.extend(check_ranking(song, cache));
    found.sort_by_key(|problem| problem.severity);
    found
}

/// Some of these rules compare a map with the others of its set, so all are opened together.
fn check_ranking(song: &SongFiles, cache: &AudioCache) -> Vec<SongProblem> {
    let mut found = Vec::new();
    if Format::of_name(song.main()) != Some(Format::Osu) {
        return found;
    }
    let Ok(read) = SongRead::of(song, &[]) else { return found };
    let Ok(opened) = with_import_options(cache, |options| document::open(&read.files, options))
    else {
        return found;
    };
    let project = &opened.project;
    for (details, file) in project.charts().iter().zip(&read.files) {
        let study = MapStudy::of(project.chart(details.id), cache);
        for problem in study.into_iter().flat_map(|study| study.problems) {
            found.push(SongProblem {
                chart: Some(details.name.clone()),
                beat: problem.beat.map(|beat| (beat - project.origin().0).as_f64()),
                ..SongProblem::warning(problem.rule, &file.path, problem.message)
            });
        }
    }
    found
}

fn check_file(file: &Path, opened: &document::Opened, cache: &AudioCache) -> Vec<SongProblem> {
    let project = &opened.project;
    let format = Format::of_content(file).unwrap_or(Format::Ssc);
    let mut found = Vec::new();
    // Missing audio is listed below, as an error.
    for warning in opened.warnings.iter().filter(|warning| !warning.starts_with("The audio ")) {
        found.push(SongProblem::warning("file-fault", file, warning.clone()));
    }
    let is_keysounded = project.first_chart().details().is_keysounded;
    if is_keysounded || format == Format::Osu {
        let missing = Problem::of_missing_samples(&SampleScore::of(project.first_chart()));
        found.extend(missing.map(|own| SongProblem::warning(own.rule, file, own.message)));
    }
    if project.songs().next().is_none() && !is_keysounded {
        let silent = SongProblem::warning(
            Problem::MISSING_AUDIO,
            file,
            "There is no song to play".to_owned(),
        );
        found.push(SongProblem { severity: Severity::Error, ..silent });
    }
    if let Some(audio) = unplayable_audio(project, format) {
        let name = audio.file_name().unwrap_or_default().display();
        let message = format!(
            "The game cannot open {name}; saving the song in the window offers to convert it"
        );
        found.push(SongProblem::warning("unplayable-audio", file, message));
    }
    // For a map, that is one of the ranking rules.
    for lack in
        song_lacks(project).into_iter().filter(|lack| format != Format::Osu || *lack != NO_PREVIEW)
    {
        found.push(SongProblem::warning("incomplete", file, lack.to_owned()));
    }
    let charts = project.charts();
    for (place, details) in
        charts.iter().enumerate().filter(|(place, chart)| *place == 0 || chart.source.is_some())
    {
        let chart = project.chart(details.id);
        let of_chart = |problem| SongProblem { chart: Some(details.name.clone()), ..problem };
        for problem in problems(chart, cache) {
            let note = problem.item.and_then(|id| project.note(id));
            let message = match problem.rule {
                Problem::OVERLAPPING_NOTES => {
                    "The note lies inside a long note on its rail; move one".to_owned()
                }
                _ => problem.message,
            };
            let plain = SongProblem {
                severity: problem.severity,
                ..SongProblem::warning(problem.rule, file, message)
            };
            match note {
                Some(note) => {
                    let beat = Some((note.start() - project.origin()).as_f64());
                    found.push(of_chart(SongProblem { beat, ..plain }));
                }
                None if place == 0 || problem.rule == Problem::MISSING_CHART_AUDIO => {
                    found.push(plain)
                }
                None => {}
            }
        }
        if details.source.is_some() {
            for lack in chart_lacks(chart, &charts[..place], format) {
                found.push(of_chart(SongProblem::warning(
                    "incomplete",
                    file,
                    format!("The chart {lack}"),
                )));
            }
        }
        if let Some(message) = notes_after_the_audio(project, chart, cache) {
            found.push(of_chart(SongProblem::warning("note-after-end", file, message)));
        }
    }
    found
}

/// The song's audio, if the game that reads `format` cannot open it.
pub fn unplayable_audio(project: &Project, format: Format) -> Option<PathBuf> {
    let (_, song) = project.songs().next()?;
    (!format.opens_audio(&song.path)).then(|| song.path.clone())
}

/// An import makes its clip as long as the notes, so the project's own check finds none.
fn notes_after_the_audio(
    project: &Project,
    chart: ChartView<'_>,
    cache: &AudioCache,
) -> Option<String> {
    let own = chart.over_own_audio();
    let lone = Arrangement::of(own.as_ref().unwrap_or(project)).lone_song()?;
    let length = cache.info(&lone.song.path).ok()?.length?;
    let tempo = chart.note_tempo();
    let notes = chart.notes().rev().filter(|(_, note)| !note.is_tempo());
    let late = notes
        .take_while(|(_, note)| tempo.seconds(note.span.start).0 > lone.file_start.0 + length.0)
        .count();
    (late > 0).then(|| format!("The audio ends at {length}, before {}", counted(late, "note")))
}
