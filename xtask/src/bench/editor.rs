//! The time to build and tessellate a frame of the editor, with a very large corpus on the map.

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures};

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let folder = bench.folder()?;
    let figures = Figures::of(bench.with_cache(bench.built.tool("frames"), &folder).arg(&folder))?;
    let units = figures.get("units")?;
    let row = |(name, work): (&str, &str)| {
        let (usual, worst) = (figures.get(&format!("{name}_ms"))?, figures.get(&format!("{name}_worst_ms"))?);
        let work = format!("Editor frame with {units} units, {work}");
        Ok(Row::new(work, format!("{usual:.1} ms, and at most {worst:.1}"), "under 8 ms", worst < 8.0))
    };
    let works = [
        ("hover", "hovering"),
        ("play", "dragging the target"),
        ("pan", "moving the view"),
        ("key", "typing a search"),
    ];
    works.into_iter().map(row).collect()
}
