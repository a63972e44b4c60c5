//! What keeps a change from being made now, and the step that is the cause.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Change, Chart, ChartId, ChartKey, Id, Item, NoteBeat, TimingEvent, TimingKind,
};

use crate::compare::{Owner, Snapshot, ValueChange};
use crate::wording::subject;
use crate::{Node, Tree};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    Item(Id),
    Event {
        beat: NoteBeat,
        kind: TimingKind,
    },
    Value(ValueChange),
    /// This chart is gone.
    Chart(ChartKey),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub text: String,
    pub(crate) cause: Cause,
}

impl Conflict {
    pub(crate) fn over(item: Id, text: String) -> Self {
        Self { text, cause: Cause::Item(item) }
    }

    /// That the present does not have `chart` of `state`.
    pub(crate) fn over_missing_chart(state: &Snapshot, chart: ChartId) -> Self {
        let Chart { name, key, .. } = state.project.chart(chart).details();
        Self { text: format!("The chart \"{name}\" is not there now"), cause: Cause::Chart(key) }
    }

    fn is_caused_by(&self, change: &Change) -> bool {
        match &self.cause {
            Cause::Item(id) => change.id == *id,
            Cause::Event { beat, kind } => {
                let is_it =
                    |event: &TimingEvent| event.beat == *beat && event.cadence.kind() == *kind;
                let mut items = change.before.iter().chain(&change.after);
                items.any(|item| matches!(item, Item::Timing(event) if is_it(event)))
            }
            Cause::Chart(key) => {
                let has_it = |side: &Option<Item>| match side {
                    Some(Item::Settings(settings)) => {
                        settings.charts.iter().any(|chart| chart.key == *key)
                    }
                    _ => change.id == Id::SETTINGS && *key == Chart::default().key,
                };
                has_it(&change.before) && !has_it(&change.after)
            }
            Cause::Value(value) => {
                let titles = Vec::from_iter(value.analysed_title());
                let tree = |side: &Option<_>| value.owner.tree_of(side.as_ref(), &titles);
                subject(change).and_then(Owner::of) == Some(value.owner)
                    && value.read(&tree(&change.before)) != value.read(&tree(&change.after))
            }
        }
    }

    /// The latest step in force that touched what is in the way.
    fn step<'a>(&self, tree: &'a Tree) -> Option<&'a Node> {
        let mut steps = tree.ancestry(tree.head).filter(|node| node.parent.is_some());
        steps.find(|node| {
            matches!(self.cause, Cause::Item(id) if node.edit.runs.iter().any(|run| run.contains(id)))
                || node.edit.changes.iter().any(|change| self.is_caused_by(change))
        })
    }
}

/// A paragraph for each step that is in the way, the latest first.
pub fn explain_conflicts(conflicts: &[Conflict], tree: &Tree) -> String {
    /// Each takes a search of the history.
    const MOST_LISTED: usize = 20;
    let (listed, others) = conflicts.split_at(conflicts.len().min(MOST_LISTED));
    let mut by_step = BTreeMap::new();
    for conflict in listed {
        let step = conflict.step(tree);
        let heading = || match step {
            Some(node) => format!("Step {}: {}", node.id, node.title()),
            None => "As the project is now".to_owned(),
        };
        let paragraph = by_step.entry(step.map(|node| node.id)).or_insert_with(heading);
        *paragraph += &format!("\n    •  {}", conflict.text);
    }
    let rest = (!others.is_empty()).then(|| format!("and {} more", others.len()));
    by_step.into_values().rev().chain(rest).collect::<Vec<_>>().join("\n\n")
}
