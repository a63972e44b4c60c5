//! Splitting, slipping and looping clips, all as ordinary PDJE rows.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{
    Action, Beat, Clip, Curve, DeckId, FilePosition, Lane, MixRow, Seconds, Span,
};

use super::decks::{ClipSettings, free_deck, tidy_decks};
use super::extent::source_at;
use super::set::Rework;
use crate::Refusal;
use crate::wording::{bars_length_name, beat_name};
use crate::{Draft, Op};

const GONE: Refusal = Refusal::Gone("clip");

/// The row that makes a deck be at `place`: a cue, or a pause for nowhere.
fn control(place: Option<Seconds>) -> Action {
    place.map_or(Action::Pause, |place| Action::Cue(FilePosition(place.frames().0.max(0) as f64)))
}

/// The part of `row` from `start` to `end`, with the part of its curve that lies there.
fn part_of(draft: &Draft, row: &MixRow, start: Beat, end: Beat) -> MixRow {
    let tempo = &draft.arrangement.tempo;
    let mut part = MixRow { span: Span::between(start, end), ..row.clone() };
    let [whole_start, whole_end, from, to] =
        [row.span.start, row.span.last(), start, end].map(|beat| tempo.seconds(beat).0);
    if let (Some(curve), Some(parameter)) = (part.action.curve_mut(), row.kind().info().curve) {
        let shape = curve.shape(draft.project().settings().dialect);
        let value = |index| {
            parameter
                .clamp(shape.at((from + (to - from) * shape.point_position(index) - whole_start)
                    / (whole_end - whole_start)))
        };
        *curve = Curve::new(
            curve.interpolation,
            std::array::from_fn(|index| (value(index) * 1e4).round() / 1e4),
        );
    }
    part
}

fn move_unload(draft: &mut Draft, clip: &Clip, to: Beat) {
    let moved = draft.project().get(clip.unload).map(|unload| unload.with_span(Span::point(to)));
    draft.set(clip.unload, moved);
}

pub fn split_clip(deck: DeckId, at: Beat) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let clip = arrangement
            .clip(deck)
            .filter(|clip| clip.start < at && at < clip.end)
            .ok_or(Refusal::CursorOutsideClip)?;
        let second = free_deck(draft);
        let load = draft.project().mix_row(clip.load).ok_or(GONE)?.action.clone();
        let load = draft.add(MixRow::new(second, Span::point(at), load));
        draft.add(MixRow::new(second, Span::point(clip.end), Action::Unload));
        draft.add(MixRow::new(second, Span::point(at), control(source_at(&arrangement, clip, at))));
        for (id, row) in &clip.rows {
            if !row.kind().has_length() && row.span.start == at {
                draft.remove(*id);
            } else if row.span.start >= at {
                draft.put(*id, MixRow { deck: second, ..MixRow::clone(row) });
            } else if row.kind().has_length() && row.span.last() > at {
                draft.add(MixRow { deck: second, ..part_of(draft, row, at, row.span.last()) });
                draft.put(*id, part_of(draft, row, row.span.start, at));
            }
        }
        move_unload(draft, clip, at);
        ClipSettings::of(draft.project().settings(), deck).give_to(draft, second);
        tidy_decks(draft, &BTreeMap::from([(second, clip.lane)]));
        draft.select([load]);
        Ok(format!("Split \"{}\" at {}", clip.name.title, beat_name(&arrangement.bars, at)))
    })
}

/// Slides the song `beats` later under the clip, whose edges and effects stay.
pub fn slip_clip(deck: DeckId, beats: Beat) -> Op {
    Op::new(move |draft| {
        let slip = |draft: &mut Draft| slip_alone(deck, beats).run(draft);
        Rework::around(draft, slip, |rework, _, _| rework.carry(deck).shift = beats)
    })
}

fn slip_alone(deck: DeckId, beats: Beat) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let (clip, (_, song)) = arrangement
            .clip(deck)
            .and_then(|clip| Some((clip, clip.song.as_ref()?)))
            .ok_or(GONE)?;
        let grid = song.tempo();
        let first_beat = song.first_beat.seconds().0;
        let slipped = |place: Seconds| {
            let place = Seconds(
                first_beat
                    + grid
                        .seconds_at(grid.beats_at(Seconds(place.0 - first_beat)) - beats.as_f64())
                        .0,
            );
            if place.frames().0 < 0 {
                Err(Refusal::BeforeTheSong)
            } else {
                Ok(control(Some(place)))
            }
        };
        for (id, row) in &clip.rows {
            if let Action::Cue(place) = row.action {
                draft.put(*id, MixRow { action: slipped(place.seconds())?, ..MixRow::clone(row) });
            }
        }
        if beats != Beat::ZERO
            && !clip
                .rows
                .iter()
                .any(|(_, row)| !row.kind().has_length() && row.span.start == clip.start)
        {
            draft.add(MixRow::new(deck, Span::point(clip.start), slipped(Seconds(first_beat))?));
        }
        Ok(format!("Slip \"{}\"", clip.name.title))
    })
}

/// Plays `region` once more at its end. The clip gets that much longer, and the songs after it later.
pub fn loop_region(deck: DeckId, region: Range<Beat>) -> Op {
    Op::new(move |draft| {
        let stands_alone = !draft.rides;
        let repeat = |draft: &mut Draft| loop_alone(deck, region.clone(), stands_alone).run(draft);
        Rework::around(draft, repeat, |rework, draft, _| {
            rework.carry(deck).repeat = Some(region.clone());
            rework.close_up(draft);
        })
    })
}

/// Unless it `stands_alone`, the songs after it are about to make room.
fn loop_alone(deck: DeckId, region: Range<Beat>, stands_alone: bool) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let length = region.end - region.start;
        let clip = arrangement
            .clip(deck)
            .filter(|clip| clip.start <= region.start && region.end <= clip.end)
            .ok_or(Refusal::RangeOutsideClip)?;
        for (id, row) in &clip.rows {
            let Span { start, end } = row.span;
            if start > region.start && start < region.end && !row.kind().has_length() {
                draft.add(MixRow { span: row.span.shifted(length), ..MixRow::clone(row) });
            }
            let later = |beat: Beat, moves: bool| if moves { beat + length } else { beat };
            let span = Span {
                start: later(start, start >= region.end),
                end: end.map(|end| later(end, end > region.end || end == clip.end)),
            };
            draft.put(*id, MixRow { span, ..MixRow::clone(row) });
        }
        draft.add(MixRow::new(
            deck,
            Span::point(region.end),
            control(source_at(&arrangement, clip, region.start)),
        ));

        move_unload(draft, clip, clip.end + length);
        let lanes = tidy_decks(draft, &BTreeMap::from([(deck, clip.lane)]));
        if let Some(lane) = lanes.get(&deck).filter(|lane| stands_alone && **lane != clip.lane) {
            draft.remark(format!(
                "The clip now overlaps the next, so it moved to {}",
                Lane::name(*lane)
            ));
        }
        Ok(format!(
            "Loop {} of \"{}\"",
            bars_length_name(length, draft.project().settings().meter.bar()),
            clip.name.title
        ))
    })
}
