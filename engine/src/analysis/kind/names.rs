//! What the names of files, folders and labels say of a sound's kind. They are evidence, weighed with what is heard.

use std::path::Path;

use super::Kind::{self, *};

/// How many times likelier a name makes its kinds. The name of a one-shot is almost never wrong.
const ONE_SHOT: f32 = 20_000.0;
/// A folder may hold strays, a label may be a spoken word, and a short word may mean something else.
const LIKELY: f32 = 150.0;
/// Not every unit of a "kick loop" is a kick.
const LOOP: f32 = 5.0;
/// No kind is so unlike a sound that a name cannot make up for it.
const LEAST_CHANCE: f32 = 0.002;

type Words = (&'static [Kind], &'static str);

/// A word of five letters or more also counts inside a longer one, as in "bigsnare".
#[rustfmt::skip]
const PLAIN: [Words; 15] = [
    (&[Kick], "kick kik kck bd bassdrum bdrum kdrum kickdrum bombo"),
    (&[Snare], "snare snr sd sn snar"),
    (&[Clap], "clap clp handclap"),
    (&[Rim], "rim sidestick crossstick xstick rimclick"),
    (&[Rim, Snare], "rimshot"),
    (&[ClosedHat], "chh hhc clhh closedhat closedhh hatclosed hhclosed hatclsd chihat phh hhp pedalhat"),
    (&[OpenHat], "ohh hho ophh openhat openhh hatopen hhopen ohihat ohat"),
    (&[Tom], "tom tomtom floortom racktom hitom midtom lotom lowtom hightom rototom"),
    (&[Cymbal], "cymbal cym crash splash ride china"),
    (&[Percussion], "conga bongo tabla shaker cowbell clave woodblock tambourine tamb maraca cabasa agogo guiro timbale \
        triangle djembe darbuka cajon castanet cuica udu vibraslap"),
    (&[Bass], "bassline subbass reese"),
    (&[Plucked], "piano guitar harp pluck pizz marimba xylophone vibraphone glock celesta rhodes kalimba banjo mandolin"),
    (&[Sustained], "violin viola cello flute oboe clarinet bassoon sax saxophone trumpet trombone tuba horn brass organ \
        harmonium accordion"),
    (&[Voice], "voice vocal vox choir speech singer singing vowel acapella"),
    (&[Texture], "texture ambience atmos atmosphere riser"),
];

/// These count only where no plain word does.
#[rustfmt::skip]
const VAGUE: [Words; 14] = [
    (&[Kick], "kd"),
    (&[Clap], "cp"),
    (&[Clap, Percussion], "snap"),
    (&[Rim], "rs stick"),
    (&[ClosedHat], "ch closed"),
    (&[OpenHat], "oh open"),
    (&[Tom], "lt mt ht ft floor"),
    (&[Cymbal], "cy cr rd"),
    (&[Percussion], "perc percussion cb block"),
    (&[Bass, Kick], "bass sub"),
    (&[Plucked], "guit gtr"),
    (&[Sustained], "pad string bowed arco"),
    (&[Texture], "ambi ambient noise fx sfx hiss"),
    (&[Texture, Sustained], "drone"),
];

const HAT: &str = "hat hh hihat highhat hithat";
const CLOSED: &str = "closed close clsd cls cl c ch pedal pd ped foot tight chick";
const OPEN: &str = "open opened opn op o oh half semi loose";

/// The kinds that a name points to, and how strongly.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hint {
    kinds: Vec<Kind>,
    strength: f32,
    /// Its word can hardly mean anything else.
    is_plain: bool,
}

impl Hint {
    /// From the file's name, or else from its folder's or the one above.
    pub fn of_path(path: &Path, is_one_shot: bool) -> Option<Self> {
        let read = |name: Option<&std::ffi::OsStr>, most| Some(Self::read(&name?.to_string_lossy())?.at_most(most));
        let folders = || path.ancestors().skip(1).zip([LIKELY, LOOP]).find_map(|(up, most)| read(up.file_name(), most));
        let hint = match (read(path.file_stem(), ONE_SHOT), folders()) {
            // "Hats/Open/hh 3.wav" is an open hat.
            (Some(own), Some(folder)) if folder.kinds.iter().all(|kind| own.kinds.contains(kind)) => {
                Self { kinds: folder.kinds, ..own }
            }
            // "Vowels/oh.wav" is no open hat.
            (Some(own), Some(folder)) if own.strength <= folder.strength && folder.is_plain => folder,
            (own, folder) => own.or(folder)?,
        };
        Some(if is_one_shot { hint } else { hint.at_most(LOOP) })
    }

    pub fn of_label(label: &str) -> Option<Self> {
        Some(Self::read(label)?.at_most(LIKELY))
    }

