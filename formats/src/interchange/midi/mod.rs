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
    Beat, BoundMidi, Marker, Note, NoteBeat, Pin, Rail, RailId, Seconds, Span, TimingChange,
    TimingEvent,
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

impl RailMapping {
    /// `pitches` are those of all the notes, sorted.
    fn rail_of(self, pitch: u8, pitches: &[u8]) -> RailId {
        RailId(match self {
            Self::ByPitch => u64::from(pitch),
            Self::Cycle(rails) => 1 + u64::from(pitch % rails.max(1)),
            Self::Spread(rails) => {
                let middle = pitches.partition_point(|other| *other < pitch)
                    + pitches.partition_point(|other| *other <= pitch);
                1 + (middle * usize::from(rails.max(1)) / (2 * pitches.len())) as u64
            }
        })
    }

    fn rails(self, pitches: &[u8]) -> Vec<Rail> {
        match self {
            Self::ByPitch => {
                let named = |pitch: &u8| Rail::named(RailId((*pitch).into()), pitch_name(*pitch));
                BTreeSet::from_iter(pitches).into_iter().rev().map(named).collect()
            }
            Self::Spread(rails) | Self::Cycle(rails) => {
                (1..=u64::from(rails.max(1))).map(RailId).map(Rail::new).collect()
            }
        }
    }
}

impl MidiOptions {
    fn note(&self, source: &MidiNote, pitches: &[u8]) -> Note {
        let snapped = |beat: Beat| {
            self.quantise.map_or(beat, |division| Beat::snapped(beat.as_f64(), division))
        };
        let start = snapped(source.span.start);
        let end = snapped(source.span.last());
        // On a few rails the result is a chart to play, in which only a really long note is held.
        let is_held = match self.rails {
            RailMapping::ByPitch => end > start,
            _ => end - start >= Beat::whole(1),
        };
        let span = Span { start, end: is_held.then_some(end) };
        let arguments =
            [source.pitch, source.velocity, source.channel].map(|value| value.to_string());
        Note { arguments, ..Note::new(self.rails.rail_of(source.pitch, pitches), span) }
    }
}

/// Of notes that meet on a rail, only the first stays. Returns how many went.
fn thin_out(notes: &mut Vec<Note>) -> usize {
    let count = notes.len();
    let mut busy_until = BTreeMap::new();
    notes.retain(|note| {
        let is_free = busy_until.get(&note.rail) < Some(&note.span.start);
        if is_free {
            busy_until.insert(note.rail, note.span.last());
        }
        is_free
    });
    count - notes.len()
}

/// Imports the file at `path` and binds it. Returns its duration.
pub(super) fn import(path: &Path, bytes: &[u8], out: &mut Assembly<'_>) -> Result<Seconds, Error> {
    let file = Performance::parse(path, bytes)?;
    let options = &out.options.midi;
    let chosen: Vec<&MidiNote> =
        file.notes.iter().filter(|note| !options.skipped_tracks.contains(&note.track)).collect();
    let mut pitches: Vec<u8> = chosen.iter().map(|note| note.pitch).collect();
    pitches.sort_unstable();
    let mut notes: Vec<Note> = chosen.iter().map(|note| options.note(note, &pitches)).collect();
    let rails = options.rails.rails(&pitches);
    if options.rails != RailMapping::ByPitch {
        out.lose(thin_out(&mut notes), "Notes that fell on another on the same rail, left out");
    }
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
            _ => {
                _ = out
                    .project
                    .add(TimingEvent::new(NoteBeat(*beat), TimingChange::Signature(*meter)))
            }
        }
    }
    out.settings.midi = Some(BoundMidi { path: path.to_owned(), duration: file.duration });
    out.lose(file.other_events, "Controller, program and other events, left out");
    out.warnings.extend(file.warnings);
    Ok(file.duration)
}
