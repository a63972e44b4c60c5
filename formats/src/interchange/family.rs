//! Which game a chart file is for.

use crate::model::SourceFile;

/// How an osu! map begins.
pub(super) const MAP_SIGNATURE: &str = "osu file format v";

/// The games whose files can be written into one another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    StepMania,
    Osu,
}

impl Family {
    pub fn of(file: &SourceFile) -> Self {
        if is_a_map(&file.text) { Self::Osu } else { Self::StepMania }
    }
}

pub(super) fn is_a_map(text: &str) -> bool {
    text.lines()
        .take(20)
        .any(|line| line.trim_start().starts_with(MAP_SIGNATURE) || line.trim() == "[General]")
}
