//! Jam: a drummer made of recorded bars follows the player (Aucouturier and Pachet, Jamming with Plunderphonics, V.C).

mod count;
mod ear;
mod hands;
mod listener;
mod mapping;
mod range;
mod slices;
mod stock;
#[cfg(test)]
mod tests;
mod view;

use std::any::Any;
use std::sync::Arc;

use count::Count;
use hands::Hands;
use listener::Listener;
use mapping::Wiring;
pub use mapping::{Feature, JamSettings, Mapping};
use stock::{Stock, Wish};
pub use view::{Energies, JamView};

use super::{Blueprint, Mode, Setup, Stage};
use crate::analysis::Segment;
use crate::control::params::jam;
use crate::control::{Note, Values};
use crate::corpus::UnitId;
use crate::select::{Policy, Query, Step, Ticket};

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |_| Segment::Beat,
    axes: ["intensity", "cymbals"],
    structural: &[],
    build: |setup| Box::new(Jam::new(setup)),
};

/// A beat's unit is needed this many seconds before the beat, as its first hit may be early.
const EARLY: f32 = 0.05;

/// A plan for the rest of the bar takes the selector about as long as the usual look-ahead, so it gets this much more.
const PLANNING: f32 = 0.05;

/// The choices of `jam_decide`.
#[derive(Clone, Copy, PartialEq)]
enum Decide {
    Bar,
    Half,
    Beat,
}

impl Decide {
    fn of(values: &Values) -> Self {
        [Self::Bar, Self::Half, Self::Beat][values.index(jam::DECIDE)]
    }

    /// Beats from one decision to the next. A bar of three has no halves.
    fn every(self, count: &Count) -> usize {
        match self {
            Self::Beat => 1,
            Self::Half if count.beats >= 4 => count.beats.div_ceil(2),
            _ => count.beats,
        }
    }
}

/// Where the next beat's unit comes from.
#[expect(clippy::large_enum_variant, reason = "the audio thread cannot box")]
enum Choice {
    Asked(Ticket),
    /// It belongs to the bar already chosen.
    Follows(UnitId),
}

/// Where the drummer is in the song.
#[derive(Default)]
struct Progress {
    /// The next beat to prepare, in the song's quarter notes. None while it is not running.
    next: Option<f64>,
    coming: Option<(Count, Choice)>,
    /// The latest unit, and the query that chose its bar.
    last: Option<UnitId>,
    query: Option<Query>,
    was_playing: bool,
}

struct Jam {
    stock: Stock,
    wiring: Wiring,
    listener: Listener,
    progress: Progress,
    hands: Hands,
    view: Arc<JamView>,
}

impl Jam {
    fn new(setup: &mut Setup) -> Self {
        let stock = Stock::new(setup);
        let wiring = Wiring::new(setup, &stock);
        let view = Arc::new(JamView::new(stock.bars));
        setup.view = Some(view.clone());
        Self {
            stock,
            wiring,
            listener: Listener::new(setup.rate),
            progress: Progress::default(),
            hands: Hands::new(),
            view,
        }
    }

    /// Forgets what is planned, so that the next tick joins in wherever the song is.
    fn rejoin(&mut self, stage: &mut Stage) {
        if let Some((_, Choice::Asked(ticket))) = &self.progress.coming {
            stage.picker.cancel(ticket);
        }
        self.progress = Progress { was_playing: stage.clock.playing, ..Progress::default() };
        self.hands.forget();
    }

    /// Listens, and asks for the beat's unit unless its bar is already chosen. None if the drummer sits out.
    fn prepare(&mut self, stage: &mut Stage, count: &Count) -> Option<Choice> {
        let every = Decide::of(&stage.values).every(count);
        self.listener.update(stage, every);
        let time = stage.clock.sample_of(count.position);
        let follower = self.progress.last.and_then(|last| self.stock.in_same_bar(last, count.place()));
        if let (Some(unit), Some(query), false) =
            (follower, &mut self.progress.query, count.index.is_multiple_of(every))
        {
            query.time = time;
            return Some(Choice::Follows(unit));
        }
        if self.listener.asks_for_silence(&stage.values) && (count.index == 0 || self.progress.last.is_none()) {
            return None;
        }
        let query = self.query(stage, count, time);
        self.progress.query = Some(query.clone());
        Some(Choice::Asked(stage.picker.ask(query)))
    }