    /// A kind's weight, given its chance by ear.
    pub(super) fn weigh(&self, kind: Kind, chance: f32) -> f32 {
        /// A hat that is not called open is usually closed.
        const CLOSED_HAT_BONUS: f32 = 0.25;
        let is_any_hat = kind == ClosedHat && self.strength == ONE_SHOT && self.kinds.contains(&OpenHat);
        let least = if is_any_hat { CLOSED_HAT_BONUS } else { LEAST_CHANCE * if self.is_plain { 1.0 } else { 0.2 } };
        if self.kinds.contains(&kind) { self.strength * (chance + least) } else { chance }
    }

    fn at_most(self, strength: f32) -> Self {
        Self { strength: self.strength.min(strength), ..self }
    }

    fn read(name: &str) -> Option<Self> {
        let words = words(name);
        // "Bass Drum" and "hi-hat" are one word each.
        let pairs: Vec<String> = words.array_windows().map(|[first, second]| format!("{first}{second}")).collect();
        let has = |list: &str| {
            list.split_whitespace().any(|known| {
                let is = |word: &String| word.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest == "s");
                let is_long = known.len() > 4 || known == "kick";
                words.iter().any(|word| is(word) || is_long && word.contains(known)) || is_long && pairs.iter().any(is)
            })
        };
        let found = |table: &[Words]| -> Vec<Kind> {
            table.iter().filter(|(_, list)| has(list)).flat_map(|(kinds, _)| kinds.iter().copied()).collect()
        };
        let mut kinds = found(&PLAIN);
        let is_named_hat = kinds.contains(&ClosedHat) || kinds.contains(&OpenHat);
        if !is_named_hat && (has(HAT) || has("cymbal") && has("closed open pedal")) {
            kinds.retain(|&kind| kind != Cymbal);
            kinds.extend(match (has(CLOSED), has(OPEN)) {
                (true, false) => &[ClosedHat][..],
                (false, true) => &[OpenHat],
                _ => &[ClosedHat, OpenHat],
            });
        }
        if has("sidestick crossstick xstick") {
            kinds.retain(|&kind| kind != Snare);
        }
        if kinds.iter().any(|kind| !kind.is_drum()) {
            // A "bass guitar" may be either, and so may "plucked violin" or "bowed guitar".
            kinds.extend(found(&VAGUE).into_iter().filter(|kind| matches!(kind, Bass | Sustained)));
        }
        let hint = if kinds.is_empty() {
            Self { kinds: found(&VAGUE), strength: LIKELY, is_plain: false }
        } else {
            Self { kinds, strength: ONE_SHOT, is_plain: true }
        };
        (!hint.kinds.is_empty()).then_some(hint)
    }
}

/// In lower case, split at all that is no letter, and where "HHOpenTip" changes case.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut words = Vec::new();
    for run in name.split(|c: char| !c.is_alphabetic()) {
        let letters: Vec<char> = run.chars().collect();
        let begins_word = |&at: &usize| {
            let is_before_lower =
                letters.get(at + 1).is_some_and(|next| next.is_lowercase()) && letters[at + 1..] != ['s'];
            letters[at].is_uppercase() && (letters[at - 1].is_lowercase() || is_before_lower)
        };
        let mut start = 0;
        for end in (1..letters.len()).filter(begins_word).chain((!run.is_empty()).then_some(letters.len())) {
            words.push(letters[start..end].iter().collect::<String>().to_lowercase());
            start = end;
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(path: &str) -> Vec<Kind> {
        let mut kinds = Hint::of_path(Path::new(path), true).map_or(Vec::new(), |hint| hint.kinds);
        kinds.sort();
        kinds.dedup();
        kinds
    }

    #[test]
    fn reads_names_as_makers_write_them() {
        let cases: [(&[Kind], &[&str]); 11] = [
            (&[Voice], &["Vowels/oh 3.wav"]),
            (&[Kick], &["BD01.wav", "Kik 3.wav", "909_Bass_Drum.aif", "hardkick.wav", "Kicks/a.wav", "BDs/a.wav"]),
            (&[Snare], &["SD.wav", "Snare_OH_2.wav", "Kicks/bigsnare.wav"]),
            (&[Rim], &["Snare Side-Stick.wav", "RS.wav"]),
            (&[OpenHat], &["HH op.wav", "HHOpenTip.wav", "drum_cymbal_open.wav", "OH25.wav", "Hats/Open/hh 3.wav"]),
            (&[ClosedHat], &["Hi-Hat Pedal.wav", "hatclsd.wav", "808CH.wav", "HiHat_Cl.wav"]),
            (&[ClosedHat, OpenHat], &["hat_1.wav", "Hi-hat cymbal.wav"]),
            (&[Cymbal], &["ride bell.wav", "Cymbals/16 inch/a.wav"]),
            (&[Tom], &["FloorTom.wav", "Percussion/tom-2.wav"]),
            (&[Bass, Plucked], &["bass guitar E1.wav"]),
            (&[], &["that.wav", "custom atom.wav", "pride.wav", "take0001x.wav", "kicks/a/b/c.wav", ""]),
        ];
        for (wanted, paths) in cases {
            paths.iter().for_each(|path| assert_eq!(kinds(path), wanted, "{path}"));
        }
    }
}
