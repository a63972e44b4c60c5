//! Notes as the letters in a chart's rows, both ways.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::HEAD_KEY;
use super::ROWS_PER_BEAT;
use super::keysounds::Keysounds;
use super::measures::{Cell, MOST_COLUMNS, braced_fields, parts};
use crate::interchange::Exported;
use crate::limits;
use crate::model::{Beat, ChartView, Note, NoteBeat, RailId, Span, Warps};

const TAIL_KEY: &str = "sm_tail";
const PLAYER_KEY: &str = "sm_player";
/// Set on a note that lay inside a long note already when it was read.
const INSIDE_KEY: &str = "sm_inside";
const TAIL: char = '3';

/// Where in a cell's text its letter is.
fn letter_place(text: &str) -> usize {
    usize::from(braced_fields(text).is_some())
}

fn letter_in(text: &str) -> char {
    text[letter_place(text)..].chars().next().unwrap_or('0')
}

fn is_marked_fake(text: &str) -> bool {
    braced_fields(text).is_some_and(|fields| fields.get(2) == Some(&"1"))
}

/// The row on which the game plays what is written at `beat`.
fn row_of(beat: Beat) -> Beat {
    Beat::snapped(beat.as_f64(), ROWS_PER_BEAT)
}

fn kind_of(letter: char) -> &'static str {
    match letter.to_ascii_uppercase() {
        '1' => Note::TAP,
        '2' => Note::HOLD,
        '4' => Note::ROLL,
        'M' => Note::MINE,
        'L' => Note::LIFT,
        'F' => Note::FAKE,
        _ => Note::CELL,
    }
}

fn is_long(kind: &str) -> bool {
    [Note::HOLD, Note::ROLL].contains(&kind)
}

fn letter_of(note: &Note) -> char {
    match (note.kind.as_str(), note.span.length() > Beat::ZERO) {
        (Note::ROLL, true) => '4',
        (_, true) => '2',
        (Note::MINE, false) => 'M',
        (Note::LIFT, false) => 'L',
        (Note::FAKE, false) => 'F',
        _ => '1',
    }
}

#[derive(Default)]
pub(super) struct ChartNotes {
    pub judged: Vec<Note>,
    pub unjudged: Vec<Note>,
    pub columns: usize,
    pub in_warps: usize,
    pub heads_with_no_tail: usize,
}

pub(super) enum Refusal {
    TooManyNotes,
    /// In this bar, from 1.
    TooManyColumns(i64),
}

/// The notes in `rows`, which are a `#NOTES` value, `lead_in` beats later. `warps` count from the
/// timeline's start, and `fakes` from the chart's.
pub(super) fn read_notes(
    rows: &str,
    lead_in: Beat,
    warps: &Warps,
    fakes: &Warps,
) -> Result<ChartNotes, Refusal> {
    let mut read = ChartNotes::default();
    let mut notes: Vec<(Note, &str)> = Vec::new();
    let parts = parts(rows);
    for (player, measures) in parts.iter().enumerate() {
        // For each column, the head that waits for its tail.
        let mut held = [None::<usize>; MOST_COLUMNS];
        for measure in measures {
            read.columns = read.columns.max(measure.columns());
            if read.columns > MOST_COLUMNS {
                return Err(Refusal::TooManyColumns(measure.bar.unwrap_or(0) + 1));
            }
            for (beat, column, text) in measure.cells() {
                let letter = letter_in(text);
                if let Some(head) = held[column].take_if(|_| letter == TAIL) {
                    let head = &mut notes[head].0;
                    head.span.end = Some(beat + lead_in);
                    if text.len() > 1 {
                        head.keep(TAIL_KEY, text);
                    }
                    continue;
                }
                let plain = Note::new(RailId(column as u64 + 1), Span::point(beat + lead_in));
                let mut note = Note { kind: kind_of(letter).to_owned(), ..plain };
                if player > 0 {
                    note.keep(PLAYER_KEY, &player.to_string());
                }
                if (fakes.contains(NoteBeat(beat)) || is_marked_fake(text)) && !note.is_fake() {
                    note.keep(Note::FAKED, "");
                }
                if is_long(&note.kind) {
                    held[column] = Some(notes.len());
                } else if held[column].is_some() {
                    note.keep(INSIDE_KEY, "");
                }
                notes.push((note, text));
            }
            if notes.len() > limits::ROWS {
                return Err(Refusal::TooManyNotes);
            }
        }
    }
    for (note, text) in notes {
        read.add(note, text, warps);
    }
    Ok(read)
}

