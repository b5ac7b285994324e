//! The time to build and tessellate a frame of the editor, with a very large corpus on the map.

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures};

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let folder = bench.folder()?;
    let figures = Figures::of(bench.with_cache(bench.built.tool("frames"), &folder).arg(&folder))?;
    let (hover, play, pan) = (figures.get("hover_ms")?, figures.get("play_ms")?, figures.get("pan_ms")?);
    let work = format!("Editor frame with {} units, median", figures.get("units")?);
    let result = format!("{hover:.1} ms hovering, {play:.1} ms dragging the target, {pan:.1} ms moving the view");
    Ok(vec![Row::new(work, result, "under 4 ms", hover.max(play).max(pan) < 4.0)])
}
