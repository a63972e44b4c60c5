//! Reading typed events back from tempo steps.

use super::to_steps::{WARP, sliver};
use super::{Timing, TimingChange, TimingEvent, TimingKind};
use crate::model::{Beat, Bpm, NoteBeat, Seconds, TempoMap};

/// The beats from one step to the next.
#[derive(Clone, Copy)]
struct Stretch {
    start: Beat,
    /// The last has none.
    end: Option<Beat>,
    bpm: Bpm,
}

impl Stretch {
    fn is_warp(self) -> bool {
        self.bpm == WARP && self.end.is_some()
    }

    fn is_sliver(self) -> bool {
        self.end == Some(self.start + sliver())
    }
}

fn event(beat: Beat, cadence: TimingChange) -> TimingEvent {
    TimingEvent::new(NoteBeat(beat), cadence)
}

fn sliver_seconds(bpm: Bpm) -> f64 {
    sliver().as_f64() * bpm.beat_length().0
}

/// The events that `tempo` most likely stands for, from beat 0.
fn typed_events(tempo: &TempoMap) -> Vec<TimingEvent> {
    let ends = tempo.steps().skip(1).map(|(beat, _)| Some(beat)).chain([None]);
    let stretches: Vec<_> =
        tempo.steps().zip(ends).map(|((start, bpm), end)| Stretch { start, end, bpm }).collect();
    let mut events = Vec::new();
    let mut warps = Vec::new();
    let mut in_force = None;
    for (index, stretch) in stretches.iter().copied().enumerate() {
        let end = stretch.end.unwrap_or(stretch.start);
        if stretch.is_warp() {
            warps.push(stretch.start..end);
            continue;
        }
        let mut bpm = stretch.bpm;
        // The pause belongs to whichever end lies on the plainer beat.
        let is_stop = stretch.start.denominator() <= end.denominator();
        let beside = if is_stop { index.checked_add(1) } else { index.checked_sub(1) };
        if stretch.is_sliver()
            && let Some(beside) = beside.and_then(|index| stretches.get(index))
        {
            let under =
                if beside.is_sliver() { in_force.unwrap_or(beside.bpm) } else { beside.bpm };
            let travel = if beside.is_warp() { 0.0 } else { sliver_seconds(under) };
            let pause = Seconds(((sliver_seconds(stretch.bpm) - travel) * 1e9).round() / 1e9);
            if pause.0 > 1e-4 {
                events.push(if is_stop {
                    event(stretch.start, TimingChange::Stop(pause))
                } else {
                    event(end, TimingChange::Delay(pause))
                });
                if beside.is_warp() {
                    warps.push(stretch.start..end);
                    continue;
                }
                bpm = under;
            }
        }
        if in_force.replace(bpm) != Some(bpm) {
            events.push(event(stretch.start, TimingChange::Tempo(bpm)));
        }
    }
    let warps = super::Warps::joined(warps);
    events.extend(
        warps.ranges().map(|warp| event(warp.start.0, TimingChange::Warp(warp.end - warp.start))),
    );
    events
}

/// Whether the two put every beat within a microsecond.
pub(super) fn same_times(a: &TempoMap, b: &TempoMap) -> bool {
    let beats = a.steps().chain(b.steps()).flat_map(|(beat, _)| [beat, beat + Beat::whole(64)]);
    a == b || beats.into_iter().all(|beat| (a.seconds(beat).0 - b.seconds(beat).0).abs() < 1e-6)
}

impl Timing {
    /// The timing that `tempo` stands for, with no signature changes or scroll speeds.
    pub(crate) fn from_steps(tempo: &TempoMap, origin: NoteBeat) -> Self {
        let mut whole = Self::new(NoteBeat::ZERO, Seconds(0.0), typed_events(tempo));
        if !same_times(&whole.tempo(), tempo) {
            let plain = tempo.steps().map(|(beat, bpm)| event(beat, TimingChange::Tempo(bpm)));
            whole = Self::new(NoteBeat::ZERO, Seconds(0.0), plain);
        }
        let (lead_in, mut events): (Vec<_>, Vec<_>) =
            whole.events.iter().cloned().partition(|event| event.beat < origin);
        // Its tempo and its signature. Anything more there means that the chart has begun.
        if lead_in.len() != 2 {
            return whole;
        }
        let lead_in_bpm = whole.bpm_at(0.0);
        events.insert(0, event(origin.0, TimingChange::Tempo(whole.bpm_at(origin.as_f64()))));
        events.dedup_by_key(|event| event.key());
        Self::new(origin, Seconds(origin.as_f64() * lead_in_bpm.beat_length().0), events)
    }

