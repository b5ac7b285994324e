//! Times the search on real music cut into a given number of grains: `search MUSIC UNITS POINTS_FILE`.
//!
//! The file gets the same points and targets for a peer, as rows of eight little-endian floats, targets last.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::select::{DescriptorName, DistanceMap, Rule, Shape, Trial};
use bowerbird_tests::{grains, thread_time};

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

/// A target and a weight for each descriptor.
type Dials = [(f32, f32); 8];

fn main() -> Result<()> {
    let [_, music, units, points] = &std::env::args().collect::<Vec<_>>()[..] else {
        bail!("expected three arguments")
    };
    let scratch = Path::new(points).parent().context("the points file has no folder")?;
    let (_, corpus) = grains::load(music, units.parse()?, scratch)?;
    let searches = searches(&corpus);
    write_points(points, &corpus, &searches)?;
    println!("figure units {}\nfigure searches {SEARCHES}", corpus.units().len());

    let chord = DistanceMap { centres: vec![0.0, 4.0, 7.0], period: 12.0, ..DistanceMap::default() };
    let mut trial = Trial::new(corpus.clone(), &rules(DistanceMap { shape: Shape::Notch, ..chord.clone() }));
    let mut has_found = true;
    let mut time =
        |dials: &Dials| thread_time(|| has_found &= trial.search(NEAREST, dials, NO_REPEAT_SECONDS).0.is_some());
    let mut times: Vec<f64> = searches.iter().map(|dials| time(dials).as_secs_f64() * 1e6).collect();
    ensure!(has_found, "nothing was found");
    times.sort_by(f64::total_cmp);
    println!("figure mean_us {}", times.iter().sum::<f64>() / SEARCHES as f64);
    println!("figure worst_us {}", times[SEARCHES - 1]);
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
