//! Patches as text: mistakes, versions, and state restored while playing.

use super::*;
use crate::analysis::Segment;
use crate::control::{Values, params};
use crate::instrument::{Handle, Patch};

#[test]
fn a_mistake_is_reported_with_its_line_and_the_choices() {
    for (text, line, words) in [
        ("name = 'a'\n[params]\ngain = 0\nmode = 'drums'", 4, "keys, map, jam"),
        ("[params]\n\nreactivty = 1", 3, "reactivity, autonomy"),
        ("[params]\nautonomy = 2", 2, "from 0 to 1"),
        ("[[rules]]\nweight = 1\nkind = 'continuty'", 3, "`continuity`"),
        ("[[rules]]\n\ndescriptor = 'brightness'", 3, "centroid"),
        ("[[rules]]\ndescriptor = 'pitch'\nmap = { shape = 'notch++' }", 3, "`notch+`"),
        ("[[rules]]\ndescriptor = 'pitch'\nwieght = 2", 3, "`weight`"),
        ("[[rules]]\ndescriptor = 'pitch'\n\n[[rules]]\nkind = 'continuity'", 4, "needs a `descriptor`"),
        ("[[rules]]\ndescriptor = 'pitch'\ntarget = nan", 3, "finite"),
        (&"[[rules]]\nkind = 'join'\n".repeat(33), 65, "at most 32"),
        ("version = 3\nnovelty = 1", 1, "newer Bowerbird"),
    ] {
        let mistake = Patch::from_toml(text).unwrap_err();
        assert!(mistake.line == line && mistake.message.contains(words), "{text}\n{mistake}");
    }
}

#[test]
fn a_preset_file_with_a_mistake_is_named() {
    let folder = crate::scratch::folder();
    let path = folder.path().join("mine.toml");
    std::fs::write(&path, "\u{feff}name = 'Mine'\r\n[params]\r\nrun = 'never'\r\n").unwrap();
    let message = Patch::read(&path).unwrap_err().to_string();
    assert!(message.contains("mine.toml: line 3") && message.contains("notes, transport, always"), "{message}");
}

#[test]
fn state_restored_into_a_playing_instrument_changes_the_corpus_and_lets_held_notes_ring() {
    let (low, high) = (sines(&[50.0]), sines(&[70.0, 80.0]));
    let mut rig = Rig::new(patch("", Some((low.path(), Segment::Auto))));
    rig.note(0.0, 1.0, 50, 1.0).note(1.3, 0.3, 80, 1.0).run(0.3);
    let saved = patch("", Some((high.path(), Segment::Auto))).to_toml().unwrap();
    rig.handle.restore_state(&saved, &Values::default());
    assert_eq!(rig.run(1.3).units(), [0, 1]);
    assert!((sine_pitch(rig.left(0.2, 1.0), rig.rate) - 50.0).abs() < 0.03 && worst_click(rig.left(0.0, 1.2)) < 2e-3);
    assert_eq!(
        Patch::from_toml(&rig.handle.save_state(&Values::default()).unwrap()).unwrap().corpus.sources[0].path,
        high.path()
    );
}

#[test]
fn damaged_or_newer_state_leaves_the_old_patch_playing_and_is_saved_unchanged() {
    let folder = sines(&[60.0]);
    for text in ["version = 99\n[future]\nthing = 1", "name = \"cut sh"] {
        let mut rig = Rig::new(patch("", Some((folder.path(), Segment::Auto))));
        rig.handle.restore_state(text, &Values::default());
        assert!(level_db(&rig.note(0.0, 0.2, 60, 1.0).run(0.2).output[0]) > -25.0);
        assert!(rig.handle.status().notices[0].contains("could not be read"));
        assert_eq!(rig.set(params::MODE, 1.0).run(0.01).handle.save_state(&Values::default()).unwrap(), text);
        rig.handle.edit(|patch| patch.name = "Mine".into());
        assert!(rig.handle.save_state(&Values::default()).unwrap().contains("Mine"));
    }
}

#[test]
fn activating_again_at_another_rate_keeps_the_corpus() {
    let (folder, handle) = (sines(&[60.0]), Handle::default());
    assert!(handle.scene().is_none() && handle.status().loading.is_none());
    handle.set_patch(patch("", Some((folder.path(), Segment::Auto))));
    let corpora = [44_100.0, 96_000.0].map(|rate| {
        let _instrument = handle.activate(rate, &Values::default()).unwrap();
        assert!(handle.wait(std::time::Duration::from_secs(60)));
        handle.scene().unwrap().corpus().clone()
    });
    assert!(std::sync::Arc::ptr_eq(&corpora[0], &corpora[1]));
}

/// Whether all that `old` says is in `new` too, which may spell out more.
fn holds(new: &toml::Value, old: &toml::Value) -> bool {
    use toml::Value::{Array, Table};
    let number = |value: &toml::Value| value.as_float().or(value.as_integer().map(|n| n as f64)).map(|n| n as f32);
    match (new, old) {
        (Table(new), Table(old)) => old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old))),
        (Array(new), Array(old)) => new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old)),
        _ => new == old || number(new).is_some_and(|new| Some(new) == number(old)),
    }
}

#[test]
fn a_patch_of_each_version_opens_whole() {
    for (version, text) in (1..).zip([include_str!("patch-1.toml"), include_str!("patch-2.toml")]) {
        let saved = Patch::from_toml(text).unwrap().to_toml().unwrap();
        let old = toml::from_str(&text.replacen(&format!("\nversion = {version}"), "", 1)).unwrap();
        assert!(holds(&toml::from_str(&saved).unwrap(), &old), "{saved}");
    }
}
