//! Typed phonemes as the target: spoken along a drawn pitch curve, or sung to the notes (CataRT, 2.2 and 5.5).

use std::collections::HashMap;

use super::goal::{Goal, Kind, Level, Target, Timeline};
use super::{Score, notes};
use crate::analysis::{Descriptor, Edition};
use crate::corpus::{Corpus, Unit};
use crate::statistics::median;

const PAUSE: &str = "_";
const PAUSE_SECONDS: f32 = 0.2;
const SECONDS: std::ops::RangeInclusive<f32> = 0.01..=60.0;
/// The length of a phoneme that is typed with none is its usual one in the corpus, but no more than this.
const LONGEST_USUAL: f32 = 0.4;
const MOST_PHONEMES: usize = 10_000;
const VELOCITY: f32 = 0.8;
/// The most of a sung note that its consonants may take.
const CONSONANTS_SHARE: f32 = 0.5;
/// How the names of vowels begin in IPA, SAMPA, ARPAbet and eSpeak.
const VOWELS: &str = "aeiouyAEIOUQV@{}023689&ɑɐɒæɔəɘɚɛɜɝɞɤɨɪɯɵøœɶʉʊʌʏ";

#[derive(Clone, Copy)]
struct Phoneme<'a> {
    /// None for a pause.
    name: Option<&'a str>,
    seconds: f32,
}

impl Phoneme<'_> {
    fn is_vowel(&self) -> bool {
        self.name.is_some_and(|name| name.starts_with(|letter| VOWELS.contains(letter)))
    }
}

/// Whether the unit's label, with or without a mark of stress, or one of its tags is `name`.
pub(super) fn is_named(unit: &Unit, name: &str) -> bool {
    let labelled = |label: &str| label == name || label.strip_suffix(['0', '1', '2']) == Some(name);
    unit.label.as_deref().is_some_and(labelled) || unit.tags.iter().any(|tag| &**tag == name)
}

pub(super) fn target(stored: &Score, corpus: &Corpus, edition: Edition, notices: &mut Vec<String>) -> Target {
    let phonemes = parse(&stored.phonemes, corpus, notices);
    let melody = notes::split(notes::goals(stored), edition);
    if !melody.is_empty() {
        return Target::new(Kind::Speech, Timeline::Beats, melody.iter().map(|line| sing(&phonemes, line)).collect());
    }
    let length: f64 = phonemes.iter().map(|phoneme| f64::from(phoneme.seconds)).sum();
    let point = |&[place, pitch]: &[f32; 2]| (f64::from(place) * length, pitch.clamp(0.0, 127.0));
    let mut drawn = Target { contour: stored.curve.iter().map(point).collect(), ..Target::default() };
    drawn.contour.sort_by(|a, b| a.0.total_cmp(&b.0));
    let whole = Goal::new(0.0..length, length, None, Level::Velocity(VELOCITY));
    let mut line = spell(phonemes.into_iter(), &whole);
    line.iter_mut().for_each(|goal| goal.pitch = drawn.contour_at(goal.span.start.midpoint(goal.span.end)));
    Target { contour: drawn.contour, ..Target::new(Kind::Speech, Timeline::Seconds, vec![line]) }
}

/// Reads words such as `a`, `a=0.3` and `_`. A phoneme that the corpus lacks becomes a pause.
fn parse<'a>(text: &'a str, corpus: &Corpus, notices: &mut Vec<String>) -> Vec<Phoneme<'a>> {
    let (mut usual, mut unknown) = (HashMap::new(), Vec::new());
    let phoneme = |word: &'a str| {
        let timed = word.rsplit_once('=').and_then(|(name, seconds)| Some((name, seconds.parse::<f32>().ok()?)));
        let timed = timed.filter(|(_, seconds)| seconds.is_finite());
        let name = timed.map_or(word, |(name, _)| name);
        let usual = *usual.entry(name).or_insert_with(|| {
            let named = corpus.playable().filter(|&unit| is_named(corpus.unit(unit), name));
            let usual = median(named.map(|unit| corpus.value(unit, Descriptor::DURATION))).filter(|_| name != PAUSE);
            unknown.extend((usual.is_none() && name != PAUSE).then_some(name));
            usual
        });
        let seconds = timed.map_or(usual.unwrap_or(PAUSE_SECONDS).min(LONGEST_USUAL), |(_, seconds)| seconds);
        Phoneme { name: usual.map(|_| name), seconds: seconds.clamp(*SECONDS.start(), *SECONDS.end()) }
    };
    let phonemes: Vec<_> = text.split_whitespace().take(MOST_PHONEMES).map(phoneme).collect();
    if phonemes.is_empty() {
        notices.push("No phonemes are typed, so there is nothing to say.".into());
    } else if !unknown.is_empty() && phonemes.iter().all(|phoneme| phoneme.name.is_none()) {
        notices.push(format!(
            "No words are heard: speech needs recordings with labels or tags `{}`.",
            unknown.join("`, `")
        ));
    } else if !unknown.is_empty() {
        notices.push(format!("The corpus has no unit labelled `{}`, so a pause stands in.", unknown.join("`, `")));
    }
    phonemes
}

/// Goals for phonemes that share out the time of `whole` in proportion to their lengths.
fn spell<'a>(phonemes: impl Iterator<Item = Phoneme<'a>> + Clone, whole: &Goal) -> Vec<Goal> {
    let total: f64 = phonemes.clone().map(|phoneme| f64::from(phoneme.seconds)).sum();
    let time = |done: f64| whole.span.start + (whole.span.end - whole.span.start) * done / total;
    let (mut goals, mut done, mut joined) = (Vec::new(), 0.0, whole.joined);
    for Phoneme { name, seconds } in phonemes {
        let span = time(done)..time(done + f64::from(seconds));
        done += f64::from(seconds);
        let seconds = whole.seconds * seconds / total as f32;
        goals.extend(name.map(|name| Goal { span, seconds, joined, phoneme: Some(name.to_owned()), ..whole.clone() }));
        joined = name.is_some();
    }
    goals
}

/// A syllable for each note, going round the text as often as needed. The vowel takes up the note's length.
fn sing(phonemes: &[Phoneme], melody: &[Goal]) -> Vec<Goal> {
    let syllable = |(note, syllable): (&Goal, &[Phoneme])| {
        let consonants: f32 =
            syllable.iter().filter(|phoneme| !phoneme.is_vowel()).map(|phoneme| phoneme.seconds).sum();
        let vowel = (note.seconds - consonants).max(consonants * (1.0 / CONSONANTS_SHARE - 1.0));
        spell(
            syllable
                .iter()
                .map(|&phoneme| if phoneme.is_vowel() { Phoneme { seconds: vowel, ..phoneme } } else { phoneme }),
            note,
        )
    };
    melody.iter().zip(syllables(phonemes).into_iter().cycle()).flat_map(syllable).collect()
}

/// Each ends with its vowel, except that the last before a pause keeps the consonants after it.
fn syllables<'a, 'b>(phonemes: &'b [Phoneme<'a>]) -> Vec<&'b [Phoneme<'a>]> {
    let mut syllables = Vec::new();
    for mut word in phonemes.split(|phoneme| phoneme.name.is_none()).filter(|word| !word.is_empty()) {
        while let Some((first, rest)) = word.iter().position(Phoneme::is_vowel).map(|vowel| word.split_at(vowel + 1))
            && rest.iter().any(Phoneme::is_vowel)
        {
            syllables.push(first);
            word = rest;
        }
        syllables.push(word);
    }
    syllables
}
