//! Libraries and projects: exports, the cache, limits, relinking and collecting.

use std::process::Stdio;
use std::time::{Duration, Instant};

use super::*;

impl Desk {
    /// A WAV file of 16-bit silence that takes almost no room on the disk.
    fn write_long_wav(&self, name: &str, first_sample: u8, bytes: u64) {
        let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x44\xAC\0\0\0\0\0\0\x02\0\x10\0data\xFF\xFF\xFF\xFF";
        fs::write(self.path(name), [&header[..], &[first_sample]].concat()).unwrap();
        fs::File::options().write(true).open(self.path(name)).unwrap().set_len(bytes).unwrap();
    }

    /// The rows of the analysis cache. A row that is written again gets a new number.
    fn cached(&self) -> Vec<(i64, String)> {
        let rows = || -> rusqlite::Result<_> {
            let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE;
            let cache = rusqlite::Connection::open_with_flags(self.path("home/analysis-1.sqlite"), flags)?;
            let mut query = cache.prepare("SELECT rowid, key FROM frames ORDER BY rowid")?;
            query.query_map([], |row| row.try_into())?.collect()
        };
        rows().unwrap_or_default()
    }

    fn render(&self, preset: &str) -> Vec<u8> {
        self.succeeds(&format!("render --preset {preset} --set mode=map --set run=always --seconds 1 -o out.wav"));
        assert!(self.read_wav("out.wav").1.iter().any(|sample| sample.abs() > 0.01));
        fs::read(self.path("out.wav")).unwrap()
    }
}

#[test]
fn a_scan_that_is_killed_halfway_resumes() {
    let desk = Desk::new();
    let long = ["tones/x.wav", "tones/y.wav"];
    (0..).zip(long).for_each(|(number, name)| desk.write_long_wav(name, number, 200 << 20));
    let mut scan = desk.command("analyze tones").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let began = Instant::now();
    while desk.cached().len() < 2 && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(5));
    }
    scan.kill().unwrap();
    assert!(!scan.wait().unwrap().success());
    let done = desk.cached();
    assert_eq!(done.len(), 2);

    (0..).zip(long).for_each(|(number, name)| desk.write_long_wav(name, number, 9000));
    let resumed = desk.succeeds("analyze tones --json").out;
    assert_eq!((&desk.cached()[..2], desk.cached().len()), (&done[..], 4));
    fs::remove_dir_all(desk.path("home")).unwrap();
    assert_eq!(resumed, desk.succeeds("analyze tones --json").out);
}

#[test]
fn processes_share_a_new_cache() {
    let desk = Desk::new();
    let scans = [(); 4].map(|()| desk.command("analyze tones --json").stdout(Stdio::piped()).spawn().unwrap());
    let outputs = scans.map(|scan| scan.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success() && output.stdout == outputs[0].stdout));
    assert_eq!(desk.cached().len(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn under_ulimit_a_file_too_large_is_refused_and_the_rest_plays() {
    let desk = Desk::new();
    desk.write_long_wav("tones/big.wav", 0, 3 << 30);
    desk.write_long_wav("tones/endless.wav", 0, 8 << 30);
    let (mut shell, command) = (Command::new("sh"), desk.command(""));
    shell.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?)))).current_dir(desk.path(""));
    let output =
        shell.args(["-c", "ulimit -v 800000; exec \"$0\" analyze tones"]).arg(command.get_program()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(out.contains("files: 2, skipped: 2"), "{out}{err}");
    assert!(err.contains("big.wav: it does not fit in the memory limit of"), "{err}");
    assert!(err.contains("endless.wav: longer than the limit of 12 hours"), "{err}");
}

#[test]
fn the_memory_limit_can_be_set() {
    let desk = Desk::new();
    desk.write_long_wav("tones/big.wav", 0, 2 << 20);
    assert!(desk.succeeds("settings --memory 1").out.contains("memory limit: 1 MB"));
    assert!(desk.succeeds("analyze tones").err.contains("big.wav: it does not fit in the memory limit of 1 MB"));
    desk.succeeds("settings --memory 0");
    assert!(desk.succeeds("analyze tones").out.contains("files: 3, skipped: 0"));
}

