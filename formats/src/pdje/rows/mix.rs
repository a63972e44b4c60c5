//! Mix rows.

use super::{
    ARGUMENTS, kind_codes, numbers, place, read_arguments, remembered, spelling_unless_plain,
};
use crate::model::{Action, DeckId, Interpolation, Kind, MixRow, SongName, Written};
use crate::pdje::json::{Fields, Object};
use crate::pdje::names;

/// How many of the kind's parameters each of the three arguments holds.
fn layout(kind: Kind) -> [usize; 3] {
    let info = kind.info();
    match kind {
        Kind::Compressor => [1, 2, 2],
        Kind::Scratch => [1, 1, 0],
        _ if kind == Kind::Load || info.curve.is_some() => [0, 0, info.parameters.len()],
        _ => [info.parameters.len(), 0, 0],
    }
}

pub fn from_json(json: &str) -> Result<MixRow, String> {
    let mut fields = Fields::parse(json).map_err(|_| "a row must be an object in braces")?;
    let code = fields.required_integer("type")?;
    let details = fields.integer("details")?;
    let kind = kind_codes::kind(code, details)?;
    let deck = DeckId(fields.integer("id")?.unwrap_or(0));
    let written = Written {
        details: details.unwrap_or(0),
        arguments: read_arguments(&mut fields)?,
        start: place::read_start(&mut fields)?,
        end: place::read_end(&mut fields)?,
        extras: fields.rest(),
    };
    let action = read_action(kind, &written.arguments)?;
    let mut row = MixRow::new(deck, place::span(&written)?, action);
    row.spelling = spelling_unless_plain(spell(&row, &written), &self::written(&row).1);
    Ok(row)
}

pub fn to_json(row: &MixRow) -> String {
    let (code, written) = written(row);
    fields_to_json(code, row.deck, &written)
}

/// The row's type number and its other fields.
pub fn written(row: &MixRow) -> (u16, Written) {
    (kind_codes::codes(row.kind()).0, spell(row, remembered(&row.spelling)))
}

pub fn fields_to_json(code: u16, deck: DeckId, written: &Written) -> String {
    let ([first, second, third], [beat, part, of]) = (&written.arguments, written.start);
    place::write_end(
        Object::new().number("beat", beat).number("details", written.details),
        written.end,
    )
    .text("first", first)
    .number("id", deck)
    .text("second", second)
    .number("separate", of)
    .number("sub_beat", part)
    .text("third", third)
    .number("type", code)
    .finish(&written.extras)
}

fn read_action(kind: Kind, arguments: &[String; 3]) -> Result<Action, String> {
    let mut action = Action::blank(kind);
    let mut parameters = kind.info().parameters;
    let mut values = Vec::new();
    for ((text, key), count) in arguments.iter().zip(ARGUMENTS).zip(layout(kind)) {
        if count == 0 {
            continue;
        }
        let (own, later) = parameters.split_at(count);
        let names = || own.iter().map(|parameter| parameter.name).collect::<Vec<_>>().join(", ");
        let what = match kind {
            Kind::Tempo | Kind::Load => format!("\"{key}\" (the BPM)"),
            _ => format!("\"{key}\" ({}: {})", kind.name(), names()),
        };
        let given = numbers::read_list(text, &what)?;
        if given.len() != count {
            return Err(format!(
                "{what} is \"{text}\"; write {count} number(s), with a point for decimals"
            ));
        }
        values.extend(given);
        parameters = later;
    }
    for (slot, value) in action.values_mut().into_iter().zip(values) {
        *slot = value;
    }
    let [first, second, _] = arguments;
    match &mut action {
        Action::Load { song, .. } => {
            *song = SongName::new(names::decode(first), names::decode(second))
        }
        Action::Tempo(bpm) if !bpm.is_valid() => {
            return Err(format!("the BPM is \"{first}\"; write a number above 0"));
        }
        Action::Effect(_, curve) => {
            curve.interpolation = read_interpolation(first)?;
            curve.values = numbers::read_list(second, &format!("the {} curve", kind.name()))?;
        }
        _ => {}
    }
    Ok(action)
}

fn read_interpolation(text: &str) -> Result<Interpolation, String> {
    let name = text.trim().to_lowercase();
    let name = name.trim_start_matches("itpl_");
    let matches = |(number, kind): &(u8, Interpolation)| {
        kind.name().eq_ignore_ascii_case(name) || name.parse() == Ok(f64::from(*number))
    };
    (0..).zip(Interpolation::ALL).find(matches).map(|(_, kind)| kind).ok_or_else(|| {
        format!(
            "the interpolator is \"{text}\"; write 0 (linear), 1 (cosine), 2 (cubic) or 3 (flat)"
        )
    })
}

/// The row's fields, spelled as in `before` wherever that still means the same.
fn spell(row: &MixRow, before: &Written) -> Written {
    let kind = row.kind();
    let mut arguments = before.arguments.clone();
    let values = row.action.values();
    let mut values = values.as_slice();
    for (text, count) in arguments.iter_mut().zip(layout(kind)).filter(|(_, count)| *count > 0) {
        let (own, later) = values.split_at(count);
        (*text, values) = (numbers::spell_list(own, text), later);
    }
    let [first, second, _] = &mut arguments;
    match &row.action {
        Action::Load { song, .. } => {
            (*first, *second) = (names::encode(&song.title), names::encode(&song.composer));
        }
        Action::Effect(_, curve) => {
            *first = (curve.interpolation as u8).to_string();
            *second = numbers::spell_list(&curve.values, second);
        }
        _ => {}
    }
    Written {
        details: kind_codes::codes(kind).1.unwrap_or(before.details),
        arguments,
        start: place::spell(row.span.start, before.start),
        end: place::spell_end(row.span.end, before.end),
        extras: before.extras.clone(),
    }
}
