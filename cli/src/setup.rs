//! The options that make up a patch, and loading what they name.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::{fs, thread};

use anyhow::{Context, Result, bail};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::params::MODE;
use bowerbird_engine::control::{Param, params};
use bowerbird_engine::corpus::{Corpus, Library, Loader, Progress, Source};
use bowerbird_engine::decode::{Audio, Error, Midi, read_audio, read_midi_leniently};
use bowerbird_engine::instrument::{Handle, Patch, Rehearsal, Scene, Trace};
use bowerbird_engine::mode::Pin;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::timing::Timing;
use crate::{pin, report};

const OFFER: &str = "Leave out --corpus to hear the preset on the factory sounds.";

#[derive(Args)]
#[command(next_help_heading = "Setup")]
pub struct Setup {
    /// A preset to start from: a name from `bowerbird list presets`, or a file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,

    /// Recordings to play, in place of the preset's or the factory sounds: a file or a folder. May be repeated
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,

    /// How recordings are cut into units; `auto` suits the recording and the mode
    #[arg(long, value_name = "HOW", value_parser = segment_parser(), ignore_case = true)]
    segment: Option<Segment>,

    #[command(flatten)]
    timing: Timing,

    /// What Score mode performs: a MIDI file, a recording, or a .txt file of phonemes. Give both phonemes and MIDI to sing
    #[arg(long, value_name = "FILE")]
    score: Vec<PathBuf>,

    /// A recording whose pitch, level and timbre go into the sequencer, for Map mode to follow
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Plays only the units with these words in their names, folders, labels or tags. A word after a minus must be absent
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    only: Option<String>,

    /// Puts a recording on a key or a range of keys, as in 36=kick.wav or C3..C5=piano.wav,level=-3. May be repeated
    #[arg(long, value_name = "KEYS=FILE", value_parser = pin::parse)]
    pin: Vec<Pin>,

    /// Sets a parameter from `bowerbird list parameters`, as in mode=map or gain=-6. May be repeated
    #[arg(long, value_name = "ID=VALUE", value_parser = parse_setting)]
    set: Vec<(Param, f32)>,
}

impl Setup {
    /// Every path that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.preset.iter().chain(&self.corpus).chain(&self.score).chain(&self.trace)
    }

    /// Its paths are absolute, so it plays the same from any folder.
    pub fn patch(&self) -> Result<Patch> {
        let mut patch = self.preset.as_deref().map_or_else(|| Ok(Patch::default()), find_preset)?;
        if !self.corpus.is_empty() {
            patch.corpus.sources = library(&self.corpus, Segment::Auto)?.sources;
            patch.corpus.anchor(Path::new("."));
        }
        self.only.iter().for_each(|words| patch.corpus.only.words.clone_from(words));
        self.pin.iter().for_each(|pin| add_pin(&mut patch, pin.clone()));
        if let Some(segment) = self.segment {
            if patch.corpus.sources.is_empty() {
                patch.corpus.sources.push(Source::factory());
            }
            patch.corpus.sources.iter_mut().for_each(|source| source.segment = segment);
        }
        self.fit_preset(&mut patch);
        for path in &self.score {
            patch.load_score(path)?;
            read_midi_leniently(path).into_iter().filter_map(|(_, damage)| damage).for_each(report::warn);
        }
        if let Some(path) = &self.trace {
            Trace::read(path)?.apply(&mut patch)?;
        }
        self.set.iter().for_each(|&(param, value)| patch.params.set(param, value));
        self.timing.apply(&mut patch.corpus, MODE.spec().text(patch.params.get(MODE)) == "jam")?;
        Ok(patch)
    }

    /// Makes a factory preset as loud on `--corpus` as on its own sounds, and says what it needs.
    fn fit_preset(&self, patch: &mut Patch) {
        let is_changed = !self.score.is_empty() || self.set.iter().any(|&(param, _)| param == MODE);
        let Some(preset) = patch.as_factory_preset().filter(|_| !is_changed && !self.corpus.is_empty()) else { return };
        // A preset file may be a factory preset with a gain of the musician's own.
        if patch.params.get(params::GAIN) == preset.params.get(params::GAIN)
            && let Some(fit) =
                with_bar("Analysing", |progress| Rehearsal::default().fit(preset, &patch.corpus, progress))
        {
            patch.params.set(params::GAIN, fit.gain);
            fit.need.inspect(|need| report::warn(format_args!("{need} {OFFER}")));
        }
    }

    /// What to add to a notice.
    pub fn offer(&self, patch: &Patch) -> Option<&'static str> {
        patch.as_factory_preset().filter(|_| !self.corpus.is_empty()).map(|_| OFFER)
    }
}

