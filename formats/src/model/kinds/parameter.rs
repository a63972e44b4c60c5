//! One number of a row: its unit, its range and how it is shown.

use crate::model::{Bpm, Decibels, FilePosition};

/// What a parameter's number means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    Hertz,
    Decibels,
    /// A linear factor, shown in dB.
    Gain,
    /// From 0 to 1, shown as a percentage.
    Share,
    /// A master or song tempo.
    Tempo,
    /// An effect's cycles a minute. Its default is a multiple of the tempo.
    Rate,
    /// A factor whose sign is a direction.
    Speed,
    /// A factor whose sign is ignored.
    Ratio,
    FilePosition,
    Milliseconds,
    /// Whole seconds.
    Seconds,
}

/// One number of a row, with its unit and its bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub unit: Unit,
    /// What is played. A value outside is clamped and reported.
    pub range: (f64, f64),
    /// The useful part of the range, which sliders and curves span.
    pub usual: (f64, f64),
    pub default: f64,
}

impl Parameter {
    /// The nearest value that is played. A ratio keeps its sign.
    pub fn clamp(&self, value: f64) -> f64 {
        let (least, most) = self.range;
        match self.unit {
            Unit::Ratio => value.abs().clamp(least, most).copysign(value),
            _ => value.clamp(least, most),
        }
    }

    /// A tempo's or a rate's default is a multiple of `tempo`.
    pub fn default_at(&self, tempo: Bpm) -> f64 {
        match self.unit {
            Unit::Tempo | Unit::Rate => (self.default * tempo.0 * 1e4).round() / 1e4,
            _ => self.default,
        }
    }

    /// Whether its slider goes by ratios.
    pub fn is_logarithmic(&self) -> bool {
        matches!(self.unit, Unit::Hertz | Unit::Rate | Unit::Ratio) && self.usual.0 > 0.0
    }

    /// Where `value` lies on a control, from 0 to 1 across the usual range.
    pub fn normalise(&self, value: f64) -> f64 {
        let ((low, high), value) = (self.usual, self.clamp(value));
        if self.is_logarithmic() {
            (value.abs() / low).ln() / (high / low).ln()
        } else {
            (value - low) / (high - low)
        }
    }

    /// The reverse of [`normalise`](Self::normalise), rounded so that files stay readable.
    pub fn denormalise(&self, position: f64) -> f64 {
        let (low, high) = self.usual;
        let value = if self.is_logarithmic() {
            low * (high / low).powf(position)
        } else {
            low + (high - low) * position
        };
        let steps = match self.unit {
            Unit::Hertz | Unit::FilePosition | Unit::Seconds => 1.0,
            Unit::Decibels | Unit::Milliseconds => 10.0,
            _ => 1000.0,
        };
        self.clamp((value * steps).round() / steps + 0.0)
    }

    /// `value` as people read it: `1.2 kHz`, `-6.0 dB`, `40 %`.
    pub fn show(&self, value: f64) -> String {
        let short = |value: f64, decimals: usize| {
            let text = format!("{value:.decimals$}");
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        };
        match self.unit {
            Unit::Hertz if value.abs() >= 1000.0 => format!("{} kHz", short(value / 1000.0, 2)),
            Unit::Hertz => format!("{} Hz", short(value, 1)),
            Unit::Decibels => format!("{value:.1} dB"),
            Unit::Gain if value <= 0.0 => "-inf dB".to_owned(),
            Unit::Gain => format!("{:.1} dB", Decibels::from_gain(value).0),
            Unit::Share => format!("{} %", short(value * 100.0, 1)),
            Unit::Tempo => format!("{} BPM", short(value, 3)),
            Unit::Rate => format!("{} BPM", short(value, 1)),
            Unit::Speed | Unit::Ratio => format!("{}×", short(value, 3)),
            Unit::FilePosition => FilePosition(value).seconds().to_string(),
            Unit::Milliseconds => format!("{} ms", short(value, 1)),
            Unit::Seconds => format!("{} s", value.trunc()),
        }
    }

    /// Reads what [`show`](Self::show) writes, with or without the unit.
    pub fn read(&self, text: &str) -> Option<f64> {
        let text = text.trim().to_lowercase().replace(',', ".");
        if self.unit == Unit::Gain && text.starts_with("-inf") {
            return Some(0.0);
        }
        let digits = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
        let (minutes, rest) = digits.split_once(':').unwrap_or(("0", digits));
        let number = minutes.parse::<f64>().ok()? * 60.0 + rest.parse::<f64>().ok()?;
        let value = match self.unit {
            Unit::Hertz if text.contains('k') => number * 1000.0,
            Unit::Gain => Decibels(number).gain(),
            Unit::Share => number / 100.0,
            Unit::FilePosition => crate::model::Seconds(number).exact_frames().round(),
            _ => number,
        };
        value.is_finite().then_some(value)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{GainStage, Kind, Pass};

    #[test]
    fn values_are_shown_and_read_in_real_units() {
        let cutoff = Kind::Filter(Pass::Low).info().curve.unwrap();
        assert_eq!(cutoff.show(1200.0), "1.2 kHz");
        assert_eq!(cutoff.show(20_000.0), "20 kHz");
        assert_eq!(cutoff.read("1,2 kHz"), Some(1200.0));
        let fader = Kind::Volume(GainStage::Fader).info().curve.unwrap();
        assert_eq!((fader.show(0.5).as_str(), fader.read("-20 dB")), ("-6.0 dB", Some(0.1)));
        let cue = Kind::Cue.info().parameters[0];
        assert_eq!(cue.read("1:00.5"), Some(2_904_000.0));
        assert_eq!(cue.read("soon"), None);
    }
}
