//! A join that the user has saved, to give to others.

use beatloom_formats::model::{Beat, Bpm, DeckId, Item, MixRow, Span, Unit};
use beatloom_formats::pdje::{item_from_text, item_to_text};
use serde::{Deserialize, Serialize};

use super::transition::JoinRow;
use super::{Set, Side, Transition, Zone};

const OUTGOING: DeckId = DeckId(0);
const INCOMING: DeckId = DeckId(1);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnStyle {
    pub name: String,
    /// The name of the transition that it was shaped from.
    based_on: String,
    #[serde(rename = "length_beats")]
    pub length: Beat,
    bpm: Bpm,
    /// As the clipboard has them, from the join's start. Deck 0 goes out, and deck 1 comes in.
    rows: Vec<String>,
}

impl OwnStyle {
    /// Of the join into `deck`'s clip, with the effects that were added in it.
    pub fn of(set: &Set, deck: DeckId, name: String) -> Option<Self> {
        let ([outgoing, incoming], join) =
            set.pair_into(deck).filter(|(_, join)| join.length > Beat::ZERO)?;
        let zone = Zone { outgoing, incoming, length: join.length };
        let mut rows = Vec::new();
        for owned in zone.rows(|id, row| join.row_ids().any(|own| own == id) || zone.holds(row)) {
            let JoinRow { side, span, action } = owned.row;
            let inside = |beat: Beat| beat.clamp(Beat::ZERO, join.length);
            let span = Span { start: inside(span.start), end: span.end.map(inside) };
            let deck = if side == Side::Outgoing { OUTGOING } else { INCOMING };
            rows.push(item_to_text(&MixRow::new(deck, span, action).into()));
        }
        let based_on = join.style.unwrap_or(Transition::Crossfade).name().to_owned();
        Some(Self { name, based_on, length: join.length, bpm: join.bpm, rows })
    }

    pub fn based_on(&self) -> Transition {
        self.based_on.parse().unwrap_or(Transition::Crossfade)
    }

    /// With echoes and rolls in time at `bpm`.
    pub(crate) fn rows(&self, bpm: Bpm) -> Vec<JoinRow> {
        let mut rows = Vec::new();
        for text in &self.rows {
            let Ok(Item::Mix(row)) = item_from_text(text) else { continue };
            let mut action = row.action.clone();
            for (value, parameter) in
                action.values_mut().into_iter().zip(row.kind().info().parameters)
            {
                if parameter.unit == Unit::Rate && self.bpm.is_valid() {
                    *value *= bpm.0 / self.bpm.0;
                }
            }
            let side = if row.deck == OUTGOING { Side::Outgoing } else { Side::Incoming };
            rows.push(JoinRow { side, span: row.span, action });
        }
        rows
    }
}
