//! Decides where a recording's beats come from: what is told of it, a loop's even grid, or tracking.

use std::ops::{Range, RangeInclusive};

use super::tempo::{LOOP_LENGTHS, SURE_AFTER, loop_fit};
use super::tracker::{self, Wanted};
use super::{ON_THE_BEAT, Recording, Timing, Told, loops, pattern};
use crate::statistics::median;

/// Fewer attacks than this make no rhythm.
const FEWEST_ATTACKS: usize = 4;
/// Seconds from beat to beat, unless a tempo is told: from 200 to 55 BPM.
pub(super) const PERIODS: RangeInclusive<f64> = 0.3..=60.0 / 55.0;
/// A whole song with a tempo in its tag need not start on a beat.
const LONGEST_LOOP: f64 = 128.5;
/// A tempo that is told may be off by this share, as it is usually rounded.
const ROUNDING: f64 = 0.012;

/// The beats of a passage.
pub(super) struct Pulse {
    /// Seconds.
    pub times: Vec<f64>,
    /// The length of the last beat.
    pub period: f64,
    pub start: Start,
    /// Whether the first beat follows on from the last.
    pub is_loop: bool,
}

/// What is known of a passage's first beat.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    /// It is a downbeat, and the passage is whole bars.
    Downbeat,
    /// The beat with this index is a downbeat.
    Counted {
        downbeat: usize,
        metre: Option<usize>,
    },
    /// The music begins there.
    Opening,
    Midway,
}

/// One pulse for a loop. Otherwise one for each tempo in each drum section and each passage between.
pub(super) fn pulses(recording: &Recording, told: &Told, sections: &[Range<f64>]) -> Vec<Pulse> {
    let mut pulses = find(recording, told, sections);
    if let Some(downbeat) = told.timing.downbeat.map(|seconds| recording.snap(seconds.min(recording.seconds))) {
        let index = pulses.iter().rposition(|pulse| pulse.times[0] <= downbeat + ON_THE_BEAT).unwrap_or(0);
        pulses.iter_mut().skip(index).take(1).for_each(|pulse| pulse.move_downbeat(recording, downbeat));
    }
    pulses
}

fn find(recording: &Recording, told: &Told, sections: &[Range<f64>]) -> Vec<Pulse> {
    let (typed, is_rhythm) = (told.timing.tempo, is_rhythm(recording));
    let sure = typed.or(tagged_tempo(told)).map(|tempo| 60.0 / tempo);
    if let (None, Some(beats)) = (sure, stated_beats(recording, told, None)) {
        return vec![loops::divide(recording, beats)];
    }
    // A bare number in a name is believed only if it makes the recording 1, 2, 4 or 8 bars long, and so on.
    let fits =
        |tempo: &f64| whole_beats(recording, 60.0 / tempo).is_some_and(|beats| beats >= 4 && beats.is_power_of_two());
    let named = told.name.stated.or_else(|| told.name.possible.iter().copied().find(fits));
    let stated = sure.or(named.filter(|_| is_rhythm).map(|tempo| 60.0 / tempo));
    let is_short = recording.seconds < SURE_AFTER;
    let grid = stated.and_then(|period| grid_at(recording, period, is_rhythm));
    if let Some(pulse) =
        grid.or_else(|| (sure.is_none() && is_rhythm && is_short).then(|| loops::find(recording, PERIODS))?)
    {
        return vec![pulse];
    }
    let wanted = sure.map(Wanted::Exactly).or(stated.map(Wanted::IfHeard));
    let is_played = |seconds: &Range<f64>| is_rhythm && recording.attacks_in(seconds.clone()).len() >= FEWEST_ATTACKS;
    let track = |seconds: Range<f64>| {
        let is_drums = sections.contains(&seconds);
        tracker::track(recording, recording.span(seconds), wanted, is_drums)
    };
    let tracked: Vec<Pulse> = passages(recording, sections).filter(is_played).flat_map(track).collect();
    match (typed, long_loop(recording, &tracked)) {
        (_, Some(beats)) if sure.is_none() => vec![loops::divide(recording, beats)],
        (Some(tempo), _) if tracked.is_empty() => Pulse::even(recording, 60.0 / tempo).into_iter().collect(),
        _ => tracked,
    }
}

/// The grid of a loop whose tempo is told.
fn grid_at(recording: &Recording, period: f64, is_rhythm: bool) -> Option<Pulse> {
    let whole = whole_beats(recording, period);
    let needs_search =
        is_rhythm && recording.seconds / period < LONGEST_LOOP && whole.is_none_or(|beats| beats % 4 != 0);
    let found = needs_search.then(|| loops::find(recording, period * (1.0 - ROUNDING)..=period * (1.0 + ROUNDING)));
    found.flatten().or_else(|| Some(loops::divide(recording, whole?)))
}

