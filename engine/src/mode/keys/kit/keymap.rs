//! Puts each drum on its key, and finds a stand-in for each key that the kit has no drum for.

use std::collections::BTreeMap;

use super::general_midi::{EDGES, PLACES, Place, RIDES, TOMS, spare_keys, substitutes};
use super::roles::Role;
use crate::analysis::{Descriptor, Kind, words_of_name};
use crate::corpus::{Corpus, Drum};

/// In seconds. A ride's stick is its loudest moment, and a crash swells.
const RIDE_ATTACK: f32 = 0.004;
/// So many of the best of each kind are considered for the keys.
const MAX_CONSIDERED: usize = 128;
/// A drum of another kind stands in for percussion only if it is this many semitones nearer.
const OTHER_KIND: f32 = 18.0;

/// Strokes that should not have a main key while a plain one is there.
const UNUSUAL: &str = "semi half choke mute swish roll flam brush reverse rev";

/// What one key plays with the target at rest.
#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub drum: usize,
    /// What the key is for, which its drum may only stand in for.
    pub kind: Kind,
}

struct Mapper<'a> {
    corpus: &'a Corpus,
    drums: &'a [Drum],
    roles: &'a [Role],
    /// The best of each kind first.
    by_kind: BTreeMap<Kind, Vec<usize>>,
    keys: BTreeMap<u8, Assignment>,
}

pub(super) fn assign(corpus: &Corpus, drums: &[Drum], roles: &[Role]) -> BTreeMap<u8, Assignment> {
    let mut ranked: Vec<usize> = (0..drums.len()).collect();
    ranked.sort_by(|&a, &b| roles[b].merit.total_cmp(&roles[a].merit));
    let mut by_kind = BTreeMap::<Kind, Vec<usize>>::new();
    ranked.into_iter().for_each(|drum| by_kind.entry(roles[drum].kind).or_default().push(drum));
    by_kind.values_mut().for_each(|drums| drums.truncate(MAX_CONSIDERED));
    let mut mapper = Mapper { corpus, drums, roles, by_kind, keys: BTreeMap::new() };
    mapper.place_own_kinds();
    mapper.place_toms();
    mapper.place_the_rest();
    mapper.fill_gaps();
    mapper.keys
}

/// Whether a cymbal is a ride, by its name or else by its attack.
pub(super) fn is_ride(corpus: &Corpus, drum: &Drum) -> bool {
    let says =
        |keys: &[u8]| PLACES.iter().any(|place| keys.contains(&place.key) && is_named(corpus, drum, place.words));
    let by_ear = || corpus.value(drum.hardest(), Descriptor::ATTACK_TIME) < RIDE_ATTACK;
    says(&RIDES) || !says(&[49, 52, 55]) && by_ear()
}

fn is_named(corpus: &Corpus, drum: &Drum, wanted: &str) -> bool {
    let path = &corpus.file_of(drum.hardest()).path;
    let names = [path.file_stem(), path.parent().and_then(|folder| folder.file_name())];
    let mut words = names.into_iter().flatten().flat_map(|name| words_of_name(&name.to_string_lossy()));
    words.any(|word| wanted.split_whitespace().any(|own| word == own || own.len() > 3 && word.contains(own)))
}

