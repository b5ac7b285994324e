//! Gathers a corpus's hits into drums: the layers and round robins of one drum go together.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::multisample::{NOISE, SAME_LAYER_DB, force_of, split_at_gaps, usual_direction};
use super::sample_name::{Layer, SampleName};
use super::{Corpus, UnitId};
use crate::analysis::{Characteristic, Descriptor, Kind};
use crate::statistics::median;

/// A take is compared with so many of those before it, in the order of their names.
const MAX_COMPARED: usize = 24;
/// Two takes of a drum are nearer than this in likeness.
const MAX_UNLIKENESS: f32 = 0.05;
/// How far apart they may be at one level, how much further for each dB between their levels, and at most. Round robins
/// are nearly twins, and a softer stroke sounds different.
///
/// In dB of MFCC. Measured: the nearest take of a recorded drum is 0.5 to 1.9 away, and a machine's nearest other drum
/// 2.4 to 6.
const TIMBRE_STEP: [f32; 3] = [1.3, 0.15, 2.6];
/// In semitones, for a drum with a skin.
const TUNING_STEP: [f32; 3] = [0.7, 0.2, 1.6];
/// The ratio of the rates at which they die away.
const DECAY_STEP: [f32; 3] = [1.15, 0.08, 1.6];

/// One drum, or one hit that was cut from a longer recording.
#[derive(Clone, Debug)]
pub(crate) struct Drum {
    /// From soft to hard, each with its round robins. None is empty.
    pub layers: Vec<Vec<UnitId>>,
}

impl Drum {
    /// A take that stands for it.
    pub fn hardest(&self) -> UnitId {
        self.layers[self.layers.len() - 1][0]
    }

    /// How likely it is to be of this kind. Its harder takes say more.
    pub fn chance(&self, corpus: &Corpus, kind: Kind) -> f32 {
        let takes = || self.layers[self.layers.len() / 2..].iter().flatten();
        takes().map(|&unit| corpus.profile(unit).chance(kind)).sum::<f32>() / takes().count() as f32
    }
}

struct Take {
    unit: UnitId,
    name: SampleName,
}

impl Corpus {
    /// The drums that the `eligible` units make, in the order of the corpus.
    pub(crate) fn drums(&self, eligible: &[bool]) -> Vec<Drum> {
        let (mut drums, mut families) = (Vec::new(), HashMap::<_, Vec<Take>>::new());
        let ids: Vec<UnitId> = self.ids().collect();
        for file in ids.chunk_by(|&a, &b| self.unit(a).file == self.unit(b).file) {
            let units =
                file.iter().copied().filter(|&id| eligible[id.index()] && self.value(id, Descriptor::ROLE) != NOISE);
            for unit in units {
                if file.len() == 1 {
                    let name = SampleName::of(&self.file_of(unit).path);
                    families.entry(name.instrument.clone()).or_default().push(Take { unit, name });
                } else {
                    drums.push(Drum { layers: vec![vec![unit]] });
                }
            }
        }
        let numbered = numbered_layers(self, families.values());
        let is_placed: HashSet<UnitId> = numbered.iter().flat_map(|drum| drum.layers.concat()).collect();
        for takes in families.values_mut() {
            takes.retain(|take| !is_placed.contains(&take.unit));
            drums.extend(groups(self, takes).values().map(|takes| Drum { layers: layers(self, takes) }));
        }
        drums.extend(numbered);
        drums.sort_by_key(|drum| drum.hardest().index());
        drums
    }
}

/// `Kick-1` to `Kick-5` may be five kicks, or one kick's layers. They are layers where a kit's numbers nearly always
/// count up in force, or down.
fn numbered_layers<'a>(corpus: &Corpus, families: impl Iterator<Item = &'a Vec<Take>>) -> Vec<Drum> {
    const MIN_STEPS: usize = 7;
    const AGREEING: f32 = 0.78;
    /// A series whose usual step is further than this, in likeness or for toms in semitones, is of different drums.
    const MAX_STEPS: [f32; 2] = [0.15, 2.5];
    let mut series = BTreeMap::<_, Vec<(u32, UnitId)>>::new();
    for Take { unit, name } in
        families.flatten().filter(|take| take.name.layer.is_none() && take.name.round_robin.is_none())
    {
        if let Some((number, others)) =
            name.marks.split_last().and_then(|(last, others)| Some((last.parse().ok()?, others)))
        {
            series.entry((&name.instrument, others)).or_default().push((number, *unit));
        }
    }
    let in_order = |mut takes: Vec<(u32, UnitId)>| -> Vec<UnitId> {
        takes.sort_by_key(|&(number, _)| number);
        takes.into_iter().map(|(_, unit)| unit).collect()
    };
    let series: Vec<Vec<UnitId>> = series.into_values().map(in_order).collect();
    let steps = series.iter().flat_map(|units| units.array_windows());
    let rises: Vec<bool> = steps.map(|&[unit, next]| force(corpus, next) > force(corpus, unit)).collect();
    let Some(are_rising) = usual_direction(&rises, MIN_STEPS, AGREEING) else { return Vec::new() };
    let is_one_drum = |units: &Vec<UnitId>| {
        let pairs = || units.array_windows().map(|pair: &[UnitId; 2]| pair.map(|unit| corpus.profile(unit)));
        let is_tom = corpus.kind(units[units.len() / 2]) == Kind::Tom;
        median(pairs().map(|[a, b]| a.likeness.distance(&b.likeness))).is_some_and(|step| step < MAX_STEPS[0])
            && !(is_tom && median(pairs().map(|[a, b]| (a.resonance - b.resonance).abs())) > Some(MAX_STEPS[1]))
    };
    let drum = |mut units: Vec<UnitId>| {
        if !are_rising {
            units.reverse();
        }
        Drum { layers: units.into_iter().map(|unit| vec![unit]).collect() }
    };
    series.into_iter().filter(is_one_drum).map(drum).collect()
}

