//! A recording decoded and analysed, held once however many instances play it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, TryLockError, Weak};
use std::time::Duration;

use super::Allowance;
use crate::analysis::{Frames, Segment};
use crate::corpus::cache::Cache;
use crate::corpus::{ContentId, factory};
use crate::decode::{Audio, Cause, Info, Recording, read_audio_guarded};

#[derive(Debug)]
pub(super) struct Sound {
    pub content: ContentId,
    pub audio: Arc<Audio>,
    pub info: Info,
    pub frames: Arc<Frames>,
}

/// Locked while its sound loads, so that a second instance waits for it rather than doing the same work.
type Slot = Arc<Mutex<Weak<Sound>>>;

static SHARED: Mutex<BTreeMap<ContentId, Slot>> = Mutex::new(BTreeMap::new());

pub(super) fn slot(content: ContentId) -> Slot {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner).entry(content).or_default().clone()
}

impl Sound {
    pub fn load(path: &Path, cache: &Cache, allowance: &Allowance) -> Result<Arc<Self>, Cause> {
        /// How often one who waits looks whether the load was cancelled.
        const POLL: Duration = Duration::from_millis(1);
        refuse_early(path, allowance)?;
        let content = cache.content(path, allowance.cancelled)?;
        let slot = slot(content);
        let mut held = loop {
            match slot.try_lock() {
                Ok(held) => break held,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => allowance.admit(0).map(|()| std::thread::sleep(POLL))?,
            }
        };
        if let Some(sound) = held.upgrade() {
            return Ok(sound);
        }
        let sound = Arc::new(Self::decode(path, content, cache, allowance)?);
        *held = Arc::downgrade(&sound);
        Ok(sound)
    }

    fn decode(path: &Path, content: ContentId, cache: &Cache, allowance: &Allowance) -> Result<Self, Cause> {
        let Recording { audio, info } =
            read_audio_guarded(path, &|bytes| allowance.admit(bytes)).map_err(|e| e.cause)?;
        allowance.admit(audio.bytes() + Frames::bytes_for(audio.seconds()))?;
        let frames = match cache.frames(content) {
            Some(frames) => frames,
            None => {
                let frames = analyse(&audio, allowance.cancelled)?;
                // A file that was rewritten meanwhile must not leave its new analysis under its old content.
                if cache.content(path, allowance.cancelled).is_ok_and(|now| now == content) {
                    cache.keep(content, &frames);
                }
                frames
            }
        };
        Ok(Self { content, audio: Arc::new(audio), info, frames: Arc::new(frames) })
    }

    pub fn bytes(&self) -> usize {
        self.audio.bytes() + Frames::bytes_for(self.audio.seconds())
    }

    /// Drops the entries of sounds that nobody holds any more.
    pub fn forget_unused() {
        let is_used =
            |slot: &Slot| Arc::strong_count(slot) > 1 || slot.try_lock().is_ok_and(|sound| sound.strong_count() > 0);
        SHARED.lock().unwrap_or_else(PoisonError::into_inner).retain(|_, slot| is_used(slot));
    }
}

/// Reading a large file through to know its content takes a while, so first its header shows whether it can be used.
fn refuse_early(path: &Path, allowance: &Allowance) -> Result<(), Cause> {
    const LARGE: u64 = 64 << 20;
    if std::fs::metadata(path)?.len() < LARGE {
        return Ok(());
    }
    let stop_at_the_sound = |bytes| allowance.admit(bytes).and(Err(Cause::Cancelled));
    match read_audio_guarded(path, &stop_at_the_sound).map_err(|error| error.cause) {
        Ok(_) | Err(Cause::Cancelled) => Ok(()),
        Err(cause) => Err(cause),
    }
}

fn analyse(audio: &Audio, cancelled: &AtomicBool) -> Result<Frames, Cause> {
    Frames::of_unless(audio, &|| cancelled.load(Ordering::Relaxed)).ok_or(Cause::Cancelled)
}

/// A factory sound, made and analysed once in a process.
#[derive(Debug)]
pub(super) struct Factory {
    pub name: String,
    pub tags: Vec<Arc<str>>,
    pub segment: Segment,
    pub tempo: Option<f64>,
    audio: Arc<Audio>,
    sound: OnceLock<Arc<Sound>>,
}

impl Factory {
    /// The synthesis runs in parallel, so call this inside the loader's own pool.
    pub fn all() -> &'static [Self] {
        static ALL: OnceLock<Vec<Factory>> = OnceLock::new();
        let adopt = |sound: factory::FactorySound| Self {
            name: sound.name,
            tags: sound.tags.into_iter().map(Arc::from).collect(),
            segment: sound.segment,
            tempo: sound.tempo.map(f64::from),
            audio: Arc::new(sound.audio),
            sound: OnceLock::new(),
        };
        ALL.get_or_init(|| factory::sounds().into_iter().map(adopt).collect())
    }

    pub fn sound(&self) -> Arc<Sound> {
        let analyse = || Sound {
            // The name stands for the content, so that edits outlast a release that synthesises it a little better.
            content: ContentId::of_bytes(self.name.as_bytes()),
            audio: self.audio.clone(),
            info: Info { channels: self.audio.channels(), tempo: self.tempo, ..Info::default() },
            frames: Arc::new(Frames::of(&self.audio)),
        };
        self.sound.get_or_init(|| Arc::new(analyse())).clone()
    }
}
