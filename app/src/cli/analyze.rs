use std::cell::RefCell;
use std::path::PathBuf;

use beatloom_engine::{AudioCache, analysis};
use beatloom_formats::model::{GridPoint, Seconds, SongAnalysis};
use serde_json::{Value, json};

use crate::Failure;
use crate::editor::grid::lost_stretches;

#[derive(clap::Args)]
pub struct Arguments {
    audio: PathBuf,
    /// Print {bpm, first_beat_seconds, first_downbeat_seconds, beats_a_bar, phrases, lost_beat_seconds, lufs, key, camelot, confidence, certainty, alternatives, tempo_changes}
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let cache = AudioCache::default();
    let found = super::with_progress("Analysing", |progress| {
        let progress = RefCell::new(progress);
        analysis::analyse(&cache, &arguments.audio, &|share| progress.borrow_mut()(share))
    })?;
    super::warn(cache.take_warnings());
    let report = Report::of(&found);
    super::print(if arguments.json { vec![format!("{:#}", report.json())] } else { report.lines() })
}

/// Times are in seconds.
struct Report<'a> {
    facts: &'a SongAnalysis,
    bpm: Option<f64>,
    other_tempos: Vec<f64>,
    tempo_changes: &'a [GridPoint],
    first_beat: Option<f64>,
    downbeat: Option<f64>,
    phrases: Option<Vec<f64>>,
}

impl<'a> Report<'a> {
    fn of(found: &'a analysis::Analysis) -> Self {
        let facts = &found.facts;
        let grid = found.grid.as_ref().map_or(&[][..], |(_, grid)| grid);
        let on_a_frame = |time: &Seconds| time.frames().seconds().0;
        Self {
            facts,
            bpm: grid.first().map(|point| point.bpm.0),
            other_tempos: facts.tempos.iter().skip(1).map(|bpm| bpm.0).collect(),
            tempo_changes: grid.get(1..).unwrap_or_default(),
            first_beat: found.grid.as_ref().map(|(first, _)| first.seconds().0),
            downbeat: facts.first_downbeat.as_ref().map(on_a_frame),
            phrases: facts.first_downbeat.map(|_| facts.phrases.iter().map(on_a_frame).collect()),
        }
    }

    fn json(&self) -> Value {
        let facts = self.facts;
        let certainty = facts
            .certainty
            .as_ref()
            .map(|sure| json!({ "tempo": sure.tempo, "beat": sure.beat, "bar": sure.bar }));
        let change = |point: &GridPoint| json!({ "beat": point.beat.as_f64(), "bpm": point.bpm.0 });
        json!({
            "bpm": self.bpm,
            "first_beat_seconds": self.first_beat,
            "lufs": facts.lufs.map(|lufs| lufs.0),
            "key": facts.key.map(|key| key.to_string()),
            "camelot": facts.key.map(|key| key.camelot()),
            "confidence": facts.confidence,
            "alternatives": self.other_tempos,
            "tempo_changes": self.tempo_changes.iter().map(change).collect::<Vec<_>>(),
            "first_downbeat_seconds": self.downbeat,
            "beats_a_bar": self.downbeat.map(|_| facts.beats_a_bar()),
            "phrases": self.phrases,
            "lost_beat_seconds": lost_stretches(Some(facts)),
            "certainty": certainty,
        })
    }

    fn lines(&self) -> Vec<String> {
        let line = |name: &str, value: Option<String>, lack: &str| {
            format!("{name:<12}{}", value.as_deref().unwrap_or(lack))
        };
        let time = |seconds: f64| format!("{seconds:.3} s");
        let others = self.other_tempos.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
        let confidence = self.facts.confidence * 100.0;
        let tempo = self
            .bpm
            .map(|bpm| format!("{bpm} BPM, confidence {confidence:.0} %; or else {others}"));
        let phrases = self.phrases.as_ref().map(|starts| {
            starts.iter().map(|start| format!("{start:.1}")).collect::<Vec<_>>().join(", ")
        });
        let mut lines = vec![
            line("Tempo", tempo, "no beat"),
            line("First beat", self.first_beat.map(time), "none"),
            line("Downbeat", self.downbeat.map(time), "none"),
            line(
                "Bar",
                self.downbeat.map(|_| format!("{} beats", self.facts.beats_a_bar())),
                "none",
            ),
            line("Phrases", phrases, "none"),
            line("Key", self.facts.key.map(|key| format!("{key} ({})", key.camelot())), "none"),
            line("Loudness", self.facts.lufs.map(|lufs| format!("{:.1} LUFS", lufs.0)), "silent"),
        ];
        for [start, end] in lost_stretches(Some(self.facts)) {
            lines.push(format!("{:<12}from {:.1} to {:.1} s", "Beat lost", start.0, end.0));
        }
        for point in self.tempo_changes {
            lines.push(format!("{:<12}{} BPM from beat {}", "Change", point.bpm.0, point.beat));
        }
        lines
    }
}
