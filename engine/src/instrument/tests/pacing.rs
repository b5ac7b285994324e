//! The callback waits in a bounce, and never while a host plays live, however far ahead.

use super::*;
use crate::analysis::Segment;
use crate::control::params;
use crate::corpus::Source;

#[test]
fn a_host_that_renders_ahead_loops_and_seeks_is_never_kept_waiting_for_the_loader() {
    let hour = an_hour_of_sound();
    for ahead in [0.05, 0.2, 0.5, 1.0] {
        let mut rig = Rig::new(patch("params = { mode = 'map', run = 'transport' }", None));
        rig.blocks = vec![128];
        rig.live(ahead).run(1.2);
        (0..4).for_each(|seek| _ = rig.seek(f64::from(seek) * 13.0).run(1.2));
        rig.handle.edit(|patch| patch.corpus.sources.push(Source::new(hour.path(), Segment::Auto)));
        for round in 0..8 {
            assert!(round > 0 || rig.handle.status().loading.is_some());
            rig.seek(0.0).run(0.5);
            if round % 4 == 3 {
                rig.seek(40.0).run(2.5);
            }
        }
        assert_eq!(rig.handle.incidents().waits, 0, "{ahead} s ahead");
        assert!(level_db(rig.left(5.0, 6.0)) > -50.0);
    }
}

#[test]
fn a_bounce_that_is_not_announced_is_waited_for_once_it_has_shown_itself() {
    let mut rig = Rig::new(patch("", None));
    rig.live(f64::INFINITY).run(1.6);
    assert_eq!(rig.set(params::MODE, 1.0).run(0.01).scene().values.get(params::MODE), 1.0);
    // The waits are not counted here: a loader that is given the processor at once leaves nothing to wait for.
    let folder = sines(&[48.0, 55.0, 60.0, 67.0]);
    rig.handle.edit(|patch| patch.corpus.sources.push(Source::new(folder.path(), Segment::Auto)));
    assert_eq!(rig.run(0.01).scene().corpus().files().len(), 4);
}

#[test]
fn prefetch_is_never_taken_for_a_bounce() {
    let mut rig = Rig::new(patch("", None));
    rig.instrument.set_prefetch(true);
    rig.live(f64::INFINITY).run(4.0).set(params::MODE, 1.0).run(0.01);
    assert_eq!(rig.handle.incidents().waits, 0);
}