/// A file that is named by its path joins the corpus, unless it is in there already.
fn add_pin(patch: &mut Patch, mut pin: Pin) {
    if let Some(real) = fs::canonicalize(&pin.file).ok().filter(|path| path.is_file()) {
        let sources = &mut patch.corpus.sources;
        let within = |source: &Source| {
            let inside = real.strip_prefix(source.path.canonicalize().ok()?).ok()?;
            Some(source.path.components().chain(inside.components()).collect::<PathBuf>())
        };
        let path = sources.iter().find_map(within).unwrap_or_else(|| {
            sources.extend(sources.is_empty().then(Source::factory));
            sources.push(Source::new(&real, Segment::Auto));
            real.clone()
        });
        pin.file = path.to_string_lossy().into_owned();
    }
    patch.modes.keys.add(pin);
}

pub fn segment_parser() -> impl TypedValueParser<Value = Segment> {
    let named = |name: String| Segment::ALL.into_iter().find(|segment| segment.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Segment::ALL.map(Segment::name)).map(move |name| named(name).unwrap_or_default())
}

fn parse_setting(text: &str) -> Result<(Param, f32), String> {
    let (id, value) = text.split_once('=').ok_or("expected ID=VALUE, as in mode=map")?;
    let param = Param::find(id)?;
    Ok((param, param.spec().parse(value)?))
}

/// A file of that name, else a factory preset, else one of the user's own.
fn find_preset(name: &Path) -> Result<Patch> {
    if name.is_file() || name.parent() != Some(Path::new("")) || name.extension().is_some_and(|it| it == "toml") {
        return Ok(Patch::read(name)?);
    }
    if let Some(preset) = name.to_str().and_then(Patch::factory_named) {
        return Ok(preset.clone());
    }
    let own = Patch::user_folder().map(|folder| folder.join(name).with_added_extension("toml"));
    let unknown = || format!("{}: no such preset or file; `bowerbird list presets` names them", name.display());
    Ok(Patch::read(&own.filter(|path| path.is_file()).with_context(unknown)?)?)
}

/// Reads one recording, and warns of any damage.
pub fn recording(path: &Path) -> Result<Audio> {
    let recording = read_audio(path)?;
    recording.info.warning.iter().for_each(|warning| report::warn(format_args!("{}: {warning}", path.display())));
    Ok(recording.audio)
}

/// Reads a MIDI file, and warns of any damage.
pub fn midi(path: &Path) -> Result<Midi> {
    let (midi, damage) = read_midi_leniently(path)?;
    damage.iter().for_each(report::warn);
    Ok(midi)
}

/// The library of these paths, each of which must exist.
pub fn library(paths: &[PathBuf], segment: Segment) -> Result<Library> {
    let sources: Vec<_> = paths.iter().map(|path| Source::new(path, segment)).collect();
    for source in sources.iter().filter(|source| !source.is_factory()) {
        fs::metadata(&source.path).map_err(|error| Error::new(&source.path, error))?;
    }
    Ok(Library::new(sources))
}

/// Loads a library on its own, with a progress bar and warnings.
pub fn load(library: &Library) -> Arc<Corpus> {
    let corpus =
        with_bar("Analysing", |progress| Loader::default().load(library, Segment::Auto, progress, &mut |_| {}));
    report::warn_of_files(&corpus);
    corpus
}

/// Does work on many files while a bar shows how far it has come.
pub fn with_bar<T>(title: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
    let (progress, (working, finished)) = (&Progress::default(), mpsc::channel::<()>());
    thread::scope(|scope| {
        // Without a thread to draw it there is no bar, and the work is done all the same.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let bar = report::progress(title, "files");
            while finished.recv_timeout(report::GLANCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                report::show(&bar, progress.done.load(Relaxed), progress.total.load(Relaxed));
            }
        });
        let _until_the_end = working;
        work(progress)
    })
}

/// Fails, naming the sources, because nothing came of them.
pub fn nothing_in<T>(library: &Library, corpus: &Corpus) -> Result<T> {
    if let ([_], [only]) = (&library.sources[..], corpus.skipped()) {
        bail!("{}: {}", only.path.display(), only.reason);
    }
    let names: Vec<_> = library.sources.iter().map(|source| source.path.display().to_string()).collect();
    let cause = match (corpus.files(), corpus.skipped()) {
        ([], []) => "no recordings found",
        ([], _) => "no file could be read",
        _ => "no units: the recordings are silent, or this way of cutting finds nothing in them",
    };
    bail!("{}: {cause}", names.join(", "))
}

/// Waits for the instrument's own load, with a progress bar and warnings.
pub fn wait_for_corpus(handle: &Handle, patch: &Patch) -> Result<Arc<Scene>> {
    let bar = report::progress("Analysing", "files");
    while !handle.wait(report::GLANCE) {
        handle.status().loading.inspect(|&(done, total)| report::show(&bar, done, total));
    }
    drop(bar);
    let Some(scene) = handle.scene() else { bail!("{}", handle.status().notices.join(" ")) };
    report::warn_of_files(scene.corpus());
    if scene.corpus().units().is_empty() && !patch.corpus.sources.is_empty() {
        return nothing_in(&patch.corpus, scene.corpus());
    }
    Ok(scene)
}
