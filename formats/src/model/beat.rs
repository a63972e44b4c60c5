//! Exact positions on the beat grid.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use num_rational::Ratio;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Both the whole beats and the denominator stay within this, so that products fit in an `i128`.
const LARGEST: i128 = 1 << 31;

/// A position or length in beats, as a reduced fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Beat {
    numerator: i64,
    denominator: i64,
}

impl Beat {
    /// The start of the timeline.
    pub const ZERO: Self = Self::whole(0);

    /// On a beat, with no fraction.
    pub const fn whole(beats: i32) -> Self {
        Self { numerator: beats as i64, denominator: 1 }
    }

    /// `numerator / denominator` beats. A denominator of 0 counts as 1, as it does in PDJE.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        let denominator = if denominator == 0 { 1 } else { denominator };
        Self::nearest(Ratio::new(numerator.into(), denominator.into()))
    }

    /// `beat + sub_beat / separate`, or `None` when that is too large or too fine to hold exactly.
    pub(crate) fn from_parts([beat, sub_beat, separate]: [i64; 3]) -> Option<Self> {
        let separate = i128::from(if separate == 0 { 1 } else { separate });
        Self::exact(Ratio::new(i128::from(beat) * separate + i128::from(sub_beat), separate))
    }

    pub(crate) fn parts(self) -> [i64; 3] {
        [self.floor(), self.numerator.rem_euclid(self.denominator), self.denominator]
    }

    /// The line nearest to `beats` on a grid of `division` lines a beat.
    pub fn snapped(beats: f64, division: u32) -> Self {
        Self::new((beats * f64::from(division)).round() as i64, division.into())
    }

    /// The simplest fraction from `low` to `high`: the one with the smallest denominator.
    pub fn simplest_between(low: f64, high: f64) -> Self {
        // A continued fraction, ended at the first term that has a whole number in range.
        let mut range = (low, high);
        let mut last = (1_i64, 0_i64);
        let mut before = (0, 1);
        while last.1 < 1 << 20 && range.0.abs() < LARGEST as f64 {
            let done = range.0.ceil() <= range.1;
            let term = if done { ((range.0 + range.1) / 2.0).round() } else { range.0.floor() };
            let next = |a: i64, b: i64| (term as i64).saturating_mul(a).saturating_add(b);
            (last, before) = ((next(last.0, before.0), next(last.1, before.1)), last);
            if done {
                return Self::new(last.0, last.1);
            }
            range = (1.0 / (range.1 - term), 1.0 / (range.0 - term));
        }
        Self::snapped((low + high) / 2.0, 1 << 20)
    }

    /// The first grid line strictly after this position.
    pub fn next_line(self, division: u32) -> Self {
        let division = i128::from(division.max(1));
        let line = (self.ratio() * division).floor().to_integer();
        Self::nearest(Ratio::new(line + 1, division))
    }

    /// The last grid line strictly before this position.
    pub fn previous_line(self, division: u32) -> Self {
        -(-self).next_line(division)
    }

    /// The whole beat at or before it.
    pub fn floor(self) -> i64 {
        self.numerator.div_euclid(self.denominator)
    }

    /// The coarsest division of a beat that has a line here.
    pub fn denominator(self) -> i64 {
        self.denominator
    }

    /// For drawing and for time. Compare beats as they are.
    pub fn as_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    fn ratio(self) -> Ratio<i128> {
        Ratio::new_raw(self.numerator.into(), self.denominator.into())
    }

    fn exact(ratio: Ratio<i128>) -> Option<Self> {
        let (numerator, denominator) = ratio.into_raw();
        (denominator <= LARGEST && (numerator / denominator).abs() <= LARGEST)
            .then_some(Self { numerator: numerator as i64, denominator: denominator as i64 })
    }

    fn nearest(ratio: Ratio<i128>) -> Self {
        Self::exact(ratio).unwrap_or_else(|| {
            let beats = *ratio.numer() as f64 / *ratio.denom() as f64;
            let lines = beats.clamp(-LARGEST as f64, LARGEST as f64) * LARGEST as f64;
            Self::exact(Ratio::new(lines.round() as i128, LARGEST)).unwrap_or(Self::ZERO)
        })
    }
}

impl Default for Beat {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Beat {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| i128::from(a.numerator) * i128::from(b.denominator);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for Beat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for Beat {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::nearest(self.ratio() + other.ratio())
    }
}

impl Sub for Beat {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::nearest(self.ratio() - other.ratio())
    }
}

impl Mul for Beat {
    type Output = Self;

    fn mul(self, factor: Self) -> Self {
        Self::nearest(self.ratio() * factor.ratio())
    }
}

/// Dividing by 0 counts as dividing by 1, as in [`Beat::new`].
impl Div for Beat {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        if divisor == Self::ZERO { self } else { Self::nearest(self.ratio() / divisor.ratio()) }
    }
}

