//! Each placed pattern as one more clip.

use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{
    Arrangement, DeckId, Dialect, Frames, Lane, Pattern, Sequence, Settings, TempoMap,
};

use super::{ClipPlan, Source, effects};

/// How long notes and echoes may ring after their placement.
const TAIL: i64 = 4 * 48_000;

pub(super) fn plan(
    arrangement: &Arrangement,
    settings: &Settings,
    tempo: &TempoMap,
    speed: f64,
    length: Frames,
) -> impl Iterator<Item = Arc<ClipPlan>> {
    arrangement.placements.iter().filter_map(move |(id, placement)| {
        let sequence =
            Sequence::new(*placement, &arrangement.patterns, arrangement.kit.clone(), tempo, speed);
        let frames =
            sequence.time().start.frames().0..(sequence.time().end.frames().0 + TAIL).min(length.0);
        let runs = runs_with_effects(&sequence, frames.end);
        let rows = runs.iter().flat_map(|(frames, pattern)| {
            pattern
                .effects
                .iter()
                .filter(|insert| insert.on)
                .map(|insert| (frames.clone(), &insert.action))
        });
        let clip = ClipPlan {
            // Only a key for its tape, far from the ids that decks have.
            deck: DeckId(i32::MIN + (id.0 % (1 << 30)) as i32),
            lane: Lane::PATTERNS,
            effects: effects::plan(rows, &frames, Dialect::Documented, speed),
            source: Source::Pattern(sequence),
            gains: settings.lane_gains(Lane::PATTERNS).map(|gain| gain as f32),
            frames,
        };
        (!clip.frames.is_empty()).then(|| Arc::new(clip))
    })
}

/// The frames for which each pattern of the chain plays on without a break.
fn runs_with_effects(sequence: &Arc<Sequence>, end: i64) -> Vec<(Range<i64>, Arc<Pattern>)> {
    let mut runs: Vec<(Range<i64>, Arc<Pattern>)> = Vec::new();
    if sequence.patterns().all(|pattern| pattern.effects.is_empty()) {
        return runs;
    }
    for turn in sequence.turns() {
        let start = turn.time.start.frames().0;
        if runs.last().is_none_or(|(_, pattern)| pattern.id != turn.pattern.id) {
            if let Some((frames, _)) = runs.last_mut() {
                frames.end = start;
            }
            runs.push((start..end, turn.pattern));
        }
    }
    runs
}
