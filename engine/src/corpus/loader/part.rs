//! The step that turns one recording into described units.

use std::ops::Range;
use std::sync::Arc;

use super::Allowance;
use super::outside::Outside;
use super::plan::{Entry, Origin};
use super::sampled;
use super::scored::at_score;
use super::sound::Sound;
use crate::analysis::{self, Beat, Descriptor, Edition, Profile, Rhythm, Segment, Timing, Told};
use crate::corpus::named_tempo::named_tempo;
use crate::corpus::sample_name::SampleName;
use crate::corpus::{File, MarkerEdit, Skipped, Unit};
use crate::decode::Cause;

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
    /// None in the first edition, which read no names.
    pub name: Option<SampleName>,
    pub units: Vec<Unit>,
    pub rows: Vec<Row>,
    pub profiles: Vec<Profile>,
    /// Descriptors from outside: each one's name, and its value for each unit.
    pub extras: Vec<(String, Vec<f32>)>,
    /// The marker edits that its units reflect.
    pub edits: Vec<MarkerEdit>,
    pub timing: Timing,
    pub warnings: Vec<Skipped>,
}

impl Part {
    /// Its descriptors are held twice: here, and in the corpus's columns.
    pub const BYTES_PER_UNIT: usize = 2 * (size_of::<Row>() + size_of::<Unit>() + size_of::<Profile>());

    pub fn new(
        entry: &Entry,
        sound: Arc<Sound>,
        edits: &[MarkerEdit],
        timing: Timing,
        allowance: &Allowance,
    ) -> Result<Self, Cause> {
        let (audio, frames) = (&*sound.audio, &*sound.frames);
        let mut file = File {
            content: sound.content,
            channels: sound.info.channels,
            segment: entry.segment,
            analysis: Some(sound.frames.clone()),
            ..File::new(entry.path.clone(), sound.audio.clone())
        };
        let mut outside = Outside::of(entry, audio.seconds());
        if entry.prefers_labels && outside.has_cuts() {
            file.segment = Segment::Markers;
        }
        let mut name = (entry.edition != Edition::First).then(|| SampleName::of(&entry.path));
        let cycle = name.as_ref().and_then(|_| sampled::single_cycle(&sound));
        let mut cuts = match file.segment {
            _ if cycle.is_some() => vec![Cut::new(0..audio.frames())],
            Segment::Markers => outside.cuts(&sound, entry.edition),
            _ => {
                at_score(entry, &sound, &mut outside.warnings).unwrap_or_else(|| cuts(entry, &sound, timing, &mut file))
            }
        };
        let is_named = name.as_ref().is_some_and(|name| name.note.or(name.possible_notes().next()).is_some());
        if is_named
            && file.segment == Segment::Auto
            && cuts.len() > 1
            && let Some(note) = analysis::cut_named_note(audio, frames, &entry.cutting)
        {
            cuts = vec![Cut::new(note)];
        }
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
        analysis::agree_on_decay(&mut rows);
        if let (Some(name), [row]) = (&mut name, &mut rows[..]) {
            file.sustain_loop = cycle.map(|_| 0..audio.frames()).or_else(|| sampled::sustain_loop(&sound));
            match cycle {
                Some(cycle) => *row = cycle,
                None => sampled::find_root(&sound, name, row),
            }
        }
        let tags = if let Origin::Factory(sound) = entry.origin { &sound.tags[..] } else { &[] };
        let seconds = |frame: usize| frame as f64 / f64::from(audio.rate());
        let spans: Vec<_> = cuts.iter().map(|cut| seconds(cut.frames.start)..seconds(cut.frames.end)).collect();
        let unit = |cut: Cut| {
            let label = cut.label.or_else(|| outside.label_at(seconds(cut.frames.start.midpoint(cut.frames.end))));
            Unit { frames: cut.frames, label, tags: tags.to_vec(), ..Unit::default() }
        };
        let units: Vec<Unit> = cuts.into_iter().map(unit).collect();
        let profiles = super::profiles::of_units(&entry.path, &sound, &units);
        let warning =
            sound.info.warning.clone().or_else(|| units.is_empty().then(|| "silent, so it has no units".into()));
        let (extras, mut warnings) = (outside.columns(&spans), outside.warnings);
        warnings.extend(warning.map(|reason| Skipped { path: entry.path.clone(), reason }));
        Ok(Self { sound, file, name, units, rows, profiles, extras, edits: edits.to_vec(), timing, warnings })
    }

    pub fn bytes(&self) -> usize {
        self.sound.bytes() + self.units.len() * Self::BYTES_PER_UNIT
    }
}

/// Cuts a recording, in order. A way of cutting that learns about the whole recording notes it in `file`.
fn cuts(entry: &Entry, sound: &Sound, timing: Timing, file: &mut File) -> Vec<Cut> {
    match entry.segment {
        Segment::Beat => at_beats(entry, sound, timing, file),
        segment => analysis::cut(&sound.audio, &sound.frames, segment, &entry.cutting, entry.edition)
            .into_iter()
            .map(Cut::new)
            .collect(),
    }
}

/// A recording with no beats, such as a single hit, is cut the way that suits it.
fn at_beats(entry: &Entry, sound: &Sound, timing: Timing, file: &mut File) -> Vec<Cut> {
    let told = Told { timing, info: &sound.info, name: named_tempo(&entry.path) };
    let rhythm = Rhythm::of(&sound.audio, &sound.frames, &told, &entry.cutting, entry.edition);
    file.beats = rhythm.beats.iter().map(|beat| beat.time).collect();
    file.drum_sections = rhythm.drum_sections.clone();
    file.rhythm = Arc::new(rhythm);
    if file.beats.is_empty() {
        let spans = analysis::cut(&sound.audio, &sound.frames, Segment::Auto, &entry.cutting, entry.edition);
        return spans.into_iter().map(Cut::new).collect();
    }
    let cut = |beat: &Beat| Cut { values: beat.descriptors().to_vec(), ..Cut::new(beat.frames.clone()) };
    file.rhythm.beats.iter().map(cut).collect()
}
