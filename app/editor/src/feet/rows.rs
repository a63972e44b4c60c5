//! A chart as rows: the notes that are hit at one time.

use beatloom_formats::model::{ChartView, Foot, Id, Note, NoteBeat, Seconds, TempoMap};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// `None` for a note that is only suggested.
    pub id: Option<Id>,
    /// The place of its rail.
    pub panel: usize,
    pub end: Option<NoteBeat>,
    pub is_a_lift: bool,
    /// The foot that the author has given it.
    pub fixed: Option<Foot>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub beat: NoteBeat,
    pub time: Seconds,
    /// From left to right.
    pub steps: Vec<Step>,
    /// The long notes of earlier rows that are still down.
    pub held: Vec<Step>,
    /// The panels that have had a mine since the row before.
    pub mines: Vec<usize>,
    /// Whether any mine has come since then, if only a fake one. Authors mark a switch so.
    pub has_a_hint: bool,
}

pub fn rows_of(chart: ChartView<'_>) -> Vec<Row> {
    let fakes = chart.unjudged_notes().filter(|(_, note)| note.kind == Note::MINE);
    let notes = chart.notes().chain(fakes).map(|(id, note)| (Some(id), &**note));
    Row::all(chart, &chart.note_tempo(), notes)
}

impl Row {
    /// Of `notes` on the rails of `chart`.
    pub fn all<'a>(
        chart: ChartView<'_>,
        tempo: &TempoMap,
        notes: impl Iterator<Item = (Option<Id>, &'a Note)>,
    ) -> Vec<Self> {
        let rails = chart.rails();
        let mut placed = Vec::new();
        for (id, note) in notes.filter(|(_, note)| !note.is_tempo()) {
            let panel = rails.iter().position(|rail| rail.id == note.rail);
            placed.extend(panel.map(|panel| (id, note, panel)));
        }
        placed.sort_by_key(|(_, note, panel)| (note.start(), *panel));

        let mut rows = Vec::new();
        let mut held: Vec<Step> = Vec::new();
        let (mut mines, mut has_a_hint) = (Vec::new(), false);
        for together in placed.chunk_by(|a, b| a.1.start() == b.1.start()) {
            let beat = together[0].1.start();
            let mut steps: Vec<Step> = Vec::new();
            for &(id, note, panel) in together {
                if note.kind == Note::MINE {
                    mines.extend((!note.is_fake()).then_some(panel));
                    has_a_hint = true;
                } else if steps.last().is_none_or(|last| last.panel != panel) {
                    let end = note.span.end.map(NoteBeat);
                    let is_a_lift = note.kind == Note::LIFT;
                    steps.push(Step { id, panel, end, is_a_lift, fixed: note.foot() });
                }
            }
            if steps.is_empty() {
                continue;
            }
            held.retain(|hold| {
                hold.end >= Some(beat) && steps.iter().all(|step| step.panel != hold.panel)
            });
            let still_held = held.clone();
            held.extend(steps.iter().filter(|step| step.end.is_some()));
            rows.push(Self {
                beat,
                time: tempo.seconds(beat.0),
                steps,
                held: still_held,
                mines: std::mem::take(&mut mines),
                has_a_hint: std::mem::take(&mut has_a_hint),
            });
        }
        rows
    }

    pub(super) fn hits(&self, panel: usize) -> bool {
        self.steps.iter().any(|step| step.panel == panel)
    }

    pub(super) fn holds(&self, panel: usize) -> bool {
        self.held.iter().any(|step| step.panel == panel)
    }
}
