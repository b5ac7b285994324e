//! What our wrappers mend in the framework's. A test here that fails after an upgrade may mean that it is mended there.

use std::time::Duration;

use bowerbird_tests::sound::{level, pitch};
use bowerbird_tests::vst3::{Vst3, expression, note_on};
use bowerbird_tests::{Library, Mode};
use clack_extensions::gui::PluginGui;

use crate::{RATE, Tone};

/// VST3's note expression types.
const TUNING: u32 = 2;
const EXPRESSION: u32 = 4;
const BRIGHTNESS: u32 = 5;

fn playing(tone: &Tone) -> Vst3 {
    let plugin = Vst3::new();
    plugin.handle.set_patch(tone.patch(""));
    assert!(plugin.handle.wait(Duration::from_secs(300)));
    plugin
}

#[test]
fn the_tail_is_infinite_before_the_first_block() {
    let mut plugin = Library::linked().instance();
    assert!(plugin.activate(RATE, Mode::RealTime).has_infinite_tail());
    assert!(Vst3::new().has_infinite_tail());
}

#[test]
fn a_clap_host_with_no_gui_of_its_own_is_offered_none() {
    assert!(!Library::linked().instance().offers::<PluginGui>());
}

#[test]
fn a_vst3_note_has_its_own_tuning_and_an_expression_adds_to_it() {
    let tone = Tone::new(60.0);
    let mut plugin = playing(&tone);
    let detuned = plugin.run(0.4, &[note_on(60, 35.0)]);
    let bent = plugin.run(0.4, &[expression(60, TUNING, 0.5 + 2.0 / 240.0)]);
    for (sound, expected) in [(detuned, 60.35), (bent, 62.35)] {
        let heard = pitch(&sound[4800..], RATE);
        assert!((heard - expected).abs() < 0.03, "{heard}");
    }
}

#[test]
fn vst3_brightness_darkens_a_note_and_expression_does_not() {
    let tone = Tone::new(84.0);
    let level_with =
        |kind, value| level(&playing(&tone).run(0.3, &[note_on(84, 0.0), expression(84, kind, value)])[4800..]);
    let plain = level_with(BRIGHTNESS, 1.0);
    assert!(level_with(BRIGHTNESS, 0.0) < plain - 10.0 && (level_with(EXPRESSION, 0.0) - plain).abs() < 0.1);
}

#[test]
fn a_vst3_host_that_prefetches_is_never_kept_waiting() {
    let waits = |is_prefetch| {
        let mut plugin = Vst3::new();
        plugin.is_prefetch = is_prefetch;
        plugin.run(30.0, &[]);
        plugin.handle.rescan();
        plugin.run(0.01, &[]);
        plugin.handle.incidents().waits
    };
    assert_eq!(waits(true), 0);
    assert!((0..20).any(|_| waits(false) > 0), "at this speed it is otherwise a bounce");
}
