use super::*;
use crate::analysis::{Descriptor, Segment};
use crate::corpus::fixtures::{Disk, RATE, load, table};
use crate::corpus::{Loader, Progress};

fn content(path: &Path) -> ContentId {
    ContentId::of_file(path, &AtomicBool::new(false)).unwrap()
}

/// The analysis of a constant 6 dB under full scale, which no file of the fixtures is like.
fn planted(frames: usize) -> Frames {
    Frames::of(&Audio::mono(RATE, (0..frames).map(|i| 0.5f32.copysign((i % 40) as f32 - 19.5)).collect()))
}

fn is_planted(disk: &Disk, name: &str, segment: Segment) -> bool {
    (disk.load(&disk.library(name, segment)).column(Descriptor::LOUDNESS).values[0] + 6.0).abs() < 1.5
}

#[test]
fn frames_are_found_by_content_however_the_file_is_named_and_cut() {
    let disk = Disk::new();
    let path = disk.hits("a.wav", 2);
    Cache::new(&disk.settings()).keep(content(&path), &planted(8000));
    std::fs::rename(path, disk.path("b.wav")).unwrap();
    assert!(is_planted(&disk, "b.wav", Segment::Whole) && is_planted(&disk, "b.wav", Segment::Grain));
}

#[test]
fn an_edited_file_is_noticed_even_with_its_size_and_date_unchanged() {
    let disk = Disk::new();
    let path = disk.hits("a.wav", 2);
    Cache::new(&disk.settings()).keep(content(&path), &planted(8000));
    assert!(is_planted(&disk, "a.wav", Segment::Whole));
    let date = path.metadata().unwrap().modified().unwrap();
    std::fs::rename(disk.hits("new.wav", 2), &path).unwrap();
    if cfg!(unix) {
        std::fs::File::options().write(true).open(&path).unwrap().set_modified(date).unwrap();
    }
    assert!(!is_planted(&disk, "a.wav", Segment::Whole));
}

#[test]
fn a_corrupt_cache_costs_only_time_and_heals() {
    let disk = Disk::new();
    let (path, library) = (disk.hits("a.wav", 8), disk.library("a.wav", Segment::Onset));
    let wanted = table(&disk.load(&library));
    let file = disk.path(".cache").join(FILE_NAME);
    let good = std::fs::read(&file).unwrap();
    let mut chance = Chance::new(2);
    for round in 0..12 {
        let mut bytes = good.clone();
        let start = round * bytes.len() / 12;
        bytes[start..].iter_mut().take(3000).for_each(|byte| *byte = chance.bits() as u8);
        bytes.truncate(if round == 5 { start } else { good.len() });
        std::fs::write(&file, bytes).unwrap();
        for _ in 0..2 {
            assert_eq!(table(&disk.load(&library)), wanted, "round {round}");
        }
        assert!(Cache::new(&disk.settings()).frames(content(&path)).is_some(), "round {round}");
    }
}

#[test]
fn a_cache_that_cannot_be_made_costs_only_time() {
    let disk = Disk::new();
    disk.hits("a.wav", 2);
    disk.write(".cache", "a file where the folder should be");
    assert_eq!(disk.load(&disk.library("a.wav", Segment::Onset)).units().len(), 2);
}

#[test]
fn a_full_or_read_only_cache_is_still_read() {
    let disk = Disk::new();
    let [old, new] = [b"old", b"new"].map(|name| ContentId::of_bytes(name));
    Cache::new(&disk.settings()).keep(old, &planted(800));
    for pragma in ["PRAGMA max_page_count = 1", "PRAGMA query_only = ON"] {
        let cache = Cache::new(&disk.settings());
        cache.with(|db| db.execute_batch(pragma)).unwrap();
        cache.keep(new, &planted(32_000));
        assert_eq!((cache.frames(old), cache.frames(new)), (Some(planted(800)), None), "{pragma}");
    }
}

#[test]
fn the_cap_drops_what_has_gone_unused_the_longest() {
    let disk = Disk::new();
    let mut settings = disk.settings();
    settings.cache_mb = 1;
    let (frames, id) = (planted(8 * RATE as usize), |n: u8| ContentId::of_bytes(&[n]));
    let cache = Cache::new(&settings);
    for n in 0..40 {
        cache.frames(id(0));
        cache.keep(id(n), &frames);
    }
    assert_eq!([0, 1, 20, 39].map(|n| cache.frames(id(n)).is_some()), [true, false, false, true]);
    drop(cache);
    let size: u64 = disk.path(".cache").read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum();
    assert!(size <= 1 << 20, "{size}");
}

#[test]
fn several_writers_share_one_cache() {
    let disk = Disk::new();
    let (settings, frames) = (&disk.settings(), &planted(800));
    std::thread::scope(|scope| {
        for writer in 0..4 {
            scope.spawn(move || {
                (0..5).for_each(|n| Cache::new(settings).keep(ContentId::of_bytes(&[writer, n]), frames))
            });
        }
    });
    let cache = Cache::new(settings);
    assert_eq!((0..20).filter_map(|n| cache.frames(ContentId::of_bytes(&[n / 5, n % 5]))).count(), 20);
}

#[test]
fn a_cached_load_equals_one_with_no_cache() {
    let disk = Disk::new();
    disk.hits("a.wav", 3);
    let (library, mut settings) = (disk.library("a.wav", Segment::Onset), disk.settings());
    settings.cache_folder = None;
    let plain = Loader::with_settings(settings).load(&library, Segment::Auto, &Progress::default(), &mut drop);
    for _ in 0..2 {
        assert_eq!(table(&load(&mut disk.loader(), &library)), table(&plain));
    }
}
