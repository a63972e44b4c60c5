//! The project as typed values.

mod analyses;
mod analysis;
mod arrangement;
mod bars;
mod beat;
mod chart;
mod chart_view;
mod clocks;
mod contour;
mod course;
mod curve;
mod deprecated;
mod edit;
mod game;
mod item;
mod join;
mod kinds;
mod lone_song;
mod marker;
mod mix;
mod note;
mod note_index;
pub(crate) mod osu_point;
mod own_audio;
mod own_time;
mod parked;
mod pattern;
mod project;
mod set;
mod settings;
mod song;
mod song_info;
mod song_timing;
mod sound;
mod tempo;
mod timing;
mod unused_steps;
mod viewed;

pub use crate::units::{
    Bpm, Decibels, FilePosition, Frames, Hertz, Milliseconds, SAMPLE_RATE, Seconds,
};
pub use analyses::Analyses;
pub use analysis::{Certainty, CueKind, CuePoint, Key, SongAnalysis};
pub use arrangement::{Arrangement, Clip};
pub use bars::Bars;
pub use beat::{Beat, Span};
pub(crate) use chart::give_keys;
pub use chart::{Chart, ChartId, ChartKey, ChartSource, Meter, NoteType, Rail};
pub use chart_view::ChartView;
pub use clocks::{MixBeat, NoteBeat};
pub use contour::{Contour, JoinLoudness, Power};
pub use course::Leg;
pub use curve::{Curve, CurveShape, Interpolation, POINTS};
pub use edit::{Change, Edit};
pub use game::{Game, Slot};
pub(crate) use item::{Extras, UnknownKeys, Written};
pub use item::{FileExtras, Id, Item, KeyValue, Part, RowFile, Spelling, Unreadable};
pub use join::{JoinRowPlace, JoinSide, StoredJoin};
pub use kinds::{Family, Kind, KindInfo, Parameter, Unit};
pub(crate) use lone_song::Laid;
pub use lone_song::LoneSong;
pub use marker::{Marker, Pin};
pub use mix::{Action, Band, Compressor, DeckId, Effect, GainStage, MixRow, Move, Pass};
pub use note::{Foot, Note, RailId};
pub use own_audio::OwnAudio;
pub use own_time::{Ducking, OwnTime};
pub use parked::ParkedItem;
pub use pattern::{
    Automation, Chain, Chord, ChordType, Control, Drum, Hit, Insert, Instrument, Kit, Lock,
    MixerAction, MixerEvent, Pattern, PatternId, Placement, Retrigger, SLOTS, STEP_TICKS, Sequence,
    StepNote, Tone, Turn, Turns, Voicing, Wave,
};
pub use project::Project;
pub use set::{Passage, PlannedLength, SetSettings};
pub use settings::{BoundMidi, Dialect, Lane, Master, Settings, Stretch};
pub use song::{GridPoint, Song, SongName};
pub(crate) use song_info::SongSource;
pub use song_info::{Asset, SongInfo, SourceFile};
pub use song_timing::{SongTiming, TimingPoint};
pub use sound::{Hitsound, NoteSound, SampleSet, SectionSound};
pub use tempo::TempoMap;
pub use timing::{
    Glide, Ramp, RampForm, Snaps, SpeedChange, Timing, TimingChange, TimingError, TimingEvent,
    TimingKind, Warps,
};

#[allow(deprecated)]
pub use deprecated::{Cadence, CadenceKind, Facts, Spare};
