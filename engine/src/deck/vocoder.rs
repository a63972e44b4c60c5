//! A phase vocoder that turns both channels alike, so that the stereo image stays.
//!
//! Each bin of a window's spectrum keeps its size, and is turned by an angle. A bin that was already
//! loud in the last window takes the angle that continues it there, which keeps a held note steady.
//! Any other takes its angle from a louder neighbour, which keeps an attack sharp and moves it to
//! its new time. This is phase gradient integration (Průša and Holighaus, 2017). Along one spectrum
//! the loudest path to a bin comes from its left or its right, so two sweeps replace their heap.
//!
//! The left channel is the real part of one complex transform, and the right the imaginary part.

use std::sync::LazyLock;

use realfft::num_complex::Complex32;

use super::angles::{angle_of, on_unit_circle, wrapped};
use super::fft::{POINTS, Points};
use crate::{Frame, simd};

/// 85 ms, which tells the notes of a bass line apart.
pub(super) const WINDOW: usize = POINTS;
/// The frames that each window adds to the output.
pub(super) const HOP: usize = WINDOW / 4;
const BINS: usize = WINDOW / 2;
/// Up to 470 Hz. Notes there are only a few bins apart, and must not be taken for one attack.
const BASS_BINS: usize = 40;
/// Above the bass, a bin's past counts for this much beside a neighbour, which favours attacks.
const WEIGHT_OF_THE_PAST: f32 = 0.5;

static HANN: LazyLock<[f32; WINDOW]> = LazyLock::new(|| {
    std::array::from_fn(|at| {
        (std::f64::consts::PI * at as f64 / WINDOW as f64).sin().powi(2) as f32
    })
});
/// What the four windows over a frame add up to, each applied twice, times the transform's gain.
const GAIN: f32 = 1.5 * WINDOW as f32;

/// Bin `ours` times the conjugate of bin `theirs`, summed over both channels. Neither may be 0.
#[inline(always)]
fn cross(our_spectrum: &Points, ours: usize, their_spectrum: &Points, theirs: usize) -> Complex32 {
    our_spectrum.get(ours) * their_spectrum.get(theirs).conj()
        + our_spectrum.get(WINDOW - ours).conj() * their_spectrum.get(WINDOW - theirs)
}

/// What is known of each bin. Angles are in turns.
struct Bins {
    /// How far the output is turned from the input.
    angle: [f32; BINS],
    power: [f32; BINS],
    /// The power of the weakest bin on the path by which the angle came.
    trust: [f32; BINS],
    /// What to add to the angle of the bin below.
    step_up: [f32; BINS],
}

/// An angle that a bin can take from its neighbour.
#[derive(Clone, Copy, Default)]
struct Offer {
    angle: f32,
    trust: f32,
}

pub(super) struct Vocoder {
    spectrum: Points,
    last_spectrum: Points,
    work: Points,
    spare: Points,
    bins: Box<Bins>,
    /// The windows so far, added up. Its first hop is whole.
    output: Vec<Frame>,
}

impl Vocoder {
    pub fn new() -> Self {
        let row = [0.0; BINS];
        Self {
            spectrum: Points::zeros(),
            last_spectrum: Points::zeros(),
            work: Points::zeros(),
            spare: Points::zeros(),
            bins: Box::new(Bins { angle: row, power: row, trust: row, step_up: row }),
            output: vec![[0.0; 2]; WINDOW],
        }
    }

    /// The first hop of the last window that was added.
    pub fn finished(&self) -> &[Frame] {
        &self.output[..HOP]
    }

    /// Adds a window a hop after the last. `input` is a hop and then the window's own frames, and
    /// `stretch` is how many times longer they are to last.
    pub fn add_window(&mut self, input: &[Frame], stretch: f32) {
        std::mem::swap(&mut self.spectrum, &mut self.last_spectrum);
        fearless_simd::dispatch!(simd::level(), _ => {
            analyse(&input[..WINDOW], &mut self.work, &mut self.spare);
            analyse(&input[HOP..], &mut self.spectrum, &mut self.spare);
            self.bins.continue_in_time(&self.last_spectrum, &self.work);
            self.bins.measure(&self.spectrum, stretch);
            self.bins.follow_louder_neighbours();
            self.bins.turn(&self.spectrum, &mut self.work);
            self.work.transform_back(&mut self.spare);
            overlap_add(&self.work, &mut self.output);
        });
    }
}

