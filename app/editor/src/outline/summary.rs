//! What the outline needs to know of each step, read from its edit once.

use std::hash::{DefaultHasher, Hash, Hasher};

use beatloom_formats::model::{Change, ChartKey, Item, Kind, PatternId};
use jiff::Timestamp;
use jiff::civil::Date;

use super::chart_list::ChartList;
use crate::line::Control;
use crate::place::intended_changes;
use crate::wording::{subject, was_fetched};
use crate::{Node, NodeId, Place};

/// More notes than a chord has make a step that stands alone, such as a paste.
const LARGEST_CHORD: usize = 10;
/// No more of an edit is looked through for words to find it by.
const MOST_READ: usize = 2000;

/// What like steps share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sort {
    Notes(ChartKey),
    Pattern(PatternId),
    Line(Control),
    /// A hash of the label without its numbers.
    Labelled(u64),
}

pub(super) struct Summary {
    pub id: NodeId,
    /// Its place among the summaries.
    pub parent: Option<usize>,
    /// How many steps lead to it.
    pub depth: usize,
    pub time: Timestamp,
    pub day: Date,
    pub sort: Sort,
    pub place: Option<Place>,
    /// How many notes it adds, if it does nothing else.
    pub notes_added: Option<usize>,
    pub is_named: bool,
    pub charts: ChartList,
}

impl Summary {
    /// `parent` is a place among the `earlier` summaries.
    pub fn new(node: &Node, parent: Option<usize>, earlier: &[Self], day: Date) -> Self {
        let before = parent.map(|parent| &earlier[parent]);
        let depth = before.map_or(0, |before| before.depth + 1);
        let charts = before.map(|before| before.charts.clone()).unwrap_or_default().after(node);
        // The root adds the whole project.
        let changes = if node.parent.is_some() { &node.edit.changes[..] } else { &[] };
        // What was fetched from elsewhere in the history is no part of the run before it.
        let stands_alone = was_fetched(&node.label) || !node.edit.runs.is_empty();
        let sort = if stands_alone { None } else { sort_of(changes, &charts) };
        let sort = sort.unwrap_or_else(|| labelled(&node.label));
        let only_adds = changes.iter().all(|change| change.before.is_none());
        Self {
            id: node.id,
            parent,
            depth,
            time: node.time,
            day,
            sort,
            place: Place::of_changes(changes),
            notes_added: only_adds.then_some(changes.len()),
            is_named: node.name.is_some(),
            charts,
        }
    }
}

fn sort_of(changes: &[Change], charts: &ChartList) -> Option<Sort> {
    let sort = |item: &Item| match item {
        Item::Note(note) | Item::Unjudged(note) => (!note.is_tempo()
            && changes.len() <= LARGEST_CHORD)
            .then_some(Sort::Notes(charts.key(note.chart))),
        Item::Mix(row) => {
            row.action.curve().map(|_| Sort::Line(Control { deck: row.deck, kind: row.kind() }))
        }
        _ => None,
    };
    if let [only] = changes
        && let (Some(Item::Pattern(_)), Some(Item::Pattern(pattern))) = (&only.before, &only.after)
    {
        return Some(Sort::Pattern(pattern.id));
    }
    let mut sorts = intended_changes(changes).map(|change| sort(subject(change)?));
    let first = sorts.next()??;
    sorts.all(|other| other == Some(first)).then_some(first)
}

fn labelled(label: &str) -> Sort {
    let mut hasher = DefaultHasher::new();
    for letter in label.chars().filter(|letter| letter.is_alphabetic()) {
        letter.hash(&mut hasher);
    }
    Sort::Labelled(hasher.finish())
}

/// What a search finds the step by, in lower case: its label, its name and what it touched.
pub(super) fn words(node: &Node) -> String {
    let mut words =
        format!("{} {}", node.label, node.name.as_deref().unwrap_or_default()).to_lowercase();
    let changes = node.edit.changes.iter().take(if node.parent.is_some() { MOST_READ } else { 0 });
    let mut last = "";
    for item in changes.flat_map(|change| change.before.iter().chain(&change.after)) {
        let word = match item {
            Item::Note(note) | Item::Unjudged(note) => note.kind.as_str(),
            Item::Mix(row) if matches!(row.kind(), Kind::Filter(_)) => "filter",
            _ => continue,
        };
        if std::mem::replace(&mut last, word) != word && !words.contains(&word.to_lowercase()) {
            words += &format!(" {}", word.to_lowercase());
        }
    }
    words
}
