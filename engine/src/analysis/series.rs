//! A measure of the sound over time, and how much it changes at a moment.

/// Running sums, so that a mean over any stretch costs the same.
pub(super) struct Series<const N: usize> {
    sums: Vec<[f64; N]>,
    /// Values a second. Value `n` is centred on `n / rate`.
    rate: f64,
}

impl<const N: usize> Series<N> {
    pub fn new(rate: f64) -> Self {
        Self { sums: vec![[0.0; N]], rate }
    }

    pub fn push(&mut self, values: [f32; N]) {
        let last = self.sums[self.sums.len() - 1];
        self.sums.push(std::array::from_fn(|index| last[index] + f64::from(values[index])));
    }

    /// `None` for a stretch that is outside the sound.
    pub fn mean(&self, from: f64, to: f64) -> Option<[f64; N]> {
        let last = self.sums.len() - 1;
        let [from, to] =
            [from, to].map(|seconds| (seconds * self.rate + 0.5).clamp(0.0, last as f64));
        let sum_until = |place: f64, index: usize| {
            let before = self.sums[place as usize][index];
            before + (self.sums[(place as usize + 1).min(last)][index] - before) * place.fract()
        };
        (to - from > 1.0).then(|| {
            std::array::from_fn(|index| {
                (sum_until(to, index) - sum_until(from, index)) / (to - from)
            })
        })
    }

    fn sides(&self, time: f64, reach: f64) -> Option<[[f64; N]; 2]> {
        // A stretch that is cut short by the file's edge differs from a whole one, whatever the music does.
        let is_whole = time >= reach && (time + reach) * self.rate < self.sums.len() as f64;
        if !is_whole {
            return None;
        }
        Some([self.mean(time - reach, time)?, self.mean(time, time + reach)?])
    }

    /// The squared distance between the `reach` seconds before `time` and those after.
    pub fn step(&self, time: f64, reach: f64) -> Option<f64> {
        self.sides(time, reach)
            .map(|[before, after]| before.iter().zip(after).map(|(a, b)| (a - b).powi(2)).sum())
    }

    /// The same for their proportions alone, from 0 to 1, whatever their loudness.
    pub fn turn(&self, time: f64, reach: f64) -> Option<f64> {
        let dot = |a: &[f64; N], b: &[f64; N]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        self.sides(time, reach).map(|[before, after]| {
            1.0 - (dot(&before, &after) + 1e-9)
                / ((dot(&before, &before) * dot(&after, &after)).sqrt() + 1e-9)
        })
    }
}
