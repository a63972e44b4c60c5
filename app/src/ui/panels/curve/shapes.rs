//! Ready-made curves, and changes to a whole curve.

use std::f64::consts::{FRAC_PI_2, PI};

use beatloom_formats::model::{Curve, Interpolation, POINTS, Parameter, Unit};

/// From the progress through the row to a share of the full value.
type Shape = fn(f64) -> f64;

pub(super) const SHAPES: [(&str, Shape); 6] = [
    ("Fade in", |progress| progress),
    ("Fade out", |progress| 1.0 - progress),
    ("Equal-power in", |progress| (FRAC_PI_2 * progress).sin()),
    ("Equal-power out", |progress| (FRAC_PI_2 * progress).cos()),
    ("Swell", swell),
    ("Dip", |progress| 1.0 - swell(progress)),
];

/// No point lies in the very middle, so the two beside it are lifted to the top.
fn swell(progress: f64) -> f64 {
    (PI * progress).sin() / (PI * 3.0 / 7.0).sin()
}

/// Where "fully in" is on the parameter's scale. For a level that is unity, not the most boost.
fn full(parameter: Parameter) -> f64 {
    if matches!(parameter.unit, Unit::Gain | Unit::Decibels) {
        parameter.normalise(parameter.default)
    } else {
        1.0
    }
}

pub(super) fn shaped(shape: Shape, parameter: Parameter) -> Curve {
    let point = |index: usize| {
        parameter.denormalise(full(parameter) * shape(index as f64 / (POINTS - 1) as f64))
    };
    Curve::new(Interpolation::Linear, std::array::from_fn(point))
}

/// Upside down between its own lowest and highest point.
pub(super) fn inverted(curve: &Curve, parameter: Parameter) -> Curve {
    let places = curve.points().map(|value| parameter.normalise(value));
    let ends =
        places.into_iter().fold(f64::MAX, f64::min) + places.into_iter().fold(f64::MIN, f64::max);
    let ends = if curve.interpolation == Interpolation::Flat {
        full(parameter).max(places[0])
    } else {
        ends
    };
    Curve::new(curve.interpolation, places.map(|place| parameter.denormalise(ends - place)))
}

pub(super) fn reversed(curve: &Curve) -> Curve {
    let mut points = curve.points();
    points.reverse();
    Curve::new(curve.interpolation, points)
}

/// The same values for the same unit, and otherwise the same shape.
pub(super) fn converted(curve: &Curve, from: Parameter, to: Parameter) -> Curve {
    if from.unit == to.unit {
        return curve.clone();
    }
    Curve::new(
        curve.interpolation,
        curve.points().map(|value| to.denormalise(from.normalise(value) / full(from) * full(to))),
    )
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Band, GainStage, Kind};

    use super::*;

    #[test]
    fn the_equal_power_pair_sums_to_constant_power() {
        let fader = Kind::Volume(GainStage::Fader).info().curve.unwrap();
        let rise = shaped(SHAPES[2].1, fader).points();
        let fall = shaped(SHAPES[3].1, fader).points();
        assert!(
            rise.iter()
                .zip(fall)
                .all(|(rise, fall)| (rise * rise + fall * fall - 1.0).abs() < 2e-3)
        );
    }

    #[test]
    fn a_fade_on_an_eq_ends_flat_and_not_boosted() {
        let eq = Kind::Eq(Band::Low).info().curve.unwrap();
        let fader = Kind::Volume(GainStage::Fader).info().curve.unwrap();
        let fade = shaped(SHAPES[0].1, eq);
        assert_eq!((fade.points()[0], fade.points()[7]), (-40.0, 0.0));
        assert_eq!(inverted(&fade, eq), reversed(&fade));
        assert_eq!(converted(&fade, eq, fader).points()[7], 1.0);
    }
}
