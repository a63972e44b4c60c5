//! A transform of 4096 complex points that gives the same bits on every CPU.
//!
//! `rustfft` rounds differently with each instruction set, and the vocoder's choices would grow that
//! into another waveform. Here the points are a square of 64 by 64. The columns are transformed, the
//! square is twiddled and transposed, and its columns are transformed again. So every loop runs
//! along whole rows, and vectorises with no sum reordered.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use realfft::num_complex::Complex32;

use crate::simd;

const SIDE: usize = 64;
pub(super) const POINTS: usize = SIDE * SIDE;

#[derive(Clone)]
pub(super) struct Points {
    pub real: Box<[f32; POINTS]>,
    pub imaginary: Box<[f32; POINTS]>,
}

struct Twiddles {
    /// The 64th roots of one.
    in_a_column: [Complex32; SIDE],
    between_passes: Points,
}

static TWIDDLES: LazyLock<Twiddles> = LazyLock::new(|| {
    let root = |step: usize, of: usize| {
        let (sine, cosine) = (-TAU * step as f64 / of as f64).sin_cos();
        Complex32::new(cosine as f32, sine as f32)
    };
    let mut between_passes = Points::zeros();
    for at in 0..POINTS {
        between_passes.set(at, root((at / SIDE) * (at % SIDE), POINTS));
    }
    Twiddles { in_a_column: std::array::from_fn(|step| root(step, SIDE)), between_passes }
});

impl Points {
    pub fn zeros() -> Self {
        Self { real: Box::new([0.0; POINTS]), imaginary: Box::new([0.0; POINTS]) }
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Complex32 {
        Complex32::new(self.real[at], self.imaginary[at])
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, point: Complex32) {
        self.real[at] = point.re;
        self.imaginary[at] = point.im;
    }

    pub fn transform(&mut self, spare: &mut Self) {
        let twiddles = &*TWIDDLES;
        fearless_simd::dispatch!(simd::level(), _ => {
            transform_columns(self, spare, &twiddles.in_a_column);
            for at in 0..POINTS {
                spare.set(at, spare.get(at) * twiddles.between_passes.get(at));
            }
            transpose(&spare.real, &mut self.real);
            transpose(&spare.imaginary, &mut self.imaginary);
            transform_columns(self, spare, &twiddles.in_a_column);
        });
        std::mem::swap(self, spare);
    }

    /// The result is [`POINTS`] times too large.
    pub fn transform_back(&mut self, spare: &mut Self) {
        std::mem::swap(&mut self.real, &mut self.imaginary);
        self.transform(spare);
        std::mem::swap(&mut self.real, &mut self.imaginary);
    }
}

/// Three stages of Stockham's radix 4, which leave the result in `to`, and in order.
#[inline(always)]
fn transform_columns(from: &mut Points, to: &mut Points, roots: &[Complex32; SIDE]) {
    stage::<1>(&from.real, &from.imaginary, &mut to.real, &mut to.imaginary, roots);
    stage::<4>(&to.real, &to.imaginary, &mut from.real, &mut from.imaginary, roots);
    stage::<16>(&from.real, &from.imaginary, &mut to.real, &mut to.imaginary, roots);
}

/// Runs of `ROWS` rows share their twiddles. The four arrays are apart so that none can alias.
#[inline(always)]
fn stage<const ROWS: usize>(
    real: &[f32; POINTS],
    imaginary: &[f32; POINTS],
    out_real: &mut [f32; POINTS],
    out_imaginary: &mut [f32; POINTS],
    roots: &[Complex32; SIDE],
) {
    const QUARTER: usize = POINTS / 4;
    let run = ROWS * SIDE;
    for group in 0..QUARTER / run {
        let [once, twice, thrice] = [1, 2, 3].map(|times| roots[times * group * ROWS]);
        for at in 0..run {
            let input = |quarter: usize| {
                let at = quarter * QUARTER + group * run + at;
                Complex32::new(real[at], imaginary[at])
            };
            let (even_sum, even_difference) = (input(0) + input(2), input(0) - input(2));
            let (odd_sum, odd_difference) = (input(1) + input(3), input(1) - input(3));
            let turned = Complex32::new(odd_difference.im, -odd_difference.re);
            let mut output = |part: usize, point: Complex32| {
                out_real[(4 * group + part) * run + at] = point.re;
                out_imaginary[(4 * group + part) * run + at] = point.im;
            };
            output(0, even_sum + odd_sum);
            output(1, (even_difference + turned) * once);
            output(2, (even_sum - odd_sum) * twice);
            output(3, (even_difference - turned) * thrice);
        }
    }
}

#[inline(always)]
fn transpose(from: &[f32; POINTS], to: &mut [f32; POINTS]) {
    for row in 0..SIDE {
        for column in 0..SIDE {
            to[row * SIDE + column] = from[column * SIDE + row];
        }
    }
}

#[test]
fn it_agrees_with_the_definition_and_comes_back() {
    let mut input = Points::zeros();
    for at in 0..POINTS {
        input.set(at, Complex32::new((at * at % 97) as f32 - 48.0, (at * 7 % 31) as f32 - 15.0));
    }
    let (mut points, mut spare) = (input.clone(), Points::zeros());
    points.transform(&mut spare);
    for bin in [0, 1, 63, 64, 1000, 2048, 4095] {
        let turn = |at: usize| (-TAU * (at * bin % POINTS) as f64 / POINTS as f64) as f32;
        let sum: Complex32 = (0..POINTS).map(|at| input.get(at) * Complex32::cis(turn(at))).sum();
        assert!((points.get(bin) - sum).norm() < 0.05, "bin {bin}");
    }
    points.transform_back(&mut spare);
    assert!((0..POINTS).all(|at| (points.get(at) / POINTS as f32 - input.get(at)).norm() < 1e-4));
}
