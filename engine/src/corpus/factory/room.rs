//! A small room: a feedback delay network of eight lines.

use super::take::{BLOCK, LN_60_DB, Take};

/// Seconds, with no common measure. Each is longer than a block, so a block can be done at once.
const DELAYS: [f32; 8] = [0.0113, 0.0149, 0.0191, 0.0233, 0.0293, 0.0359, 0.0419, 0.0497];

/// Adds `wet` of a room that falls by 60 dB in `decay` seconds.
pub(super) fn add_room(take: &mut Take, wet: f32, decay: f32) {
    let delays = DELAYS.map(|seconds| (seconds * take.rate) as usize);
    let losses = DELAYS.map(|seconds| (-LN_60_DB * seconds / decay).exp() / 8f32.sqrt());
    // Each line holds its delay and one more frame, oldest first.
    let mut lines = delays.map(|delay| vec![0.0f32; delay + 1]);
    for (left, right) in take.blocks() {
        let mut taps = [[0.0; BLOCK]; 8];
        for ((tap, line), loss) in taps.iter_mut().zip(&lines).zip(losses) {
            let line = &line[..=BLOCK];
            // Blending neighbours dulls each reflection, as walls do.
            (0..BLOCK).for_each(|i| tap[i] = loss * (0.3 * line[i] + 0.7 * line[i + 1]));
        }
        mix_lines(&mut taps);
        for (index, (tap, line)) in taps.iter().zip(&mut lines).enumerate() {
            let dry = if index % 2 == 0 { &*left } else { &*right };
            line.copy_within(BLOCK.., 0);
            let end = line.len() - BLOCK;
            line[end..].iter_mut().zip(tap).zip(dry).for_each(|((out, tap), dry)| *out = tap + dry + 1e-20);
        }
        for i in 0..BLOCK {
            left[i] += wet * taps[3][i];
            right[i] += wet * taps[5][i];
        }
    }
}

/// The Hadamard transform, which spreads every line over all the others.
fn mix_lines(taps: &mut [[f32; BLOCK]; 8]) {
    for stride in [1, 2, 4] {
        for group in taps.chunks_mut(2 * stride) {
            let (first, second) = group.split_at_mut(stride);
            for (a, b) in first.iter_mut().zip(second) {
                (0..BLOCK).for_each(|i| (a[i], b[i]) = (a[i] + b[i], a[i] - b[i]));
            }
        }
    }
}
