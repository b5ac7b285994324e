use super::*;
use crate::decode::damage::survives_damage;

fn one(text: impl AsRef<[u8]>) -> Annotations {
    parse(text.as_ref(), false).unwrap().recordings.remove(0)
}

fn marker(start: f64, end: Option<f64>, label: &str) -> Marker {
    Marker { start, end, label: label.to_owned() }
}

fn refusal(text: &str) -> String {
    parse(text.as_bytes(), true).unwrap_err().to_string()
}

const TEXTGRID: &str = r#"File type = "ooTextFile"
Object class = "TextGrid"
xmin = 0
xmax = 2
tiers? <exists>
size = 2
item []:
    item [1]:
        class = "TextTier"
        name = "bells"
        xmin = 0
        xmax = 2
        points: size = 1
        points [1]:
            number = 0.9
            mark = "ding"
    item [2]:
        class = "IntervalTier"
        name = "phones"
        xmin = 0
        xmax = 2
        intervals: size = 3
        intervals [1]:
            xmin = 0
            xmax = 0.5
            text = ""
        intervals [2]:
            xmin = 0.5
            xmax = 1.25
            text = "low tom"
        intervals [3]:
            xmin = 1.25
            xmax = 2
            text = "é"
"#;

#[test]
fn every_way_of_listing_regions_gives_the_same_markers() {
    for text in [
        "0.500000\t1.250000\tlow tom\n\\\t100.0\t900.0\n1.250000\t2.000000\té\n",
        "0,500000\t1,250000\tlow tom\r\n1,250000\t2,000000\té\r\n",
        "Session 3\n\n0,5;1,25;low tom\n;;\n1,25;2;é;\n",
        "0.5, 1.25, \"low tom\"\n1.25, 2, é",
        "# made by hand\n1.25  2.0  é\n0.5   1.25 low tom\n",
        "5000000 12500000 low tom\n12500000 20000000 é\n",
        "0:00.5\t0:01.25\tlow tom\n0:00:01,250\t0:02\té\n",
        "sep=;\nMy markers;;\nLABEL;Start (ms);Length (ms)\nlow tom;500;750\n\né;1250;750\n",
        "start,end,label\n\"0,5\",\"1,25\",low tom\n\"1,25\",2,é\n",
        TEXTGRID,
        "\"ooTextFile\"\n\"TextGrid\"\n0 2 <exists> 1\n\"IntervalTier\" \"x\" 0 2 2 ! 2 of them\n0.5 1.25 \"low tom\"\n1.25 2 \"é\"",
    ] {
        assert_eq!(one(text).markers, [marker(0.5, Some(1.25), "low tom"), marker(1.25, Some(2.0), "é")], "{text}");
    }
}

#[test]
fn lists_of_times_are_points() {
    for text in ["0.5\n1.75\n", "0,5\n1,75\n", "time\n0.5\n1.75", "0.5\t0.5\t\n1.75\t1.75\t\n"] {
        assert_eq!(one(text).markers, [marker(0.5, None, ""), marker(1.75, None, "")], "{text}");
    }
    assert_eq!(one("0.5 4\n1.75 1\n").markers, [marker(0.5, None, "4"), marker(1.75, None, "1")]);
}

#[test]
fn what_is_doubtful_or_wrong_is_named_with_its_line() {
    assert!(refusal("1,2\n2,3\n").starts_with("line 1: '1,2' could be one time or"));
    assert!(refusal("file;size\na.wav;1,234\n").starts_with("line 2: '1,234' could have a decimal comma"));
    assert_eq!(refusal("0.5\n1.5\n\nsoon\n2.5\n"), "line 4: 'soon' is not a number");
    assert_eq!(refusal("file,grit\na,1\n\nb,lots\nc,3\n"), "line 4: 'lots' is not a number");
    for cell in ["n/a", "", "#DIV/0!"] {
        assert_eq!(refusal(&format!("{cell}\t1\tlow\n1\t2\thigh\n")), format!("line 1: '{cell}' is not a number"));
    }
    assert_eq!(refusal("file,start,end\na,,2\n"), "line 2: it has an end but no start");
    assert!(refusal("file,grit\na,1,5\n").starts_with("line 2: it has more cells"));
    assert!(refusal("Recorded in a barn.\nFree to use.\n").starts_with("not a list of times"));
    assert_eq!(refusal(&TEXTGRID[..TEXTGRID.len() - 20]), "line 34: the TextGrid breaks off here");
}

#[test]
fn a_bad_cell_costs_its_row_and_is_named_with_its_line() {
    for (text, cause) in [
        ("0\t1\ta\nsoon\t2\tb\n2\t3\tc\n", "line 2: 'soon' is not a number"),
        ("0\t1\ta\n1\t2..5\tb\n2\t3\tc\n", "line 2: '2..5' is not a number"),
        ("0\t1\ta\n1\t0.5\tb\n2\t3\tc\n", "line 2: it ends before it starts"),
        ("start,end,label,grit\n0,1,a,1\n1,2,b,lots\n2,3,c,3\n", "line 3: 'lots' is not a number"),
        ("start,end,label\n0,1,a\n1,0.5,b\n2,3,c\n", "line 3: it ends before it starts"),
    ] {
        let read = parse(text.as_bytes(), false).unwrap();
        assert_eq!(read.recordings[0].markers, [marker(0.0, Some(1.0), "a"), marker(2.0, Some(3.0), "c")], "{text}");
        assert_eq!(read.bad_rows.warnings().collect::<Vec<_>>(), [format!("{cause}. The row is left out")]);
    }
}

