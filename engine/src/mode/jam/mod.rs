//! Jam: a drummer made of recorded bars follows the player (Aucouturier and Pachet, Jamming with Plunderphonics, V.C).

mod arranger;
mod count;
mod ear;
mod hands;
mod kit;
mod listener;
mod mapping;
mod range;
mod slices;
mod stay;
mod stock;
#[cfg(test)]
mod tests;
mod variation;
mod view;

use std::any::Any;
use std::sync::Arc;

use arranger::Arranger;
use count::Count;
use hands::Hands;
use listener::Listener;
use mapping::Wiring;
pub use mapping::{Feature, JamSettings, Mapping};
use stay::{Leave, Stay};
use stock::{Stock, Wish};
pub use view::{Energies, JamView};

use super::{Blueprint, Mode, Setup, Stage};
use crate::analysis::Segment;
use crate::control::params::jam;
use crate::control::{Note, Values};
use crate::corpus::UnitId;
use crate::select::{Pick, Policy, Query, Step, Ticket};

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
    /// The length of the beats that were prepared, in quarter notes.
    pulse: f64,
}

struct Jam {
    stock: Stock,
    wiring: Wiring,
    listener: Listener,
    progress: Progress,
    stay: Stay,
    arranger: Arranger,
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
            stay: Stay::default(),
            arranger: Arranger::default(),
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
    #[inline(never)] // Its queries must be off the stack while a search runs.
    fn prepare(&mut self, stage: &mut Stage, count: &Count) -> Option<Choice> {
        let every = Decide::of(&stage.values).every(count);
        self.listener.update(stage, count, every);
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

    fn query(&mut self, stage: &Stage, count: &Count, time: u64) -> Query {
        let (mut query, values) = (stage.query(time, 0), stage.values_at(time));
        let (decide, phrase) = (Decide::of(&values), values.index(jam::FILLS));
        let share = query.reactivity / (query.reactivity + query.autonomy).max(f32::MIN_POSITIVE);
        self.arranger.follow(self.wiring.effort(&self.listener, &values), share);
        let leave = self.stay.decide(self.wiring.asks(&self.listener, &values), share, count, phrase);
        let file = self.stay.file().filter(|_| self.wiring.stays());
        self.wiring.hold(&mut query, file, leave);
        let classes = |count: &Count| {
            let wish = Wish {
                place: count.place(),
                in_three: count.beats == 3,
                dotted: count.is_dotted(),
                fill: count.ends_phrase(phrase),
                whole: decide != Decide::Beat,
            };
            let [own, any] = [file, None].map(|file| self.stock.classes(wish, file));
            match leave {
                Leave::No => own,
                // That another recording has a fill is no reason to go there.
                _ if wish.fill => own | any,
                _ => any,
            }
        };
        query.classes = classes(count);
        self.wiring.aim(&mut query, &self.listener, &values, count.index == 0);
        // A plan is the one best way through the bar, so it would overrule a choice left to chance.
        if decide == Decide::Beat && query.policy == Policy::Nearest {
            let later = std::iter::successors(Some(*count), |count| Some(self.count_at(stage, count.end())));
            for count in later.skip(1).take((count.beats - count.index - 1).clamp(1, 3)) {
                let time = stage.clock.sample_of(count.position);
                query.ahead.push(Step { time, classes: Some(classes(&count)), ..Step::default() });
            }
        }
        query
    }

    fn count_at(&self, stage: &Stage, position: f64) -> Count {
        Count::at(&stage.clock, position, self.stock.may_dot)
    }

    /// Takes the beat's unit and hands its slices over to be played.
    fn commit(&mut self, stage: &mut Stage, count: &Count, choice: Choice) {
        let pick = match choice {
            Choice::Asked(ticket) => stage.picker.take(ticket),
            Choice::Follows(unit) => self.progress.query.as_ref().map(|query| stage.picker.impose(unit, query)),
        };
        self.progress.last = pick.map(|pick| pick.unit);
        if let Some(pick) = &pick {
            self.hand_over(stage, count, pick);
        }
    }

    #[inline(never)] // Its slices must be off the stack while a search runs.
    fn hand_over(&mut self, stage: &mut Stage, count: &Count, pick: &Pick) {
        stage.announce(pick, 0.0);
        self.stay.played(stage.corpus().unit(pick.unit).file, count);
        let mut slices = self.arranger.slices(stage, &self.stock, pick.unit, count);
        if count.is_dotted() && !self.stock.is_ternary(stage.corpus(), pick.unit) {
            slices::swing(&mut slices);
        }
        self.hands.cue(stage, slices, count);
        self.view.record(&self.listener, Some(self.wiring.energy(stage.corpus(), pick.unit)));
    }

    /// Prepares and commits every beat whose time has come.
    fn advance(&mut self, stage: &mut Stage) {
        // A host tells of a new metre only as it begins, when its first beat has been laid out by the old one.
        let pulse = Count::pulse_of(&stage.clock, self.stock.may_dot);
        if self.progress.pulse != pulse {
            self.rejoin(stage);
            self.progress.pulse = pulse;
        }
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
            let count = self.count_at(stage, self.progress.next.map_or(now, |next| next.max(now)));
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
        // Someone jamming over a loop is the same player, with the same drummer, each time round.
        if !stage.clock.looped {
            self.listener.reset();
            (self.stay, self.arranger) = Default::default();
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
        std::mem::swap(&mut self.arranger, &mut old.arranger);
        self.view.copy_from(&old.view);
        if same_units {
            std::mem::swap(&mut self.stay, &mut old.stay);
        } else {
            self.rejoin(stage);
        }
    }
}
