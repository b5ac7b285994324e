//! How much a recording's hits look like a drum pattern when they are counted in a given way.
//!
//! Repetition cannot tell a tempo from its double, nor one bar from the grid of another tempo. What the kick and the
//! snare do can. Scores are log odds, by a softmax regression that `fit/grids.py` fits.

use std::ops::Range;

use super::Recording;
use super::accents::{HIGH, LOW, MIDDLE};
use super::tempo::{PREFERRED, dot};

/// The weights of [`Pattern::measures`], and then those of a loop's form.
pub(super) static WEIGHTS: [f32; MEASURES + super::loops::FORMS] = include!("grid_weights.in");
pub(super) const MEASURES: usize = 17;

/// Playing that is in time keeps to its grid at least this well.
pub(super) const LEAST_FIT: f32 = 0.4;
/// A hit this many beats from a place is on it.
const NEAR: f64 = 0.09;
/// How far hits stray from their grid, in seconds and at most in beats.
const STRAY: (f64, f64) = (0.02, 0.05);
/// A beat counts as struck by a hit of this strength.
const AUDIBLE: f32 = 0.08;
const USUAL_HITS_PER_BEAT: f32 = 2.2;

/// The divisions of a beat: sixteenths, swung sixteenths and triplets.
const GRIDS: [&[f64]; 3] = [&[0.25, 0.5, 0.75], &[0.3, 0.5, 0.8], &[1.0 / 3.0, 2.0 / 3.0]];
/// By how much a grid other than the first must fit better.
const GRID_MARGIN: f32 = 0.03;

/// Each value runs from 0 to 1, which is the strongest of the hits that are judged together.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub time: f64,
    pub strength: f32,
    kick: f32,
    snare: f32,
}

/// The hits within these seconds.
pub(super) fn hits(recording: &Recording, seconds: Range<f64>) -> Vec<Hit> {
    /// A kick or a snare that is weaker than this beside the strongest hit is not raised to 1.
    const FAINT: f32 = 0.15;
    let hit = |index: usize| {
        let bands = recording.struck[index];
        Hit {
            time: recording.attacks[index],
            strength: bands.iter().sum(),
            kick: (bands[LOW] - 0.5 * (bands[MIDDLE] + bands[HIGH])).max(0.0),
            snare: (bands[MIDDLE] + 0.5 * (bands[HIGH] - bands[LOW])).max(0.0),
        }
    };
    let mut hits: Vec<Hit> = recording.attack_indices(seconds).map(hit).collect();
    let most = |value: fn(&Hit) -> f32, least: f32| hits.iter().map(value).fold(least, f32::max);
    let strength = most(|hit| hit.strength, 1e-9);
    let (kick, snare) = (most(|hit| hit.kick, FAINT * strength), most(|hit| hit.snare, FAINT * strength));
    for hit in &mut hits {
        *hit = Hit { strength: hit.strength / strength, kick: hit.kick / kick, snare: hit.snare / snare, ..*hit };
    }
    hits
}

/// How well hits at these places, in beats, keep to a division of the beat: 0 by chance, and 1 at best.
pub(super) fn grid_fit(hits: &[Hit], place: impl Fn(usize) -> f64, period: f64, grid: &[f64]) -> f32 {
    let stray = (STRAY.0 / period).min(STRAY.1);
    let (mut on, mut all) = (0.0, f32::MIN_POSITIVE);
    for (index, hit) in hits.iter().enumerate() {
        let phase = place(index) - place(index).floor();
        let off = grid.iter().fold(phase.min(1.0 - phase), |off, step| off.min((phase - step).abs())) / stray;
        on += hit.strength.sqrt() * (-0.5 * (off * off) as f32).exp();
        all += hit.strength.sqrt();
    }
    let chance = ((grid.len() + 1) as f64 * stray * std::f64::consts::TAU.sqrt()) as f32;
    (on / all - chance) / (1.0 - chance)
}

/// Hits laid on a row of beats.
pub(super) struct Pattern<'a> {
    hits: &'a [Hit],
    /// Of each hit, in beats.
    places: Vec<f64>,
    period: f64,
    pub fit: f32,
    pub is_ternary: bool,
}

impl<'a> Pattern<'a> {
    /// `place` turns seconds into beats.
    pub fn new(hits: &'a [Hit], period: f64, place: impl Fn(f64) -> f64) -> Self {
        let places: Vec<f64> = hits.iter().map(|hit| place(hit.time)).collect();
        let [straight, swung, triplets] = GRIDS.map(|grid| grid_fit(hits, |hit| places[hit], period, grid));
        let binary = if swung > straight + GRID_MARGIN { swung } else { straight };
        let is_ternary = triplets > (straight + GRID_MARGIN).max(swung);
        Self { hits, places, period, fit: if is_ternary { triplets } else { binary }, is_ternary }
    }