    fn query(&self, stage: &Stage, count: &Count, time: u64) -> Query {
        let (mut query, values) = (stage.query(time, 0), stage.values_at(time));
        let (decide, phrase) = (Decide::of(&values), values.index(jam::FILLS) as i64);
        let classes = |count: &Count| {
            let fill = phrase > 0 && count.bar.rem_euclid(phrase) == phrase - 1;
            self.stock.classes(Wish {
                place: count.place(),
                in_three: count.beats == 3,
                fill,
                whole: decide != Decide::Beat,
            })
        };
        query.classes = classes(count);
        self.wiring.aim(&mut query, &self.listener, &values, count.index == 0);
        // A plan is the one best way through the bar, so it would overrule a choice left to chance.
        if decide == Decide::Beat && query.policy == Policy::Nearest {
            let later = std::iter::successors(Some(*count), |count| Some(Count::at(&stage.clock, count.end())));
            for count in later.skip(1).take((count.beats - count.index - 1).clamp(1, 3)) {
                let time = stage.clock.sample_of(count.position);
                query.ahead.push(Step { time, classes: Some(classes(&count)), ..Step::default() });
            }
        }
        query
    }

    /// Takes the beat's unit and hands its slices over to be played.
    fn commit(&mut self, stage: &mut Stage, count: &Count, choice: Choice) {
        let pick = match choice {
            Choice::Asked(ticket) => stage.picker.take(ticket),
            Choice::Follows(unit) => self.progress.query.as_ref().map(|query| stage.picker.impose(unit, query)),
        };
        self.progress.last = pick.map(|pick| pick.unit);
        let Some(pick) = pick else { return };
        stage.announce(&pick, 0.0);
        self.hands.cue(stage, self.stock.slices(stage.corpus(), pick.unit), count);
        self.view.record(&self.listener, Some(self.wiring.energy(stage.corpus(), pick.unit)));
    }

    /// Prepares and commits every beat whose time has come.
    fn advance(&mut self, stage: &mut Stage) {
        let early = stage.clock.samples(EARLY);
        let planning = if Decide::of(&stage.values) == Decide::Beat { stage.clock.samples(PLANNING) } else { 0 };
        let horizon = stage.horizon() + early + planning;
        loop {
            let due = stage.tick_end() + early;
            if let Some((count, choice)) =
                self.progress.coming.take_if(|(count, _)| stage.clock.sample_of(count.position) < due)
            {
                self.commit(stage, &count, choice);
            }
            let now = stage.clock.at(stage.clock.now).beats;
            let count = Count::at(&stage.clock, self.progress.next.map_or(now, |next| next.max(now)));
            if self.progress.coming.is_some() || stage.clock.sample_of(count.position) >= horizon {
                return;
            }
            self.progress.next = Some(count.end());
            self.progress.coming = self.prepare(stage, &count).map(|choice| (count, choice));
            if self.progress.coming.is_none() {
                self.progress.last = None;
                self.hands.damp(stage);
                self.view.record(&self.listener, None);
            }
        }
    }
}

impl Mode for Jam {
    fn tick(&mut self, stage: &mut Stage) {
        if std::mem::replace(&mut self.progress.was_playing, stage.clock.playing) && !stage.clock.playing {
            self.listener.fall_silent();
        }
        self.listener.tick(stage);
        // The gaps between a player's notes do not stop a drummer.
        let is_kept_going = self.listener.is_playing(stage) && !stage.has_stopped();
        if stage.is_running() || is_kept_going {
            self.advance(stage);
            self.hands.play(stage);
        } else if self.progress.next.is_some() {
            self.rejoin(stage);
            self.hands.damp(stage);
        }
    }

    fn note_on(&mut self, stage: &mut Stage, note: &Note) {
        self.listener.note(note, &stage.clock);
    }

    fn rests(&self, stage: &Stage) -> bool {
        !stage.is_asked() && self.listener.rests(stage)
    }

    fn locate(&mut self, stage: &mut Stage) {
        // Someone jamming over a loop is the same player each time round.
        if !stage.clock.looped {
            self.listener.reset();
        }
        stage.voices.set_polyphony(Hands::VOICES);
        self.rejoin(stage);
        self.hands.choke(stage);
    }

    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        let Some(old) = old.downcast_mut::<Self>() else { return };
        std::mem::swap(&mut self.listener, &mut old.listener);
        std::mem::swap(&mut self.progress, &mut old.progress);
        std::mem::swap(&mut self.hands, &mut old.hands);
        self.view.copy_from(&old.view);
        if !same_units {
            self.rejoin(stage);
        }
    }
}
