//! Writing a set or a crate as a list for a DJ program.

use std::path::Path;

use beatloom_engine::AudioCache;
use beatloom_formats::files::{absolute, write_atomically};
use beatloom_formats::interchange::library::{ListFormat, Track};
use beatloom_formats::model::{
    Arrangement, Beat, Clip, CueKind, CuePoint, Project, Seconds, TempoMap,
};

use super::{Guard, Staging, Stopped, Written};
use crate::Failure;
use crate::preparation::Preparation;

/// The place in its file that the clip plays at `beat`.
fn place_in_file(clip: &Clip, beat: Beat, tempo: &TempoMap) -> Option<Seconds> {
    let (time, course) = (tempo.seconds(beat), clip.course(tempo));
    let leg = course.iter().rfind(|leg| leg.start <= time)?;
    Some(Seconds((leg.source.0 + leg.rate * (time.0.min(leg.end.0) - leg.start.0)).max(0.0)))
}

/// The songs in the order in which they are played, with where the set mixes each in and out.
pub(super) fn tracks_of_the_set(project: &Project, cache: &AudioCache) -> Vec<Track> {
    let arrangement = Arrangement::of(project);
    let order = arrangement.running_order();
    // A song that was only split is one track.
    let plays: Vec<_> = order.chunk_by(|a, b| a.name == b.name).collect();
    let mut tracks = Vec::new();
    for (place, clips) in plays.iter().enumerate() {
        let (first, last) = (&clips[0], &clips[clips.len() - 1]);
        let Some((_, song)) = &first.song else { continue };
        let mut known = Preparation::of_song(song, project.settings().analysis(&song.name));
        known.length = cache.info(&song.path).ok().and_then(|info| info.length);
        let cues = known.cues.get_or_insert_default();
        cues.retain(|cue| !matches!(cue.kind, CueKind::MixIn | CueKind::MixOut));
        let out = plays.get(place + 1).map_or(last.end, |next| next[0].start.min(last.end));
        for (kind, clip, beat) in
            [(CueKind::MixIn, first, first.start), (CueKind::MixOut, last, out)]
        {
            let place = place_in_file(clip, beat, &arrangement.tempo);
            cues.extend(place.map(|place| CuePoint::new(place, "").of_kind(kind)));
        }
        cues.sort_by(|a, b| a.place.0.total_cmp(&b.place.0));
        tracks.push(known.track(&absolute(&song.path).unwrap_or(song.path.clone())));
    }
    tracks
}

/// The playlist is named after the file, whose ending gives the format.
pub fn write_list(path: &Path, tracks: &[Track], guard: &Guard) -> Result<Written, Stopped> {
    let path = absolute(path)?;
    let refuse = |cause: &str| Failure::new(format!("{} {cause}", path.display()));
    let format =
        ListFormat::of_name(&path).ok_or_else(|| refuse("must end in .m3u8, .xml or .nml"))?;
    if tracks.is_empty() {
        return Err(refuse("would list no song; put one on a deck first").into());
    }
    let text = format.text(&path.file_stem().unwrap_or_default().to_string_lossy(), tracks);
    let staging = Staging::new(vec![path.clone()], guard)?;
    write_atomically(staging.file(0), text.as_bytes())?;
    // It may be the DJ's whole collection.
    let mut warnings = Vec::from_iter(staging.keep_copy(0)?);
    let missing = tracks.iter().filter(|track| !track.path.is_file()).count();
    warnings
        .extend((missing > 0).then(|| format!("Songs that are listed and not there: {missing}")));
    Ok(Written { files: staging.finish()?, warnings })
}
