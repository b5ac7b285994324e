//! Builds every file in `presets/` into the engine.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("../presets");
    println!("cargo::rerun-if-changed=../presets");
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();
    let texts = paths.iter().map(fs::read_to_string).collect::<io::Result<Vec<_>>>()?;
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("presets.rs"), format!("&{texts:?}"))
}
