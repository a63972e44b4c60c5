//! What a view draws for a list of differences.

use std::collections::{BTreeMap, BTreeSet};

use beatloom_formats::model::{
    Beat, ChartId, Clip, Item, Kind, MixBeat, NoteBeat, PatternId, Project, RailId, Span,
};

use super::{Alignment, Difference, Differences, Entry, Owner, Snapshot, Subject, Verdict};
use crate::Place;
use crate::chart_order::Renumbering;
use crate::riding::{carried_over, is_rider};

#[derive(Clone, Debug)]
pub enum Marked {
    /// With the lane of its clip, if it is on one.
    Item {
        item: Item,
        lane: Option<usize>,
    },
    Clip {
        lane: usize,
        span: Span,
    },
    Step {
        pattern: PatternId,
        slot: u8,
        step: u8,
    },
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub verdict: Verdict,
    /// Whether it shows how things were before.
    pub is_old: bool,
    pub marked: Marked,
}

impl Mark {
    pub fn place(&self) -> Option<Place> {
        match &self.marked {
            Marked::Item { item, .. } => Place::of(item),
            Marked::Clip { span, .. } => Some(Place {
                start: MixBeat(span.start).into(),
                last: MixBeat(span.last()).into(),
                chart: None,
            }),
            Marked::Step { .. } => None,
        }
    }

    fn note_span(&self) -> Option<Span> {
        match &self.marked {
            Marked::Item { item, .. } => item.as_note().map(|note| note.span),
            _ => None,
        }
    }
}

#[derive(Default)]
struct MarkedChart {
    /// The present may not have the chart.
    name: String,
    rails: BTreeSet<RailId>,
}

#[derive(Default)]
pub struct Marks {
    /// By their start.
    notes: Vec<Mark>,
    longest_note: Beat,
    pub others: Vec<Mark>,
    /// Those that have marked notes.
    charts: BTreeMap<ChartId, MarkedChart>,
    /// That of the earliest mark.
    pub place: Option<Place>,
}

impl Marks {
    /// Each where it would be in the `present`, if its clip has moved since.
    pub fn of(differences: &Differences, present: &Snapshot) -> Self {
        let alignment = Alignment::between(&differences.new, present);
        let states = [&differences.new.project, &differences.old.project];
        let renumbering = Renumbering::between(&states, &present.project);
        let riders = [&differences.carried, &differences.new]
            .map(|state| carried_over(&state.renumbered(&renumbering), present).project);
        let marker = Marker { differences, present, alignment, renumbering, riders };
        let marks = differences.list.iter().flat_map(|difference| marker.marks(difference));
        let (mut notes, others): (Vec<_>, Vec<_>) =
            marks.partition(|mark| mark.note_span().is_some());
        notes.sort_by_key(|mark| mark.note_span().map(|span| span.start));
        let lengths = notes.iter().filter_map(Mark::note_span).map(Span::length);
        let places = notes.first().into_iter().chain(&others).filter_map(Mark::place);
        Self {
            longest_note: lengths.max().unwrap_or_default(),
            place: places.min_by_key(|place| place.start.in_mix(&present.arrangement)),
            charts: marker.charts(&notes),
            notes,
            others,
        }
    }

    /// The chart whose marks are drawn in place of those of the chart `in_view`, if that has none.
    pub fn other_chart(&self, in_view: ChartId) -> Option<(ChartId, &str)> {
        let (id, chart) = self.charts.first_key_value()?;
        (!self.charts.contains_key(&in_view)).then_some((*id, &chart.name))
    }

    pub fn chart_to_draw(&self, in_view: ChartId) -> ChartId {
        self.other_chart(in_view).map_or(in_view, |(id, _)| id)
    }

    pub fn draws_on(&self, rail: RailId, in_view: ChartId) -> bool {
        let chart = self.charts.get(&self.chart_to_draw(in_view));
        chart.is_some_and(|chart| chart.rails.contains(&rail))
    }

    /// The marks of notes that may lie between the two.
    pub fn notes_near(&self, from: NoteBeat, to: NoteBeat) -> &[Mark] {
        let start = |mark: &Mark| mark.note_span().unwrap_or_default().start;
        let first = self.notes.partition_point(|mark| start(mark) < from.0 - self.longest_note);
        let end = self.notes.partition_point(|mark| start(mark) <= to.0);
        &self.notes[first..end.max(first)]
    }
}

