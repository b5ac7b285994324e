//! A sound that the musician has put on a key, as a patch stores it.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::analysis::Kind;
use crate::corpus::{ContentId, Corpus, UnitId, short_name};
use crate::is_default;

/// It holds on to a recording's content and to time within it, so it outlives a move and another way of cutting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    #[serde(deserialize_with = "whole::<_, 127>")]
    pub key: u8,
    /// With one, the sound follows the keys from `key` to this one in pitch.
    #[serde(default, deserialize_with = "last_key")]
    pub last_key: Option<u8>,
    /// The end of the recording's path. It finds the recording if no `content` does.
    pub file: String,
    pub(crate) content: Option<ContentId>,
    /// Seconds in the recording. With `from` alone it is the unit there, and with neither the whole recording.
    pub from: Option<f64>,
    pub to: Option<f64>,
    /// As the sound was found to be. The pitch tunes it on a range of keys, and the kind sets its level in a mix.
    pub pitch: Option<f32>,
    pub kind: Option<Kind>,
    /// Whether the other layers and round robins of its drum play too.
    #[serde(default, skip_serializing_if = "is_default")]
    pub layers: bool,
    /// In dB.
    #[serde(default, deserialize_with = "number::<_, -48, 24>", skip_serializing_if = "is_default")]
    pub level: f32,
    /// In semitones.
    #[serde(default, deserialize_with = "number::<_, -48, 48>", skip_serializing_if = "is_default")]
    pub tune: f32,
    #[serde(default, deserialize_with = "number::<_, -1, 1>", skip_serializing_if = "is_default")]
    pub pan: f32,
    /// The share of the sound that is left out at its start, and the share of the rest that is played.
    #[serde(default, deserialize_with = "number::<_, 0, 1>", skip_serializing_if = "is_default")]
    pub start: f32,
    #[serde(default = "all", deserialize_with = "number::<_, 0, 1>", skip_serializing_if = "is_all")]
    pub length: f32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reverse: bool,
    /// The sounds of one group end each other. 0 is none, and a kit's hi-hats are in 1.
    #[serde(default, deserialize_with = "whole::<_, 8>", skip_serializing_if = "is_default")]
    pub choke: u8,
}

/// Where a pin's sound lies in a corpus.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    /// The unit of its file that has most of it.
    pub unit: UnitId,
    pub frames: Range<usize>,
}

impl Pin {
    pub const CHOKE_GROUPS: u8 = 8;
    pub(super) const HI_HATS: u8 = 1;

    /// Of the recording whose path ends so.
    pub fn named(key: u8, file: String) -> Self {
        Self {
            key,
            last_key: None,
            file,
            content: None,
            from: None,
            to: None,
            pitch: None,
            kind: None,
            layers: false,
            level: 0.0,
            tune: 0.0,
            pan: 0.0,
            start: 0.0,
            length: 1.0,
            reverse: false,
            choke: 0,
        }
    }

    pub fn of(corpus: &Corpus, unit: UnitId, keys: RangeInclusive<u8>) -> Self {
        let mut pin = Self::named(0, String::new());
        pin.set_keys(keys);
        pin.set_sound(corpus, unit);
        if pin.last_key.is_none() && matches!(pin.kind, Some(Kind::ClosedHat | Kind::OpenHat)) {
            pin.choke = Self::HI_HATS;
        }
        pin
    }

    pub fn keys(&self) -> RangeInclusive<u8> {
        let last = self.last_key.unwrap_or(self.key);
        self.key.min(last)..=self.key.max(last)
    }

    pub fn set_keys(&mut self, keys: RangeInclusive<u8>) {
        let (first, last) = keys.into_inner();
        (self.key, self.last_key) = (first.min(last), (first != last).then_some(first.max(last)));
    }

    /// Its keys and its settings stay.
    pub fn set_sound(&mut self, corpus: &Corpus, unit: UnitId) {
        (self.pitch, self.kind) = (None, None);
        self.hold_on_to(corpus, &Found { unit, frames: corpus.unit(unit).frames.clone() });
    }

