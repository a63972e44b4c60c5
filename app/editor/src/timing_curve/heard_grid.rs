//! The beats that are heard under a chart. Its stops, warps and doubled tempos only change how
//! the notes scroll, and the music runs on.

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, Bpm, GridPoint, Seconds, Song, TimingPoint};

use super::{TimingCurve, arrival, departure, is_warp, seconds_a_beat};

/// Outside this a tempo is a trick.
const PLAUSIBLE_BPM: std::ops::Range<f64> = 30.0..1000.0;
/// A tempo this many times the song's, or more, is the same music with the notes spread out.
const DOUBLED: f64 = 1.8;
/// A larger jump starts another run.
const LARGEST_STEP: f64 = 1.25;
/// Stops are written to the millisecond, and a stutter has many.
const ROUNDED_STOPS: Seconds = Seconds(0.015);
/// Fewer beats at one pace are part of a trick.
const SHORTEST_RUN: i64 = 4;

/// Beats of the chart that follow the music, with no pause or skip among them.
struct Run {
    points: Vec<TimingPoint>,
    /// Beats of the chart for each that is heard.
    spread: Beat,
}

/// A beat that is heard.
#[derive(Clone, Copy)]
struct Anchor {
    beat: Beat,
    time: f64,
}

impl Anchor {
    fn bpm_to(self, next: Self) -> f64 {
        60.0 * (next.beat - self.beat).as_f64() / (next.time - self.time)
    }
}

impl Run {
    /// Its first and last whole heard beat, and its changes of tempo between them, by its own count.
    fn anchors(&self) -> Vec<Anchor> {
        let (Some(first), Some(last)) = (self.points.first(), self.points.last()) else {
            return Vec::new();
        };
        let mut points = self.points.clone();
        for point in &mut points {
            let time = if point.beat == last.beat { arrival(point) } else { departure(point) };
            *point = super::point(point.beat, time);
        }
        let line = TimingCurve { points };
        let from = Beat::new(-(-first.beat / self.spread).floor(), 1);
        let to = Beat::new((last.beat / self.spread).floor(), 1);
        if (to - from).floor() < SHORTEST_RUN {
            return Vec::new();
        }
        let changes = self.points.iter().map(|point| point.beat / self.spread);
        let between = changes.filter(|beat| from < *beat && *beat < to);
        let anchor = |beat: Beat| Anchor { beat, time: line.time_of(beat * self.spread).0 };
        [from].into_iter().chain(between).chain([to]).map(anchor).collect()
    }
}

impl TimingCurve {
    /// `song` with a grid that has no trick in it, and its beat 0 on the first bar line of the file.
    /// The curve's times are those in the file, whose music lasts `until`.
    pub fn heard_song(&self, song: &Song, until: Seconds, bar: Beat) -> Song {
        let whole = self.cut(Seconds(0.0), Seconds(until.0.max(self.last_change().0 + 4.0)), &[]);
        let points = whole.map_or_else(|| self.points.clone(), |piece| piece.points);
        let main = main_bpm(&points);
        let mut anchors = joined_runs(&runs(&points, main), bar);
        if anchors.is_empty() {
            let time = points[0].time.0.max(0.0);
            anchors = vec![
                Anchor { beat: Beat::ZERO, time },
                Anchor { beat: bar, time: time + bar.as_f64() * 60.0 / main },
            ];
        }

        let first = anchors[0];
        let first_bpm = first.bpm_to(anchors[1]);
        let file_start = first.beat.as_f64() - (first.time + 1e-5) * first_bpm / 60.0;
        let zero = bar * Beat::new((file_start / bar.as_f64()).ceil() as i64, 1);
        let mut grid: Vec<GridPoint> = Vec::new();
        let mut first_beat = 0.0;
        for pair in anchors.windows(2) {
            let bpm = pair[0].bpm_to(pair[1]);
            if grid.is_empty() || pair[0].beat <= zero {
                first_beat = pair[0].time + (zero - pair[0].beat).as_f64() * 60.0 / bpm;
                grid = vec![GridPoint::new(Beat::ZERO, rounded(bpm))];
            } else if grid.last().is_some_and(|last| last.bpm != rounded(bpm)) {
                grid.push(GridPoint::new(pair[0].beat - zero, rounded(bpm)));
            }
        }
        Song { first_beat: Seconds(first_beat.max(0.0)).frames(), grid, ..song.clone() }
    }
}

fn rounded(bpm: f64) -> Bpm {
    Bpm((bpm * 1e6).round() / 1e6)
}

/// The plausible tempo that lasts longest.
fn main_bpm(points: &[TimingPoint]) -> f64 {
    let mut lasting = BTreeMap::<i64, f64>::new();
    for pair in points.windows(2) {
        let bpm = 60.0 / seconds_a_beat(&pair[0], &pair[1]);
        if PLAUSIBLE_BPM.contains(&bpm) {
            *lasting.entry((bpm * 1e3).round() as i64).or_default() +=
                arrival(&pair[1]) - departure(&pair[0]);
        }
    }
    let longest = lasting.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    longest.map_or(Bpm::DEFAULT.0, |(thousandths, _)| thousandths as f64 / 1e3)
}

