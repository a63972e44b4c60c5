//! Where the notes are, for views too wide to draw each one.

use std::collections::HashMap;
use std::ops::Range;

use beatloom_formats::model::{Arrangement, ChartView, Note, RailId};

/// Each change shifts the lists, so past this many it is quicker to start again.
const MOST_PATCHED: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NoteSummary {
    /// The master beats at which notes start, sorted.
    pub all: Vec<f64>,
    pub by_rail: HashMap<RailId, Vec<f64>>,
}

impl NoteSummary {
    /// How many notes start within `beats`.
    pub fn count(&self, beats: Range<f64>) -> usize {
        let before = |beat: f64| self.all.partition_point(|start| *start < beat);
        before(beats.end) - before(beats.start)
    }

    /// The summary of `chart`, given that this is the one of `earlier`.
    pub fn brought_up(
        &self,
        earlier: ChartView<'_>,
        chart: ChartView<'_>,
        arrangement: &Arrangement,
    ) -> Self {
        let times_hold = earlier.project().master_tempo() == arrangement.tempo
            && earlier.note_tempo() == arrangement.note_tempo;
        let changes = if times_hold { chart.notes_since(earlier, MOST_PATCHED) } else { None };
        let (mut summary, [gone, come]) = match changes {
            Some(changes) => (self.clone(), changes),
            None => (Self::default(), [Vec::new(), chart.notes().map(|(_, note)| note).collect()]),
        };
        for note in gone {
            summary.change(note, arrangement, |starts, beat| {
                if let Ok(index) = starts.binary_search_by(|start| start.total_cmp(&beat)) {
                    starts.remove(index);
                }
            });
        }
        for note in come {
            summary.change(note, arrangement, |starts, beat| match starts.last() {
                Some(last) if *last > beat => {
                    starts.insert(starts.partition_point(|start| *start <= beat), beat)
                }
                _ => starts.push(beat),
            });
        }
        summary.by_rail.retain(|_, starts| !starts.is_empty());
        summary
    }

    fn change(
        &mut self,
        note: &Note,
        arrangement: &Arrangement,
        change: impl Fn(&mut Vec<f64>, f64),
    ) {
        if !note.is_tempo() {
            let beat = arrangement.note_to_master(note.span.start.as_f64());
            change(&mut self.all, beat);
            change(self.by_rail.entry(note.rail).or_default(), beat);
        }
    }
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Beat, Bpm, Project, Span};

    use super::*;

    #[test]
    fn it_follows_notes_that_come_move_and_go_and_a_tempo_note() {
        let tap = |rail, beat| Note::new(RailId(rail), Span::point(Beat::whole(beat)));
        let mut project = Project::with_tempo(Bpm(120.0));
        let mut known = (Project::default(), NoteSummary::default());
        let mut summary = |project: &Project| {
            known = (
                project.clone(),
                known.1.brought_up(
                    known.0.first_chart(),
                    project.first_chart(),
                    &Arrangement::of(project),
                ),
            );
            known.1.clone()
        };
        let ids = [tap(1, 8), tap(2, 4), tap(1, 4)].map(|note| project.add(note));
        assert_eq!(summary(&project).all, [4.0, 4.0, 8.0]);
        project.set(ids[0], Some(tap(3, 2).into()));
        project.set(ids[1], None);
        let by_rail = HashMap::from([(RailId(1), vec![4.0]), (RailId(3), vec![2.0])]);
        assert_eq!(summary(&project), NoteSummary { all: vec![2.0, 4.0], by_rail });
        let mut double = tap(0, 2);
        (double.kind, double.arguments[0]) = (Note::TEMPO.into(), "240".into());
        project.add(double);
        assert_eq!(summary(&project).all, [2.0, 3.0]);
    }
}
