use crate::analysis::{Descriptor, Segment};
use crate::corpus::fixtures::{Disk, name};
use crate::corpus::{Corpus, Source};

fn labels(corpus: &Corpus) -> Vec<&str> {
    corpus.units().iter().map(|unit| unit.label.as_deref().unwrap_or_default()).collect()
}

fn values(corpus: &Corpus, name: &str) -> String {
    format!("{:?}", corpus.column(corpus.descriptor(name).unwrap()).values)
}

#[test]
fn a_label_file_cuts_its_recording_unless_another_way_is_chosen() {
    let disk = Disk::new();
    disk.hits("kit/Take.wav", 4);
    disk.write("kit/take.TXT", "0.1\t0.5\tlow\n0.75\t1.0\thigh\n");
    for segment in [Segment::Auto, Segment::Markers] {
        let corpus = disk.load(&disk.library("kit", segment));
        assert_eq!((values(&corpus, "start"), labels(&corpus)), ("[0.1, 0.75]".to_owned(), vec!["low", "high"]));
    }
    assert_eq!(labels(&disk.load(&disk.library("kit", Segment::Onset))), ["low", "low", "", "high"]);
}

#[test]
fn points_cut_from_the_start_to_the_end() {
    let disk = Disk::new();
    disk.hits("a.wav", 4);
    disk.write("a.wav.txt", "0.25\n0.5\n");
    assert_eq!(
        disk.load(&disk.library("a.wav", Segment::Markers)).column(Descriptor::DURATION).values,
        [0.25, 0.25, 0.5]
    );
}

#[test]
fn notes_beside_a_recording_are_ignored_but_bad_labels_are_named() {
    let disk = Disk::new();
    for (stem, text) in [("a", "Recorded in a barn.\n"), ("b", "0.1\nsoon\n0.2\n"), ("c", "4410\n8820\n")] {
        disk.hits(&format!("kit/{stem}.wav"), 1);
        disk.write(&format!("kit/{stem}.txt"), text);
    }
    let corpus = disk.load(&disk.library("kit", Segment::Auto));
    let warnings: Vec<_> = corpus.warnings().iter().map(|w| format!("{}: {}", name(&w.path), w.reason)).collect();
    let late = "c.txt: 2 markers lie after the recording's end at 0.25 s; times must be in seconds";
    assert_eq!(warnings, ["b.txt: line 2: 'soon' is not a number. The row is left out", late]);
    assert_eq!(corpus.units().iter().filter(|unit| unit.file == 1).count(), 3);
}

#[test]
fn tables_add_descriptors_to_the_files_they_name() {
    let disk = Disk::new();
    for name in ["kit/a.wav", "kit/more/a.wav", "kit/more/be\u{301}.wav"] {
        disk.hits(name, 2);
    }
    disk.write("kit/Descriptors.csv", "file;Grit\na.wav;0,5\nBÉ;2\nnobody.wav;9\n");
    disk.write("kit/more/a.csv", "time,glow\n0.1,1\n0.4,3\n");
    let mut library = disk.library("kit", Segment::Onset);
    library.sources.push(Source::new(disk.write("rated.csv", "path,stars\nC:\\old\\More\\A.wav,4\n"), Segment::Auto));
    let corpus = disk.load(&library);
    assert_eq!(values(&corpus, "user.grit"), "[0.5, 0.5, NaN, NaN, 2.0, 2.0]");
    assert_eq!(values(&corpus, "user.glow"), "[NaN, NaN, 1.0, 3.0, NaN, NaN]");
    assert_eq!(values(&corpus, "user.stars"), "[NaN, NaN, 4.0, 4.0, NaN, NaN]");
    assert!(matches!(corpus.warnings(), [only] if only.reason.contains("'nobody.wav'")));
}
