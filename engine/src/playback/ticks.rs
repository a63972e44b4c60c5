//! Ticks on beats and on notes, and a bound MIDI file. They go through the mixer with the music, and so stay on it.

use std::f32::consts::TAU;
use std::sync::Arc;

use beatloom_formats::interchange::Performance;
use beatloom_formats::model::{
    Arrangement, Bars, Beat, ChartId, ChartView, Frames, Meter, Note, NoteBeat, Project, Seconds,
    TempoMap,
};

use crate::{Frame, Plan, RATE};

const LENGTH: i64 = 1920;
/// A longer warp than this loses the tick that it lands on.
const MOST_COUNTS: usize = 1024;
const BAR_HZ: f32 = 1760.0;
const BEAT_HZ: f32 = 1175.0;
const NOTE_HZ: f32 = 3136.0;

#[derive(Clone)]
struct BeatTicks {
    bars: Bars,
    /// The tempo that the bars follow, if that is not the master's.
    tempo: Option<TempoMap>,
}

#[derive(Clone)]
struct NoteTicks {
    project: Project,
    chart: ChartId,
    tempo: TempoMap,
}

/// Sounds that help with editing, and are in no export.
#[derive(Clone, Default)]
pub struct Ticks {
    beats: Option<BeatTicks>,
    notes: Option<NoteTicks>,
    midi: Option<Arc<Performance>>,
}

impl Ticks {
    /// A tick on each beat, higher on the first of a bar.
    pub fn on_beats(self, meter: Meter) -> Self {
        Self {
            beats: Some(BeatTicks { bars: Bars::new(Beat::ZERO, meter, []), tempo: None }),
            ..self
        }
    }

    /// The same through the mix's changes of signature.
    pub fn on_mix_beats(self, arrangement: &Arrangement) -> Self {
        Self { beats: Some(BeatTicks { bars: arrangement.bars.clone(), tempo: None }), ..self }
    }

    /// The same on the beats of the arrangement's chart.
    pub fn on_note_beats(self, arrangement: &Arrangement) -> Self {
        Self {
            beats: Some(BeatTicks {
                bars: arrangement.note_bars.clone(),
                tempo: Some(arrangement.note_tempo.clone()),
            }),
            ..self
        }
    }

    /// A tick on each note of the chart in view.
    #[deprecated = "use `Ticks::on_chart`"]
    #[expect(deprecated, reason = "it answers for the chart that the deprecated forms chose")]
    pub fn on_notes(self, project: &Project) -> Self {
        self.on_chart(project.chart(project.chart_in_view()))
    }

    /// A tick on each note of the chart.
    pub fn on_chart(self, chart: ChartView<'_>) -> Self {
        Self {
            notes: Some(NoteTicks {
                project: chart.project().clone(),
                chart: chart.id(),
                tempo: chart.note_tempo(),
            }),
            ..self
        }
    }

    /// A MIDI file on a plain piano, from the start of the timeline.
    pub fn with_midi(self, file: Arc<Performance>) -> Self {
        Self { midi: Some(file), ..self }
    }

    pub(super) fn any(&self) -> bool {
        self.beats.is_some() || self.notes.is_some() || self.midi.is_some()
    }
}

#[derive(Clone)]
pub(super) struct Metronome {
    ticks: Arc<Ticks>,
    tempo: Arc<TempoMap>,
    speed: f64,
}

impl PartialEq for Metronome {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.ticks, &other.ticks)
            && (&self.tempo, self.speed) == (&other.tempo, other.speed)
    }
}

impl Metronome {
    pub fn new(ticks: &Arc<Ticks>, plan: &Plan) -> Self {
        Self { ticks: ticks.clone(), tempo: plan.tempo.clone(), speed: plan.speed }
    }

    /// Adds the ticks from timeline frame `from` on to `out`.
    pub fn render(&self, from: i64, out: &mut [Frame]) {
        if let Some(file) = &self.ticks.midi {
            super::piano::render(file, self.speed, from, out);
        }
        let heard = [from - LENGTH, from + out.len() as i64].map(|frame| Frames(frame).seconds());
        let mut tick = |time: Seconds, hertz: f32| {
            for (since, frame) in (from - time.frames().0..)
                .zip(&mut *out)
                .filter(|(since, _)| (0..LENGTH).contains(since))
            {
                let time = since as f32 / RATE as f32;
                *frame = frame.map(|sample| {
                    sample + 0.4 * (TAU * hertz * time).sin() * (-200.0 * time).exp()
                });
            }
        };
        if let Some(BeatTicks { bars, tempo }) = &self.ticks.beats {
            // The plan's tempo has the playback speed in it already.
            let (tempo, speed) =
                tempo.as_ref().map_or((&*self.tempo, 1.0), |tempo| (tempo, self.speed));
            let [first, last] = heard.map(|time| tempo.beats_at(Seconds(time.0 * speed)));
            let counts =
                bars.counts_from(first).take_while(|(beats, _)| *beats <= last).take(MOST_COUNTS);
            let mut counts = counts
                .map(|(beats, downbeat)| (tempo.seconds_at(beats).0 / speed, downbeat))
                .peekable();
            while let Some((time, downbeat)) = counts.next() {
                // The beats of a warp all come at once, and only the one that it lands on is heard.
                if counts.peek().is_none_or(|(next, _)| next - time > 1e-3) {
                    tick(Seconds(time), if downbeat { BAR_HZ } else { BEAT_HZ });
                }
            }
        }
        if let Some(NoteTicks { project, chart, tempo }) = &self.ticks.notes {
            let [first, last] = heard.map(|time| {
                NoteBeat(Beat::snapped(tempo.beats_at(Seconds(time.0 * self.speed)), 1 << 20))
            });
            let played = project
                .chart(*chart)
                .notes_touching(first, last)
                .filter(|(_, note)| !note.is_tempo() && note.kind != Note::MINE);
            let mut starts: Vec<Beat> = played
                .map(|(_, note)| note.span.start)
                .filter(|start| *start >= first.0)
                .take(256)
                .collect();
            // A chord is one tick.
            starts.dedup();
            for start in starts {
                tick(Seconds(tempo.seconds(start).0 / self.speed), NOTE_HZ);
            }
        }
    }
}
