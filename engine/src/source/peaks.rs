//! A song's waveform in three bands, summarised for every zoom.

use std::path::Path;

use beatloom_formats::model::{FilePosition, Frames};

use super::{AudioCache, Reader};
use crate::Error;
use crate::svf::Svf;

/// 1.3 ms: fine enough to put a note on a drum hit.
const FINEST_BIN: usize = 64;
/// Longer files are summarised more coarsely, which bounds one song to under 6 MiB.
const MOST_BINS: usize = 1 << 20;
const LEVEL_STEP: usize = 4;
const BAND_EDGES_HZ: [f64; 2] = [200.0, 2500.0];

/// The highest level in a stretch of a song, from 0 to 255 for full scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Peak {
    /// Of the whole sound.
    pub all: u8,
    /// Of the bass.
    pub low: u8,
    /// Of the middle.
    pub mid: u8,
    /// Of the treble.
    pub high: u8,
}

fn highest(peaks: &[Peak]) -> Peak {
    peaks.iter().fold(Peak::default(), |a, b| Peak {
        all: a.all.max(b.all),
        low: a.low.max(b.low),
        mid: a.mid.max(b.mid),
        high: a.high.max(b.high),
    })
}

fn coarser(peaks: &[Peak]) -> Vec<Peak> {
    peaks.chunks(LEVEL_STEP).map(highest).collect()
}

/// A song's waveform at every zoom.
pub struct Peaks {
    length: Frames,
    bin: usize,
    levels: Vec<Vec<Peak>>,
}

impl Peaks {
    /// 21 ms, which makes the outline of a four-minute song 45 KB.
    pub const OUTLINE_BIN: Frames = Frames(1024);

    /// Decodes the whole file, without pushing anything out of the cache.
    pub fn measure(
        cache: &AudioCache,
        path: &Path,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let reader = Reader::open(cache, path)?;
        let [mut low, mut high] =
            BAND_EDGES_HZ.map(|hertz| Svf::new(hertz, std::f64::consts::SQRT_2));
        let mut finest = Vec::new();
        let mut bin = FINEST_BIN;
        let length = reader.read_through(cancelled, |chunk| {
            for frames in chunk.chunks(bin) {
                let mut most = [0.0_f64; 4];
                for frame in frames {
                    let frame = frame.map(f64::from);
                    let below = low.tick(frame);
                    let above = high.tick(below.high);
                    for (most, band) in
                        most.iter_mut().zip([frame, below.low, above.low, above.high])
                    {
                        *most = most.max(band[0].abs().max(band[1].abs()));
                    }
                }
                let [all, low, mid, high] = most.map(|level| (level * 255.0).round() as u8);
                finest.push(Peak { all, low, mid, high });
            }
            low.flush();
            high.flush();
            if finest.len() >= MOST_BINS {
                finest = coarser(&finest);
                bin *= LEVEL_STEP;
            }
        })?;
        Ok(Self::of_finest(finest, bin, length))
    }

    fn of_finest(mut finest: Vec<Peak>, bin: usize, length: Frames) -> Self {
        finest.shrink_to_fit();
        let levels =
            std::iter::successors(Some(finest), |level| (level.len() > 1).then(|| coarser(level)));
        Self { length, bin, levels: levels.collect() }
    }

    /// The waveform at no finer than [`OUTLINE_BIN`](Self::OUTLINE_BIN), in a form that can be stored.
    pub fn outline_bytes(&self) -> Vec<u8> {
        let (mut level, mut bin) = (0, self.bin);
        while (bin as i64) < Self::OUTLINE_BIN.0 && level + 1 < self.levels.len() {
            (level, bin) = (level + 1, bin * LEVEL_STEP);
        }
        let mut bytes = [self.length.0.to_le_bytes(), (bin as i64).to_le_bytes()].concat();
        for peak in &self.levels[level] {
            bytes.extend([peak.all, peak.low, peak.mid, peak.high]);
        }
        bytes
    }

    /// `None` if `bytes` are not what [`outline_bytes`](Self::outline_bytes) gave.
    pub fn from_outline_bytes(bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (bin, rest) = rest.split_first_chunk()?;
        let bin = usize::try_from(i64::from_le_bytes(*bin)).ok().filter(|bin| *bin > 0)?;
        let peaks =
            rest.as_chunks().0.iter().map(|&[all, low, mid, high]| Peak { all, low, mid, high });
        Some(Self::of_finest(peaks.collect(), bin, Frames(i64::from_le_bytes(*length))))
    }

    /// Of the song as it was decoded.
    pub fn length(&self) -> Frames {
        self.length
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.levels.iter().map(|level| size_of_val(level.as_slice())).sum()
    }

    /// The peak between two places, in either order. Its cost does not grow with their distance.
    pub fn between(&self, a: FilePosition, b: FilePosition) -> Peak {
        let from = a.0.min(b.0);
        let to = a.0.max(b.0);
        let mut bin = self.bin as f64;
        let mut level = 0;
        while level + 1 < self.levels.len() && bin * (2 * LEVEL_STEP) as f64 <= to - from {
            bin *= LEVEL_STEP as f64;
            level += 1;
        }
        let peaks = &self.levels[level];
        let first = (from / bin) as usize;
        let last = ((to / bin).ceil() as usize).min(peaks.len());
        peaks.get(first..last).map(highest).unwrap_or_default()
    }
}
