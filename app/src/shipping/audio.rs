//! Exporting the mix as audio: the master or stems, normalised or not, with a cue sheet.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_engine::AudioCache;
use beatloom_engine::export::{self, Destination, Progress, SampleFormat};
use beatloom_formats::files::write_atomically;
use beatloom_formats::limits;
use beatloom_formats::model::{Arrangement, Beat, Decibels, Frames, Lane, Project};

use super::{Guard, Staging, Stopped, sound_plan};
use crate::Failure;

#[derive(Clone, Debug, Default)]
pub struct AudioOptions {
    pub path: PathBuf,
    pub format: Option<SampleFormat>,
    pub from: Beat,
    /// Without one, the last UNLOAD.
    pub to: Option<Beat>,
    /// One file for each lane that sounds, in place of the master.
    pub stems: bool,
    /// The loudness in LUFS, and the true peak that it may not push the mix over.
    pub normalise: Option<(Decibels, Decibels)>,
    pub cue_sheet: bool,
}

impl AudioOptions {
    /// The file of a lane's stem, or of the master.
    pub fn file(&self, lane: Option<usize>) -> PathBuf {
        let (stem, ending) = (
            self.path.file_stem().unwrap_or_default().display(),
            self.path.extension().unwrap_or_default().display(),
        );
        lane.map_or(self.path.clone(), |lane| {
            self.path.with_file_name(format!("{stem} - {}.{ending}", Lane::name(lane)))
        })
    }
}

/// Returns the warnings. After a failure no file has changed.
pub fn export_audio(
    project: &Project,
    options: &AudioOptions,
    guard: &Guard,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<Vec<String>, Stopped> {
    let ((mut plan, problems), arrangement) =
        (sound_plan(project, cache)?, Arrangement::of(project));
    let frame = |beat| arrangement.tempo.seconds(beat).frames();
    let frames = frame(options.from)..options.to.map_or(plan.length(), frame);
    if frames.end > limits::TIMELINE.frames() {
        return Err(Failure::new("The range is over the limit of 24 hours for a timeline").into());
    }
    if frames.is_empty() {
        return Err(Failure::new(format!(
            "Beat {} is not before the end at {}, so there is nothing to render",
            options.from,
            frames.end.seconds()
        ))
        .into());
    }
    Destination::new(&options.path, options.format)?
        .require_room(Frames(frames.end.0 - frames.start.0))?;
    let mut warnings: Vec<_> = problems
        .iter()
        .filter(|problem| problem.file.starts_with('M'))
        .map(|problem| problem.to_string().replacen("warning: ", "", 1))
        .collect();

    let sounding = |lane: &usize| {
        project.settings().lane_gains(*lane) != [0.0; 2]
            && (arrangement.clips.iter().any(|clip| clip.lane == *lane)
                || (*lane == Lane::PATTERNS && !arrangement.placements.is_empty()))
    };
    let lanes: Vec<_> = if options.stems {
        (0..arrangement.lanes).chain([Lane::PATTERNS]).filter(sounding).map(Some).collect()
    } else {
        vec![None]
    };
    let cue_file = options.cue_sheet.then(|| options.path.with_extension("cue"));
    let staging = Staging::new(
        lanes.iter().map(|lane| options.file(*lane)).chain(cue_file).collect(),
        guard,
    )?;
    let measuring = usize::from(options.normalise.is_some());
    let mut report = |pass: usize, share: f32| {
        progress((pass as f32 + share) / (measuring + lanes.len()) as f32)
    };
    if let Some((target, ceiling)) = options.normalise
        && let Some((lufs, true_peak)) =
            export::loudness(plan.clone(), cache, frames.clone(), &mut |share| report(0, share))?
    {
        let gain = Decibels((target.0 - lufs.0).min(ceiling.0 - true_peak.0));
        let short = format!(
            "The true-peak ceiling of {:.1} dB holds the loudness at {:.1} LUFS, below {:.1}",
            ceiling.0,
            lufs.0 + gain.0,
            target.0
        );
        warnings.extend((lufs.0 + gain.0 < target.0 - 0.05).then_some(short));
        plan = Arc::new(plan.with_gain(gain));
    }
    for (index, lane) in lanes.iter().enumerate() {
        let plan = lane.map_or(plan.clone(), |lane| Arc::new(plan.only_lane(lane)));
        let destination = Destination::new(staging.file(index), options.format)?;
        let mut progress = |share| report(measuring + index, share);
        warnings.extend(
            export::mix(plan, cache, frames.clone(), destination, &mut progress)?.warning(),
        );
    }
    if let Some(first) = lanes.first().filter(|_| options.cue_sheet) {
        let sheet = cue_sheet(&arrangement, &options.file(*first), frames);
        write_atomically(staging.file(lanes.len()), sheet.as_bytes())?;
    }
    staging.finish()?;
    Ok(warnings.into_iter().chain(cache.take_warnings()).collect())
}

/// A track for each song as it comes in. A song that was only split is one track.
fn cue_sheet(arrangement: &Arrangement, audio: &Path, frames: Range<Frames>) -> String {
    const TICKS_PER_SECOND: f64 = 75.0;
    let quoted =
        |text: &str| format!("\"{}\"", text.replace('"', "'").replace(char::is_control, " "));
    let frame = |beat| arrangement.tempo.seconds(beat).frames();
    let mut clips: Vec<_> = arrangement
        .clips
        .iter()
        .filter(|clip| frame(clip.start) < frames.end && frame(clip.end) > frames.start)
        .collect();
    clips.dedup_by(|later, earlier| later.name == earlier.name);
    let mut sheet =
        format!("FILE {} WAVE\n", quoted(&audio.file_name().unwrap_or_default().to_string_lossy()));
    for (number, clip) in (1..).zip(clips) {
        let ticks = (Frames((frame(clip.start).0 - frames.start.0).max(0)).seconds().0
            * TICKS_PER_SECOND)
            .round() as u64;
        let (title, performer) = (quoted(&clip.name.title), quoted(&clip.name.composer));
        sheet += &format!(
            "  TRACK {number:02} AUDIO\n    TITLE {title}\n    PERFORMER {performer}\n    INDEX 01 {:02}:{:02}:{:02}\n",
            ticks / 4500,
            ticks / 75 % 60,
            ticks % 75
        );
    }
    sheet
}