fn force(corpus: &Corpus, unit: UnitId) -> f32 {
    force_of(|descriptor| corpus.value(unit, descriptor))
}

/// Joins the takes that are named as one drum's, or that sound so, directly or through others.
fn groups<'a>(corpus: &Corpus, takes: &'a [Take]) -> BTreeMap<usize, Vec<&'a Take>> {
    let mut parents: Vec<usize> = (0..takes.len()).collect();
    let root = |parents: &[usize], take: usize| {
        std::iter::successors(Some(take), |&at| Some(parents[at]).filter(|&up| up != at)).last().unwrap_or(take)
    };
    let mut firsts = HashMap::new();
    for (index, take) in takes.iter().enumerate() {
        let SampleName { layer, round_robin, marks, note, .. } = &take.name;
        if layer.is_some() || round_robin.is_some() {
            parents[index] = *firsts.entry((marks, note.map(f32::to_bits))).or_insert(index);
            continue;
        }
        for (earlier, other) in takes[..index].iter().enumerate().skip(index.saturating_sub(MAX_COMPARED)) {
            if sound_alike(corpus, other.unit, take.unit) {
                let roots = [earlier, index].map(|take| root(&parents, take));
                parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
            }
        }
    }
    let mut groups = BTreeMap::<usize, Vec<&Take>>::new();
    takes.iter().enumerate().for_each(|(index, take)| groups.entry(root(&parents, index)).or_default().push(take));
    groups
}

fn sound_alike(corpus: &Corpus, a: UnitId, b: UnitId) -> bool {
    let (profiles, kind) = ([a, b].map(|unit| corpus.profile(unit)), corpus.kind(a));
    let apart = |descriptor| (corpus.value(a, descriptor) - corpus.value(b, descriptor)).abs();
    let timbre = (1..Descriptor::MFCCS).map(|index| apart(Descriptor::mfcc(index)).powi(2)).sum::<f32>().sqrt();
    let level = apart(Descriptor::LOUDNESS.with(Characteristic::Max));
    let limit = |[least, per_db, most]: [f32; 3]| most.min(least + per_db * level);
    let decays = [a, b].map(|unit| corpus.value(unit, Descriptor::DECAY));
    let is_metal = matches!(kind, Kind::ClosedHat | Kind::OpenHat | Kind::Cymbal);
    kind == corpus.kind(b)
        && profiles[0].likeness.distance(&profiles[1].likeness) < MAX_UNLIKENESS
        && (is_metal || (profiles[0].resonance - profiles[1].resonance).abs() < limit(TUNING_STEP))
        && timbre < limit(TIMBRE_STEP)
        && decays[0].max(decays[1]) <= limit(DECAY_STEP) * decays[0].min(decays[1])
}

/// By their names if all have one for their layer, and else by how hard they seem to have been struck.
fn layers(corpus: &Corpus, takes: &[&Take]) -> Vec<Vec<UnitId>> {
    let force = |unit: UnitId| force(corpus, unit);
    if takes.iter().all(|take| take.name.layer.is_some() || take.name.round_robin.is_some()) {
        let mut named = BTreeMap::<Option<Layer>, Vec<UnitId>>::new();
        takes.iter().for_each(|take| named.entry(take.name.layer).or_default().push(take.unit));
        let is_numbered = matches!(takes[0].name.layer, Some(Layer::Numbered(_)));
        let mut layers: Vec<Vec<UnitId>> = named.into_values().collect();
        if is_numbered && force(layers[layers.len() - 1][0]) < force(layers[0][0]) - SAME_LAYER_DB {
            layers.reverse();
        }
        return layers;
    }
    let mut forces: Vec<(f32, usize)> = takes.iter().map(|take| (force(take.unit), take.unit.index())).collect();
    forces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut layers = Vec::new();
    split_at_gaps(&forces, &mut layers);
    layers.into_iter().map(|layer| layer.iter().map(|&(_, unit)| UnitId(unit as u32)).collect()).collect()
}
