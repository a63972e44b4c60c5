//! A picture of a song's frequencies over time.

use std::path::Path;

use beatloom_formats::model::FilePosition;

use super::spectra::Spectra;
use crate::source::Reader;
use crate::{AudioCache, Error, RATE};

const WINDOW: usize = 2048;
const HOP: usize = 384;
const RANGE_HZ: (f64, f64) = (45.0, 16_000.0);
const RANGE_DB: f32 = 66.0;
/// Past 16 MiB, or half an hour, every other column is dropped.
const MOST_COLUMNS: usize = 1 << 18;

type Column = [u8; Spectrogram::BANDS];

/// A song's levels by time and frequency, for drawing.
pub struct Spectrogram {
    columns: Vec<Column>,
    hop: usize,
}

impl Spectrogram {
    /// Evenly spaced in pitch, lowest first.
    pub const BANDS: usize = 64;

    /// Decodes the whole file, unless `cancelled` says to stop.
    pub fn measure(
        cache: &AudioCache,
        path: &Path,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let (low, high) = RANGE_HZ;
        let edge = |band: usize| {
            (low * (high / low).powf(band as f64 / Self::BANDS as f64) * WINDOW as f64 / RATE)
                .round() as usize
        };
        let bins: [_; Self::BANDS] =
            std::array::from_fn(|band| edge(band)..edge(band + 1).max(edge(band) + 1));
        let mut spectra = Spectra::new(WINDOW, HOP);
        let mut picture = Self { columns: Vec::new(), hop: HOP };
        let mut count = 0;
        Reader::open(cache, path)?.read_through(cancelled, |frames| {
            spectra.feed(frames.iter().map(|[left, right]| (left + right) / 2.0), |powers| {
                if count % (picture.hop / HOP) == 0 {
                    let decibels =
                        bins.clone().map(|bins| 10.0 * powers[bins].iter().sum::<f32>().log10());
                    picture
                        .columns
                        .push(decibels.map(|level| ((1.0 + level / RANGE_DB) * 255.0) as u8));
                }
                count += 1;
                if picture.columns.len() == MOST_COLUMNS {
                    picture = Self {
                        columns: picture.columns.iter().step_by(2).copied().collect(),
                        hop: 2 * picture.hop,
                    };
                }
            });
        })?;
        Ok(picture)
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(self.columns.as_slice())
    }

    /// Each band's level from 0 to 255, or `None` outside the song.
    pub fn at(&self, place: FilePosition) -> Option<&[u8; Self::BANDS]> {
        self.columns.get(usize::try_from((place.0 / self.hop as f64).round() as i64).ok()?)
    }
}
