//! Clips in their own time: speech, jingles and effects.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Beat, Clip, DeckId, Ducking, FilePosition, Id, MixRow, OwnTime, Seconds, Song,
    SongAnalysis, SongName, Span, TempoMap,
};

use super::decks::{free_deck, tidy_decks};
use super::extent::set_extent;
use super::set::{Rework, level_like_the_rest};
use super::songs::SongIndex;
use crate::set::Set;
use crate::{Draft, Op, Refusal};

/// Under the two lanes that a set's songs take in turn.
const VOICE_LANE: usize = 2;
/// A few words can repeat by chance, with a pulse of up to 0.1. In a longer speech that evens out.
const LEAST_PULSE_OF_A_LOOP: f64 = 0.125;
const LEAST_PULSE_OF_A_SONG: f64 = 0.07;
const FEW_WORDS: Seconds = Seconds(45.0);
/// A clip ends on the next of these lines of a beat.
const END_LINES: u32 = 96;

/// Whether analysis found no beat in it that could be trusted.
pub(super) fn has_no_steady_beat(analysis: &SongAnalysis, length: Seconds) -> bool {
    let was_given_a_grid = analysis.certainty.is_none() && analysis.confidence > 0.0;
    let least = if length < FEW_WORDS { LEAST_PULSE_OF_A_LOOP } else { LEAST_PULSE_OF_A_SONG };
    !was_given_a_grid && analysis.pulse.is_some_and(|pulse| pulse < least)
}

fn beat_after(tempo: &TempoMap, time: Seconds) -> Beat {
    let lines = f64::from(END_LINES);
    Beat::snapped((tempo.beats_at(time) * lines - 1e-6).ceil() / lines, END_LINES)
}

fn store(draft: &mut Draft, name: &SongName, own_time: Option<OwnTime>) {
    let mut analysis = draft.project().settings().analysis(name).cloned().unwrap_or_default();
    analysis.own_time = own_time;
    draft.set_analysis(name, analysis);
}

/// Puts the file on a lane from `start`, less what it has `skipped`, as loud as the set.
pub(super) fn lay_voice(
    draft: &mut Draft,
    song: &Song,
    length: Seconds,
    lane: usize,
    start: Beat,
    skipped: Seconds,
) -> Result<String, Refusal> {
    let known = draft.project().settings().analysis(&song.name).and_then(|facts| facts.own_time);
    let ducking = known.map_or(Some(Ducking::default()), |known| known.ducking);
    let (deck, arrangement) = (free_deck(draft), draft.arrangement.clone());
    let tempo = &arrangement.tempo;
    let end = beat_after(tempo, Seconds(tempo.seconds(start).0 + length.0 - skipped.0));
    if end <= start {
        return Err(Refusal::NoLength("A clip"));
    }
    let set = Set::of(draft.project(), &arrangement);
    store(draft, &song.name, Some(OwnTime::new(length, ducking)));
    let load = Action::Load { song: song.name.clone(), bpm: song.bpm() };
    let load = draft.add(MixRow::new(deck, Span::point(start), load));
    draft.add(MixRow::new(deck, Span::point(end), Action::Unload));
    if song.first_beat != skipped.frames() {
        let cue = Action::Cue(FilePosition(skipped.frames().0 as f64));
        draft.add(MixRow::new(deck, Span::point(start), cue));
    }
    tidy_decks(draft, &BTreeMap::from([(deck, lane)]));
    level_like_the_rest(draft, &set, &[deck], true);
    draft.refresh();
    draft.select([load]);
    Ok(format!("Put \"{}\" over the music", song.name.title))
}

/// Lays a file over the mix in its own time, with its start `at` that time, which may be before 0.
pub fn add_voice(song: Song, analysis: SongAnalysis, length: Seconds, at: Seconds) -> Op {
    Op::new(move |draft| {
        let id = SongIndex::of(draft.project()).add_file(draft, song, Some(analysis));
        let song = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
        let arrangement = draft.arrangement.clone();
        if arrangement.running_order().iter().any(|clip| clip.name == song.name) {
            return Err(Refusal::PlacedAlready(song.name.title.clone()));
        }
        let start = arrangement.tempo.beat_near(Seconds(at.0.max(0.0)), Seconds(1e-4));
        let end = Seconds(at.0 + length.0);
        let is_free = |lane: &usize| {
            let mut others = arrangement.clips.iter().filter(|clip| clip.lane == *lane);
            others.all(|clip| clip.end <= start || arrangement.tempo.seconds(clip.start) >= end)
        };
        let lane = (VOICE_LANE..).find(is_free).unwrap_or(VOICE_LANE);
        lay_voice(draft, &song, length, lane, start, Seconds((-at.0).max(0.0)))
    })
}

