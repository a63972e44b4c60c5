//! PDJE's type and detail numbers.

use crate::model::{Band, GainStage, Kind, Pass};

const TYPE_NAMES: [&str; 18] = [
    "FILTER",
    "EQ",
    "DISTORTION",
    "CONTROL",
    "VOL",
    "LOAD",
    "UNLOAD",
    "BPM_CONTROL",
    "ECHO",
    "OSC_FILTER",
    "FLANGER",
    "PHASER",
    "TRANCE",
    "PANNER",
    "BATTLE_DJ",
    "ROLL",
    "COMPRESSOR",
    "ROBOT",
];
const VOL: u16 = 4;
const BATTLE_DJ: u16 = 14;

/// The type, and the detail where PDJE looks at it.
pub(super) fn codes(kind: Kind) -> (u16, Option<u16>) {
    let pass = |pass| Some(if pass == Pass::High { 0 } else { 2 });
    match kind {
        Kind::Filter(side) => (0, pass(side)),
        Kind::Eq(Band::High) => (1, Some(0)),
        Kind::Eq(Band::Mid) => (1, Some(1)),
        Kind::Eq(Band::Low) => (1, Some(2)),
        Kind::Distortion => (2, None),
        Kind::Pause => (3, Some(3)),
        Kind::Cue => (3, Some(4)),
        Kind::Volume(GainStage::Trim) => (VOL, Some(5)),
        Kind::Volume(GainStage::Fader) => (VOL, Some(6)),
        Kind::Load => (5, None),
        Kind::Unload => (6, None),
        Kind::Tempo => (7, Some(7)),
        Kind::Echo => (8, None),
        Kind::OscFilter(side) => (9, pass(side)),
        Kind::Flanger => (10, None),
        Kind::Phaser => (11, None),
        Kind::Trance => (12, None),
        Kind::Panner => (13, None),
        Kind::Spin => (BATTLE_DJ, Some(8)),
        Kind::Pitch => (BATTLE_DJ, Some(9)),
        Kind::Reverse => (BATTLE_DJ, Some(10)),
        Kind::Scratch => (BATTLE_DJ, Some(11)),
        Kind::Roll => (15, None),
        Kind::Compressor => (16, None),
        Kind::Robot => (17, None),
    }
}

pub(super) fn kind(code: u16, details: Option<u16>) -> Result<Kind, String> {
    let Some(name) = TYPE_NAMES.get(usize::from(code)) else {
        return Err(format!("\"type\" is {code}; PDJE's types are 0 to 17"));
    };
    let kinds = || Kind::ALL.into_iter().filter(|kind| codes(*kind).0 == code);
    if let (Some(only), 1) = (kinds().next(), kinds().count()) {
        return Ok(only);
    }
    // PDJE's older description numbers these details differently.
    let current = match (code, details) {
        (VOL, Some(old @ 7..=8)) => Some(old - 2),
        (BATTLE_DJ, Some(old @ 12..=15)) => Some(old - 4),
        _ => details,
    };
    kinds().find(|kind| codes(*kind).1 == current).ok_or_else(|| {
        let choice = |kind: Kind| Some(format!("{} ({})", codes(kind).1?, kind.name()));
        let choices = kinds().filter_map(choice).collect::<Vec<_>>().join(" or ");
        let given = details.map_or("missing".to_owned(), |details| details.to_string());
        format!("\"details\" is {given}; {name} takes {choices}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_has_its_own_codes_and_all_18_types_are_used() {
        for each in Kind::ALL {
            let (code, details) = codes(each);
            assert_eq!(kind(code, details), Ok(each));
        }
        assert!((0..18).all(|code| Kind::ALL.iter().any(|kind| codes(*kind).0 == code)));
    }

    #[test]
    fn older_detail_numbers_are_understood() {
        assert_eq!(kind(4, Some(7)), Ok(Kind::Volume(GainStage::Trim)));
        assert_eq!(kind(4, Some(8)), Ok(Kind::Volume(GainStage::Fader)));
        assert_eq!(kind(7, Some(6)), Ok(Kind::Tempo));
        let moves = [Kind::Spin, Kind::Pitch, Kind::Reverse, Kind::Scratch];
        assert_eq!([12, 13, 14, 15].map(|old| kind(14, Some(old)).unwrap()), moves);
        assert!(kind(0, Some(1)).unwrap_err().contains("2 (Low-pass)"));
    }
}
