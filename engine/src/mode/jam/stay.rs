//! Keeps the drummer in one recording, and so on one kit in one room, until a phrase ends or the player changes.

use super::count::Count;
use super::mapping::Asks;

/// A recording is kept for at least so many bars, unless the player changes.
const FEWEST_BARS: usize = 8;
/// Bars in a phrase, if fills do not set its length.
const PHRASE: usize = 4;
/// The player has changed once they ask for this much more or less, where the usual range of players is 1.
const CHANGE: f32 = 0.13;
/// A change is answered once the choices have come this near.
const ANSWERED: f32 = 0.02;

/// Whether a choice may go to another recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leave {
    No,
    /// If that is clearly nearer to what the player asks.
    ForThePlayer,
    Freely,
}

#[derive(Default)]
pub(super) struct Stay {
    /// The recording in hand, and how many bars have begun in it.
    taken: Option<(usize, usize)>,
    /// How far the choices have come toward what the player asks.
    answered: Option<Asks>,
    is_answering: bool,
    /// The beats left of a player's first bar, in which too little has been heard to tell a change.
    settling: usize,
}

impl Stay {
    pub fn file(&self) -> Option<usize> {
        self.taken.map(|(file, _)| file)
    }

    /// Once for each choice. `share` is how much of the way to the target a choice goes, and `phrase` is in bars.
    pub fn decide(&mut self, asks: Asks, share: f32, count: &Count, phrase: usize) -> Leave {
        let has_changed = share > 0.0 && self.answer(asks, share, count);
        let Some((_, bars)) = self.taken else { return Leave::Freely };
        let phrase = if phrase == 0 { PHRASE } else { phrase };
        let begins_phrase = count.index == 0 && count.bar.rem_euclid(phrase as i64) == 0;
        if begins_phrase && bars >= FEWEST_BARS {
            Leave::Freely
        } else if has_changed {
            Leave::ForThePlayer
        } else {
            Leave::No
        }
    }

    /// Whether there is a change in the player that is not yet answered. A player's entry gets a single answer, or
    /// every song would open with a tour of the corpus.
    fn answer(&mut self, asks: Asks, share: f32, count: &Count) -> bool {
        match &mut self.answered {
            Some(answered) if self.settling > 0 => {
                *answered = asks;
                false
            }
            Some(answered) if answered.has_player == asks.has_player => {
                self.is_answering = answered.distance(&asks) > if self.is_answering { ANSWERED } else { CHANGE };
                if self.is_answering {
                    answered.approach(&asks, share);
                }
                self.is_answering
            }
            answered => {
                self.settling = if asks.has_player { count.beats } else { 0 };
                (*answered, self.is_answering) = (Some(asks), false);
                true
            }
        }
    }

    pub fn played(&mut self, file: usize, count: &Count) {
        self.settling = self.settling.saturating_sub(1);
        let bars = self.taken.filter(|&(taken, _)| taken == file).map_or(0, |(_, bars)| bars);
        self.taken = Some((file, bars + usize::from(count.index == 0)));
    }
}
