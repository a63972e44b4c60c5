//! Where a cubic curve goes further than any of its points.

use beatloom_formats::model::{Curve, Dialect, Interpolation, Parameter};

const SAMPLES: u8 = 112;
/// As a share of the distance from its least point to its most.
const NOTICEABLE: f64 = 0.02;

/// How far through its row it is furthest out, from 0 to 1, and the value that is played there.
pub fn overshoot(curve: &Curve, parameter: Parameter, dialect: Dialect) -> Option<(f64, f64)> {
    if curve.interpolation != Interpolation::Cubic {
        return None;
    }
    let (points, shape) =
        (curve.points().map(|point| parameter.clamp(point)), curve.shape(dialect));
    let (least, most) =
        (points.into_iter().reduce(f64::min)?, points.into_iter().reduce(f64::max)?);
    let excess = |value: f64| (value - most).max(least - value);
    let places = (0..=SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES));
    let played = places.map(|place| (place, parameter.clamp(shape.at(place))));
    let furthest = played.max_by(|a, b| excess(a.1).total_cmp(&excess(b.1)))?;
    Some(furthest).filter(|(_, value)| excess(*value) > NOTICEABLE * (most - least) + 1e-9)
}

#[test]
fn a_cubic_step_overshoots_and_a_cosine_does_not() {
    use beatloom_formats::model::{GainStage, Kind};
    let fader = Kind::Volume(GainStage::Fader).info().curve.unwrap();
    let step = |kind| Curve::new(kind, [0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    let (place, value) =
        overshoot(&step(Interpolation::Cubic), fader, Dialect::Documented).unwrap();
    assert!((7.0 * place - 10.0 / 3.0).abs() < 0.04 && (value - 29.0 / 27.0).abs() < 1e-3);
    assert_eq!(overshoot(&step(Interpolation::Cosine), fader, Dialect::Documented), None);
}
