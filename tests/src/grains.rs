//! A corpus of a chosen size, from real music, for benchmarks.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Corpus, Library, Loader, Progress, Source};
use bowerbird_engine::decode::Audio;
use hound::{SampleFormat, WavSpec, WavWriter};

/// In seconds.
const SHORTEST_GRAIN: f64 = 0.01;
/// Far from a whole number of semitones, so that no unit repeats another's values.
const OTHER_SPEED: f64 = 0.82;

/// Cuts the music into grains of the length that gives about this many. If even the shortest give too few, pieces
/// are added again at another speed, as files in `scratch`, until there are enough.
pub fn load(music: &str, units: usize, scratch: &Path) -> Result<(Vec<Source>, Arc<Corpus>)> {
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
            return Ok((sources, corpus));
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