    /// For so many beats from 0 on, in bars of `metre` of which the first beat is at `first_place`.
    pub fn measures(&self, beats: usize, metre: usize, first_place: usize) -> [f32; MEASURES] {
        let mut on_beats = vec![Hit { time: 0.0, strength: 0.0, kick: 0.0, snare: 0.0 }; beats];
        for (hit, place) in self.placed().filter(|(_, place)| (place - place.round()).abs() < NEAR) {
            if let Some(on) = on_beats.get_mut(place.round() as usize).filter(|on| hit.strength > on.strength) {
                *on = *hit;
            }
        }
        let at = |is_place: fn(usize) -> bool| {
            on_beats.iter().zip(first_place..).filter(move |(_, beat)| is_place(beat % metre)).map(|(hit, _)| hit)
        };
        let struck = mean(on_beats.iter().map(|hit| (hit.strength / AUDIBLE).min(1.0)));
        let accent = mean(on_beats.iter().map(|hit| hit.strength));
        let kick_on_one = mean(at(|place| place == 0).map(|hit| hit.kick));
        // Squared, a backbeat stands well above the hats and the ghost notes.
        let snares = |is_place| at(is_place).map(|hit| hit.snare.powi(2));
        let backbeat = mean(snares(|place| place % 2 == 1)) - mean(snares(|place| place % 2 == 0));
        let all_snares: f32 = self.placed().map(|(hit, _)| hit.snare.powi(2)).sum();
        let backbeat_share = snares(|place| place % 2 == 1).sum::<f32>() / (all_snares + 0.1);
        let tempo = (60.0 / self.period as f32 / PREFERRED).log2();
        let density = (self.placed().count().max(1) as f32 / beats as f32 / USUAL_HITS_PER_BEAT).log2();
        let (is_even, evidence) = (f32::from(metre != 3), self.placed().map(|(hit, _)| hit.strength).sum::<f32>());
        [
            self.fit,
            self.fit * evidence.ln_1p(),
            self.repetition(beats, metre),
            self.repetition(beats, 2),
            self.repetition(beats, 1),
            struck,
            accent,
            self.share_on(1.0),
            self.share_on(if self.is_ternary { 3.0 } else { 2.0 }),
            kick_on_one,
            is_even,
            is_even * backbeat,
            is_even * backbeat_share,
            f32::from(self.is_ternary),
            tempo,
            tempo * tempo,
            density * density,
        ]
    }

    /// The share of the hits' power that lies on so many even steps to the beat.
    fn share_on(&self, steps: f64) -> f32 {
        let is_on = |place: f64| (place - (place * steps).round() / steps).abs() < NEAR;
        let powers = || self.placed().map(|(hit, place)| (hit.strength.powi(2), is_on(place)));
        powers().filter(|(_, is_on)| *is_on).map(|(power, _)| power).sum::<f32>()
            / powers().map(|(power, _)| power).sum::<f32>().max(f32::MIN_POSITIVE)
    }

    /// The hits from the first beat on.
    fn placed(&self) -> impl Iterator<Item = (&Hit, f64)> {
        self.hits.iter().zip(self.places.iter().copied()).filter(|(_, place)| *place > -NEAR)
    }

    /// How much more alike each stretch of `lag` beats and the next are than is usual. 0 if there is only one.
    fn repetition(&self, beats: usize, lag: usize) -> f32 {
        const USUAL: f32 = 0.6;
        if beats <= lag {
            return 0.0;
        }
        let sound = |hit: &Hit| [hit.kick, hit.snare, 0.5 * hit.strength.sqrt()];
        let (mut shared, mut all, lag) = (0.0, f32::MIN_POSITIVE, lag as f64);
        for (hit, place) in self.placed() {
            let has_next = place + lag < beats as f64 - NEAR;
            all += sound(hit).iter().sum::<f32>() * (f32::from(has_next) + f32::from(place > lag - NEAR));
            let next = self.places.partition_point(|&later| later < place + lag - NEAR);
            if has_next && self.places.get(next).is_some_and(|&later| later < place + lag + NEAR) {
                shared += sound(hit).iter().zip(sound(&self.hits[next])).map(|(a, b)| a.min(b)).sum::<f32>();
            }
        }
        2.0 * shared / all - USUAL
    }
}

/// What a row of tracked beats makes of a recording.
pub(super) struct Verdict {
    pub score: f32,
    /// How well the hits keep to the beats' divisions: 0 by chance, and 1 at best.
    pub fit: f32,
    pub is_ternary: bool,
}

/// Judges a few bars at a time, each with the bar lines that suit them best.
pub(super) fn judge(recording: &Recording, times: &[f64]) -> Verdict {
    const BEATS: usize = 24;
    let (mut score, mut fit, mut ternary, mut all) = (0.0, 0.0, 0.0, f32::MIN_POSITIVE);
    for first in (0..times.len().saturating_sub(1)).step_by(BEATS) {
        let times = &times[first..times.len().min(first + BEATS + 1)];
        let (beats, seconds) = (times.len() - 1, times[times.len() - 1] - times[0]);
        let period = seconds / beats as f64;
        let hits = hits(recording, times[0] - NEAR * period..times[beats] - NEAR * period);
        let pattern = Pattern::new(&hits, period, |time| place_among(times, time));
        let countings = [4, 3].into_iter().flat_map(|metre| (0..metre).map(move |place| (metre, place)));
        let best = countings
            .map(|(metre, place)| dot(&pattern.measures(beats, metre, place), &WEIGHTS[..MEASURES]))
            .fold(f32::MIN, f32::max);
        let weight = seconds as f32;
        score += weight * best;
        fit += weight * pattern.fit;
        ternary += weight * f32::from(pattern.is_ternary);
        all += weight;
    }
    Verdict { score: score / all, fit: fit / all, is_ternary: ternary > 0.5 * all }
}

/// A time in beats from the first of two or more.
pub(super) fn place_among(times: &[f64], time: f64) -> f64 {
    let beat = times.partition_point(|&beat| beat <= time).clamp(1, times.len() - 1) - 1;
    beat as f64 + (time - times[beat]) / (times[beat + 1] - times[beat]).max(1e-6)
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f32::max(count, 1.0)
}
