//! Moving a tempo step in place of removing it and adding its like, which keeps an edit small.

use std::collections::{BTreeMap, VecDeque};

use super::{Beat, Bpm, Id, Project, Span};

/// Tempo rows or BPM notes that are no longer wanted where they are, by the bits of their tempo.
#[derive(Default)]
pub(super) struct UnusedSteps(BTreeMap<u64, VecDeque<Id>>);

impl UnusedSteps {
    pub fn push(&mut self, bpm: Bpm, id: Id) {
        self.0.entry(bpm.0.to_bits()).or_default().push_back(id);
    }

    /// Returns whether there was one of that tempo.
    pub fn move_to(&mut self, project: &mut Project, beat: Beat, bpm: Bpm) -> bool {
        let Some(id) = self.0.get_mut(&bpm.0.to_bits()).and_then(VecDeque::pop_front) else {
            return false;
        };
        let moved = project.get(id).map(|item| item.with_span(Span::point(beat)));
        project.set(id, moved);
        true
    }

    pub fn remove_all(self, project: &mut Project) {
        for id in self.0.into_values().flatten() {
            project.set(id, None);
        }
    }
}
