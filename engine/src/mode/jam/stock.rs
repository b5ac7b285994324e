//! The beats that the drummer may play, sorted into classes by what they can be used for.

use super::slices::{self, Slices};
use crate::analysis::Beat;
use crate::corpus::{Corpus, UnitId};
use crate::mode::Setup;

/// A class is a place in the bar plus these flags.
const PLACE: u8 = 3;
const IN_THREE: u8 = 4;
const FILL: u8 = 8;
const WHOLE: u8 = 16;
/// The class of units that Jam leaves alone.
const UNUSED: u8 = 63;

/// What is wanted of a beat.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub place: u8,
    pub in_three: bool,
    pub fill: bool,
    /// That the rest of its bar can be played too.
    pub whole: bool,
}

/// A unit as a beat of its file.
#[derive(Clone, Copy, PartialEq)]
struct Member {
    file: usize,
    beat: usize,
    place: u8,
}

pub(super) struct Stock {
    /// For each unit, the beat it is if it may be played.
    members: Vec<Option<Member>>,
    /// The units that may be played.
    pub units: Vec<UnitId>,
    /// One bit for each class that has units.
    stocked: u64,
    pub bars: usize,
}

impl Stock {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus = setup.corpus;
        let mut members: Vec<Option<Member>> = corpus.ids().map(|id| member(corpus, id)).collect();
        let is_drums = |member: &Member| beat(corpus, member).is_drums;
        let has_beats = members.iter().any(Option::is_some);
        if members.iter().flatten().any(is_drums) {
            members.iter_mut().for_each(|member| *member = member.filter(is_drums));
        } else if has_beats {
            setup.notices.push("Nowhere in the corpus do drums play alone, so Jam uses all of its beats.".into());
        } else if corpus.playable().next().is_some() {
            let notice =
                "The corpus has no beats, so Jam plays one unit on each beat. Add loops or songs, cut at beats.";
            setup.notices.push(notice.into());
        }
        let units = corpus.ids().filter(|&id| members[id.index()].is_some() || !(has_beats || corpus.unit(id).muted));
        let bars = members.iter().flatten().filter(|member| member.place == 0).count();
        let mut stock = Self { units: units.collect(), members, stocked: 0, bars };
        setup.classes = vec![UNUSED; corpus.units().len()];
        for &unit in &stock.units {
            setup.classes[unit.index()] = stock.class(corpus, unit);
            stock.stocked |= 1 << setup.classes[unit.index()];
        }
        stock
    }

    fn class(&self, corpus: &Corpus, unit: UnitId) -> u8 {
        let Some(member) = &self.members[unit.index()] else { return 0 };
        let beat = beat(corpus, member);
        let is_whole = (0..beat.metre).all(|place| self.in_same_bar(unit, place).is_some());
        let flags = [(beat.metre == 3, IN_THREE), (beat.bar.is_fill, FILL), (is_whole, WHOLE)];
        flags.into_iter().filter(|(holds, _)| *holds).fold(beat.place, |class, (_, flag)| class | flag)
    }

    /// The classes that come nearest to the wish, one bit each.
    pub fn classes(&self, wish: Wish) -> u64 {
        let flag = |holds: bool, flag: u8| if holds { flag } else { 0 };
        let wanted = wish.place | flag(wish.in_three, IN_THREE) | flag(wish.fill, FILL) | WHOLE;
        // Most important first; the first tells kick beats from snare beats. Each gives way if nothing has it.
        [1, PLACE, flag(wish.whole, WHOLE), IN_THREE, FILL].into_iter().fold(self.stocked, |classes, bits| {
            let agreeing = (0..2 * WHOLE).filter(|class| class & bits == wanted & bits);
            let narrowed = classes & agreeing.fold(0, |mask, class| mask | 1 << class);
            if narrowed == 0 { classes } else { narrowed }
        })
    }

    /// The beat at `place` in the same recorded bar as `unit`, if it may be played.
    pub fn in_same_bar(&self, unit: UnitId, place: u8) -> Option<UnitId> {
        let from = (*self.members.get(unit.index())?)?;
        let shift = isize::from(place) - isize::from(from.place);
        let other = unit.index().checked_add_signed(shift)?;
        let wanted = Member { file: from.file, beat: from.beat.checked_add_signed(shift)?, place };
        (*self.members.get(other)? == Some(wanted)).then_some(UnitId(other as u32))
    }

    pub fn slices(&self, corpus: &Corpus, unit: UnitId) -> Slices {
        match &self.members[unit.index()] {
            Some(member) => slices::of_beat(corpus, unit, beat(corpus, member)),
            None => slices::of_hit(corpus, unit),
        }
    }
}

/// The beat that is mostly this unit. Its markers may have been moved.
fn member(corpus: &Corpus, id: UnitId) -> Option<Member> {
    let (unit, beats) = (corpus.unit(id), &corpus.file_of(id).rhythm.beats);
    let index = beats.partition_point(|beat| beat.frames.end <= unit.frames.start.midpoint(unit.frames.end));
    let beat = beats.get(index).filter(|_| !unit.muted)?;
    let shared = beat.frames.end.min(unit.frames.end).saturating_sub(beat.frames.start.max(unit.frames.start));
    let is_same = 2 * shared > beat.frames.len().max(unit.frames.len());
    is_same.then_some(Member { file: unit.file, beat: index, place: beat.place })
}

fn beat<'a>(corpus: &'a Corpus, member: &Member) -> &'a Beat {
    &corpus.files()[member.file].rhythm.beats[member.beat]
}
