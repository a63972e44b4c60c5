//! How two states of a project differ, in the terms in which they were edited.
//!
//! Ids, spellings and the deck that a tempo row borrows are no differences, and neither is what
//! only moved with its clip.

mod alignment;
mod layout;
mod likeness;
mod marks;
mod numbering;
mod retiming;
mod sorting;
mod values;
mod words;

use beatloom_formats::model::{Beat, ChartId, Clip, DeckId, Edit, Id, Item, PatternId, Project};

pub use crate::Snapshot;
pub use crate::place::is_timing;
pub use alignment::Alignment;
pub(crate) use layout::is_edge_of;
pub use likeness::{Finder, is_same};
pub use marks::{Mark, Marked, Marks};
pub use numbering::{FirstCharts, NumberedAlike};
pub use retiming::{OffsetChange, Retiming, offset_of};
pub use values::{Owner, ValueChange};
pub use words::{CURVE_SAMPLES, Curves};

use crate::Place;
use crate::line::Control;
use crate::riding::carried_over;
use crate::set::{Join, Pace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Added,
    Removed,
    Changed,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: Id,
    pub item: Item,
}

/// Items that give way to others, and values that change inside the settings or a pattern.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub old: Vec<Entry>,
    pub new: Vec<Entry>,
    pub values: Vec<ValueChange>,
}

impl Patch {
    /// All that `edit`, which leads from `old` to `new`, does.
    pub fn of(edit: &Edit, old: &Project, new: &Project) -> Self {
        let mut patch = Self::default();
        for change in &edit.changes {
            if let Some(values) = values::changes(change, old, new) {
                patch.values.extend(values);
                continue;
            }
            let entry = |item: &Option<Item>| Some(Entry { id: change.id, item: item.clone()? });
            patch.old.extend(entry(&change.before));
            patch.new.extend(entry(&change.after));
        }
        patch
    }

    pub fn reversed(self) -> Self {
        let values = self.values.into_iter().map(ValueChange::reversed).collect();
        Self { old: self.new, new: self.old, values }
    }

    /// Takes the wanted items out of both sides.
    pub fn take(&mut self, is_wanted: impl Fn(&Item) -> bool) -> Self {
        Self {
            old: self.old.extract_if(.., |entry| is_wanted(&entry.item)).collect(),
            new: self.new.extract_if(.., |entry| is_wanted(&entry.item)).collect(),
            values: Vec::new(),
        }
    }

    pub fn append(&mut self, other: Self) {
        self.old.extend(other.old);
        self.new.extend(other.new);
        self.values.extend(other.values);
    }

    /// The new items, and then the old.
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.new.iter().chain(&self.old).map(|entry| &entry.item)
    }
}

/// A clip that came, went, moved, was trimmed or got another tempo. One that only made room for
/// another song of its set is none.
#[derive(Clone, Debug)]
pub struct ClipChange {
    pub old: Option<Clip>,
    pub new: Option<Clip>,
    /// How many notes moved with it.
    pub riders: usize,
    /// The old and the new, if they differ.
    pub paces: Option<[Pace; 2]>,
}

/// Another style or length between the same two songs.
#[derive(Clone, Debug)]
pub struct JoinChange {
    pub old: Join,
    pub new: Join,
    /// As the newer state has them.
    pub outgoing: Clip,
    pub incoming: Clip,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Clip(Box<ClipChange>),
    Join(Box<JoinChange>),
    /// A stretch of one control's line, whatever rows it is made of.
    Line(Control),
    /// Tempo rows, BPM notes and timing events that lie together.
    Timing,
    /// One timing event over a lone song, with all that was written for it.
    TimingEvent(ChartId),
    Offset(OffsetChange),
    FirstChart(FirstCharts),
    /// One that comes or goes has its analysis and its parked items after it in the patch.
    Song,
    Item,
    Value,
}

/// What differences are listed under, in the order of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Clip {
        start: Beat,
        deck: DeckId,
        load: Id,
    },
    Timing,
    Bar {
        chart: ChartId,
        bar: i64,
    },
    /// What lies over the parts of a song that are not played.
    Parked,
    Pattern(PatternId),
    Markers,
    Songs,
    Project,
}

#[derive(Clone, Debug)]
pub struct Difference {
    pub group: Group,
    pub subject: Subject,
    /// But for a clip's own, the old items are where they would be under the new clips.
    pub patch: Patch,
}

impl Difference {
    /// Whether it is in a tempo, a stop, a delay or a warp.
    pub fn moves_time(&self) -> bool {
        self.patch.items().any(|item| match item {
            Item::Timing(event) => event.cadence.moves_time(),
            _ => is_timing(item),
        })
    }

    pub fn verdict(&self) -> Verdict {
        let (was, is) = match (&self.subject, self.patch.values.first()) {
            (Subject::Clip(clip), _) => (clip.old.is_some(), clip.new.is_some()),
            (Subject::Join(_) | Subject::Offset(_) | Subject::FirstChart(_), _) => (true, true),
            (Subject::Value, Some(value)) => value.presence(),
            _ => (!self.patch.old.is_empty(), !self.patch.new.is_empty()),
        };
        match (was, is) {
            (false, _) => Verdict::Added,
            (_, false) => Verdict::Removed,
            _ => Verdict::Changed,
        }
    }
}

/// The two states have the same ids for the same charts, which need not be the present's.
pub struct Differences {
    /// Over a lone song it has the newer timing, so that both count the same beats.
    pub old: Snapshot,
    /// `old` with its notes, markers, placements and timing where they would be over the newer mix.
    pub carried: Snapshot,
    pub new: Snapshot,
    /// By group, and in a group by time.
    pub list: Vec<Difference>,
}

impl Differences {
    pub fn between(old: Snapshot, new: Snapshot) -> Self {
        let NumberedAlike { old, new, first_charts } = NumberedAlike::new(old, new);
        let (mut list, old) = match Retiming::between(&old, &new) {
            Some(retiming) => (retiming.differences, retiming.result),
            None => (Vec::new(), old),
        };
        let carried = carried_over(&old, &new);
        list.extend(sorting::differences(&old, &carried, &new));
        list.extend(first_charts.filter(|charts| charts.are_in_both).map(|charts| Difference {
            group: Group::Project,
            subject: Subject::FirstChart(charts),
            patch: Patch::default(),
        }));
        Self::sorted(old, carried, new, list)
    }

    /// Compares again, with the older riders as `change` gives them from those and the newer state.
    pub(crate) fn with_riders(self, change: impl FnOnce(&Snapshot, &Snapshot) -> Snapshot) -> Self {
        let Self { old, carried, new, mut list } = self;
        let carried = change(&carried, &new);
        list.retain(|own| {
            matches!(
                own.subject,
                Subject::TimingEvent(_) | Subject::Offset(_) | Subject::FirstChart(_)
            )
        });
        list.extend(sorting::differences(&old, &carried, &new));
        Self::sorted(old, carried, new, list)
    }

    fn sorted(old: Snapshot, carried: Snapshot, new: Snapshot, mut list: Vec<Difference>) -> Self {
        list.sort_by_cached_key(|difference| {
            let is_clip = matches!(difference.subject, Subject::Clip(_));
            let starts =
                difference.patch.items().filter_map(Place::of).map(|place| place.start.beat());
            (difference.group, !is_clip, starts.min())
        });
        Self { old, carried, new, list }
    }
}
