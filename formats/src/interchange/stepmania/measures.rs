//! A chart's rows as measures of four beats. Rewriting leaves each row that is right as it is.

use std::collections::BTreeMap;

use super::tags::split;
use crate::interchange::unwritable::UnfitChart;
use crate::model::Beat;

pub(super) const MOST_COLUMNS: usize = 64;
const MOST_ROWS: i64 = 1920;
const MOST_BARS: i64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cell {
    pub beat: Beat,
    pub column: usize,
    pub text: String,
}

/// The text between two commas.
pub(super) struct Measure<'a> {
    raw: &'a str,
    /// `None` for one that the game skips: it has no letter at all, not even a line end.
    pub bar: Option<i64>,
}

/// A line without its comment and its space.
fn content(line: &str) -> &str {
    line.split("//").next().unwrap_or_default().trim()
}

/// The fields of the cell such as `{1|h|0|0}` that `text` begins with: the letter, how it is drawn,
/// and whether it is a fake. StepF2 writes these. An attack is in braces too, and has no bars.
pub(super) fn braced_fields(text: &str) -> Option<Vec<&str>> {
    let inside = text.strip_prefix('{')?;
    let inside = &inside[..inside.bytes().take(32).position(|byte| byte == b'}')?];
    let fields: Vec<&str> = inside.split('|').collect();
    (fields.len() > 1 && fields[0].len() == 1).then_some(fields)
}

/// A row's cells, each with the keysound or attack in brackets after it.
fn cells_of(mut row: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut depth = usize::from(row.starts_with('{'));
        let starts_next = |(at, letter): &(usize, char)| {
            if depth == 0 && braced_fields(&row[*at..]).is_some() {
                return true;
            }
            let is_inside = depth > 0 || "[{<".contains(*letter);
            depth = (depth + usize::from("[{<".contains(*letter)))
                .saturating_sub("]}>".contains(*letter).into());
            !is_inside
        };
        let end = row.char_indices().skip(1).find(starts_next).map_or(row.len(), |(at, _)| at);
        let cell;
        (cell, row) = row.split_at(end);
        Some(cell).filter(|cell| !cell.is_empty())
    })
}

impl<'a> Measure<'a> {
    fn rows(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.raw.lines().map(content).filter(|row| !row.is_empty())
    }

    pub fn columns(&self) -> usize {
        self.rows().map(|row| cells_of(row).count()).max().unwrap_or(0)
    }

    /// The beat, the column and the text of each cell that is not empty.
    pub fn cells(&self) -> impl Iterator<Item = (Beat, usize, &'a str)> + use<'a> {
        let count = self.rows().count() as i64;
        let bar = self.bar.unwrap_or(0);
        (0..).zip(self.rows()).flat_map(move |(index, row)| {
            let filled = cells_of(row).enumerate().filter(|(_, text)| *text != "0");
            filled.map(move |(column, text)| {
                (Beat::new(4 * (bar * count + index), count), column, text)
            })
        })
    }

    /// This measure's text with just `cells` in it, which are in order.
    fn rewritten(&self, cells: &[Cell], columns: usize) -> String {
        let wanted = cells.iter().map(|cell| (cell.beat, cell.column, cell.text.as_str()));
        if self.cells().eq(wanted) && self.columns() == columns {
            return self.raw.to_owned();
        }
        let old_count = self.rows().count();
        let mut rows = rows_of(cells, old_count as i64, columns).into_iter();
        let is_line_for_line = rows.len() == old_count;
        let mut text = String::new();
        for line in self.raw.split_inclusive('\n') {
            match content(line) {
                "" => text += line,
                old if is_line_for_line => {
                    text += &line.replacen(old, &rows.next().unwrap_or_default(), 1)
                }
                _ => text.extend(rows.by_ref().map(|row| row + "\n")),
            }
        }
        if rows.len() > 0 {
            text += if text.ends_with('\n') { "" } else { "\n" };
            text.extend(rows.map(|row| row + "\n"));
        }
        text
    }
}

/// As many rows as there were if the cells fit those, and otherwise as few as they need.
fn rows_of(cells: &[Cell], old_count: i64, columns: usize) -> Vec<String> {
    let place = |cell: &Cell| {
        let bars = cell.beat / Beat::whole(4);
        bars - Beat::new(bars.floor(), 1)
    };
    let fits =
        |count: &i64| *count > 0 && cells.iter().all(|cell| count % place(cell).denominator() == 0);
    let count =
        [old_count].into_iter().chain((4..MOST_ROWS).step_by(4)).find(fits).unwrap_or(MOST_ROWS)
            as usize;
    let mut grid = vec![vec!["0"; columns]; count];
    for cell in cells {
        let nearest = ((place(cell).as_f64() * count as f64).round() as usize).min(count - 1);
        // Two that round to one row must both stay, or a hold would lose its end.
        let row = (nearest..count).find(|row| grid[*row][cell.column] == "0").unwrap_or(nearest);
        grid[row][cell.column] = &cell.text;
    }
    grid.into_iter().map(|row| row.concat()).collect()
}

/// The measures of each player. Only a routine chart has more than one.
pub(super) fn parts(rows: &str) -> Vec<Vec<Measure<'_>>> {
    fn measures(part: &str) -> Vec<Measure<'_>> {
        let mut bars = 0..;
        let measure = |(index, raw): (usize, _)| {
            let mut measure = Measure { raw, bar: None };
            let is_skipped = raw.is_empty() || (index == 0 && measure.columns() == 0);
            measure.bar = if is_skipped { None } else { bars.next() };
            measure
        };
        split(part, ',').into_iter().enumerate().map(measure).collect()
    }
    split(rows, '&').into_iter().map(measures).collect()
}

/// `old`, which is a `#NOTES` value, holding just the cells of `players`.
pub(super) fn rewrite(
    old: &str,
    mut players: BTreeMap<usize, Vec<Cell>>,
    columns: usize,
) -> Result<String, UnfitChart> {
    let mut parts = parts(old);
    parts.resize_with(
        parts.len().max(players.keys().next_back().map_or(1, |last| last + 1)),
        Vec::new,
    );
    let mut texts = Vec::new();
    for (player, mut measures) in parts.into_iter().enumerate() {
        let mut by_bar: BTreeMap<i64, Vec<Cell>> = BTreeMap::new();
        for cell in players.remove(&player).unwrap_or_default() {
            by_bar.entry((cell.beat / Beat::whole(4)).floor()).or_default().push(cell);
        }
        for cells in by_bar.values_mut() {
            cells.sort();
        }
        let last = by_bar.keys().next_back().copied().unwrap_or(0);
        if last > MOST_BARS {
            return Err(UnfitChart::TooManyBars { most: MOST_BARS });
        }
        let known = measures.iter().filter_map(|measure| measure.bar).count() as i64;
        if known == 0 {
            measures.clear();
        }
        measures.extend((known..=last).map(|bar| Measure { raw: "\n", bar: Some(bar) }));
        let text_of = |measure: &Measure<'_>| match measure.bar {
            // One that was left blank and still is.
            Some(bar) if bar < known && measure.columns() == 0 && !by_bar.contains_key(&bar) => {
                measure.raw.to_owned()
            }
            Some(bar) => measure.rewritten(by_bar.get(&bar).map_or(&[], Vec::as_slice), columns),
            None => measure.raw.to_owned(),
        };
        texts.push(measures.iter().map(text_of).collect::<Vec<_>>().join(","));
    }
    Ok(texts.join("&"))
}
