//! A long session in a host: every mode and preset, with corpus swaps, state loads, rate changes, loops and seeks.
//!
//! With `BOWERBIRD_SOAK_SECONDS` it plays that long at a sound card's pace, and the selector must supply the picks.
//! Without, it plays a short session as fast as it can. It counts the process's bytes, so it has a process to itself.

use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::control::params;
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::Patch;
use bowerbird_engine::select::Tally;
use bowerbird_tests::sound::{peak, tone, write_wav};
use bowerbird_tests::{Instance, Library, MODES, Mode, Track, bytes_in_use, data, patch};

const RATES: [f64; 3] = [48_000.0, 44_100.0, 96_000.0];
const BLOCK: usize = 128;
/// One activation, in which the state is loaded once and the transport jumps once.
const LIVE_EPISODE_SECONDS: f64 = 50.0;
const QUICK_EPISODE_SECONDS: f64 = 1.5;
/// Beyond the longest release and the longest unit.
const RING_OUT_SECONDS: usize = 60;

/// These run by themselves too, so they are played with keys only in every other round.
const SELF_RUNNING: [&str; 2] = ["map", "swarm"];

struct Session {
    live: bool,
    episode_seconds: f64,
    corpora: Vec<Option<PathBuf>>,
    dice: u64,
    /// The picks that the selector supplied, and all picks.
    picks: (u64, u64),
}

impl Session {
    fn roll(&mut self, sides: usize) -> usize {
        self.dice = self.dice.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.dice >> 33) as usize % sides
    }

    /// One of the mode's presets or its defaults, on one of the corpora.
    fn patch(&mut self, mode: &str) -> Patch {
        let plain = patch(&format!("mode = '{mode}'"), None);
        let is_of_mode = |preset: &&Patch| preset.params.get(params::MODE) == plain.params.get(params::MODE);
        let choices: Vec<_> = Patch::factory().iter().filter(is_of_mode).chain([&plain]).collect();
        let (mut patch, corpus) = (choices[self.roll(choices.len())].clone(), self.roll(self.corpora.len()));
        if let Some(folder) = &self.corpora[corpus] {
            patch.corpus.sources = vec![Source::new(folder, Segment::Auto)];
        }
        patch
    }

    /// Lines up notes, pedal, wheel, automation and a sidechain. Every key and pedal is let go by the end.
    fn compose(&mut self, track: &mut Track, with_keys: bool) {
        const STEP_SECONDS: f64 = 0.125;
        for step in 0..(self.episode_seconds / STEP_SECONDS) as usize - 4 {
            let (time, key) = (step as f64 * STEP_SECONDS + self.roll(30) as f64 / 1000.0, 40 + self.roll(45) as u8);
            if with_keys {
                track.note(time, 0.05 + self.roll(400) as f64 / 1000.0, key, 30 + self.roll(98) as u8);
            }
            track.sidechain.extend(tone(key.into(), STEP_SECONDS, track.rate));
            let knob = [params::REACTIVITY, params::AUTONOMY, params::TARGET_X, params::TARGET_Y][self.roll(4)];
            match self.roll(16) {
                0 => track.midi(time, [0xB0, 64, 127]).midi(time + 0.4, [0xB0, 64, 0]),
                1 => track.midi(time, [0xE0, 0, self.roll(128) as u8]),
                2 | 3 => track.automate(time + 0.06, knob, self.roll(101) as f32 / 100.0),
                _ => track,
            };
        }
    }

    fn episode(&mut self, plugin: &mut Instance, index: usize) {
        let mode = MODES[index % MODES.len()];
        let mut patches = [self.patch(mode), self.patch(mode)];
        let is_played = !SELF_RUNNING.contains(&mode) || (index / MODES.len()).is_multiple_of(2);
        if !is_played {
            patches.iter_mut().for_each(|patch| patch.params.set_text("run", "transport").unwrap());
        }
        let [first, second] = patches;
        let mut track = plugin.load(&first).settle().activate(RATES[self.roll(RATES.len())], Mode::RealTime);
        track.blocks = vec![BLOCK];
        self.compose(&mut track, is_played);
        // Back to the start, as a loop does, or to anywhere.
        let jump = self.roll(2) * self.roll(track.samples(600.0));
        let (live, half, waits) = (self.live, self.episode_seconds / 2.0, plugin.handle().incidents().waits);
        thread::scope(|scope| {
            scope.spawn(|| {
                for position in [0, jump] {
                    track.position = position;
                    if live {
                        track.run_live(half, |_| {})
                    } else {
                        track.run(half)
                    };
                }
            });
            thread::sleep(Duration::from_secs_f64(if live { 0.6 * half } else { 0.0 }));
            plugin.load(&second);
        });
        let status = plugin.settle().handle().status();
        let about = format!("episode {index}, from \"{}\" to \"{}\" in {mode}", first.name, second.name);
        println!("{about}: {:?}", status.tally);
        let Tally { by_selector, by_callback, misses } = status.tally;
        self.picks = (self.picks.0 + by_selector, self.picks.1 + by_selector + by_callback + misses);
        assert!(!status.notices.iter().any(|notice| notice.contains("failed")), "{about}: {:?}", status.notices);
        assert!(!live || plugin.handle().incidents().waits == waits, "{about}: the callback waited");
        assert!(falls_silent(plugin, &mut track), "{about}: a note is stuck");
        assert_eq!(plugin.handle().incidents().scrubbed, 0, "{about}: samples were infinite or no number");
        let loudest = peak(&track.output.concat());
        assert!((loudest > 0.0 || !is_played) && loudest <= 1.0, "{about}: the peak is {loudest}");
        plugin.wants_restart();
        plugin.deactivate(track);
    }
}

