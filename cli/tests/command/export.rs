//! `bowerbird export`, and the options that pin and narrow.

use super::*;

fn names(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_instrument_has_the_pinned_sound_on_its_key_and_replaces_a_file_only_if_told_to() {
    let desk = Desk::new();
    desk.write_wav("click.wav", (0..2000).map(|index| (index as f32).sin() * (-index as f32 / 300.0).exp()));
    let call = "export --corpus tones --set sustain=never --pin C2=click.wav,level=-3 -o out/tones.sfz";
    desk.succeeds(call);
    let text = fs::read_to_string(desk.path("out/tones.sfz")).unwrap();
    assert!(
        text.contains("key=36 lovel=1 hivel=127 loop_mode=one_shot sample=tones_samples/036_click.wav\n"),
        "{text}"
    );
    assert!(text.split("sample=").skip(1).all(|rest| desk.path("out").join(rest.lines().next().unwrap()).is_file()));
    desk.fails(call, 1, "--force");
    assert_eq!(names(&desk, "out"), ["tones.sfz", "tones_samples"]);
    desk.fails("export -o tones", 2, "--wav");
}

#[test]
fn units_are_exported_as_recorded_under_names_that_are_not_taken() {
    let desk = Desk::new();
    desk.succeeds("export --corpus tones --segment whole --wav units --only -e.wav -o tones");
    assert_eq!(names(&desk, "tones"), ["a-2.wav", "a.wav", "e.wav"]);
    let copy: Vec<i32> =
        WavReader::open(desk.path("tones/a-2.wav")).unwrap().into_samples().map(Result::unwrap).collect();
    let first = WavReader::open(desk.path("tones/a.wav")).unwrap().into_samples::<f32>().map(Result::unwrap);
    assert!(copy.len() == 44_100 && first.zip(copy).all(|(old, new)| (old - new as f32 / 8_388_608.0).abs() < 1e-6));
    desk.fails("export --corpus tones --wav units --only zither -o none", 1, "nothing to export");
}

#[test]
fn a_presets_pin_follows_its_recording_and_a_missing_one_is_named() {
    let desk = Desk::new();
    desk.succeeds("preset --corpus tones --pin 0..127=e -o pinned.toml");
    fs::rename(desk.path("tones/e.wav"), desk.path("tones/moved.wav")).unwrap();
    desk.succeeds("export --preset pinned.toml --set sustain=never --wav keys -o keys");
    assert!(names(&desk, "keys").iter().all(|name| name.ends_with(" moved.wav")));
    desk.fails("preset --corpus tones --pin 60=zither -o other.toml", 1, "zither");
}

#[test]
fn a_recording_from_outside_finds_the_units_like_it() {
    let desk = Desk::new();
    let noise =
        |seed: u32| (0..9000u32).map(move |n| ((n * n + seed).wrapping_mul(2_654_435_761) >> 8) as f32 / 16e6 - 0.5);
    desk.write_wav("tones/hiss.wav", noise(1));
    desk.write_wav("breath.wav", noise(7).map(|sample| 0.3 * sample));
    assert!(desk.succeeds("analyze tones --like breath.wav").out.lines().nth(1).unwrap().ends_with("hiss.wav"));
}
