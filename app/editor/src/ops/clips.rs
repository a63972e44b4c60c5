//! Clips: a LOAD, an UNLOAD and the rows between them.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Action, Arrangement, Beat, Bpm, Clip, DeckId, FilePosition, Id, Kind, Lane, MixRow, Seconds,
    Settings, Song, Span, Stretch,
};

use super::regrid::{own_tempo, replace_tempo, whole_beats};
use super::set::{Rework, level_like_the_rest, straighten, trimming};
use super::voices::{has_no_steady_beat, lay_voice};
use crate::wording::beat_name;
use crate::{Draft, Op, Refusal, grid};

/// For a song whose length is not known.
const GUESSED_BEATS: Beat = Beat::whole(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}

/// The lowest deck id that no clip or effect has.
pub(super) fn free_deck(draft: &Draft) -> DeckId {
    let used: std::collections::HashSet<_> = draft
        .project()
        .mix()
        .filter(|(_, row)| row.kind() != Kind::Tempo)
        .map(|(_, row)| row.deck)
        .collect();
    (0..).map(DeckId).find(|deck| !used.contains(deck)).unwrap_or_default()
}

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
        let sets_the_tempo = untouched && super::is_blank(draft.project());
        if sets_the_tempo {
            super::signature::take_signature_of(draft, &[song_id]);
        }
        let whole_length = file_length.filter(|_| sets_the_tempo && start == Beat::ZERO);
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

/// Trims a clip, and cuts its rows to fit. A join on that edge goes with it.
pub fn resize_clip(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let trim = |draft: &mut Draft| resize_alone(deck, edge, to).run(draft);
        Rework::around(draft, trim, |rework, draft, _| trimming(rework, draft, deck, edge))
    })
}

/// Trims a clip while the other songs stay, so that its join gets longer or shorter.
pub fn stretch_join(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let mut rework = Rework::begin(draft);
        resize_alone(deck, edge, to).run(draft)?;
        draft.refresh();
        let order: Vec<DeckId> =
            draft.arrangement.running_order().iter().map(|clip| clip.deck).collect();
        if order != std::mem::take(&mut rework.order) {
            return Err(Refusal::Invalid("The songs have no room for so long a join".to_owned()));
        }
        rework.finish(draft);
        Ok("Change the length of a join".to_owned())
    })
}

fn resize_alone(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let clip = arrangement.clip(deck).ok_or(Refusal::Gone("clip"))?;
        let (start, end) = match edge {
            Edge::Start => (to.max(earliest_start(&arrangement, clip)), clip.end),
            Edge::End => (clip.start, to),
        };
        if start >= end {
            return Err(Refusal::NoLength("A clip"));
        }
        set_extent(draft, clip, start, end);
        tidy_decks(draft, &BTreeMap::from([(deck, clip.lane)]));
        let (verb, beat) = if edge == Edge::Start { ("start", start) } else { ("end", end) };
        Ok(format!(
            "Trim \"{}\" to {verb} at {}",
            clip.name.title,
            beat_name(&arrangement.bars, beat)
        ))
    })
}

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
fn earliest_start(arrangement: &Arrangement, clip: &Clip) -> Beat {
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
        let span = match to.filter(|_| row.kind().has_length()) {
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

/// Tidies up after clips have come, gone or moved, and returns each clip's lane.
///
/// Clips in `wanted` get that lane or the first with room, and the others stay where they are.
/// Tempo rows get the id of a clip that exists, as PDJE requires.
pub(super) fn tidy_decks(
    draft: &mut Draft,
    wanted: &BTreeMap<DeckId, usize>,
) -> BTreeMap<DeckId, usize> {
    let now = Arrangement::of(draft.project());
    let before: BTreeMap<_, _> =
        draft.arrangement.clips.iter().map(|clip| (clip.deck, clip.lane)).collect();
    let (moved, still): (Vec<_>, Vec<_>) =
        now.clips.iter().partition(|clip| wanted.contains_key(&clip.deck));
    let mut placed: Vec<(&Clip, usize)> = still
        .into_iter()
        .map(|clip| (clip, before.get(&clip.deck).copied().unwrap_or(clip.lane)))
        .collect();
    for clip in moved {
        let has_room = |lane: &usize| {
            !placed
                .iter()
                .any(|(other, on)| on == lane && other.start < clip.end && clip.start < other.end)
        };
        let lane =
            wanted.get(&clip.deck).copied().into_iter().chain(0..).find(has_room).unwrap_or(0);
        placed.push((clip, lane));
    }
    let lanes: BTreeMap<_, _> = placed.iter().map(|(clip, lane)| (clip.deck, *lane)).collect();
    if placed.iter().any(|(clip, lane)| clip.lane != *lane) {
        draft.change_settings(|settings| settings.clip_lanes = lanes.clone());
    } else {
        draft.change_settings(|settings| {
            settings.clip_lanes.retain(|deck, _| lanes.contains_key(deck))
        });
    }
    draft.change_settings(|settings| {
        settings.set.locked.retain(|deck| lanes.contains_key(deck));
        settings.clip_stretch.retain(|deck, _| lanes.contains_key(deck))
    });
    if let Some(first) = now.clips.first() {
        for (id, row) in draft
            .project()
            .clone()
            .mix()
            .filter(|(_, row)| row.kind() == Kind::Tempo && !lanes.contains_key(&row.deck))
        {
            draft.put(id, MixRow { deck: first.deck, ..MixRow::clone(row) });
        }
    }
    lanes
}

/// What the settings hold for one clip, and a copy or a part of it is to have too.
#[derive(Clone, Copy, Default)]
pub(super) struct ClipSettings {
    pub stretch: Option<Stretch>,
    pub is_locked: bool,
}

impl ClipSettings {
    pub fn of(settings: &Settings, deck: DeckId) -> Self {
        Self {
            stretch: settings.clip_stretch.get(&deck).copied(),
            is_locked: settings.set.locked.contains(&deck),
        }
    }

    pub fn give_to(self, draft: &mut Draft, deck: DeckId) {
        draft.change_settings(|settings| {
            settings.clip_stretch.remove(&deck);
            settings.clip_stretch.extend(self.stretch.map(|mode| (deck, mode)));
            settings.set.locked.remove(&deck);
            settings.set.locked.extend(self.is_locked.then_some(deck));
        });
    }
}
