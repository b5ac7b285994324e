//! Which drum each attack is. The model of kinds hears all that still rings, so the bands that rose have the last word.

use super::Recording;
use super::accents::{HIGH, LOW, MIDDLE};
use crate::analysis::{Kind, Profile};

/// Seconds: the longest stretch that is listened to, and how soon a stroke is at its loudest.
const LONGEST: f64 = 0.5;
const PEAK: f64 = 0.04;
/// A stroke that rises less than this share of what the strong ones do may be a hat.
const SOFT: f32 = 0.45;
/// The shares of its rise that make a stroke a low drum, and a hat.
const LOW_SHARE: f32 = 0.45;
const HIGH_SHARE: f32 = 0.45;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Drum {
    Kick,
    /// Or a clap or a side stick.
    Snare,
    Tom,
    /// Or a shaker, or a soft cymbal.
    Hat,
    OpenHat,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub drum: Drum,
    /// How much it sounds like that drum alone, from 0 to 2.
    pub purity: f32,
    /// The share of its rise that is in the cymbals' band.
    pub brightness: f32,
    /// In dB.
    pub level: f32,
}

/// One for each attack, if it `is_wanted` by its time.
pub(super) fn strokes(recording: &Recording, is_wanted: impl Fn(f64) -> bool) -> Vec<Option<Stroke>> {
    /// So many attacks either side set the level of the strong ones.
    const AROUND: usize = 12;
    let Recording { attacks, struck, .. } = recording;
    let stroke = |index: usize| {
        let (time, rise) = (attacks[index], struck[index].iter().sum::<f32>().max(f32::MIN_POSITIVE));
        let end = attacks.get(index + 1).map_or(recording.seconds, |&next| next).min(time + LONGEST);
        let profile = Profile::of(recording.frames, time..end.max(time));
        let around = &struck[index.saturating_sub(AROUND)..struck.len().min(index + AROUND)];
        let strength = rise / around.iter().map(|bands| bands.iter().sum()).fold(rise, f32::max);
        let (drum, purity) = drum(&profile, struck[index].map(|band| band / rise), strength);
        let level = recording.loudest(recording.span(time..time + PEAK));
        Stroke { drum, purity, brightness: struck[index][HIGH] / rise, level }
    };
    (0..attacks.len()).map(|index| is_wanted(attacks[index]).then(|| stroke(index))).collect()
}

fn drum(profile: &Profile, shares: [f32; 3], strength: f32) -> (Drum, f32) {
    let chance = |kinds: &[Kind]| kinds.iter().map(|&kind| profile.chance(kind)).sum::<f32>();
    let is_bright = shares[HIGH] > HIGH_SHARE;
    match profile.kind() {
        Kind::OpenHat if is_bright => (Drum::OpenHat, chance(&[Kind::OpenHat]) + shares[HIGH]),
        _ if is_bright && strength < SOFT => (Drum::Hat, chance(&[Kind::ClosedHat]) + shares[HIGH]),
        Kind::Tom if shares[LOW] + shares[MIDDLE] > 0.7 && shares[MIDDLE] > 0.3 => {
            (Drum::Tom, chance(&[Kind::Tom]) + strength)
        }
        _ if shares[LOW] > LOW_SHARE => (Drum::Kick, chance(&[Kind::Kick]) + shares[LOW]),
        Kind::Snare | Kind::Clap | Kind::Rim => (Drum::Snare, chance(&[Kind::Snare, Kind::Clap]) + strength),
        _ if shares[MIDDLE] > shares[LOW].max(shares[HIGH]) && strength >= SOFT => (Drum::Snare, strength),
        _ => (Drum::Other, 0.0),
    }
}
