//! The project as typed values.

mod arrangement;
mod beat;
mod chart;
mod course;
mod curve;
mod edit;
mod item;
mod kinds;
mod mix;
mod note;
mod note_index;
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
pub(crate) use item::{Extras, Written};
pub use item::{FileExtras, Id, Item, KeyValue, Part, RowFile, Spelling, Unreadable};
pub use kinds::{Family, Kind, KindInfo, Parameter, Unit};
pub use mix::{Action, Band, Compressor, DeckId, Effect, GainStage, MixRow, Move, Pass};
pub use note::{Note, RailId};
pub use project::Project;
pub use settings::{Dialect, Lane, Settings};
pub use song::{GridPoint, Song, SongName};
pub use tempo::TempoMap;
pub use units::{Bpm, Decibels, FilePosition, Frames, Hertz, Milliseconds, SAMPLE_RATE, Seconds};
