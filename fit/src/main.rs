//! Serves the engine's measures to the fitting programs, so that a model is fitted to just what it is later told.
//!
//! All numbers are little-endian and 32 bits wide. A request on standard input is the task, the sample rate, the
//! counts of spans and of samples, each span's first and last millisecond, and the samples. Its answer on standard
//! output is the count of rows and then the count of values, followed by the values.

use std::io::{self, BufRead, Read, Write};

use bowerbird_engine::analysis::fitting::Measures;

const KINDS: u32 = 0;
const ONSETS: u32 = 1;
const GRIDS: u32 = 3;

fn words(input: &mut impl Read, count: u32) -> io::Result<Vec<u32>> {
    let mut bytes = vec![0; 4 * count as usize];
    input.read_exact(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect())
}

fn main() -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    while !input.fill_buf()?.is_empty() {
        let [task, rate, spans, samples] = words(&mut input, 4)?[..] else { unreachable!() };
        let spans = words(&mut input, 2 * spans)?;
        let measures = Measures::of(rate, words(&mut input, samples)?.into_iter().map(f32::from_bits).collect());
        let rows = match task {
            KINDS => spans.as_chunks().0.iter().map(|&[from, to]| measures.kind(from as usize..to as usize)).collect(),
            ONSETS => measures.onsets(),
            GRIDS => measures.grids(),
            _ => measures.drums(),
        };
        let values = rows.concat();
        let answer = [rows.len() as u32, values.len() as u32].into_iter().chain(values.into_iter().map(f32::to_bits));
        output.write_all(&answer.flat_map(u32::to_le_bytes).collect::<Vec<u8>>())?;
        output.flush()?;
    }
    Ok(())
}