    /// The timing of a chart whose rows give `tempo`, and for which `stored` was last written.
    ///
    /// Where they differ the rows win, and each event that is still there keeps what it carried.
    pub(crate) fn reconciled(
        stored: impl IntoIterator<Item = TimingEvent>,
        tempo: &TempoMap,
        origin: NoteBeat,
    ) -> Self {
        let lead_in = Seconds(origin.as_f64() * tempo.bpm_at(0.0).beat_length().0);
        let stored = Self::new(origin, lead_in, stored);
        if stored.tempo() == *tempo {
            return stored;
        }
        let found = Self::from_steps(tempo, origin);
        let mut timing = found.clone();
        // Bridges first, since one stands in for the tempo on its beat.
        let (bridges, others): (Vec<_>, Vec<_>) =
            stored.events.into_iter().partition(|event| event.cadence.kind() == TimingKind::Bridge);
        for bridge in bridges.into_iter().filter(|bridge| bridge.beat > found.origin) {
            let next = NoteBeat(bridge.beat.0.next_line(1));
            if found
                .get(bridge.beat, TimingKind::Tempo)
                .is_some_and(|now| now.cadence.amount() == bridge.cadence.amount())
            {
                timing.events.drain(timing.places_of(bridge.beat, TimingKind::Tempo));
                timing.set(next, TimingChange::Tempo(found.bpm_at(next.as_f64())));
                timing.insert(bridge);
            }
        }
        for old in
            others.into_iter().filter(|old| old.beat >= found.origin || !old.cadence.moves_time())
        {
            let is_bridged = timing.get(old.beat, TimingKind::Bridge).is_some();
            let cadence = match (old.cadence, timing.get(old.beat, old.cadence.kind())) {
                (cadence, _) if !cadence.moves_time() => cadence,
                (_, Some(now)) => now.cadence,
                (TimingChange::Tempo(bpm), None)
                    if is_bridged || bpm == found.bpm_at(old.beat.as_f64()) =>
                {
                    old.cadence
                }
                _ => continue,
            };
            timing.insert(TimingEvent { cadence, ..old });
        }
        timing
    }
}

#[cfg(test)]
mod tests {
    use super::super::timing_of;
    use super::*;

    #[test]
    fn events_are_read_back_from_their_steps() {
        let timing = timing_of(&[
            (0.0, TimingChange::Tempo(Bpm(181.685))),
            (0.0, TimingChange::Stop(Seconds(0.1))),
            (2.0, TimingChange::Tempo(Bpm(90.0))),
            (2.0, TimingChange::Stop(Seconds(1.11))),
            (3.5, TimingChange::Delay(Seconds(0.125))),
            (5.0, TimingChange::Stop(Seconds(0.25))),
            (5.0, TimingChange::Warp(Beat::whole(2))),
        ])
        .after_lead_in(Beat::whole(4), Seconds(1.5));
        assert_eq!(Timing::from_steps(&timing.tempo(), timing.origin), timing);
    }

    #[test]
    fn changed_rows_win_and_the_rest_stays() {
        let scroll = (3.0, TimingChange::Scroll(0.5));
        let stored = timing_of(&[
            (0.0, TimingChange::Tempo(Bpm(120.0))),
            (2.0, TimingChange::Stop(Seconds(0.5))),
            scroll,
        ]);
        let now = timing_of(&[(0.0, TimingChange::Tempo(Bpm(150.0))), scroll]);
        assert_eq!(Timing::reconciled(stored.events, &now.tempo(), NoteBeat::ZERO), now);
    }

    #[test]
    fn any_steps_keep_their_times() {
        let random = &mut fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let step = |random: &mut fastrand::Rng| {
                let bpm = random.choice([WARP.0, 0.5, 2.0, 120.0, 150.0]).unwrap();
                (Beat::new(48 * random.i64(0..6) + random.i64(0..2), 192), Bpm(bpm))
            };
            let tempo =
                TempoMap::new((0..6).map(|_| step(random)).chain([(Beat::whole(9), Bpm(99.0))]));
            let timing = Timing::from_steps(&tempo, NoteBeat(Beat::new(random.i64(0..3), 2)));
            assert!(same_times(&timing.tempo(), &tempo), "{tempo:?}");
        }
    }
}
