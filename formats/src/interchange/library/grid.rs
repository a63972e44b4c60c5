//! From a DJ program's grid markers to a song's grid.

use super::Track;
use crate::limits;
use crate::model::{Beat, Bpm, Frames, GridPoint, Seconds, TempoMap};

/// Markers are written to the millisecond, so one that is this near its beat says nothing new.
const ROUNDING: Seconds = Seconds(0.003);

/// A beat at a known place, and the tempo from there on.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub place: Seconds,
    pub bpm: Bpm,
    pub beats_into_bar: f64,
}

/// The grid that has a beat on every anchor, from the first downbeat that is in the file.
pub(super) fn through(mut anchors: Vec<Anchor>) -> Option<(Frames, Vec<GridPoint>)> {
    anchors.retain(|anchor| {
        (10.0..1000.0).contains(&anchor.bpm.0) && anchor.place.0.abs() < limits::TIMELINE.0
    });
    anchors.sort_by(|a, b| a.place.0.total_cmp(&b.place.0));
    let first = *anchors.first()?;
    let beat_length = first.bpm.beat_length().0;
    let downbeat = first.place.0 - first.beats_into_bar.round().rem_euclid(4.0) * beat_length;
    let zero = ((downbeat + ROUNDING.0).rem_euclid(4.0 * beat_length) - ROUNDING.0).max(0.0);
    let mut grid = vec![GridPoint::new(Beat::ZERO, first.bpm)];
    // The last point of the grid, and its place in the file.
    let mut held = (Beat::ZERO, zero);
    for anchor in anchors.iter().filter(|anchor| anchor.place.0 > zero) {
        let last = grid.last_mut()?;
        let elapsed = anchor.place.0 - held.1;
        let beats = (elapsed / last.bpm.beat_length().0).round();
        let error = elapsed - beats * last.bpm.beat_length().0;
        if beats < 1.0 {
            last.bpm = anchor.bpm;
        } else if error.abs() > ROUNDING.0 || anchor.bpm != last.bpm {
            if error.abs() > ROUNDING.0 {
                last.bpm = Bpm((6e7 * beats / elapsed).round() / 1e6);
            }
            held = (held.0 + Beat::new(beats as i64, 1), held.1 + beats * last.bpm.beat_length().0);
            grid.push(GridPoint::new(held.0, anchor.bpm));
        }
    }
    Some((Seconds(zero).frames(), grid))
}

/// An anchor on the first whole beat of each of the track's tempos.
pub(super) fn anchors_of(track: &Track) -> Vec<Anchor> {
    let Some((first_beat, points)) = &track.grid else { return Vec::new() };
    let tempo = TempoMap::new(points.iter().map(|point| (point.beat, point.bpm)));
    let mut beats: Vec<i64> = tempo.steps().map(|(beat, _)| -(-beat).floor()).collect();
    beats.dedup();
    let anchor = |beat: i64| Anchor {
        place: Seconds(first_beat.seconds().0 + tempo.seconds_at(beat as f64).0),
        bpm: tempo.bpm_at(beat as f64),
        beats_into_bar: beat.rem_euclid(4) as f64,
    };
    beats.into_iter().map(anchor).collect()
}

#[test]
fn a_grid_starts_on_a_downbeat_and_meets_every_marker() {
    let anchor = |place, bpm, beats_into_bar| Anchor {
        place: Seconds(place),
        bpm: Bpm(bpm),
        beats_into_bar,
    };
    let anchors =
        vec![anchor(0.25, 120.0, 2.0), anchor(5.251, 120.0, 0.0), anchor(9.35, 130.0, 0.0)];
    let (first_beat, grid) = through(anchors).unwrap();
    let points: Vec<_> = grid.iter().map(|point| (point.beat.floor(), point.bpm.0)).collect();
    assert_eq!((first_beat, points), (Frames(60_000), vec![(0, 118.518519), (16, 130.0)]));
    assert_eq!(through(vec![anchor(60.5, 120.0, 0.0)]).unwrap().0, Frames(24_000));
}
