//! The project as typed values.

mod arrangement;
mod beat;
mod chart;
mod course;
mod curve;
mod edit;
mod facts;
mod item;
mod kinds;
mod marker;
mod mix;
mod note;
mod note_index;
mod pattern;
mod project;
mod settings;
mod song;
mod tempo;
mod units;

pub use arrangement::{Arrangement, Clip};
pub use beat::{Beat, Span};
pub use chart::{Chart, ChartId, Meter, NoteType, Rail};
pub use course::Leg;
pub use curve::{Curve, CurveShape, Interpolation, POINTS};
pub use edit::{Change, Edit};
pub use facts::{Facts, Key};
pub(crate) use item::{Extras, Written};
pub use item::{FileExtras, Id, Item, KeyValue, Part, RowFile, Spelling, Unreadable};
pub use kinds::{Family, Kind, KindInfo, Parameter, Unit};
pub use marker::{Marker, Pin};
pub use mix::{Action, Band, Compressor, DeckId, Effect, GainStage, MixRow, Move, Pass};
pub use note::{Note, RailId};
pub use pattern::{
    Automation, Chain, Chord, ChordType, Control, Drum, Hit, Insert, Instrument, Kit, Lock,
    MixerAction, MixerEvent, Pattern, PatternId, Placement, Retrigger, SLOTS, STEP_TICKS, Sequence,
    StepNote, Tone, Turn, Turns, Voicing, Wave,
};
pub use project::Project;
pub use settings::{BoundMidi, Dialect, Lane, Settings, Stretch};
pub use song::{GridPoint, Song, SongName};
pub use tempo::TempoMap;
pub use units::{Bpm, Decibels, FilePosition, Frames, Hertz, Milliseconds, SAMPLE_RATE, Seconds};
