//! Reading and changing the speeds, labels and fake ranges in the text of an imported `.ssc`.

use super::ROWS_PER_BEAT;
use super::cells::lost_its_fake_range;
use super::simfile::{Simfile, Syntax};
use super::tags::{Block, escaped, number_text, split};
use super::timing::{entries, has_own_timing};
use crate::interchange::family::Family;
use crate::model::{
    Beat, ChartId, ChartView, Glide, Id, Item, Note, NoteBeat, Project, Seconds, SourceFile,
    SpeedChange,
};
use crate::text::number;

/// A list that an imported `.ssc` keeps in its own text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TagList {
    Speeds,
    Labels,
    Fakes,
}

/// What one entry of a [`TagList`] says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TagValue {
    Speed(SpeedChange),
    Label(String),
    /// The notes of this many beats are not judged.
    Fakes(Beat),
}

/// One entry of a [`TagList`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TagEntry {
    pub beat: NoteBeat,
    pub value: TagValue,
}

impl TagList {
    fn name(self) -> &'static str {
        match self {
            Self::Speeds => "SPEEDS",
            Self::Labels => "LABELS",
            Self::Fakes => "FAKES",
        }
    }

    fn read(self, text: &str) -> Option<TagValue> {
        let numbers: Vec<f64> = text.split('=').map_while(number).collect();
        Some(match (self, &numbers[..]) {
            (Self::Labels, _) => TagValue::Label(text.trim().to_owned()),
            (Self::Fakes, [beats, ..]) => TagValue::Fakes(Beat::snapped(*beats, ROWS_PER_BEAT)),
            (Self::Speeds, [factor, length, unit @ ..]) if *length >= 0.0 => {
                let within = match unit.first() {
                    Some(unit) if *unit != 0.0 => Glide::Seconds(Seconds(*length)),
                    _ => Glide::Beats(Beat::snapped(*length, 4800)),
                };
                TagValue::Speed(SpeedChange { factor: *factor, within })
            }
            _ => return None,
        })
    }

    pub(super) fn entries_in(self, block: &Block, origin: NoteBeat) -> Vec<TagEntry> {
        let read = |entry: &String| {
            let value = self.read(entry.split_once('=')?.1)?;
            Some(TagEntry { beat: origin + row_of(entry)?, value })
        };
        entries(block.tag(self.name())).iter().filter_map(read).collect()
    }
}

impl TagValue {
    /// The list that it belongs in.
    pub fn list(&self) -> TagList {
        match self {
            Self::Speed(_) => TagList::Speeds,
            Self::Label(_) => TagList::Labels,
            Self::Fakes(_) => TagList::Fakes,
        }
    }

    pub(super) fn entry_text(&self, beat: Beat) -> String {
        let value = match self {
            Self::Speed(SpeedChange { factor, within }) => {
                let (length, unit) = match within {
                    Glide::Beats(beats) => (beats.as_f64(), 0),
                    Glide::Seconds(time) => (time.0, 1),
                };
                format!("{}={}={unit}", number_text(*factor), number_text(length))
            }
            Self::Label(text) => escaped(text.replace([',', '='], " ").trim()),
            Self::Fakes(beats) => number_text(beats.as_f64()),
        };
        format!("{}={value}", number_text(beat.as_f64()))
    }
}

fn row_of(entry: &str) -> Option<Beat> {
    Some(Beat::snapped(number(entry.split_once('=')?.0)?.max(0.0), ROWS_PER_BEAT))
}

/// The imported text that a chart gets its lists from.
struct Holder {
    id: Id,
    source: SourceFile,
    file: Simfile,
    /// The chart's place in the file, if it has lists of its own.
    place: Option<usize>,
}

