//! Finds the even grid of a loop, which may have a pickup before its bars and a tail after them.

use std::ops::RangeInclusive;

use super::pattern::{Hit, LEAST_FIT, MEASURES, Pattern, WEIGHTS, grid_fit, hits};
use super::pulse::{PERIODS, Pulse, Start};
use super::tempo::dot;
use super::{ON_THE_BEAT, Recording};

/// How many measures a grid has beyond those of its pattern.
pub(super) const FORMS: usize = 14;
/// A weaker hit may be a flutter of reverberation. A downbeat is stronger still.
const PLAYED: f32 = 0.04;
const FIRM: f32 = 0.25;
/// A pickup has at most so many beats, seconds, firm hits, and this share of the recording.
const PICKUP_BEATS: f64 = 3.1;
const PICKUP_SECONDS: f64 = 2.2;
const PICKUP_HITS: usize = 10;
const PICKUP_SHARE: f64 = 0.4;
/// Seconds. A first hit this near the start is on it.
const AT_THE_START: f64 = 0.03;
/// From one period that is tried to the next, the last beat moves by this many seconds.
const SCAN_STEP: f64 = 0.006;
/// So many periods are judged for each division of the beat.
const PEAKS: usize = 4;
/// A tail ends this many dB below the loudest moment.
const DIED_AWAY: f32 = 40.0;

/// One way to count the recording.
#[derive(Clone, Copy)]
struct Grid {
    downbeat: f64,
    period: f64,
    /// From the downbeat on.
    beats: usize,
    metre: usize,
    /// Whether the last bar ends with the recording.
    is_exact: bool,
}

struct Search<'a> {
    recording: &'a Recording<'a>,
    hits: Vec<Hit>,
    /// The first and last hits that were played.
    played: [f64; 2],
    dies_away: bool,
}

/// A grid with its last bar completed, how well the hits fit it, and what it is judged by.
struct Candidate {
    grid: Grid,
    fit: f32,
    measures: [f32; MEASURES + FORMS],
}

/// The likeliest grid with a beat of one of these lengths, if the hits keep to it.
pub(super) fn find(recording: &Recording, periods: RangeInclusive<f64>) -> Option<Pulse> {
    let search = Search::new(recording)?;
    let scored = search.candidates(&periods).map(|candidate| (dot(&candidate.measures, &WEIGHTS), candidate));
    let (_, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best.fit >= LEAST_FIT).then(|| search.pulse(best.grid))
}

/// What the weights are fitted to: each grid's period, downbeat and metre, and then its measures.
pub(super) fn measures(recording: &Recording) -> Vec<Vec<f32>> {
    let row = |Candidate { grid, measures, .. }| {
        [grid.period as f32, grid.downbeat as f32, grid.metre as f32].into_iter().chain(measures).collect()
    };
    Search::new(recording).iter().flat_map(|search| search.candidates(&PERIODS)).map(row).collect()
}

/// The whole recording as so many equal beats.
pub(super) fn divide(recording: &Recording, beats: usize) -> Pulse {
    let period = recording.seconds / beats as f64;
    let times = loosen(recording, (0..beats).map(|beat| beat as f64 * period).collect(), 0);
    Pulse { times, period, start: Start::Downbeat, is_loop: true }
}

/// A loop made to a grid keeps that grid, and with it its early and late hits. One whose own bar lines stray was
/// played freely, so its beats are where its hits are.
fn loosen(recording: &Recording, mut times: Vec<f64>, downbeat: usize) -> Vec<f64> {
    const TIGHT: f64 = 0.008;
    let bar_lines = times.iter().skip(downbeat).step_by(4);
    let strays = bar_lines.clone().filter(|&&time| (recording.snap(time) - time).abs() > TIGHT).count();
    if 3 * strays > bar_lines.len() {
        times.iter_mut().for_each(|time| *time = recording.snap(*time));
    }
    times
}

impl<'a> Search<'a> {
    fn new(recording: &'a Recording) -> Option<Self> {
        let hits = hits(recording, 0.0..recording.seconds);
        let mut played = hits.iter().filter(|hit| hit.strength > PLAYED).map(|hit| hit.time);
        let played = [played.next()?, played.next_back()?];
        let loudest = |from: f64| recording.loudest(recording.span(from..recording.seconds));
        let dies_away = loudest(recording.seconds - 0.06) < loudest(0.0) - DIED_AWAY;
        Some(Self { recording, hits, played, dies_away })
    }

    fn candidates(&self, periods: &RangeInclusive<f64>) -> impl Iterator<Item = Candidate> {
        self.downbeats().flat_map(|downbeat| self.grids(downbeat, periods)).filter_map(|grid| self.measure(grid))
    }

    fn downbeats(&self) -> impl Iterator<Item = f64> {
        let latest = (self.played[0] + PICKUP_SECONDS).min(PICKUP_SHARE * self.recording.seconds);
        let is_firm = |hit: &&Hit| hit.strength > FIRM || hit.time == self.played[0];
        let firm = self.hits.iter().filter(is_firm).map(|hit| hit.time);
        std::iter::once(0.0).chain(firm.filter(move |time| (AT_THE_START..latest).contains(time)).take(PICKUP_HITS))
    }

