//! Which steps are listed.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{
    Arrangement, Change, ChartId, ChartKey, Id, Item, Kind, MixBeat, MixRow, NoteBeat, Part,
};

use crate::ops::describe;
use crate::wording::{bars_name, subject};
use crate::{Editor, Node, Place, Position};

/// What a step must have touched. It is fixed when it is chosen, since going to a step changes the
/// selection.
#[derive(Clone, Debug, PartialEq)]
pub enum Focus {
    Items {
        ids: Arc<BTreeSet<Id>>,
        /// A clip stands for all its rows, and a row for those that were in its place.
        rows: Vec<Arc<MixRow>>,
        name: String,
    },
    Range {
        mix: Range<MixBeat>,
        notes: Range<NoteBeat>,
        name: String,
    },
}

impl Focus {
    pub fn on_selection(editor: &Editor) -> Self {
        let ids = editor.selection().clone();
        let rows = ids.iter().filter_map(|id| editor.project().mix_row(*id)).cloned().collect();
        Self::Items { name: describe(editor.project(), &ids), ids, rows }
    }

    pub fn on_range(mix: Range<MixBeat>, arrangement: &Arrangement) -> Self {
        let place = Place { start: mix.start.into(), last: mix.end.into(), chart: None };
        let notes = arrangement.to_note(mix.start)..arrangement.to_note(mix.end);
        Self::Range { mix, notes, name: bars_name(place, arrangement) }
    }

    pub fn name(&self) -> &str {
        let (Self::Items { name, .. } | Self::Range { name, .. }) = self;
        name
    }

    /// Whether it is among the items that the step only moved in bulk.
    fn is_in_a_run_of(&self, node: &Node) -> bool {
        let runs = &node.edit.runs;
        match self {
            Self::Items { ids, .. } => {
                runs.iter().any(|run| ids.iter().any(|id| run.contains(*id)))
            }
            Self::Range { .. } if runs.is_empty() => false,
            Self::Range { notes, .. } => {
                let listed = node
                    .edit
                    .changes
                    .iter()
                    .flat_map(|change| change.before.iter().chain(&change.after));
                let whole = listed.filter_map(Place::of).reduce(Place::union);
                whole.is_some_and(|place| {
                    place.start.beat() < notes.end.0 && notes.start.0 <= place.last.beat()
                })
            }
        }
    }

    fn is_touched_by(&self, id: Id, item: &Item) -> bool {
        match self {
            Self::Items { ids, rows, .. } => {
                ids.contains(&id)
                    || matches!(item, Item::Mix(row) if rows.iter().any(|own| stands_for(own, row)))
            }
            Self::Range { mix, notes, .. } => Place::of(item).is_some_and(|place| {
                let range = match place.start {
                    Position::Mix(_) => mix.start.0..mix.end.0,
                    Position::Note(_) => notes.start.0..notes.end.0,
                };
                let [start, last] = [place.start, place.last].map(Position::beat);
                range.contains(&start) || (start < range.start && last > range.start)
            }),
        }
    }
}

fn stands_for(selected: &MixRow, row: &MixRow) -> bool {
    let overlaps = selected.span.start < row.span.last() && row.span.start < selected.span.last();
    let is_in_its_place = selected.kind() == row.kind() && overlaps;
    selected.deck == row.deck
        && row.kind() != Kind::Tempo
        && (selected.kind() == Kind::Load || is_in_its_place)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// Every word of it must be found.
    pub search: String,
    pub only_named: bool,
    pub part: Option<Part>,
    pub chart: Option<ChartKey>,
    pub focus: Option<Focus>,
}

impl Filter {
    pub fn is_empty(&self) -> bool {
        !self.looks_for_single_steps() && self.part.is_none() && self.chart.is_none()
    }

    /// Then no step that is found is folded away.
    pub(super) fn looks_for_single_steps(&self) -> bool {
        !self.search.trim().is_empty() || self.only_named || self.focus.is_some()
    }

    /// Everything but the search. `is_the_chart` is asked about ids as the step leaves them.
    pub(super) fn lets_through(&self, node: &Node, is_the_chart: impl Fn(ChartId) -> bool) -> bool {
        let touches = |is_wanted: &dyn Fn(Id, &Item) -> bool| {
            node.parent.is_some()
                && node.edit.changes.iter().any(|change| {
                    change.before.iter().chain(&change.after).any(|item| is_wanted(change.id, item))
                })
        };
        let is_of_the_chart = |change: &Change| {
            subject(change).and_then(Item::chart).is_some_and(&is_the_chart)
                && node.parent.is_some()
        };
        (node.name.is_some() || !self.only_named)
            && self.part.is_none_or(|part| touches(&|_, item| item.part() == part))
            && (self.chart.is_none() || node.edit.changes.iter().any(is_of_the_chart))
            && self.focus.as_ref().is_none_or(|focus| {
                touches(&|id, item| focus.is_touched_by(id, item)) || focus.is_in_a_run_of(node)
            })
    }
}
