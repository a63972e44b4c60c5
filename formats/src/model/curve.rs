//! Eight-point automation curves.

use std::f64::consts::PI;

use super::Dialect;

/// How many values a curve of PDJE's has.
pub const POINTS: usize = 8;

/// How a curve goes from one point to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Linear,
    Cosine,
    Cubic,
    /// The first value throughout.
    Flat,
}

impl Interpolation {
    /// In PDJE's numbering.
    pub const ALL: [Self; 4] = [Self::Linear, Self::Cosine, Self::Cubic, Self::Flat];

    /// For the user.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "Linear",
            Self::Cosine => "Cosine",
            Self::Cubic => "Cubic",
            Self::Flat => "Flat",
        }
    }
}

/// A curve as it is stored: a file may give too few values or too many.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub interpolation: Interpolation,
    pub values: Vec<f64>,
}

impl Curve {
    /// One value throughout.
    pub fn flat(value: f64) -> Self {
        Self { interpolation: Interpolation::Flat, values: vec![value] }
    }

    /// A flat one keeps only the first point.
    pub fn new(interpolation: Interpolation, points: [f64; POINTS]) -> Self {
        match interpolation {
            Interpolation::Flat => Self::flat(points[0]),
            _ => Self { interpolation, values: points.to_vec() },
        }
    }

    /// How many values the interpolation reads.
    pub fn needed(&self) -> usize {
        if self.interpolation == Interpolation::Flat { 1 } else { POINTS }
    }

    /// The eight values in force. Missing ones are 0.
    pub fn points(&self) -> [f64; POINTS] {
        let last = self.needed() - 1;
        std::array::from_fn(|index| self.values.get(index.min(last)).copied().unwrap_or(0.0))
    }

    /// The function that is played, which depends on how the points are spaced.
    pub fn shape(&self, dialect: Dialect) -> CurveShape {
        let intervals = match dialect {
            Dialect::Documented => POINTS - 1,
            Dialect::Pdje09 => POINTS,
        };
        let interpolation = self.interpolation;
        let points = self.points();
        CurveShape { interpolation, points, intervals: intervals as f64 }
    }
}

/// The one function that is both drawn and played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurveShape {
    interpolation: Interpolation,
    points: [f64; POINTS],
    intervals: f64,
}

impl CurveShape {
    /// How far through the row, from 0 to 1, point `index` lies.
    pub fn point_position(&self, index: usize) -> f64 {
        index as f64 / self.intervals
    }

    /// Whether it has one value throughout.
    pub fn is_flat(&self) -> bool {
        self.interpolation == Interpolation::Flat
    }

    /// The value at `progress` through the row, from 0 to 1, before any clamping.
    pub fn at(&self, progress: f64) -> f64 {
        let along = progress.clamp(0.0, 1.0) * self.intervals;
        let index = along as usize;
        let t = along.fract();
        // Bounded so that differences of absurd values stay finite.
        let point = |index: usize| self.points[index.min(POINTS - 1)].clamp(-1e100, 1e100);
        let from = point(index);
        let to = point(index + 1);
        match self.interpolation {
            Interpolation::Flat => from,
            Interpolation::Linear => from + (to - from) * t,
            Interpolation::Cosine => from + (to - from) * (1.0 - (PI * t).cos()) / 2.0,
            Interpolation::Cubic => {
                let before = point(index.saturating_sub(1));
                let after = point(index + 2);
                let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
                let cube = 3.0 * (from - to) + after - before;
                from + 0.5 * t * (to - before + t * (square + t * cube))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ZIGZAG: [f64; 8] = [0.0, 8.0, 4.0, 12.0, 0.0, 2.0, 6.0, 10.0];

    fn at(interpolation: Interpolation, dialect: Dialect, progress: f64) -> f64 {
        Curve::new(interpolation, ZIGZAG).shape(dialect).at(progress)
    }

    #[test]
    fn interpolators_give_their_exact_values() {
        let quarter = |kind| at(kind, Dialect::Documented, 1.25 / 7.0);
        assert!((quarter(Interpolation::Linear) - 7.0).abs() < 1e-9);
        assert!((quarter(Interpolation::Cosine) - (6.0 + 2_f64.sqrt())).abs() < 1e-9);
        assert!((quarter(Interpolation::Cubic) - 7.5625).abs() < 1e-9);
        assert_eq!(quarter(Interpolation::Flat), 0.0);
    }

    #[test]
    fn dialects_place_the_points_differently() {
        assert_eq!(at(Interpolation::Linear, Dialect::Documented, 1.0), 10.0);
        assert_eq!(at(Interpolation::Linear, Dialect::Documented, 0.5), 6.0);
        assert_eq!(at(Interpolation::Linear, Dialect::Pdje09, 0.5), 0.0);
        assert_eq!(at(Interpolation::Linear, Dialect::Pdje09, 0.9), 10.0);
    }

    #[test]
    fn missing_values_are_zero() {
        let curve = Curve { interpolation: Interpolation::Linear, values: vec![3.0, 4.0] };
        assert_eq!(curve.points(), [3.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    }
}