    /// Those whose bars end with the recording, and those that the hits keep to best.
    fn grids(&self, downbeat: f64, periods: &RangeInclusive<f64>) -> Vec<Grid> {
        let length = self.recording.seconds - downbeat;
        let counts = (length / periods.end()).ceil() as usize..=(length / periods.start()) as usize;
        let exact =
            counts.map(|beats| Grid { downbeat, period: length / beats as f64, beats, metre: 0, is_exact: true });
        let downbeat = if downbeat == 0.0 && self.played[0] <= AT_THE_START { self.played[0] } else { downbeat };
        let free = self.periods(downbeat, periods).into_iter().map(|period| {
            let beats = ((self.played[1] - downbeat) / period + 0.15) as usize + 1;
            Grid { downbeat, period, beats, metre: 0, is_exact: false }
        });
        let in_any_metre = exact.chain(free).flat_map(|grid| [4, 3, 2].map(|metre| Grid { metre, ..grid }));
        in_any_metre
            .filter(|grid| grid.beats >= 2 && (!grid.is_exact || grid.beats.is_multiple_of(grid.metre)))
            .collect()
    }

    fn periods(&self, downbeat: f64, periods: &RangeInclusive<f64>) -> Vec<f64> {
        const DIVISIONS: [&[f64]; 3] = [&[0.25, 0.5, 0.75], &[1.0 / 3.0, 2.0 / 3.0], &[0.5]];
        let ratio = 1.0 + SCAN_STEP / self.recording.seconds;
        let tried = std::iter::successors(Some(*periods.start()), |period| Some(period * ratio));
        let tried: Vec<f64> = tried.take_while(|period| periods.contains(period)).collect();
        let mut found: Vec<f64> = Vec::new();
        for division in DIVISIONS {
            let fit =
                |&period: &f64| grid_fit(&self.hits, |hit| (self.hits[hit].time - downbeat) / period, period, division);
            let fits: Vec<f32> = tried.iter().map(fit).collect();
            let peaks = fits.array_windows().zip(&tried[1.min(tried.len())..]).filter(|([a, b, c], _)| b > a && b >= c);
            let mut peaks: Vec<(f32, f64)> = peaks.map(|([_, fit, _], &period)| (*fit, period)).collect();
            peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
            found.extend(peaks.into_iter().take(PEAKS).map(|(_, period)| period));
        }
        found
    }

    fn measure(&self, grid: Grid) -> Option<Candidate> {
        let Grid { downbeat, period, metre, is_exact, .. } = grid;
        let [first, last] = self.played.map(|time| (time - downbeat) / period);
        if -first > PICKUP_BEATS {
            return None;
        }
        // A tail often begins with one more hit, on the next bar's downbeat.
        let has_last_hit = !is_exact && self.dies_away && grid.beats % metre == 1 && last - last.round() < 0.1;
        let bars = if has_last_hit { grid.beats / metre } else { grid.beats.div_ceil(metre) };
        let is_whole = downbeat + (bars * metre) as f64 * period < self.recording.seconds + AT_THE_START;
        let beats = if is_whole { bars * metre } else { grid.beats };
        let pattern = Pattern::new(&self.hits, period, |time| (time - downbeat) / period);
        // Bars of two are for 6/8, where there are too few to pair up.
        if metre == 2 && (!pattern.is_ternary || bars.is_multiple_of(2)) {
            return None;
        }
        let (has_pickup, is_regular) = (-first > 0.1, is_whole && bars.is_power_of_two());
        let form: [f32; FORMS] = [
            is_whole.into(),
            is_regular.into(),
            is_exact.into(),
            (is_exact && is_regular && !has_pickup).into(),
            (!is_exact && !self.dies_away).into(),
            has_last_hit.into(),
            has_pickup.into(),
            (has_pickup && !is_exact).into(),
            (has_pickup && (2.0 * first - (2.0 * first).round()).abs() > 0.15).into(),
            (metre == 2).into(),
            (metre == 2 && bars == 1).into(),
            // The beats of the pickup, the empty ones at the end, and how hard the downbeat is struck.
            (-first).max(0.0) as f32,
            (beats as f64 - last - 1.0).max(0.0) as f32,
            self.hits.iter().find(|hit| (hit.time - downbeat).abs() < ON_THE_BEAT).map_or(0.0, |hit| hit.strength),
        ];
        let mut measures = [0.0; MEASURES + FORMS];
        measures[..MEASURES].copy_from_slice(&pattern.measures(beats, metre, 0));
        measures[MEASURES..].copy_from_slice(&form);
        Some(Candidate { grid: Grid { beats: beats.max(grid.beats), ..grid }, fit: pattern.fit, measures })
    }

    fn pulse(&self, grid: Grid) -> Pulse {
        let Grid { downbeat, beats, is_exact, .. } = grid;
        let period = if is_exact { grid.period } else { self.refined(grid) };
        let before =
            ((downbeat + ON_THE_BEAT) / period).floor().min(((downbeat - self.played[0]) / period - 0.1).ceil());
        let before = before.max(0.0) as usize;
        let times = (0..before + beats).map(|beat| (downbeat + (beat as f64 - before as f64) * period).max(0.0));
        let times = times.filter(|time| time + 2.0 * ON_THE_BEAT < self.recording.seconds).collect();
        let start = Start::Counted { downbeat: before, metre: Some(if grid.metre == 3 { 3 } else { 4 }) };
        Pulse { times: loosen(self.recording, times, before), period, start, is_loop: is_exact && downbeat == 0.0 }
    }

    /// The period by least squares over the beats that are struck.
    fn refined(&self, grid: Grid) -> f64 {
        let (mut product, mut square) = (0.0, 0.0);
        for beat in (1..grid.beats).map(|beat| beat as f64) {
            if let Some(attack) = self.recording.attack_near(grid.downbeat + beat * grid.period) {
                product += beat * (self.recording.attacks[attack] - grid.downbeat);
                square += beat * beat;
            }
        }
        if square > 0.0 { product / square } else { grid.period }
    }
}
