//! Editing a control's line: its points, its bends, strokes, shapes and recorded moves.

use std::ops::{Range, RangeInclusive};

use beatloom_formats::model::{
    Beat, Clip, Curve, GainStage, Id, Kind, Lane, MixRow, Span, TempoMap,
};

pub use crate::line::Control;
use crate::line::{Line, Point, Sample, Segment, Shape, thinned};
use crate::{Draft, Op, Refusal};

/// Of a lane's height. A recorded move is followed this closely.
const RECORDING_TOLERANCE: f64 = 0.012;

fn line_of(draft: &Draft, control: Control) -> Result<Line, Refusal> {
    let clip = draft.arrangement.clip(control.deck).ok_or(Refusal::Gone("clip"))?;
    Line::of(draft.project(), &draft.arrangement.tempo, clip, control.kind)
        .ok_or(Refusal::NothingSelected("a row that has a curve"))
}

/// Rows that have changed take the ids of those that they replace, and so their lines in the file.
fn store(draft: &mut Draft, line: &Line) {
    let rows = line.to_rows(&draft.arrangement.tempo);
    let kept: std::collections::HashSet<Id> = rows.iter().filter_map(|(id, _)| *id).collect();
    let mut free = line.rows.iter().copied().filter(|id| !kept.contains(id));
    for (_, row) in rows.into_iter().filter(|(id, _)| id.is_none()) {
        match free.next() {
            Some(id) => draft.put(id, row),
            None => _ = draft.add(row),
        }
    }
    for id in free {
        draft.remove(id);
    }
    draft.refresh();
}

/// `change` returns the beat whose row is then selected, for the Curve tab to show.
fn change_line(
    verb: &'static str,
    control: Control,
    change: impl FnOnce(&mut Line, &TempoMap) -> Option<Beat> + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        let mut line = line_of(draft, control)?;
        let shown = change(&mut line, &draft.arrangement.tempo);
        store(draft, &line);
        let clip = draft.arrangement.clip(control.deck).ok_or(Refusal::Gone("clip"))?;
        let label = format!("{verb} {} on {}", control.kind.name(), Lane::name(clip.lane));
        draft.select(shown.and_then(|beat| row_at(clip, control.kind, beat)));
        Ok(label)
    })
}

/// The row that leads up to `beat`, or else the one that starts there.
pub fn row_at(clip: &Clip, kind: Kind, beat: Beat) -> Option<Id> {
    let mut rows = clip.rows.iter().filter(|(_, row)| row.kind() == kind);
    rows.find(|(_, row)| (row.span.start..=row.span.last()).contains(&beat)).map(|(id, _)| *id)
}

/// Without a `level`, the point lies on the line.
pub fn add_point(control: Control, beat: Beat, level: Option<f64>) -> Op {
    change_line("Add a point to", control, move |line, tempo| {
        line.add_point(beat, level, tempo);
        Some(beat)
    })
}

pub fn move_point(control: Control, point: Point, beat: Beat, level: f64) -> Op {
    change_line("Move a point of", control, move |line, _| {
        Some(line.move_point(point, beat, level))
    })
}

/// Moves the points in `beats` together, by `later` in time and `higher` in level.
pub fn move_points(control: Control, beats: RangeInclusive<Beat>, later: Beat, higher: f64) -> Op {
    change_line("Move points of", control, move |line, _| {
        let mut points = line.points();
        let limit = |point: Option<&Point>, edge: Beat| point.map_or(edge, |point| point.beat);
        let earliest =
            limit(points.iter().rfind(|point| point.beat < *beats.start()), line.beats().start);
        let latest = limit(points.iter().find(|point| point.beat > *beats.end()), line.beats().end);
        let later = later.clamp(
            (earliest - *beats.start()).min(Beat::ZERO),
            (latest - *beats.end()).max(Beat::ZERO),
        );
        points.retain(|point| beats.contains(&point.beat));
        for point in points.iter() {
            line.move_point(*point, point.beat, (point.level + higher).clamp(0.0, 1.0));
        }
        points.dedup_by_key(|point| point.beat);
        // The one in front first, so that none runs into another.
        if later > Beat::ZERO {
            points.reverse();
        }
        for point in points {
            line.move_point(
                Point { ends: false, starts: false, ..point },
                point.beat + later,
                (point.level + higher).clamp(0.0, 1.0),
            );
        }
        None
    })
}

