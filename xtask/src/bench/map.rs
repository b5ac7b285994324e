//! The time to lay out the similarity map of a very large corpus.

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures};
use crate::workspace::cargo;

pub fn rows(_: &Bench) -> Result<Vec<Row>> {
    let mut test = cargo("test");
    test.args(["--release", "--package", "bowerbird-engine", "--lib", "measure_laying_out"]);
    let seconds = Figures::of(test.args(["--", "--ignored", "--nocapture"]))?.get("seconds")?;
    Ok(vec![Row::new(
        "Similarity map of 100,000 units",
        format!("{seconds:.2} s on one core"),
        "under 2 s",
        seconds < 2.0,
    )])
}
