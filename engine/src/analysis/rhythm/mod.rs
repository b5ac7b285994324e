//! Finds the drums in a recording, its beats and its bars, and describes them
//! (Aucouturier and Pachet, Jamming with Plunderphonics, V.C.1 to V.C.3).

mod accents;
mod bars;
mod drums;
mod first;
mod loops;
mod metre;
mod pattern;
mod pulse;
mod strokes;
mod tempo;
mod tempogram;
#[cfg(test)]
pub(super) mod tests;
mod told;
mod tracker;

use std::ops::Range;

use super::{Cutting, Descriptor, Edition, Frames, Segment, cut};
use crate::decode::Audio;
use crate::statistics::median;
use accents::Accents;
use bars::Bar;
pub(super) use drums::measures as drum_measures;
use pulse::Pulse;
pub(crate) use strokes::{Drum, Stroke};
pub(crate) use told::{NamedTempo, Timing, Told};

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
    /// Whether it divides in three, as in 6/8 or a shuffle.
    pub is_ternary: bool,
    /// Whether drums play alone.
    pub is_drums: bool,
    /// Whether its passage is sharp strokes that keep time, or the musician has counted it. A noisy effect is not.
    pub is_groove: bool,
    /// How loud the strong hits of its passage are, in dB.
    pub level: f32,
    pub bar: Bar,
}

impl Beat {
    /// Whether drums play a groove through its bar. A count-in or a last crash, with one stroke to the bar, is none.
    pub fn keeps_time(&self) -> bool {
        self.is_drums && self.is_groove && f64::from(self.bar.density) * self.length * f64::from(self.metre) > 1.5
    }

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
    /// What is struck at each of those, where drums play alone.
    pub strokes: Vec<Option<Stroke>>,
    /// Whether the first beat follows on from the last, in whole bars.
    pub is_loop: bool,
}

impl Rhythm {
    /// Seconds by which each of the cuts comes before its attack.
    pub const LEAD: f64 = 0.003;

    pub fn of(audio: &Audio, frames: &Frames, told: &Told, cutting: &Cutting, edition: Edition) -> Self {
        let (cuts, recording) = Recording::cut(audio, frames, cutting);
        if cuts.is_empty() {
            return Self::default();
        }
        let mut rhythm = Self { drum_sections: drums::sections(audio, frames, edition), cuts, ..Self::default() };
        // A correction is new work, even in an old project.
        let is_corrected = told.timing != Timing::default();
        let is_first = edition == Edition::First && !is_corrected;
        let pulses = if is_first { first::pulses } else { pulse::pulses };
        for pulse in pulses(&recording, told, &rhythm.drum_sections) {
            let mut beats = rhythm.beats_of(&pulse, &recording, audio, is_corrected);
            metre::count(&mut beats, &recording, pulse.start);
            if !is_first {
                drop_tail(&mut beats, &recording);
            }
            bars::describe(&mut beats, &recording);
            let count = beats.first().map(|beat| (pulse.times.len(), usize::from(beat.metre)));
            rhythm.append(beats);
            rhythm.is_loop =
                pulse.is_loop && count.is_some_and(|(all, metre)| all == rhythm.beats.len() && all % metre == 0);
        }
        let is_drums = |time: f64| {
            let beat = rhythm.beats.partition_point(|beat| beat.time - ON_THE_BEAT <= time).saturating_sub(1);
            rhythm.beats.get(beat).is_some_and(|beat| beat.is_drums)
        };
        Self { strokes: strokes::strokes(&recording, is_drums), ..rhythm }
    }

    /// Beats per minute: the mean over the beats that are of about the usual length.
    pub fn tempo(&self) -> Option<f64> {
        let usual = f64::from(median(self.beats.iter().map(|beat| beat.length as f32))?);
        let near = || self.beats.iter().map(|beat| beat.length).filter(|length| (length / usual - 1.0).abs() < 0.12);
        Some(60.0 * near().count() as f64 / near().sum::<f64>()).filter(|tempo| tempo.is_finite())
    }

