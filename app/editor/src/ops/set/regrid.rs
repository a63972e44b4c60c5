//! Keeping the timeline in step with a song's grid.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Beat, Bpm, Clip, DeckId, FilePosition, Id, Kind, LoneSong, MixRow, NoteBeat,
    ParkedItem, Seconds, Song, SongAnalysis, SongName, Span, TempoMap, TimingChange, TimingEvent,
    TimingKind,
};

use super::rework::Rework;
use crate::Refusal;
use crate::ops::decks::tidy_decks;
use crate::ops::extent::{first_song_beat, set_extent};
use crate::ops::songs::{change_song, learn};
use crate::riding::{Carry, Recount};
use crate::{Draft, Op};

/// The length of a clip that holds all of `song` from its first beat.
pub fn whole_beats(song: &Song, file_length: Seconds) -> Beat {
    let beats = song.tempo().beats_at(Seconds(file_length.0 - song.first_beat.seconds().0));
    Beat::new(beats.ceil().max(1.0) as i64, 1)
}

/// The tempo steps under which `song`, loaded at `start`, plays unstretched.
pub fn own_tempo(song: &Song, start: Beat) -> Vec<(Beat, Bpm)> {
    let tempo = song.tempo();
    let later =
        tempo.steps().filter(|(beat, _)| *beat > Beat::ZERO).map(|(beat, bpm)| (start + beat, bpm));
    [(Beat::ZERO, song.bpm())].into_iter().chain(later).collect()
}

pub fn replace_tempo(draft: &mut Draft, deck: DeckId, steps: Vec<(Beat, Bpm)>) {
    let before = draft.project().clone();
    let mut old = before.mix().filter(|(_, row)| row.kind() == Kind::Tempo);
    for (beat, bpm) in steps {
        let span = Span::point(beat);
        let action = Action::Tempo(bpm);
        match old.next() {
            Some((id, row)) => draft.put(id, MixRow { span, action, ..MixRow::clone(row) }),
            None => _ = draft.add(MixRow::new(deck, span, action)),
        }
    }
    for (id, _) in old {
        draft.remove(id);
    }
}

/// Whether the clip plays its song straight through from the first beat.
fn is_straight(clip: &Clip) -> bool {
    clip.rows.iter().all(|(_, row)| row.kind().has_length())
}

/// Gives a song that is the whole mix another grid, by moving the charts' timing over it.
fn regrid_lone_song(draft: &mut Draft, lone: &LoneSong, song: &Song) -> Result<(), Refusal> {
    let first = draft.project().first_chart();
    let chart = first.id();
    let mut timing = first.timing();
    let zero = NoteBeat(first_song_beat(&draft.arrangement, &lone.clip));
    if song.tempo() == lone.song.tempo() {
        timing.start.0 += song.first_beat.seconds().0 - lone.song.first_beat.seconds().0;
    } else {
        let is_a_trick = |event: &&TimingEvent| {
            matches!(event.cadence.kind(), TimingKind::Stop | TimingKind::Delay | TimingKind::Warp)
        };
        if !song.has_stand_in_tempos() {
            draft
                .side_effects
                .removed("timing event", timing.events().iter().filter(is_a_trick).count());
        }
        timing = timing.moved(|event| (!event.cadence.moves_time()).then_some(event.beat));
        timing.set(timing.origin, TimingChange::Tempo(song.bpm()));
        for (beat, bpm) in song.tempo().steps().skip(1) {
            timing.set(zero + beat, TimingChange::Tempo(bpm));
        }
        let from_origin = (zero - timing.origin).as_f64() * song.bpm().beat_length().0;
        timing.start.0 = lone.file_start.0 + song.first_beat.seconds().0 - from_origin;
    }
    Ok(draft.change_project(|project| project.set_timing(chart, &timing))?)
}

/// A cue means a beat of the song, so it follows that beat into the `new` grid.
fn follow_cues(draft: &mut Draft, clip: &Clip, old: &Song, new: &Song) {
    for (id, row) in &clip.rows {
        let Action::Cue(place) = row.action else { continue };
        let mut beats =
            old.tempo().beats_at(Seconds(place.seconds().0 - old.first_beat.seconds().0));
        let mut start = row.span.start;
        // A clip that starts with its file still does, as far as the timeline has room.
        let earliest = new.tempo().beats_at(Seconds(-new.first_beat.seconds().0));
        if start == clip.start && (place.0 == 0.0 || beats < earliest) {
            let moved = (start.as_f64() + earliest - beats).max(0.0);
            beats += moved - start.as_f64();
            start = Beat::simplest_between(moved - 1e-9, moved + 1e-9);
            let load =
                draft.project().get(clip.load).map(|load| load.with_span(Span::point(start)));
            draft.set(clip.load, load);
        }
        let frames = (new.first_beat.0 + new.tempo().seconds_at(beats).frames().0).max(0);
        draft.put(
            *id,
            MixRow {
                span: Span::point(start),
                action: Action::Cue(FilePosition(frames as f64)),
                ..MixRow::clone(row)
            },
        );
    }
}

