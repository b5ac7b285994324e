//! One side of the reopening benchmark, which times the whole process.
//! `reopen decode FOLDER` only decodes each file and keeps it; `reopen load FOLDER` makes a corpus of them.

use anyhow::{Result, bail, ensure};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::{Library, Loader, Progress, Source};
use bowerbird_engine::decode::read_audio;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let seconds: f64 = match &arguments[..] {
        [side, folder] if side == "decode" => {
            let read = |entry: std::io::Result<std::fs::DirEntry>| Ok(read_audio(&entry?.path())?);
            let recordings: Vec<_> = std::fs::read_dir(folder)?.map(read).collect::<Result<_>>()?;
            recordings.iter().map(|recording| recording.audio.seconds()).sum()
        }
        [side, folder] if side == "load" => {
            let library = Library::new(vec![Source::new(folder, Segment::Auto)]);
            let corpus = Loader::default().load(&library, Segment::Auto, &Progress::default(), &mut drop);
            ensure!(corpus.skipped().is_empty(), "{:?}", corpus.skipped());
            corpus.files().iter().map(|file| file.audio.seconds()).sum()
        }
        _ => bail!("usage: reopen decode|load FOLDER"),
    };
    println!("figure seconds {seconds}");
    Ok(())
}
