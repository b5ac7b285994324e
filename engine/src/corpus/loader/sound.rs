//! A recording decoded and analysed, held once however many instances play it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::Ordering;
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
        refuse_early(path, allowance)?;
        let content = cache.content(path, allowance.cancelled)?;
        Self::shared(content, allowance, || Self::decode(path, content, cache, allowance).map(Some))?
            .ok_or(Cause::Cancelled)
    }

    /// Two mono files as one stereo sound, which is known by the left one's content. None if they differ in length.
    pub fn load_pair(paths: [&Path; 2], cache: &Cache, allowance: &Allowance) -> Result<Option<Arc<Self>>, Cause> {
        let contents = || {
            Ok::<_, Cause>([
                cache.content(paths[0], allowance.cancelled)?,
                cache.content(paths[1], allowance.cancelled)?,
            ])
        };
        let halves = contents()?;
        let both = ContentId::of_bytes(format!("{} {}", halves[0], halves[1]).as_bytes());
        Self::shared(both, allowance, || {
            let (left, right) = (read(paths[0], allowance)?, read(paths[1], allowance)?);
            let Some(audio) = Audio::pair(left.audio, right.audio) else { return Ok(None) };
            let frames = frames(&audio, both, cache, allowance, || contents().is_ok_and(|now| now == halves))?;
            let info = Info { channels: 2, warning: left.info.warning.or(right.info.warning), ..left.info };
            Ok(Some(Self { content: halves[0], audio: Arc::new(audio), info, frames }))
        })
    }

    /// The sound that is held under this key already, or else the one that `make` gives.
    fn shared(
        content: ContentId,
        allowance: &Allowance,
        make: impl FnOnce() -> Result<Option<Self>, Cause>,
    ) -> Result<Option<Arc<Self>>, Cause> {
        /// How often one who waits looks whether the load was cancelled.
        const POLL: Duration = Duration::from_millis(1);
        let slot = slot(content);
        let mut held = loop {
            match slot.try_lock() {
                Ok(held) => break held,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => allowance.admit(0).map(|()| std::thread::sleep(POLL))?,
            }
        };
        if let Some(sound) = held.upgrade() {
            return Ok(Some(sound));
        }
        Ok(make()?.map(Arc::new).inspect(|sound| *held = Arc::downgrade(sound)))
    }

    fn decode(path: &Path, content: ContentId, cache: &Cache, allowance: &Allowance) -> Result<Self, Cause> {
        let Recording { audio, info } = read(path, allowance)?;
        let is_unchanged = || cache.content(path, allowance.cancelled).is_ok_and(|now| now == content);
        let frames = frames(&audio, content, cache, allowance, is_unchanged)?;
        Ok(Self { content, audio: Arc::new(audio), info, frames })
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

fn read(path: &Path, allowance: &Allowance) -> Result<Recording, Cause> {
    read_audio_guarded(path, &|bytes| allowance.admit(bytes)).map_err(|error| error.cause)
}

/// From the cache, or else analysed. A file that was rewritten meanwhile must not leave its new analysis there under
/// its old content.
fn frames(
    audio: &Audio,
    content: ContentId,
    cache: &Cache,
    allowance: &Allowance,
    is_unchanged: impl Fn() -> bool,
) -> Result<Arc<Frames>, Cause> {
    allowance.admit(audio.bytes() + Frames::bytes_for(audio.seconds()))?;
    if let Some(frames) = cache.frames(content) {
        return Ok(Arc::new(frames));
    }
    let frames = Frames::of_unless(audio, &|| allowance.cancelled.load(Ordering::Relaxed)).ok_or(Cause::Cancelled)?;
    if is_unchanged() {
        cache.keep(content, &frames);
    }
    Ok(Arc::new(frames))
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
