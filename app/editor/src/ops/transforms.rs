//! Reshaping the selection.

use beatloom_formats::model::{Arrangement, Beat, Curve, Item, Kind, MixRow, Rail, RailId, Span};

use super::describe;
use crate::Op;
use crate::Refusal;
use crate::feet::Pad;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transform {
    /// Left for right across the rails.
    Mirror,
    /// Left for right on the pad, where Up and Down stay.
    FlipSides,
    /// Front for back on the pad.
    FlipUpDown,
    /// Along the rails by this many places, going round at the ends.
    Rotate(isize),
    /// Back to front in time. Curves turn round too.
    Reverse,
    /// Stretches away from the first selected beat by this factor.
    Scale(Beat),
    /// To the nearest line of this division.
    Quantise(u32),
}

/// Clips and tempo steps stay as they are: only notes, effects and deck moves are reshaped.
pub fn transform(how: Transform) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let selection = draft.selection.clone();
        let shapeable = |item: &&Item| match item {
            Item::Mix(row) => {
                !matches!(row.kind(), Kind::Load | Kind::Unload | Kind::Tempo)
                    && matches!(
                        how,
                        Transform::Reverse | Transform::Scale(_) | Transform::Quantise(_)
                    )
            }
            Item::Note(note) | Item::Unjudged(note) => !note.is_tempo(),
            _ => false,
        };
        let items: Vec<_> = selection
            .iter()
            .filter_map(|id| {
                project.get(*id).filter(shapeable).and_then(|item| Some((*id, item, item.span()?)))
            })
            .collect();
        let first = items
            .iter()
            .map(|(.., span)| span.start)
            .min()
            .ok_or(Refusal::NothingSelected("some notes or rows"))?;
        let last = items.iter().map(|(.., span)| span.last()).max().unwrap_or(first);
        let (rails, pad) = (draft.chart().rails(), Pad::of(draft.chart()));
        for (id, item, span) in &items {
            let span = reshaped(*span, how, first, last);
            match item {
                Item::Note(note) | Item::Unjudged(note) => {
                    let rail = new_rail(note.rail, how, &rails, pad.as_ref());
                    let swaps_feet = matches!(how, Transform::Mirror | Transform::FlipSides);
                    let moved = item.with_span(span);
                    draft.put(
                        *id,
                        super::charts::with_note(&moved, |note| {
                            note.rail = rail;
                            if swaps_feet && let Some(foot) = note.foot() {
                                note.set_foot(Some(foot.other()));
                            }
                        }),
                    );
                }
                Item::Mix(row) => draft.put(*id, reshaped_row(row, span, how, &draft.arrangement)),
                _ => {}
            }
        }
        let verb = match how {
            Transform::Mirror => "Mirror",
            Transform::FlipSides => "Swap left and right in",
            Transform::FlipUpDown => "Swap up and down in",
            Transform::Rotate(_) => "Shift the rails of",
            Transform::Reverse => "Reverse",
            Transform::Scale(_) => "Scale",
            Transform::Quantise(_) => "Quantise",
        };
        Ok(format!("{verb} {}", describe(&project, &items.iter().map(|(id, ..)| *id).collect())))
    })
}

fn reshaped(span: Span, how: Transform, first: Beat, last: Beat) -> Span {
    let each = |map: &dyn Fn(Beat) -> Beat| Span { start: map(span.start), end: span.end.map(map) };
    match how {
        Transform::Mirror | Transform::FlipSides | Transform::FlipUpDown | Transform::Rotate(_) => {
            span
        }
        Transform::Reverse => span.shifted(first + last - span.last() - span.start),
        Transform::Scale(factor) => each(&|beat| first + (beat - first) * factor),
        Transform::Quantise(division) => {
            let Span { start, end } = each(&|beat| Beat::snapped(beat.as_f64(), division));
            // What had a length keeps one.
            Span { start, end: end.map(|end| end.max(start.next_line(division))) }
        }
    }
}

fn new_rail(rail: RailId, how: Transform, rails: &[Rail], pad: Option<&Pad>) -> RailId {
    let place = rails.iter().position(|own| own.id == rail).unwrap_or(0) as isize;
    let place = match (how, pad) {
        (Transform::FlipSides, Some(pad)) => pad.across(place as usize) as isize,
        (Transform::FlipUpDown, Some(pad)) => pad.opposite(place as usize) as isize,
        (Transform::Mirror | Transform::FlipSides, _) => -1 - place,
        (Transform::Rotate(by), _) => place + by,
        _ => place,
    };
    rails[place.rem_euclid(rails.len() as isize) as usize].id
}

/// The row over `span`, cut at its clip's end.
fn reshaped_row(row: &MixRow, mut span: Span, how: Transform, arrangement: &Arrangement) -> MixRow {
    let mut action = row.action.clone();
    if how == Transform::Reverse
        && let Some(curve) = action.curve_mut()
    {
        let mut points = curve.points();
        points.reverse();
        *curve = Curve::new(curve.interpolation, points);
    }
    if let Some(clip) = arrangement.clip(row.deck).filter(|clip| span.start < clip.end) {
        span.end = span.end.map(|end| end.min(clip.end));
    }
    MixRow { span, action, ..row.clone() }
}
