//! Finds the sampled instruments among a corpus's files: their notes, velocity layers and release noises.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::sample_name::{Layer, SampleName};
use crate::analysis::{Characteristic, Description, Descriptor, fold};
use crate::statistics::median;

/// The values of the `role` descriptor.
pub(crate) const NOTE: f32 = 1.0;
pub(crate) const NOISE: f32 = -1.0;

/// Files that are named alike are an instrument from so many pitches on.
const MIN_PITCHES: usize = 3;
/// In dB of MFCC: how far a take usually is from the likest other of its pitch. Measured: 0.7 to 4.2 in six
/// libraries, and 7.7 between different instruments.
const MAX_TIMBRE_STEP: f32 = 6.0;
/// With fewer pitches, more takes than this are a folder of different sounds in one key.
const MAX_LONE_TAKES: usize = 6;
/// Unnamed takes whose force differs by less than this are round robins.
pub(super) const SAME_LAYER_DB: f32 = 1.5;
/// What a dB of brightness, and an octave of centroid, say of force beside a dB of level. They count for much since
/// many libraries are normalised.
const BRIGHTNESS: f32 = 2.0;
const CENTROID_DB: f32 = 2.0;
/// A release sample lasts less than this share of a note, or is this many dB quieter.
const NOISE_LENGTH: f32 = 0.4;
const NOISE_DB: f32 = 10.0;

/// A file as its loading left it.
pub(super) struct Sample<'a> {
    pub name: &'a SampleName,
    /// Its unit, if it has only one.
    pub unit: Option<&'a Description>,
    /// Whether the kind of that is a drum.
    pub is_drum: bool,
}

/// What a file turns out to be beside the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placing {
    pub family: usize,
    /// None leaves it as the file alone had it.
    pub role: Option<f32>,
    /// From 0 for the softest to 1.
    pub layer: Option<f32>,
    /// Semitones by which its measured pitch is off.
    pub correction: f32,
    /// In place of its own, where that is at odds with the rest of its instrument.
    pub decay: Option<f32>,
}

/// One pitched unit of a family.
#[derive(Clone, Copy)]
struct Take<'a> {
    file: usize,
    name: &'a SampleName,
    unit: &'a Description,
    pitch: f32,
    is_drum: bool,
}

pub(super) fn place(samples: &[Sample]) -> Vec<Placing> {
    let (mut numbers, mut families) = (HashMap::new(), Vec::<Vec<Take>>::new());
    let mut placings = Vec::with_capacity(samples.len());
    for (file, &Sample { name, unit, is_drum }) in samples.iter().enumerate() {
        let family = *numbers.entry((&name.instrument, name.is_noise)).or_insert(families.len());
        families.resize_with(families.len().max(family + 1), Vec::new);
        let take = unit.map(|unit| Take { file, name, unit, pitch: unit[Descriptor::PITCH.index()], is_drum });
        families[family].extend(take.filter(|take| take.pitch.is_finite()));
        placings.push(Placing { family, role: None, layer: None, correction: 0.0, decay: None });
    }
    let mut sizes = vec![0; families.len()];
    placings.iter().for_each(|placing| sizes[placing.family] += 1);
    for (takes, files) in families.iter_mut().zip(sizes) {
        correct_octaves(takes, &mut placings);
        takes.sort_by_key(|take| take.pitch.round() as i32);
        let pitches: Vec<&[Take]> = takes.chunk_by(|a, b| a.pitch.round() == b.pitch.round()).collect();
        if !is_instrument(takes, files) {
            continue;
        }
        let has_layers = named_layers(takes, &pitches, &mut placings)
            || named_round_robins(&pitches, &mut placings)
            || measured_layers(&pitches, &mut placings);
        let is_one_per_key = pitches.len() >= MIN_PITCHES && 2 * takes.len() < 3 * pitches.len();
        if has_layers || is_one_per_key {
            takes.iter().for_each(|take| placings[take.file].role = Some(NOTE));
            agree_on_decay(takes, &mut placings);
        }
    }
    mark_noises(samples, &mut placings);
    placings
}

