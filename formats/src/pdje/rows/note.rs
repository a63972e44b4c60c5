//! Note rows.

use super::{place, read_arguments, remembered, spelling_unless_plain};
use crate::model::{ChartId, Note, RailId, Spelling, Written};
use crate::pdje::json::{Fields, Object, quoted};

/// Keeps a detail from before PDJE 0.6.1, when it was free text and not a number.
const OLD_DETAIL_KEY: &str = "note_detail_text";

pub fn from_json(json: &str, chart: ChartId) -> Result<Note, String> {
    let mut fields = Fields::parse(json).map_err(|_| "a note must be an object in braces")?;
    let kind = fields.required_text("note_type")?;
    let detail_text = fields.text("note_detail")?.unwrap_or_default();
    let rail = RailId(fields.integer("rail_id")?.unwrap_or(0));
    let arguments = read_arguments(&mut fields)?;
    let start = place::read_start(&mut fields)?;
    let end = place::read_end(&mut fields)?;
    let mut written = Written { start, end, extras: fields.rest(), ..Written::default() };
    let number = detail_text.trim().parse::<f64>().ok();
    let detail =
        number.map(|number| number as u16).filter(|whole| number == Some(f64::from(*whole)));
    if detail.is_none() && !matches!(detail_text.trim(), "" | "NONE" | "X") {
        written.extras.push((OLD_DETAIL_KEY.to_owned(), quoted(&detail_text)));
    }
    let span = place::span(&written)?;
    let detail = detail.unwrap_or(0);
    let mut note =
        Note { chart, kind, detail, arguments, rail, span, spelling: Spelling::default() };
    note.spelling = spelling_unless_plain(written, &self::written(&note));
    Ok(note)
}

/// The note's positions and unknown keys.
pub fn written(note: &Note) -> Written {
    let before = remembered(&note.spelling);
    Written {
        start: place::spell(note.span.start, before.start),
        end: place::spell_end(note.span.end, before.end),
        extras: before.extras.clone(),
        ..Written::default()
    }
}

pub fn to_json(note: &Note) -> String {
    fields_to_json(note, &written(note))
}

pub fn fields_to_json(note: &Note, written: &Written) -> String {
    let ([first, second, third], [beat, part, of]) = (&note.arguments, written.start);
    place::write_end(Object::new().number("beat", beat), written.end)
        .text("first", first)
        .number("note_detail", note.detail)
        .text("note_type", &note.kind)
        .number("rail_id", note.rail)
        .text("second", second)
        .number("separate", of)
        .number("sub_beat", part)
        .text("third", third)
        .finish(&written.extras)
}
