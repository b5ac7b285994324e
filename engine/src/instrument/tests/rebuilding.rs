//! An edit has only what it outdates built again.

use std::sync::Arc;

use super::*;
use crate::instrument::{Patch, Scene};

const TEXT: &str = "[[rules]]
descriptor = 'centroid'
map = { shape = 'curve', points = [[0, 0], [500, 1]] }

[[control.lanes]]
to = 'autonomy'
beats = 4
curve = [[0, 0], [1, 1]]
";

/// Whether the mode, the problem and the index are those of before the edit.
fn kept_by(rig: &mut Rig, edit: impl FnOnce(&mut Patch)) -> [bool; 3] {
    let before = rig.run(0.05).scene();
    rig.handle.edit(edit);
    let after = rig.run(0.05).scene();
    let view = |scene: &Scene| scene.view.as_ref().map(|view| Arc::as_ptr(view).addr()).expect("a mode with a view");
    let (old, new) = (&before.problem, &after.problem);
    [view(&before) == view(&after), old.id() == new.id(), old.shares_index_with(new)]
}

#[test]
fn dragging_a_curve_builds_no_index_and_no_mode() {
    for mode in ["keys", "jam", "swarm", "mosaic"] {
        let text = format!("params.mode = '{mode}'\n{TEXT}");
        let (mut rig, dragged) = (Rig::new(patch(&text, None)), patch(&text.replace("1]]", "0.7]]"), None));
        assert_eq!(kept_by(&mut rig, |patch| patch.name = "Mine".into()), [true; 3], "{mode}");
        assert_eq!(kept_by(&mut rig, |patch| patch.control = dragged.control), [true; 3], "{mode}");
        assert_eq!(kept_by(&mut rig, |patch| patch.rules = dragged.rules), [true, false, true], "{mode}");
        assert_eq!(kept_by(&mut rig, |patch| patch.modes.score.phonemes = "a".into()), [false, false, true], "{mode}");
        assert_eq!(kept_by(&mut rig, |patch| patch.rules.clear()), [true, false, false], "{mode}");
    }
}

#[test]
fn edits_sound_as_the_patch_that_they_lead_to() {
    let limit = "[[rules]]\ndescriptor = 'centroid'\ntarget = 900\nmap = { shape = 'at-most' }\n";
    for params in ["mode = 'keys'", "drum_kit = true", "mode = 'map'", "mode = 'jam'", "mode = 'swarm'"] {
        let whole = patch(&format!("params = {{ {params} }}\n{limit}{TEXT}"), None);
        let edited = Rig::new(Patch { params: whole.params, ..Patch::default() });
        edited.handle.edit(|patch| patch.rules = whole.rules.clone());
        assert!(edited.handle.wait(std::time::Duration::from_secs(60)));
        // Neither of these programs is played before the next replaces it.
        edited.handle.edit(|patch| patch.control = whole.control.clone());
        let [edited, whole] = [edited, Rig::new(whole)].map(|mut rig| {
            (0..6).for_each(|step| _ = rig.note(0.2 * f64::from(step), 0.19, 36 + 2 * step, 0.8));
            rig.run(1.2).output[0].clone()
        });
        assert!(level_db(&whole) > -60.0 && edited == whole, "{params}");
    }
}
