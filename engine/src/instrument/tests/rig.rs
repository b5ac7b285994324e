//! A host for tests. It fails any test in which the audio thread allocates or frees.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::analysis::Segment;
use crate::chance::Chance;
use crate::control::{Event, NoteAddress, Param, TimedEvent, Transport};
use crate::corpus::Source;
use crate::instrument::{Block, Handle, Instrument, Patch, Scene};
use crate::mode::{MidiOut, Sounded};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

/// Runs `work` and fails if it allocates or frees.
pub(crate) fn without_allocation<T>(work: impl FnOnce() -> T) -> T {
    assert_no_alloc::reset_violation_count();
    let result = assert_no_alloc::assert_no_alloc(work);
    assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread allocated or freed");
    result
}

/// A patch from TOML, playing the recordings in `folder`, or the factory sounds.
pub(crate) fn patch(toml: &str, folder: Option<(&Path, Segment)>) -> Patch {
    let mut patch = Patch::from_toml(toml).unwrap();
    patch.corpus.sources.extend(folder.map(|(path, segment)| Source::new(path, segment)));
    patch
}

pub(crate) fn write_wav(path: &Path, rate: u32, samples: impl IntoIterator<Item = f32>) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    samples.into_iter().for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

/// The wall clock of a host that keeps a buffer filled ahead of its sound card.
pub(crate) struct HostClock {
    now: Instant,
    ahead: f64,
    buffered: f64,
}

impl HostClock {
    /// When a block of this length is asked for: at once while the buffer has room.
    fn next(&mut self, seconds: f64) -> Instant {
        let waited = (self.buffered - self.ahead).max(0.0);
        self.now += Duration::from_secs_f64(waited);
        self.buffered += seconds - waited;
        self.now
    }
}

pub(crate) struct Rig {
    pub instrument: Instrument,
    pub handle: Handle,
    pub rate: f64,
    /// Block sizes, used in turn.
    pub blocks: Vec<usize>,
    /// It moves on as it is played. Change it between calls to seek, stop or change tempo.
    pub transport: Transport,
    pub offline: bool,
    /// With one, the host plays live on a simulated clock, however fast the test runs.
    pub clock: Option<HostClock>,
    /// From the rig's first sample on.
    pub sidechain: Option<Vec<f32>>,
    /// All that has been played so far.
    pub output: [Vec<f32>; 2],
    pub picks: Vec<Sounded>,
    pub midi_out: Vec<MidiOut>,
    events: Vec<(usize, Event)>,
}

impl Rig {
    pub fn new(patch: Patch) -> Self {
        Self::at_rate(patch, 48_000.0)
    }

    /// Loaded, with its transport about to play from bar 1 at 120 BPM.
    pub fn at_rate(patch: Patch, rate: f64) -> Self {
        let (handle, values) = (Handle::default(), patch.params);
        handle.set_patch(patch);
        handle.watch(true);
        let instrument = handle.activate(rate, &values).unwrap();
        assert!(handle.wait(Duration::from_secs(300)));
        let transport = Transport {
            playing: true,
            tempo: Some(120.0),
            beats: Some(0.0),
            seconds: Some(0.0),
            ..Transport::default()
        };
        let (sidechain, output, picks, midi_out, events) = Default::default();
        Self {
            instrument,
            handle,
            rate,
            blocks: vec![256],
            transport,
            offline: true,
            clock: None,
            sidechain,
            output,
            picks,
            midi_out,
            events,
        }
    }

    /// From here on it plays live, so many seconds ahead. Each seek empties the host's buffer.
    pub fn live(&mut self, ahead: f64) -> &mut Self {
        (self.offline, self.clock) = (false, Some(HostClock { now: Instant::now(), ahead, buffered: 0.0 }));
        self
    }

    pub fn scene(&self) -> std::sync::Arc<Scene> {
        self.handle.scene().unwrap()
    }

