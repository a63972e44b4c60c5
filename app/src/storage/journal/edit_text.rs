//! An edit as text, a line for each part of it:
//!
//! | Line | Says |
//! |---|---|
//! | `-7 note {…}`, `+7 note {…}` | Item 7 before and after |
//! | `=0 […]` | The values that changed in a large item |
//! | `>later 16 8-500` | These items moved by 16 beats |
//! | `>chart 2:0 8-500` | These items went from the chart at place 2 to that at place 0 |

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use beatloom_formats::model::{Change, ChartId, Edit, Id, Item, Project};
use beatloom_formats::on_all_cores;
use beatloom_formats::pdje::{item_from_text, item_to_text, relinked};
use imbl::OrdMap;

use super::id_ranges;
use super::item_patch::{self, PatchError};
use crate::editor::{Motion, PackedEdit, Run};

/// Fewer lines than this are not worth a thread.
const LEAST_SHARE: usize = 2048;

/// The items that a patch can be for, as one step leaves them.
pub(super) type LargeItems = OrdMap<Id, Item>;

#[derive(Debug, thiserror::Error)]
pub(super) enum LineError {
    #[error("a line is cut short")]
    CutShort,
    #[error("a line has no sign, or no id")]
    Unknown,
    #[error("an item is removed twice")]
    RemovedTwice,
    #[error("a change is for an item that is not there")]
    NothingToPatch,
    #[error(transparent)]
    Patch(#[from] PatchError),
    #[error("{0}")]
    Item(String),
}

/// Files inside the `project` folder are named relative to it, so that they travel with it.
pub(super) fn write_edit(
    edit: &PackedEdit,
    project: Option<&Path>,
    out: &mut impl Write,
) -> io::Result<()> {
    let inside = |path: &Path| Some(Path::new(".").join(path.strip_prefix(project?).ok()?));
    for Change { id, before, after } in &edit.changes {
        if let (Some(before), Some(after)) = (before, after)
            && let Some(patch) = item_patch::between(before, after)
        {
            writeln!(out, "={} {patch}", id.0)?;
            continue;
        }
        for (sign, item) in [('-', before), ('+', after)] {
            if let Some(item) = item {
                let line = item_to_text(relinked(item, inside).as_ref().unwrap_or(item));
                writeln!(out, "{sign}{} {line}", id.0)?;
            }
        }
    }
    for run in &edit.runs {
        let ids = id_ranges::write(&run.ranges);
        match run.motion {
            Motion::Later(by) => {
                writeln!(out, ">later {} {ids}", by.to_string().replace(' ', "_"))?
            }
            Motion::ToChart { from, to } => writeln!(out, ">chart {}:{} {ids}", from.0, to.0)?,
        }
    }
    Ok(())
}

fn read_run(line: &str) -> Option<Run> {
    let (word, rest) = line.split_once(' ')?;
    let (amount, ids) = rest.split_once(' ')?;
    let motion = match word {
        ">later" => Motion::Later(amount.replace('_', " ").parse().ok()?),
        ">chart" => {
            let (from, to) = amount.split_once(':')?;
            Motion::ToChart { from: ChartId(from.parse().ok()?), to: ChartId(to.parse().ok()?) }
        }
        _ => return None,
    };
    Some(Run { motion, ranges: id_ranges::read(ids)? })
}

/// Puts an edit together from its text, which may come in several pieces of whole lines.
pub(super) struct EditReader<'a> {
    /// Those of the step before.
    large_items: LargeItems,
    /// Notes that this has already are not held a second time.
    known: &'a Project,
    edit: PackedEdit,
}

impl<'a> EditReader<'a> {
    pub fn new(large_items: LargeItems, known: &'a Project) -> Self {
        Self { large_items, known, edit: PackedEdit::default() }
    }

    pub fn read(&mut self, lines: &[&str]) -> Result<(), LineError> {
        let (changes, runs) = lines.split_at(lines.partition_point(|line| !line.starts_with('>')));
        let halves = on_all_cores(changes, LEAST_SHARE, |share| {
            share.iter().map(|line| self.line(line)).collect()
        });
        for half in halves {
            let half = half?;
            match self.edit.changes.last_mut() {
                Some(last) if last.id == half.id && half.before.is_none() => {
                    last.after = half.after
                }
                Some(last) if last.id == half.id => return Err(LineError::RemovedTwice),
                _ => self.edit.changes.push(half),
            }
        }
        for line in runs {
            self.edit.runs.push(read_run(line).ok_or(LineError::Unknown)?);
        }
        Ok(())
    }

    /// With the large items as the edit leaves them.
    pub fn finish(mut self) -> (PackedEdit, LargeItems) {
        for change in &self.edit.changes {
            match &change.after {
                Some(item) if item_patch::is_patched(item) => {
                    _ = self.large_items.insert(change.id, item.clone())
                }
                _ if change.before.as_ref().is_some_and(item_patch::is_patched) => {
                    _ = self.large_items.remove(&change.id)
                }
                _ => {}
            }
        }
        self.edit.changes.shrink_to_fit();
        // Versions 1 and 2 list every item that moved.
        if self.edit.runs.is_empty() {
            self.edit = Edit { changes: self.edit.changes }.into();
        }
        (self.edit, self.large_items)
    }

    fn line(&self, line: &str) -> Result<Change, LineError> {
        let (sign, rest) = line.split_at_checked(1).ok_or(LineError::CutShort)?;
        let (id, text) = rest.split_once(' ').ok_or(LineError::CutShort)?;
        let id = Id(id.parse::<u32>().map_err(|_| LineError::Unknown)?.into());
        match sign {
            "-" => Ok(Change { id, before: Some(self.item(id, text)?), after: None }),
            "+" => Ok(Change { id, before: None, after: Some(self.item(id, text)?) }),
            "=" => {
                let before = self.large_items.get(&id).ok_or(LineError::NothingToPatch)?;
                let after = item_patch::apply(before, text)?;
                Ok(Change { id, before: Some(before.clone()), after: Some(after) })
            }
            _ => Err(LineError::Unknown),
        }
    }

    /// It shares what it can with the items that are in memory already.
    fn item(&self, id: Id, text: &str) -> Result<Item, LineError> {
        let mut item = item_from_text(text).map_err(LineError::Item)?;
        let twin = match item.as_note() {
            Some(note) => {
                let id = self.known.chart(note.chart).note_at(note.rail, note.start());
                id.and_then(|id| self.known.get(id))
            }
            None => self.large_items.get(&id),
        };
        match (twin, &mut item) {
            (Some(twin), item) if twin == item => return Ok(twin.clone()),
            (Some(Item::Settings(earlier)), Item::Settings(own)) => {
                let titles = earlier.analyses.differing_titles(&own.analyses);
                item_patch::share_with(Arc::make_mut(own), earlier, &titles);
            }
            _ => {}
        }
        Ok(item)
    }
}

/// Whether the line adds one of the few items that can name files.
pub(super) fn may_add_a_file(line: &str) -> bool {
    let item = line.split_once(' ').map_or("", |(_, item)| item);
    line.starts_with('+')
        && ["song ", "settings ", "song_info "].iter().any(|word| item.starts_with(word))
}
