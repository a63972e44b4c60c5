//! Which part of its song a clip plays when, before any spin, scratch or reverse.

use super::{Action, Clip, Seconds, TempoMap};

/// A stretch of the timeline over which the song advances at one rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    pub start: Seconds,
    pub end: Seconds,
    /// The position in the file at `start`.
    pub source: Seconds,
    /// Seconds of the file a second. 0 while the deck is paused.
    pub rate: f64,
    /// Whether the leg begins at a LOAD, cue or pause rather than going on from the one before.
    pub jump: bool,
}

impl Clip {
    /// Legs that cover the clip without a gap. Empty when the song is missing.
    pub fn course(&self, master: &TempoMap) -> Vec<Leg> {
        let Some((_, song)) = &self.song else { return Vec::new() };
        let grid = song.tempo();
        let first_beat = song.first_beat.seconds().0;
        let mut legs = Vec::new();
        // The song's own beat at master beat `from`, or `None` while paused.
        let mut from = self.start;
        let mut song_beat = Some(0.0);
        let controls = self.rows.iter().filter_map(|(_, row)| match row.action.clamped() {
            _ if row.span.start >= self.end || row.span.start < self.start => None,
            Action::Pause => Some((row.span.start, None)),
            Action::Cue(at) => {
                Some((row.span.start, Some(grid.beats_at(Seconds(at.seconds().0 - first_beat)))))
            }
            _ => None,
        });
        for (until, next) in controls.chain([(self.end, None)]) {
            if until > from {
                let beats = (from.as_f64(), until.as_f64());
                match song_beat {
                    Some(song_beat) if self.own_time.is_some() => {
                        let [start, end] = [from, until].map(|beat| master.seconds(beat));
                        let source = Seconds(first_beat + grid.seconds_at(song_beat).0);
                        legs.push(Leg { start, end, source, rate: 1.0, jump: true });
                    }
                    Some(song_beat) => {
                        follow(&mut legs, master, &grid, beats, song_beat, first_beat)
                    }
                    None => {
                        let start = master.seconds(from);
                        let end = master.seconds(until);
                        legs.push(Leg { start, end, source: Seconds(0.0), rate: 0.0, jump: true });
                    }
                }
            }
            from = until;
            song_beat = next;
        }
        legs
    }
}

/// Adds the legs over which the song's beats follow the master's, one for each pair of tempos.
fn follow(
    legs: &mut Vec<Leg>,
    master: &TempoMap,
    grid: &TempoMap,
    (from, until): (f64, f64),
    song_beat: f64,
    first_beat: f64,
) {
    let shift = song_beat - from;
    let own_changes = grid.changes_between(from + shift, until + shift).map(|beat| beat - shift);
    let mut edges: Vec<f64> = master.changes_between(from, until).chain(own_changes).collect();
    edges.extend([from, until]);
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|later, earlier| *later - *earlier < 1e-9);
    for (index, pair) in edges.windows(2).enumerate() {
        let middle = (pair[0] + pair[1]) / 2.0;
        legs.push(Leg {
            start: master.seconds_at(pair[0]),
            end: master.seconds_at(pair[1]),
            source: Seconds(first_beat + grid.seconds_at(pair[0] + shift).0),
            rate: master.bpm_at(middle).0 / grid.bpm_at(middle + shift).0,
            jump: index == 0,
        });
    }
}
