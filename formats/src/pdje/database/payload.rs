//! Rows as Cap'n Proto messages. Reading goes through JSON, so that one parser types every row.

use capnp::message::{Builder, HeapAllocator, Reader, ReaderOptions};
use capnp::serialize::{self, OwnedSegments};
use capnp::{Error, Result};

use super::generated::{grid_capnp::grid, mix_capnp::mix, notes_capnp::notes};
use crate::limits;
use crate::model::{ChartId, DeckId, Item, Note, Project, RailId, RowFile, Song, Written};
use crate::pdje::item_text::read_row;
use crate::pdje::rows;

/// The six position fields, which mix rows and notes name alike.
macro_rules! set_place {
    ($row:ident, $written:ident) => {
        let ([beat, part, of], [end_beat, end_part, end_of]) = ($written.start, $written.end);
        $row.set_beat(beat);
        $row.set_sub_beat(part);
        $row.set_separate(of);
        $row.set_end_beat(end_beat);
        $row.set_end_sub_beat(end_part);
        $row.set_end_separate(end_of);
    };
}

macro_rules! get_written {
    ($row:ident) => {
        Written {
            arguments: [text($row.get_first())?, text($row.get_second())?, text($row.get_third())?],
            start: [$row.get_beat(), $row.get_sub_beat(), $row.get_separate()],
            end: [$row.get_end_beat(), $row.get_end_sub_beat(), $row.get_end_separate()],
            ..Written::default()
        }
    };
}

fn text(field: Result<capnp::text::Reader<'_>>) -> Result<String> {
    Ok(field?.to_string()?)
}

fn message(mut blob: &[u8]) -> Result<Reader<OwnedSegments>> {
    // An honest message is read about once, so a small blob cannot ask for much work or memory.
    let options = *ReaderOptions::new().traversal_limit_in_words(Some(blob.len() / 2 + 64));
    serialize::read_message(&mut blob, options)
}

fn within_limit(rows: u32) -> Result<()> {
    if rows as usize > limits::ROWS {
        return Err(Error::failed(format!("it is over the limit of {} rows", limits::ROWS)));
    }
    Ok(())
}

fn bytes(message: &Builder<HeapAllocator>) -> Vec<u8> {
    serialize::write_message_to_words(message)
}

pub(super) fn write_mix(project: &Project) -> Result<Vec<u8>> {
    let source: Vec<_> = project.items().filter_map(|(id, _)| project.mix_row(id)).collect();
    let mut message = Builder::new_default();
    let mut list = message.init_root::<mix::Builder<'_>>().init_rows(source.len() as u32);
    for (index, source) in (0..).zip(source) {
        let (mut row, (code, written)) = (list.reborrow().get(index), rows::mix::written(source));
        row.set_type(code.try_into()?);
        // PDJE does not look at the detail of a type that has none, and a file may hold anything.
        row.set_details(written.details.try_into().unwrap_or(mix::Detail::High));
        row.set_id(source.deck.0);
        row.set_first(&written.arguments[0]);
        row.set_second(&written.arguments[1]);
        row.set_third(&written.arguments[2]);
        set_place!(row, written);
    }
    Ok(bytes(&message))
}

pub(super) fn read_mix(blob: &[u8]) -> Result<Vec<Item>> {
    let message = message(blob)?;
    let list = message.get_root::<mix::Reader<'_>>()?.get_rows()?;
    within_limit(list.len())?;
    let read = |row: mix::row::Reader<'_>| {
        let code = row.get_type().map_or_else(|unknown| unknown.0, u16::from);
        let details = row.get_details().map_or_else(|unknown| unknown.0, u16::from);
        let json = rows::mix::fields_to_json(
            code,
            DeckId(row.get_id()),
            &Written { details, ..get_written!(row) },
        );
        Ok(read_row(RowFile::Mix, &json, String::new))
    };
    list.iter().map(read).collect()
}

pub(super) fn write_notes(project: &Project) -> Vec<u8> {
    let chart = project.viewed_chart();
    let source = project
        .items()
        .filter_map(|(id, _)| project.note(id))
        .filter(|note| note.chart == chart.id());
    let mut message = Builder::new_default();
    let mut list = message.init_root::<notes::Builder<'_>>().init_rows(chart.note_count() as u32);
    for (index, note) in (0..).zip(source) {
        let mut row = list.reborrow().get(index);
        let written = rows::note::written(note);
        row.set_note_type(&note.kind);
        row.set_note_detail(note.detail);
        row.set_first(&note.arguments[0]);
        row.set_second(&note.arguments[1]);
        row.set_third(&note.arguments[2]);
        row.set_rail_id(note.rail.0);
        set_place!(row, written);
    }
    bytes(&message)
}

pub(super) fn read_notes(blob: &[u8]) -> Result<Vec<Item>> {
    let message = message(blob)?;
    let list = message.get_root::<notes::Reader<'_>>()?.get_rows()?;
    within_limit(list.len())?;
    let read = |row: notes::row::Reader<'_>| {
        let written = get_written!(row);
        let kind = text(row.get_note_type())?;
        let detail = row.get_note_detail();
        let rail = RailId(row.get_rail_id());
        let arguments = written.arguments.clone();
        let json = rows::note::fields_to_json(
            &Note { kind, detail, rail, arguments, ..Note::default() },
            &written,
        );
        Ok(read_row(RowFile::Notes(ChartId::default()), &json, String::new))
    };
    list.iter().map(read).collect()
}

pub(super) fn write_grid(song: &Song) -> Vec<u8> {
    let mut message = Builder::new_default();
    let mut list = message.init_root::<grid::Builder<'_>>().init_rows(song.grid.len() as u32);
    for (index, point) in (0..).zip(&song.grid) {
        let mut row = list.reborrow().get(index);
        let written = rows::song::point_written(point);
        let [beat, part, of] = written.start;
        row.set_bpm(&written.arguments[0]);
        row.set_beat(beat);
        row.set_sub_beat(part);
        row.set_separate(of);
    }
    bytes(&message)
}

pub(super) fn read_grid(blob: &[u8]) -> Result<Vec<crate::model::GridPoint>> {
    let message = message(blob)?;
    let list = message.get_root::<grid::Reader<'_>>()?.get_rows()?;
    within_limit(list.len())?;
    let read = |row: grid::row::Reader<'_>| {
        let start = [row.get_beat(), row.get_sub_beat(), row.get_separate()];
        let json =
            rows::song::point_fields_to_json(&text(row.get_bpm())?, start).finish(&Vec::new());
        rows::song::point_from_json(&json).map_err(Error::failed)
    };
    list.iter().map(read).collect()
}
