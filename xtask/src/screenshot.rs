//! The picture of the editor, which one of its tests draws in software.

use std::fs;

use anyhow::{Context, Result};

use crate::workspace::{cargo, run};

const PICTURE: &str = "docs/editor.png";
const TEST: &str = "a_drag_across_the_factory_sounds_leaves_a_trail";

pub fn take() -> Result<()> {
    let shots = tempfile::tempdir()?;
    run(cargo("test").args(["--package", "bowerbird-editor", "--lib", TEST]).env("BOWERBIRD_SHOTS", shots.path()))?;
    fs::copy(shots.path().join("readme.png"), PICTURE).with_context(|| format!("`{TEST}` left no picture"))?;
    println!("Wrote {PICTURE}");
    Ok(())
}
