//! The footing and the counts of the chart in view, worked out off the interface's thread.

use std::sync::Arc;

use beatloom_formats::interchange::{TagEntry, tag_entries};
use beatloom_formats::model::{ChartId, ChartView, Id, Note};

use crate::editor::feet::{Footing, TechCounts};
use crate::editor::stream::Stream;
use crate::editor::{Editor, Selection};
use crate::jobs::{Latest, Wake};

/// Past this many notes the search would take more memory than the chart.
const MOST_FOOTED: usize = 100_000;

/// Of a chart, or of some of its notes.
#[derive(Default)]
pub struct Counts {
    pub notes: usize,
    /// Rows of more than one note.
    pub chords: usize,
    pub holds: usize,
    pub rolls: usize,
    pub mines: usize,
    pub stream: Stream,
    pub tech: Option<TechCounts>,
}

impl Counts {
    pub fn of(
        chart: ChartView<'_>,
        footing: Option<&Footing>,
        is_wanted: impl Fn(Id) -> bool,
    ) -> Self {
        let wanted = chart.notes().filter(|(id, note)| !note.is_tempo() && is_wanted(*id));
        let notes: Vec<&Note> = wanted.map(|(_, note)| &**note).collect();
        let of_kind = |kind: &str| notes.iter().filter(|note| note.kind == kind).count();
        let hits = notes.iter().filter(|note| note.kind != Note::MINE);
        let beats: Vec<_> = hits.map(|note| note.start()).collect();
        let rows = || beats.chunk_by(|a, b| a == b);
        Self {
            notes: beats.len(),
            chords: rows().filter(|row| row.len() > 1).count(),
            holds: of_kind(Note::HOLD),
            rolls: of_kind(Note::ROLL),
            mines: of_kind(Note::MINE),
            stream: Stream::of(chart, rows().map(|row| row[0])),
            tech: footing.map(|footing| footing.counts(is_wanted)),
        }
    }
}

/// At most a moment behind the chart.
pub struct Studied {
    chart: ChartId,
    revision: u64,
    pub footing: Option<Footing>,
    pub counts: Counts,
    pub tags: Vec<TagEntry>,
}

#[derive(Default)]
pub struct Footwork {
    whole: Latest<u64, Arc<Studied>>,
    /// `None` for a selection too small to count.
    selected: Latest<(u64, Selection), Option<Counts>>,
}

impl Footwork {
    pub fn of(&self, chart: ChartId) -> Option<&Studied> {
        self.whole.answer().map(|studied| &**studied).filter(|studied| studied.chart == chart)
    }

    pub fn of_selection(&self) -> Option<&Counts> {
        self.selected.answer()?.as_ref()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.whole.is_busy() || self.selected.is_busy()
    }

    /// Returns whether there is something new to draw.
    pub fn update(&mut self, editor: &Editor, wake: &Wake) -> bool {
        let (chart, revision) = (editor.chart().id(), editor.revision());
        let is_new = self.whole.ask(revision, wake, || {
            let project = editor.project().clone();
            move || {
                let view = project.chart(chart);
                let footing = Some(view)
                    .filter(|view| view.note_count() <= MOST_FOOTED)
                    .and_then(Footing::of);
                let counts = Counts::of(view, footing.as_ref(), |_| true);
                Arc::new(Studied {
                    chart,
                    revision,
                    footing,
                    counts,
                    tags: tag_entries(view).unwrap_or_default(),
                })
            }
        });
        let Some(whole) = self.whole.answer().cloned() else { return is_new };
        let selection =
            Some(editor.selection().clone()).filter(|ids| ids.len() > 1).unwrap_or_default();
        let asked = if selection.is_empty() { 0 } else { whole.revision };
        is_new
            | self.selected.ask((asked, selection.clone()), wake, || {
                let project = editor.project().clone();
                let count = move |ids: Selection| {
                    Counts::of(project.chart(chart), whole.footing.as_ref(), |id| ids.contains(&id))
                };
                move || Some(selection).filter(|ids| !ids.is_empty()).map(count)
            })
    }
}
