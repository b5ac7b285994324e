//! `voices FOLDER [all]`: what 64 held, transposed voices of the recordings in FOLDER cost, for `cargo xtask bench`.
//! With `all`, they are tuned, go on through other units, and have a moving filter, vibrato and the space.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::{Event, NoteAddress, NoteExpression, TimedEvent, Transport};
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::{Block, Handle, Patch};
use bowerbird_tests::thread_time;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 64;
/// Sixteen seconds: through the recordings, and well into their sustain.
const BLOCKS: usize = 12_000;
const VOICES: u8 = 64;
/// For the total, each stretch of time counts at its quickest, as for the peer. The dearest blocks are the first round's.
const ROUNDS: usize = 3;
/// Blocks in one such stretch.
const STRETCH: usize = 16;
const PLAIN: &str = "params = { key_layout = 'spread', no_repeat = 0.0, sustain = 'always' }";
const ALL_ON: &str = "[params]
key_layout = 'pitch'
sustain = 'always'
autonomy = 0.5
glide = 0.2
decay = 16
sustain_level = 0.5
cutoff = 1000
resonance = 0.5
filter_envelope = 3
filter_decay = 16
space = 0.5";

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).context("usage: voices FOLDER")?;
    let is_all_on = std::env::args_os().nth(2).is_some();
    let (text, segment) = if is_all_on { (ALL_ON, Segment::Auto) } else { (PLAIN, Segment::Whole) };
    let mut patch = Patch::from_toml(text)?;
    patch.corpus.sources.push(Source::new(folder, segment));
    let rounds = (0..ROUNDS).map(|_| play(&patch, is_all_on)).collect::<Result<Vec<_>>>()?;
    let quickest =
        |start: usize| rounds.iter().map(|round| round[start..start + STRETCH].iter().sum::<Duration>()).min();
    let mut blocks = rounds[0].clone();
    blocks.sort();
    let percent = |time: Duration| 100.0 * time.as_secs_f64() * RATE / BLOCK as f64;
    println!("figure percent {}", percent((0..BLOCKS).step_by(STRETCH).filter_map(quickest).sum()) / BLOCKS as f64);
    println!("figure p999_percent {}", percent(blocks[BLOCKS * 999 / 1000]));
    println!("figure worst_percent {}", percent(blocks[BLOCKS - 1]));
    Ok(())
}

/// The time of each callback. A note starts in each of the first 64, an octave down for the first and up for the last.
fn play(patch: &Patch, has_vibrato: bool) -> Result<Vec<Duration>> {
    let handle = Handle::default();
    handle.set_patch(patch.clone());
    let mut instrument = handle.activate(RATE, &patch.params)?;
    ensure!(handle.wait(Duration::from_secs(600)), "the recordings did not load");
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    let time = |block: usize| {
        let notes = u8::try_from(block).into_iter().filter(|&voice| voice < VOICES).flat_map(note);
        let wheel = TimedEvent { offset: 0, event: Event::Control { channel: 0, number: 1, value: 1.0 } };
        let events: Vec<_> = notes.chain((has_vibrato && block == 0).then_some(wheel)).collect();
        let (output, transport) = ([&mut left[..], &mut right[..]], Transport::default());
        thread_time(|| instrument.process(Block { output, sidechain: None, events: &events, transport, offline: true }))
    };
    let times = (0..BLOCKS).map(time).collect();
    ensure!(handle.status().voices == usize::from(VOICES), "only {} voices sounded to the end", handle.status().voices);
    Ok(times)
}

fn note(voice: u8) -> [TimedEvent; 2] {
    let (key, semitones) = (36 + voice, 24.0 * (f32::from(voice) + 0.5) / f32::from(VOICES) - 12.0);
    let tuning = Event::Expression(NoteAddress::new(0, key), NoteExpression::Tuning(semitones));
    [Event::NoteOn { channel: 0, key, velocity: 0.5, id: None }, tuning].map(|event| TimedEvent { offset: 0, event })
}
