//! What an instance costs and leaves behind. It counts the process's threads and bytes, so it has a process to itself.

use std::time::{Duration, Instant};

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::Source;
use bowerbird_tests::sound::{tone, write_wav};
use bowerbird_tests::{Library, Mode, bytes_in_use, patch, threads};

const CYCLES: usize = 200;

/// A thread that has been joined may stay listed for a moment.
fn threads_fall_to(count: usize) -> bool {
    let deadline = Instant::now() + Duration::from_secs(10);
    while threads().len() > count && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(5));
    }
    threads().len() <= count
}

#[test]
fn a_scan_starts_no_work_and_two_hundred_instances_leave_nothing_behind() {
    let (library, at_first) = (Library::linked(), threads().len());
    let mut scanned = library.instance();
    scanned.save_state();
    assert!(scanned.handle().scene().is_none() && scanned.handle().status().loading.is_none());
    // The framework has one sleeping thread of its own.
    assert!(threads().len() <= at_first + 1, "{:?}", threads());
    drop(scanned);

    let folder = bowerbird_engine::scratch::folder();
    let [small, large] = [("small", 1), ("large", 40)].map(|(name, files)| {
        let path = folder.path().join(name);
        std::fs::create_dir(&path).unwrap();
        for file in 0..files {
            write_wav(&path.join(format!("{file}.wav")), 44_100, &[tone(40.0 + f64::from(file), 1.0, 44_100.0)])
                .unwrap();
        }
        path
    });
    let (mut in_mid_load, mut bytes_when_warm) = (0, 0);
    for cycle in 0..CYCLES {
        let mut plugin = library.instance();
        if cycle % 4 > 0 {
            plugin.load(&patch("", Some(small.clone())));
        }
        let mut track = (cycle % 4 > 1).then(|| plugin.activate(48_000.0, Mode::RealTime));
        track.iter_mut().for_each(|track| _ = track.note(0.0, 1.0, 60, 100).run(0.01));
        if cycle % 3 == 0 {
            // As the editor does it, with no wait for the corpus.
            plugin.handle().edit(|patch| patch.corpus.sources = vec![Source::new(&large, Segment::Onset)]);
            std::thread::sleep(Duration::from_micros(20 * cycle as u64));
            in_mid_load += usize::from(plugin.handle().status().loading.is_some());
        }
        drop((track, plugin));
        if cycle == CYCLES / 4 {
            bytes_when_warm = bytes_in_use();
        }
    }
    assert!(in_mid_load > 0);
    assert!(threads_fall_to(at_first), "{:?}", threads());
    let growth = bytes_in_use().saturating_sub(bytes_when_warm);
    assert!(growth < 512 << 10, "{growth} bytes were left behind");
}
