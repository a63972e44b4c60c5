//! Writing a track and its audio to a root database.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom_engine::export::{self, Destination, Progress, Report};
use beatloom_engine::{AudioCache, Peaks};
use beatloom_formats::Error;
use beatloom_formats::check::{Problem, runtime_faults};
use beatloom_formats::files::{ScratchFolder, absolute, content_name, rename, sync_folder};
use beatloom_formats::model::{Arrangement, ChartView, Frames, Lane, Seconds, Song};
use beatloom_formats::pdje::{AUDIO_FOLDER, Database};

use super::bake::{RUNTIME_DELAY, as_one_track, baked, with_patterns_as_song};
use super::{refuse_errors, sound_plan_under};
use crate::Failure;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PushOptions {
    pub root: PathBuf,
    pub title: String,
    pub bake: bool,
    /// Starts baked audio early by the runtime's fixed delay.
    pub cancel_delay: bool,
    /// Stored in place of the audio folder's absolute path, for a game that ships the folder.
    pub audio_prefix: Option<String>,
}

impl PushOptions {
    /// The runtime plays no keysounds, so a chart whose music they are has only its baked sound.
    fn bakes(&self, chart: ChartView<'_>) -> bool {
        self.bake || chart.details().is_keysounded
    }
}

/// The faults of the runtime that this push would meet. Errors among them refuse it.
pub fn faults(chart: ChartView<'_>, options: &PushOptions) -> Vec<Problem> {
    let project = &as_one_track(chart);
    if !options.bakes(chart) {
        return runtime_faults(&with_patterns_as_song(project, &options.title, PathBuf::new()));
    }
    let last_note = if chart.details().is_keysounded { chart.notes().next_back() } else { None };
    let length = last_note.map(|(_, note)| chart.note_tempo().seconds(note.span.last()));
    let length = length.map(|time| Seconds(time.0 + 1.0)).unwrap_or_default();
    let mut faults = runtime_faults(&baked(project, &options.title, PathBuf::new(), length, false));
    faults.retain(|fault| match fault.rule {
        "runtime-long-note" => false,
        "runtime-delay" => !options.cancel_delay,
        _ => true,
    });
    faults
}

