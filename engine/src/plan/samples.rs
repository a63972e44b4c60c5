//! A chart's keysounds and hitsounds as one more clip.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use beatloom_formats::interchange::{Sample, SampleScore};
use beatloom_formats::limits;
use beatloom_formats::model::{ChartId, ChartView, DeckId, Frames, Lane, Project, Seconds};

use super::{ClipPlan, Plan, Source};

/// A sample that is struck again while it sounds this many times loses its oldest, as in osu!.
const MOST_AT_ONCE: usize = 6;
/// Only a key for its tape, far from the ids of decks and of patterns.
const DECK: DeckId = DeckId(i32::MIN + (1 << 30));

/// What a chart plays besides its song. It is worked out when it is first heard.
pub struct Samples {
    project: Project,
    chart: ChartId,
    has_plain_hitsounds: bool,
    score: OnceLock<SampleScore>,
}

impl Samples {
    /// Its files alone, if they are the chart's music.
    pub fn music(chart: ChartView<'_>) -> Option<Arc<Self>> {
        chart.details().is_keysounded.then(|| Self::new(chart, false))
    }

    /// All that a player hears, with a plain sound for each hitsound that the map has no file for.
    pub fn as_played(chart: ChartView<'_>) -> Arc<Self> {
        Self::new(chart, true)
    }

    fn new(chart: ChartView<'_>, has_plain_hitsounds: bool) -> Arc<Self> {
        let (project, chart) = (chart.project().clone(), chart.id());
        Arc::new(Self { project, chart, has_plain_hitsounds, score: OnceLock::new() })
    }

    /// The first call may read a file.
    pub fn score(&self) -> &SampleScore {
        self.score.get_or_init(|| {
            let mut score = SampleScore::of(self.project.chart(self.chart));
            score
                .hits
                .retain(|hit| self.has_plain_hitsounds || matches!(hit.sample, Sample::File(_)));
            score
        })
    }
}

/// One playing of a sample, in frames.
pub(crate) struct Strike {
    pub start: i64,
    /// Where it is cut off, if it lasts that long.
    pub cut: i64,
    pub sample: Sample,
    pub gain: f32,
}

#[derive(Clone)]
pub(crate) struct SamplesPlan {
    samples: Arc<Samples>,
    speed: f64,
}

impl SamplesPlan {
    /// By start.
    pub fn strikes(&self) -> Vec<Strike> {
        let mut strikes: Vec<Strike> = Vec::new();
        let mut earlier: HashMap<&Sample, Vec<usize>> = HashMap::new();
        for hit in &self.samples.score().hits {
            let start = Seconds(hit.time.0 / self.speed).frames().0;
            let own = earlier.entry(&hit.sample).or_default();
            // A chord would only make the plain sound clip.
            let is_plain = matches!(hit.sample, Sample::Plain(..));
            if is_plain && own.last().is_some_and(|last| strikes[*last].start == start) {
                continue;
            }
            if let Some(oldest) = own.len().checked_sub(MOST_AT_ONCE) {
                strikes[own[oldest]].cut = start;
            }
            own.push(strikes.len());
            strikes.push(Strike {
                start,
                cut: i64::MAX,
                sample: hit.sample.clone(),
                gain: hit.gain,
            });
        }
        strikes
    }
}

impl PartialEq for SamplesPlan {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.samples, &other.samples) && self.speed == other.speed
    }
}

impl fmt::Debug for SamplesPlan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the samples of {:?} at speed {}", self.samples.chart, self.speed)
    }
}

impl Plan {
    /// The same mix with `samples` over it, lasting at least until `end`. They share the patterns' lane.
    pub fn with_samples(&self, samples: Arc<Samples>, end: Frames) -> Self {
        let clip = ClipPlan {
            deck: DECK,
            lane: Lane::PATTERNS,
            frames: 0..limits::TIMELINE.frames().0,
            source: Source::Samples(SamplesPlan { samples, speed: self.speed }),
            effects: Vec::new(),
            gains: [1.0; 2],
        };
        let mut plan = Self { length: self.length.max(end), ..self.clone() };
        plan.clips.insert(plan.clips.partition_point(|own| own.frames.start <= 0), Arc::new(clip));
        plan
    }
}
