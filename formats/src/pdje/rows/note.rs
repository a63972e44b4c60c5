//! Note rows.

use std::cell::RefCell;
use std::sync::Arc;

use super::{place, read_arguments, remembered};
use crate::model::{Beat, ChartId, Note, RailId, Spelling, Written};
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
    if written != self::written(&note) {
        note.spelling = shared_spelling(written, span.start);
    }
    Ok(note)
}

/// Many charts count every note in the same parts of a beat, such as 96/192. Their notes remember
/// only that number, as a start of 0 + 0/192, so that they can share one spelling.
fn shared_spelling(mut written: Written, start: Beat) -> Spelling {
    const MOST_KEPT: usize = 16;
    thread_local!(static KEPT: RefCell<Vec<Arc<Written>>> = RefCell::default());

    let [_, _, of] = written.start;
    if place::in_parts(start, of) == Some(written.start) {
        written.start = [0, 0, of];
    }
    KEPT.with_borrow_mut(|kept| {
        let found = kept.iter().position(|kept| **kept == written);
        let shared = found.map_or_else(|| Arc::new(written), |index| kept.remove(index));
        kept.truncate(MOST_KEPT - 1);
        kept.insert(0, shared.clone());
        Spelling(Some(shared))
    })
}

fn spell_start(start: Beat, before: [i64; 3]) -> [i64; 3] {
    let in_same_parts = match before {
        [0, 0, of] => place::in_parts(start, of),
        _ => None,
    };
    in_same_parts.unwrap_or_else(|| place::spell(start, before))
}

/// The note's positions and unknown keys.
pub fn written(note: &Note) -> Written {
    let before = remembered(&note.spelling);
    Written {
        start: spell_start(note.span.start, before.start),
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

#[test]
fn notes_in_the_same_parts_share_a_spelling_and_keep_it_where_they_can() {
    let read = |beat, part| {
        let row =
            format!(r#"{{"note_type":"TAP","beat":{beat},"sub_beat":{part},"separate":192}}"#);
        from_json(&row, ChartId(0)).unwrap()
    };
    let [mut half, whole, over] = [read(3, 96), read(7, 0), read(1, 200)];
    let address = |note: &Note| note.spelling.0.as_ref().map(Arc::as_ptr);
    assert_eq!(address(&half), address(&whole));
    let starts = [&half, &whole, &over].map(|note| written(note).start);
    assert_eq!(starts, [[3, 96, 192], [7, 0, 192], [1, 200, 192]]);

    for (moved_to, spelt) in [([4, 1, 3], [4, 64, 192]), ([4, 1, 5], [4, 1, 5])] {
        half.span.start = Beat::from_parts(moved_to).unwrap();
        assert_eq!(written(&half).start, spelt);
    }
}