    fn beats_of(&self, pulse: &Pulse, recording: &Recording, audio: &Audio, is_told: bool) -> Vec<Beat> {
        let frame = |time: f64| match recording.attack_near(time) {
            Some(attack) => self.cuts[attack],
            None => (((time - Self::LEAD) * f64::from(audio.rate())) as usize).min(audio.frames()),
        };
        // Crackle passes for drums, but does not strike the beats.
        let struck = pulse.times.iter().filter(|&&time| recording.attack_near(time).is_some()).count();
        let is_played = 3 * struck >= pulse.times.len();
        let pattern::Verdict { is_ternary, fit, .. } = pattern::judge(recording, &pulse.edges());
        let is_groove = is_told || fit >= pattern::LEAST_FIT && recording.is_percussive(&pulse.edges());
        let beat = |(index, &time): (usize, &f64)| {
            let end = pulse.times.get(index + 1).copied().unwrap_or(time + pulse.period);
            let last = if end + ON_THE_BEAT > recording.seconds { audio.frames() } else { frame(end) };
            let middle = time.midpoint(last as f64 / f64::from(audio.rate()));
            let is_drums = is_played && self.drum_sections.iter().any(|section| section.contains(&middle));
            let frames = frame(time)..last;
            Beat { time, length: end - time, frames, is_ternary, is_drums, is_groove, ..Beat::default() }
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

/// What the weights that choose a loop's grid are fitted to.
pub(super) fn grid_measures(audio: &Audio, frames: &Frames) -> Vec<Vec<f32>> {
    loops::measures(&Recording::cut(audio, frames, &Cutting::default()).1)
}

/// Leaves out the bars after a drummer's last stroke, in which the kit only rings.
fn drop_tail(beats: &mut Vec<Beat>, recording: &Recording) {
    let is_struck =
        |beat: &Beat| !recording.attacks_in(beat.time - ON_THE_BEAT..beat.time + beat.length - ON_THE_BEAT).is_empty();
    if let Some(last) = beats.iter().rposition(is_struck).filter(|&last| beats[last].is_drums) {
        beats.truncate(last + usize::from(beats[last].metre - beats[last].place));
    }
}

/// What is known of a recording before its beats.
struct Recording<'a> {
    frames: &'a Frames,
    accents: Accents,
    /// Seconds, in order.
    attacks: Vec<f64>,
    /// How much each band rises at each.
    struck: Vec<[f32; 3]>,
    seconds: f64,
}

impl<'a> Recording<'a> {
    /// With the frames just before each attack.
    fn cut(audio: &Audio, frames: &'a Frames, cutting: &Cutting) -> (Vec<usize>, Self) {
        let (rate, seconds) = (f64::from(audio.rate()), audio.seconds());
        let cuts: Vec<usize> =
            cut(audio, frames, Segment::Onset, cutting, Edition::First).iter().map(|unit| unit.start).collect();
        // A recording that opens on an attack had no room for a lead.
        let attacks = cuts.iter().map(|&cut| if cut == 0 { 0.0 } else { cut as f64 / rate + Rhythm::LEAD }).collect();
        let recording = Self { frames, accents: Accents::of(frames), attacks, struck: Vec::new(), seconds };
        let struck = |attack: &f64| recording.accents.total(recording.span(attack - 0.02..attack + 0.03));
        (cuts, Self { struck: recording.attacks.iter().map(struck).collect(), ..recording })
    }

    /// Whether the hardest stroke of a beat usually stands well out of all that sounds through it.
    fn is_percussive(&self, beats: &[f64]) -> bool {
        /// Its rise, over the mean loudness. Drum loops give from 2 to 13, and drones and rumbles under 1.
        const LEAST: f32 = 1.75;
        let contrast = |&[from, to]: &[f64; 2]| {
            let strokes = &self.struck[self.attack_indices(from - ON_THE_BEAT..to - ON_THE_BEAT)];
            let hardest = strokes.iter().map(|bands| bands.iter().sum()).reduce(f32::max)?;
            let span = self.span(from..to);
            let loudness: f32 = self.accents.loudness.iter().flat_map(|band| &band[span.clone()]).sum();
            Some(hardest * span.len() as f32 / loudness.max(f32::MIN_POSITIVE))
        };
        median(beats.array_windows().filter_map(contrast)).is_some_and(|contrast| contrast >= LEAST)
    }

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
        &self.attacks[self.attack_indices(seconds)]
    }

    fn attack_indices(&self, seconds: Range<f64>) -> Range<usize> {
        let [from, to] = [seconds.start, seconds.end].map(|time| self.attacks.partition_point(|&attack| attack < time));
        from..to.max(from)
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