/// With the `length` of its file, every clip of the song plays it whole at its own speed.
/// Without, they follow the tempo again.
pub fn set_own_time(song: Id, length: Option<Seconds>) -> Op {
    Op::new(move |draft| {
        let song = draft.project().song(song).cloned().ok_or(Refusal::Gone("song"))?;
        let mut rework = Rework::begin(draft);
        let arrangement = draft.arrangement.clone();
        store(
            draft,
            &song.name,
            length.map(|length| OwnTime::new(length, Some(Ducking::default()))),
        );
        let clips = arrangement.clips.iter().filter(|clip| clip.name == song.name);
        let decks: Vec<DeckId> = clips.clone().map(|clip| clip.deck).collect();
        for (clip, length) in clips.filter_map(|clip| Some((clip, length?))) {
            let time = Seconds(arrangement.tempo.seconds(clip.start).0 + length.0);
            set_extent(draft, clip, clip.start, beat_after(&arrangement.tempo, time));
            for (id, row) in clip.rows.iter().filter(|(_, row)| !row.kind().has_length()) {
                if row.span.start == clip.start {
                    draft.remove(*id)
                } else {
                    draft.remove_unasked(*id)
                }
            }
            draft.add(MixRow::new(
                clip.deck,
                Span::point(clip.start),
                Action::Cue(FilePosition(0.0)),
            ));
        }
        let songs = rework.order.len();
        rework.order.retain(|deck| !decks.contains(deck));
        let was_joined = decks.iter().any(|deck| {
            let joins = [rework.old.join_into(*deck).map(|(_, join)| join), rework.exits.get(deck)];
            joins.into_iter().flatten().any(|join| join.style.is_some())
        });
        if rework.order.len() < songs && was_joined {
            rework.close_up(draft);
        }
        rework.finish(draft);
        for deck in decks {
            let clip = draft.arrangement.clip(deck).cloned();
            if let Some(clip) = clip {
                play_to_the_end(draft, &clip);
            }
        }
        let how = if length.is_some() { "in its own time" } else { "at the tempo" };
        Ok(format!("Play \"{}\" {how}", song.name.title))
    })
}

pub fn set_ducking(name: SongName, ducking: Option<Ducking>) -> Op {
    Op::new(move |draft| {
        let own = draft.project().settings().analysis(&name).and_then(|facts| facts.own_time);
        store(draft, &name, Some(OwnTime::new(own.ok_or(Refusal::Gone("clip"))?.length, ducking)));
        let verb = if ducking.is_some() { "Duck" } else { "Do not duck" };
        Ok(format!("{verb} the music under \"{}\"", name.title))
    })
}

/// When the clip's file ends, if it goes on as it does at the clip's end.
fn end_of_file(clip: &Clip, tempo: &TempoMap) -> Option<Seconds> {
    let last = clip.course(tempo).pop().filter(|leg| leg.rate > 0.0)?;
    Some(Seconds(last.start.0 + clip.own_time?.length.0 - last.source.0))
}

fn end_at(draft: &mut Draft, clip: &Clip, end: Beat) {
    if end > clip.start && end != clip.end {
        set_extent(draft, clip, clip.start, end);
        tidy_decks(draft, &BTreeMap::from([(clip.deck, clip.lane)]));
        draft.refresh();
    }
}

fn play_to_the_end(draft: &mut Draft, clip: &Clip) {
    let tempo = draft.arrangement.tempo.clone();
    if let Some(end) = end_of_file(clip, &tempo) {
        end_at(draft, clip, beat_after(&tempo, end));
    }
}

/// A voice that has come under another tempo in this operation lasts as many seconds as it did.
pub(crate) fn keep_durations(draft: &mut Draft) {
    let Some(before) = draft.replaced_arrangement() else { return };
    if before.clips.iter().all(|clip| clip.own_time.is_none()) {
        return;
    }
    draft.refresh();
    let arrangement = draft.arrangement.clone();
    let beats = |clip: &Clip| clip.end - clip.start;
    let seconds =
        |clip: &Clip, tempo: &TempoMap| tempo.seconds(clip.end).0 - tempo.seconds(clip.start).0;
    for clip in arrangement.clips.iter().filter(|clip| clip.own_time.is_some()) {
        // A copy is like the clip that it was made from. One with another length has been trimmed.
        let same = before.clips.iter().find(|old| old.load == clip.load);
        let old = same
            .or(before.clips.iter().find(|old| old.name == clip.name && beats(old) == beats(clip)));
        let Some(old) = old.filter(|old| old.own_time.is_some() && beats(old) == beats(clip))
        else {
            continue;
        };
        let duration = seconds(old, &before.tempo);
        if (duration - seconds(clip, &arrangement.tempo)).abs() < 1e-6 {
            continue;
        }
        let old_end = before.tempo.seconds(old.end);
        if end_of_file(old, &before.tempo)
            .is_some_and(|end| (-1e-3..0.05).contains(&(old_end.0 - end.0)))
        {
            play_to_the_end(draft, clip);
        } else {
            let end = Seconds(arrangement.tempo.seconds(clip.start).0 + duration);
            end_at(draft, clip, arrangement.tempo.beat_near(end, Seconds(1e-4)));
        }
    }
}
