//! Groups files that are probably one instrument: `cello_C#3_ff.wav` and `cello_60.wav`, side by side in a folder.
//! This is how the first edition did it, which old projects keep. Since then it is part of `multisample`.

use std::collections::HashMap;
use std::path::Path;

const DYNAMICS: [&str; 14] =
    ["ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "soft", "medium", "hard", "loud", "v", "rr"];

/// A number for each path, the same for those that differ only in numbers, note names and dynamics.
pub(super) fn families<'a>(paths: impl Iterator<Item = &'a Path>) -> Vec<usize> {
    let mut known = HashMap::new();
    let number = |path: &'a Path| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let words = stem.split(|c: char| !c.is_alphabetic()).filter(|word| !is_variant(word));
        let next = known.len();
        *known.entry((path.parent(), words.collect::<String>())).or_insert(next)
    };
    paths.map(number).collect()
}

fn is_variant(word: &str) -> bool {
    matches!(word.as_bytes(), [b'a'..=b'g'] | [b'a'..=b'g', b'b' | b's']) || DYNAMICS.contains(&word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_and_dynamics_of_one_instrument_are_one_family() {
        let paths =
            ["s/Cello_C#3_ff.wav", "s/cello 60.flac", "s/viola_Bb2.wav", "s/cello-As4-v2-rr1.wav", "t/cello.wav"];
        assert_eq!(families(paths.into_iter().map(Path::new)), [0, 0, 1, 0, 2]);
    }
}