/// Whether most of a family's `files` are clear notes. A pack's numbered hits and effects are not, nor is a hand drum.
fn is_instrument(takes: &[Take], files: usize) -> bool {
    const MIN_CLARITY: f32 = 0.9;
    const MIN_SECONDS: f32 = 0.15;
    let is_named = |take: &&Take| take.name.note.is_some();
    let is_clear = |take: &&Take| {
        let value = |descriptor: Descriptor| take.unit[descriptor.index()];
        is_named(take)
            || !take.is_drum
                && value(Descriptor::CLARITY) >= MIN_CLARITY
                && value(Descriptor::BODY_LENGTH) >= MIN_SECONDS
    };
    // Named notes are an instrument however many noises are numbered among them.
    let are_most = 3 * takes.len() >= 2 * files || takes.iter().filter(is_named).count() >= MIN_PITCHES;
    are_most && 2 * takes.iter().filter(is_clear).count() >= takes.len()
}

/// Most notes of an instrument show which octave its names mean, and so where the pitch finder has slipped.
fn correct_octaves(takes: &mut [Take], placings: &mut [Placing]) {
    let offset = |take: &Take| Some(take.pitch - take.name.note?);
    let octaves = takes.iter().filter_map(offset).filter(|&offset| fold(offset).abs() < 0.7);
    let octaves: Vec<f32> = octaves.map(|offset| 12.0 * (offset / 12.0).round()).collect();
    let Some(usual) = median(octaves.iter().copied()) else { return };
    if octaves.iter().filter(|&&own| own == usual).count() < MIN_PITCHES.max(takes.len() * 2 / 3) {
        return;
    }
    for take in takes {
        let Some(error) = offset(take).map(|offset| offset - usual).filter(|error| error.abs() > 6.0) else { continue };
        // The tuning was measured rightly unless the slip was to another note than the octave.
        placings[take.file].correction = if fold(error).abs() < 0.7 { fold(error) - error } else { -error };
        take.pitch += placings[take.file].correction;
    }
}

/// An instrument is struck or it is not. A take that seems otherwise falls as its nearest neighbour in pitch does.
fn agree_on_decay(takes: &[Take], placings: &mut [Placing]) {
    let decay = |take: &Take| take.unit[Descriptor::DECAY.index()];
    let struck: Vec<&Take> = takes.iter().filter(|take| decay(take) > 0.0).collect();
    let is_struck = 2 * struck.len() > takes.len();
    for take in takes.iter().filter(|take| (decay(take) > 0.0) != is_struck) {
        let neighbour = struck.partition_point(|other| other.pitch.round() < take.pitch.round()).min(struck.len() - 1);
        placings[take.file].decay = Some(if is_struck { decay(struck[neighbour]) } else { 0.0 });
    }
}

/// How hard it seems to have been played, in dB beside other takes of its pitch.
fn force(take: &Take) -> f32 {
    force_of(|descriptor| take.unit[descriptor.index()])
}

/// The same for any unit, given its descriptors.
pub(super) fn force_of(value: impl Fn(Descriptor) -> f32) -> f32 {
    let peak = |descriptor: Descriptor| value(descriptor.with(Characteristic::Max));
    let level = peak(Descriptor::LOUDNESS);
    level + BRIGHTNESS * (peak(Descriptor::HFC) - level) + CENTROID_DB * peak(Descriptor::CENTROID).max(1.0).log2()
}

/// Layers share the velocities equally.
fn position(index: usize, count: usize) -> Option<f32> {
    Some((index as f32 + 0.5) / count as f32)
}

