//! Reading timing points. The game's grid starts again at each tempo, and ours goes on in whole beats.

use crate::model::osu_point::{METER, Point};
use crate::model::{Beat, Bpm, Meter, NoteBeat, Seconds, TempoMap, TimingChange, TimingEvent};

pub(super) const PLAIN_POINT: &str = "0,500,4,1,0,100,1,0";
/// In milliseconds: what the game allows.
pub(super) const BEAT_LENGTHS: (f64, f64) = (6.0, 60_000.0);

impl Point<'_> {
    pub fn bpm(self) -> Bpm {
        let bpm = 60_000.0 / self.beat_ms.clamp(BEAT_LENGTHS.0, BEAT_LENGTHS.1);
        let typed = (bpm * 1e3).round() / 1e3;
        Bpm(if (bpm - typed).abs() < 1e-7 { typed } else { bpm })
    }

    pub fn scroll(self) -> f64 {
        if self.beat_ms < 0.0 { (-100.0 / self.beat_ms).min(1e9) } else { 1.0 }
    }

    pub fn meter(self) -> Meter {
        Meter {
            beats: self
                .field(METER)
                .map(|beats| beats as u8)
                .filter(|beats| *beats > 0)
                .unwrap_or(4),
            unit: 4,
        }
    }

    fn event(self, beat: NoteBeat, cadence: TimingChange) -> TimingEvent {
        let mut event = TimingEvent::new(beat, cadence);
        event.osu = Some(self.line.to_owned());
        event
    }
}

/// The whole beats until a tempo `gap` later, and the bridge that gets there on time if one is needed.
///
/// A bridge starts on the last 1/48 before the new tempo, so the grid is true for every note.
fn span_of(gap: Seconds, bpm: Bpm) -> (Beat, Option<(Beat, Bpm)>) {
    if gap.0 <= 0.0 {
        return (Beat::ZERO, None);
    }
    let length = bpm.beat_length().0;
    let line = Beat::new((gap.0 / length * 48.0 - 0.5).floor().max(0.0) as i64, 48);
    let whole = line.next_line(1);
    let bridge = Bpm((60.0 * (whole - line).as_f64() / (gap.0 - line.as_f64() * length)).min(9e6));
    let needs_a_bridge = (gap.0 - whole.as_f64() * length).abs() > 1e-8;
    (whole, needs_a_bridge.then_some((line, bridge)))
}

/// The tempos and signatures of `points`, which are by time, with beat 0 on the first tempo.
pub(super) fn grid_events(points: &[Point<'_>]) -> Vec<TimingEvent> {
    let tempos: Vec<_> = points.iter().filter(|point| point.sets_tempo()).collect();
    let mut events = Vec::new();
    let mut beat = NoteBeat::ZERO;
    let mut bars: Option<(NoteBeat, Meter)> = None;
    for (index, point) in tempos.iter().enumerate() {
        let next = tempos
            .get(index + 1)
            .map(|next| span_of(Seconds((next.time_ms - point.time_ms) / 1000.0), point.bpm()));
        events.push(point.event(beat, TimingChange::Tempo(point.bpm())));
        let meter = point.meter();
        // Each tempo starts a bar in the game. A run of short ones only follows a player's drift.
        let lasts = next.is_none_or(|(beats, _)| beats >= meter.bar() + meter.bar());
        let goes_on = bars.is_some_and(|(start, old)| {
            old == meter && (!lasts || ((beat - start) / meter.bar()).denominator() == 1)
        });
        if !goes_on {
            bars = Some((beat, meter));
            events.push(TimingEvent::new(beat, TimingChange::Signature(meter)));
        }
        if let Some((beats, bridge)) = next {
            events.extend(
                bridge
                    .map(|(after, bpm)| TimingEvent::new(beat + after, TimingChange::Bridge(bpm))),
            );
            beat = beat + beats;
        }
    }
    events
}

/// The scroll speeds of `points`. A tempo with none beside it goes back to 1.
pub(super) fn scroll_events(
    points: &[Point<'_>],
    beat_at: impl Fn(f64) -> NoteBeat,
) -> Vec<TimingEvent> {
    let mut events = Vec::new();
    let mut speed = 1.0;
    for together in points.chunk_by(|a, b| a.time_ms == b.time_ms) {
        let beat = beat_at(together[0].time_ms);
        let before = events.len();
        events.extend(
            together
                .iter()
                .filter(|point| !point.sets_tempo())
                .map(|point| point.event(beat, TimingChange::Scroll(point.scroll()))),
        );
        if events.len() == before && speed != 1.0 {
            events.push(TimingEvent::new(beat, TimingChange::Scroll(1.0)));
        }
        speed = events.last().map_or(1.0, |event| event.cadence.amount());
    }
    events
}

/// Finds the beat that a time in whole milliseconds stands for.
pub(super) struct Snapper<'a> {
    tempo: &'a TempoMap,
    /// How far the first note was moved. No other may differ from that by much over a millisecond.
    first_error: f64,
}

impl<'a> Snapper<'a> {
    /// The editor's divisions of a beat, the usual ones first.
    const DIVISIONS: [u32; 13] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 48, 5, 7, 9];

    pub fn new(tempo: &'a TempoMap, first_note: Option<Seconds>) -> Self {
        let plain = Self { tempo, first_error: 0.0 };
        let first_error =
            first_note.map_or(0.0, |time| tempo.seconds(plain.beat(time).0).0 - time.0);
        Self { tempo, first_error }
    }

    pub fn beat(&self, time: Seconds) -> NoteBeat {
        let beats = self.tempo.beats_at(time);
        let is_near = |beat: &Beat| {
            let error = self.tempo.seconds(*beat).0 - time.0;
            error.abs() <= 1.001e-3 && (error - self.first_error).abs() <= 1.04e-3
        };
        let on_the_grid = Self::DIVISIONS
            .into_iter()
            .map(|division| Beat::snapped(beats, division))
            .find(is_near);
        let free =
            || self.tempo.beat_near(Seconds(time.0 + self.first_error / 2.0), Seconds(4.5e-4));
        NoteBeat(on_the_grid.unwrap_or_else(free).max(Beat::ZERO))
    }
}
