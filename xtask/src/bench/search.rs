//! The exact search beside SciPy's kd-tree, and the distances that each map makes it compute.

use anyhow::{Context, Result};

use super::Row;
use super::measure::{Bench, Figures};

const MAPS: [&str; 10] =
    ["plain", "range", "range+", "notch", "notch+", "at-least", "at-most", "taboo", "taboo+", "curve"];

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let (music, cache) = (bench.music()?, bench.folder()?);
    let music = music.first().and_then(|file| file.parent()).context("there is no music")?;
    let points = cache.join("points");
    let measure = |units: &str| -> Result<_> {
        let ours =
            Figures::of(bench.with_cache(bench.built.tool("search"), &cache).arg(music).arg(units).arg(&points))?;
        let peer = Figures::of(bench.peer("kd_tree.py").arg(&points).arg(ours.get("searches")?.to_string()))?;
        let (mean, p99, ratio) =
            (ours.get("mean_us")?, ours.get("p99_us")?, peer.get("mean_us")? / ours.get("mean_us")?);
        let work = format!("Exact 8 nearest of {} units", ours.get("units")?);
        let tail = format!("p99 {p99:.0} us, at most {:.0} us", ours.get("worst_us")?);
        Ok((work, format!("{mean:.1} us, {ratio:.1} times cKDTree's speed; {tail}"), ratio, ours))
    };
    let (work, result, ratio, small) = measure("100000")?;
    let mut rows =
        vec![Row::new(work, result, "twice its speed; p99 under 250 us", ratio >= 2.0 && small.get("p99_us")? < 250.0)];

    let (work, result, _, large) = measure("1000000")?;
    let growth = |name| Ok::<_, anyhow::Error>(large.get(name)? / small.get(name)?);
    let (units, time, memory) = (growth("units")?, growth("mean_us")?, growth("index_bytes")?);
    let result =
        format!("{result}; {time:.1} times the time and {memory:.1} times the index for {units:.1} times the units");
    let met = large.get("p99_us")? < 2000.0 && time <= units && memory <= 1.01 * units;
    rows.push(Row::new(work, result, "p99 under 2 ms; no worse than linear", met));

    let counts = MAPS.map(|map| small.get(&format!("distances_{map}")).map(|count| format!(", {map} {count}")));
    let result = format!("scan {}{}", small.get("units")?, counts.into_iter().collect::<Result<String>>()?);
    rows.push(Row::new("Distances per search, boxes included", result, "", true));
    Ok(rows)
}
