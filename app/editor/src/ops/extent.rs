//! Where a clip starts and ends, on the timeline and in its file.

use beatloom_formats::model::{
    Action, Arrangement, Beat, Clip, FilePosition, MixRow, Seconds, Span,
};

use crate::Draft;

/// The place in the file at `beat`, going on from the nearest leg. `None` in a pause.
pub(super) fn source_at(arrangement: &Arrangement, clip: &Clip, beat: Beat) -> Option<Seconds> {
    let course = clip.course(&arrangement.tempo);
    let time = arrangement.tempo.seconds(beat.max(clip.start));
    let leg =
        course.iter().rfind(|leg| leg.start.0 <= time.0 + 1e-9).filter(|leg| leg.rate != 0.0)?;
    if clip.own_time.is_some() {
        return Some(Seconds(leg.source.0 + arrangement.tempo.seconds(beat).0 - leg.start.0));
    }
    let (_, song) = clip.song.as_ref()?;
    let grid = song.tempo();
    let first_beat = song.first_beat.seconds().0;
    let song_beat = grid.beats_at(Seconds(leg.source.0 - first_beat)) + beat.as_f64()
        - arrangement.tempo.beats_at(leg.start);
    Some(Seconds(first_beat + grid.seconds_at(song_beat).0))
}

/// Where the clip's song has its beat 0 if the clip begins before that, and otherwise the clip's start.
pub fn first_song_beat(arrangement: &Arrangement, clip: &Clip) -> Beat {
    let pickup = source_at(arrangement, clip, clip.start).zip(clip.song.as_ref()).map(
        |(source, (_, song))| {
            -song.tempo().beats_at(Seconds(source.0 - song.first_beat.seconds().0))
        },
    );
    match pickup.filter(|beats| *beats > 1e-6 && clip.own_time.is_none()) {
        Some(beats) => Beat::simplest_between(
            clip.start.as_f64() + beats - 1e-4,
            clip.start.as_f64() + beats + 1e-4,
        ),
        None => clip.start,
    }
}

/// The first whole beat back from the clip's start that is still inside the file.
pub(super) fn earliest_start(arrangement: &Arrangement, clip: &Clip) -> Beat {
    let (Some(source), Some((_, song))) = (source_at(arrangement, clip, clip.start), &clip.song)
    else {
        return Beat::ZERO;
    };
    if clip.own_time.is_some() {
        let time = Seconds((arrangement.tempo.seconds(clip.start).0 - source.0).max(0.0));
        return arrangement.tempo.beat_near(time, Seconds(1e-5));
    }
    let beats_into = |time: f64| song.tempo().beats_at(Seconds(time - song.first_beat.seconds().0));
    let room = (beats_into(source.0) - beats_into(0.0) + 1e-3).floor().max(0.0);
    (clip.start - Beat::new(room as i64, 1)).max(Beat::ZERO)
}

pub(super) fn set_extent(draft: &mut Draft, clip: &Clip, start: Beat, end: Beat) {
    let new_start = start != clip.start;

    for (id, row) in &clip.rows {
        let Span { start: from, end: to } = row.span;
        let to = if row.kind().has_length() { to } else { None };
        let span = match to {
            // A row that reaches an edge stays with that edge.
            Some(to) => Span::between(
                if from == clip.start { start } else { from.max(start) },
                if to == clip.end { end } else { to.min(end) },
            ),
            None if from >= end || (new_start && from <= start.max(clip.start)) => {
                Span::between(from, from)
            }
            None => row.span,
        };
        if span == row.span || span.end.is_none_or(|end| end > span.start) {
            draft.put(*id, MixRow { span, ..MixRow::clone(row) });
        } else if row.kind().has_length() || from > clip.start {
            draft.remove_unasked(*id);
        } else {
            draft.remove(*id);
        }
    }
    for (id, beat) in [(clip.load, start), (clip.unload, end)] {
        if let Some(item) = draft.project().get(id) {
            draft.put(id, item.with_span(Span::point(beat)));
        }
    }
    // A LOAD always starts at the first beat, so a cue on it makes up the difference.
    let control = match source_at(&draft.arrangement, clip, start).map(Seconds::frames) {
        _ if !new_start => None,
        Some(frames)
            if clip
                .song
                .as_ref()
                .is_some_and(|(_, song)| (song.first_beat.0 - frames.0).abs() <= 1) =>
        {
            None
        }
        Some(frames) => Some(Action::Cue(FilePosition(frames.0.max(0) as f64))),
        None => clip.song.is_some().then_some(Action::Pause),
    };
    if let Some(action) = control {
        draft.add(MixRow::new(clip.deck, Span::point(start), action));
    }
}
