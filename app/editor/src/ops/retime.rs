//! Changing what time the beats have, and what beats the rows have.

use std::collections::BTreeMap;

use beatloom_formats::interchange::shift_kept_tags;
use beatloom_formats::model::{
    Arrangement, Beat, Item, Kind, MixRow, Note, NoteBeat, Project, Seconds, Span, TimingEvent,
    TimingKind,
};

use super::decks::tidy_decks;
use crate::wording::{beat_name, length_name};
use crate::{Draft, Op, Refusal};

/// A retimed note lands on the simplest fraction this near to its time: half a frame.
const TOLERANCE: Seconds = Seconds(1e-5);

/// Runs `op`, and moves the notes of every chart so that each sounds when it did before.
pub fn keeping_note_times(op: Op) -> Op {
    Op::new(|draft| {
        let before = draft.project().clone();
        let label = op.run(draft)?;
        draft.settle();
        let after = draft.project().clone();
        if after.shares_arrangement(&before) || draft.notes_rode {
            return Ok(label);
        }
        // A change of timing can move a lone song along the timeline, and the notes stay on its sound.
        let file_start =
            |project: &Project| Arrangement::of(project).lone_song().map(|lone| lone.file_start.0);
        let song_moved =
            file_start(&after).zip(file_start(&before)).map_or(0.0, |(now, then)| now - then);
        for chart in before.charts() {
            let Some(new) = after.chart_with_key(chart.key).map(|id| after.chart(id)) else {
                continue;
            };
            let old = before.chart(chart.id);
            // Notes that the operation itself placed are where the author wants them.
            let untouched = || {
                old.notes().filter(|(id, note)| after.note(*id) == Some(note) && !note.is_tempo())
            };
            let old_tempo = old.note_tempo();
            let new_tempo = new.note_tempo();
            let retimed = |beat: Beat| {
                let time = old_tempo.seconds(beat).0 + song_moved;
                if (new_tempo.seconds(beat).0 - time).abs() < TOLERANCE.0 {
                    beat
                } else {
                    new_tempo.beat_near(Seconds(time), TOLERANCE)
                }
            };
            if old_tempo != new_tempo {
                for (id, note) in untouched() {
                    let span =
                        Span { start: retimed(note.span.start), end: note.span.end.map(retimed) };
                    draft.put(id, Note { span, ..Note::clone(note) });
                }
            }
        }

        Ok(label)
    })
}

/// `beats` that are inserted at `at`, or deleted from there if they are negative.
#[derive(Clone, Copy)]
struct BeatShift {
    at: Beat,
    beats: Beat,
}

impl BeatShift {
    fn deletes(self, beat: Beat) -> bool {
        (self.at..self.at - self.beats).contains(&beat)
    }

    fn start_of(self, beat: Beat) -> Beat {
        if beat < self.at { beat } else { (beat + self.beats).max(self.at) }
    }

    /// What ends right on `at` is not made longer.
    fn end_of(self, beat: Beat) -> Beat {
        if beat <= self.at { beat } else { self.start_of(beat) }
    }

    fn span(self, span: Span) -> Span {
        Span { start: self.start_of(span.start), end: span.end.map(|end| self.end_of(end)) }
    }
}

/// Inserts `beats` empty beats at `at`, or deletes that many from there if `beats` is negative.
///
/// With `whole_project` the mix and every chart move; without, only the chart in view.
pub fn change_time(at: Beat, beats: Beat, whole_project: bool) -> Op {
    let label = if beats < Beat::ZERO {
        format!("Delete {}", length_name(-beats))
    } else {
        format!("Insert {}", length_name(beats))
    };
    Op::new(move |draft| {
        let project = draft.project().clone();
        let place = beat_name(&draft.arrangement.bars, at);
        if whole_project && is_inside_a_charted_song(draft, at, beats) {
            shift_the_charts(draft, at, beats)?;
            return Ok(format!("{label} at {place}"));
        }
        let only = (!whole_project).then(|| draft.chart().id());
        draft.change_project(|project| shift_kept_tags(project, NoteBeat(at), beats, only));
        let shift = BeatShift { at, beats };
        for (id, item, span) in
            project.items().filter_map(|(id, item)| Some((id, item, item.span()?)))
        {
            let moved = shift.span(span);
            let vanishes = shift.deletes(span.start) && moved.last() == moved.start;
            let new = match item {
                _ if !whole_project
                    && item.as_note().is_none_or(|note| note.chart != draft.chart().id()) =>
                {
                    continue;
                }
                Item::Note(note) | Item::Unjudged(note) => {
                    (note.is_tempo() || !shift.deletes(span.start)).then_some(moved)
                }
                Item::Mix(row) => match row.kind() {
                    Kind::Tempo if span.start == Beat::ZERO => Some(span),
                    Kind::Tempo | Kind::Load => Some(moved),
                    Kind::Unload => Some(Span::point(shift.end_of(span.start))),
                    _ => (!vanishes).then_some(moved),
                },
                _ => Some(moved),
            };
            draft.set(id, new.map(|span| item.with_span(span)));
        }
        let origin = project.origin();
        let in_view = Some(draft.chart().id());
        for (id, event) in
            project.timing_events().filter(|(_, event)| whole_project || event.chart == in_view)
        {
            // The first bar's events stay with the origin.
            let stays = event.beat == origin && origin.0 <= at;
            let mut moved = (**event).clone();
            moved.beat = if stays { origin } else { NoteBeat(shift.start_of(event.beat.0)) };
            draft.put(id, moved);
        }
        if whole_project && origin.0 > at {
            let mut info = project.song_info();
            info.origin = NoteBeat(shift.start_of(origin.0));
            draft.change_project(|project| project.set_song_info(info));
        }
        if whole_project {
            tidy_mix(draft, &project, at);
        }
        Ok(format!("{label} at {place}"))
    })
    .without_place()
}

