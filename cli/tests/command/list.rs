use std::path::Path;

use crate::Desk;

#[test]
fn the_manuals_generated_pages_are_current() {
    for (topic, page) in [("parameters", "../docs/parameters.md"), ("presets", "../docs/factory-presets.md")] {
        let written = std::fs::read_to_string(Path::new(page)).unwrap_or_default().replace("\r\n", "\n");
        let current = Desk::new().succeeds(&format!("list {topic} --markdown")).out;
        assert!(written == current, "{page} is out of date: run `cargo xtask docs`");
    }
}

#[test]
fn a_listed_preset_is_found_by_its_name() {
    let desk = Desk::new();
    let listed = desk.succeeds("list presets").out;
    let name = listed.split("  ").next().unwrap();
    desk.succeeds(&format!("preset --preset {} -o copy.toml", name.replace(' ', "-")));
    assert!(std::fs::read_to_string(desk.path("copy.toml")).unwrap().contains(name));
    desk.fails("preset --preset no-such-sound -o copy.toml", 1, "list presets");
}

#[test]
fn a_preset_of_ones_own_is_listed_and_found_even_with_a_dot_in_its_name() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("home/presets")).unwrap();
    std::fs::write(desk.path("home/presets/Kit-1.2.toml"), "about = 'Nearly done.'").unwrap();
    assert!(desk.succeeds("list presets").out.lines().last().unwrap().starts_with("Kit-1.2 "));
    desk.succeeds("preset --preset Kit-1.2 -o copy.toml");
    assert!(std::fs::read_to_string(desk.path("copy.toml")).unwrap().contains("Nearly done."));
}