struct Marker<'a> {
    differences: &'a Differences,
    present: &'a Snapshot,
    alignment: Alignment<'a>,
    renumbering: Renumbering,
    /// The older and the newer state, with their riders over the present mix.
    riders: [Project; 2],
}

impl Marker<'_> {
    fn marks(&self, difference: &Difference) -> Vec<Mark> {
        let verdict = difference.verdict();
        let mark = |is_old: bool| move |marked: Marked| Mark { verdict, is_old, marked };
        let patch = &difference.patch;
        if let Subject::Clip(change) = &difference.subject {
            let old = change.old.iter().map(outline).map(mark(true));
            return old.chain(change.new.iter().map(outline).map(mark(false))).collect();
        }
        let old = patch
            .old
            .iter()
            .flat_map(|entry| self.of_entry(entry, &self.riders[0]))
            .map(mark(true));
        let new = patch
            .new
            .iter()
            .flat_map(|entry| self.of_entry(entry, &self.riders[1]))
            .map(mark(false));
        let mut marks: Vec<Mark> = old.chain(new).collect();
        for value in &patch.values {
            let numbers = |key: &str| -> Vec<usize> {
                key.split(' ').filter_map(|word| word.parse().ok()).collect()
            };
            let marked = match (value.owner, &value.keys()[..]) {
                (Owner::Pattern(pattern), ["notes", key])
                    if let [step, slot, _] = numbers(key)[..] =>
                {
                    let step = Marked::Step { pattern, slot: slot as u8, step: step as u8 };
                    self.placements_of(pattern).chain([step]).collect()
                }
                (Owner::Pattern(pattern), _) => self.placements_of(pattern).collect(),
                (Owner::Settings, ["lanes", lane, ..]) => {
                    self.clips(|clip| numbers(lane) == [clip.lane])
                }
                _ => Vec::new(),
            };
            marks.extend(marked.into_iter().map(mark(verdict == Verdict::Removed)));
        }
        marks
    }

    fn of_entry(&self, entry: &Entry, riders: &Project) -> Vec<Marked> {
        let Some(Entry { item, .. }) = self.alignment.apply(entry) else { return Vec::new() };
        let item = match riders.get(entry.id) {
            Some(carried) if is_rider(&item) && is_rider(carried) => carried.clone(),
            _ => self.renumbering.item(&item).unwrap_or(item),
        };
        let lane = match &item {
            Item::Song(song) => return self.clips(|clip| clip.name == song.name),
            Item::Mix(row) if row.kind() != Kind::Tempo => {
                let states = [self.present, &self.differences.new];
                states
                    .into_iter()
                    .find_map(|state| state.arrangement.clip(row.deck))
                    .map(|clip| clip.lane)
            }
            _ => None,
        };
        vec![Marked::Item { item, lane }]
    }

    fn charts(&self, notes: &[Mark]) -> BTreeMap<ChartId, MarkedChart> {
        let mut charts = BTreeMap::<ChartId, MarkedChart>::new();
        for mark in notes {
            if let Marked::Item { item, .. } = &mark.marked
                && let Some(note) = item.as_note().filter(|note| !note.is_tempo())
            {
                charts.entry(note.chart).or_default().rails.insert(note.rail);
            }
        }
        let states = [&self.differences.old, &self.differences.new];
        let then = states.into_iter().flat_map(|state| state.project.charts());
        let then = then.map(|chart| (self.renumbering.id(chart.id), chart.name));
        let now = self.present.project.charts().into_iter().map(|chart| (chart.id, chart.name));
        for (id, name) in then.chain(now) {
            charts.entry(id).and_modify(|chart| chart.name = name);
        }
        charts
    }

    fn clips(&self, is_wanted: impl Fn(&Clip) -> bool) -> Vec<Marked> {
        self.present.arrangement.clips.iter().filter(|clip| is_wanted(clip)).map(outline).collect()
    }

    fn placements_of(&self, pattern: PatternId) -> impl Iterator<Item = Marked> {
        let placed =
            self.present.project.placements().filter(move |(_, placed)| placed.pattern == pattern);
        placed.map(|(_, placed)| Marked::Item { item: placed.into(), lane: None })
    }
}

fn outline(clip: &Clip) -> Marked {
    Marked::Clip { lane: clip.lane, span: Span::between(clip.start, clip.end) }
}
