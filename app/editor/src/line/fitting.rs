//! From a segment to the fewest eight-point rows that follow it.

use std::ops::Range;

use beatloom_formats::model::{Beat, Curve, Interpolation, POINTS, Span, TempoMap};

use super::segment::{Scale, Segment};

/// Rows of one segment meet on a fraction with this prime below it. No snap has such a line, so a
/// border there is known to be no point, however the clip is moved.
const SEAM_DIVISION: i64 = 1009;
/// Of a lane's height: under a semitone of a filter's cutoff, and 0.4 dB of an EQ.
const TOLERANCE: f64 = 0.007;
const MOST_HALVINGS: u8 = 5;

pub(super) fn is_seam(beat: Beat) -> bool {
    beat.denominator() % SEAM_DIVISION == 0
}

fn seam_in(beats: &Range<Beat>) -> Option<Beat> {
    let middle = ((beats.start + beats.end).as_f64() / 2.0 * SEAM_DIVISION as f64).round() as i64;
    let seam = Beat::new(middle + i64::from(middle % SEAM_DIVISION == 0), SEAM_DIVISION);
    (beats.end - beats.start >= Beat::new(1, 32)).then_some(seam)
}

pub(super) fn fitted(segment: &Segment, scale: Scale, tempo: &TempoMap) -> Vec<(Span, Curve)> {
    if segment.is_level() {
        return vec![(
            Span::between(segment.beats.start, segment.beats.end),
            Curve::flat(scale.value(segment.from)),
        )];
    }
    fitted_part(segment, segment.beats.clone(), MOST_HALVINGS, scale, tempo)
}

fn fitted_part(
    segment: &Segment,
    beats: Range<Beat>,
    halvings: u8,
    scale: Scale,
    tempo: &TempoMap,
) -> Vec<(Span, Curve)> {
    let [start, end] = [beats.start, beats.end].map(|beat| segment.share_at(beat.as_f64(), tempo));
    let wanted = |progress: f64| segment.level_at(start + (end - start) * progress, scale);
    let spacing = Curve::new(Interpolation::Linear, [0.0; POINTS]).shape(scale.dialect);
    // The last point is the row's end value, even in the dialect that reaches it early.
    let progress_of =
        |index: usize| if index + 1 == POINTS { 1.0 } else { spacing.point_position(index) };
    let points = std::array::from_fn(|index| scale.value(wanted(progress_of(index))));
    let error_of = |curve: &Curve| {
        let shape = curve.shape(scale.dialect);
        let error = |progress: f64| {
            (scale.level(shape.at(progress)) - scale.level(scale.value(wanted(progress)))).abs()
        };
        (0..56).map(|step| error((f64::from(step) + 0.5) / 56.0)).fold(0.0, f64::max)
    };
    let curves = [Interpolation::Linear, Interpolation::Cubic, Interpolation::Cosine]
        .map(|interpolation| Curve::new(interpolation, points));
    match (curves.iter().find(|curve| error_of(curve) <= TOLERANCE), seam_in(&beats)) {
        (None, Some(seam)) if halvings > 0 => [beats.start..seam, seam..beats.end]
            .into_iter()
            .flat_map(|half| fitted_part(segment, half, halvings - 1, scale, tempo))
            .collect(),
        (curve, _) => {
            vec![(Span::between(beats.start, beats.end), curve.unwrap_or(&curves[0]).clone())]
        }
    }
}
