//! Times the search on real music cut into a given number of grains: `search MUSIC UNITS POINTS_FILE`.
//!
//! The file gets the same points and targets for a peer, as rows of eight little-endian floats, targets last.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use bowerbird_engine::analysis::{Descriptor, Segment};
use bowerbird_engine::corpus::{Corpus, Library, Loader, Progress, Source, UnitId};
use bowerbird_engine::decode::Audio;
use bowerbird_engine::select::{DescriptorName, DistanceMap, Rule, Shape, Trial};
use hound::{SampleFormat, WavSpec, WavWriter};

const DESCRIPTORS: [Descriptor; 8] = [
    Descriptor::PITCH,
    Descriptor::LOUDNESS,
    Descriptor::CENTROID,
    Descriptor::FLATNESS,
    Descriptor::PERIODICITY,
    Descriptor::mfcc(0),
    Descriptor::mfcc(1),
    Descriptor::mfcc(2),
];
const NEAREST: usize = 8;
const SEARCHES: usize = 10_000;
const NO_REPEAT_SECONDS: f32 = 5.0;
/// In seconds.
const SHORTEST_GRAIN: f64 = 0.01;
/// Far from a whole number of semitones, so that no unit repeats another's values.
const OTHER_SPEED: f64 = 0.82;

/// A target and a weight for each descriptor.
type Dials = [(f32, f32); 8];

fn main() -> Result<()> {
    let [_, music, units, points] = &std::env::args().collect::<Vec<_>>()[..] else {
        bail!("expected three arguments")
    };
    let corpus = load(music, units.parse()?, Path::new(points).parent().context("the points file has no folder")?)?;
    let searches = searches(&corpus);
    write_points(points, &corpus, &searches)?;
    println!("figure units {}\nfigure searches {SEARCHES}", corpus.units().len());

    let chord = DistanceMap { centres: vec![0.0, 4.0, 7.0], period: 12.0, ..DistanceMap::default() };
    let mut trial = Trial::new(corpus.clone(), &rules(DistanceMap { shape: Shape::Notch, ..chord.clone() }));
    // Each search's best of three passes, so that the tail is the search's own and not the scheduler's.
    let mut times = vec![f64::INFINITY; SEARCHES];
    for _ in 0..3 {
        for (dials, time) in searches.iter().zip(&mut times) {
            let began = Instant::now();
            trial.search(NEAREST, dials, NO_REPEAT_SECONDS).0.context("nothing was found")?;
            *time = time.min(began.elapsed().as_secs_f64() * 1e6);
        }
    }
    times.sort_by(f64::total_cmp);
    println!("figure mean_us {}", times.iter().sum::<f64>() / SEARCHES as f64);
    println!("figure p99_us {}\nfigure index_bytes {}", times[SEARCHES * 99 / 100], trial.index_bytes());

    let points = vec![[-12.0, 1.0], [-1.0, 0.0], [0.0, 0.3], [7.0, 0.0], [24.0, 1.0]];
    for shape in Shape::ALL {
        // Taboo maps belong on the time since a unit was played.
        let taboo = matches!(shape, Shape::Taboo | Shape::TabooPlus);
        let mut rules = rules(DistanceMap {
            shape: if taboo { Shape::Plain } else { shape },
            points: points.clone(),
            ..chord.clone()
        });
        let age = Rule::distance(DescriptorName::new("last_played"), 1.0);
        rules.extend(taboo.then(|| Rule { map: DistanceMap::new(shape, NO_REPEAT_SECONDS), ..age }));
        let mut trial = Trial::new(corpus.clone(), &rules);
        let distances: u64 = searches[..1000].iter().map(|dials| trial.search(NEAREST, dials, 0.0).1).sum();
        println!("figure distances_{} {}", shape.name(), distances / 1000);
    }
    Ok(())
}

/// Cuts the music into grains of the length that gives about this many. If even the shortest give too few, pieces
/// are added again at another speed, as files in `scratch`, until there are enough.
fn load(music: &str, units: usize, scratch: &Path) -> Result<Arc<Corpus>> {
    let (mut loader, mut source) = (Loader::default(), Source::new(music, Segment::Grain));
    let mut load = |sources| loader.load(&Library::new(sources), Segment::Grain, &Progress::default(), &mut drop);
    let first = load(vec![source.clone()]);
    ensure!(!first.units().is_empty(), "{music} holds no music");
    source.cutting.grain *= first.units().len() as f32 / units as f32;
    let (mut sources, mut pieces) = (vec![source.clone()], first.files().iter().enumerate());
    loop {
        let corpus = load(sources.clone());
        let mut lacking = units.saturating_sub(corpus.units().len()) as f64 * SHORTEST_GRAIN;
        if lacking == 0.0 || f64::from(source.cutting.grain) > SHORTEST_GRAIN {
            return Ok(corpus);
        }
        while lacking > 0.0 {
            let (index, piece) = pieces.next().with_context(|| format!("{music} is too short for {units} units"))?;
            let path = scratch.join(format!("slowed {index}.wav"));
            write_slowed(&piece.audio, &path)?;
            sources.push(Source { path, ..source.clone() });
            lacking -= piece.audio.seconds() / OTHER_SPEED;
        }
    }
}

/// The first channel, as a tape played slowly.
fn write_slowed(audio: &Audio, path: &Path) -> Result<()> {
    let sample_rate = (f64::from(audio.rate()) * OTHER_SPEED) as u32;
    let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let (mut writer, mut samples) = (WavWriter::create(path, spec)?, vec![0.0; audio.frames()]);
    audio.read(0, 0, &mut samples);
    samples.into_iter().try_for_each(|sample| writer.write_sample(sample))?;
    Ok(writer.finalize()?)
}

fn rules(on_pitch: DistanceMap) -> Vec<Rule> {
    let mut rules = Vec::from(DESCRIPTORS.map(|descriptor| Rule::distance(descriptor, 1.0)));
    rules[0].map = on_pitch;
    rules
}

/// Targets within a tenth of the span from pitched units, with weights from a half to two.
fn searches(corpus: &Corpus) -> Vec<Dials> {
    let mut state = 1u64;
    let mut uniform = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let pitched: Vec<UnitId> = corpus.ids().filter(|&id| corpus.pitch(id).is_some()).collect();
    let search = |_| {
        let near = pitched[(uniform() * (pitched.len() - 1) as f32) as usize];
        DESCRIPTORS.map(|descriptor| {
            let scale = corpus.column(descriptor).scale;
            let position = scale.normalise(corpus.value(near, descriptor)) + 0.2 * (uniform() - 0.5);
            (scale.value_at(position), (2.0 * uniform() - 1.0).exp2())
        })
    };
    (0..SEARCHES).map(search).collect()
}

fn write_points(path: &str, corpus: &Corpus, searches: &[Dials]) -> Result<()> {
    let units = corpus.ids().map(|id| DESCRIPTORS.map(|descriptor| corpus.value(id, descriptor)));
    let rows = units.chain(searches.iter().map(|dials| dials.map(|dial| dial.0)));
    let scaled =
        rows.flatten().zip(DESCRIPTORS.iter().cycle()).map(|(value, &d)| corpus.column(d).scale.normalise(value));
    // A plain tree has no way to say "no pitch", so those units lie one span below the lowest.
    let bytes: Vec<u8> = scaled.flat_map(|value| if value.is_nan() { -1.0f32 } else { value }.to_le_bytes()).collect();
    std::fs::write(path, bytes).with_context(|| path.to_owned())
}
