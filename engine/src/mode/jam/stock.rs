//! The beats that the drummer may play, sorted into classes by what they can be used for.

use super::kit::Kit;
use super::slices::{self, Slices};
use super::variation::Variation;
use crate::analysis::{Beat, Edition};
use crate::corpus::{Corpus, UnitId};
use crate::mode::Setup;

/// A class is a place in the bar plus these flags.
const PLACE: u8 = 3;
const IN_THREE: u8 = 4;
const FILL: u8 = 8;
const WHOLE: u8 = 16;
const TERNARY: u8 = 32;
/// The class of units that Jam leaves alone. No bar of three has a fourth beat.
const UNUSED: u8 = 63;

/// What is wanted of a beat.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub place: u8,
    pub in_three: bool,
    pub dotted: bool,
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
    /// How many beats its file has, if the first follows on from the last.
    cycle: Option<usize>,
}

pub(super) struct Stock {
    /// For each unit, the beat it is if it may be played.
    members: Vec<Option<Member>>,
    /// The units that may be played.
    pub units: Vec<UnitId>,
    /// One bit for each class that has units, in all and in each file.
    stocked: u64,
    stocked_in: Vec<u64>,
    /// For each file.
    kits: Vec<Kit>,
    pub bars: usize,
    pub has_beats: bool,
    /// The mean number of strokes in a beat.
    pub usual_strokes: f32,
    /// Whether a compound metre is counted in dotted beats.
    pub may_dot: bool,
}

impl Stock {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus = setup.corpus;
        let mut members: Vec<Option<Member>> = corpus.ids().map(|id| member(corpus, id)).collect();
        let is_drums = |member: &Member| beat(corpus, member).is_drums;
        let is_groove = |member: &Member| beat(corpus, member).keeps_time();
        let has_beats = members.iter().any(Option::is_some);
        if setup.edition != Edition::First && members.iter().flatten().any(is_groove) {
            members.iter_mut().for_each(|member| *member = member.filter(is_groove));
        } else if members.iter().flatten().any(is_drums) {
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
        let has = |holds: fn(&Beat) -> bool| members.iter().flatten().any(|member| holds(beat(corpus, member)));
        // A bar of three quarter notes is nearer to 6/8 than a straight groove made to swing.
        let may_dot = setup.edition != Edition::First && (has(|beat| beat.is_ternary) || !has(|beat| beat.metre == 3));
        let mut stock = Self {
            units: units.collect(),
            members,
            stocked: 0,
            stocked_in: vec![0; corpus.files().len()],
            kits: Vec::new(),
            bars,
            has_beats,
            usual_strokes: 0.0,
            may_dot,
        };
        setup.classes = vec![UNUSED; corpus.units().len()];
        for &unit in &stock.units {
            setup.classes[unit.index()] = stock.class(corpus, unit);
            stock.stocked |= 1 << setup.classes[unit.index()];
            stock.stocked_in[corpus.unit(unit).file] |= 1 << setup.classes[unit.index()];
        }
        stock.gather_kits(corpus);
        stock
    }

    fn gather_kits(&mut self, corpus: &Corpus) {
        self.kits.resize_with(corpus.files().len(), Kit::default);
        let (mut strokes, mut beats) = (0, 0);
        for units in self.units.chunk_by(|&a, &b| corpus.unit(a).file == corpus.unit(b).file) {
            let mut slices = Vec::new();
            for &unit in units {
                if let Some(beat) = self.beat(corpus, unit).filter(|beat| beat.is_drums) {
                    slices.extend(slices::of_beat(corpus, unit, beat).into_iter().map(|slice| (slice, beat)));
                    beats += 1;
                }
            }
            strokes += slices.iter().filter(|(slice, _)| slice.stroke.is_some()).count();
            self.kits[corpus.unit(units[0]).file] = Kit::new(&slices);
        }
        self.usual_strokes = strokes as f32 / beats.max(1) as f32;
    }

    fn class(&self, corpus: &Corpus, unit: UnitId) -> u8 {
        let Some(member) = &self.members[unit.index()] else { return 0 };
        let beat = beat(corpus, member);
        let is_whole = (0..beat.metre).all(|place| self.in_same_bar(unit, place).is_some());
        let flags =
            [(beat.metre == 3, IN_THREE), (beat.bar.is_fill, FILL), (is_whole, WHOLE), (beat.is_ternary, TERNARY)];
        flags.into_iter().filter(|(holds, _)| *holds).fold(beat.place, |class, (_, flag)| class | flag)
    }

