//! Measures of a series of numbers.

/// Pearson's correlation.
pub fn correlation(pairs: impl Iterator<Item = (f32, f32)> + Clone) -> f32 {
    let count = pairs.clone().count() as f32;
    let (x, y) = pairs.clone().fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0 / count, sum.1 + pair.1 / count));
    let sum = |term: fn(f32, f32) -> f32| pairs.clone().map(|pair| term(pair.0 - x, pair.1 - y)).sum::<f32>();
    sum(|x, y| x * y) / (sum(|x, _| x * x) * sum(|_, y| y * y)).sqrt()
}