pub fn remove_points(control: Control, beats: RangeInclusive<Beat>) -> Op {
    let verb = if beats.start() == beats.end() { "Delete a point of" } else { "Delete points of" };
    change_line(verb, control, move |line, _| {
        line.remove_points(&beats);
        None
    })
}

/// Bends the segment that is at `beats` through `level` there, or moves a level one.
pub fn pull_segment(control: Control, beats: f64, level: f64) -> Op {
    change_line("Shape", control, move |line, tempo| {
        let index = line.index_at(beats);
        line.pull(index, line.segments[index].share_at(beats, tempo), level);
        Some(Beat::snapped(beats, 960))
    })
}

pub fn draw_line(control: Control, samples: Vec<Sample>, tolerance: f64) -> Op {
    change_line("Draw", control, move |line, tempo| {
        line.replace(thinned(&samples, tolerance), true, tempo);
        None
    })
}

pub fn shape_line(control: Control, shape: Shape, beats: Range<Beat>) -> Op {
    Op::new(move |draft| {
        if shape.cycles_in(&beats) > Shape::MOST_CYCLES {
            return Err(Refusal::Invalid(format!(
                "That is over the limit of {} cycles",
                Shape::MOST_CYCLES
            )));
        }
        let write = move |line: &mut Line, tempo: &TempoMap| {
            line.shape(shape, &beats, tempo);
            None
        };
        let label = change_line("over", control, write).run(draft)?;
        Ok(format!("{} {label}", shape.wave.name()))
    })
}

/// What a control of a deck's strip has done to one kind of row. Each pass of a loop is one stroke.
#[derive(Clone, Debug)]
pub struct Take {
    pub kind: Kind,
    pub strokes: Vec<Vec<Sample>>,
}

/// Writes the takes into the clips on `lane`. While the control `is_held`, its last level goes on unchanged.
pub fn record(lane: usize, name: &'static str, takes: Vec<Take>, is_held: bool) -> Op {
    Op::new(move |draft| {
        let clips: Vec<Clip> =
            draft.arrangement.clips.iter().filter(|clip| clip.lane == lane).cloned().collect();
        for (clip, take) in clips.iter().flat_map(|clip| takes.iter().map(move |take| (clip, take)))
        {
            let reaches = |stroke: &&Vec<Sample>| {
                stroke.first().zip(stroke.last()).is_some_and(|(first, last)| {
                    first.beats < clip.end.as_f64() && last.beats >= clip.start.as_f64()
                })
            };
            if !take.strokes.iter().any(|stroke| reaches(&stroke)) {
                continue;
            }
            let mut line = line_of(draft, Control { deck: clip.deck, kind: take.kind })?;
            let tempo = &draft.arrangement.tempo;
            let is_idle = |sample: &Sample| (sample.level - line.scale.rest()).abs() < 1e-6;
            if line.rows.is_empty() && take.strokes.iter().flatten().all(is_idle) {
                continue;
            }
            for stroke in take.strokes.iter().filter(reaches) {
                let mut segments = thinned(stroke, RECORDING_TOLERANCE);
                let hold = match segments.last() {
                    Some(last) if is_held => {
                        Some(Segment::level(last.beats.end..clip.end, last.to))
                    }
                    _ => None,
                };
                segments.extend(hold);
                line.replace(segments, true, tempo);
            }
            store(draft, &line);
        }
        Ok(format!("Record {name} on {}", Lane::name(lane)))
    })
}

