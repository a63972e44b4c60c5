//! Other games' charts and other programs' libraries, which are known only so as to be refused by name.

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

/// What the DJ program's file at `path` is called, if it is of one that we do not read.
fn unread_library(head: &[u8], path: &Path) -> Option<&'static str> {
    let has_ending =
        |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let text = ascii_head(head);
    if head.starts_with(b"vrsn") || has_ending("crate") {
        Some("a Serato crate or database")
    } else if text.contains("<virtualdj_database")
        || text.contains("<virtualfolder")
        || has_ending("vdjfolder")
    {
        Some("a VirtualDJ list or database")
    } else {
        None
    }
}

/// Fails if `path` is a game's chart or a DJ's library that Beatloom does not read, and names that.
pub fn refuse_unread_format(path: &Path) -> Result<(), Error> {
    let Some(head) = head_of(path) else { return Ok(()) };
    let (name, remedy) = match (unread_format(&head, path), unread_library(&head, path)) {
        (Some(name), _) => (name, "convert it to .sm, .ssc or .osu first"),
        (None, Some(name)) => (name, "export it from that program as an M3U playlist"),
        (None, None) => return Ok(()),
    };
    Err(Error::unsupported(path, format!("is {name}, which Beatloom does not read; {remedy}")))
}
