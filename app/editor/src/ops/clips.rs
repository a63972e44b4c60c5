//! Adding a clip: a LOAD, an UNLOAD and the rows between them.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Beat, Bpm, FilePosition, Id, Lane, MixRow, Seconds, Song, SongAnalysis, Span,
};

use super::decks::{free_deck, is_blank, tidy_decks};
use super::set::{Rework, level_like_the_rest, own_tempo, replace_tempo, straighten, whole_beats};
use super::songs::SongIndex;
use super::voices::{has_no_steady_beat, lay_voice};
use crate::{Draft, Op, Refusal, grid};

/// For a song whose length is not known.
const GUESSED_BEATS: Beat = Beat::whole(64);

/// Puts the whole song on a lane with its downbeat on `start`, and its pickup before where there is room.
///
/// The first clip of an untouched project also sets its tempo, and at the very start keeps all its audio.
pub fn add_clip(song: Id, lane: usize, start: Beat, file_length: Option<Seconds>) -> Op {
    Op::new(move |draft| {
        if let Some((voice, length)) = as_a_voice(draft, song, start, file_length) {
            return lay_voice(draft, &voice, length, lane, start, Seconds(0.0));
        }
        // The beats of a song with stops in its grid are about to be counted anew.
        let time = draft.arrangement.tempo.seconds(start);
        let is_straightened = !draft.arrangement.clips.is_empty() && straighten(draft, &[song]);
        let start = if is_straightened {
            Beat::snapped(draft.arrangement.tempo.beats_at(time), 1)
        } else {
            start
        };
        let deck = free_deck(draft);
        let add = |draft: &mut Draft| add_clip_alone(song, lane, start, file_length).run(draft);
        Rework::around(draft, add, |rework, draft, _| {
            level_like_the_rest(draft, &rework.old, &[deck], false)
        })
    })
}

/// The song and its length, if it plays in its own time, or has no beat and comes over the music.
fn as_a_voice(
    draft: &Draft,
    song: Id,
    start: Beat,
    length: Option<Seconds>,
) -> Option<(Song, Seconds)> {
    let song = Song::clone(draft.project().song(song)?);
    let analysis = draft.project().settings().analysis(&song.name)?;
    if let Some(own) = analysis.own_time {
        return Some((song, own.length));
    }
    let clips = &draft.arrangement.clips;
    let is_new_to_a_mix = clips.iter().any(|clip| start <= clip.end)
        && clips.iter().all(|clip| clip.name != song.name);
    Some((song, length.filter(|length| is_new_to_a_mix && has_no_steady_beat(analysis, *length))?))
}

fn add_clip_alone(song: Id, lane: usize, start: Beat, file_length: Option<Seconds>) -> Op {
    Op::new(move |draft| {
        let song_id = song;
        let song = draft.project().song(song_id).cloned().ok_or(Refusal::Gone("song"))?;
        let beats = file_length.map_or(GUESSED_BEATS, |length| whole_beats(&song, length));
        let deck = free_deck(draft);
        let end = start + beats;
        let untouched =
            draft.project().mix().map(|(_, row)| &row.action).eq([&Action::Tempo(Bpm::DEFAULT)]);
        let sets_the_tempo = untouched && is_blank(draft.project());
        if sets_the_tempo {
            super::signature::take_signature_of(draft, &[song_id]);
        }
        let whole_length = if sets_the_tempo && start == Beat::ZERO { file_length } else { None };
        let alone = whole_length.and_then(|length| {
            draft.change_project(|project| project.play_alone(song_id, length, deck))
        });
        let load = alone.unwrap_or_else(|| {
            if sets_the_tempo {
                replace_tempo(draft, deck, own_tempo(&song, start));
            }
            let load = Action::Load { song: song.name.clone(), bpm: song.bpm() };
            let pickup = draft
                .project()
                .settings()
                .analysis(&song.name)
                .and_then(|analysis| grid::pickup(&song, analysis));
            let pickup = pickup.filter(|beats| *beats <= start);
            let from = Span::point(start - pickup.unwrap_or_default());
            let load = draft.add(MixRow::new(deck, from, load));
            if let Some(beats) = pickup {
                let place = grid::time_of(&song, -beats.as_f64()).frames().0.max(0);
                draft.add(MixRow::new(deck, from, Action::Cue(FilePosition(place as f64))));
            }
            draft.add(MixRow::new(deck, Span::point(end), Action::Unload));
            load
        });
        draft.select([load]);
        let lanes = tidy_decks(draft, &BTreeMap::from([(deck, lane)]));
        Ok(format!(
            "Put \"{}\" on {}",
            song.name.title,
            Lane::name(lanes.get(&deck).copied().unwrap_or(lane))
        ))
    })
}

/// Adds a song and puts it on a lane, as one step.
pub fn add_song_as_clip(
    song: Song,
    analysis: Option<SongAnalysis>,
    lane: usize,
    start: Beat,
    file_length: Option<Seconds>,
) -> Op {
    Op::new(move |draft| {
        let id = SongIndex::of(draft.project()).add_file(draft, song, analysis);
        add_clip(id, lane, start, file_length).run(draft)
    })
}
