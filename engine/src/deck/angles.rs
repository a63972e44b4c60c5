//! Angles in turns, by polynomials that vectorise and that round alike on every system.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

/// The same angle, from -0.5 to 0.5. `turns` must be far below a million.
#[inline(always)]
pub(super) fn wrapped(turns: f32) -> f32 {
    /// A float of this size has no fraction, so adding it rounds.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// The angle of the point (`x`, `y`), and 0 for the origin.
#[inline(always)]
pub(super) fn angle_of(x: f32, y: f32) -> f32 {
    let is_steep = y.abs() > x.abs();
    let (short, long) = if is_steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let slope = short / (long + f32::MIN_POSITIVE);
    // The arc tangent from 0 to 1, within 0.00001: Abramowitz and Stegun, 4.4.49.
    let square = slope * slope;
    let series = 0.180_141 + square * (-0.085_133 + square * 0.020_835_1);
    let in_octant = slope * (0.999_866 + square * (-0.330_299_5 + square * series)) / TAU;
    let in_quadrant = if is_steep { 0.25 - in_octant } else { in_octant };
    let in_half = if x < 0.0 { 0.5 - in_quadrant } else { in_quadrant };
    in_half.copysign(y)
}

/// The point of the unit circle at `turns`, which is from -0.5 to 0.5.
#[inline(always)]
pub(super) fn on_unit_circle(turns: f32) -> Complex32 {
    // Taylor's series for half the angle, which is then doubled.
    let half = turns * (TAU / 2.0);
    let square = half * half;
    let mut sine = 1.0;
    let mut cosine = 1.0;
    for power in [10.0, 8.0, 6.0, 4.0, 2.0] {
        sine = 1.0 - square * sine * (1.0 / (power * (power + 1.0)));
        cosine = 1.0 - square * cosine * (1.0 / (power * (power - 1.0)));
    }
    sine *= half;
    Complex32::new(cosine * cosine - sine * sine, 2.0 * sine * cosine)
}

#[test]
fn each_agrees_with_the_standard_library_all_round_the_circle() {
    for step in -499..500 {
        let turns = step as f32 / 1000.0;
        let (y, x) = (turns * TAU).sin_cos();
        assert!((angle_of(3.0 * x, 3.0 * y) - turns).abs() < 3e-6, "{turns}");
        assert!((on_unit_circle(turns) - Complex32::new(x, y)).norm() < 3e-6, "{turns}");
        assert!((wrapped(turns - 7.0) - turns).abs() < 1e-6);
    }
    assert_eq!(angle_of(0.0, 0.0), 0.0);
}