/// Over such a song the master tempo is the chart's timing, and cancels the song's own grid.
fn is_inside_a_charted_song(draft: &Draft, at: Beat, beats: Beat) -> bool {
    let project = draft.project();
    let is_charted = project.timing_events().next().is_some()
        || project.items().any(|(_, item)| item.as_note().is_some());
    let lone = if is_charted { draft.arrangement.lone_song() } else { None };
    lone.is_some_and(|lone| at - beats.min(Beat::ZERO) > lone.clip.start && at < lone.clip.end)
}

/// Moves the notes, markers and timing of every chart over a song that sounds as it did.
fn shift_the_charts(draft: &mut Draft, at: Beat, beats: Beat) -> Result<(), Refusal> {
    let project = draft.project().clone();
    let origin = project.origin();
    // Before the first bar there is nothing to move, and no beat to delete.
    let beats = if beats < Beat::ZERO {
        (beats + (origin.0 - at).max(Beat::ZERO)).min(Beat::ZERO)
    } else {
        beats
    };
    let at = at.max(origin.0);
    let shift = BeatShift { at, beats };
    draft.change_project(|project| shift_kept_tags(project, NoteBeat(at), beats, None));
    for (id, item) in project.items() {
        let is_a_note = item.as_note().is_some_and(|note| !note.is_tempo());
        if !is_a_note && !matches!(item, Item::Marker(_)) {
            continue;
        }
        let Some(span) = item.span() else {
            continue;
        };
        if is_a_note && shift.deletes(span.start) {
            draft.remove(id);
        } else {
            draft.put(id, item.with_span(shift.span(span)));
        }
    }
    let new_beat = |event: &TimingEvent| {
        let takes_time =
            matches!(event.cadence.kind(), TimingKind::Stop | TimingKind::Delay | TimingKind::Warp);
        match event.beat.0 {
            beat if takes_time && shift.deletes(beat) => None,
            beat if beat == origin.0 && !takes_time => Some(origin),
            beat => Some(NoteBeat(shift.start_of(beat))),
        }
    };
    // The first chart comes last, since its timing can put bars in front of all.
    for chart in project.charts().iter().rev().map(|chart| project.chart(chart.id)) {
        if chart.timing_partners().first() == Some(&chart.id()) {
            let timing = chart.timing().moved(new_beat);
            draft.change_project(|project| project.set_timing(chart.id(), &timing))?;
        }
    }
    draft.notes_rode = true;
    Ok(())
}

/// Of the tempo steps that a deletion piled up the latest stays, and clips that shrank to nothing go.
fn tidy_mix(draft: &mut Draft, before: &Project, at: Beat) {
    let now = draft.project().clone();
    let piled = |row: &MixRow| row.kind() == Kind::Tempo && row.span.start == at;
    let steps: Vec<_> = before
        .mix()
        .map(|(id, _)| id)
        .filter(|id| now.mix_row(*id).is_some_and(|row| piled(row)))
        .collect();
    for id in steps.iter().rev().skip(1) {
        draft.remove(*id);
    }
    for clip in &draft.arrangement.clone().clips {
        let beat = |id| now.mix_row(id).map(|row| row.span.start);
        if beat(clip.load) >= beat(clip.unload) {
            draft.remove_unasked(clip.load);
            for id in clip.rows.iter().map(|(id, _)| *id).chain([clip.unload]) {
                draft.remove(id);
            }
        }
    }
    tidy_decks(draft, &BTreeMap::new());
}