/// Makes room in a line for a row that is being pasted over `beats`.
pub(super) fn clear_line(draft: &mut Draft, control: Control, beats: Range<Beat>) {
    draft.refresh();
    let Ok(mut line) = line_of(draft, control) else { return };
    let rest = Segment::level(beats.clone(), line.scale.rest());
    line.replace(vec![rest], false, &draft.arrangement.tempo);
    store(draft, &line);
    let Some(clip) = draft.arrangement.clip(control.deck).cloned() else { return };
    let fillers = clip.rows.iter().filter(|(_, row)| {
        row.kind() == control.kind && row.span == Span::between(beats.start, beats.end)
    });
    for (id, _) in fillers {
        draft.remove(*id);
    }
}

/// The flat row that carries `row`'s last value on.
fn hold_after(clip: &Clip, row: &MixRow) -> Option<Id> {
    let last = row.action.curve()?.points().last().copied()?;
    let holds = |other: &MixRow| {
        other.kind() == row.kind()
            && Some(other.span.start) == row.span.end
            && other.action.curve() == Some(&Curve::flat(last))
    };
    let (id, hold) = clip.rows.iter().find(|(_, other)| holds(other))?;
    let next = clip
        .rows
        .iter()
        .any(|(_, other)| other.kind() == row.kind() && other.span.start == hold.span.last());
    (hold.span.last() == clip.end || next).then_some(*id)
}

/// Keeps a fade down: holds the last value of row `id` until the fader's next row or the clip's end.
pub(super) fn hold_fade(draft: &mut Draft, clip: &Clip, id: Id) {
    let Some(row) = draft
        .project()
        .mix_row(id)
        .cloned()
        .filter(|row| row.kind() == Kind::Volume(GainStage::Fader))
    else {
        return;
    };
    let others = clip.rows.iter().filter(|(other, next)| {
        *other != id && next.kind() == row.kind() && next.span.last() > row.span.last()
    });
    let end = others.map(|(_, next)| next.span.start).fold(clip.end, Beat::min);
    let mut action = row.action.clone();
    let Some(curve) = action.curve_mut().filter(|curve| curve.needed() > 1) else { return };
    *curve = Curve::flat(curve.points()[curve.needed() - 1]);
    if end > row.span.last() && *curve != Curve::flat(1.0) {
        draft.add(MixRow::new(row.deck, Span::between(row.span.last(), end), action));
    }
}

/// Runs `op` on rows. A hold that followed one of them still does, or goes with it.
pub fn keeping_holds(op: Op) -> Op {
    Op::new(|draft| {
        let before = draft.arrangement.clone();
        let label = op.run(draft)?;
        for (clip, (id, old)) in
            before.clips.iter().flat_map(|clip| clip.rows.iter().map(move |row| (clip, row)))
        {
            let now = draft.project().mix_row(*id).cloned();
            if now.as_ref() == Some(old)
                || old.action.curve().is_none_or(|curve| curve.needed() == 1)
            {
                continue;
            }
            let untouched = |hold: Id| {
                Some((
                    hold,
                    clip.rows
                        .iter()
                        .find(|(other, row)| {
                            *other == hold && draft.project().mix_row(hold) == Some(row)
                        })?
                        .1
                        .clone(),
                ))
            };
            let Some((hold_id, hold)) = hold_after(clip, old).and_then(untouched) else {
                // A fade that has just been made to end low.
                let ended_at_rest =
                    old.action.curve().is_some_and(|curve| curve.points().last() == Some(&1.0));
                if ended_at_rest && now.is_some_and(|now| now.span == old.span) {
                    hold_fade(draft, clip, *id);
                }
                continue;
            };
            let following = now.and_then(|row| {
                let mut action = row.action.clone();
                *action.curve_mut()? = Curve::flat(row.action.curve()?.points().last().copied()?);
                Some(MixRow {
                    span: Span::between(row.span.last(), hold.span.last()),
                    action,
                    ..MixRow::clone(&hold)
                })
            });
            draft.set(
                hold_id,
                following.filter(|hold| hold.span.length() > Beat::ZERO).map(Into::into),
            );
        }
        Ok(label)
    })
}
