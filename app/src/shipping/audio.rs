//! Exporting the mix as audio: the master or stems, at a loudness, with tags and lists of its tracks.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_engine::export::{self, Destination, Progress, SampleFormat, Tags};
use beatloom_engine::{AudioCache, Plan};
use beatloom_formats::check::Problem;
use beatloom_formats::files::{FileVersions, path_text, safe_name, write_atomically};
use beatloom_formats::limits;
use beatloom_formats::model::{
    Arrangement, Beat, Decibels, DeckId, Frames, Lane, Master, Project, SongName,
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Guard, Loudness, Staging, Stopped, Tracks, Written, sound_plan};
use crate::Failure;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AudioOptions {
    #[serde(with = "path_text")]
    pub path: PathBuf,
    #[serde(serialize_with = "write_format", deserialize_with = "read_format")]
    pub format: Option<SampleFormat>,
    pub from: Beat,
    /// Without one, the last UNLOAD.
    pub to: Option<Beat>,
    /// One file for each lane that sounds, in place of the master. They get its gain, and no limiter.
    pub stems: bool,
    /// Whether the stems are of songs, and not of lanes.
    pub stems_by_song: bool,
    /// In hertz.
    pub rate: Option<u32>,
    /// In kbit/s.
    pub bitrate: Option<u32>,
    pub chapters: bool,
    /// In place of the project's own master.
    pub normalise: Option<Loudness>,
    /// The true peak that a limiter holds the mix under.
    pub limit: Option<Decibels>,
    pub cue_sheet: bool,
    pub tracklist: bool,
    pub title: String,
    pub artist: String,
    pub cover: Option<PathBuf>,
}

fn write_format<S: Serializer>(format: &Option<SampleFormat>, to: S) -> Result<S::Ok, S::Error> {
    format.map(SampleFormat::name).serialize(to)
}

fn read_format<'de, D: Deserializer<'de>>(from: D) -> Result<Option<SampleFormat>, D::Error> {
    Ok(Option::<String>::deserialize(from)?.and_then(|name| name.parse().ok()))
}

/// What one file of an export holds.
enum Stem {
    Master,
    Lane(usize),
    Song { name: String, decks: Vec<DeckId> },
}

/// Numbered in the order in which they come in, which also keeps like titles apart.
fn song_stems(project: &Project, arrangement: &Arrangement, frames: &Range<Frames>) -> Vec<Stem> {
    const LONGEST_TITLE: usize = 40;
    let frame = |beat| arrangement.tempo.seconds(beat).frames();
    let mut songs: Vec<(&SongName, Vec<DeckId>)> = Vec::new();
    for clip in &arrangement.clips {
        let is_in_range = frame(clip.start) < frames.end && frames.start < frame(clip.end);
        if !is_in_range || project.settings().lane_gains(clip.lane) == [0.0; 2] {
            continue;
        }
        match songs.iter_mut().find(|(name, _)| **name == clip.name) {
            Some((_, decks)) => decks.push(clip.deck),
            None => songs.push((&clip.name, vec![clip.deck])),
        }
    }
    let stem = |(number, (name, decks)): (usize, (&SongName, _))| {
        let title: String = name.title.chars().take(LONGEST_TITLE).collect();
        Stem::Song { name: format!("{number:02} {}", safe_name(&title)), decks }
    };
    (1..).zip(songs).map(stem).collect()
}

impl AudioOptions {
    pub fn destination<'a>(
        &self,
        path: &'a Path,
    ) -> Result<Destination<'a>, beatloom_engine::Error> {
        let mut destination = Destination::new(path, self.format)?;
        if let Some(hertz) = self.rate {
            destination = destination.with_rate(hertz)?;
        }
        self.bitrate.map_or(Ok(destination), |kilobits| destination.with_bitrate(kilobits))
    }

    fn file(&self, stem: &Stem) -> PathBuf {
        let part = match stem {
            Stem::Master => return self.path.clone(),
            Stem::Lane(lane) => Lane::name(*lane),
            Stem::Song { name, .. } => name.clone(),
        };
        let name = self.path.file_stem().unwrap_or_default().display();
        let ending = self.path.extension().unwrap_or_default().display();
        self.path.with_file_name(format!("{name} - {part}.{ending}"))
    }

    fn frames(&self, arrangement: &Arrangement, plan: &Plan) -> Result<Range<Frames>, Failure> {
        let frame = |beat| arrangement.tempo.seconds(beat).frames();
        let frames = frame(self.from)..self.to.map_or(plan.length(), frame);
        if frames.end > limits::TIMELINE.frames() {
            return Err(Failure::new("The range is over the limit of 24 hours for a timeline"));
        }
        if frames.is_empty() {
            let end = frames.end.seconds();
            return Err(Failure::new(format!(
                "Beat {} is not before the end at {end}, so there is nothing to render",
                self.from
            )));
        }
        self.destination(&self.path)?.require_room(Frames(frames.end.0 - frames.start.0))?;
        Ok(frames)
    }

    fn tags(&self, project: &Project, cache: &AudioCache) -> Result<Tags, Failure> {
        let mut tags = Tags::default();
        // An edit of one song keeps that song's cover.
        if let [(_, only)] = project.songs().collect::<Vec<_>>()[..] {
            tags.take_cover_of(&only.path, cache);
        }
        tags.title.clone_from(&self.title);
        tags.artist.clone_from(&self.artist);
        self.cover.iter().try_for_each(|cover| tags.read_cover(cover))?;
        Ok(tags)
    }

    /// The cue sheet and the tracklist, if they are wanted, with their files.
    fn texts(&self, tracks: &Tracks, first: &Stem) -> Vec<(PathBuf, String)> {
        let beside = |ending: &str, text: String| (self.path.with_extension(ending), text);
        let cue_sheet = self
            .cue_sheet
            .then(|| beside("cue", tracks.cue_sheet(&self.file(first), &self.title, &self.artist)));
        let tracklist = self.tracklist.then(|| beside("txt", tracks.list()));
        cue_sheet.into_iter().chain(tracklist).collect()
    }

    fn stems(
        &self,
        project: &Project,
        arrangement: &Arrangement,
        frames: &Range<Frames>,
    ) -> Vec<Stem> {
        if !self.stems {
            return vec![Stem::Master];
        }
        let sounds = |lane: &usize| {
            let has_patterns = *lane == Lane::PATTERNS
                && (!arrangement.placements.is_empty()
                    || project.first_chart().details().is_keysounded);
            project.settings().lane_gains(*lane) != [0.0; 2]
                && (has_patterns || arrangement.clips.iter().any(|clip| clip.lane == *lane))
        };
        let (mut stems, decks) = if self.stems_by_song {
            (song_stems(project, arrangement, frames), 0)
        } else {
            (Vec::new(), arrangement.lanes)
        };
        stems.extend((0..decks).chain([Lane::PATTERNS]).filter(sounds).map(Stem::Lane));
        stems
    }
}