impl Holder {
    fn of(chart: ChartView<'_>) -> Option<Self> {
        let (project, details) = (chart.project(), chart.details());
        let key = project.song_info().source?.file;
        let (id, source) = project.items().find_map(|(id, item)| match item {
            Item::Source(source) if source.key == key => Some((id, SourceFile::clone(source))),
            _ => None,
        })?;
        let file = Simfile::parse(&source.text, &source.name);
        let is_its_own = |place: &usize| {
            file.charts.get(*place).is_some_and(|block| has_own_timing(block, file.syntax()))
        };
        let own = details.source.filter(|own| own.file == key && details.own_timing);
        let place = own.map(|own| own.index).filter(is_its_own);
        let is_an_ssc = Family::of(&source) == Family::StepMania && file.syntax() != Syntax::Sm;
        is_an_ssc.then_some(Self { id, source, file, place })
    }

    fn block(&mut self) -> &mut Block {
        self.place.and_then(|place| self.file.charts.get_mut(place)).unwrap_or(&mut self.file.song)
    }
}

/// The chart's speeds, labels and fake ranges, by their beats. `None` unless it came from an `.ssc`.
pub fn tag_entries(chart: ChartView<'_>) -> Option<Vec<TagEntry>> {
    let mut holder = Holder::of(chart)?;
    let mut all = Vec::new();
    for list in [TagList::Speeds, TagList::Labels, TagList::Fakes] {
        all.extend(list.entries_in(holder.block(), chart.project().origin()));
    }
    all.sort_by_key(|entry| entry.beat);
    Some(all)
}

/// Puts `value` on `beat` of the chart's `list`, or takes the entry there away. Notes that come
/// into a fake range or out of one follow. Returns whether the chart came from an `.ssc`.
pub fn set_tag_entry(
    project: &mut Project,
    chart: ChartId,
    list: TagList,
    beat: NoteBeat,
    value: Option<&TagValue>,
) -> bool {
    let Some(mut holder) = Holder::of(project.chart(chart)) else { return false };
    let row = Beat::snapped((beat - project.origin()).as_f64().max(0.0), ROWS_PER_BEAT);
    let block = holder.block();
    let raw = block.tag(list.name()).map(|tag| tag.raw.clone()).unwrap_or_default();
    let mut texts: Vec<String> =
        split(&raw, ',').into_iter().map(|text| text.trim().to_owned()).collect();
    texts.retain(|text| !text.is_empty() && row_of(text) != Some(row));
    // The game takes the first speed to hold from the start.
    if list == TagList::Speeds && texts.is_empty() && value.is_some() && row > Beat::ZERO {
        texts.push(TagValue::Speed(SpeedChange::USUAL).entry_text(Beat::ZERO));
    }
    texts.extend(value.map(|value| value.entry_text(row)));
    texts.sort_by_key(|text| row_of(text));
    block.set_raw(list.name(), &texts.join(",\n"));
    holder.source.text = holder.file.to_string();
    project.set(holder.id, Some(holder.source.into()));
    if list == TagList::Fakes {
        for chart in project.charts() {
            follow_fake_ranges(project, chart.id);
        }
    }
    true
}

/// Whether a fake range among `entries` covers `beat`.
pub fn is_in_a_fake_range(entries: &[TagEntry], beat: NoteBeat) -> bool {
    entries.iter().any(|entry| match entry.value {
        TagValue::Fakes(beats) => (entry.beat..entry.beat + beats).contains(&beat),
        _ => false,
    })
}

fn follow_fake_ranges(project: &mut Project, chart: ChartId) {
    let before = project.clone();
    let view = before.chart(chart);
    let entries = tag_entries(view).unwrap_or_default();
    let warps = view.timing().warps();
    let faked = view.unjudged_notes().filter(|(_, note)| lost_its_fake_range(note, &warps));
    for (id, note) in view.notes().chain(faked).filter(|(_, note)| !note.is_tempo()) {
        let is_inside = is_in_a_fake_range(&entries, note.start());
        if is_inside != note.is_fake() {
            let mut note = Note::clone(note);
            note.set_in_a_fake_range(is_inside);
            project
                .set(id, Some(if is_inside { Item::Unjudged(note.into()) } else { note.into() }));
        }
    }
}
