//! Generates the model that Swarm starts from (Visell, section 2.3.2). Loader thread.

use arrayvec::ArrayVec;

use super::dimension::{Dimension, Point};
use super::recipe::{Recipe, Start, Topology};
use super::recording;
use super::space::Space;
use super::state::{Component, Dwell, Share, State};
use super::topology::Skeleton;
use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::corpus::Corpus;
use crate::mode::Clusters;

type Mixture = ArrayVec<Component, { State::MOST_COMPONENTS }>;

/// A sixteenth note's length when it is not synced, and how many doublings a state may be from that.
const FREE_STEP_SECONDS: f32 = 0.125;
const FREE_UNEVENNESS: f32 = 0.7;
/// In doublings of the state's duration: a sound rings on under the next ones.
const RING: f32 = 1.1;
/// In dB, halfway between a downbeat and an offbeat.
const USUAL_GAIN: f32 = -3.0;
/// Of a random and of a uniform state, in ranks; and of its note, in semitones for each whole rank.
const RANDOM_DEVIATION: f32 = 0.1;
const UNIFORM_DEVIATION: f32 = 0.3;
const NOTE_DEVIATION: f32 = 40.0;
/// Of the settings of a grain, each in its unit.
const GRAIN_DEVIATIONS: [(Dimension, f32); 3] =
    [(Dimension::LENGTH, 0.2), (Dimension::GAIN, 0.7), (Dimension::PAN, 0.1)];

/// What a place in the bar asks of the states that fall on it.
struct Accent {
    /// In dB.
    gain: f32,
    /// How likely a rest is, beside the average.
    rests: f32,
    /// The rank in brightness of its sounds, and how far they may be from that.
    brightness: f32,
    leeway: f32,
}

impl Accent {
    /// Dark and sure on beats one and three, brighter and lighter the further off the beat.
    fn of(step: usize) -> Self {
        match step.trailing_zeros() {
            0 => Self { gain: -6.0, rests: 1.5, brightness: 0.75, leeway: 0.35 },
            1 => Self { gain: -3.5, rests: 0.9, brightness: 0.6, leeway: 0.35 },
            2 => Self { gain: -1.0, rests: 0.2, brightness: 0.55, leeway: 0.2 },
            _ => Self { gain: 1.0, rests: 0.0, brightness: 0.05, leeway: 0.12 },
        }
    }

    fn fondness(&self, brightness: f32) -> f32 {
        (-((brightness - self.brightness) / self.leeway).powi(2)).exp().max(1e-6)
    }
}

/// Never empty.
pub(super) fn generate(recipe: &Recipe, corpus: &Corpus, space: &Space) -> Vec<State> {
    if recipe.start == Start::Recording {
        return recording::states(recipe, corpus, space);
    }
    let mut chance = Chance::new(recipe.seed);
    let mut skeleton = Skeleton::new(recipe, &mut chance);
    match recipe.start {
        Start::Corpus => from_clusters(&mut skeleton, recipe, corpus, space, &mut chance),
        Start::Random => at_random(&mut skeleton, &notes(corpus, space), &mut chance),
        _ => {
            let notes = notes(corpus, space);
            let mut mean = Dimension::neutral();
            mean[Dimension::NOTE.index()] = notes[notes.len() / 2];
            let component = Component::new(1.0, mean, deviations(UNIFORM_DEVIATION));
            skeleton.states.iter_mut().for_each(|state| state.components[0] = component);
        }
    }
    for (state, step) in skeleton.states.iter_mut().zip(skeleton.steps) {
        phrase(state, &Accent::of(step), recipe, &mut chance);
    }
    skeleton.states
}

/// The coordinates of the corpus's notes, in order. Never empty.
fn notes(corpus: &Corpus, space: &Space) -> Vec<f32> {
    let sample =
        corpus.playable().step_by(corpus.units().len() / State::MOST + 1).map(|unit| space.place(corpus, unit));
    let mut notes: Vec<f32> = sample.chain([Dimension::neutral()]).map(|at| at[Dimension::NOTE.index()]).collect();
    notes.sort_by(f32::total_cmp);
    notes
}

fn deviations(of_ranks: f32) -> Point {
    let mut deviations = Point::default();
    deviations[..Dimension::DESCRIPTORS].fill(of_ranks);
    deviations[Dimension::NOTE.index()] = of_ranks * NOTE_DEVIATION / Dimension::NOTE.span();
    deviations
}

fn at_random(skeleton: &mut Skeleton, notes: &[f32], chance: &mut Chance) {
    for state in &mut skeleton.states {
        let mut component = |_| {
            let mut mean = Dimension::neutral();
            mean[..Dimension::DESCRIPTORS].fill_with(|| chance.uniform());
            mean[Dimension::NOTE.index()] = notes[chance.below(notes.len())];
            Component::new(1.0 / State::MOST_COMPONENTS as f32, mean, deviations(RANDOM_DEVIATION))
        };
        state.components = (0..State::MOST_COMPONENTS).map(&mut component).collect();
        reweigh(state, |_| 0.5 + chance.uniform());
    }
}

/// Multiplies the weight of each edge by something for the state it leads to.
fn reweigh(state: &mut State, mut factor: impl FnMut(usize) -> f32) {
    let edges = state.edges.clone();
    state.link(edges.iter().map(|edge| (edge.to.into(), edge.weight.get() * factor(edge.to.into()))));
}

