//! Follows the player, and places what they play within their own range.

use super::Feature;
use super::count::Count;
use super::ear::Ear;
use super::range::Range;
use crate::control::params::jam;
use crate::control::{Capture, Clock, Curve, Note, Playing, Values};
use crate::mode::Stage;

/// A player has stopped after a bar of silence, and no sooner than this many seconds.
const SHORTEST_REST: f32 = 1.5;

/// Where a player may be, as places in the arrays here.
const MIDI: usize = 0;
const SIDECHAIN: usize = 1;

/// The choices of `jam_rest`.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    Calm,
    Hold,
    Solo,
    Stop,
}

impl Rest {
    fn of(values: &Values) -> Self {
        [Self::Calm, Self::Hold, Self::Solo, Self::Stop][values.index(jam::REST)]
    }
}

/// How the player's features are measured.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// Since the last choice, within their own range. It shows every nuance.
    Latest,
    /// Over a bar, within the range of all players. It shows only a real change.
    Broad,
}

pub(super) struct Listener {
    capture: Capture,
    ear: Ear,
    ranges: [Range; 3],
    /// Where each feature last lay, by each measure. None until somebody plays.
    places: Option<[[f32; 3]; 2]>,
    /// When the player came in after their last rest.
    entered: Option<u64>,
    /// When a key was last down, and when the sidechain last sounded.
    last_heard: [Option<u64>; 2],
    is_resting: bool,
}

impl Listener {
    pub fn new(rate: f64) -> Self {
        let (capture, ear) = (Capture::default(), Ear::new(rate));
        Self {
            capture,
            ear,
            ranges: Range::USUAL,
            places: None,
            entered: None,
            last_heard: [None; 2],
            is_resting: true,
        }
    }

    pub fn reset(&mut self) {
        self.capture.clear();
        self.ear.reset();
        self.entered = None;
        (self.ranges, self.places, self.last_heard, self.is_resting) = (Range::USUAL, None, [None; 2], true);
    }

    /// Counts the player as resting until they play again.
    pub fn fall_silent(&mut self) {
        self.last_heard = [None; 2];
    }

    pub fn note(&mut self, note: &Note, clock: &Clock) {
        self.capture.note(note.key, note.velocity, clock);
        self.last_heard[MIDI] = Some(clock.now);
    }

    pub fn tick(&mut self, stage: &Stage) {
        let now = stage.clock.now;
        if !stage.keyboard.notes().is_empty() {
            self.last_heard[MIDI] = Some(now);
        }
        if stage.has_input && attends(&stage.values)[SIDECHAIN] && self.ear.hear(&stage.input, now) {
            self.last_heard[SIDECHAIN] = Some(now);
        }
        self.entered = self.is_playing(stage).then(|| self.entered.unwrap_or(now));
    }

    /// Whether the MIDI track, and the sidechain, hold a player who has not stopped.
    fn players(&self, stage: &Stage) -> [bool; 2] {
        let clock = &stage.clock;
        let rest = ((clock.bar_length() * clock.beat_length()) as u64).max(clock.samples(SHORTEST_REST));
        [MIDI, SIDECHAIN].map(|source| {
            attends(&stage.values)[source] && self.last_heard[source].is_some_and(|at| clock.now - at < rest)
        })
    }

    pub fn is_playing(&self, stage: &Stage) -> bool {
        self.players(stage).contains(&true)
    }

    /// Whether a tick of silence would change nothing.
    pub fn rests(&self, stage: &Stage) -> bool {
        self.ear.is_idle && stage.keyboard.notes().is_empty() && !self.is_playing(stage)
    }

    /// The features over the last so many seconds.
    fn measure(&self, stage: &Stage, seconds: f32) -> Option<[f32; 3]> {
        let (clock, window) = (&stage.clock, seconds.max(Capture::WINDOW));
        let Playing { energy, density, pitch } = match self.players(stage) {
            [true, _] => self.capture.measure(window, clock),
            [false, true] => self.ear.measure(window, clock),
            [false, false] => None,
        }?;
        Some([energy, density, pitch])
    }

    /// Once a beat: measures the last so many beats.
    pub fn update(&mut self, stage: &Stage, count: &Count, beats: usize) {
        let (clock, beat) = (&stage.clock, (count.pulse * 60.0 / stage.clock.tempo) as f32);
        self.is_resting = !self.is_playing(stage);
        if let Some(latest) = self.measure(stage, beats as f32 * beat) {
            let played = self.entered.map_or(0.0, |entered| clock.seconds(clock.now - entered));
            let broad = self.measure(stage, played.min(count.beats.max(4) as f32 * beat)).unwrap_or(latest);
            self.places = Some([
                std::array::from_fn(|feature| self.ranges[feature].place(latest[feature], beat)),
                std::array::from_fn(|feature| self.ranges[feature].usual_place(broad[feature])),
            ]);
        } else if let (Some(places), false) =
            (&mut self.places, self.is_resting || Rest::of(&stage.values) == Rest::Hold)
        {
            // A held chord is as loud and as high as it was struck, but nothing moves.
            places[Measure::Latest as usize][Feature::Density as usize] = 0.0;
        }
    }

    /// Where the player is in each feature's range; none while they rest.
    pub fn heard(&self) -> Option<[f32; 3]> {
        self.places.filter(|_| !self.is_resting).map(|places| places[Measure::Latest as usize])
    }

    pub fn has_heard(&self) -> bool {
        self.places.is_some()
    }

    /// What the player asks for through a mapping, from 0 to 1. None until somebody has played.
    pub fn asks(&self, feature: Feature, measure: Measure, curve: &Curve, values: &Values) -> Option<f32> {
        let last = curve.at(self.places?[measure as usize][feature as usize]);
        // A rest goes past the curve, or a contrary drummer would calm down for its solo.
        Some(match Rest::of(values) {
            _ if !self.is_resting || feature == Feature::Pitch => last,
            Rest::Calm => 0.0,
            Rest::Solo => 1.0,
            Rest::Hold | Rest::Stop => last,
        })
    }

    pub fn asks_for_silence(&self, values: &Values) -> bool {
        self.is_resting && Rest::of(values) == Rest::Stop
    }
}

/// Whether `jam_player` allows the MIDI track, and the sidechain.
fn attends(values: &Values) -> [bool; 2] {
    [[true, true], [true, false], [false, true]][values.index(jam::PLAYER)]
}
