//! The six position fields.

use crate::model::{Beat, Span, Written};
use crate::pdje::json::{Fields, Object};

type Keys = [&'static str; 3];

pub(super) fn read_start(fields: &mut Fields<'_>) -> Result<[i64; 3], String> {
    // Up to PDJE 0.5.3 a beat was called a bar, and its part a beat.
    let old = fields.has("bar") && !fields.has("sub_beat");
    let keys = if old { ["bar", "beat", "separate"] } else { ["beat", "sub_beat", "separate"] };
    let beat = fields.required_integer(keys[0])?;
    read_rest(fields, keys, beat, 1)
}

pub(super) fn read_end(fields: &mut Fields<'_>) -> Result<[i64; 3], String> {
    let old = fields.has("Ebar") && !fields.has("e_subBeat");
    let keys =
        if old { ["Ebar", "Ebeat", "Eseparate"] } else { ["e_beat", "e_subBeat", "e_separate"] };
    let beat = fields.integer(keys[0])?.unwrap_or(0);
    read_rest(fields, keys, beat, i64::from(beat != 0))
}

fn read_rest(
    fields: &mut Fields<'_>,
    keys: Keys,
    beat: i64,
    whole: i64,
) -> Result<[i64; 3], String> {
    let [_, part_key, of_key] = keys;
    match (fields.integer(part_key)?.unwrap_or(0), fields.integer(of_key)?) {
        (part, Some(of)) => Ok([beat, part, of]),
        (0, None) => Ok([beat, 0, whole]),
        (part, None) => {
            Err(format!("\"{part_key}\" is {part} but \"{of_key}\" is missing; add it"))
        }
    }
}

pub(super) fn beat(parts: [i64; 3]) -> Result<Beat, String> {
    let [beat, part, of] = parts;
    if of < 0 {
        return Err(format!("a beat is divided into {of} parts; write a positive number"));
    }
    Beat::from_parts(parts).ok_or_else(|| {
        format!("the position {beat} + {part}/{of} is over the limit of the timeline")
    })
}

pub(super) fn span(written: &Written) -> Result<Span, String> {
    let end = Some(beat(written.end)?).filter(|end| *end != Beat::ZERO);
    Ok(Span { start: beat(written.start)?, end })
}

/// `before` if that still means `beat`, or else the reduced fraction.
pub(super) fn spell(beat: Beat, before: [i64; 3]) -> [i64; 3] {
    if Beat::from_parts(before) == Some(beat) { before } else { beat.parts() }
}

/// `beat` counted in `of` parts of a beat, if it falls on one.
pub(super) fn in_parts(beat: Beat, of: i64) -> Option<[i64; 3]> {
    let [whole, part, own] = beat.parts();
    (of > 0 && of % own == 0).then(|| [whole, part * (of / own), of])
}

pub(super) fn spell_end(end: Option<Beat>, before: [i64; 3]) -> [i64; 3] {
    match end {
        Some(end) => spell(end, before),
        None if Beat::from_parts(before) == Some(Beat::ZERO) => before,
        None => [0; 3],
    }
}

pub(super) fn write_end(object: Object, [beat, part, of]: [i64; 3]) -> Object {
    object.number("e_beat", beat).number("e_separate", of).number("e_subBeat", part)
}
