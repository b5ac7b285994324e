//! Finds the drums in a recording, its beats and its bars, and describes them
//! (Aucouturier and Pachet, Jamming with Plunderphonics, V.C.1 to V.C.3).

mod accents;
mod bars;
mod drums;
mod metre;
mod tempo;
#[cfg(test)]
mod tests;
mod tracker;

use std::ops::Range;

use super::{Cutting, Descriptor, Edition, Frames, Segment, cut};
use crate::decode::{Audio, Info};
use accents::Accents;
use bars::Bar;
pub(super) use drums::measures as drum_measures;
use tracker::Pulse;

/// An attack this many seconds from a beat is on it.
const ON_THE_BEAT: f64 = 0.04;

/// One beat of a recording, which becomes a unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Beat {
    /// Seconds. Its first hit may be a little early or late.
    pub time: f64,
    pub length: f64,
    /// From just before its first hit to just before the next beat's.
    pub frames: Range<usize>,
    /// Its place in the bar, from 0, and how many beats the bar has.
    pub place: u8,
    pub metre: u8,
    /// Whether drums play alone.
    pub is_drums: bool,
    /// How loud the strong hits of its passage are, in dB.
    pub level: f32,
    pub bar: Bar,
}

impl Beat {
    /// A beat has the descriptors of its bar, since alone it is mostly a kick or a snare.
    pub fn descriptors(&self) -> [(Descriptor, f32); 5] {
        [
            (Descriptor::INTENSITY, self.bar.intensity),
            (Descriptor::DENSITY, self.bar.density),
            (Descriptor::DRUMS, self.bar.drums),
            (Descriptor::CYMBALS, self.bar.cymbals),
            (Descriptor::BEAT, self.place.into()),
        ]
    }
}

/// How a recording moves in time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rhythm {
    /// In order. A single hit or note has none.
    pub beats: Vec<Beat>,
    /// Seconds.
    pub drum_sections: Vec<Range<f64>>,
    /// The frames just before each attack, in order.
    pub cuts: Vec<usize>,
}

impl Rhythm {
    /// Seconds by which each of the cuts comes before its attack.
    pub const LEAD: f64 = 0.003;

    pub fn of(audio: &Audio, frames: &Frames, info: &Info, cutting: &Cutting, edition: Edition) -> Self {
        let rate = f64::from(audio.rate());
        let cuts: Vec<usize> =
            cut(audio, frames, Segment::Onset, cutting, Edition::First).iter().map(|unit| unit.start).collect();
        if cuts.is_empty() {
            return Self::default();
        }
        // A recording that opens on an attack had no room for a lead.
        let attacks: Vec<f64> =
            cuts.iter().map(|&cut| if cut == 0 { 0.0 } else { cut as f64 / rate + Self::LEAD }).collect();
        let recording = Recording { frames, accents: Accents::of(frames), attacks, seconds: audio.seconds() };
        let mut rhythm = Self { beats: Vec::new(), drum_sections: drums::sections(audio, frames, edition), cuts };
        for pulse in tracker::pulses(&recording, info, &rhythm.drum_sections) {
            let mut beats = rhythm.beats_of(&pulse, &recording, audio);
            metre::count(&mut beats, &recording, pulse.start);
            bars::describe(&mut beats, &recording);
            rhythm.append(beats);
        }
        rhythm
    }

    fn beats_of(&self, pulse: &Pulse, recording: &Recording, audio: &Audio) -> Vec<Beat> {
        let frame = |time: f64| match recording.attack_near(time) {
            Some(attack) => self.cuts[attack],
            None => (((time - Self::LEAD) * f64::from(audio.rate())) as usize).min(audio.frames()),
        };
        // Crackle passes for drums, but does not strike the beats.
        let struck = pulse.times.iter().filter(|&&time| recording.attack_near(time).is_some()).count();
        let is_played = 3 * struck >= pulse.times.len();
        let beat = |(index, &time): (usize, &f64)| {
            let end = pulse.times.get(index + 1).copied().unwrap_or(time + pulse.period);
            let last = if end + ON_THE_BEAT > recording.seconds { audio.frames() } else { frame(end) };
            let middle = time.midpoint(last as f64 / f64::from(audio.rate()));
            let is_drums = is_played && self.drum_sections.iter().any(|section| section.contains(&middle));
            Beat { time, length: end - time, frames: frame(time)..last, is_drums, ..Beat::default() }
        };
        pulse.times.iter().enumerate().map(beat).filter(|beat| !beat.frames.is_empty()).collect()
    }

    /// Adds a passage's beats. The last beat of the passage before gives way if they overlap.
    fn append(&mut self, beats: Vec<Beat>) {
        for beat in beats.into_iter().filter(|beat| beat.bar.is_heard()) {
            while self.beats.pop_if(|last| beat.time - last.time < 0.5 * last.length).is_some() {}
            if let Some(last) = self.beats.last_mut() {
                last.frames.end = last.frames.end.min(beat.frames.start);
            }
            self.beats.push(beat);
        }
    }
}

/// What is known of a recording before its beats.
struct Recording<'a> {
    frames: &'a Frames,
    accents: Accents,
    /// Seconds, in order.
    attacks: Vec<f64>,
    seconds: f64,
}

impl Recording<'_> {
    /// Which attack is nearest to `time`, if one is on a beat there.
    fn attack_near(&self, time: f64) -> Option<usize> {
        let next = self.attacks.partition_point(|&attack| attack < time);
        let distance = |&attack: &usize| (self.attacks[attack] - time).abs();
        let neighbours = next.saturating_sub(1)..self.attacks.len().min(next + 1);
        neighbours.filter(|attack| distance(attack) <= ON_THE_BEAT).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The time of the attack that is on a beat at about `time`, or else `time` itself.
    fn snap(&self, time: f64) -> f64 {
        self.attack_near(time).map_or(time, |attack| self.attacks[attack])
    }

    /// The attacks within these seconds.
    fn attacks_in(&self, seconds: Range<f64>) -> &[f64] {
        let [from, to] = [seconds.start, seconds.end].map(|time| self.attacks.partition_point(|&attack| attack < time));
        &self.attacks[from..to.max(from)]
    }

    /// The frames within these seconds.
    fn span(&self, seconds: Range<f64>) -> Range<usize> {
        let [from, to] =
            [seconds.start, seconds.end].map(|time| ((time / Frames::HOP).round() as usize).min(self.frames.len()));
        from..to.max(from)
    }

    /// In dB.
    fn loudest(&self, span: Range<usize>) -> f32 {
        span.map(|frame| self.frames.loudness(frame)).fold(crate::level::SILENCE_DB, f32::max)
    }
}
