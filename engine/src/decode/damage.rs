//! Seeded damage, for the tests that no input makes a parser panic or hang.

use crate::chance::Chance;

/// Gives `parse` a sample cut off, and with bytes flipped, dropped, repeated or set to the sizes that trip parsers.
/// `BOWERBIRD_DAMAGE_ROUNDS` asks for a longer run.
pub(crate) fn survives_damage(sample: &[u8], parse: impl Fn(&[u8])) {
    const FIELDS: [[u8; 4]; 6] =
        [[0; 4], [0xFF; 4], [0x7F, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 1], [1, 0, 0, 0]];
    let rounds = std::env::var("BOWERBIRD_DAMAGE_ROUNDS").map_or(600, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let (mut chance, mut bytes) = (Chance::new(seed), sample.to_vec());
        for _ in 0..=chance.below(4) {
            // Headers come first, and are where a byte matters most.
            let reach = if chance.below(2) == 0 { bytes.len().min(96) } else { bytes.len() };
            let start = chance.below(reach);
            let span = start..bytes.len().min(start + 1 + chance.below(4));
            let replacement = match chance.below(8) {
                0 => Vec::new(),
                1 => bytes[span.clone()].repeat(2),
                2 => {
                    bytes.truncate(span.end);
                    continue;
                }
                3 | 4 => FIELDS[chance.below(FIELDS.len())][..span.len()].to_vec(),
                5 => span.clone().map(|_| sample[chance.below(sample.len())]).collect(),
                _ => span.clone().map(|_| chance.bits() as u8).collect(),
            };
            bytes.splice(span, replacement);
        }
        parse(&bytes);
    }
}
