//! Ticks on beats and on notes, and a bound MIDI file. They go through the mixer with the music, and so stay on it.

use std::f32::consts::TAU;
use std::sync::Arc;

use beatloom_formats::interchange::Performance;
use beatloom_formats::model::{Beat, Frames, Meter, Note, Project, Seconds, TempoMap};

use crate::{Frame, Plan, RATE};

const LENGTH: i64 = 1920;
const BAR_HZ: f32 = 1760.0;
const BEAT_HZ: f32 = 1175.0;
const NOTE_HZ: f32 = 3136.0;

#[derive(Clone, Default)]
pub struct Ticks {
    beats: Option<Meter>,
    notes: Option<(Project, TempoMap)>,
    midi: Option<Arc<Performance>>,
}

impl Ticks {
    /// A tick on each beat, higher on the first of a bar.
    pub fn on_beats(self, meter: Meter) -> Self {
        Self { beats: Some(meter), ..self }
    }

    /// A tick on each note of the chart in view.
    pub fn on_notes(self, project: &Project) -> Self {
        Self { notes: Some((project.clone(), project.note_tempo())), ..self }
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
        self.ticks.midi.iter().for_each(|file| super::piano::render(file, self.speed, from, out));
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
        if let Some(meter) = self.ticks.beats {
            let unit = 4.0 / f64::from(meter.unit.max(1));
            let [first, last] = heard.map(|time| (self.tempo.beats_at(time) / unit).ceil() as i64);
            // At an absurd tempo the ticks would merge anyway.
            for count in (first..=last).take(8) {
                let downbeat = count.rem_euclid(meter.beats.max(1).into()) == 0;
                tick(
                    self.tempo.seconds_at(count as f64 * unit),
                    if downbeat { BAR_HZ } else { BEAT_HZ },
                );
            }
        }
        if let Some((project, tempo)) = &self.ticks.notes {
            let [first, last] = heard
                .map(|time| Beat::snapped(tempo.beats_at(Seconds(time.0 * self.speed)), 1 << 20));
            let played = project
                .notes_touching(first, last)
                .filter(|(_, note)| !note.is_tempo() && note.kind != Note::MINE);
            let mut starts: Vec<Beat> = played
                .map(|(_, note)| note.span.start)
                .filter(|start| *start >= first)
                .take(256)
                .collect();
            // A chord is one tick.
            starts.dedup();
            starts
                .into_iter()
                .for_each(|start| tick(Seconds(tempo.seconds(start).0 / self.speed), NOTE_HZ));
        }
    }
}