#[test]
fn a_library_renamed_and_relinked_renders_bit_for_bit_the_same() {
    let desk = Desk::new();
    desk.succeeds("preset --corpus tones -o song.toml");
    let before = desk.render("song.toml");
    fs::create_dir_all(desk.path("drive/empty")).unwrap();
    fs::rename(desk.path("tones"), desk.path("drive/sines")).unwrap();
    desk.fails("relink song.toml drive/empty", 1, "tones: still missing");
    assert!(desk.succeeds("relink song.toml drive -o found.toml").out.trim().ends_with("sines"));
    assert!(desk.render("found.toml") == before);
    desk.succeeds("settings --add-folder drive");
    assert!(desk.render("song.toml") == before);
}

#[test]
fn a_collected_folder_renders_the_same_without_the_originals() {
    let desk = Desk::new();
    desk.succeeds("preset --corpus tones -o song.toml");
    let before = desk.render("song.toml");
    assert!(desk.succeeds("collect --preset song.toml -o parcel").out.trim().ends_with("song.toml"));
    fs::remove_file(desk.path("tones/e.wav")).unwrap();
    desk.fails("collect --preset song.toml -o second", 1, "e.wav: no such file");
    assert!(!desk.path("second").exists());
    fs::rename(desk.path("parcel"), desk.path("sent")).unwrap();
    assert!(desk.render("sent/song.toml") == before);
}

#[test]
fn exported_names_stay_text_and_an_added_column_comes_back() {
    let desk = Desk::new();
    fs::rename(desk.path("tones/a.wav"), desk.path("=1+1")).unwrap();
    fs::write(desk.path("=1+1.txt"), "0.25\t0.5\t-é\n").unwrap();
    let table = desk.succeeds("analyze =1+1 --csv").out;
    let [header, row] = table.lines().collect::<Vec<_>>()[..] else { panic!("{table}") };
    assert!(header.starts_with("\u{FEFF}path,label,unit,file,start,end,duration,"));
    assert!(row.starts_with("./=1+1,'-é,0,0,0.250000,0.500000,0.250000,"), "{row}");

    fs::remove_file(desk.path("=1+1.txt")).unwrap();
    fs::write(desk.path("rated.csv"), format!("{header},stars\n{row},4\n")).unwrap();
    let again = desk.succeeds("analyze =1+1 rated.csv --csv").out;
    assert_eq!(again, format!("{header},user.stars\n{row},4\n"));
}

#[test]
fn exported_labels_give_the_same_units_and_replace_nobodys() {
    let desk = Desk::new();
    let grains = desk.succeeds("analyze tones --segment grain --labels tones").out;
    assert_eq!(desk.succeeds("analyze tones --segment markers").out, grains);
    desk.fails("analyze tones --segment whole --labels tones", 1, "a.txt: it already holds something else");
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn awkward_files_are_cut_and_described_like_their_clean_twin() {
    let (desk, data) = (Desk::new(), PathBuf::from(std::env::var_os("BOWERBIRD_DATA").unwrap()));
    let output = desk.command("analyze --json").arg(data.join("awkward")).output().unwrap();
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let names: Vec<&str> =
        json["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap()).collect();
    let described = |file: usize| -> Vec<f64> {
        let units = json["units"].as_array().unwrap().iter().filter(|unit| unit["file"] == file);
        units
            .flat_map(|unit| ["start", "duration", "pitch", "loudness"].map(|key| unit[key].as_f64().unwrap()))
            .collect()
    };
    let clean = described(names.iter().position(|name| name.ends_with("clean.wav")).unwrap());
    assert_eq!((names.len(), clean.is_empty()), (14, false));
    for (file, name) in names.iter().enumerate() {
        let (own, tolerance) = (described(file), if name.ends_with("ogg-inside.wav") { 0.3 } else { 0.01 });
        assert!(
            own.len() == clean.len() && own.iter().zip(&clean).all(|(a, b)| (a - b).abs() < tolerance),
            "{name}: {own:?}"
        );
    }
}
