use std::cell::RefCell;
use std::path::PathBuf;

use beatloom_engine::{AudioCache, analysis};
use serde_json::json;

use crate::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    audio: PathBuf,
    /// Print {bpm, first_beat_seconds, first_downbeat_seconds, phrases, lufs, key, camelot, confidence, certainty, alternatives, tempo_changes}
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
    let facts = &found.facts;
    let first_beat = found.grid.as_ref().map(|(first, _)| first.seconds().0);
    let grid = found.grid.as_ref().map_or(&[][..], |(_, grid)| grid);
    let others = facts.tempos.iter().skip(1).map(|bpm| bpm.0);
    let bpm = grid.first().map(|point| point.bpm.0);
    let lufs = facts.lufs.map(|lufs| lufs.0);
    let downbeat = facts.first_downbeat.map(|time| time.frames().seconds().0);
    let phrases = downbeat
        .map(|_| facts.phrases.iter().map(|time| time.frames().seconds().0).collect::<Vec<_>>());
    if arguments.json {
        let certainty = facts
            .certainty
            .as_ref()
            .map(|sure| json!({ "tempo": sure.tempo, "beat": sure.beat, "bar": sure.bar }));
        let changes: Vec<_> = grid
            .iter()
            .skip(1)
            .map(|point| json!({ "beat": point.beat.as_f64(), "bpm": point.bpm.0 }))
            .collect();
        let object = json!({
            "bpm": bpm, "first_beat_seconds": first_beat, "lufs": lufs, "key": facts.key.map(|key| key.to_string()),
            "camelot": facts.key.map(|key| key.camelot()), "confidence": facts.confidence,
            "alternatives": others.collect::<Vec<_>>(), "tempo_changes": changes,
            "first_downbeat_seconds": downbeat, "phrases": phrases, "certainty": certainty,
        });
        return super::print([format!("{object:#}")]);
    }
    let others = others.map(|bpm| bpm.to_string()).collect::<Vec<_>>().join(", ");
    let lines = [
        (
            "Tempo",
            bpm.map(|bpm| {
                format!("{bpm} BPM, confidence {:.0} %; or else {others}", facts.confidence * 100.0)
            }),
            "no beat",
        ),
        ("First beat", first_beat.map(|seconds| format!("{seconds:.3} s")), "none"),
        ("Downbeat", downbeat.map(|seconds| format!("{seconds:.3} s")), "none"),
        (
            "Phrases",
            phrases.map(|starts| {
                starts.iter().map(|start| format!("{start:.1}")).collect::<Vec<_>>().join(", ")
            }),
            "none",
        ),
        ("Key", facts.key.map(|key| format!("{key} ({})", key.camelot())), "none"),
        ("Loudness", lufs.map(|lufs| format!("{lufs:.1} LUFS")), "silent"),
    ];
    let changes = grid
        .iter()
        .skip(1)
        .map(|point| format!("{:<12}{} BPM from beat {}", "Change", point.bpm.0, point.beat));
    super::print(
        lines
            .into_iter()
            .map(|(name, value, lack)| format!("{name:<12}{}", value.as_deref().unwrap_or(lack)))
            .chain(changes),
    )
}