#[test]
fn a_nul_byte_and_spaces_that_do_not_break_are_read_past() {
    for text in
        ["0.5\t1\0\tlow tom\n", "\u{A0}0.5\u{202F}\t1\u{200B}\tlow\u{A0}tom\n", "start,end\0,label\n0.5,1,low tom"]
    {
        assert_eq!(one(text).markers, [marker(0.5, Some(1.0), "low tom")], "{text:?}");
    }
}

#[test]
fn a_table_gives_each_file_its_columns() {
    for text in [
        "file,Grit Level,who\na.wav,1234.5,me\nb.wav,,you\n",
        "Ratings\n\nFILE; grit level ;who\n'a.wav;1.234,5;me\nb.wav;#N/A;you\n;;\n",
        "who\tfile\tgrit_level\nme\ta.wav\t1,234.50\nyou\tb.wav\tNA\n",
    ] {
        let [a, b] = &parse(text.as_bytes(), false).unwrap().recordings[..] else { panic!("{text}") };
        assert_eq!((a.file.as_str(), a.series.len(), a.series[0].name.as_str()), ("a.wav", 1, "grit_level"));
        assert_eq!(a.series[0].over(3.0..4.0), 1234.5);
        assert!(b.series[0].over(0.0..1.0).is_nan());
    }
}

#[test]
fn frames_and_regions_are_averaged_over_a_unit() {
    let frames = one("time,f0\n0.0,100\n0.1,200\n0.2,600\n");
    assert!(frames.markers.is_empty());
    assert_eq!([0.0..0.15, 0.16..0.19].map(|span| frames.series[0].over(span)), [150.0, 600.0]);
    assert!(frames.series[0].over(1.0..2.0).is_nan());
    assert_eq!(one("start,end,x\n0,1,4\n1,2,8\n").series[0].over(0.25..1.25), 5.0);
}

fn sdif() -> Vec<u8> {
    let matrix = |id: &str, kind: u32, columns: u32, data: &[u8]| {
        let rows = data.len() as u32 / (kind & 0xFF) / columns;
        let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
        [id.as_bytes(), [kind, rows, columns].map(u32::to_be_bytes).as_flattened(), data, &padding].concat()
    };
    let frame = |id: &str, time: f64, matrices: &[Vec<u8>]| {
        let counts = [0, matrices.len() as u32].map(u32::to_be_bytes);
        let body = [&time.to_be_bytes(), counts.as_flattened(), &matrices.concat()].concat();
        [id.as_bytes(), &(body.len() as u32).to_be_bytes(), &body].concat()
    };
    [
        b"SDIF\0\0\0\x08\0\0\0\x03\0\0\0\x01".to_vec(),
        frame("1TYP", f64::MIN, &[matrix("1TYP", 0x301, 1, b"{ 1MTD XRGH {Roughness} }")]),
        frame("1MRK", 0.5, &[matrix("1BEG", 0x104, 1, &[0, 0, 0, 1]), matrix("1LAB", 0x301, 1, b"tom\0")]),
        frame(
            "1FQ0",
            0.5,
            &[matrix("1FQ0", 4, 1, &220f32.to_be_bytes()), matrix("XRGH", 8, 1, &0.25f64.to_be_bytes())],
        ),
        frame("1FQ0", 0.75, &[matrix("1FQ0", 4, 1, &440f32.to_be_bytes())]),
        frame("1MRK", 1.25, &[matrix("1END", 0x104, 1, &[0, 0, 0, 1])]),
    ]
    .concat()
}

#[test]
fn sdif_gives_markers_and_named_descriptors() {
    let read = one(sdif());
    assert_eq!(read.markers, [marker(0.5, Some(1.25), "tom")]);
    let values: Vec<_> = read.series.iter().map(|series| (series.name.as_str(), series.over(0.5..1.0))).collect();
    assert_eq!(values, [("fq0_frequency", 330.0), ("xrgh_roughness", 0.25)]);
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_sdif_files_are_read() {
    let formats = Path::new(&std::env::var_os("BOWERBIRD_DATA").unwrap()).join("formats");
    let read = |name| read_annotations(&formats.join(name), false).unwrap().recordings.remove(0);
    let chords = read("sdif-openmusic/africa.cs.sdif").markers;
    assert!(chords.len() > 5 && (chords[0].start - 0.0242).abs() < 1e-4, "{chords:?}");
    for name in ["sdif-cnmat/lick5.sdif", "sdif-cnmat/ivory.speedy.loud.sdif", "sdif-cnmat/Cbass.res.sdif"] {
        let frequency = read(name).series.into_iter().find(|series| series.name.ends_with("_frequency")).unwrap();
        assert!((40.0..20_000.0).contains(&frequency.over(0.0..1.0)), "{name}");
    }
}

#[test]
fn no_damage_makes_a_parser_panic() {
    let table = "Title\nfile;start;end;label;x\n\"é;.wav\";0,5;1:02,5;é;1.234,5\nb;1;2;'=a;7%\n";
    for sample in [&sdif(), TEXTGRID.as_bytes(), table.as_bytes(), "\"0,5\"\t1\t\"é\"\n1,5\u{A0}2 é\n".as_bytes()] {
        survives_damage(sample, |bytes| {
            for recording in parse(bytes, false).into_iter().flat_map(|read| read.recordings) {
                assert!(recording.markers.iter().all(|marker| marker.start >= 0.0));
                assert!(recording.series.iter().all(|series| !series.over(0.0..1.0).is_infinite()));
            }
        });
    }
}
