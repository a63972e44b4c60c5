//! Other games' charts, which are known only so as to be refused by name.

use std::path::Path;

use super::{ascii_head, head_of};
use crate::Error;

struct Unread {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Such a file holds all of these, in small letters, near its start.
    marks: &'static [&'static str],
}

const UNREAD: [Unread; 9] = [
    Unread {
        name: "a Dance With Intensity chart (.dwi)",
        extensions: &["dwi"],
        marks: &["#bpm:", "#gap:"],
    },
    Unread {
        name: "a BMS chart",
        extensions: &["bms", "bme", "bml", "pms"],
        marks: &["#player ", "#wav"],
    },
    Unread { name: "a bmson chart", extensions: &["bmson"], marks: &["\"init_bpm\""] },
    Unread {
        name: "a Quaver map (.qua)",
        extensions: &["qua", "qp"],
        marks: &["audiofile:", "mode: keys"],
    },
    Unread {
        name: "a Clone Hero chart (.chart)",
        extensions: &["chart"],
        marks: &["[song]", "[synctrack]"],
    },
    Unread { name: "a Kick It Up chart (.ksf)", extensions: &["ksf"], marks: &["#bpm:", "#step:"] },
    Unread { name: "a StepMania AMX chart (.sma)", extensions: &["sma"], marks: &["#smaversion:"] },
    Unread { name: "a Taiko chart (.tja)", extensions: &["tja"], marks: &["course:", "#start"] },
    Unread { name: "a Malody chart", extensions: &["mc", "mcz"], marks: &["\"mode_ext\""] },
];

fn by_name(path: &Path) -> Option<&'static Unread> {
    let extension = path.extension()?;
    UNREAD
        .iter()
        .find(|format| format.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own)))
}

pub(super) fn has_an_unread_extension(path: &Path) -> bool {
    by_name(path).is_some()
}

/// What the file at `path` is called, if it begins with `head` and is of such a format.
pub(super) fn unread_format(head: &[u8], path: &Path) -> Option<&'static str> {
    let text = ascii_head(head);
    let by_name = by_name(path);
    // An `.sma` is an `.sm` with more tags, which change its times.
    let is_ours = ["#bpms:", "osu file format"].iter().any(|mark| text.contains(mark))
        && !text.contains("#smaversion:");
    let by_content =
        || UNREAD.iter().find(|format| format.marks.iter().all(|mark| text.contains(mark)));
    if is_ours { None } else { by_name.or_else(by_content).map(|format| format.name) }
}

/// Fails if `path` is a chart of a game that Beatloom does not read, and names that.
pub fn refuse_unread_format(path: &Path) -> Result<(), Error> {
    match head_of(path).and_then(|head| unread_format(&head, path)) {
        Some(name) => Err(Error::unsupported(
            path,
            format!(
                "is {name}, which Beatloom does not read; convert it to .sm, .ssc or .osu first"
            ),
        )),
        None => Ok(()),
    }
}
