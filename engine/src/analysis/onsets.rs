//! Where sounds begin.

use super::series::Series;
use super::spectra::Spectra;
use crate::RATE;

const WINDOW: usize = 1024;
const HOP: usize = 256;
/// Values a second in [`Onsets::flux`].
pub(super) const FLUX_RATE: f64 = RATE / HOP as f64;
const ATTACK_HOP: usize = 32;
pub(super) const ATTACK_RATE: f64 = RATE / ATTACK_HOP as f64;
/// The bins at which the bands begin, each about half an octave wide.
const EDGES: [usize; 17] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 34, 48, 68, 96, 136, 192, 272, 384];
const BANDS: usize = EDGES.len() - 1;
/// The timbre is kept for every fourth spectrum, whose windows still touch.
const TIMBRE_STEP: usize = 4;
/// The bands that make up the low, the middle and the high register. They meet at 280 and 3200 Hz.
const REGISTERS: [std::ops::Range<usize>; 3] = [0..4, 4..11, 11..16];

pub(super) struct Onsets {
    /// How much the spectrum rises. It tells the rhythm, but is blurred by its window.
    pub flux: Vec<f32>,
    /// The same from 190 to 3200 Hz alone.
    pub middle_flux: Vec<f32>,
    /// The bands' levels, as the ear compresses them.
    pub timbre: Series<BANDS>,
    /// How much the amplitude rises in each register, from the lowest.
    pub registers: [Vec<f32>; 3],
    /// How much the treble rises, in steps of under a millisecond, which tells the exact time.
    pub attacks: Vec<f32>,
}

pub(super) struct Listener {
    spectra: Spectra,
    onsets: Onsets,
    /// The bands' amplitudes in the last two spectra.
    earlier: [[f32; BANDS]; 2],
    earlier_levels: [[f32; BANDS]; 2],
    last_sample: f32,
    levels: Vec<f32>,
}

impl Listener {
    pub fn new() -> Self {
        Self {
            spectra: Spectra::new(WINDOW, HOP),
            onsets: Onsets {
                flux: Vec::new(),
                middle_flux: Vec::new(),
                timbre: Series::new(FLUX_RATE / TIMBRE_STEP as f64),
                registers: Default::default(),
                attacks: Vec::new(),
            },
            earlier: Default::default(),
            earlier_levels: Default::default(),
            last_sample: 0.0,
            levels: Vec::new(),
        }
    }

    pub fn feed(&mut self, samples: &[f32]) {
        self.spectra.feed(samples.iter().copied(), |powers| {
            let now: [f32; BANDS] = std::array::from_fn(|band| {
                powers[EDGES[band]..EDGES[band + 1]].iter().sum::<f32>().sqrt()
            });
            let levels = now.map(|amplitude| (1.0 + 60.0 * amplitude).ln());
            if self.onsets.flux.len().is_multiple_of(TIMBRE_STEP) {
                self.onsets.timbre.push(levels);
            }
            let rises: [f32; BANDS] =
                std::array::from_fn(|band| (levels[band] - self.earlier_levels[0][band]).max(0.0));
            self.onsets.flux.push(rises.iter().sum());
            self.onsets.middle_flux.push(rises[3..11].iter().sum());
            self.earlier_levels = [self.earlier_levels[1], levels];
            for (rises, bands) in self.onsets.registers.iter_mut().zip(REGISTERS) {
                rises.push(bands.map(|band| (now[band] - self.earlier[0][band]).max(0.0)).sum());
            }
            self.earlier = [self.earlier[1], now];
        });
        for step in samples.chunks(ATTACK_HOP) {
            let slopes = step
                .iter()
                .map(|sample| (sample - std::mem::replace(&mut self.last_sample, *sample)).abs());
            self.levels.push(slopes.sum());
        }
    }

    pub fn finish(self) -> Onsets {
        const COMPARED: usize = 5;
        let padded = [&[0.0; COMPARED], &self.levels[..]].concat();
        let rise = |near: &[f32]| {
            near[COMPARED..].iter().sum::<f32>() - near[..COMPARED].iter().sum::<f32>()
        };
        Onsets { attacks: padded.windows(2 * COMPARED).map(rise).collect(), ..self.onsets }
    }
}