/// What in the chart's rows could crash a game, if anything could.
pub fn crash_risk(chart: ChartView<'_>) -> Option<&'static str> {
    faults(chart, &PushOptions::default()).iter().find_map(|fault| match fault.rule {
        Problem::LATE_EFFECT => Some("an effect on a clip that starts after beat 0"),
        Problem::CLOSE_EVENTS => Some("two events of a deck that are under a millisecond apart"),
        _ => None,
    })
}

/// Whether the root has a track of this title already.
pub fn would_replace_track(options: &PushOptions) -> Result<bool, Failure> {
    let has_database = Database::file(&options.root).is_file();
    Ok(has_database && Database::open(&options.root)?.list()?.tracks.contains(&options.title))
}

/// Returns the warnings. After a failure the root is as it was.
pub fn push(
    chart: ChartView<'_>,
    options: &PushOptions,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<Vec<String>, Failure> {
    Database::check_title(&options.title).map_err(Failure::new)?;
    let project = &as_one_track(chart);
    let (plan, problems) = sound_plan_under(project, chart, cache)?;
    let mut faults = faults(chart, options);
    faults.extend(problems.into_iter().filter(|problem| problem.rule == Problem::MISSING_KEYSOUND));
    refuse_errors(&faults)?;

    let file = absolute(&Database::file(&options.root))?;
    let mut shelf = Shelf {
        folder: file.with_file_name(AUDIO_FOLDER),
        prefix: options.audio_prefix.clone(),
        made: Vec::new(),
    };
    shelf.will_make(&file);
    let mut database = Database::open_or_create(&options.root)?;
    database.require_writable()?;

    let mut shipped = project.clone();
    if options.bakes(chart) {
        // The runtime drops as much of the file's end as it is told to skip of its start.
        let silence = if options.cancel_delay { RUNTIME_DELAY } else { Frames(0) };
        let audio = shelf.put(None, &mut |to| {
            export::mix(
                plan.clone(),
                cache,
                Frames(0)..Frames(plan.length().0 + silence.0),
                to,
                progress,
            )
        })?;
        shipped =
            baked(project, &options.title, audio, plan.length().seconds(), options.cancel_delay);
    } else {
        let songs: std::collections::BTreeMap<_, _> =
            Arrangement::of(project).clips.into_iter().filter_map(|clip| clip.song).collect();
        for (done, (id, song)) in songs.iter().enumerate() {
            let path = shelf.put(Some(content_name(&song.path)?), &mut |to| {
                let length = Peaks::measure(cache, &song.path, &|| false)?.length();
                export::song(&song.path, cache, length, to, &mut |share| {
                    progress((done as f32 + share) / songs.len() as f32)
                })
            })?;
            shipped.set(*id, Some(Song { path, ..Song::clone(song) }.into()));
        }
        if project.placements().next().is_some() {
            let patterns = std::sync::Arc::new(plan.only_lane(Lane::PATTERNS));
            let audio = shelf.put(None, &mut |to| {
                export::mix(patterns.clone(), cache, Frames(0)..plan.length(), to, progress)
            })?;
            shipped = with_patterns_as_song(&shipped, &options.title, audio);
        }
    }
    let mut warnings = database.push(&options.title, &shipped)?;
    shelf.made.clear();
    warnings.extend(cache.take_warnings());
    Ok(faults.into_iter().map(|fault| fault.message).chain(warnings).collect())
}

type Write<'a> = &'a mut dyn FnMut(Destination<'_>) -> Result<Report, beatloom_engine::Error>;

/// The root's audio folder. What is made for a push that then fails is removed again.
struct Shelf {
    folder: PathBuf,
    prefix: Option<String>,
    made: Vec<PathBuf>,
}

impl Shelf {
    fn will_make(&mut self, path: &Path) {
        let missing: Vec<_> =
            path.ancestors().take_while(|path| !path.exists()).map(Path::to_owned).collect();
        self.made.extend(missing.into_iter().rev());
    }

    /// Writes lossless audio called `name`, or after its own content, unless it is there.
    /// Returns the path to store.
    fn put(&mut self, name: Option<String>, write: Write<'_>) -> Result<PathBuf, Failure> {
        let existing = name
            .iter()
            .flat_map(|name| ["flac", "wav"].map(|end| format!("{name}.{end}")))
            .find(|file| self.folder.join(file).is_file());
        let file = match existing {
            Some(file) => file,
            None => self.write_new(name, write)?,
        };
        Ok(match &self.prefix {
            Some(prefix) => format!("{}/{file}", prefix.trim_end_matches(['/', '\\'])).into(),
            None => self.folder.join(file),
        })
    }

    fn write_new(&mut self, name: Option<String>, write: Write<'_>) -> Result<String, Failure> {
        self.will_make(&self.folder.clone());
        fs::create_dir_all(&self.folder).map_err(Error::io(&self.folder))?;
        let scratch = ScratchFolder::reserve_in(&self.folder);
        let mut written = scratch.path().join("audio.flac");
        let mut extension = "flac";
        if write(Destination::new(&written, None)?)?.clipped_samples > 0 {
            // Only floats hold what is over full scale.
            written = written.with_extension("wav");
            extension = "wav";
            write(Destination::new(&written, None)?)?;
        }
        let file = format!("{}.{extension}", name.map_or_else(|| content_name(&written), Ok)?);
        let target = self.folder.join(&file);
        // The name stands for the content, so a file that has it is this one, and may be in use.
        if !target.is_file() {
            self.will_make(&target);
            rename(&written, &target).map_err(Error::io(&target))?;
            sync_folder(&self.folder);
        }
        Ok(file)
    }
}

impl Drop for Shelf {
    fn drop(&mut self) {
        for path in self.made.iter().rev() {
            // The error that brought us here is the one to report.
            let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
        }
    }
}