fn runs(points: &[TimingPoint], main: f64) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut last_bpm = None;
    for pair in points.windows(2) {
        let [from, to] = [pair[0], pair[1]];
        let bpm = 60.0 / seconds_a_beat(&from, &to);
        let before = last_bpm.take();
        if is_warp(&from, &to) || !(main / 9.0..main * 9.0).contains(&bpm) {
            continue;
        }
        let is_doubled = (bpm / main).ln().abs() >= DOUBLED.ln();
        let octaves = if is_doubled { (bpm / main).log2().round() } else { 0.0 };
        let spread = Beat::new((8.0 * octaves.exp2()) as i64, 8);
        let goes_on = departure(&from) - arrival(&from) < 1e-6
            && before.is_some_and(|before: f64| (bpm / before).ln().abs() < LARGEST_STEP.ln());
        match runs.last_mut() {
            Some(run) if goes_on && run.spread == spread => run.points.push(to),
            _ => runs.push(Run { points: vec![from, to], spread }),
        }
        last_bpm = Some(bpm);
    }
    runs
}

/// The runs' anchors in one count.
fn joined_runs(runs: &[Run], bar: Beat) -> Vec<Anchor> {
    let mut anchors: Vec<Anchor> = Vec::new();
    for own in runs.iter().map(Run::anchors) {
        let (Some(first), [.., before, last]) = (own.first(), &anchors[..]) else {
            anchors.extend(own);
            continue;
        };
        let last = *last;
        let beat_length = 60.0 / before.bpm_to(last);
        let reached = last.beat.as_f64() + (first.time - last.time) / beat_length;
        // Where the music has run on, the next run starts on one of its beats. Otherwise it has
        // really paused, and the author's bars tell how it goes on.
        let mut next = Beat::snapped(reached, 1);
        if (next.as_f64() - reached).abs() * beat_length > ROUNDED_STOPS.0 {
            next =
                first.beat + bar * Beat::snapped((reached - first.beat.as_f64()) / bar.as_f64(), 1);
        }
        let error = reached - next.as_f64();
        let mut late = error * beat_length;
        if late.abs() > 5e-5 {
            // The beats before take up the difference, each by a quarter at most.
            let beats = Beat::new(((4.0 * error.abs()).ceil() as i64).max(2), 1);
            let from = last.beat.min(next - beats);
            let time = last.time - (last.beat - from).as_f64() * beat_length;
            anchors.retain(|anchor| anchor.beat < from && anchor.time < time);
            anchors.push(Anchor { beat: from, time });
            late = 0.0;
        }
        anchors.retain(|anchor| anchor.beat < next);
        let shift = next - first.beat;
        anchors
            .extend(own.iter().map(|own| Anchor { beat: own.beat + shift, time: own.time - late }));
    }
    anchors
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Frames, TimingChange};

    use super::super::tests::curve_of;
    use super::*;

    fn grid(changes: &[(f64, TimingChange)]) -> Vec<(i64, f64)> {
        let song = Song::new(Default::default(), "a.wav".into(), Bpm::DEFAULT, Frames(0));
        let curve = curve_of(changes).retimed(|time| time - 0.25);
        let heard = curve.heard_song(&song, Seconds(120.0), Beat::whole(4));
        assert_eq!(heard.first_beat, Seconds(1.75).frames());
        heard.grid.iter().map(|point| (point.beat.floor(), point.bpm.0)).collect()
    }

    fn tempo(bpm: f64) -> TimingChange {
        TimingChange::Tempo(Bpm(bpm))
    }

    #[test]
    fn the_music_runs_on_under_each_trick() {
        let stop = |seconds| TimingChange::Stop(Seconds(seconds));
        let tricks: [&[(f64, TimingChange)]; 6] = [
            &[(20.0, stop(0.5))],
            &[(20.0, stop(0.25)), (20.0, tempo(240.0)), (21.0, tempo(120.0))],
            &[(20.5, TimingChange::Warp(Beat::whole(4)))],
            &[(20.0, tempo(240.0)), (52.0, tempo(120.0))],
            &[(20.0, tempo(-120.0)), (22.0, tempo(120.0))],
            &[(20.0, TimingChange::Delay(Seconds(1.5))), (24.0, tempo(30.0)), (25.0, tempo(120.0))],
        ];
        for trick in tricks {
            assert_eq!(grid(trick), [(0, 120.0)], "{trick:?}");
        }
    }

    #[test]
    fn a_real_change_of_tempo_stays_and_a_real_pause_is_caught_up_with() {
        assert_eq!(grid(&[(20.0, tempo(150.0))]).last(), Some(&(16, 120.0 * 1.25)));
        let paused = grid(&[(20.0, TimingChange::Stop(Seconds(0.2)))]);
        assert_eq!(paused, [(0, 120.0), (14, 100.0), (16, 120.0)]);
        let longer = grid(&[(20.0, TimingChange::Stop(Seconds(0.625)))]);
        assert_eq!(longer, [(0, 120.0), (11, 96.0), (16, 120.0)]);
    }
}