/// After a failure no file has changed.
pub fn export_audio(
    project: &Project,
    options: &AudioOptions,
    guard: &Guard,
    cache: &AudioCache,
    progress: Progress<'_>,
) -> Result<Written, Stopped> {
    let mut sources = FileVersions::default();
    for file in project.files() {
        sources.watch(file);
    }
    let (plan, problems) = sound_plan(project, cache)?;
    let arrangement = Arrangement::of(project);
    let frames = options.frames(&arrangement, &plan)?;
    let mut tags = options.tags(project, cache)?;
    let of_the_mix = problems.iter().filter(|problem| {
        problem.file.starts_with('M') || problem.rule == Problem::MISSING_KEYSOUND
    });
    let mut warnings: Vec<_> =
        of_the_mix.map(|problem| problem.to_string().replacen("warning: ", "", 1)).collect();
    let stems = options.stems(project, &arrangement, &frames);
    let tracks = Tracks::of(&arrangement, frames.clone());
    if options.chapters {
        tracks.add_chapters(&mut tags, Frames(frames.end.0 - frames.start.0).seconds());
    }
    let texts = options.texts(&tracks, stems.first().unwrap_or(&Stem::Master));
    if options.cue_sheet {
        warnings.extend(tracks.cue_sheet_warning());
    }
    let files = stems
        .iter()
        .map(|stem| options.file(stem))
        .chain(texts.iter().map(|(path, _)| path.clone()));
    let staging = Staging::new(files.collect(), guard)?;
    let measuring = usize::from(options.normalise.is_some());
    let mut report = |pass: usize, share: f32| {
        progress((pass as f32 + share) / (measuring + stems.len()) as f32)
    };
    let mut master = project.settings().master;
    let mut limits = master.is_some() || options.limit.is_some();
    if let Some(ceiling) = options.limit {
        master = Some(Master { gain: master.map(|own| own.gain).unwrap_or_default(), ceiling });
    }
    if let Some(loudness) = options.normalise {
        limits = options.limit.is_some();
        let reached =
            loudness.reach(&plan, frames.clone(), limits, cache, &mut |share| report(0, share))?;
        master = reached.as_ref().map(|reached| reached.master);
        warnings.extend(reached.and_then(|reached| reached.warning));
    }
    let unlimited =
        plan.with_master(None).with_gain(master.map(|master| master.gain).unwrap_or_default());
    let mut rendered = Vec::new();
    for (index, stem) in stems.iter().enumerate() {
        let plan = match stem {
            Stem::Lane(lane) => unlimited.only_lane(*lane),
            Stem::Song { decks, .. } => unlimited.only_decks(decks),
            Stem::Master if limits => plan.with_master(master),
            Stem::Master => unlimited.clone(),
        };
        let destination = options.destination(staging.file(index))?.with_tags(&tags);
        let mut progress = |share| report(measuring + index, share);
        rendered.push(export::pending_mix(
            Arc::new(plan),
            cache,
            frames.clone(),
            destination,
            &mut progress,
        )?);
    }
    // Only now do they get names, so that a kill during a later stem leaves no earlier one.
    for file in rendered {
        warnings.extend(file.finish()?.warning());
    }
    for (index, (_, text)) in texts.iter().enumerate() {
        write_atomically(staging.file(stems.len() + index), text.as_bytes())?;
    }
    let files = staging.finish()?;
    for file in sources.take_changed() {
        warnings.push(format!(
            "{} changed during the export; export again to be sure of it",
            file.display()
        ));
    }
    warnings.extend(cache.take_warnings());
    Ok(Written { files, warnings })
}