/// Keeps a song's parked items on their sounds when its beats are counted anew.
pub(super) fn recount_parked(draft: &mut Draft, song: &SongName, recount: &Recount) {
    for (id, parked) in
        draft.project().clone().parked_items().filter(|(_, parked)| parked.song == *song)
    {
        let mut recounted = ParkedItem::clone(parked);
        recounted.beat = recount.apply(parked.beat);
        let end = parked.item.span().and_then(|span| span.end);
        let end = end.map(|end| recount.apply(parked.beat + end) - recounted.beat);
        recounted.item = parked.item.with_span(Span { start: Beat::ZERO, end });
        draft.put(id, recounted);
    }
}

/// Stretches the clip and its rows to `factor` times as many beats, over the same sound.
fn stretch_clip(draft: &mut Draft, clip: &Clip, factor: Beat) -> Carry {
    let carry = Carry { factor, shift: clip.start - clip.start * factor, ..Carry::default() };
    for id in clip.rows.iter().map(|(id, _)| *id).chain([clip.unload]) {
        let stretched = draft.project().mix_row(id).map(|row| {
            let span = Span {
                start: carry.apply(row.span.start),
                end: row.span.end.map(|end| carry.apply(end)),
            };
            MixRow { span, ..MixRow::clone(row) }.into()
        });
        draft.set(id, stretched);
    }
    carry
}

/// Changes a song of a set. The tempo follows it, and its notes stay on its sound.
fn regrid_in_set(draft: &mut Draft, label: String, id: Id, song: Song) -> Result<String, Refusal> {
    let old = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
    let recount = Recount::between(&old, &song);
    let (factor, offset) = match recount {
        Recount::Linear { factor, offset } => (factor, offset),
        Recount::ByTime(_) => (Beat::whole(1), Beat::ZERO),
    };
    let mut rework = Rework::begin(draft);
    let arrangement = draft.arrangement.clone();
    let label = change_song(label, id, song.clone()).run(draft)?;
    for clip in arrangement.clips.iter().filter(|clip| clip.name == old.name) {
        if factor == Beat::whole(1) {
            follow_cues(draft, clip, &old, &song);
            rework.carry(clip.deck).shift = offset;
        } else {
            *rework.carry(clip.deck) = stretch_clip(draft, clip, factor);
            rework.refit_joins_of(clip.deck);
        }
    }
    if factor != Beat::whole(1) {
        rework.close_up(draft);
    }
    recount_parked(draft, &song.name, &recount);
    rework.finish(draft);
    Ok(label)
}

/// Changes a song. A clip that held all of it still does, and where the song played at its own
/// tempo the master takes the new one, so that mending a grid does not change the sound.
pub fn regrid(label: impl Into<String>, id: Id, song: Song, file_length: Option<Seconds>) -> Op {
    let label = label.into();
    Op::new(move |draft| {
        let old = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
        let order = draft.arrangement.running_order();
        let is_in_a_set = order.iter().any(|clip| clip.name == old.name)
            && order.iter().any(|clip| clip.name != old.name);
        if draft.rides && is_in_a_set && !song.sounds_like(&old) {
            return regrid_in_set(draft, label, id, song);
        }
        recount_parked(draft, &old.name, &Recount::between(&old, &song));
        regrid_alone(label, id, song, file_length).run(draft)
    })
}

fn regrid_alone(label: String, id: Id, song: Song, file_length: Option<Seconds>) -> Op {
    Op::new(move |draft| {
        let follows_the_master = draft.project().first_chart().tempo_notes().next().is_none();
        let starts_whole = |lone: &LoneSong| lone.song_id == id && lone.played.start.0 < 1e-3;
        if let Some(lone) =
            draft.arrangement.lone_song().filter(|lone| follows_the_master && starts_whole(lone))
        {
            let renamed = Song { name: song.name.clone(), ..Song::clone(&lone.song) };
            let label = change_song(label, id, renamed).run(draft)?;
            if !song.sounds_like(&lone.song) {
                regrid_lone_song(draft, &lone, &song)?;
            }
            return Ok(label);
        }
        let change = change_song(label, id, song.clone());
        let arrangement = draft.arrangement.clone();
        let old = draft.project().song(id).cloned().ok_or(Refusal::Gone("song"))?;
        let label = change.run(draft)?;
        let plays_it = |clip: &&Clip| clip.song.as_ref().is_some_and(|(other, _)| *other == id);
        let clips: Vec<_> = arrangement.clips.iter().filter(plays_it).collect();
        if !song.sounds_like(&old) {
            for clip in clips.iter() {
                follow_cues(draft, clip, &old, &song);
            }
        }
        if clips.len() == arrangement.clips.len()
            && let Some(first) = clips.first()
        {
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
            tidy_decks(draft, &resized);
        }
        Ok(label)
    })
}

/// Gives a song the grid and all else that a new analysis has found.
pub fn take_analysis(id: Id, found: Song, analysis: SongAnalysis, length: Seconds) -> Op {
    Op::new(move |draft| {
        let old = draft.project().song(id).ok_or(Refusal::Gone("song"))?;
        let song = Song { first_beat: found.first_beat, grid: found.grid, ..Song::clone(old) };
        learn(draft, &song.name, analysis);
        regrid(format!("Analyse \"{}\" again", song.name.title), id, song, Some(length)).run(draft)
    })
    .as_a_mend()
}
