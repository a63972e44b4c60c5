//! How dense a chart is bar by bar, as StepMania's themes tell it.

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, ChartView, NoteBeat};

/// The game's bars have four beats, whatever the time signature.
const BAR: Beat = Beat::whole(4);
const ROWS_OF_STREAM: usize = 16;
/// A bar that is warped through would have any density.
const SHORTEST_BAR_SECONDS: f64 = 0.12;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stream {
    /// Runs of bars of stream, with the breaks between them in brackets: `3 (4) 2`.
    pub breakdown: String,
    /// The rows a second of the densest bar.
    pub peak: f64,
}

impl Stream {
    /// `rows` are the beats on which `chart` has something to hit.
    pub fn of(chart: ChartView<'_>, rows: impl Iterator<Item = NoteBeat>) -> Self {
        let (origin, tempo) = (chart.project().origin(), chart.note_tempo());
        let mut by_bar: BTreeMap<i64, usize> = BTreeMap::new();
        for beat in rows {
            *by_bar.entry(((beat - origin) / BAR).floor()).or_default() += 1;
        }
        let mut peak = 0.0_f64;
        for (bar, rows) in &by_bar {
            let [start, end] =
                [*bar, bar + 1].map(|bar| tempo.seconds(origin.0 + BAR * Beat::new(bar, 1)));
            if end.0 - start.0 > SHORTEST_BAR_SECONDS {
                peak = peak.max(*rows as f64 / (end.0 - start.0));
            }
        }
        by_bar.retain(|_, rows| *rows >= ROWS_OF_STREAM);
        let bars: Vec<i64> = by_bar.into_keys().collect();
        let mut parts = Vec::new();
        let mut last_end = None;
        for run in bars.chunk_by(|a, b| a + 1 == *b) {
            let end = run[0] + run.len() as i64;
            parts.extend(last_end.replace(end).map(|last_end| format!("({})", run[0] - last_end)));
            parts.push(run.len().to_string());
        }
        Self { breakdown: parts.join(" "), peak: (peak * 1e3).round() / 1e3 }
    }
}
