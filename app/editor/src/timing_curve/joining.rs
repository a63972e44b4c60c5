//! Putting pieces of curves one after another, and turning the result into timing events.

use beatloom_formats::model::{
    Beat, Bpm, NoteBeat, Seconds, TempoMap, Timing, TimingChange, TimingEvent, TimingPoint,
};

use super::{
    Piece, ROWS_A_BEAT, SAME_MOMENT, TimingCurve, arrival, departure, is_warp, point,
    seconds_a_beat, simplified,
};

/// Rounded values and warps, which take a little time in PDJE, may add up to a frame.
const LARGEST_DRIFT: Seconds = Seconds(2e-5);
/// What a beat of a warp takes in PDJE.
const WARPED_BEAT: Seconds = Seconds(6e-8);

/// Each piece keeps its times, and its bar lines stay bar lines. Beats that this leaves between
/// two pieces become a warp, and time becomes a stop.
pub struct JoinedCurve {
    points: Vec<TimingPoint>,
    ends_open: bool,
    bar: Beat,
}

impl JoinedCurve {
    pub fn new(bar: Beat) -> Self {
        Self { points: Vec::new(), ends_open: true, bar }
    }

    /// One whose first bar begins at `time`.
    pub fn starting_at(time: Seconds, bar: Beat) -> Self {
        Self { points: vec![point(Beat::ZERO, time.0)], ..Self::new(bar) }
    }

    fn push(&mut self, piece: Piece) {
        let is_at_its_start = self.points.len() == 1;
        let was_open = std::mem::replace(&mut self.ends_open, piece.ends_open);
        let (Some(last), [first, second, ..]) = (self.points.last_mut(), &piece.points[..]) else {
            self.points.extend(piece.points);
            return;
        };
        // There is no room for a delay before the first beat of all.
        let must_wait = is_at_its_start && first.time.0 - last.time.0 > SAME_MOMENT.0;
        let earliest =
            if was_open && !must_wait { last.beat } else { last.beat.next_line(ROWS_A_BEAT) };
        let shift = self.bar * Beat::new(-((first.beat - earliest) / self.bar).floor(), 1);
        let mut points =
            piece.points.iter().map(|point| TimingPoint { beat: point.beat + shift, ..*point });

        let beats_between = (first.beat + shift - last.beat).as_f64();
        let time_between = arrival(first) - last.time.0;
        if beats_between == 0.0 {
            let delay = Seconds(first.time.0 - arrival(last));
            *last = TimingPoint { beat: last.beat, delay, ..*first };
            points.next();
        } else if (beats_between * seconds_a_beat(first, second) - time_between).abs()
            > SAME_MOMENT.0
        {
            last.stop = Seconds(time_between);
        }
        self.points.extend(points);
    }

    pub(super) fn into_curve(self) -> Option<TimingCurve> {
        let points = simplified(&self.points);
        (points.len() >= 2).then(|| Piece { points, ends_open: true }.into_curve())
    }

    /// Its events from `origin` on. A tempo that is the `master`'s but for rounding is given exactly.
    pub fn into_timing(self, origin: NoteBeat, master: &TempoMap) -> Timing {
        let points = simplified(&self.points);
        let start = points.first().map_or(Seconds(0.0), |first| Seconds(arrival(first)));
        let mut events = Vec::new();
        let mut in_force = None;
        // The time that the events so far add up to.
        let mut now = start.0;
        for pair in points.windows(2) {
            let [from, to] = [&pair[0], &pair[1]];
            let mut add = |change| events.push(TimingEvent::new(origin + from.beat, change));
            if let Some(pause) = rounded_pause(from.delay) {
                add(TimingChange::Delay(pause));
                now += pause.0;
            }
            if let Some(pause) = rounded_pause(from.stop) {
                add(TimingChange::Stop(pause));
                now += pause.0;
            }
            let beats = to.beat - from.beat;
            if is_warp(from, to) {
                add(TimingChange::Warp(beats));
                now += beats.as_f64() * WARPED_BEAT.0;
                continue;
            }
            let heard =
                master.bpm_at(master.beats_at(Seconds((departure(from) + arrival(to)) / 2.0)));
            let exact = 60.0 / seconds_a_beat(from, to);
            let choices = [Some(heard), in_force, Some(Bpm((exact * 1e6).round() / 1e6))];
            let time_at = |bpm: &Bpm| now + beats.as_f64() * bpm.beat_length().0;
            let fits = |bpm: &Bpm| {
                (bpm.0 / exact - 1.0).abs() < 1e-6
                    && (time_at(bpm) - arrival(to)).abs() < LARGEST_DRIFT.0
            };
            // A very short stretch cannot make up for drift, and leaves that to the next.
            let left = (arrival(to) - now).max((arrival(to) - departure(from)) / 2.0);
            let on_time = Bpm((60.0 * beats.as_f64() / left * 1e6).round() / 1e6);
            let bpm = choices.into_iter().flatten().find(fits).unwrap_or(on_time);
            if in_force.replace(bpm) != Some(bpm) {
                add(TimingChange::Tempo(bpm));
            }
            now = time_at(&bpm);
        }
        Timing::new(origin, start, events)
    }
}

impl Extend<Piece> for JoinedCurve {
    fn extend<Pieces: IntoIterator<Item = Piece>>(&mut self, pieces: Pieces) {
        for piece in pieces {
            self.push(piece);
        }
    }
}

/// `None` for one that is only rounding.
fn rounded_pause(pause: Seconds) -> Option<Seconds> {
    (pause.0 > SAME_MOMENT.0 / 2.0).then(|| Seconds((pause.0 * 1e6).round() / 1e6))
}

#[cfg(test)]
mod tests {
    use super::super::tests::curve_of;
    use super::*;

    fn joined(first: &TimingCurve, until: f64) -> Vec<(String, TimingChange)> {
        let mut joined = JoinedCurve::starting_at(Seconds(0.0), Beat::whole(4));
        joined.extend(first.cut(Seconds(0.0), Seconds(until), &[]));
        let second = curve_of(&[]).cut(Seconds(2.0), Seconds(6.0), &[]);
        joined.extend(second.map(|piece| piece.retimed(|time| time - 2.0 + until)));
        let timing = joined.into_timing(NoteBeat::ZERO, &TempoMap::new([]));
        let events = timing.events().iter().filter(|event| event.cadence.moves_time());
        events.skip(1).map(|event| (event.beat.to_string(), event.cadence)).collect()
    }

    #[test]
    fn the_next_song_starts_on_a_bar_line_whatever_the_first_has_skipped() {
        assert_eq!(joined(&curve_of(&[]), 4.0), []);
        let stop = TimingChange::Stop(Seconds(0.5));
        assert_eq!(
            joined(&curve_of(&[(2.0, stop)]), 4.0),
            [("2".into(), stop), ("7".into(), TimingChange::Warp(Beat::whole(1)))]
        );
    }

    #[test]
    fn a_stop_that_is_cut_lasts_until_the_next_song() {
        let long = curve_of(&[(6.0, TimingChange::Stop(Seconds(5.0)))]);
        let wanted = [TimingChange::Stop(Seconds(1.5)), TimingChange::Warp(Beat::whole(2))];
        assert_eq!(joined(&long, 4.5), wanted.map(|change| ("6".to_owned(), change)));
    }
}
