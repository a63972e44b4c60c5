//! Notes that read like a chart: a rhythm first, and then arrows or keys for it.

mod arrows;
mod level;
mod limbs;
mod rhythm;

use std::collections::BTreeSet;
use std::ops::Range;

use beatloom_formats::model::{Beat, ChartView, Id, Note, NoteBeat, Span};
use fastrand::Rng;

pub use level::{LEVELS, slot_of_level};
pub use rhythm::Line;

use self::arrows::Arrows;
use self::level::Level;
use self::rhythm::Rhythm;
use crate::feet::rows_of;

/// Enough for an hour of sixteenths.
const MOST_LINES: usize = 60_000;
/// An easier chart has at most this share of the rows, however low its source's level is set.
const MOST_KEPT: f64 = 0.8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Style {
    /// Another number gives another draft.
    pub seed: u64,
    pub has_crossovers: bool,
}

/// The notes of one row, which have no rails yet.
type Wanted = Vec<Note>;

/// The lines of `division` in `range` on which a note can be hit.
pub fn lines_in(chart: ChartView<'_>, range: &Range<NoteBeat>, division: u32) -> Vec<NoteBeat> {
    let timing = chart.timing();
    let warps = timing.warps();
    let first = range.start.max(timing.origin).0.previous_line(division).next_line(division);
    let lines = std::iter::successors(Some(first), |line| Some(line.next_line(division)));
    let lines = lines.take(MOST_LINES).map(NoteBeat).take_while(|line| *line < range.end);
    lines.filter(|line| !warps.contains(*line)).collect()
}

fn played(chart: ChartView<'_>) -> impl Iterator<Item = (Id, &Note)> {
    chart.notes().map(|(id, note)| (id, &**note)).filter(|(_, note)| !note.is_tempo())
}

/// Whether something of the chart is hit or held on `beat`.
fn is_busy(chart: ChartView<'_>, beat: NoteBeat) -> bool {
    chart.notes_touching(beat, beat).any(|(_, note)| !note.is_tempo() && note.kind != Note::MINE)
}

fn all_notes(chart: ChartView<'_>) -> Vec<&Note> {
    played(chart).map(|(_, note)| note).collect()
}

/// Notes at `level` for the music that `lines` describe, in the bars that have none yet.
pub fn from_music(
    chart: ChartView<'_>,
    mut lines: Vec<Line>,
    level: u32,
    style: Style,
) -> Vec<Note> {
    let bars = chart.timing().bars();
    let mut charted = BTreeSet::new();
    for (_, note) in played(chart) {
        charted.extend(bars.bar_at(note.span.start)..=bars.bar_at(note.span.last()));
    }
    lines.retain(|line| !charted.contains(&bars.bar_at(line.beat.0)));
    let mut random = Rng::with_seed(style.seed);
    let wanted = Rhythm::new(chart, lines, Level::at(level)).rows(usize::MAX, &mut random);
    Arrows::new(chart, all_notes(chart), style).may_thin().place(wanted)
}

/// A note on every free line of `division` in `range`.
pub fn stream(
    chart: ChartView<'_>,
    range: &Range<NoteBeat>,
    division: u32,
    style: Style,
) -> Vec<Note> {
    let free = lines_in(chart, range, division).into_iter().filter(|line| !is_busy(chart, *line));
    let tap = |line: NoteBeat| vec![Note::new(Default::default(), Span::point(line.0))];
    Arrows::new(chart, all_notes(chart), style).place(free.map(tap).collect())
}

/// Those of `selection` that a rewrite replaces: all but the mines.
pub fn rewritable(chart: ChartView<'_>, selection: &BTreeSet<Id>) -> BTreeSet<Id> {
    let chosen =
        played(chart).filter(|(id, note)| selection.contains(id) && note.kind != Note::MINE);
    chosen.map(|(id, _)| id).collect()
}

/// The notes `replaced` on other rails, with their beats, types and lengths.
pub fn rewritten(chart: ChartView<'_>, replaced: &BTreeSet<Id>, style: Style) -> Vec<Note> {
    let (mut chosen, mut staying) = (Vec::new(), Vec::new());
    for (id, note) in played(chart) {
        if replaced.contains(&id) {
            let mut note = note.clone();
            note.set_foot(None);
            chosen.push(note);
        } else {
            staying.push(note);
        }
    }
    let wanted = chosen.chunk_by(|a, b| a.start() == b.start()).map(<[Note]>::to_vec).collect();
    Arrows::new(chart, staying, style).place(wanted)
}

/// A whole chart at `level` from some of the rows of `chart`.
pub fn easier(chart: ChartView<'_>, level: u32, style: Style) -> Vec<Note> {
    let rows = rows_of(chart);
    let mut lines = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        let end = row.steps.iter().filter_map(|step| step.end).max();
        // What an author stresses: a jump, a hold, or a note with a pause after it.
        let pause = rows.get(place + 1).map_or(Beat::whole(1), |next| next.beat - row.beat);
        let stress = 0.3 * f32::from(row.steps.len() > 1) + 0.3 * f32::from(end.is_some());
        let strength = 0.4 + stress + 0.2 * pause.as_f64().min(1.0) as f32;
        lines.push(Line::of_row(row.beat, strength, row.steps.len() > 1, end));
    }
    let most = (rows.len() as f64 * MOST_KEPT).ceil() as usize;
    let wanted =
        Rhythm::new(chart, lines, Level::at(level)).rows(most, &mut Rng::with_seed(style.seed));
    Arrows::new(chart, Vec::new(), style).place(wanted)
}