impl Neg for Beat {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

/// `12`, `12 1/3` or `-1/4`.
impl fmt::Display for Beat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.numerator < 0 {
            return write!(out, "-{}", -*self);
        }
        match self.parts() {
            [whole, 0, _] => write!(out, "{whole}"),
            [0, part, of] => write!(out, "{part}/{of}"),
            [whole, part, of] => write!(out, "{whole} {part}/{of}"),
        }
    }
}

/// Reads `12`, `12.5`, `37/3`, `12 1/3` and `12+1/3`, all exactly.
impl FromStr for Beat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let trimmed = text.trim();
        let beat = match trimmed.strip_prefix('-') {
            Some(rest) => parse_unsigned(rest).map(Neg::neg),
            None => parse_unsigned(trimmed),
        };
        beat.ok_or_else(|| format!("\"{text}\" is not a beat; write it as 12, 12.5 or 12 1/3"))
    }
}

/// As its text, which is exact. A plain number is read too.
impl Serialize for Beat {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Beat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        value
            .as_str()
            .map_or_else(|| value.to_string().parse(), str::parse)
            .map_err(serde::de::Error::custom)
    }
}

fn parse_unsigned(text: &str) -> Option<Beat> {
    let number = |digits: &str| digits.trim().parse::<i64>().ok().filter(|value| *value >= 0);
    let parts = if let Some((front, of)) = text.split_once('/') {
        let (whole, part) = front.trim().split_once([' ', '+']).unwrap_or(("0", front));
        [number(whole)?, number(part)?, number(of).filter(|of| *of > 0)?]
    } else if let Some((whole, decimals)) = text.split_once('.') {
        let decimals = decimals.get(..9).unwrap_or(decimals);
        let whole = if whole.is_empty() { 0 } else { number(whole)? };
        [whole, number(decimals)?, 10_i64.checked_pow(decimals.len() as u32)?]
    } else {
        [number(text)?, 0, 1]
    };
    Beat::from_parts(parts)
}

/// Where a row or note lies. Without an end it is a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Beat,
    pub end: Option<Beat>,
}

impl Span {
    /// With no length.
    pub fn point(start: Beat) -> Self {
        Self { start, end: None }
    }

    /// `end` should not be before `start`.
    pub fn between(start: Beat, end: Beat) -> Self {
        Self { start, end: Some(end) }
    }

    /// The end, or the start where there is no end after it.
    pub fn last(self) -> Beat {
        self.end.map_or(self.start, |end| end.max(self.start))
    }

    /// Zero for a point.
    pub fn length(self) -> Beat {
        self.last() - self.start
    }

    /// Later by `by`, and as long.
    pub fn shifted(self, by: Beat) -> Self {
        Self { start: self.start + by, end: self.end.map(|end| end + by) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_line_is_one_position_however_it_is_reached() {
        assert_eq!(Beat::from_parts([12, 96, 192]), Some(Beat::new(25, 2)));
        assert_eq!(Beat::from_parts([3, 2, 0]), Some(Beat::whole(5)));
        assert_eq!(Beat::snapped(2.01, 3), Beat::snapped(1.99, 4));
        assert_eq!(Beat::new(1, 7) + Beat::new(1, 13), Beat::new(20, 91));
    }

    #[test]
    fn stepping_lands_on_lines_and_returns() {
        assert_eq!(Beat::new(1, 3).next_line(4), Beat::new(1, 2));
        assert_eq!(Beat::new(1, 3).previous_line(4), Beat::new(1, 4));
        let far = (0..10_000).fold(Beat::ZERO, |beat, _| beat.next_line(7));
        assert_eq!(far, Beat::new(10_000, 7));
        assert_eq!((0..10_000).fold(far, |beat, _| beat.previous_line(7)), Beat::ZERO);
    }

    #[test]
    fn the_simplest_fraction_in_a_range_is_found() {
        assert_eq!(Beat::simplest_between(12.331, 12.335), Beat::new(37, 3));
        assert_eq!(Beat::simplest_between(0.0765, 0.0775), Beat::new(1, 13));
        assert_eq!(Beat::simplest_between(-0.001, 0.001), Beat::ZERO);
        assert_eq!(Beat::simplest_between(-0.501, -0.499), Beat::new(-1, 2));
    }

    #[test]
    fn text_is_read_exactly() {
        for text in ["12 1/2", "12+1/2", "25/2", " 12.5 "] {
            assert_eq!(text.parse(), Ok(Beat::new(25, 2)), "{text}");
        }
        assert_eq!("-1 1/3".parse::<Beat>().unwrap().to_string(), "-1 1/3");
        for text in ["", "x", "1/0", "1.-5", "99999999999999"] {
            assert!(text.parse::<Beat>().is_err(), "{text}");
        }
    }

    #[test]
    fn extremes_saturate_instead_of_overflowing() {
        assert_eq!(Beat::from_parts([i64::MAX, i64::MAX, i64::MAX]), None);
        assert_eq!(Beat::snapped(f64::INFINITY, 192).floor(), 1 << 31);
        let sum = Beat::new(1, 2_147_483_647) + Beat::new(5, 2_147_483_629);
        assert!((sum.as_f64() - 6.0 / 2_147_483_640.0).abs() < 1e-9);
    }
}