#[inline(always)]
fn analyse(frames: &[Frame], spectrum: &mut Points, spare: &mut Points) {
    let (frames, window) = (&frames[..WINDOW], &*HANN);
    for at in 0..WINDOW {
        spectrum.set(at, Complex32::new(frames[at][0], frames[at][1]) * window[at]);
    }
    spectrum.transform(spare);
}

#[inline(always)]
fn overlap_add(samples: &Points, output: &mut [Frame]) {
    let (output, window) = (&mut output[..WINDOW], &*HANN);
    output.copy_within(HOP.., 0);
    output[WINDOW - HOP..].fill([0.0; 2]);
    for at in 0..WINDOW {
        let sample = samples.get(at) * (window[at] * (1.0 / GAIN));
        output[at] = [output[at][0] + sample.re, output[at][1] + sample.im];
    }
}

impl Bins {
    /// Each angle makes up for the sound that was skipped or repeated: the `last` window against
    /// the one that lies exactly a hop before the new one.
    #[inline(always)]
    fn continue_in_time(&mut self, last: &Points, hop_earlier: &Points) {
        for bin in 1..BINS {
            let skipped = cross(last, bin, hop_earlier, bin);
            self.angle[bin] += angle_of(skipped.re, skipped.im);
            let weight = if bin < BASS_BINS { 1.0 } else { WEIGHT_OF_THE_PAST };
            self.trust[bin] = weight * self.power[bin];
        }
    }

    #[inline(always)]
    fn measure(&mut self, spectrum: &Points, stretch: f32) {
        for bin in 1..BINS {
            self.power[bin] = spectrum.get(bin).norm_sqr() + spectrum.get(WINDOW - bin).norm_sqr();
        }
        for bin in 2..BINS {
            // The turn from one bin to the next is how far from the window's middle its sound is.
            // It is negated, since the transform counts from the window's start.
            let turn = -cross(spectrum, bin, spectrum, bin - 1);
            let place = angle_of(turn.re, turn.im);
            // What would land outside the window goes to its silent edge, and not round to the other.
            self.step_up[bin] = (place * stretch).clamp(-0.5, 0.5) - place;
        }
    }

    #[inline(always)]
    fn follow_louder_neighbours(&mut self) {
        let mut from_below = Offer::default();
        for bin in 1..BINS {
            from_below.angle += self.step_up[bin];
            from_below = self.take_if_better(bin, from_below);
        }
        let mut from_above = Offer::default();
        for bin in (1..BINS).rev() {
            from_above = self.take_if_better(bin, from_above);
            from_above.angle -= self.step_up[bin];
        }
    }

    /// Returns what `bin` offers to the next in its turn.
    #[inline(always)]
    fn take_if_better(&mut self, bin: usize, offer: Offer) -> Offer {
        let is_better = offer.trust > self.trust[bin];
        // As bits, the choice takes no branch, which would be guessed wrongly for every other bin.
        let (new, old) = (offer.angle.to_bits(), self.angle[bin].to_bits());
        let angle = f32::from_bits(std::hint::select_unpredictable(is_better, new, old));
        let trust = if is_better { offer.trust } else { self.trust[bin] };
        self.angle[bin] = angle;
        self.trust[bin] = trust;
        Offer { angle, trust: if trust < self.power[bin] { trust } else { self.power[bin] } }
    }

    #[inline(always)]
    fn turn(&mut self, spectrum: &Points, turned: &mut Points) {
        for angle in &mut self.angle {
            // One sample that is no number must not spoil the rest of the song.
            *angle = if angle.is_finite() { wrapped(*angle) } else { 0.0 };
        }
        for bin in 1..BINS {
            let turn = on_unit_circle(self.angle[bin]);
            turned.set(bin, spectrum.get(bin) * turn);
            turned.set(WINDOW - bin, spectrum.get(WINDOW - bin) * turn.conj());
        }
        for without_a_phase in [0, BINS] {
            turned.set(without_a_phase, spectrum.get(without_a_phase));
        }
    }
}