fn named_layers(takes: &[Take], pitches: &[&[Take]], placings: &mut [Placing]) -> bool {
    let mut layers: Vec<Layer> = takes.iter().filter_map(|take| take.name.layer).collect();
    let are_all_named = layers.len() == takes.len();
    layers.sort();
    layers.dedup();
    if layers.len() < 2 || !are_all_named {
        return false;
    }
    let rank = |take: &Take| layers.partition_point(|&layer| Some(layer) < take.name.layer);
    let rise = |takes: &&[Take]| {
        let (first, last) = (takes.iter().min_by_key(|take| rank(take))?, takes.iter().max_by_key(|take| rank(take))?);
        (rank(last) > rank(first)).then(|| force(last) - force(first))
    };
    let counts_down = matches!(layers[0], Layer::Numbered(_))
        && median(pitches.iter().filter_map(rise)).is_some_and(|rise| rise < -SAME_LAYER_DB);
    for take in takes {
        let index = if counts_down { layers.len() - 1 - rank(take) } else { rank(take) };
        placings[take.file].layer = position(index, layers.len());
    }
    true
}

/// Takes that differ only in the number of their round robin are one layer, however their levels differ.
fn named_round_robins(pitches: &[&[Take]], placings: &mut [Placing]) -> bool {
    let are_numbered = |takes: &&[Take]| {
        let numbers: BTreeSet<u32> = takes.iter().filter_map(|take| take.name.round_robin).collect();
        numbers.len() == takes.len()
    };
    let are_one_layer = pitches.iter().any(|takes| takes.len() > 1) && pitches.iter().all(are_numbered);
    for take in pitches.iter().copied().flatten().filter(|_| are_one_layer) {
        placings[take.file].layer = position(0, 1);
    }
    are_one_layer
}

/// Orders each pitch's takes by force, if they sound like one instrument.
fn measured_layers(pitches: &[&[Take]], placings: &mut [Placing]) -> bool {
    let several: Vec<&[Take]> = pitches.iter().copied().filter(|takes| takes.len() > 1).collect();
    let Some(most) = several.iter().map(|takes| takes.len()).max() else { return false };
    let usual = median(several.iter().map(|takes| takes.len() as f32)).unwrap_or(0.0);
    // A pack's numbered sounds crowd on a few keys; an instrument has about as many takes of each of its pitches.
    let is_regular = 2 * several.len() >= pitches.len()
        && if several.len() < MIN_PITCHES { most <= MAX_LONE_TAKES } else { most as f32 <= 2.5 * usual };
    let steps = || several.iter().flat_map(|takes| takes.iter().map(|take| timbre_step(take, takes)));
    if !is_regular || median(steps()).is_none_or(|step| step > MAX_TIMBRE_STEP) {
        return false;
    }
    if layers_in_order_of_name(&several, placings) {
        return true;
    }
    for takes in several {
        let mut forces: Vec<(f32, usize)> = takes.iter().map(|take| (force(take), take.file)).collect();
        forces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut layers = Vec::new();
        split_at_gaps(&forces, &mut layers);
        for (index, layer) in layers.iter().enumerate() {
            layer.iter().for_each(|&(_, file)| placings[file].layer = position(index, layers.len()));
        }
    }
    true
}

/// Makers name their takes in order. If each is usually harder than the one before, or usually softer, the names also
/// settle the pitches whose takes are too alike to measure.
fn layers_in_order_of_name(pitches: &[&[Take]], placings: &mut [Placing]) -> bool {
    const MIN_STEPS: usize = 12;
    const AGREEING: f32 = 0.8;
    let steps = pitches.iter().flat_map(|takes| takes.array_windows());
    let rises: Vec<bool> = steps.map(|[take, next]| force(next) > force(take)).collect();
    let Some(are_rising) = usual_direction(&rises, MIN_STEPS, AGREEING) else { return false };
    for takes in pitches {
        for (index, take) in takes.iter().enumerate() {
            placings[take.file].layer = position(if are_rising { index } else { takes.len() - 1 - index }, takes.len());
        }
    }
    true
}

