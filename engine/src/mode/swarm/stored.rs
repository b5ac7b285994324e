//! A model as a patch holds it: exactly, and small.

use std::sync::Arc;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use super::dimension::Dimension;
use super::state::{Component, Dwell, Edge, Share, State};

const VERSION: u32 = 1;
const COMPRESSION: u8 = 6;

const HEADER: usize = 6;
const COMPONENT: usize = 1 + 2 * Dimension::COUNT;
const FIRST_EDGE: usize = HEADER + State::MOST_COMPONENTS * COMPONENT;
pub(super) const WORDS: usize = FIRST_EDGE + 2 * State::MOST_EDGES;

/// A state as flags, duration, lesson, leap and counts; then its components; then its edges.
pub(super) type Words = [u16; WORDS];

impl State {
    pub(super) fn to_words(&self) -> Words {
        let flags = [self.silent, self.entry, self.exit, self.open, matches!(self.duration, Dwell::Beats(_))];
        let flags = flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u16::from(flag));
        let (duration, counts) = (self.duration.amount().to_bits(), self.edges.len() << 8 | self.components.len());
        let header = [flags, duration as u16, (duration >> 16) as u16, self.lesson, self.leap.0, counts as u16];
        let mut words = [0; WORDS];
        words[..HEADER].copy_from_slice(&header);
        for (words, component) in words[HEADER..].chunks_mut(COMPONENT).zip(&self.components) {
            let shares = std::iter::once(&component.weight).chain(&component.mean).chain(&component.deviation);
            words.iter_mut().zip(shares).for_each(|(word, share)| *word = share.0);
        }
        for (words, edge) in words[FIRST_EDGE..].chunks_mut(2).zip(&self.edges) {
            words.copy_from_slice(&[edge.to, edge.weight.0]);
        }
        words
    }

    /// Any words at all give a state that is fit for a model of `count`.
    pub(super) fn from_words(words: &Words, count: usize) -> Self {
        let [flags, low, high, lesson, leap, counts, ..] = *words;
        let (flag, share) = (|bit: u16| flags >> bit & 1 == 1, |word: u16| Share(word).min(Share::ONE));
        let amount = f32::from_bits(u32::from(high) << 16 | u32::from(low));
        let component = |words: &[u16]| Component {
            weight: share(words[0]),
            mean: std::array::from_fn(|index| share(words[1 + index])),
            deviation: std::array::from_fn(|index| share(words[1 + Dimension::COUNT + index])),
        };
        let edge = |words: &[u16]| Edge { to: words[0], weight: share(words[1]) };
        let mut state = Self {
            duration: if flag(4) { Dwell::Beats(amount) } else { Dwell::Seconds(amount) },
            silent: flag(0),
            entry: flag(1),
            exit: flag(2),
            open: flag(3),
            leap: share(leap),
            components: words[HEADER..FIRST_EDGE]
                .chunks(COMPONENT)
                .take((counts & 255).into())
                .map(component)
                .collect(),
            edges: words[FIRST_EDGE..].chunks(2).take((counts >> 8).into()).map(edge).collect(),
            lesson,
        };
        state.mend(count);
        state
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Text", try_from = "Text")]
pub(super) struct Stored {
    /// Names the settings that it grew from. Under any others it is kept but not played.
    pub recipe: String,
    /// Never empty.
    pub states: Arc<[State]>,
}

#[derive(Serialize, Deserialize)]
struct Text {
    version: u32,
    #[serde(default)]
    recipe: String,
    /// Base64 of zlib of the words, little-endian: the first word of every state, then the second, and so on, each
    /// less the same word of the state before. Neighbours are alike, so most differences are small or the same.
    #[serde(default)]
    states: String,
}

impl From<Stored> for Text {
    fn from(Stored { recipe, states }: Stored) -> Self {
        let rows: Vec<Words> = std::iter::once([0; WORDS]).chain(states.iter().map(State::to_words)).collect();
        let column = |word| rows.windows(2).map(move |pair: &[Words]| u16::wrapping_sub(pair[1][word], pair[0][word]));
        let bytes: Vec<u8> = (0..WORDS).flat_map(column).flat_map(u16::to_le_bytes).collect();
        let states = STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&bytes, COMPRESSION));
        Self { version: VERSION, recipe, states }
    }
}

impl TryFrom<Text> for Stored {
    type Error = String;

    fn try_from(Text { version, recipe, states }: Text) -> Result<Self, String> {
        if version > VERSION {
            return Err(format!("this model is from a newer Bowerbird (format {version}; this one reads {VERSION})"));
        }
        let inflate = |packed: Vec<u8>| {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&packed, 2 * WORDS * State::MOST).ok()
        };
        let bytes = STANDARD.decode(states.trim()).ok().and_then(inflate);
        let bytes = bytes.filter(|bytes| !bytes.is_empty() && bytes.len().is_multiple_of(2 * WORDS));
        let bytes = bytes.ok_or("this model's `states` are damaged; without its table the patch starts afresh")?;
        let (count, mut words) = (bytes.len() / (2 * WORDS), [0u16; WORDS]);
        let state = |index: usize| {
            for (word, column) in words.iter_mut().zip(bytes.chunks(2 * count)) {
                *word = word.wrapping_add(u16::from_le_bytes([column[2 * index], column[2 * index + 1]]));
            }
            State::from_words(&words, count)
        };
        Ok(Self { recipe, states: (0..count).map(state).collect() })
    }
}
