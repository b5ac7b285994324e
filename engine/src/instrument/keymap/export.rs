//! The keys' sounds as WAV files, just as the instrument plays them.

use std::collections::HashSet;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use super::Keymap;
use super::looping::make_loop;
use crate::corpus::Progress;
use crate::decode::{Cause, Error, Sample, portable_name, unused_path};
use crate::level::db_to_gain;
use crate::mode::{KeySound, velocity_db};

/// In seconds. A note whose level holds from the first of these to the second is looped between them.
const LOOP: [f32; 2] = [1.5, 3.0];
/// The dB that it may lose meanwhile.
const STEADY_DB: f32 = 3.0;
/// In seconds: the most that is kept of a note that dies away, and of a one-shot or a pinned sound.
const LONGEST: [f32; 2] = [10.0, 120.0];
/// A tail this many dB below the peak is left out.
const TAIL_DB: f32 = 66.0;

/// One stroke of one key, at the level of full velocity.
pub(super) struct Rendered {
    pub sample: Sample,
    pub repeat: Option<Range<usize>>,
}

impl Keymap {
    /// Writes what these keys play at full velocity into the folder, under names that are not taken. A sound that
    /// several keys share is written once.
    pub fn export_wavs(
        &mut self,
        keys: RangeInclusive<u8>,
        folder: &Path,
        progress: &Progress,
    ) -> Result<Vec<PathBuf>, Error> {
        self.lead_from_middle_c();
        progress.total.store(keys.len(), Relaxed);
        let (mut paths, mut written) = (Vec::new(), HashSet::new());
        for key in keys {
            go_on(folder, progress)?;
            let Some(sound) = self.first_stroke(key, 127) else { continue };
            let Rendered { mut sample, repeat } = self.render(&sound, 127);
            if sample.frames() > 0 && written.insert(fingerprint(&sample)) {
                sample.fade([0.0, if repeat.is_some() { 0.1 } else { 0.0 }]);
                let name = portable_name(&format!("{key:03} {}", self.corpus().name_of(sound.unit)));
                paths.push(unused_path(folder, &name, ".wav"));
                sample.write(&paths[paths.len() - 1])?;
            }
        }
        Ok(paths)
    }

    /// Records the key that has just been struck.
    pub(super) fn render(&mut self, sound: &KeySound, velocity: u8) -> Rendered {
        let mut sample = Sample { rate: self.stage.clock.rate as u32, channels: vec![Vec::new(); 2] };
        self.record(&mut sample, LOOP[1]);
        let is_steady = !sound.is_one_shot && self.stage.voices.sounding() > 0 && holds_its_level(&sample);
        let repeat = (is_steady && sound.is_endless).then(|| make_loop(&mut sample, LOOP[0]));
        if repeat.is_none() {
            self.record(&mut sample, LONGEST[usize::from(!sound.is_endless && (sound.is_one_shot || is_steady))]);
            let floor = sample.peak(0..sample.frames()) * db_to_gain(-TAIL_DB);
            let end = (0..sample.frames()).rfind(|&frame| sample.peak(frame..frame + 1) > floor);
            let is_cut_off = end.is_some_and(|end| end + sample.frame_at(0.1) > sample.frames());
            sample.channels.iter_mut().for_each(|channel| channel.truncate(end.map_or(0, |end| end + 1)));
            sample.fade([0.0, if is_cut_off && self.stage.voices.sounding() > 0 { 1.0 } else { 0.0 }]);
        }
        sample.channels.dedup();
        let gain = db_to_gain(-velocity_db(f32::from(velocity) / 127.0, 1.0, &self.stage.values));
        sample.channels.iter_mut().flatten().for_each(|value| *value *= gain);
        Rendered { sample, repeat }
    }
}

fn holds_its_level(sample: &Sample) -> bool {
    let [start, length] = [LOOP[0] - 0.5, 0.5].map(|seconds| sample.frame_at(seconds));
    let power = |start: usize| sample.channels[0][start..][..length].iter().map(|x| x * x).sum::<f32>();
    power(sample.frames() - length) > power(start) * db_to_gain(-2.0 * STEADY_DB)
}

pub(super) fn fingerprint(sample: &Sample) -> u64 {
    let hash = |seed, channel: &Vec<f32>| xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::cast_slice(channel), seed);
    sample.channels.iter().fold(0, hash)
}

/// Counts one more key, unless the export is cancelled.
pub(super) fn go_on(path: &Path, progress: &Progress) -> Result<(), Error> {
    progress.done.fetch_add(1, Relaxed);
    if progress.cancelled.load(Relaxed) { Err(Error::new(path, Cause::Cancelled)) } else { Ok(()) }
}