    pub fn set(&mut self, param: Param, value: f32) -> &mut Self {
        self.instrument.set(param, value);
        self
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate).round() as usize
    }

    /// Times count from the rig's first sample.
    pub fn event(&mut self, seconds: f64, event: Event) -> &mut Self {
        let sample = self.samples(seconds);
        self.events.insert(self.events.partition_point(|earlier| earlier.0 <= sample), (sample, event));
        self
    }

    pub fn note(&mut self, start: f64, length: f64, key: u8, velocity: f32) -> &mut Self {
        self.event(start, Event::NoteOn { channel: 0, key, velocity, id: None });
        self.event(start + length, Event::NoteOff(NoteAddress::new(0, key)))
    }

    /// Moves the transport to a beat, at the present tempo.
    pub fn seek(&mut self, beats: f64) -> &mut Self {
        self.clock.iter_mut().for_each(|clock| clock.buffered = 0.0);
        self.transport.beats = Some(beats);
        self.transport.seconds = self.transport.tempo.map(|tempo| beats * 60.0 / tempo);
        self
    }

    /// Starts a bar of this metre on the present beat.
    pub fn change_metre(&mut self, count: u32, unit: u32) -> &mut Self {
        let beat = self.transport.beats.map(|beats| (beats * 16.0).round() / 16.0);
        (self.transport.metre, self.transport.bar_start) = (Some((count, unit)), beat);
        self
    }

    /// Plays on for this long.
    pub fn run(&mut self, seconds: f64) -> &mut Self {
        let mut at = self.output[0].len();
        let last = at + self.samples(seconds);
        self.output.iter_mut().for_each(|channel| channel.resize(last, f32::NAN));
        self.sidechain.iter_mut().for_each(|input| input.resize(input.len().max(last), 0.0));
        for &size in self.blocks.iter().cycle() {
            let end = (at + size).min(last);
            let due = self.events.partition_point(|event| event.0 < end);
            let timed = |(sample, event): (usize, Event)| TimedEvent { offset: sample.saturating_sub(at), event };
            let events: Vec<_> = self.events.drain(..due).map(timed).collect();
            let block = Block {
                output: self.output.each_mut().map(|channel| &mut channel[at..end]),
                sidechain: self.sidechain.as_ref().map(|input| [&input[at..end]; 2]),
                events: &events,
                transport: self.transport,
                offline: self.offline,
            };
            let now = self.clock.as_mut().map_or_else(Instant::now, |clock| clock.next((end - at) as f64 / self.rate));
            without_allocation(|| self.instrument.process_at(block, now));
            assert_eq!(self.handle.incidents().scrubbed, 0, "samples were infinite or no number");
            self.picks.extend(self.handle.sounded());
            self.midi_out.extend(self.instrument.midi_out().map(|out| MidiOut { time: out.time + at as u64, ..out }));
            if self.transport.playing {
                let (passed, transport) = ((end - at) as f64 / self.rate, &mut self.transport);
                transport.seconds = transport.seconds.map(|seconds| seconds + passed);
                transport.beats = transport.beats.map(|beats| beats + passed * transport.tempo.unwrap_or(120.0) / 60.0);
            }
            at = end;
            if at == last {
                break;
            }
        }
        self
    }

    /// The left channel between two times.
    pub fn left(&self, from: f64, to: f64) -> &[f32] {
        &self.output[0][self.samples(from)..self.samples(to)]
    }

    /// The index of each unit played so far.
    pub fn units(&self) -> Vec<usize> {
        self.picks.iter().map(|sounded| sounded.pick.unit.index()).collect()
    }
}

pub(crate) fn level_db(samples: &[f32]) -> f32 {
    crate::level::gain_to_db((samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt())
}

pub(crate) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The pitch of a sine, from its upward zero crossings.
pub(crate) fn sine_pitch(samples: &[f32], rate: f64) -> f32 {
    let rising = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let crossings: Vec<f64> = rising.map(|(at, pair)| at as f64 + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    let period = (crossings[crossings.len() - 1] - crossings[0]) / (crossings.len() - 1) as f64;
    crate::level::hertz_to_pitch((rate / period) as f32)
}

/// The largest third difference. Low sines give next to none, and a step gives twice its height.
pub(crate) fn worst_click(samples: &[f32]) -> f32 {
    samples.windows(4).map(|w| (w[3] - 3.0 * w[2] + 3.0 * w[1] - w[0]).abs()).fold(0.0, f32::max)
}

/// A folder with a sine of 0.6 s at 44.1 kHz for each pitch, in that order.
pub(crate) fn sines(pitches: &[f32]) -> tempfile::TempDir {
    let folder = crate::scratch::folder();
    for (index, &pitch) in pitches.iter().enumerate() {
        let step = std::f64::consts::TAU * f64::from(crate::level::pitch_to_hertz(pitch)) / 44_100.0;
        let samples = (0..26_460).map(|n| 0.3 * (step * f64::from(n)).sin() as f32);
        write_wav(&folder.path().join(format!("sine {index:02}.wav")), 44_100, samples);
    }
    folder
}

/// Notes of noise, at a low rate so that the file is soon written.
pub(crate) fn an_hour_of_sound() -> tempfile::TempDir {
    const RATE: u32 = 8000;
    let (folder, mut chance) = (crate::scratch::folder(), Chance::new(1));
    let sample = |n: u32| (chance.below(2001) as f32 / 1000.0 - 1.0) * (1.0 - (n % 2000) as f32 / 2000.0);
    write_wav(&folder.path().join("hour.wav"), RATE, (0..3600 * RATE).map(sample));
    folder
}
