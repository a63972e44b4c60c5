//! The game adds up the time from each timing event to the next in 32-bit floats. After half an
//! hour each sum is rounded by up to 0.1 ms, and a marathon has a thousand of them.

use crate::model::{Beat, Bpm, NoteBeat, Seconds, Timing, TimingChange, TimingKind};

/// How far the game's clock may stray before a step is adjusted.
const TOLERANCE: Seconds = Seconds(2e-4);
/// A step that would change by more than this share is left as it is.
const MOST_CHANGE: f64 = 0.02;

/// The time of the latest event, three ways.
struct Clocks {
    wanted: f64,
    /// By the numbers that are written, added up exactly.
    written: f64,
    game: f32,
}

impl Clocks {
    /// A length near `length` that the game adds with hardly any rounding, if it would stray.
    ///
    /// The game's clock is not simply pulled back, for then the file would be wrong by as much to a
    /// program that adds exactly.
    fn better_length(&self, length: f64) -> Option<f64> {
        let game = f64::from(self.game + length as f32);
        let wanted = self.wanted + length;
        let apart = game - (self.written + length);
        if apart.abs().max((game - wanted).abs()) < TOLERANCE.0 {
            return None;
        }
        let target = wanted as f32;
        let spacing = f64::from(target.next_up() - target);
        let exact = f64::from(target) - f64::from(self.game);
        // The game rounds this much away, and so comes nearer to what is written.
        let better =
            exact + (f64::from(self.game) - self.written).clamp(-spacing / 4.0, spacing / 4.0);
        Some(better).filter(|better| (better - length).abs() < MOST_CHANGE * length)
    }

    fn advance(&mut self, wanted: f64, written: f64) {
        self.wanted += wanted;
        self.written += written;
        self.game += written as f32;
    }
}

/// Changes tempos and stops by a trifle where the game would stray. The origin comes at `start`.
pub(super) fn keep_in_time(timing: &mut Timing, start: Seconds) {
    let original = timing.clone();
    let events = || original.events().iter().filter(|event| event.cadence.moves_time());
    if events().any(|event| event.cadence.amount() < 0.0) {
        return;
    }
    let warps = original.warps();
    let mut beats: Vec<NoteBeat> = events().map(|event| event.beat).collect();
    beats.extend(warps.ranges().map(|warp| warp.end));
    beats.sort();
    beats.dedup();
    let mut clocks = Clocks { wanted: start.0, written: start.0, game: start.0 as f32 };
    let mut bpm = original.first_bpm();
    for (place, beat) in beats.iter().copied().enumerate() {
        for kind in [TimingKind::Delay, TimingKind::Stop] {
            let Some(pause) = original.get(beat, kind).map(|event| event.cadence.amount()) else {
                continue;
            };
            let written = clocks.better_length(pause).unwrap_or(pause);
            let change =
                if kind == TimingKind::Stop { TimingChange::Stop } else { TimingChange::Delay };
            timing.set(beat, change(Seconds(written)));
            clocks.advance(pause, written);
        }
        let tempo = original.get(beat, TimingKind::Tempo);
        bpm = tempo.map_or(bpm, |event| Bpm(event.cadence.amount()));
        let Some(next) = beats.get(place + 1).copied() else { break };
        let middle = beat + (next - beat) / Beat::whole(2);
        if warps.contains(middle) {
            continue;
        }
        let length = (next - beat).as_f64() * bpm.beat_length().0;
        let is_a_whole_step = tempo.is_some() && original.get(next, TimingKind::Tempo).is_some();
        let better = if is_a_whole_step { clocks.better_length(length) } else { None };
        if let Some(better) = better {
            timing.set(beat, TimingChange::Tempo(Bpm(bpm.0 * length / better)));
        }
        clocks.advance(length, better.unwrap_or(length));
    }
}
