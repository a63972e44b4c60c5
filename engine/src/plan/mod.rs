//! A mix in frames: what the renderer needs and nothing else.

mod ducks;
mod effects;
mod patterns;
mod route;
mod samples;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use beatloom_formats::limits;
use beatloom_formats::model::{
    Arrangement, Beat, Decibels, DeckId, Frames, Master, Sequence, Settings, TempoMap, Tone,
};

pub(crate) use effects::{EffectPlan, Piece, Process};
pub use route::Route;
pub(crate) use route::{Mode, Run};
pub use samples::Samples;
pub(crate) use samples::{SamplesPlan, Strike};

/// Immutable, and built without touching a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// By start.
    pub(crate) clips: Vec<Arc<ClipPlan>>,
    pub(crate) tempo: Arc<TempoMap>,
    pub(crate) speed: f64,
    pub(crate) master: Option<Master>,
    length: Frames,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClipPlan {
    pub deck: DeckId,
    pub lane: usize,
    pub frames: Range<i64>,
    pub source: Source,
    /// By start.
    pub effects: Vec<EffectPlan>,
    pub gains: [f32; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Song(Arc<Route>),
    Pattern(Arc<Sequence>),
    Samples(SamplesPlan),
}

impl Source {
    /// The song, or the kit's samples.
    pub fn files(&self) -> Vec<&Path> {
        let sequence = match self {
            Self::Song(route) => return vec![&route.path],
            Self::Pattern(sequence) => sequence,
            // Thousands could not be watched, and each is looked at when it is struck.
            Self::Samples(_) => return Vec::new(),
        };
        let mut files = Vec::new();
        for instrument in &sequence.kit.0 {
            if let Tone::Sampler(path) = &instrument.tone {
                files.push(path.as_path());
            }
        }
        files
    }
}

/// What a change of listening speed does to the pitch.
#[derive(Clone, Copy, PartialEq)]
enum Pitch {
    Kept,
    FollowsSpeed,
}

impl Plan {
    /// Plans what can be played. A clip whose song is missing is left out.
    pub fn new(arrangement: &Arrangement, settings: &Settings) -> Self {
        Self::at_speed(arrangement, settings, 1.0)
    }

    /// For listening at `speed` times the tempo, from 1/4 to 2, with the pitch kept.
    pub fn at_speed(arrangement: &Arrangement, settings: &Settings, speed: f64) -> Self {
        Self::with_pitch(arrangement, settings, speed, Pitch::Kept)
    }

    /// The same with the songs' pitch following the speed, which leaves their attacks sharp.
    pub fn like_tape(arrangement: &Arrangement, settings: &Settings, speed: f64) -> Self {
        Self::with_pitch(arrangement, settings, speed, Pitch::FollowsSpeed)
    }

    fn with_pitch(
        arrangement: &Arrangement,
        settings: &Settings,
        speed: f64,
        pitch: Pitch,
    ) -> Self {
        let speed = speed.clamp(0.25, 2.0);
        let tempo = &arrangement.tempo.scaled(speed);
        let ducks = ducks::Ducks::of(arrangement, settings, tempo, speed);
        let clips = arrangement.clips.iter().filter_map(|clip| {
            let frames = frame_at(tempo, clip.start)..frame_at(tempo, clip.end);
            let rows = clip.rows.iter().map(|(_, row)| {
                (frame_at(tempo, row.span.start)..frame_at(tempo, row.span.last()), &row.action)
            });
            let mut plan = ClipPlan {
                deck: clip.deck,
                lane: clip.lane,
                source: Source::Song(Arc::new(Route::new(
                    clip,
                    tempo,
                    speed,
                    pitch,
                    settings.stretch_of(clip.deck),
                )?)),
                effects: effects::plan(rows, &frames, settings.dialect, speed),
                gains: settings.lane_gains(clip.lane).map(|gain| gain as f32),
                frames,
            };
            if clip.own_time.is_none() {
                ducks.lower(&mut plan);
            }
            Some(Arc::new(plan))
        });
        let length = Frames(frame_at(tempo, arrangement.end()));
        let mut clips: Vec<_> = clips.collect();
        for mut placed in patterns::plan(arrangement, settings, tempo, speed, length) {
            ducks.lower(Arc::make_mut(&mut placed));
            clips.push(placed);
        }
        clips.sort_by_key(|clip| clip.frames.start);
        Self { clips, tempo: Arc::new(tempo.clone()), speed, master: settings.master, length }
    }

    /// From beat 0 to the end of the last clip or placement.
    pub fn length(&self) -> Frames {
        self.length
    }

    /// The same mix, louder or quieter.
    pub fn with_gain(&self, gain: Decibels) -> Self {
        let scaled = |clip: &Arc<ClipPlan>| ClipPlan {
            gains: clip.gains.map(|own| own * gain.gain() as f32),
            ..ClipPlan::clone(clip)
        };
        Self { clips: self.clips.iter().map(scaled).map(Arc::new).collect(), ..self.clone() }
    }

    /// The same mix through another gain and limiter, or through none.
    pub fn with_master(&self, master: Option<Master>) -> Self {
        Self { master, ..self.clone() }
    }

    /// One lane of the mix, at the mix's full length, as it is before the master.
    pub fn only_lane(&self, lane: usize) -> Self {
        Self {
            clips: self.clips.iter().filter(|clip| clip.lane == lane).cloned().collect(),
            master: None,
            ..self.clone()
        }
    }

    /// The same for the clips on these decks.
    pub fn only_decks(&self, decks: &[DeckId]) -> Self {
        let is_wanted = |clip: &&Arc<ClipPlan>| {
            matches!(clip.source, Source::Song(_)) && decks.contains(&clip.deck)
        };
        let clips = self.clips.iter().filter(is_wanted).cloned().collect();
        Self { clips, master: None, ..self.clone() }
    }

    /// `None` if the deck has no clip that can be played.
    pub fn route(&self, deck: DeckId) -> Option<&Route> {
        self.clips.iter().find_map(|clip| match &clip.source {
            Source::Song(route) if clip.deck == deck => Some(&**route),
            _ => None,
        })
    }
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            clips: Vec::new(),
            tempo: Arc::new(TempoMap::new([])),
            speed: 1.0,
            master: None,
            length: Frames(0),
        }
    }
}

fn frame_at(tempo: &TempoMap, beat: Beat) -> i64 {
    within_limit(tempo.seconds(beat).frames())
}

fn within_limit(frames: Frames) -> i64 {
    let limit = limits::TIMELINE.frames().0;
    frames.0.clamp(-limit, limit)
}
