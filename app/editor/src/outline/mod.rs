//! The history as a list that stays short: runs of like steps and side branches are folded, and
//! days have headings.

mod branches;
mod chart_list;
mod filter;
mod folding;
mod run_label;
mod summary;

use std::collections::HashSet;

use beatloom_formats::model::ChartKey;
use jiff::civil::Date;
use jiff::tz::TimeZone;

pub use branches::Branch;
pub use filter::{Filter, Focus};
pub use folding::{Fold, FoldKey, Row, RowKind};

use self::chart_list::ChartList;
use self::folding::Folded;
use self::run_label::run_label;
use self::summary::{Sort, Summary};
use super::wording::{bars_name, counted};
use super::{Editor, History, NodeId, Steps};

/// What the rows were made from. Moving along one branch changes none of it.
#[derive(Clone, Debug, PartialEq)]
struct Basis {
    steps: usize,
    tip: NodeId,
    pinned: Vec<NodeId>,
}

pub struct Outline {
    zone: TimeZone,
    rewrites: u64,
    /// One for each node, by id. Everything here calls a step by its place in this list.
    summaries: Vec<Summary>,
    words: Vec<String>,
    filter: Filter,

    /// Whether each step passes the filter, apart from its search.
    passing: Vec<bool>,
    opened: HashSet<FoldKey>,
    basis: Option<Basis>,
    folded: Folded,
    /// Rises whenever the rows change.
    version: u64,
    /// The version since which the tree has only grown at its newest step.
    reshaped: u64,
}

impl Default for Outline {
    fn default() -> Self {
        Self::in_zone(TimeZone::system())
    }
}

impl Outline {
    /// With days as they are in `zone`.
    pub fn in_zone(zone: TimeZone) -> Self {
        Self {
            zone,
            rewrites: 0,
            summaries: Vec::new(),
            words: Vec::new(),
            filter: Filter::default(),

            passing: Vec::new(),
            opened: HashSet::new(),
            basis: None,
            folded: Folded::default(),
            version: 0,
            reshaped: 0,
        }
    }