/// Each state is a cluster, and the transitions are those between the clusters in the recordings, as far as the
/// topology allows.
fn from_clusters(skeleton: &mut Skeleton, recipe: &Recipe, corpus: &Corpus, space: &Space, chance: &mut Chance) {
    let descriptors: Vec<_> =
        [Descriptor::CENTROID, Descriptor::PITCH].into_iter().chain(space.descriptors()).collect();
    let clusters = Clusters::new(corpus, &descriptors, recipe.states);
    let count = clusters.sizes.len();
    if count == 0 {
        return;
    }
    let mut members = vec![Vec::new(); count];
    corpus.playable().for_each(|id| members[usize::from(clusters.classes[id.index()])].push(space.place(corpus, id)));
    let mixtures: Vec<Mixture> = members.iter_mut().map(|points| fit(points)).collect();
    let owners = if recipe.topology == Topology::Ergodic {
        link_as_recorded(&mut skeleton.states, &clusters, chance)
    } else {
        link_as_allowed(skeleton, &clusters, chance)
    };
    skeleton.states.iter_mut().zip(owners).for_each(|(state, owner)| state.components = mixtures[owner].clone());
}

/// Returns each state's cluster.
fn link_as_recorded(states: &mut [State], clusters: &Clusters, chance: &mut Chance) -> Vec<usize> {
    let (count, total) = (clusters.sizes.len(), states.len());
    for (index, state) in states.iter_mut().enumerate() {
        let mut row: Vec<(usize, f32)> = clusters.transitions[index % count].iter().copied().enumerate().collect();
        row.retain(|edge| edge.1 > 0.0);
        row.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut state_of = |cluster: usize| cluster + count * chance.below((total - cluster).div_ceil(count));
        state.link(row.into_iter().map(|(cluster, share)| (state_of(cluster), share)));
        state.leap = Share::default();
    }
    (0..total).map(|index| index % count).collect()
}

/// Returns each state's cluster: one that suits its place in the bar, and tends to follow the cluster before.
fn link_as_allowed(skeleton: &mut Skeleton, clusters: &Clusters, chance: &mut Chance) -> Vec<usize> {
    let (count, units) = (clusters.sizes.len(), clusters.sizes.iter().sum::<usize>() as f32);
    // A succession that the recordings lack stays possible.
    let follows = |from: usize, to: usize| clusters.transitions[from][to] + clusters.sizes[to] as f32 / units;
    let darker = |cluster: usize| clusters.sizes[..cluster].iter().sum::<usize>();
    let brightness: Vec<f32> =
        (0..count).map(|c| (darker(c) as f32 + 0.5 * clusters.sizes[c] as f32) / units).collect();
    let mut owners: Vec<usize> = Vec::new();
    for accent in skeleton.steps.iter().map(|&step| Accent::of(step)) {
        let before = owners.last().copied().unwrap_or(0);
        let weights = (0..count).map(|cluster| follows(before, cluster) * accent.fondness(brightness[cluster]));
        owners.push(chance.weighted(weights).unwrap_or(0));
    }
    for (state, &owner) in skeleton.states.iter_mut().zip(&owners) {
        reweigh(state, |to| follows(owner, owners[to]) / clusters.sizes[owners[to]] as f32);
    }
    owners
}

/// A component for the low notes, one for the middle and one for the high.
fn fit(points: &mut [Point]) -> Mixture {
    points.sort_by(|a, b| a[Dimension::NOTE.index()].total_cmp(&b[Dimension::NOTE.index()]));
    let component = |part: &[Point]| {
        let average = |of: &dyn Fn(&Point) -> f32| part.iter().map(|point| f64::from(of(point))).sum::<f64>();
        let average = |of: &dyn Fn(&Point) -> f32| (average(of) / part.len() as f64) as f32;
        let mean: Point = std::array::from_fn(|i| average(&|point| point[i]));
        let deviation = std::array::from_fn(|i| average(&|point| (point[i] - mean[i]).powi(2)).sqrt());
        Component::new(part.len() as f32 / points.len() as f32, mean, deviation)
    };
    points.chunks(points.len().div_ceil(State::MOST_COMPONENTS)).map(component).collect()
}

/// Gives a state its timing and the settings of its grains. Uniform states all get the same.
fn phrase(state: &mut State, accent: &Accent, recipe: &Recipe, chance: &mut Chance) {
    let variety = if recipe.start == Start::Uniform { 0.0 } else { 1.0 };
    // An ergodic model's states have no place in the bar.
    let stress = if recipe.topology == Topology::Ergodic { 0.0 } else { variety * (accent.gain - USUAL_GAIN) };
    if !recipe.synced {
        let steps = state.duration.amount() / Dwell::STEP * (variety * FREE_UNEVENNESS * chance.bipolar()).exp2();
        state.duration = Dwell::Seconds(steps * FREE_STEP_SECONDS);
    }
    state.silent |= chance.uniform() < recipe.rests * accent.rests;
    for component in &mut state.components {
        let brightness = component.mean[0].get();
        for (dimension, value) in [
            (Dimension::LENGTH, RING + variety * 0.5 * chance.bipolar() + 0.1 * stress),
            (Dimension::GAIN, USUAL_GAIN + stress + variety * chance.bipolar()),
            // Low sounds stay in the middle.
            (Dimension::PAN, variety * 0.7 * brightness * chance.bipolar()),
        ] {
            component.mean[dimension.index()] = Share::new(dimension.coordinate(value));
        }
        for (dimension, deviation) in GRAIN_DEVIATIONS {
            component.deviation[dimension.index()] = Share::new(deviation / dimension.span());
        }
    }
}
