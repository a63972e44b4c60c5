//! What each commit of a repository changed, as edits. Rows have no ids there, so they get them here.

use std::collections::{HashMap, VecDeque};
use std::mem::discriminant;
use std::path::Path;
use std::rc::Rc;

use crate::model::{Change, ChartId, Edit, Id, Item, KeyValue, RowFile};
use crate::pdje::folder::{MIX_KEY, NOTE_KEY, VALUE_FILE, file_name};
use crate::pdje::item_text::read_row;
use crate::pdje::item_to_text;
use crate::pdje::json::{self, Fields, elements};
use crate::pdje::rows::song;

/// A file that has a repository to itself.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Tracked {
    Rows(RowFile),
    Values,
}

impl Tracked {
    pub fn holding(item: &Item) -> Option<Self> {
        Some(match item {
            Item::Mix(_) => Self::Rows(RowFile::Mix),
            Item::Note(note) => Self::Rows(RowFile::Notes(note.chart)),
            Item::Song(held) => Self::Rows(RowFile::Song(song::folder(held))),
            Item::Unreadable(row) => Self::Rows(row.file.clone()),
            Item::Value(_) => Self::Values,
            _ => return None,
        })
    }

    pub fn name(&self) -> String {
        match self {
            Self::Rows(file) => file_name(file),
            Self::Values => VALUE_FILE.to_owned(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Row {
    text: Rc<str>,
    pub id: Id,
    pub item: Item,
}

/// Hands out ids that nothing has yet.
pub(super) struct Ids(pub Id);

impl Ids {
    fn next(&mut self) -> Id {
        self.0.0 += 1;
        self.0
    }
}

/// Takes `rows` to what `bytes` hold. Nothing changes if those cannot be read.
pub(super) fn advance(
    rows: &mut Vec<Row>,
    file: &Tracked,
    bytes: Vec<u8>,
    ids: &mut Ids,
) -> Option<Edit> {
    let text = json::from_bytes(bytes, Path::new("")).ok()?;
    let mut fields = Fields::parse(&text).ok()?;
    match file {
        Tracked::Rows(file) => {
            let mut listed = |key| elements(fields.json(key).ok()?.unwrap_or("[]")).ok();
            let texts = match file {
                RowFile::Mix => listed(MIX_KEY)?,
                RowFile::Notes(ChartId(_)) => listed(NOTE_KEY)?,
                _ if text.trim_matches(['{', '}', ' ', '\n']).is_empty() => Vec::new(),
                _ => vec![text.as_str()],
            };
            let typed = |index: usize| read_row(file.clone(), texts[index], String::new);
            Some(replace(rows, &texts, typed, ids))
        }
        Tracked::Values => {
            let values = fields.rest().into_iter().map(|(key, json)| KeyValue { key, json }.into());
            let items: Vec<Item> = values.collect();
            let lines: Vec<String> = items.iter().map(item_to_text).collect();
            let texts: Vec<&str> = lines.iter().map(String::as_str).collect();
            Some(replace(rows, &texts, |index| items[index].clone(), ids))
        }
    }
}

/// A commit is mostly one row, so only the rows between the first and the last difference are typed.
fn replace(
    rows: &mut Vec<Row>,
    texts: &[&str],
    typed: impl Fn(usize) -> Item,
    ids: &mut Ids,
) -> Edit {
    let is_same = |(row, text): &(&Row, &&str)| *row.text == ***text;
    let front = rows.iter().zip(texts).take_while(is_same).count();
    let back =
        rows[front..].iter().rev().zip(texts[front..].iter().rev()).take_while(is_same).count();
    let mut old: HashMap<String, VecDeque<Row>> = HashMap::new();
    for row in rows.drain(front..rows.len() - back) {
        old.entry(item_to_text(&row.item)).or_default().push_back(row);
    }
    let found: Vec<(usize, Item, Option<Row>)> = (front..texts.len() - back)
        .map(|index| {
            let item = typed(index);
            let same = old.get_mut(&item_to_text(&item)).and_then(VecDeque::pop_front);
            (index, item, same)
        })
        .collect();
    let mut gone: Vec<Row> = old.into_values().flatten().collect();
    gone.sort_by_key(|row| std::cmp::Reverse(row.id));

    let mut changes = Vec::new();
    let mut middle = Vec::new();
    for (index, item, same) in found {
        let text = texts[index].into();
        if let Some(row) = same {
            middle.push(Row { text, ..row });
            continue;
        }
        // A row that comes as another goes is that row, changed.
        let before = gone.pop_if(|row| discriminant(&row.item) == discriminant(&item));
        let id = before.as_ref().map_or_else(|| ids.next(), |row| row.id);
        changes.push(Change { id, before: before.map(|row| row.item), after: Some(item.clone()) });
        middle.push(Row { text, id, item });
    }
    changes.extend(gone.into_iter().map(|row| Change {
        id: row.id,
        before: Some(row.item),
        after: None,
    }));
    rows.splice(front..front, middle);
    Edit { changes }
}
