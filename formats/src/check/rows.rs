//! Rules about one row at a time.

use std::sync::Arc;

use super::{Problem, Subject};
use crate::limits;
use crate::model::{Action, Beat, Curve, Family, Id, Item, Kind, MixRow, POINTS, Parameter, Span};

fn spans<'a>(subject: &'a Subject<'_>) -> impl Iterator<Item = (Id, Item, Span)> + 'a {
    let project = subject.project;
    let others = project
        .mix()
        .map(|(id, _)| id)
        .chain(project.markers().map(|(id, _)| id))
        .chain(project.placements().map(|(id, _)| id));
    let notes = subject.notes.iter().map(|(id, note)| (*id, Item::Note(Arc::clone(note))));
    others
        .filter_map(|id| Some((id, project.get(id)?.clone())))
        .chain(notes)
        .filter_map(|(id, item)| item.span().map(|span| (id, item, span)))
}

fn name(item: &Item) -> &'static str {
    match item {
        Item::Mix(row) => row.kind().name(),
        Item::Marker(_) => "The marker",
        Item::Placement(_) => "The placement",
        _ => "The note",
    }
}

pub(super) fn unreadable(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, row) in subject.project.unreadable() {
        let message = match row.place.as_str() {
            "" => row.cause.clone(),
            place => format!("{place}: {}", row.cause),
        };
        found.push(
            Problem::error(Problem::UNREADABLE, id, message)
                .fixed_by("Delete", subject.removing(id)),
        );
    }
}

pub(super) fn timeline_limit(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, item, span) in spans(subject) {
        let arrangement = &subject.arrangement;
        let tempo =
            if let Item::Note(_) = item { &arrangement.note_tempo } else { &arrangement.tempo };
        let time = tempo.seconds(span.last());
        if time > limits::TIMELINE || time.0.is_nan() {
            let message = format!(
                "{} reaches beat {}, over the limit of 24 hours for a timeline; move it or raise the tempo",
                name(&item),
                span.last()
            );
            return found.push(Problem::error(Problem::TIMELINE_LIMIT, id, message));
        }
    }
}

pub(super) fn before_zero(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, item, span) in spans(subject).filter(|(.., span)| span.start < Beat::ZERO) {
        let moved = subject.replacing(id, item.with_span(span.shifted(-span.start)));
        let message = format!("{} starts before beat 0; move it later", name(&item));
        found.push(Problem::error("before-zero", id, message).fixed_by("Move to beat 0", moved));
    }
}

pub(super) fn ends_before_starts(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, item, span) in spans(subject) {
        let end_matters = !matches!(&item, Item::Mix(row) if !row.kind().has_length());
        if let Some(end) = span.end.filter(|end| end_matters && *end < span.start) {
            let swapped = subject.replacing(id, item.with_span(Span::between(end, span.start)));
            let message =
                format!("{} ends at beat {end}, before it starts; swap the two", name(&item));
            found.push(Problem::error("ends-before-start", id, message).fixed_by("Swap", swapped));
        }
    }
}

pub(super) fn no_length(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, row) in subject.project.mix() {
        let (Some(length), start) = (row.kind().default_length(), row.span.start) else { continue };
        if row.span.end.is_none_or(|end| end == start) {
            let clip_end = subject.arrangement.clip(row.deck).map(|clip| clip.end);
            let end = clip_end
                .filter(|end| *end > start)
                .map_or(start + length, |end| end.min(start + length));
            let longer = MixRow { span: Span::between(start, end), ..MixRow::clone(row) };
            let message =
                format!("{} has no length, so it is not heard; give it an end", row.kind().name());
            found.push(
                Problem::warning("no-length", id, message)
                    .fixed_by("Lengthen", subject.replacing(id, longer)),
            );
        }
    }
}

pub(super) fn outside_clip(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for clip in &subject.arrangement.clips {
        for (id, row) in &clip.rows {
            let has_length = row.kind().has_length();
            let start = row.span.start;
            let last = if has_length { row.span.last() } else { row.span.start };
            if start >= clip.start && last <= clip.end {
                continue;
            }
            let name = row.kind().name();
            let from = clip.start;
            let to = clip.end;
            let message = format!(
                "{name} reaches outside its clip (beats {from} to {to}), where it is not heard"
            );
            let problem = Problem::warning("outside-clip", *id, message);
            let inside = (start.max(from), last.min(to));
            found.push(if inside.0 < inside.1 {
                let trimmed =
                    MixRow { span: Span::between(inside.0, inside.1), ..MixRow::clone(row) };
                problem.fixed_by("Fit to the clip", subject.replacing(*id, trimmed))
            } else {
                problem.fixed_by("Delete", subject.removing(*id))
            });
        }
    }
}

pub(super) fn curve_lengths(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, row) in subject.project.mix() {
        let Action::Effect(effect, curve) = &row.action else { continue };
        let given = curve.values.len();
        let needed = curve.needed();
        let consequence = match given {
            _ if given < needed => "the missing ones count as 0",
            _ if given > POINTS => "the rest are ignored",
            _ => continue,
        };
        let action = Action::Effect(*effect, Curve::new(curve.interpolation, curve.points()));
        let whole = subject.replacing(id, MixRow { action, ..MixRow::clone(row) });
        let message = format!(
            "The {} curve has {given} of {needed} values; {consequence}",
            row.kind().name()
        );
        found.push(Problem::warning("curve-values", id, message).fixed_by("Write as heard", whole));
    }
}

pub(super) fn out_of_range(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, row) in subject.project.mix() {
        let kind = row.kind();
        let info = row.kind().info();
        if info.family == Family::Structure {
            continue;
        }
        let mut action = row.action.clamped();
        let mut values: Vec<(Parameter, f64)> =
            info.parameters.iter().copied().zip(row.action.values()).collect();
        if let (Some(parameter), Some(curve)) = (info.curve, action.curve_mut()) {
            values
                .extend(curve.values.iter().take(curve.needed()).map(|value| (parameter, *value)));
            for value in curve.values.iter_mut() {
                *value = parameter.clamp(*value);
            }
        }
        if let Some((parameter, value)) =
            values.iter().find(|(parameter, value)| parameter.clamp(*value) != *value)
        {
            let ((least, most), played) = (parameter.range, parameter.clamp(*value));
            let message = format!(
                "{}: {} is {value}, outside {least} to {most}, and plays as {played}",
                info.name, parameter.name
            );
            let clamped = subject.replacing(id, MixRow { action, ..MixRow::clone(row) });
            found.push(
                Problem::warning("out-of-range", id, message).fixed_by("Write as heard", clamped),
            );
        } else if matches!(kind, Kind::Spin | Kind::Scratch)
            && values.last().is_some_and(|(_, speed)| *speed == 0.0)
        {
            let message =
                format!("{}: Speed is 0, so the record stands still and is silent", info.name);
            found.push(Problem::warning("out-of-range", id, message));
        }
    }
}