    /// Fills in what a name and a time leave open, and notes the recording as it is now. False if it is missing.
    pub fn settle(&mut self, corpus: &Corpus) -> bool {
        self.find(corpus).inspect(|found| self.hold_on_to(corpus, found)).is_some()
    }

    fn hold_on_to(&mut self, corpus: &Corpus, Found { unit, frames }: &Found) {
        let file = corpus.file_of(*unit);
        let seconds = |frame: usize| Some(frame as f64 / f64::from(file.audio.rate()));
        (self.file, self.content) = (short_name(&file.path), Some(file.content));
        (self.from, self.to) = (seconds(frames.start), seconds(frames.end));
        if self.kind.is_none() {
            (self.pitch, self.kind) = (self.pitch.or(corpus.pitch(*unit)), Some(corpus.kind(*unit)));
        }
    }

    pub fn find(&self, corpus: &Corpus) -> Option<Found> {
        let files = corpus.files();
        let by_content = files.iter().position(|file| Some(file.content) == self.content);
        let file = by_content.or_else(|| {
            let wanted = parts(&self.file);
            files.iter().position(|file| ends_with(&file.path, &wanted))
        })?;
        let (audio, mut units) = (&files[file].audio, corpus.units_of(file));
        let frames_of = |unit: UnitId| corpus.unit(unit).frames.clone();
        let frame = |seconds: f64| ((seconds * f64::from(audio.rate())).round() as usize).min(audio.frames());
        let frames = match (self.from.map(frame), self.to.map(frame)) {
            (Some(at), None) => units.clone().map(frames_of).find(|frames| frames.end > at)?,
            (None, None) if units.len() == 1 => frames_of(units.clone().next()?),
            (from, to) => from.unwrap_or(0)..to.unwrap_or(audio.frames()),
        };
        let overlap =
            |unit| frames_of(unit).end.min(frames.end) as i64 - frames_of(unit).start.max(frames.start) as i64;
        let first = units.next()?;
        let unit = units.fold(first, |best, unit| if overlap(unit) > overlap(best) { unit } else { best });
        (!frames.is_empty()).then_some(Found { unit, frames })
    }
}

/// Of a path from any system, last first, in lower case.
fn parts(path: &str) -> Vec<String> {
    path.rsplit(['/', '\\']).filter(|part| !["", "."].contains(part)).map(plain).collect()
}

fn plain(name: &str) -> String {
    name.nfc().flat_map(char::to_lowercase).collect()
}

/// The file's ending may be left out.
fn ends_with(path: &Path, wanted: &[String]) -> bool {
    let is = |own: &std::ffi::OsStr, wanted: &String| plain(&own.to_string_lossy()) == *wanted;
    let Some((name, folders)) = wanted.split_first() else { return false };
    let mut above = path.iter().rev().skip(1);
    [path.file_name(), path.file_stem()].into_iter().flatten().any(|own| is(own, name))
        && folders.iter().all(|folder| above.next().is_some_and(|own| is(own, folder)))
}

fn all() -> f32 {
    1.0
}

fn is_all(share: &f32) -> bool {
    *share == 1.0
}

fn number<'de, D: Deserializer<'de>, const MIN: i32, const MAX: i32>(deserializer: D) -> Result<f32, D::Error> {
    let value = Some(f32::deserialize(deserializer)?).filter(|value| (MIN as f32..=MAX as f32).contains(value));
    value.ok_or_else(|| D::Error::custom(format!("expected a number from {MIN} to {MAX}")))
}

fn whole<'de, D: Deserializer<'de>, const MAX: u8>(deserializer: D) -> Result<u8, D::Error> {
    let value = u8::try_from(i64::deserialize(deserializer)?).ok().filter(|&value| value <= MAX);
    value.ok_or_else(|| D::Error::custom(format!("expected a whole number from 0 to {MAX}")))
}

fn last_key<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u8>, D::Error> {
    whole::<D, 127>(deserializer).map(Some)
}