    pub fn rows(&self) -> &[Row] {
        &self.folded.rows
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    pub fn row_of(&self, node: NodeId) -> Option<usize> {
        *self.folded.row_of.get(self.place_of(node)?)?
    }

    fn place_of(&self, node: NodeId) -> Option<usize> {
        self.summaries.binary_search_by_key(&node, |summary| summary.id).ok()
    }

    /// Opens a fold, or closes it, at the next [`update`](Self::update).
    pub fn toggle(&mut self, fold: FoldKey) {
        if !self.opened.remove(&fold) {
            self.opened.insert(fold);
        }
        self.basis = None;
    }

    /// Catches up with the history. The `pinned` steps, like checkpoints, are never folded away.
    pub fn update(&mut self, history: &History, filter: &Filter, pinned: Vec<NodeId>) {
        self.read_new_steps(history);
        self.apply_filter(history, filter);
        let tip = history.on_branch(history.branch_length());
        let basis = Basis { steps: self.summaries.len(), tip, pinned };
        if self.basis.as_ref() == Some(&basis) {
            return;
        }
        self.version += 1;
        if self.has_only_grown(&basis) {
            self.folded = std::mem::take(&mut self.folded).lengthened(self, &basis);
        } else {
            self.folded = Folded::of(self, &basis);
            self.reshaped = self.version;
        }
        self.basis = Some(basis);
    }

    fn apply_filter(&mut self, history: &History, filter: &Filter) {
        let tree = history.tree();
        if self.filter != *filter {
            let but_for_search = Filter { search: filter.search.clone(), ..self.filter.clone() };
            if but_for_search != *filter {
                self.passing.clear();
            }
            self.filter = filter.clone();
            self.basis = None;
        }
        for summary in &self.summaries[self.passing.len()..] {
            let is_the_chart = |id| Some(summary.charts.key(id)) == filter.chart;
            let node = tree.nodes.get(&summary.id);
            self.passing.push(node.is_some_and(|node| filter.lets_through(node, is_the_chart)));
        }
    }

    fn charts_at(&self, node: NodeId) -> Option<&ChartList> {
        Some(&self.summaries[self.place_of(node)?].charts)
    }

    /// The usual edit: it follows the newest step, on the same day.
    fn has_only_grown(&self, now: &Basis) -> bool {
        let Some(before) = &self.basis else { return false };
        let ends_at_its_tip = |basis: &Basis| self.summaries[basis.steps - 1].id == basis.tip;
        let follows = |place: usize| {
            let summary = &self.summaries[place];
            summary.parent == Some(place - 1) && summary.day == self.summaries[place - 1].day
        };
        self.filter.is_empty()
            && before.pinned == now.pinned
            && ends_at_its_tip(before)
            && ends_at_its_tip(now)
            && (before.steps..now.steps).all(follows)
    }

    fn read_new_steps(&mut self, history: &History) {
        let tree = history.tree();
        let next = |outline: &Self| {
            outline.summaries.last().map_or(NodeId(0), |last| NodeId(last.id.0 + 1))
        };
        let adds_up =
            self.summaries.len() + tree.nodes.range(next(self)..).count() == tree.nodes.len();
        if !adds_up || self.rewrites != history.rewrites() {
            let opened = std::mem::take(&mut self.opened);
            let version = self.version;
            *self = Self {
                rewrites: history.rewrites(),
                opened,
                version,
                ..Self::in_zone(self.zone.clone())
            };
        }
        for (_, node) in tree.nodes.range(next(self)..) {
            let parent = node.parent.and_then(|parent| self.place_of(parent));
            let day: Date = self.zone.to_datetime(node.time).date();
            self.summaries.push(Summary::new(node, parent, &self.summaries, day));
            self.words.push(summary::words(node));
        }
    }

    /// The steps that pass the filter and its search.
    fn listed(&self) -> Vec<usize> {
        let search = self.filter.search.to_lowercase();
        let wanted: Vec<&str> = search.split_whitespace().collect();
        let is_found = |place: usize| wanted.iter().all(|word| self.words[place].contains(word));
        (0..self.summaries.len()).filter(|place| self.passing[*place] && is_found(*place)).collect()
    }

    /// The fold's steps from its tip backwards, without those that were undone on the way.
    fn chain(&self, fold: &Fold) -> impl Iterator<Item = &Summary> {
        let parent =
            |place: &usize| self.summaries[*place].parent.filter(|parent| *parent >= fold.first);
        std::iter::successors(Some(fold.tip), parent).map(|place| &self.summaries[place])
    }

    /// The steps that a row stands for. `None` for a heading and for the root.
    pub fn steps_of(&self, row: &Row) -> Option<Steps> {
        let (first, tip) = match &row.kind {
            RowKind::Day(_) => return None,
            RowKind::Step(place) => (&self.summaries[*place], *place),
            RowKind::Fold(fold) => (self.chain(fold).last()?, fold.tip),
        };
        Some(Steps { from: self.summaries[first.parent?].id, to: self.summaries[tip].id })
    }

    /// The step that a click on the row goes to.
    pub fn node_of(&self, row: &Row) -> Option<NodeId> {
        match &row.kind {
            RowKind::Day(_) => None,
            RowKind::Step(place) => Some(self.summaries[*place].id),
            RowKind::Fold(fold) => Some(self.summaries[fold.tip].id),
        }
    }

    /// How many of the fold's steps come after `node`.
    pub fn steps_after(&self, fold: &Fold, node: NodeId) -> usize {
        let depth = |place: usize| self.summaries[place].depth;
        self.place_of(node).map_or(0, |place| depth(fold.tip).saturating_sub(depth(place)))
    }

    /// `48 notes, bars 12 to 20`.
    pub fn title(&self, fold: &Fold, editor: &Editor) -> String {
        let tip = &self.summaries[fold.tip];
        let label = editor.tree().nodes.get(&tip.id).map_or("", |node| node.title());
        match fold.key {
            FoldKey::Run(_) => self.run_title(fold, editor),
            FoldKey::Branch(_) if self.chain(fold).all(|step| step.sort == tip.sort) => {
                format!("Branch: {}", self.run_title(fold, editor))
            }
            FoldKey::Branch(_) => format!("Branch of {}: {label}", counted(fold.steps, "step")),
        }
    }

    /// Its present name, or else the one that it had then. `None` if it is the only chart now.
    fn name_to_tell_apart(&self, chart: ChartKey, fold: &Fold, head: NodeId) -> Option<&str> {
        let present = self.charts_at(head)?;
        match present.name(chart) {
            Some(name) => present.has_several().then_some(name),
            None => self.summaries[fold.tip].charts.name(chart),
        }
    }

    fn run_title(&self, fold: &Fold, editor: &Editor) -> String {
        let count = self.chain(fold).count();
        let project = editor.project();
        let bars = || {
            let place =
                self.chain(fold).filter_map(|summary| summary.place).reduce(super::Place::union);
            place.map(|place| bars_name(place, editor.arrangement())).unwrap_or_default()
        };
        match self.summaries[fold.tip].sort {
            Sort::Notes(chart) => {
                let added: Option<usize> =
                    self.chain(fold).map(|summary| summary.notes_added).sum();
                let what =
                    added.map_or(counted(count, "note edit"), |added| counted(added, "note"));
                match self.name_to_tell_apart(chart, fold, editor.tree().head) {
                    Some(name) => format!("{what}, {} ({name})", bars()),
                    None => format!("{what}, {}", bars()),
                }
            }
            Sort::Pattern(id) => {
                let name = project.pattern(id).map(|(_, pattern)| format!("\"{}\"", pattern.name));
                format!("{} in {}", counted(count, "edit"), name.as_deref().unwrap_or("a pattern"))
            }
            Sort::Line(control) => {
                format!("{} of {}, {}", counted(count, "edit"), control.kind.name(), bars())
            }
            Sort::Labelled(_) => {
                let steps = self.chain(fold).filter_map(|step| editor.tree().nodes.get(&step.id));
                run_label(&steps.map(|node| node.label.as_str()).collect::<Vec<_>>())
            }
        }
    }
}
