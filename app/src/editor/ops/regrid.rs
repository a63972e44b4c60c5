//! Keeping the timeline in step with a song's grid.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Beat, Bpm, Clip, DeckId, Id, Kind, MixRow, Seconds, Song, Span, TempoMap,
};

use super::change_song;
use super::clips::{set_extent, settle};
use crate::editor::{Draft, Op};

/// The length of a clip that holds all of `song` from its first beat.
pub(super) fn whole_beats(song: &Song, file_length: Seconds) -> Beat {
    let beats = song.tempo().beats_at(Seconds(file_length.0 - song.first_beat.seconds().0));
    Beat::new(beats.ceil().max(1.0) as i64, 1)
}

/// The tempo steps under which `song`, loaded at `start`, plays unstretched.
pub(super) fn own_tempo(song: &Song, start: Beat) -> Vec<(Beat, Bpm)> {
    let tempo = song.tempo();
    let later =
        tempo.steps().filter(|(beat, _)| *beat > Beat::ZERO).map(|(beat, bpm)| (start + beat, bpm));
    [(Beat::ZERO, song.bpm())].into_iter().chain(later).collect()
}

pub(super) fn replace_tempo(draft: &mut Draft, deck: DeckId, steps: Vec<(Beat, Bpm)>) {
    let before = draft.project().clone();
    let mut old = before.mix().filter(|(_, row)| row.kind() == Kind::Tempo);
    for (beat, bpm) in steps {
        let (span, action) = (Span::point(beat), Action::Tempo(bpm));
        match old.next() {
            Some((id, row)) => draft.put(id, MixRow { span, action, ..MixRow::clone(row) }),
            None => _ = draft.add(MixRow::new(deck, span, action)),
        }
    }
    old.for_each(|(id, _)| draft.remove(id));
}

/// Whether the clip plays its song straight through from the first beat.
fn is_straight(clip: &Clip) -> bool {
    clip.rows.iter().all(|(_, row)| row.kind().has_length())
}

/// Changes a song. A clip that held all of it still does, and a project that played this song alone
/// at its own tempo takes the new tempo, so that mending a grid does not change the sound.
pub fn regrid(label: impl Into<String>, id: Id, song: Song, file_length: Option<Seconds>) -> Op {
    let change = change_song(label, id, song.clone());
    Op::new(move |draft| {
        let (arrangement, old) = (
            draft.arrangement.clone(),
            draft.project().song(id).cloned().ok_or("That song is gone")?,
        );
        let label = change.run(draft)?;
        let plays_it = |clip: &&Clip| clip.song.as_ref().is_some_and(|(other, _)| *other == id);
        let clips: Vec<_> = arrangement.clips.iter().filter(plays_it).collect();
        if let Some(first) = clips.first().filter(|_| clips.len() == arrangement.clips.len()) {
            // After a cue the song's regions no longer lie on the timeline's beats.
            let regions = if clips.len() == 1 && is_straight(first) { usize::MAX } else { 1 };
            let steps = |song| own_tempo(song, first.start).into_iter().take(regions);
            if arrangement.tempo == TempoMap::new(steps(&old)) {
                replace_tempo(draft, first.deck, steps(&song).collect());
            }
        }
        let Some([was, is]) =
            file_length.map(|length| [&*old, &song].map(|song| whole_beats(song, length)))
        else {
            return Ok(label);
        };
        let mut resized = BTreeMap::new();
        for clip in clips
            .into_iter()
            .filter(|clip| was != is && is_straight(clip) && clip.end == clip.start + was)
        {
            set_extent(draft, clip, clip.start, clip.start + is);
            resized.insert(clip.deck, clip.lane);
        }
        if !resized.is_empty() {
            settle(draft, &resized);
        }
        Ok(label)
    })
}
