//! A take: live input, of which the last minutes are kept, cut into units as it comes.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Column, Corpus, File, Unit, layouts, similarity};
use crate::analysis::{Description, Descriptor, Profile, Rolling, Segment};
use crate::chance::mix;
use crate::decode::{Audio, Pages, Samples};

type DescribedSpan = (Range<usize>, Arc<(Description, Profile)>);

/// Old units retire a tenth of the take at a time, since each retirement renumbers the rest.
const RETIRED_SHARE: f64 = 0.1;

/// A take that is being recorded.
pub(crate) struct Recorder {
    path: PathBuf,
    rate: u32,
    channels: [Pages; 2],
    /// Frames that have rolled out. Units count theirs from the very start.
    dropped: usize,
    analysis: Rolling,
    units: VecDeque<DescribedSpan>,
    written: Arc<Mutex<usize>>,
}

/// A take as it was at one moment.
pub(crate) struct Take {
    pub file: File,
    dropped: usize,
    units: Vec<DescribedSpan>,
    /// Shared by all states of one take: how far into it the state on disk reaches.
    written: Arc<Mutex<usize>>,
}

impl Recorder {
    /// `path` is where the take will be written.
    pub fn new(path: PathBuf, rate: u32) -> Self {
        Self {
            path,
            rate,
            channels: Default::default(),
            dropped: 0,
            analysis: Rolling::new(rate),
            units: VecDeque::new(),
            written: Arc::default(),
        }
    }

    pub fn push(&mut self, left: &[f32], right: &[f32]) {
        self.channels.iter_mut().zip([left, right]).for_each(|(channel, samples)| channel.extend(samples));
        self.analysis.push(left, right);
    }

    /// Adds the units that have ended; with `last`, the unfinished one too. True if there were any.
    pub fn cut(&mut self, silence: f32, last: bool) -> bool {
        let frame = |milliseconds: usize| (milliseconds as u64 * u64::from(self.rate) / 1000) as usize;
        let ended = self.analysis.take_units(silence, last).into_iter();
        let units = ended.map(|(span, values, profile)| {
            (frame(span.start).max(self.dropped)..frame(span.end), Arc::new((values, profile)))
        });
        let before = self.units.len();
        self.units.extend(units.filter(|(frames, _)| !frames.is_empty()));
        self.units.len() > before
    }

    /// Lets go of what is older than `seconds`. True if any unit has retired.
    pub fn roll(&mut self, seconds: f32) -> bool {
        let kept = f64::from(seconds) * f64::from(self.rate);
        let (length, before) = (self.channels[0].len(), self.units.len());
        if length as f64 > kept * (1.0 + RETIRED_SHARE) {
            let [dropped, _] = self.channels.each_mut().map(|channel| channel.drop_first(length - kept as usize));
            self.dropped += dropped;
            self.units.retain(|(frames, _)| frames.start >= self.dropped);
        }
        self.units.len() < before
    }

    pub fn take(&self) -> Take {
        let audio = Audio::new(self.rate, self.channels.clone().map(Samples::Paged).into());
        let file = File { segment: Segment::Onset, ..File::new(self.path.clone(), Arc::new(audio)) };
        let own = |(frames, values): &(Range<usize>, Arc<_>)| {
            (frames.start - self.dropped..frames.end - self.dropped, Arc::clone(values))
        };
        Take { file, dropped: self.dropped, units: self.units.iter().map(own).collect(), written: self.written.clone() }
    }
}

impl Take {
    pub fn is_empty(&self) -> bool {
        self.units.is_empty()
    }

    /// Has it written, unless this state or a later one is on disk already.
    pub fn write_once<E>(&self, write: impl FnOnce(&File) -> Result<(), E>) -> Result<(), E> {
        let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        let end = self.dropped + self.file.audio.frames();
        if end > *written {
            write(&self.file)?;
            *written = end;
        }
        Ok(())
    }

    /// The files of `base` that are to be kept, followed by the take.
    pub fn added_to(&self, base: &Corpus, keep: impl Fn(&File) -> bool) -> Corpus {
        let kept: Vec<usize> = (0..base.files().len()).filter(|&file| keep(&base.files()[file])).collect();
        let renumbered =
            |id| Some((id, Unit { file: kept.binary_search(&base.unit(id).file).ok()?, ..base.unit(id).clone() }));
        let (ids, mut units): (Vec<_>, Vec<_>) = base.ids().filter_map(renumbered).unzip();
        units.extend(self.units.iter().map(|(frames, _)| Unit {
            file: kept.len(),
            frames: frames.clone(),
            ..Unit::default()
        }));

        let column = |descriptor: Descriptor| {
            let Column { name, unit, values, .. } = base.column(descriptor);
            let own = ids.iter().map(|id| values[id.index()]);
            let values = match descriptor {
                Descriptor::FILE => units.iter().map(|unit| unit.file as f32).collect(),
                // There are no more families than files.
                Descriptor::FAMILY => own.chain(self.units.iter().map(|_| base.files().len() as f32)).collect(),
                _ => own.chain(self.values(descriptor)).collect(),
            };
            Column::new(name.clone(), unit, values)
        };
        let known = ids.iter().map(|&id| *base.profile(id));
        let profiles: Vec<Profile> = known.chain(self.units.iter().map(|(_, described)| described.1)).collect();
        let places = similarity::extended(&similarity::places(base, &ids), &profiles);
        let mut columns = layouts::extend(Descriptor::built_in().map(column).collect(), Some(places));
        columns.extend(base.descriptors().skip(columns.len()).map(column));
        let files = kept.iter().map(|&file| &base.files()[file]).chain([&self.file]).cloned().collect();
        let name = xxhash_rust::xxh3::xxh3_64(self.file.path.as_os_str().as_encoded_bytes());
        let lineage = mix(mix(name, self.dropped as u64), std::ptr::from_ref(base).addr() as u64);
        Corpus::new(files, units, columns, base.skipped().to_vec())
            .with_profiles(profiles)
            .with_findings(base.warnings().to_vec(), base.holdings().to_vec())
            .of_lineage(lineage)
    }

    fn values(&self, descriptor: Descriptor) -> impl Iterator<Item = f32> {
        let (rate, length) = (self.file.audio.rate() as f32, self.file.audio.frames() as f32);
        self.units.iter().map(move |(frames, values)| match descriptor {
            Descriptor::START => frames.start as f32 / rate,
            Descriptor::END => frames.end as f32 / rate,
            Descriptor::DURATION => frames.len() as f32 / rate,
            Descriptor::REMAINING => (length - frames.end as f32) / rate,
            Descriptor::POSITION => frames.start as f32 / length,
            _ => values.0.get(descriptor.index()).copied().unwrap_or(f32::NAN),
        })
    }
}
