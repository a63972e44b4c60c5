//! Importing and exporting other programs' files, with the audio that they need.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_engine::export::{self, Destination, Progress, SampleFormat};
use beatloom_engine::{AudioCache, Peaks, Plan};
use beatloom_formats::check::Problem;
use beatloom_formats::files::{
    absolute, copy_atomically, path_text, same_content, write_atomically,
};
use beatloom_formats::interchange::library::ListFormat;
use beatloom_formats::interchange::{
    self, Companion, ExportOptions, Exported, Format, ImportOptions, Imported, Target,
};
use beatloom_formats::model::{Arrangement, ChartView, DeckId, Frames, Project, Settings};
use serde::{Deserialize, Serialize};

use super::lists::{tracks_of_the_set, write_list};
use super::{Guard, Staging, Stopped, Written, problems, refuse_errors, with_keysounds};
use crate::Failure;

/// Hands `read` the options with which audio files are asked for their lengths and delays.
pub fn with_import_options<T>(
    cache: &AudioCache,
    read: impl FnOnce(&mut ImportOptions<'_>) -> T,
) -> T {
    let length = |audio: &Path| cache.info(audio).ok()?.length;
    let delays = |audio: &Path| Some(cache.info(audio).ok()?.game_delays);
    let mut options = ImportOptions::default();
    options.audio_length = Some(&length);
    options.audio_delays = Some(&delays);
    read(&mut options)
}

pub fn import(
    path: &Path,
    cache: &AudioCache,
    choose: impl FnOnce(&mut ImportOptions<'_>),
) -> Result<Imported, Failure> {
    with_import_options(cache, |options| {
        choose(options);
        Ok(interchange::import(path, options)?)
    })
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ChartOptions {
    /// Its ending names the format.
    #[serde(with = "path_text")]
    pub path: PathBuf,
    /// The rendered mix, even for one untouched song.
    pub rendered: bool,
    /// Whether a rendered mix is Ogg Vorbis, and not WAV.
    pub vorbis: bool,
}

/// Whether the format that `file` is named for gets only the chart in view.
pub fn holds_one_chart(file: &Path) -> bool {
    Format::of_name(file).is_some_and(Format::holds_one_chart)
}

fn has_sound(format: Option<Format>) -> bool {
    format.is_none_or(Format::has_sound)
}

/// Whether nothing can be written as `format` until `problem` is mended.
pub fn stops_export(problem: &Problem, format: Option<Format>) -> bool {
    problem.spoils_note_times() || (has_sound(format) && problem.spoils_the_mix())
}

/// Writes `chart`, and the project's others where the format holds several.
pub fn export(
    chart: ChartView<'_>,
    options: &ChartOptions,
    guard: &Guard,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<Written, Stopped> {
    let path = absolute(&options.path)?;
    if ListFormat::of_name(&path).is_some() {
        return write_list(&path, &tracks_of_the_set(chart.project(), cache), guard);
    }
    let problems = problems(chart, cache);
    refuse_errors(problems.iter().filter(|problem| stops_export(problem, Format::of_name(&path))))?;
    let flaw = problems.iter().find(|problem| problem.is_error());
    let mut maker = Maker::new(chart.project(), cache);
    let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%S%.6f+00:00").to_string();
    let target = Target {
        path: &path,
        has_audio: flaw.is_none() && maker.plan.length() > Frames(0),
        now: &now,
    };
    let length = |audio: &Path| cache.info(audio).ok()?.length;
    let delays = |audio: &Path| Some(cache.info(audio).ok()?.game_delays);
    let mut audio = ExportOptions::default();
    audio.rendered = options.rendered;
    audio.vorbis = options.vorbis;
    audio.converts_audio = true;
    audio.audio_length = Some(&length);
    audio.audio_delays = Some(&delays);
    let mut exported = interchange::export_chart(chart, target, audio)?;

    maker.warnings = std::mem::take(&mut exported.warnings);
    if let Some(flaw) = flaw
        && has_sound(Format::of_name(&path))
    {
        maker.warnings.push(flaw.message.clone());
    }
    exported.companions.retain(|(target, _)| *target != path);
    let files = if exported.is_archive {
        maker.write_archive(path, exported, guard, progress)?
    } else {
        maker.write_files(path, exported, guard, progress)?
    };
    Ok(Written { files, warnings: maker.warnings })
}

/// Writes the audio file `from` in the format that `to` is named for. Every sound keeps its time.
pub fn convert_audio(
    from: &Path,
    to: &Path,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<(), Failure> {
    let length = Peaks::measure(cache, from, &|| false)?.length();
    export::song(from, cache, length, Destination::new(to, None)?, progress)?;
    Ok(())
}

/// Makes the files of an export.
struct Maker<'a> {
    project: &'a Project,
    arrangement: Arrangement,
    plan: Arc<Plan>,
    cache: &'a AudioCache,
    warnings: Vec<String>,
}

impl<'a> Maker<'a> {
    fn new(project: &'a Project, cache: &'a AudioCache) -> Self {
        let arrangement = Arrangement::of(project);
        let plan = Plan::new(&arrangement, project.settings());
        let plan = Arc::new(with_keysounds(plan, project.first_chart(), cache));
        Self { project, arrangement, plan, cache, warnings: Vec::new() }
    }

    fn write_files(
        &mut self,
        path: PathBuf,
        exported: Exported,
        guard: &Guard,
        progress: Progress<'_>,
    ) -> Result<Vec<PathBuf>, Stopped> {
        // In the song's own folder, its audio and pictures are left as they are.
        let mut companions = exported.companions;
        companions.retain(|(target, companion)| !matches!(companion, Companion::Copy(from) if same_content(from, target)));
        let targets = companions.iter().map(|(target, _)| target.clone()).chain([path]);
        let staging = Staging::new(targets.collect(), guard)?;
        let count = companions.len();
        for (index, (_, companion)) in companions.iter().enumerate() {
            self.make(companion, staging.file(index), &mut |share| {
                progress((index as f32 + share) / count as f32)
            })?;
        }
        write_atomically(staging.file(count), &exported.bytes)?;
        // A mix can be rendered again, and someone's song, picture or chart cannot.
        for index in (0..=count).filter(|index| {
            companions.get(*index).is_none_or(|(_, companion)| {
                matches!(companion, Companion::Copy(_) | Companion::Converted(_))
            })
        }) {
            self.warnings.extend(staging.keep_copy(index)?);
        }
        staging.finish()
    }

    fn write_archive(
        &mut self,
        path: PathBuf,
        exported: Exported,
        guard: &Guard,
        progress: Progress<'_>,
    ) -> Result<Vec<PathBuf>, Stopped> {
        let staging = Staging::new(vec![path.clone()], guard)?;
        let mut entries = Vec::new();
        for (index, (target, companion)) in exported.companions.iter().enumerate() {
            let name =
                path.parent().and_then(|folder| target.strip_prefix(folder).ok()).unwrap_or(target);
            let file = match companion {
                Companion::Copy(from) => from.clone(),
                _ => {
                    let made = staging
                        .file(0)
                        .with_file_name(format!("part-{index}"))
                        .with_extension(name.extension().unwrap_or_default());
                    self.make(companion, &made, progress)?;
                    made
                }
            };
            entries.push((name.to_owned(), file));
        }
        interchange::write_archive(staging.file(0), &entries)?;
        self.warnings.extend(staging.keep_copy(0)?);
        staging.finish()
    }

    fn make(
        &mut self,
        companion: &Companion,
        to: &Path,
        progress: Progress<'_>,
    ) -> Result<(), Failure> {
        match companion {
            Companion::Bytes(bytes) => write_atomically(to, bytes)?,
            Companion::Copy(from) => copy_atomically(from, to)?,
            Companion::Converted(from) => convert_audio(from, to, self.cache, progress)?,
            Companion::Clip(deck) => self.render_clip(*deck, to, progress)?,
            _ => {
                let destination = Destination::new(to, Some(SampleFormat::S16))?;
                let report = export::mix(
                    self.plan.clone(),
                    self.cache,
                    Frames(0)..self.plan.length(),
                    destination,
                    progress,
                )?;
                self.warnings.extend(report.warning());
            }
        }
        Ok(())
    }

    fn render_clip(&self, deck: DeckId, to: &Path, progress: Progress<'_>) -> Result<(), Failure> {
        let mut alone = self.arrangement.clone();
        alone.clips.retain(|clip| clip.deck == deck);
        alone.placements.clear();
        let mut settings = Settings::default();
        settings.stretch = self.project.settings().stretch_of(deck);
        settings.dialect = self.project.settings().dialect;
        let plan = Plan::new(&alone, &settings);
        let start = alone.clips.first().map(|clip| alone.tempo.seconds(clip.start).frames());
        let frames = start.unwrap_or_default()..plan.length();
        export::mix(Arc::new(plan), self.cache, frames, Destination::new(to, None)?, progress)?;
        Ok(())
    }
}
