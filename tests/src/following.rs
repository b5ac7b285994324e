//! Measuring how closely Jam's drummer follows a player.

/// Reactivity and autonomy, from following to ignoring.
pub const SWEEP: [(f32, f32); 5] = [(1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.5, 1.0), (0.0, 1.0)];

/// The share of the way to its target that the drummer goes in a bar, by least squares. It takes each bar's target and
/// the intensity that was played.
pub fn stride(bars: &[(f32, f32)]) -> f32 {
    let moves = bars.array_windows().map(|[(_, last), (target, played)]| (target - last, played - last));
    let (product, square) = moves.fold((0.0, 0.0), |sums, (way, step)| (sums.0 + way * step, sums.1 + way * way));
    product / square
}
