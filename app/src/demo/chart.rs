//! The demo's chart: the drums where there is no tune, and the tune where there is one.

use beatloom_formats::model::{Beat, Note, RailId, Span};

use super::STARTS;
use super::score::{SONGS, Score, Stem};

/// The bar of the mix at which the chart starts, and the one at which it turns to the second song.
const BARS: [i32; 3] = [2, 16, 31];

pub(super) fn notes() -> Vec<Note> {
    let mut notes = Vec::new();
    for ((score, start), bars) in SONGS.iter().zip(STARTS).zip(BARS.windows(2)) {
        for bar in bars[0]..bars[1] {
            let place = |step: usize| Beat::new(i64::from(bar) * 16 + step as i64, 4);
            for (step, steps, rail) in bar_of(score, (bar - start / 4) as usize) {
                let end = (steps >= 4).then(|| place(step + steps - 1));
                notes.push(Note::new(RailId(rail), Span { start: place(step), end }));
            }
        }
    }
    notes
}

/// Each note's sixteenth, length in sixteenths and rail.
fn bar_of(score: &Score, bar: usize) -> Vec<(usize, usize, u64)> {
    if !score.plays(Stem::Lead, bar) {
        let walk = if bar.is_multiple_of(2) { [1, 3, 2, 4] } else { [4, 2, 3, 1] };
        let pickup = (bar % 2 == 1).then_some((14, 1, 2));
        return (0..16)
            .step_by(4)
            .zip(walk)
            .map(|(step, rail)| (step, 1, rail))
            .chain(pickup)
            .collect();
    }
    // Higher notes go further right, and a repeated rail is stepped aside for the hands' sake.
    let tune = score.tune[bar % score.tune.len()];
    let (low, high) = tune
        .iter()
        .fold((u8::MAX, 0), |(low, high), (.., pitch)| (low.min(*pitch), high.max(*pitch)));
    let mut last = 0;
    let place = |(step, steps, pitch): &(usize, usize, u8)| {
        let rail = 1 + u64::from(pitch - low) * 3 / u64::from((high - low).max(1));
        last = if rail == last { rail % 4 + 1 } else { rail };
        (*step, *steps, last)
    };
    tune.iter().map(place).collect()
}
