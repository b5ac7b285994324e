//! What the CLAP costs a host that only scans it, or that keeps it on a silent track.

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures};

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let figures = Figures::of(bench.with_cache(bench.built.tool("idle"), &bench.folder()?).arg(&bench.built.clap))?;
    let (scan, workers) = (figures.get("scan_ms")?, figures.get("scan_workers")?);
    let (usual, worst, wakeups) =
        (figures.get("keys_percent")?, figures.get("worst_percent")?, figures.get("wakeups")?);
    let warm = figures.get("keys_warm_percent")?;
    let idle =
        format!("{usual:.3}% of a core ({warm:.3}% back to back), {worst:.3}% in the dearest mode; {wakeups} wake-ups");
    let company = format!("One of {} idle instances", figures.get("company")?);
    let each = figures.get("company_percent")?;
    let scanned = format!("{scan:.1} ms; {workers} workers started");
    Ok(vec![
        Row::new("Idle instance, 512-sample blocks", idle, "under 0.1%, threads asleep", worst < 0.1 && wakeups == 0.0),
        Row::new(company, format!("{each:.3}% of a core"), "under 0.1%", each < 0.1),
        Row::new("Host scan", scanned, "under 50 ms, starting no work", scan < 50.0 && workers == 0.0),
    ])
}