impl ChartNotes {
    fn add(&mut self, mut note: Note, text: &str, warps: &Warps) {
        if is_long(&note.kind) && note.span.end.is_none() {
            Note::TAP.clone_into(&mut note.kind);
            self.heads_with_no_tail += 1;
        }
        if note.kind == Note::CELL || !text.chars().eq([letter_of(&note)]) {
            note.keep(HEAD_KEY, text);
        }
        let is_warped = warps.contains(note.start()) && !note.is_fake();
        self.in_warps += usize::from(is_warped);
        if is_warped || note.is_fake() { &mut self.unjudged } else { &mut self.judged }.push(note);
    }
}

/// As it was read, while that still means this note, and otherwise with its keysound and attack.
fn head_text(note: &Note) -> String {
    let letter = letter_of(note);
    let Some(kept) = note.kept(HEAD_KEY).filter(|kept| !kept.contains([',', ';', '&', '\n']))
    else {
        return letter.into();
    };
    let (opening, rest) = kept.split_at(letter_place(&kept));
    let mut letters = rest.chars();
    let old = letters.next().unwrap_or(letter);
    let had_no_tail = is_long(kind_of(old)) && letter == '1';
    let still_holds = note.kind == Note::CELL || old.to_ascii_uppercase() == letter || had_no_tail;
    format!("{opening}{}{}", if still_holds { old } else { letter }, letters.as_str())
}

/// Whether the game would judge this unjudged note, unless the file says that it is a fake.
pub(super) fn lost_its_fake_range(note: &Note, warps: &Warps) -> bool {
    ![Note::FAKE, Note::CELL].contains(&note.kind.as_str())
        && !warps.contains(note.start())
        && !note.kept(HEAD_KEY).is_some_and(|text| is_marked_fake(&text))
}

/// What the rest of the file offers the cells.
pub(super) struct CellContext<'a> {
    /// The note beat that is the file's beat 0.
    pub first: NoteBeat,
    pub keysounds: &'a Keysounds,
    /// Without them, a fake has to be a letter.
    pub has_fake_ranges: bool,
}

