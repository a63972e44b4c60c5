//! Standard MIDI files.

mod performance;
mod write;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub use performance::{MidiNote, Performance};
pub(super) use write::export;

use super::assembly::Assembly;
use crate::Error;
use crate::model::{
    Beat, BoundMidi, Cadence, Marker, Note, NoteBeat, Pin, Rail, RailId, Seconds, Span, TimingEvent,
};

/// Which rail a MIDI note goes to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RailMapping {
    /// The rail's id is the pitch. Nothing is lost.
    #[default]
    ByPitch,
    /// From low to high over this many rails, each getting about as many notes.
    Spread(u8),
    /// Round and round this many rails as the pitch rises.
    Cycle(u8),
}

/// How a MIDI file becomes a chart.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MidiOptions {
    /// Indexes into [`Performance::tracks`].
    pub skipped_tracks: BTreeSet<usize>,
    pub rails: RailMapping,
    /// Lines a beat.
    pub quantise: Option<u32>,
}

fn pitch_name(pitch: u8) -> String {
    let names = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", names[usize::from(pitch % 12)], i16::from(pitch / 12) - 1)
}

/// Imports the file at `path` and binds it. Returns its duration.
pub(super) fn import(path: &Path, bytes: &[u8], out: &mut Assembly<'_>) -> Result<Seconds, Error> {
    let file = Performance::parse(path, bytes)?;
    let options = &out.options.midi;
    let chosen: Vec<&MidiNote> =
        file.notes.iter().filter(|note| !options.skipped_tracks.contains(&note.track)).collect();
    let mut pitches: Vec<u8> = chosen.iter().map(|note| note.pitch).collect();
    pitches.sort_unstable();
    let rail_of = |pitch: u8| match options.rails {
        RailMapping::ByPitch => u64::from(pitch),
        RailMapping::Cycle(rails) => 1 + u64::from(pitch % rails.max(1)),
        RailMapping::Spread(rails) => {
            let middle = pitches.partition_point(|other| *other < pitch)
                + pitches.partition_point(|other| *other <= pitch);
            1 + (middle * usize::from(rails.max(1)) / (2 * pitches.len())) as u64
        }
    };
    let snapped = |beat: Beat| {
        options.quantise.map_or(beat, |division| Beat::snapped(beat.as_f64(), division))
    };
    let note_of = |source: &&MidiNote| {
        let start = snapped(source.span.start);
        let end = snapped(source.span.last());
        // On a few rails the result is a chart to play, in which only a really long note is held.
        let held = if options.rails == RailMapping::ByPitch {
            end > start
        } else {
            end - start >= Beat::whole(1)
        };
        let arguments =
            [source.pitch, source.velocity, source.channel].map(|value| value.to_string());
        Note {
            arguments,
            ..Note::new(RailId(rail_of(source.pitch)), Span { start, end: held.then_some(end) })
        }
    };
    let mut notes: Vec<Note> = chosen.iter().map(note_of).collect();
    let rails = match options.rails {
        RailMapping::ByPitch => pitches
            .iter()
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .rev()
            .map(|pitch| Rail::named(RailId(pitch.into()), pitch_name(pitch)))
            .collect(),
        RailMapping::Spread(rails) | RailMapping::Cycle(rails) => {
            let mut busy = BTreeMap::new();
            let count = notes.len();
            notes.retain(|note| {
                (busy.get(&note.rail) < Some(&note.span.start))
                    .then(|| busy.insert(note.rail, note.span.last()))
                    .is_some()
            });
            out.lose(count - notes.len(), "Notes that fell on another on the same rail, left out");
            (1..=u64::from(rails.max(1))).map(RailId).map(Rail::new).collect()
        }
    };
    let steps = file.tempo.steps().collect();
    out.offer_tempo(&steps);
    out.add_chart(&path.file_stem().unwrap_or_default().to_string_lossy(), rails, &steps, notes)?;
    for (beat, label) in &file.markers {
        let pin = if out.master == file.tempo {
            Pin::Beat(*beat)
        } else {
            Pin::Time(file.tempo.seconds(*beat))
        };
        out.project.add(Marker { label: label.clone(), pin });
    }
    for (beat, meter) in &file.signatures {
        match *beat {
            Beat::ZERO => out.settings.meter = *meter,
            _ => _ = out.project.add(TimingEvent::new(NoteBeat(*beat), Cadence::Signature(*meter))),
        }
    }
    out.settings.midi = Some(BoundMidi { path: path.to_owned(), duration: file.duration });
    out.lose(file.other_events, "Controller, program and other events, left out");
    out.warnings.extend(file.warnings);
    Ok(file.duration)
}
