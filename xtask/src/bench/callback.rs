//! The dearest live block of each mode on large corpora, and a long recording beside the larger.

use anyhow::{Context, Result};

use super::Row;
use super::measure::{Bench, Figures};

const MODES: [&str; 6] = ["keys", "map", "jam", "score", "swarm", "mosaic"];

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let (music, cache, mut rows) = (bench.music()?, bench.folder()?, Vec::new());
    let music = music.first().and_then(|file| file.parent()).context("there is no music")?;
    for (units, also) in [("150000", None), ("1000000", Some("record"))] {
        let mut command = bench.with_cache(bench.built.tool("callback"), &cache);
        let figures = Figures::of(command.arg(music).arg(units).arg(&cache).args(MODES).args(also))?;
        let units = figures.get("units")?;
        for mode in MODES {
            let [worst, p999] = ["worst", "p999"].map(|which| figures.get(&format!("{mode}_{which}_percent")));
            let (work, worst) = (format!("Dearest live block of {mode}, {units} units"), worst?);
            rows.push(Row::new(
                work,
                format!("{worst:.0}% of 128 samples; p99.9 {:.0}%", p999?),
                "under 40%",
                worst < 40.0,
            ));
        }
        if also.is_some() {
            let (wrong, all) = (figures.get("wrong_samples")?, figures.get("recorded_samples")?);
            let work = format!("Ten minutes recorded beside {units} units");
            rows.push(Row::new(work, format!("{wrong} of {all} samples lost or changed"), "none", wrong == 0.0));
        }
    }
    Ok(rows)
}