fn falls_silent(plugin: &Instance, track: &mut Track) -> bool {
    track.playing = Some(false);
    track.automate(track.seconds(), params::RUN, 0.0);
    (0..2 * RING_OUT_SECONDS).any(|_| {
        track.run(0.5);
        plugin.handle().status().voices == 0
    })
}

/// With the default patch loaded and all else freed.
fn bytes_at_rest(plugin: &mut Instance) -> usize {
    let track = plugin.load(&Patch::default()).settle().activate(RATES[0], Mode::Offline);
    plugin.settle().deactivate(track);
    plugin.handle().load();
    plugin.settle();
    bytes_in_use()
}

#[test]
fn a_long_session_has_no_allocation_stuck_note_nan_or_leak() {
    let seconds = std::env::var("BOWERBIRD_SOAK_SECONDS").ok().map(|text| text.parse::<f64>().expect("seconds"));
    let folder = bowerbird_engine::scratch::folder();
    for pitch in (40..80).step_by(5) {
        write_wav(&folder.path().join(format!("{pitch}.wav")), 32_000, &[tone(pitch.into(), 2.5, 32_000.0)]).unwrap();
    }
    let mut corpora = vec![None, Some(folder.path().to_owned())];
    if seconds.is_some() && std::env::var_os("BOWERBIRD_DATA").is_some() {
        corpora.extend(["sample-pack", "notes", "drums"].map(|name| Some(data(name))));
    }
    let rounds = seconds.map_or(2, |seconds| (seconds / LIVE_EPISODE_SECONDS / MODES.len() as f64).ceil() as usize);
    let episodes = rounds.max(2) * MODES.len();
    let episode_seconds = seconds.map_or(0.0, |seconds| seconds / episodes as f64).max(QUICK_EPISODE_SECONDS);
    let mut session = Session { live: seconds.is_some(), episode_seconds, corpora, dice: 1, picks: (0, 0) };

    let mut plugin = Library::linked().instance();
    (0..MODES.len()).for_each(|index| session.episode(&mut plugin, index));
    let warm = bytes_at_rest(&mut plugin);
    (MODES.len()..episodes).for_each(|index| session.episode(&mut plugin, index));
    let growth = bytes_at_rest(&mut plugin).saturating_sub(warm);

    let (supplied, all) = session.picks;
    println!("{growth} bytes more in use. The selector supplied {supplied} of {all} picks.");
    assert!(growth < 1 << 20, "{growth} bytes leaked");
    // The aim is 99%, but the share depends on what else the machine is doing. This catches a selector that is broken.
    assert!(!session.live || 10 * supplied >= 9 * all, "the selector supplied under 90% of the picks");
}
