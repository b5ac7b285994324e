//! Settles which kind each drum of a kit stands for. A kit has one of nearly every kind, so a drum that is in doubt by
//! itself may be the kit's only open hat.

use crate::analysis::{Descriptor, Kind};
use crate::corpus::{Corpus, Drum};

/// The kinds that a kit usually has, each with the least chance at which a drum is taken for it. Few lack a kick, and
/// many a rim.
const USUAL: [(Kind, f32); 8] = [
    (Kind::Kick, 0.003),
    (Kind::Snare, 0.003),
    (Kind::ClosedHat, 0.003),
    (Kind::OpenHat, 0.005),
    (Kind::Cymbal, 0.02),
    (Kind::Tom, 0.02),
    (Kind::Clap, 0.01),
    (Kind::Rim, 0.15),
];
/// From short to long.
const METALS: [Kind; 3] = [Kind::ClosedHat, Kind::OpenHat, Kind::Cymbal];
/// So many of the likeliest drums are tried for each kind.
const TRIED: usize = 3;
/// The log odds that a closed hat is over before an open one, and that before a cymbal, for each doubling of the length.
const ORDER_ODDS: f32 = 1.5;

pub(super) struct Role {
    pub kind: Kind,
    /// How good a one of its kind it is. The kit's main one has over 1.
    pub merit: f32,
}

pub(super) fn roles(corpus: &Corpus, drums: &[Drum]) -> Vec<Role> {
    let chance = |drum: usize, kind: Kind| drums[drum].chance(corpus, kind) * wholeness(corpus, &drums[drum], kind);
    let role = |drum: usize| {
        let kinds = Kind::ALL.iter().map(|&kind| (drums[drum].chance(corpus, kind), kind));
        let kind = kinds.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Kind::Texture, |(_, kind)| kind);
        Role { kind, merit: chance(drum, kind) }
    };
    let mut roles: Vec<Role> = (0..drums.len()).map(role).collect();
    let options = USUAL.map(|(kind, least)| {
        let mut odds: Vec<(usize, f32)> =
            (0..drums.len()).map(|drum| (drum, (chance(drum, kind) / least).ln())).collect();
        odds.retain(|&(_, odds)| odds > 0.0);
        odds.sort_by(|a, b| b.1.total_cmp(&a.1));
        odds.truncate(TRIED);
        odds
    });
    let lengths: Vec<f32> = drums.iter().map(|drum| length(corpus, drum)).collect();
    let (_, mains) = best(&options, &lengths, &mut Vec::new());
    for (drum, (kind, _)) in mains.into_iter().zip(USUAL) {
        drum.inspect(|&drum| roles[drum] = Role { kind, merit: 1.0 + chance(drum, kind) });
    }
    roles
}

/// A hit that the next one cuts off is worth less than one that dies away.
fn wholeness(corpus: &Corpus, drum: &Drum, kind: Kind) -> f32 {
    let unit = drum.hardest();
    let wanted = if matches!(kind, Kind::ClosedHat | Kind::Rim) { 0.1 } else { 0.25 };
    if corpus.successor(unit).is_some() { (corpus.value(unit, Descriptor::DURATION) / wanted).min(1.0) } else { 1.0 }
}

/// The binary logarithm of the seconds in which it falls by 30 dB, or ends.
fn length(corpus: &Corpus, drum: &Drum) -> f32 {
    let value = |descriptor| corpus.value(drum.hardest(), descriptor);
    (30.0 / value(Descriptor::DECAY)).min(value(Descriptor::DURATION)).max(0.01).log2()
}

/// The likeliest way to go on from the drums `chosen` for the first kinds, and its log odds.
fn best(options: &[Vec<(usize, f32)>], lengths: &[f32], chosen: &mut Vec<Option<usize>>) -> (f32, Vec<Option<usize>>) {
    let Some(own) = options.get(chosen.len()) else { return (order_odds(lengths, chosen), chosen.clone()) };
    let mut top = (f32::MIN, Vec::new());
    for (drum, odds) in own.iter().map(|&(drum, odds)| (Some(drum), odds)).chain([(None, 0.0)]) {
        if drum.is_none() || !chosen.contains(&drum) {
            chosen.push(drum);
            let (rest, all) = best(options, lengths, chosen);
            chosen.pop();
            top = if odds + rest > top.0 { (odds + rest, all) } else { top };
        }
    }
    top
}

fn order_odds(lengths: &[f32], chosen: &[Option<usize>]) -> f32 {
    let length = |kind: Kind| Some(lengths[chosen[USUAL.iter().position(|&(own, _)| own == kind)?]?]);
    let pairs = METALS.array_windows().filter_map(|&[short, long]| Some(length(long)? - length(short)?));
    pairs.map(|longer| ORDER_ODDS * (longer - 0.5).clamp(-1.5, 0.0)).sum()
}
