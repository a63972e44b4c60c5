//! All that differs from one format to the next, with an entry for each.

use super::assembly::Assembly;
use super::family::Family;
use super::{ExportOptions, Exported, Format, Target, anchors, jokosher, midi, osu, stepmania};
use crate::Error;
use crate::interchange::unwritable::Unwritable;
use crate::model::ChartView;
use crate::text::read_bytes;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A game's file in a song's folder.
    ChartFile,
    /// A game's song with its audio, in one file.
    Archive,
    /// Clips of audio, and no notes.
    Arrangement,
    /// Notes or markers, and no audio.
    Score,
}

/// Returns the file's bytes, or why the format cannot hold the chart.
type Write =
    fn(ChartView<'_>, Target<'_>, ExportOptions<'_>, &mut Exported) -> Result<Vec<u8>, Unwritable>;

pub(super) struct Entry {
    pub name: &'static str,
    pub endings: &'static [&'static str],
    pub role: Role,
    /// The game that it is for, if any.
    pub family: Option<Family>,
    pub holds_one_chart: bool,
    pub export_summary: &'static str,
    pub read: fn(&mut Assembly<'_>) -> Result<(), Error>,
    pub write: Write,
}

const SM: Entry = Entry {
    name: "StepMania 3",
    endings: &[".sm"],
    write: |chart, target, options, out| {
        stepmania::export(chart, false, target, options, out).map(String::into_bytes)
    },
    ..SSC
};

const SSC: Entry = Entry {
    name: "StepMania 5",
    endings: &[".ssc"],
    role: Role::ChartFile,
    family: Some(Family::StepMania),
    holds_one_chart: false,
    export_summary: "Every chart, with the audio and pictures beside it. Put their folder into a pack in the game's Songs folder.",
    read: |into| stepmania::import(&read_bytes(into.path)?, into),
    write: |chart, target, options, out| {
        stepmania::export(chart, true, target, options, out).map(String::into_bytes)
    },
};

const OSU: Entry = Entry {
    name: "osu!mania",
    endings: &[".osu"],
    role: Role::ChartFile,
    family: Some(Family::Osu),
    holds_one_chart: true,
    export_summary: "The chart in view, with the audio and pictures beside it.",
    read: |into| osu::import(&read_bytes(into.path)?, into),
    write: osu::export,
};

const OSZ: Entry = Entry {
    name: "osu! package",
    endings: &[".osz"],
    role: Role::Archive,
    family: Some(Family::Osu),
    holds_one_chart: false,
    export_summary: "Every chart, with the audio and pictures, in one file to open with osu!.",
    read: osu::import_archive,
    write: |chart, target, options, out| {
        osu::export_archive(chart.project(), target, options, out).map(|()| Vec::new())
    },
};

const MIDI: Entry = Entry {
    name: "MIDI",
    endings: &[".mid", ".midi", ".rmi"],
    role: Role::Score,
    family: None,
    holds_one_chart: true,
    export_summary: "The notes of the chart in view, the tempo and the markers.",
    read: |into| midi::import(into.path, &read_bytes(into.path)?, into).map(drop),
    write: |chart, _, _, out| midi::export(chart, out),
};

const ANCHORS: Entry = Entry {
    name: "Anchors",
    endings: &[".anchors.json", ".json"],
    role: Role::Score,
    family: None,
    holds_one_chart: false,
    export_summary: "The markers, in seconds over the MIDI file.",
    read: |into| anchors::import(&read_bytes(into.path)?, into),
    write: |chart, target, _, out| anchors::export(chart, target, out),
};

const JOKOSHER: Entry = Entry {
    name: "Jokosher",
    endings: &[".jokosher"],
    role: Role::Arrangement,
    family: None,
    holds_one_chart: false,
    export_summary: "The lanes and clips, with their audio in a folder beside the file.",
    read: |into| jokosher::import(read_bytes(into.path)?, into),
    write: |chart, target, _, out| jokosher::export(chart.project(), target, out),
};

impl Format {
    pub(super) fn entry(self) -> &'static Entry {
        match self {
            Self::Sm => &SM,
            Self::Ssc => &SSC,
            Self::Osu => &OSU,
            Self::Osz => &OSZ,
            Self::Midi => &MIDI,
            Self::Anchors => &ANCHORS,
            Self::Jokosher => &JOKOSHER,
        }
    }
}
