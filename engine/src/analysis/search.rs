//! Small searches that the steps of the analysis share.

/// The value with the highest score.
pub(super) fn best(values: impl IntoIterator<Item = f64>, score: impl Fn(f64) -> f64) -> f64 {
    values
        .into_iter()
        .map(|value| (value, score(value)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0.0, |(value, _)| value)
}

/// `steps` values on each side of `centre`, out to `reach`.
pub(super) fn around(centre: f64, reach: f64, steps: i32) -> impl Iterator<Item = f64> {
    (-steps..=steps).map(move |step| centre + reach * f64::from(step) / f64::from(steps))
}

/// The value nearest to `index`, and 0 outside.
pub(super) fn at(values: &[f32], index: f64) -> f64 {
    if index < -0.5 {
        0.0
    } else {
        values.get(index.round() as usize).map_or(0.0, |value| f64::from(*value))
    }
}

/// From 0 to 1, for a margin over the next best answer. One of `doubtful` gives a half.
pub(super) fn certainty(margin: f64, doubtful: f64) -> f64 {
    let share = 1.0 - (-margin.max(0.0) / doubtful).exp2();
    (share * 100.0).round() / 100.0
}

/// The logarithm of the mean, by which kinds of evidence are added. A mean under `faint` says little.
pub(super) fn log_mean(values: impl Iterator<Item = f64>, faint: f64) -> f64 {
    let values: Vec<f64> = values.collect();
    (values.iter().sum::<f64>() / values.len().max(1) as f64 + faint).ln()
}