impl Mapper<'_> {
    fn of_kind(&self, kind: Kind) -> &[usize] {
        self.by_kind.get(&kind).map_or(&[], Vec::as_slice)
    }

    fn resonance(&self, drum: usize) -> f32 {
        self.corpus.profile(self.drums[drum].hardest()).resonance
    }

    fn has_key(&self, drum: usize) -> bool {
        self.keys.values().any(|assignment| assignment.drum == drum)
    }

    /// How well a drum suits one of the keys of its kind. The main keys come first, and take the best.
    fn fit(&self, drum: usize, place: &Place) -> f32 {
        let named = |place: &Place| is_named(self.corpus, &self.drums[drum], place.words);
        let siblings = || PLACES.iter().filter(|other| other.kind == place.kind);
        // A "ride bell" is a bell: the later key's word is the more particular.
        let by_name = match siblings().rfind(|other| named(other)) {
            Some(other) if other.words == place.words => 4.0,
            Some(_) if named(place) => 2.0,
            Some(_) => -2.0,
            None => 0.0,
        };
        let by_ear = match place.kind {
            Kind::Cymbal if is_ride(self.corpus, &self.drums[drum]) != RIDES.contains(&place.key) => -0.6,
            Kind::Percussion => -(self.resonance(drum) - place.resonance).abs() / 24.0,
            _ => 0.0,
        };
        let rank = siblings().position(|other| other.key == place.key).unwrap_or(0);
        let priority = if place.kind == Kind::Percussion { 0.01 } else { 0.2 };
        let oddness = if is_named(self.corpus, &self.drums[drum], UNUSUAL) { 1.5 } else { 0.0 };
        by_name + by_ear - oddness + self.roles[drum].merit - priority * rank as f32
    }

    /// One drum to a key, the best fits first.
    fn place_own_kinds(&mut self) {
        let this = &*self;
        let fits = PLACES
            .iter()
            .flat_map(|place| this.of_kind(place.kind).iter().map(move |&drum| (this.fit(drum, place), drum, place)));
        let mut fits: Vec<(f32, usize, &Place)> = fits.collect();
        fits.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, drum, place) in fits {
            if !self.keys.contains_key(&place.key) && !self.has_key(drum) {
                self.keys.insert(place.key, Assignment { drum, kind: place.kind });
            }
        }
    }

    fn place_toms(&mut self) {
        let mut toms: Vec<usize> = self.with_substitutes(Kind::Tom).iter().copied().take(TOMS.len()).collect();
        toms.sort_by(|&a, &b| self.resonance(a).total_cmp(&self.resonance(b)));
        for (index, key) in TOMS.into_iter().enumerate().filter(|_| !toms.is_empty()) {
            self.keys.insert(key, Assignment { drum: toms[index * toms.len() / TOMS.len()], kind: Kind::Tom });
        }
    }

    /// Drums for which General MIDI has no key left follow it, kind by kind. If they are too many, the best do.
    fn place_the_rest(&mut self) {
        let left = |drums: &Vec<usize>| -> Vec<(usize, usize)> {
            drums.iter().copied().filter(|&drum| !self.has_key(drum)).enumerate().collect()
        };
        let mut rest: Vec<(usize, usize)> = self.by_kind.values().flat_map(left).collect();
        rest.sort_by_key(|&(rank, _)| rank);
        rest.truncate(spare_keys().count());
        rest.sort_by_key(|&(_, drum)| (self.roles[drum].kind, drum));
        for (key, (_, drum)) in spare_keys().zip(rest) {
            self.keys.insert(key, Assignment { drum, kind: self.roles[drum].kind });
        }
    }

    /// The drums of this kind, or else of the nearest kind that the kit has, or else any.
    fn with_substitutes(&self, kind: Kind) -> &[usize] {
        let kinds = std::iter::once(&kind).chain(substitutes(kind)).chain(Kind::ALL);
        kinds.map(|&kind| self.of_kind(kind)).find(|drums| !drums.is_empty()).unwrap_or(&[])
    }

    fn fill_gaps(&mut self) {
        for place in &PLACES {
            if let Some(drum) = self.keys.get(&place.key).map(|own| own.drum).or_else(|| self.stand_in(place)) {
                self.keys.insert(place.key, Assignment { drum, kind: place.kind });
            }
        }
        for (edge, key) in EDGES {
            self.keys.get(&key).copied().inspect(|&same| _ = self.keys.insert(edge, same));
        }
    }

    fn stand_in(&self, place: &Place) -> Option<usize> {
        let cost = |drum: usize| match (place.kind, self.roles[drum].kind) {
            (Kind::Percussion, kind) => {
                let is_named = is_named(self.corpus, &self.drums[drum], place.words);
                let apart = if is_named { 0.0 } else { (self.resonance(drum) - place.resonance).abs() };
                apart + if kind == Kind::Percussion { 0.0 } else { OTHER_KIND }
            }
            (wanted, kind) if wanted == kind => -self.fit(drum, place),
            _ => -self.roles[drum].merit,
        };
        let others = substitutes(place.kind).iter().filter(|_| place.kind == Kind::Percussion);
        let drums = self.with_substitutes(place.kind).iter().chain(others.flat_map(|&kind| self.of_kind(kind)));
        drums.copied().min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
    }
}
