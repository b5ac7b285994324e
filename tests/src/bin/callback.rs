//! `callback MUSIC UNITS SCRATCH [MODE]`: the dearest live block of each mode on a large corpus, and whether a long
//! recording beside it keeps every sample. It is for `cargo xtask bench`.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use bowerbird_engine::control::params::{self, live};
use bowerbird_engine::control::{Event, NoteAddress, TimedEvent, Transport};
use bowerbird_engine::corpus::Source;
use bowerbird_engine::decode::read_audio;
use bowerbird_engine::instrument::{Block, Handle, Instrument};
use bowerbird_tests::{MODES, grains, patch, thread_time};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 128;
/// One beat, of 125 BPM.
const LOOP_BLOCKS: usize = 180;
const LOOPS: usize = 4;
const CHORD: std::ops::Range<u8> = 44..76;
const RECORDED_SECONDS: f64 = 600.0;
/// The recording is played this many times faster than a sound card would, which only makes it harder to keep.
const RECORDING_SPEED: f64 = 4.0;
const LOADING: Duration = Duration::from_secs(3600);

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, music, units, scratch, only @ ..] = &arguments[..] else { bail!("expected three arguments") };
    let (sources, corpus) = grains::load(music, units.parse()?, Path::new(scratch))?;
    println!("figure units {}", corpus.units().len());
    let longest = corpus.files().iter().max_by_key(|file| file.audio.frames()).context("there is no music")?;
    let mut input = vec![0.0; longest.audio.frames() / BLOCK * BLOCK];
    longest.audio.read(0, 0, &mut input);
    drop(corpus);
    let (handle, is_wanted) = (Handle::default(), |work: &str| only.is_empty() || only.iter().any(|only| only == work));
    for mode in MODES.into_iter().filter(|mode| is_wanted(mode)) {
        let mut times = Host::new(&handle, mode, &sources, &input)?.corners();
        times.sort();
        let percent = |time: Duration| 100.0 * time.as_secs_f64() * RATE / BLOCK as f64;
        println!("figure {mode}_p999_percent {}", percent(times[times.len() * 999 / 1000]));
        println!("figure {mode}_worst_percent {}", percent(times[times.len() - 1]));
        eprintln!("{mode}: {:?}", handle.status().tally);
    }
    if is_wanted("record") {
        Host::new(&handle, "keys", &sources, &input)?.record(&handle)?;
    }
    ensure!(handle.incidents().waits == 0, "the callback waited");
    Ok(())
}

/// It plays live on a clock of its own, with music on the sidechain.
struct Host<'a> {
    instrument: Instrument,
    input: &'a [f32],
    began: Instant,
    blocks: usize,
}

impl<'a> Host<'a> {
    fn new(handle: &Handle, mode: &str, sources: &[Source], input: &'a [f32]) -> Result<Self> {
        let mut patch = patch(&format!("mode = '{mode}'"), None);
        patch.corpus.sources = sources.to_vec();
        handle.set_patch(patch.clone());
        let instrument = handle.activate(RATE, &patch.params)?;
        ensure!(handle.wait(LOADING), "the music did not load");
        Ok(Self { instrument, input, began: Instant::now(), blocks: 0 })
    }

    fn seconds(blocks: usize) -> f64 {
        (blocks * BLOCK) as f64 / RATE
    }

    /// Plays the song's block of this number.
    fn play(&mut self, number: usize, events: &[TimedEvent]) -> Duration {
        let (seconds, [mut left, mut right]) = (Self::seconds(number), [[0.0; BLOCK]; 2]);
        let (tempo, beats) = (Some(60.0 / Self::seconds(LOOP_BLOCKS)), Some(number as f64 / LOOP_BLOCKS as f64));
        let transport = Transport { playing: true, tempo, beats, seconds: Some(seconds), ..Transport::default() };
        let sidechain = Some([&self.input[self.blocks * BLOCK % self.input.len()..][..BLOCK]; 2]);
        let block = Block { output: [&mut left, &mut right], sidechain, events, transport, offline: false };
        let now = self.began + Duration::from_secs_f64(Self::seconds(self.blocks));
        self.blocks += 1;
        thread_time(|| self.instrument.process_at(block, now))
    }

    /// Sleeps until the next block is due, at this many times real time.
    fn rest(&self, speed: f64) {
        let due = self.began + Duration::from_secs_f64(Self::seconds(self.blocks) / speed);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
    }

    /// The time of every block, with a chord on each beat of the loop.
    fn corners(&mut self) -> Vec<Duration> {
        let chord =
            |event: fn(u8) -> Event| Vec::from_iter(CHORD.map(|key| TimedEvent { offset: 0, event: event(key) }));
        let on = chord(|key| Event::NoteOn { channel: 0, key, velocity: 0.8, id: None });
        let off = chord(|key| Event::NoteOff(NoteAddress::new(0, key)));
        let mut times = Vec::new();
        for radius in [0.0, 0.6, 1.0] {
            for (reactivity, autonomy) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)] {
                let corner = [(params::RADIUS, radius), (params::REACTIVITY, reactivity), (params::AUTONOMY, autonomy)];
                corner.into_iter().for_each(|(param, value)| self.instrument.set(param, value));
                for number in (0..LOOP_BLOCKS).cycle().take(LOOPS * LOOP_BLOCKS) {
                    let events = if number == 0 {
                        &on[..]
                    } else if number == LOOP_BLOCKS - 20 {
                        &off[..]
                    } else {
                        &[]
                    };
                    times.push(self.play(number, events));
                    self.rest(1.0);
                }
            }
        }
        times
    }

    fn record(mut self, handle: &Handle) -> Result<()> {
        let (blocks, input) = ((RECORDED_SECONDS * RATE) as usize / BLOCK, self.input);
        self.instrument.set(live::TAKE_LENGTH, RECORDED_SECONDS as f32);
        self.instrument.set(live::RECORD, 1.0);
        for number in 0..=blocks {
            self.play(number, &[]);
            self.rest(RECORDING_SPEED);
        }
        let sources = handle.patch().corpus.sources.len();
        drop(self);
        let take = loop {
            match handle.patch().corpus.sources.get(sources) {
                Some(take) => break read_audio(&take.path)?.audio,
                None => ensure!(handle.input().take.is_some(), "the take is lost"),
            }
            std::thread::sleep(Duration::from_millis(100));
        };
        let mut written = vec![0.0; blocks * BLOCK];
        take.read(0, 0, &mut written);
        let wrong = written.iter().zip(input.iter().cycle()).filter(|(written, played)| written != played).count();
        println!("figure recorded_samples {}\nfigure wrong_samples {wrong}", written.len());
        Ok(())
    }
}