/// Whether the steps rise, if they are enough and this share of them go one way.
pub(super) fn usual_direction(rises: &[bool], fewest: usize, share: f32) -> Option<bool> {
    let rising = rises.iter().filter(|&&rises| rises).count() as f32 / rises.len() as f32;
    (rises.len() >= fewest && rising.max(1.0 - rising) >= share).then_some(rising > 0.5)
}

/// Parts sorted forces at their widest gaps, until each part is narrow enough to be one layer.
pub(super) fn split_at_gaps<'a>(forces: &'a [(f32, usize)], layers: &mut Vec<&'a [(f32, usize)]>) {
    let gap = |at: &usize| forces[*at].0 - forces[*at - 1].0;
    let widest = (1..forces.len()).max_by(|a, b| gap(a).total_cmp(&gap(b)));
    match widest.filter(|at| gap(at) > SAME_LAYER_DB || forces[forces.len() - 1].0 - forces[0].0 > 2.0 * SAME_LAYER_DB)
    {
        Some(at) => [&forces[..at], &forces[at..]].into_iter().for_each(|part| split_at_gaps(part, layers)),
        None => layers.push(forces),
    }
}

/// The distance to the likest other take, less the spectrum's tilt, which force changes.
fn timbre_step(take: &Take, takes: &[Take]) -> f32 {
    const MAX_COMPARED: usize = 64;
    let distance = |other: &Take| {
        let difference =
            |index: usize| take.unit[Descriptor::mfcc(index).index()] - other.unit[Descriptor::mfcc(index).index()];
        (1..Descriptor::MFCCS).map(|index| difference(index).powi(2)).sum::<f32>().sqrt()
    };
    takes.iter().filter(|other| other.file != take.file).take(MAX_COMPARED).map(distance).fold(f32::MAX, f32::min)
}

/// Marks what is called a noise, or is numbered among the notes and has no pitch, if it is slight beside the notes
/// of an instrument in the same or a neighbouring folder.
fn mark_noises(samples: &[Sample], placings: &mut [Placing]) {
    let size = |unit: &Description| {
        [Descriptor::DURATION, Descriptor::LOUDNESS.with(Characteristic::Max)]
            .map(|descriptor| unit[descriptor.index()])
    };
    let (mut notes, mut family_sizes) = (BTreeMap::<&Path, Vec<[f32; 2]>>::new(), HashMap::<usize, [usize; 2]>::new());
    for (sample, placing) in samples.iter().zip(&*placings) {
        let note = sample.unit.filter(|_| placing.role == Some(NOTE) && !sample.name.is_noise);
        family_sizes.entry(placing.family).or_default()[usize::from(note.is_some())] += 1;
        if let Some(unit) = note {
            sample
                .name
                .instrument
                .0
                .ancestors()
                .take(2)
                .for_each(|folder| notes.entry(folder).or_default().push(size(unit)));
        }
    }
    let usual =
        |sizes: Vec<[f32; 2]>| [0, 1].map(|measure| median(sizes.iter().map(|size| size[measure])).unwrap_or(0.0));
    let notes: BTreeMap<&Path, [f32; 2]> = notes.into_iter().map(|(folder, sizes)| (folder, usual(sizes))).collect();
    for (sample, placing) in samples.iter().zip(placings) {
        let Some(&[length, level]) = sample.name.instrument.0.ancestors().take(2).find_map(|folder| notes.get(folder))
        else {
            continue;
        };
        let [others, own_notes] = family_sizes[&placing.family];
        let is_unpitched = sample.unit.is_none_or(|unit| unit[Descriptor::PITCH.index()].is_nan());
        let is_slight =
            sample.unit.map(size).is_some_and(|own| own[0] < NOISE_LENGTH * length || own[1] < level - NOISE_DB);
        let is_stray = own_notes > others && is_unpitched && is_slight && sample.name.note.is_none();
        if is_stray || sample.name.is_noise && (is_unpitched || is_slight) {
            (placing.role, placing.layer) = (Some(NOISE), None);
        }
    }
}
