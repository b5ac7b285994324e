//! The host's parameters are the engine's table.

use std::collections::HashSet;

use bowerbird_engine::control::{Param, params};
use bowerbird_tests::sound::{first_difference, level};
use bowerbird_tests::{Library, Mode};

use crate::{RATE, Tone};

#[test]
fn every_parameter_has_a_name_of_its_own_its_group_and_its_default() {
    let mut plugin = Library::built().instance();
    assert_eq!(plugin.parameters.iter().map(|declared| &declared.name).collect::<HashSet<_>>().len(), Param::COUNT);
    for (param, spec) in Param::all().map(|param| (param, param.spec())) {
        assert_eq!(plugin.parameters[param.index()].group, spec.group);
        assert_eq!(plugin.shown(param), format!("{} {}", spec.text(spec.default), spec.unit()).trim_end());
    }
}

#[test]
fn typed_text_turns_a_knob_to_where_the_table_has_it() {
    let mut plugin = Library::built().instance();
    for (param, spec) in Param::all().map(|param| (param, param.spec())) {
        let text = spec.text(spec.value_at(0.7));
        let (typed, wanted) = (plugin.typed(param, &text).unwrap(), spec.normalise(spec.parse(&text).unwrap()));
        assert!((typed - f64::from(wanted)).abs() < 1e-5, "{}: {typed} for {wanted}", spec.id);
        assert_eq!(plugin.typed(param, "nonsense"), None);
    }
}

#[test]
fn the_remote_control_pages_reach_every_parameter_and_begin_with_the_big_knobs() {
    let mut plugin = Library::built().instance();
    let pages = plugin.pages();
    let big = [params::REACTIVITY, params::AUTONOMY].map(|param| plugin.parameters[param.index()].id);
    assert_eq!((pages[0].0.as_str(), &pages[0].1[..2]), ("Play", &big[..]));
    assert_eq!(pages.iter().flat_map(|page| &page.1).collect::<HashSet<_>>().len(), Param::COUNT);
}

#[test]
fn automation_reaches_a_note_on_its_sample_and_not_a_note_before_it() {
    let tone = Tone::new(57.0);
    let note_with_change_at = |sample: f64| {
        let mut plugin = tone.plugin("");
        let mut track = plugin.activate(RATE, Mode::Offline);
        track.automate(sample / RATE, params::keys::ATTACK, 2.0).note(1001.0 / RATE, 0.2, 57, 100);
        level(track.run(0.2).left(0.05..0.1))
    };
    assert!(note_with_change_at(1001.0) < note_with_change_at(1002.0) - 12.0);
}

#[test]
fn a_jump_in_gain_is_smoothed_and_starts_within_a_tick() {
    let tone = Tone::new(45.0);
    let render = |gain: f32| {
        let mut plugin = tone.plugin("");
        let mut track = plugin.activate(RATE, Mode::Offline);
        track.blocks = vec![4096];
        track.note(0.0, 0.5, 45, 127).automate(10_007.0 / RATE, params::GAIN, gain).run(0.5).left(0.0..0.5).to_vec()
    };
    let (steady, dropped) = (render(0.0), render(-60.0));
    assert!((10_007..10_007 + 32).contains(&first_difference(&steady, &dropped).unwrap()));
    let steepest =
        |samples: &[f32]| samples[4800..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(steepest(&dropped) < 1.5 * steepest(&steady));
    assert!(level(&dropped[20_000..]) < level(&steady[20_000..]) - 55.0);
}
