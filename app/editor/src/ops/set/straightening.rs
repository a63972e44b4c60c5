//! Taking a chart's stops and warps out of a song's grid.
//!
//! Over a song that is alone they are tempos of the grid and of the master alike, and cancel. In a
//! set they cannot, so the song gets the grid that is heard, and the charts keep the rest.

use beatloom_formats::model::{
    Action, Arrangement, Beat, Clip, FilePosition, Id, Kind, MixRow, Project, Seconds, Song, Span,
};

use super::rework::{Rework, remainder};
use crate::riding::{Recount, SongGrid};
use crate::set::{Pace, Steps};
use crate::timing_curve::TimingCurve;
use crate::{Draft, Op, Refusal, Snapshot};

/// Mends a set that an earlier release has stored with stops or warps in its songs' grids.
pub fn separate_timing_from_sound() -> Op {
    Op::new(|draft| {
        if !straighten(draft, &[]) {
            return Err(Refusal::AlreadySo);
        }
        Ok("Move stops and warps from the songs into the charts".to_owned())
    })
}

/// Does it for the songs that are played and for those that are `coming`. Returns whether any needed it.
pub fn straighten(draft: &mut Draft, coming: &[Id]) -> bool {
    draft.refresh();
    let old = draft.snapshot();
    let played = old.arrangement.clips.iter().filter_map(|clip| Some(clip.song.as_ref()?.0));
    let mut ids: Vec<Id> = played.chain(coming.iter().copied()).collect();
    let off_the_bars = if coming.is_empty() { None } else { song_off_the_bars(&old) };
    ids.retain(|id| {
        Some(*id) == off_the_bars
            || old.project.song(*id).is_some_and(|song| song.has_stand_in_tempos())
    });
    ids.sort();
    ids.dedup();
    if ids.is_empty() {
        return false;
    }
    // The notes cannot stay where they are, whatever the switch says.
    let rides = std::mem::replace(&mut draft.rides, true);
    let mut rework = Rework::begin(draft);
    rework.names_tempo_steps = false;
    let clips = draft.arrangement.clips.clone();
    for id in ids {
        let Some(song) = old.project.song(id) else { continue };
        let heard = heard_song(&old.project, id, song, &old.arrangement);
        for clip in
            clips.iter().filter(|clip| clip.song.as_ref().is_some_and(|(own, _)| *own == id))
        {
            lay_on_grid(draft, clip, song, &heard, clips.len() > 1);
            rework.refit_joins_of(clip.deck);
            rework.carry(clip.deck).by_song = true;
            let one_tempo =
                if old.project.settings().set.one_tempo { rework.old.one_tempo } else { None };
            rework.paces.insert(
                clip.deck,
                one_tempo.map_or(Pace::Own, |bpm| Pace::Set(Steps::steady(bpm))),
            );
        }
        draft.put(id, heard);
    }
    for join in rework.exits.values_mut() {
        join.ramp = None;
    }
    for pace in rework.paces.values_mut() {
        // A ramp that led to a stand-in has reached far into the song beside it.
        if matches!(pace, Pace::Set(steps) if steps.0.len() > 1) {
            *pace = Pace::Own;
        }
    }
    rework.close_up(draft);
    rework.finish(draft);
    draft.rides = rides;
    true
}

/// A charted song that is alone, if its beat 0 is on no bar line. Later songs are laid by that beat.
fn song_off_the_bars(state: &Snapshot) -> Option<Id> {
    let lone = state.arrangement.lone_song()?;
    let zero = lone.clip.passages().first()?.zero - state.project.origin().0;
    let is_charted = state.project.items().any(|(_, item)| item.as_note().is_some());
    let bar = state.project.settings().meter.bar();
    (is_charted && remainder(zero, bar) != Beat::ZERO).then_some(lone.song_id)
}

fn heard_song(project: &Project, id: Id, song: &Song, arrangement: &Arrangement) -> Song {
    // A lone song's beat 0 need not be on a bar line, but its chart knows where those are.
    let curve = match arrangement.lone_song().filter(|lone| lone.song_id == id) {
        Some(lone) => {
            TimingCurve::of_chart(project.first_chart()).retimed(|time| time - lone.file_start.0)
        }
        None => TimingCurve::of_grid(song),
    };
    let until =
        project.settings().analysis(&song.name).map_or(Seconds(0.0), |analysis| analysis.body[1]);
    curve.heard_song(song, until, project.settings().meter.bar())
}

/// Writes the clip's rows for the `heard` grid, over the same sound and with its bars on the timeline's.
fn lay_on_grid(draft: &mut Draft, clip: &Clip, song: &Song, heard: &Song, is_in_a_set: bool) {
    let grid = SongGrid::of(Some(heard));
    let recount = Recount::by_time(song, heard);
    let file_start = grid.beat_at(Seconds(0.0));
    let edge = |song_beat: Beat| {
        let exact = recount.apply(song_beat);
        let whole = Beat::snapped(exact.as_f64(), 1).max(Beat::new(-(-file_start).floor(), 1));
        if is_in_a_set { whole } else { exact.max(file_start) }
    };
    let passages = clip.passages();
    let bar = draft.project().settings().meter.bar();
    let first = passages.first().map_or(Beat::ZERO, |first| edge(first.beats.start - first.zero));
    let start = clip.start - remainder(clip.start, bar) + remainder(first, bar);

    // Where each passage now has its song's beat 0.
    let mut zeros = Vec::new();
    let mut end = start;
    let old_cues = clip.rows.iter().filter(|(_, row)| row.kind() == Kind::Cue);
    for (id, _) in old_cues {
        draft.remove(*id);
    }
    for passage in &passages {
        let from = edge(passage.beats.start - passage.zero);
        if end > start || from != Beat::ZERO {
            let place = FilePosition(grid.time_of(from.as_f64()).frames().0.max(0) as f64);
            draft.add(MixRow::new(clip.deck, Span::point(end), Action::Cue(place)));
        }
        zeros.push(end - from);
        end = end + (edge(passage.beats.end - passage.zero) - from).max(Beat::whole(1));
    }
    let moved = |beat: Beat| {
        let place = passages.iter().rposition(|passage| passage.beats.start <= beat);
        match place {
            _ if beat >= clip.end => end,
            Some(place) if beat > clip.start => {
                (zeros[place] + recount.apply(beat - passages[place].zero)).clamp(start, end)
            }
            _ => start,
        }
    };
    for id in clip.rows.iter().map(|(id, _)| *id).chain([clip.load, clip.unload]) {
        let Some(mut row) = draft.project().mix_row(id).map(|row| MixRow::clone(row)) else {
            continue;
        };
        row.span = Span { start: moved(row.span.start), end: row.span.end.map(moved) };
        if let Action::Load { bpm, .. } = &mut row.action {
            *bpm = heard.bpm();
        }
        draft.put(id, row);
    }
}