/// For each player, the chart's cells.
pub(super) fn write_cells(
    chart: ChartView<'_>,
    context: &CellContext<'_>,
    warps: &Warps,
    out: &mut Exported,
) -> BTreeMap<usize, Vec<Cell>> {
    let rails = chart.rails();
    let judged = chart.notes().map(|(_, note)| note).filter(|note| !note.is_tempo());
    let first = context.first;
    let mut notes: Vec<Arc<Note>> = judged.cloned().collect();
    let mut made_fakes = 0;
    for (_, note) in chart.unjudged_notes() {
        if context.has_fake_ranges || !lost_its_fake_range(note, warps) {
            notes.push(note.clone());
            continue;
        }
        made_fakes += usize::from(note.kind != Note::TAP);
        let span = Span::point(note.span.start);
        notes.push(Note { kind: Note::FAKE.to_owned(), span, ..Note::clone(note) }.into());
    }
    out.lose(made_fakes, "Fake holds, mines and lifts, written as fake taps");
    notes.sort_by_key(|note| note.span.start);
    let mut players: BTreeMap<usize, Vec<Cell>> = BTreeMap::new();
    // For each player and column, the latest head and the place of the latest tail among the cells.
    let mut latest: HashMap<(usize, usize), (Beat, Option<usize>)> = HashMap::new();
    let mut losses: BTreeMap<&str, usize> = BTreeMap::new();
    for note in notes {
        let Some(column) = rails.iter().position(|rail| rail.id == note.rail) else { continue };
        let player =
            note.kept(PLAYER_KEY).and_then(|number| number.parse().ok()).unwrap_or(0).min(7);
        let cells = players.entry(player).or_default();
        let mut beat = note.start() - first;
        let (last_head, last_tail) =
            latest.get(&(player, column)).copied().unwrap_or((beat - Beat::whole(1), None));
        let mut lose = |what| *losses.entry(what).or_default() += 1;
        let is_long = note.span.length() > Beat::ZERO;
        let may_be_inside =
            !is_long && (note.kind == Note::CELL || note.kept(INSIDE_KEY).is_some());
        let row = row_of(beat);
        let row_before = row.previous_line(ROWS_PER_BEAT);
        match last_tail
            .map(|index| (index, row_of(cells[index].beat)))
            .filter(|(_, end)| *end >= row)
        {
            _ if last_head == beat => {
                lose("Notes that share a cell with another, left out");
                continue;
            }
            Some((tail, end)) if end == row && row_before > row_of(last_head) => {
                cells[tail].beat = row_before;
                lose("Long notes that end on the next note, shortened by a 192nd");
            }
            // Its head is the cell before its tail, and there is no row between it and this note.
            Some((tail, end)) if end == row && row_before == row_of(last_head) => {
                cells[tail].text.clear();
                let head = &mut cells[tail - 1].text;
                let place = letter_place(head);
                head.replace_range(place..=place, "1");
                lose("Long notes with no room for a 192nd, written as taps");
            }
            Some((_, end)) if end == row || !may_be_inside => {
                lose("Notes inside a hold, which StepMania would delete the hold for, left out");
                continue;
            }
            None if row_of(last_head) == row => {
                lose("Notes on the 192nd of the note before, which StepMania plays as one");
            }
            _ => {}
        }
        let mut end = note.last() - first;
        if is_long && row_of(end) == row {
            // The game deletes a hold whose head and tail fall on one row.
            (beat, end) = (row, row.next_line(ROWS_PER_BEAT));
            lose("Long notes under a 192nd, lengthened to one");
        }
        let text = context.keysounds.cell_text(&note, head_text(&note));
        cells.push(Cell { beat, column, text });
        if is_long {
            cells.push(Cell {
                beat: end,
                column,
                text: note.kept(TAIL_KEY).unwrap_or(TAIL.into()),
            });
        }
        latest.insert(
            (player, column),
            (beat, if is_long { Some(cells.len() - 1) } else { last_tail }),
        );
    }
    for cells in players.values_mut() {
        cells.retain(|cell| !cell.text.is_empty());
    }
    for (what, count) in losses {
        out.lose(count, what);
    }
    report_differences_in_play(chart, first, warps, out);
    players
}

fn report_differences_in_play(
    chart: ChartView<'_>,
    first: NoteBeat,
    warps: &Warps,
    out: &mut Exported,
) {
    let judged = || chart.notes().map(|(_, note)| note).filter(|note| !note.is_tempo());
    let known = [Note::TAP, Note::HOLD, Note::ROLL, Note::MINE, Note::LIFT, Note::FAKE];
    let is_in_a_warp = |note: &Note| warps.contains(first + row_of(note.start() - first));
    let is_off_grid =
        |note: &Note| i64::from(ROWS_PER_BEAT) % (note.start() - first).denominator() != 0;
    out.lose(
        judged().filter(|note| !known.contains(&note.kind.as_str())).count(),
        "Notes of other types, written as taps or holds",
    );
    out.lose(
        judged().filter(|note| is_off_grid(note)).count(),
        "Notes between 192nds, which StepMania rounds when it plays",
    );
    out.lose(
        judged().filter(|note| is_in_a_warp(note)).count(),
        "Notes inside a warp, which StepMania does not judge",
    );
}