/// How many beats the recording holds, if those that were tracked make it a loop.
fn long_loop(recording: &Recording, tracked: &[Pulse]) -> Option<usize> {
    let lengths = tracked.iter().flat_map(|pulse| pulse.times.array_windows()).map(|[a, b]| (b - a) as f32);
    let heard = recording.seconds / f64::from(median(lengths)?);
    let beats = LOOP_LENGTHS.into_iter().find(|&beats| (heard / beats as f64 - 1.0).abs() < 0.02)?;
    loop_fit(recording, recording.seconds / beats as f64).map(|_| beats)
}

/// The drum sections and what lies between them, in seconds.
pub(super) fn passages(recording: &Recording, sections: &[Range<f64>]) -> impl Iterator<Item = Range<f64>> {
    let starts = [0.0].into_iter().chain(sections.iter().flat_map(|section| [section.start, section.end]));
    starts.clone().zip(starts.skip(1).chain([recording.seconds])).map(|(start, end)| start..end)
}

pub(super) fn tagged_tempo(told: &Told) -> Option<f64> {
    told.info.tempo.filter(|tempo| Timing::TEMPOS.contains(tempo))
}

/// How many beats a loop says it holds, by a tempo that fits its length or else itself.
pub(super) fn stated_beats(recording: &Recording, told: &Told, period: Option<f64>) -> Option<usize> {
    // A loop that was trimmed after it was tagged has the right tempo and the wrong count.
    period.map_or_else(|| playable(recording, f64::from(told.info.beats?)), |period| whole_beats(recording, period))
}

fn whole_beats(recording: &Recording, period: f64) -> Option<usize> {
    let beats = recording.seconds / period;
    playable(recording, beats.round()).filter(|_| (beats - beats.round()).abs() < 0.03 && beats < LONGEST_LOOP)
}

fn playable(recording: &Recording, beats: f64) -> Option<usize> {
    (beats >= 2.0 && (0.15..=2.0).contains(&(recording.seconds / beats))).then_some(beats as usize)
}

/// A hit with a rattle or an echo has several attacks too, but they soon die away.
pub(super) fn is_rhythm(recording: &Recording) -> bool {
    /// Seconds: the shortest loop, and the longest rattle.
    const SHORTEST: f64 = 0.8;
    const RATTLE: f64 = 3.0;
    /// By how many dB the second half of such a hit is softer than the first.
    const DYING: f32 = 18.0;
    let [first, .., last] = recording.attacks[..] else { return false };
    let middle = first.midpoint(recording.seconds);
    let [early, late] = [first..middle, middle..recording.seconds].map(|half| recording.loudest(recording.span(half)));
    recording.attacks.len() >= FEWEST_ATTACKS
        && recording.seconds >= SHORTEST
        && last - first > 0.5 * SHORTEST
        && (late > early - DYING || last - first > RATTLE)
}

impl Pulse {
    /// From the start to the end, for a recording whose beats cannot be heard.
    fn even(recording: &Recording, period: f64) -> Option<Self> {
        let beats = ((recording.seconds - 2.0 * ON_THE_BEAT) / period).ceil() as usize;
        let times = (0..beats).map(|beat| beat as f64 * period).collect();
        (beats >= 2).then_some(Self {
            times,
            period,
            start: Start::Counted { downbeat: 0, metre: Some(4) },
            is_loop: false,
        })
    }

    /// With the end of the last beat.
    pub fn edges(&self) -> Vec<f64> {
        self.times.iter().copied().chain(self.times.last().map(|last| last + self.period)).collect()
    }

    /// Counts the bars from this second. If no beat is there, all the beats move by the same share of a beat.
    fn move_downbeat(&mut self, recording: &Recording, seconds: f64) {
        let edges = self.edges();
        let mut place = pattern::place_among(&edges, seconds);
        if (place - place.round()).abs() * self.period > ON_THE_BEAT {
            let share = place - place.floor();
            let moved = edges.array_windows().map(|[from, to]| recording.snap(from + share * (to - from)));
            let earlier = Some(edges[0] - (1.0 - share) * (edges[1] - edges[0])).filter(|&time| time > -ON_THE_BEAT);
            let times = earlier.map(|time| recording.snap(time.max(0.0))).into_iter().chain(moved);
            self.times = times.filter(|time| time + 2.0 * ON_THE_BEAT < recording.seconds).collect();
            place = place.floor() + f64::from(u8::from(earlier.is_some()));
        }
        let metre = if let Start::Counted { metre, .. } = self.start { metre } else { None };
        // Twelve beats are whole bars of three and of four.
        self.start = Start::Counted { downbeat: place.round().rem_euclid(12.0) as usize, metre };
    }
}
