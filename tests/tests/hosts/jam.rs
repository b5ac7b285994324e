//! The host's automation sweeps Jam from following the player to going its own way.

use std::path::PathBuf;

use bowerbird_engine::analysis::Descriptor;
use bowerbird_engine::control::params::{AUTONOMY, REACTIVITY};
use bowerbird_engine::decode::read_midi;
use bowerbird_engine::statistics::correlation;
use bowerbird_tests::following::{SWEEP, stride};
use bowerbird_tests::sound::first_difference;
use bowerbird_tests::{Instance, Library, Mode, data, patch};

/// Low, to keep long renders quick.
const RATE: f64 = 11_025.0;
/// Seconds, at the track's tempo.
const BAR: f64 = 2.0;

/// What is played under each setting in turn.
struct Passage {
    bars: usize,
    /// Second, key and velocity.
    notes: Vec<(f64, u8, u8)>,
    corpus: Option<PathBuf>,
}

impl Passage {
    /// Plays it `times` times while the sweep runs, and calls `each_bar` in the middle of every bar.
    fn play(&self, plugin: &mut Instance, times: usize, mut each_bar: impl FnMut(&Instance)) -> Vec<f32> {
        let mut track = plugin.load(&patch("mode = 'jam'", self.corpus.clone())).activate(RATE, Mode::Offline);
        for (turn, (reactivity, autonomy)) in SWEEP.into_iter().enumerate() {
            // After the first bar is chosen, so each setting decides the bars that answer its own turn.
            let start = BAR * (turn * self.bars) as f64;
            track.automate(start, REACTIVITY, reactivity).automate(start, AUTONOMY, autonomy);
            for &(time, key, velocity) in self.notes.iter().filter(|_| turn < times) {
                track.note(start + time, 0.2, key, velocity);
            }
        }
        for bar in 0..=SWEEP.len() * self.bars {
            track.run(if bar == 0 { 0.5 * BAR } else { BAR });
            each_bar(plugin);
        }
        track.output.concat()
    }

    fn velocity(&self, bar: usize) -> Option<f32> {
        let notes = self.notes.iter().filter(|note| (note.0 / BAR) as usize == bar);
        let (sum, count) = notes.fold((0.0, 0.0), |(sum, count), note| (sum + f32::from(note.2), count + 1.0));
        (count > 0.0).then(|| sum / count)
    }

    fn check(&self) {
        // Each bar's target and intensity. Only a linked plugin shows its picks; the built one must sound the same.
        let (mut linked, mut bars) = (Library::linked().instance(), Vec::new());
        linked.handle().watch(true);
        let sound = self.play(&mut linked, SWEEP.len(), |plugin| {
            let (scene, picks) = (plugin.handle().scene().unwrap(), plugin.handle().sounded());
            let (rule, _) = scene.problem.rules().find(|(_, rule)| rule.name == "intensity").unwrap();
            let latest = picks.last().unwrap();
            let intensity = scene.corpus().value(latest.pick.unit, Descriptor::INTENSITY);
            bars.push((latest.explanation.target(rule).unwrap(), intensity));
        });
        let built = |times| self.play(&mut Library::built().instance(), times, |_| {});
        assert_eq!(first_difference(&sound, &built(SWEEP.len())), None);
        assert_eq!(first_difference(&sound, &built(SWEEP.len() - 1)), None, "with no reactivity the MIDI is ignored");

        let pairs: Vec<_> = (0..self.bars).filter_map(|bar| Some((self.velocity(bar)?, bars[bar + 1].1))).collect();
        let following = correlation(pairs.into_iter());
        let strides: Vec<f32> = (0..SWEEP.len()).map(|turn| stride(&bars[turn * self.bars..][..=self.bars])).collect();
        println!("correlation {following:.2}; share of the way covered in a bar {strides:.2?}");
        assert!(following >= 0.8 && strides.is_sorted_by(|a, b| a > b), "{following} {strides:?}");
    }
}

#[test]
fn automation_takes_the_factory_drummer_from_following_to_ignoring() {
    let velocities = [25, 25, 115, 115, 115, 25];
    let notes = (0..4 * velocities.len()).map(|beat| (0.5 * beat as f64 + 0.01, 60, velocities[beat / 4])).collect();
    Passage { bars: velocities.len(), notes, corpus: None }.check();
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn automation_does_the_same_to_real_drummers_under_a_real_pianist() {
    const BARS: usize = 38;
    let midi = read_midi(&data("midi/Chopin_op10_no3_p01.mid")).unwrap();
    let struck = midi.events.iter().filter(|event| event.message[0] >> 4 == 9 && event.message[2] > 0);
    let notes = struck.map(|event| (event.seconds, event.message[1], event.message[2]));
    let notes = notes.filter(|note| note.0 < BAR * BARS as f64).collect();
    Passage { bars: BARS, notes, corpus: Some(data("drums")) }.check();
}
