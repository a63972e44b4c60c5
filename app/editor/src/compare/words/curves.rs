//! The two curves of a line that differs.

use beatloom_formats::model::{Beat, Item, MixRow, Parameter};

use super::{contrast, from_to, parameters};
use crate::compare::{Difference, Differences, Entry, Snapshot, Subject};
use crate::wording::beat_name;

pub const CURVE_SAMPLES: usize = 65;

/// The control's values from the start of a difference to its end.
pub struct Curves {
    pub parameter: Parameter,
    pub old: [f64; CURVE_SAMPLES],
    pub new: [f64; CURVE_SAMPLES],
    beats: [f64; CURVE_SAMPLES],
}

fn rows(entries: &[Entry]) -> impl Iterator<Item = &MixRow> {
    entries.iter().filter_map(|entry| match &entry.item {
        Item::Mix(row) => Some(&**row),
        _ => None,
    })
}

/// `None` where there is no row. The rows are by their start.
fn value_at(entries: &[Entry], beats: f64, state: &Snapshot) -> Option<f64> {
    let started = entries.partition_point(|entry| {
        entry.item.span().is_some_and(|span| span.start.as_f64() <= beats)
    });
    let row = rows(entries.get(started.checked_sub(1)?..)?)
        .next()
        .filter(|row| beats <= row.span.last().as_f64())?;
    let progress = (beats - row.span.start.as_f64()) / row.span.length().as_f64().max(1e-9);
    Some(row.action.curve()?.shape(state.project.settings().dialect).at(progress))
}

impl Differences {
    /// `None` unless the difference is in a line.
    pub fn curves(&self, difference: &Difference) -> Option<Curves> {
        let Subject::Line(control) = difference.subject else { return None };
        let parameter = control.kind.info().curve?;
        let place = self.place(difference)?;
        let [start, end] = [place.start, place.last].map(|edge| edge.beat().as_f64());
        let beats = std::array::from_fn(|index| {
            start + (end - start) * index as f64 / (CURVE_SAMPLES - 1) as f64
        });
        let sampled = |entries: &[Entry], state: &Snapshot| {
            beats.map(|beats| {
                parameter.clamp(value_at(entries, beats, state).unwrap_or(parameter.default))
            })
        };
        let old = sampled(&difference.patch.old, &self.old);
        let new = sampled(&difference.patch.new, &self.new);
        Some(Curves { parameter, old, new, beats })
    }

    /// The values where the two curves are furthest apart, and the settings that differ.
    pub(super) fn line_values(&self, difference: &Difference) -> Vec<String> {
        let Some(Curves { parameter, old, new, beats }) = self.curves(difference) else {
            return Vec::new();
        };
        let distance = |index: usize| {
            (parameter.normalise(old[index]) - parameter.normalise(new[index])).abs()
        };
        // Of equal distances, the first.
        let furthest = (0..CURVE_SAMPLES)
            .rev()
            .max_by(|a, b| distance(*a).total_cmp(&distance(*b)))
            .unwrap_or(0);
        let [was, is] = [old, new].map(|curve| parameter.show(curve[furthest]));
        let place = beat_name(&self.new.arrangement.bars, Beat::snapped(beats[furthest], 4));
        let mut parts =
            Vec::from_iter((was != is).then(|| format!("at {place}: {}", from_to(&was, &is))));
        let settings = |entries: &[Entry]| rows(entries).next().map(parameters);
        parts.extend(contrast(settings(&difference.patch.old), settings(&difference.patch.new)));
        if parts.is_empty() {
            parts.push("much the same curve, with other points".to_owned());
        }
        parts
    }
}
