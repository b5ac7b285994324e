//! The whole keyboard as an SFZ instrument: a sample for each key, layer and round robin.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use super::export::{Rendered, fingerprint, go_on};
use super::{Keymap, USUAL_VELOCITY};
use crate::control::params::{self, keys};
use crate::corpus::Progress;
use crate::decode::{Cause, Error, unused_path, write_atomically};
use crate::level::db_to_gain;
use crate::mode::{CHOKE_SECONDS, KeySound, velocity_db};

const MOST_LAYERS: usize = 8;
const MOST_ROUND_ROBINS: usize = 8;

/// The velocities at which a key plays one unit, and the one at which it is recorded.
struct Layer {
    velocities: [u8; 2],
    recorded_at: u8,
    sound: KeySound,
}

impl Keymap {
    /// Writes the file, in place of any that is there, and its samples in a new folder beside it. Gives their number.
    /// If it fails or is cancelled, nothing is changed.
    pub fn export_sfz(&mut self, path: &Path, progress: &Progress) -> Result<usize, Error> {
        let name = format!("{}_samples", ascii_name(&path.file_stem().unwrap_or_default().to_string_lossy()));
        let folder = unused_path(path.parent().unwrap_or(Path::new("")), &name, "");
        let outcome = self.write_samples(&folder, progress).and_then(|(text, count)| match count {
            0 => Err(Error::new(path, Cause::Limit("no key makes a sound, so there is nothing to export".into()))),
            _ => write_atomically(path, text.as_bytes()).map(|()| count),
        });
        outcome.inspect_err(|_| _ = std::fs::remove_dir_all(&folder))
    }

    /// Gives the text that plays them, and their number.
    fn write_samples(&mut self, folder: &Path, progress: &Progress) -> Result<(String, usize), Error> {
        self.lead_from_middle_c();
        progress.total.store(128, Relaxed);
        let (mut text, mut names) = (self.header(), HashMap::new());
        for key in 0..128 {
            go_on(folder, progress)?;
            for Layer { velocities: [low, high], recorded_at, sound } in self.layers(key) {
                let takes = if sound.has_round_robins { self.count_round_robins(key, recorded_at) } else { 1 };
                for take in 0..takes {
                    let stroke = if take == 0 { Self::first_stroke } else { Self::next_stroke };
                    let Some(sound) = stroke(self, key, recorded_at) else { continue };
                    let rendered = self.render(&sound, recorded_at);
                    if rendered.sample.frames() == 0 {
                        continue;
                    }
                    let print = fingerprint(&rendered.sample);
                    if let std::collections::hash_map::Entry::Vacant(entry) = names.entry(print) {
                        let name = format!("{key:03}_{}", ascii_name(&self.corpus().name_of(sound.unit)));
                        rendered.sample.write(entry.insert(unused_path(folder, &name, ".wav")))?;
                    }
                    _ = write!(text, "<region> key={key} lovel={low} hivel={high}");
                    if takes > 1 {
                        _ = write!(text, " seq_length={takes} seq_position={}", take + 1);
                    }
                    let [folder, name] = [folder, &names[&print]].map(|path| path.file_name().unwrap_or_default());
                    _ = writeln!(text, "{} sample={}/{}", opcodes(&sound, &rendered), folder.display(), name.display());
                }
            }
        }
        Ok((text, names.len()))
    }

    fn header(&self) -> String {
        let values = &self.stage.values;
        let [gain, release, bend] = [params::GAIN, keys::RELEASE, keys::BEND_RANGE].map(|param| values.get(param));
        let (mut text, cents) = (String::from("// Exported from Bowerbird\n<global>\n"), 100.0 * bend);
        _ = writeln!(text, "volume={gain:.2} ampeg_release={release:.3} bend_up={cents} bend_down=-{cents}");
        for velocity in [1u8, 4, 8, 16, 32, 48, 64, 80, 96, 112, 127] {
            let gain = db_to_gain(velocity_db(f32::from(velocity) / 127.0, 1.0, values));
            _ = writeln!(text, "amp_velcurve_{velocity}={gain:.5}");
        }
        text + "<group>\n"
    }

    fn layers(&mut self, key: u8) -> Vec<Layer> {
        let mut layers: Vec<Layer> = Vec::new();
        for velocity in 1..=127 {
            let Some(sound) = self.first_stroke(key, velocity) else { continue };
            match layers.last_mut().filter(|last| last.sound.unit == sound.unit) {
                Some(last) => {
                    (last.velocities[1], last.recorded_at) =
                        (velocity, last.recorded_at.max(velocity.min(USUAL_VELOCITY)))
                }
                None => layers.push(Layer { velocities: [velocity; 2], recorded_at: velocity, sound }),
            }
        }
        while layers.len() > MOST_LAYERS {
            let narrowest = (1..layers.len()).min_by_key(|&at| layers[at].velocities[1] - layers[at].velocities[0]);
            let place = narrowest.unwrap_or(1);
            layers[place - 1].velocities[1] = layers.remove(place).velocities[1];
        }
        layers
    }

    /// After how many strokes the first one's unit comes round again.
    fn count_round_robins(&mut self, key: u8, velocity: u8) -> usize {
        let first = self.first_stroke(key, velocity).map(|sound| sound.unit);
        let is_first = |_: &usize| self.next_stroke(key, velocity).map(|sound| sound.unit) == first;
        (1..MOST_ROUND_ROBINS).find(is_first).unwrap_or(MOST_ROUND_ROBINS)
    }
}

fn opcodes(sound: &KeySound, rendered: &Rendered) -> String {
    let mut text = match &rendered.repeat {
        Some(frames) => format!(" loop_mode=loop_continuous loop_start={} loop_end={}", frames.start, frames.end - 1),
        None if sound.is_one_shot => " loop_mode=one_shot".to_owned(),
        None => " loop_mode=no_loop".to_owned(),
    };
    if sound.choke > 0 {
        _ = write!(text, " group={}", sound.choke);
        if sound.is_choked {
            _ = write!(text, " off_by={} off_mode=time off_time={CHOKE_SECONDS}", sound.choke);
        }
    }
    text
}

/// Players differ in what they make of spaces and of other alphabets.
fn ascii_name(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.collect::<Vec<_>>().join("_").chars().take(48).collect();
    if name.is_empty() { "sound".to_owned() } else { name }
}