    /// The classes that come nearest to the wish, one bit each, in the corpus or in one of its files.
    pub fn classes(&self, wish: Wish, file: Option<usize>) -> u64 {
        let flag = |holds: bool, flag: u8| if holds { flag } else { 0 };
        let wanted = wish.place | flag(wish.in_three, IN_THREE) | flag(wish.fill, FILL) | WHOLE | TERNARY;
        let own = file.and_then(|file| self.stocked_in.get(file).copied());
        let stocked = own.filter(|&own| own != 0).unwrap_or(self.stocked);
        // Most important first; the first tells kick beats from snare beats. Each gives way if nothing has it.
        let order = [1, flag(wish.dotted, TERNARY), PLACE, flag(wish.whole, WHOLE), IN_THREE, FILL];
        order.into_iter().fold(stocked, |classes, bits| {
            let agreeing = (0..UNUSED).filter(|class| class & bits == wanted & bits);
            let narrowed = classes & agreeing.fold(0, |mask, class| mask | 1 << class);
            if narrowed == 0 { classes } else { narrowed }
        })
    }

    /// The beat at `place` in the same recorded bar as `unit`, if it may be played.
    pub fn in_same_bar(&self, unit: UnitId, place: u8) -> Option<UnitId> {
        let from = (*self.members.get(unit.index())?)?;
        let shift = isize::from(place) - isize::from(from.place);
        let beat = from.beat as isize + shift;
        let beat = usize::try_from(from.cycle.map_or(beat, |cycle| beat.rem_euclid(cycle as isize))).ok()?;
        let (other, wanted) = ((unit.index() + beat).checked_sub(from.beat)?, Member { beat, place, ..from });
        (*self.members.get(other)? == Some(wanted)).then_some(UnitId(other as u32))
    }

    pub fn slices(&self, corpus: &Corpus, unit: UnitId) -> Slices {
        self.beat(corpus, unit).map_or_else(|| slices::of_hit(corpus, unit), |beat| slices::of_beat(corpus, unit, beat))
    }

    /// The unit ready to be varied, if it is a beat of drums.
    pub fn variation(&self, corpus: &Corpus, unit: UnitId, turn: usize) -> Option<Variation<'_>> {
        let (beat, kit) = (self.beat(corpus, unit).filter(|beat| beat.is_drums)?, &self.kits[corpus.unit(unit).file]);
        Some(Variation::new(slices::of_beat(corpus, unit, beat), kit, kit.grid(beat), turn))
    }

    pub fn is_fill(&self, corpus: &Corpus, unit: UnitId) -> bool {
        self.beat(corpus, unit).is_some_and(|beat| beat.bar.is_fill)
    }

    pub fn is_ternary(&self, corpus: &Corpus, unit: UnitId) -> bool {
        self.beat(corpus, unit).is_some_and(|beat| beat.is_ternary)
    }

    fn beat<'a>(&self, corpus: &'a Corpus, unit: UnitId) -> Option<&'a Beat> {
        self.members[unit.index()].as_ref().map(|member| beat(corpus, member))
    }
}

/// The beat that is mostly this unit. Its markers may have been moved.
fn member(corpus: &Corpus, id: UnitId) -> Option<Member> {
    let (unit, beats) = (corpus.unit(id), &corpus.file_of(id).rhythm.beats);
    let index = beats.partition_point(|beat| beat.frames.end <= unit.frames.start.midpoint(unit.frames.end));
    let beat = beats.get(index).filter(|_| !unit.muted)?;
    let shared = beat.frames.end.min(unit.frames.end).saturating_sub(beat.frames.start.max(unit.frames.start));
    let is_same = 2 * shared > beat.frames.len().max(unit.frames.len());
    let cycle = corpus.file_of(id).rhythm.is_loop.then_some(beats.len());
    is_same.then_some(Member { file: unit.file, beat: index, place: beat.place, cycle })
}

fn beat<'a>(corpus: &'a Corpus, member: &Member) -> &'a Beat {
    &corpus.files()[member.file].rhythm.beats[member.beat]
}
