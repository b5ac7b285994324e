//! A multilayer perceptron with rectified hidden layers. `fit/network.py` fits and writes one.

use multiversion::multiversion;

/// The most values that a layer takes or gives.
const MAX_WIDTH: usize = 384;
/// Outputs that are summed at a time: as many as stay in registers.
const BLOCK: usize = 64;
/// Inputs are held to this many deviations, so that a sound unlike any fitted does not throw the answer far.
const MAX_DEVIATIONS: f32 = 5.0;

pub(super) struct Network {
    /// Each input's mean, and the reciprocal of its deviation.
    means: Vec<f32>,
    scales: Vec<f32>,
    layers: Vec<Layer>,
}

struct Layer {
    inputs: usize,
    /// For each block of outputs, a row for each input and then the biases.
    rows: Vec<[f32; BLOCK]>,
}

impl Network {
    /// The bytes are little-endian 16-bit words: the count of sizes, the sizes, and then as bfloat16 the means, the
    /// scales, and each layer's weights, input by input, with its biases last.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut words = bytes.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word));
        let count = words.next().map_or(0, usize::from);
        let sizes: Vec<usize> = words.by_ref().take(count).map(usize::from).collect();
        let mut numbers =
            |count| words.by_ref().take(count).map(|word| f32::from_bits(u32::from(word) << 16)).collect::<Vec<_>>();
        let (means, scales) = (numbers(sizes[0]), numbers(sizes[0]));
        let layer = |&[inputs, outputs]: &[usize; 2]| {
            let weights = numbers((inputs + 1) * outputs);
            let block = |first: usize| {
                weights.chunks(outputs).map(move |row| std::array::from_fn(|i| *row.get(first + i).unwrap_or(&0.0)))
            };
            Layer { inputs, rows: (0..outputs).step_by(BLOCK).flat_map(block).collect() }
        };
        Self { means, scales, layers: sizes.array_windows().map(layer).collect() }
    }

    /// The first `N` outputs. The order of operations is fixed, so every processor gives the same answer.
    pub fn run<const N: usize>(&self, inputs: &[f32]) -> [f32; N] {
        debug_assert_eq!(inputs.len(), self.means.len(), "the weights were fitted to other features");
        let mut values = [0.0; MAX_WIDTH];
        for (value, (input, (mean, scale))) in
            values.iter_mut().zip(inputs.iter().zip(self.means.iter().zip(&self.scales)))
        {
            *value = ((input - mean) * scale).clamp(-MAX_DEVIATIONS, MAX_DEVIATIONS);
        }
        for (depth, layer) in self.layers.iter().enumerate() {
            apply(layer, if depth == 0 { f32::MIN } else { 0.0 }, &mut values);
        }
        std::array::from_fn(|i| values[i])
    }
}

/// Inputs that are not above `floor` are left out, which both rectifies them and saves their work.
#[multiversion(targets("x86_64+avx2"))]
fn apply(layer: &Layer, floor: f32, values: &mut [f32; MAX_WIDTH]) {
    let (mut active, mut count) = ([(0, 0.0); MAX_WIDTH], 0);
    for (input, &value) in (0u32..).zip(&values[..layer.inputs]) {
        active[count] = (input, value);
        count += usize::from(value > floor);
    }
    for (rows, out) in layer.rows.chunks(layer.inputs + 1).zip(values.as_chunks_mut().0) {
        let mut sums = rows[layer.inputs];
        for &(input, value) in &active[..count] {
            let row = &rows[input as usize];
            for i in 0..BLOCK {
                sums[i] += value * row[i];
            }
        }
        *out = sums;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standardises_rectifies_and_adds_biases() {
        let numbers = [[1.0f32, 0.0], [2.0, 1.0], [1.0, -1.0], [1.0, 0.5], [0.0, 1.0], [3.0, 100.0]];
        let numbers = numbers.as_flattened().iter().chain(&[0.5]).map(|number| (number.to_bits() >> 16) as u16);
        let bytes: Vec<u8> = [3, 2, 2, 1].into_iter().chain(numbers).flat_map(u16::to_le_bytes).collect();
        // The inputs become 4 and -2, and the hidden values 2 and -4.
        assert_eq!(Network::from_bytes(&bytes).run(&[3.0, -2.0]), [6.5]);
    }
}
