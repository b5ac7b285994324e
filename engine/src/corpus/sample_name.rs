//! What the name of a sample says: `Cello/ff/arco_C#3_rr2.wav` is a C sharp, played loudly, of the instrument `arco`.

use std::path::{Path, PathBuf};

/// From soft to loud.
const DYNAMICS: [&[&str]; 8] = [
    &["ppp", "pppp"],
    &["pp", "softest"],
    &["p", "soft", "quiet"],
    &["mp"],
    &["mf", "med", "medium"],
    &["f", "hard", "loud"],
    &["ff", "hardest", "loudest"],
    &["fff", "ffff"],
];
/// The number after one of these counts layers.
const LAYER_PREFIXES: [&str; 10] = ["v", "vl", "vel", "velo", "velocity", "l", "layer", "level", "lvl", "dyn"];
/// These tell takes of the same note apart.
const TAKES: [&str; 12] = ["take", "alt", "var", "up", "down", "a", "b", "c", "d", "e", "g", "s"];
const RELEASES: [&str; 7] = ["rel", "release", "releases", "rt", "keyoff", "noteoff", "off"];
/// A note may be played with the pedal down, so these mark a noise only where no note is named.
const MECHANICS: [&str; 7] = ["pedal", "pedals", "ped", "damper", "dampers", "noise", "noises"];

/// How hard a take was played.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    /// Its place among the dynamics from ppp to fff.
    Dynamic(u32),
    /// Most makers count up from the softest, and some down.
    Numbered(u32),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct SampleName {
    /// The same for all takes of one instrument: its folder and its words.
    pub instrument: (PathBuf, String),
    /// With middle C as C4.
    pub note: Option<f32>,
    pub layer: Option<Layer>,
    pub round_robin: Option<u32>,
    /// Its other numbers and letters, which may tell two drums apart, or two takes of one.
    pub marks: Vec<String>,
    /// It is called a release sample, or a noise of the pedal or the keys.
    pub is_noise: bool,
}

/// One file's or folder's name.
#[derive(Default)]
struct Words {
    note: Option<f32>,
    layer: Option<Layer>,
    round_robin: Option<u32>,
    marks: Vec<String>,
    others: Vec<String>,
}

impl SampleName {
    pub fn of(path: &Path) -> Self {
        let words = |name: Option<&std::ffi::OsStr>| Words::of(&name.unwrap_or_default().to_string_lossy());
        let (mut own, mut folder) = (words(path.file_stem()), path.parent().unwrap_or(Path::new("")));
        let mut parent = words(folder.file_name());
        let says = |list: &[&str]| own.others.iter().chain(&parent.others).any(|word| list.contains(&word.as_str()));
        // The D of `pedalD1` is for down.
        let has_note = own.note.is_some() && !path.file_stem().unwrap_or_default().to_string_lossy().contains("pedalD");
        let is_noise = says(&RELEASES) || !has_note && says(&MECHANICS);
        // Layers and notes may each have a folder.
        for _ in 0..2 {
            let adds =
                own.layer.is_none() && parent.layer.is_some() || parent.note.is_some() && parent.others.is_empty();
            let Some(above) = folder.parent().filter(|_| adds) else { break };
            own.others.append(&mut parent.others);
            (own.note, own.layer) = (own.note.or(parent.note), own.layer.or(parent.layer));
            (folder, parent) = (above, words(above.file_name()));
        }
        let Words { note, layer, round_robin, marks, others } = own;
        Self { instrument: (folder.to_owned(), others.concat()), note, layer, round_robin, marks, is_noise }
    }

    /// Its numbers that may be its MIDI note, the last first. Only its sound can show that one is.
    pub fn possible_notes(&self) -> impl Iterator<Item = f32> {
        let numbers = self.marks.iter().rev().filter(|mark| mark.len() <= 3).filter_map(|mark| mark.parse::<u8>().ok());
        numbers.filter(|number| self.note.is_none() && (21..=108).contains(number)).map(f32::from)
    }
}

