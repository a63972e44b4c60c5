//! Importing and exporting other programs' files, with the audio that they need.

use std::path::Path;
use std::sync::Arc;

use beatloom_engine::export::{self, Destination, Progress, SampleFormat};
use beatloom_engine::{AudioCache, Plan};
use beatloom_formats::files::{absolute, copy_atomically, same_content, write_atomically};
use beatloom_formats::interchange::{self, Companion, Format, ImportOptions, Imported, Target};
use beatloom_formats::model::{Arrangement, Frames, Project, Settings};

use super::{Guard, Staging, Stopped, problems, refuse_errors};
use crate::Failure;

pub fn import(
    path: &Path,
    cache: &AudioCache,
    choose: impl FnOnce(&mut ImportOptions<'_>),
) -> Result<Imported, Failure> {
    let (length, mut options) =
        (|audio: &Path| cache.info(audio).ok()?.length, ImportOptions::default());
    options.audio_length = Some(&length);
    choose(&mut options);
    Ok(interchange::import(path, &options)?)
}

/// Writes the chart in view as the format that `path` names. Returns what the format cannot hold.
pub fn export(
    project: &Project,
    path: &Path,
    guard: &Guard,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<Vec<String>, Stopped> {
    let (path, problems, arrangement) =
        (absolute(path)?, problems(project, cache), Arrangement::of(project));
    refuse_errors(problems.iter().filter(|problem| problem.spoils_note_times()))?;
    let flaw = problems.iter().find(|problem| problem.is_error());
    let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%S%.6f+00:00").to_string();
    let plan = Arc::new(Plan::new(&arrangement, project.settings()));
    let exported = interchange::export(
        project,
        Target { path: &path, has_audio: flaw.is_none() && plan.length() > Frames(0), now: &now },
    )?;
    let mut warnings = exported.warnings;
    warnings.extend(
        flaw.filter(|_| !matches!(Format::of_name(&path), Some(Format::Midi | Format::Anchors)))
            .map(|flaw| flaw.message.clone()),
    );

    // A copy that is in its place already is left as it is.
    let mut companions = exported.companions;
    companions.retain(|(target, companion)| !matches!(companion, Companion::Copy(from) if same_content(from, target)));
    let targets = companions.iter().map(|(target, _)| target.clone()).chain([path]);
    let staging = Staging::new(targets.collect(), guard)?;
    let count = companions.len();
    for (index, (_, companion)) in companions.iter().enumerate() {
        let to = staging.file(index);
        let mut progress = |share| progress((index as f32 + share) / count as f32);
        match companion {
            Companion::Bytes(bytes) => write_atomically(to, bytes)?,
            Companion::Copy(from) => copy_atomically(from, to)?,
            Companion::Clip(deck) => {
                let (mut alone, mut settings) = (arrangement.clone(), Settings::default());
                alone.clips.retain(|clip| clip.deck == *deck);
                alone.placements.clear();
                settings.stretch = project.settings().stretch_of(*deck);
                settings.dialect = project.settings().dialect;
                let (plan, start) = (
                    Plan::new(&alone, &settings),
                    alone.clips.first().map(|clip| alone.tempo.seconds(clip.start).frames()),
                );
                let frames = start.unwrap_or_default()..plan.length();
                export::mix(
                    Arc::new(plan),
                    cache,
                    frames,
                    Destination::new(to, None)?,
                    &mut progress,
                )?;
            }
            _ => warnings.extend(
                export::mix(
                    plan.clone(),
                    cache,
                    Frames(0)..plan.length(),
                    Destination::new(to, Some(SampleFormat::S16))?,
                    &mut progress,
                )?
                .warning(),
            ),
        }
    }
    write_atomically(staging.file(count), &exported.bytes)?;
    warnings.extend(staging.keep_copy(count)?);
    staging.finish()?;
    Ok(warnings)
}
