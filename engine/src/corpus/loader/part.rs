//! The step that turns one recording into described units.

use std::ops::Range;
use std::sync::Arc;

use super::Allowance;
use super::plan::{Entry, Origin};
use super::sound::Sound;
use crate::analysis::{self, Beat, Descriptor, Rhythm, Segment};
use crate::corpus::{File, MarkerEdit, Skipped, Unit};
use crate::decode::{Cause, Marker};

/// A unit's built-in descriptors.
pub(super) type Row = [f32; Descriptor::BUILT_IN];

/// A stretch that will become a unit, with what the way of cutting knows about it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cut {
    pub frames: Range<usize>,
    pub label: Option<Arc<str>>,
    /// These replace what the analysis of the stretch gives.
    pub values: Vec<(Descriptor, f32)>,
}

impl Cut {
    pub fn new(frames: Range<usize>) -> Self {
        Self { frames, label: None, values: Vec::new() }
    }
}

/// One recording's share of a corpus.
#[derive(Debug)]
pub(super) struct Part {
    pub sound: Arc<Sound>,
    pub file: File,
    pub units: Vec<Unit>,
    pub rows: Vec<Row>,
    /// The marker edits that its units reflect.
    pub edits: Vec<MarkerEdit>,
    pub warnings: Vec<Skipped>,
}

impl Part {
    /// Its descriptors are held twice: here, and in the corpus's columns.
    pub const BYTES_PER_UNIT: usize = 2 * (size_of::<Row>() + size_of::<Unit>());

    pub fn new(entry: &Entry, sound: Arc<Sound>, edits: &[MarkerEdit], allowance: &Allowance) -> Result<Self, Cause> {
        let (audio, frames) = (&*sound.audio, &*sound.frames);
        let mut file = File {
            content: sound.content,
            channels: sound.info.channels,
            tempo: sound.info.tempo,
            ..File::new(entry.path.clone(), sound.audio.clone())
        };
        let mut cuts = cuts(entry, &sound, &mut file);
        edits.iter().for_each(|edit| edit.apply(&mut cuts, audio.frames(), audio.rate()));
        let bytes = sound.bytes() + cuts.len() * Self::BYTES_PER_UNIT;
        let mut rows = Vec::new();
        for cut in &cuts {
            allowance.admit(bytes)?;
            rows.reserve_exact(cuts.len() - rows.len());
            let mut row = analysis::describe(audio, frames, cut.frames.clone());
            cut.values.iter().for_each(|&(descriptor, value)| row[descriptor.index()] = value);
            rows.push(row);
        }
        let tags = if let Origin::Factory(sound) = entry.origin { &sound.tags[..] } else { &[] };
        let unit = |cut: Cut| Unit { frames: cut.frames, label: cut.label, tags: tags.to_vec(), ..Unit::default() };
        let units: Vec<Unit> = cuts.into_iter().map(unit).collect();
        let warning =
            sound.info.warning.clone().or_else(|| units.is_empty().then(|| "silent, so it has no units".into()));
        let warnings = warning.map(|reason| Skipped { path: entry.path.clone(), reason }).into_iter().collect();
        Ok(Self { sound, file, units, rows, edits: edits.to_vec(), warnings })
    }

    pub fn bytes(&self) -> usize {
        self.sound.bytes() + self.units.len() * Self::BYTES_PER_UNIT
    }
}

/// Cuts a recording, in order. A way of cutting that learns about the whole recording notes it in `file`.
fn cuts(entry: &Entry, sound: &Sound, file: &mut File) -> Vec<Cut> {
    file.segment = entry.segment;
    match entry.segment {
        Segment::Beat => at_beats(entry, sound, file),
        Segment::Markers => at_markers(&sound.info.markers, sound),
        segment => {
            analysis::cut(&sound.audio, &sound.frames, segment, &entry.cutting).into_iter().map(Cut::new).collect()
        }
    }
}

/// A recording with no beats, such as a single hit, is cut the way that suits it.
fn at_beats(entry: &Entry, sound: &Sound, file: &mut File) -> Vec<Cut> {
    let rhythm = Rhythm::of(&sound.audio, &sound.frames, &sound.info, &entry.cutting);
    file.beats = rhythm.beats.iter().map(|beat| beat.time).collect();
    file.drum_sections = rhythm.drum_sections.clone();
    file.rhythm = Arc::new(rhythm);
    if file.beats.is_empty() {
        let spans = analysis::cut(&sound.audio, &sound.frames, Segment::Auto, &entry.cutting);
        return spans.into_iter().map(Cut::new).collect();
    }
    let cut = |beat: &Beat| Cut { values: beat.descriptors().to_vec(), ..Cut::new(beat.frames.clone()) };
    file.rhythm.beats.iter().map(cut).collect()
}

/// A region is a unit. A point starts one that reaches to the next marker; so does the start of the recording.
fn at_markers(markers: &[Marker], sound: &Sound) -> Vec<Cut> {
    let (length, rate) = (sound.audio.frames(), f64::from(sound.audio.rate()));
    let frame = |seconds: f64| ((seconds * rate).round() as usize).min(length);
    let opening = Marker { start: 0.0, end: None, label: String::new() };
    let opening = markers.first().is_none_or(|first| first.end.is_none()).then_some(&opening);
    let markers: Vec<&Marker> = opening.into_iter().chain(markers).collect();
    let cut = |(i, marker): (usize, &&Marker)| {
        let end = marker.end.or(markers.get(i + 1).map(|next| next.start)).map_or(length, frame);
        let label = (!marker.label.is_empty()).then(|| marker.label.as_str().into());
        Cut { label, ..Cut::new(frame(marker.start)..end) }
    };
    markers.iter().enumerate().map(cut).filter(|cut| !cut.frames.is_empty()).collect()
}
