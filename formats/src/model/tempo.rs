//! Conversion between beats and seconds.

use super::{Beat, Bpm, Seconds};

#[derive(Clone, Copy, Debug, PartialEq)]
struct TempoStep {
    exact: Beat,
    beat: f64,
    seconds: f64,
    bpm: Bpm,
}

/// A tempo that changes in steps. The first tempo also holds before its step, the last for ever.
#[derive(Clone, Debug, PartialEq)]
pub struct TempoMap {
    /// Never empty, and the first is at beat 0.
    steps: Vec<TempoStep>,
}

impl TempoMap {
    /// Of two steps on one beat the later in `steps` wins. Invalid tempos are passed over.
    pub fn new(steps: impl IntoIterator<Item = (Beat, Bpm)>) -> Self {
        let mut given: Vec<_> = steps.into_iter().filter(|(_, bpm)| bpm.is_valid()).collect();
        given.sort_by_key(|(beat, _)| *beat);
        let bpm = given.first().map_or(Bpm::DEFAULT, |(_, bpm)| *bpm);
        let mut last = TempoStep { exact: Beat::ZERO, beat: 0.0, seconds: 0.0, bpm };
        let mut steps = Vec::with_capacity(given.len());
        for (exact, bpm) in given {
            let beat = exact.as_f64();
            if beat <= last.beat {
                last.bpm = bpm;
            } else if bpm != last.bpm {
                steps.push(last);
                last = TempoStep { exact, beat, seconds: last.seconds_at(beat), bpm };
            }
        }
        steps.push(last);
        Self { steps }
    }

    /// The same map played `speed` times as fast.
    pub fn scaled(&self, speed: f64) -> Self {
        let scaled = |step: &TempoStep| TempoStep {
            seconds: step.seconds / speed,
            bpm: Bpm(step.bpm.0 * speed),
            ..*step
        };
        Self { steps: self.steps.iter().map(scaled).collect() }
    }

    /// The time of `beat`, from beat 0.
    pub fn seconds(&self, beat: Beat) -> Seconds {
        self.seconds_at(beat.as_f64())
    }

    /// For positions that are not on any grid, such as the pointer's.
    pub fn seconds_at(&self, beats: f64) -> Seconds {
        Seconds(self.step_at(beats).seconds_at(beats))
    }

    /// The reverse of [`seconds_at`](Self::seconds_at).
    pub fn beats_at(&self, time: Seconds) -> f64 {
        let step = self.last_where(|step| step.seconds <= time.0);
        step.beat + (time.0 - step.seconds) * step.bpm.0 / 60.0
    }

    /// The simplest position that is within `tolerance` of `time`.
    pub fn beat_near(&self, time: Seconds, tolerance: Seconds) -> Beat {
        Beat::simplest_between(
            self.beats_at(Seconds(time.0 - tolerance.0)),
            self.beats_at(Seconds(time.0 + tolerance.0)),
        )
    }

    /// From beat 0 on, each differing from the one before.
    pub fn steps(&self) -> impl Iterator<Item = (Beat, Bpm)> + '_ {
        self.steps.iter().map(|step| (step.exact, step.bpm))
    }

    /// The tempo in force there.
    pub fn bpm_at(&self, beats: f64) -> Bpm {
        self.step_at(beats).bpm
    }

    /// The beats strictly between `from` and `to` at which the tempo changes.
    pub fn changes_between(&self, from: f64, to: f64) -> impl Iterator<Item = f64> + '_ {
        let first = self.steps.partition_point(|step| step.beat <= from).max(1);
        self.steps[first..].iter().map(|step| step.beat).take_while(move |beat| *beat < to)
    }

    fn step_at(&self, beats: f64) -> &TempoStep {
        self.last_where(|step| step.beat <= beats)
    }

    fn last_where(&self, reached: impl Fn(&TempoStep) -> bool) -> &TempoStep {
        &self.steps[self.steps.partition_point(reached).saturating_sub(1)]
    }
}

impl TempoStep {
    fn seconds_at(&self, beats: f64) -> f64 {
        self.seconds + (beats - self.beat) * 60.0 / self.bpm.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_add_up_and_invert() {
        let map = TempoMap::new([(Beat::whole(8), Bpm(240.0)), (Beat::ZERO, Bpm(120.0))]);
        assert_eq!(map.seconds(Beat::whole(8)), Seconds(4.0));
        assert_eq!(map.seconds(Beat::whole(12)), Seconds(5.0));
        assert_eq!(map.seconds(Beat::whole(-2)), Seconds(-1.0));
        assert_eq!(map.beats_at(Seconds(4.5)), 10.0);
        assert_eq!(map.changes_between(-4.0, 9.0).collect::<Vec<_>>(), [8.0]);
    }

    #[test]
    fn the_later_of_two_steps_on_a_beat_wins() {
        let steps = [(0, 60.0), (0, 120.0), (4, 90.0), (4, 60.0), (6, 0.0)];
        let map = TempoMap::new(steps.map(|(beat, bpm)| (Beat::whole(beat), Bpm(bpm))));
        assert_eq!(map.seconds(Beat::whole(8)), Seconds(6.0));
    }
}