impl Words {
    fn of(name: &str) -> Self {
        let mut letters: Vec<char> = name.chars().collect();
        let mut words = Self::default();
        // A note comes late in a name, after any model number such as B3.
        if let Some((span, note)) = (0..letters.len()).filter_map(|at| note_at(&letters, at)).reduce(later) {
            letters[span].fill(' ');
            words.note = Some(note);
        }
        let is_joined = |a: &char, b: &char| {
            a.is_numeric() && b.is_numeric()
                || a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
        };
        let runs = letters.chunk_by(is_joined).filter(|run| run[0].is_alphanumeric());
        let tokens: Vec<String> = runs.map(|run| run.iter().collect::<String>().to_lowercase()).collect();
        let mut numbered = tokens.iter().enumerate();
        while let Some((index, token)) = numbered.next() {
            let (token, number) = (token.as_str(), tokens.get(index + 1).and_then(|next| next.parse().ok()));
            if let Some(rank) = DYNAMICS.iter().position(|names| names.contains(&token)) {
                words.layer = Some(Layer::Dynamic(rank as u32));
            } else if number.is_some() && LAYER_PREFIXES.contains(&token) {
                words.layer = number.map(Layer::Numbered);
                numbered.next();
            } else if ["rr", "seq"].contains(&token) {
                words.round_robin = number;
                number.inspect(|_| _ = numbered.next());
            } else if TAKES.contains(&token) || token.starts_with(char::is_numeric) {
                words.marks.push(token.to_owned());
            } else {
                words.others.push(token.to_owned());
            }
        }
        words
    }
}

type Found = (std::ops::Range<usize>, f32);

/// In `AB3` the `B3` is part of the note before.
fn later(first: Found, next: Found) -> Found {
    if next.0.start < first.0.end { first } else { next }
}

/// A letter, perhaps an accidental, and an octave, that begin a word here.
fn note_at(letters: &[char], at: usize) -> Option<Found> {
    let before = at.checked_sub(1).map(|index| letters[index]);
    if before.is_some_and(|before| before.is_alphabetic() && !(before.is_lowercase() && letters[at].is_uppercase())) {
        return None;
    }
    let class = "c d ef g a b".find(letters[at].to_ascii_lowercase()).filter(|_| letters[at] != ' ')? as i32;
    let (accidental, rest) = match &letters[at + 1..] {
        ['#' | 's' | '♯', rest @ ..] => (1, rest),
        ['b' | 'B' | '♭', rest @ ..] => (-1, rest),
        rest => (0, rest),
    };
    let (octave, rest) = match rest {
        ['-', '1', rest @ ..] => (-1, rest),
        [digit, rest @ ..] => (digit.to_digit(10)? as i32, rest),
        [] => return None,
    };
    let note = 12 * (octave + 1) + class + accidental;
    (!rest.first().is_some_and(char::is_ascii_digit)).then_some((at..letters.len() - rest.len(), note as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(path: &str) -> SampleName {
        SampleName::of(Path::new(path))
    }

    #[test]
    fn notes_and_layers_are_read_as_makers_write_them() {
        use Layer::{Dynamic, Numbered};
        for (path, note, layer) in [
            ("s/pluck_C4_mf.wav", Some(60.0), Some(Dynamic(4))),
            ("s/FF A#2.flac", Some(46.0), Some(Dynamic(6))),
            ("s/ab3pp.flac", Some(56.0), Some(Dynamic(1))),
            ("s/b2f.flac", Some(47.0), Some(Dynamic(5))),
            ("s/Ds1v12.wav", Some(27.0), Some(Numbered(12))),
            ("s/a0_vl3_rr2.wav", Some(21.0), Some(Numbered(3))),
            ("s/GrandPianoB-1Hard.wav", Some(11.0), Some(Dynamic(5))),
            ("s/B3 organ G♯5.wav", Some(80.0), None),
            ("s/vel 2/E4/take 1.wav", Some(64.0), Some(Numbered(2))),
            ("s/perc1 a440 Cmin.wav", None, None),
        ] {
            assert_eq!((name(path).note, name(path).layer), (note, layer), "{path}");
        }
    }

    #[test]
    fn takes_of_one_instrument_share_its_name_even_across_folders_of_layers() {
        let same = |a: &str, b: &str| name(a).instrument == name(b).instrument;
        assert!(same("s/arco_a0_vl1_down.wav", "s/arco_gb3_vl5_up.wav") && same("s/pp/C4.wav", "s/ff/D4.wav"));
        assert!(!same("Piano 1/C4.wav", "Piano 2/C4.wav") && !same("s/viola C4.wav", "s/cello C4.wav"));
    }

    #[test]
    fn releases_and_pedal_noises_are_named_and_a_note_with_the_pedal_is_not() {
        let noises = ["s/C4_release.wav", "s/Releases/C4.wav", "s/pedalD1.wav", "s/piano_pedal_C4.wav", "s/C4.wav"];
        assert_eq!(noises.map(|path| name(path).is_noise), [true, true, true, false, false]);
    }
}
