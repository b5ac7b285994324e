//! Commands: small changes to a patch, each of which gives its inverse and says what it outdates.

use std::mem::{discriminant, replace, swap};
use std::path::PathBuf;

use crate::analysis::Edition;
use crate::control::{Automation, Param, Values};
use crate::corpus::{FileEdits, Library, Search, Source};
use crate::instrument::Patch;
use crate::mode::jam::JamSettings;
use crate::mode::map::Drumbox;
use crate::mode::{Axes, Blueprint, KeysSettings, Score, Settings, swarm};
use crate::select::Rule;

/// What must be built again. Each includes those before it, but for an index that still serves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::instrument) enum Outdated {
    #[default]
    Nothing,
    Controllers,
    Rules,
    Mode,
    Corpus,
}

/// A new value for one part of a patch.
#[derive(Clone, Debug)]
enum Change {
    Param(Param, f32),
    Name(String),
    About(String),
    /// The index is where the source stood when the change was made. A take may have moved it since.
    AddSource(usize, Source),
    SetSource(usize, Source),
    RemoveSource(usize, PathBuf),
    Edition(Edition),
    FileEdits(Vec<FileEdits>),
    Only(Search),
    Axes(Axes),
    Rules(Vec<Rule>),
    Control(Automation),
    Keys(KeysSettings),
    Jam(JamSettings),
    Drumbox(Drumbox),
    Swarm(swarm::Settings),
    /// Of these two, only the parts that they name count. A capture makes the first at any moment.
    ScoreNotes(Score),
    ScoreAudioAndSpeech(Score),
}

impl Change {
    fn outdates(&self) -> Outdated {
        match self {
            Self::Param(..) | Self::Name(_) | Self::About(_) => Outdated::Nothing,
            Self::Control(_) => Outdated::Controllers,
            Self::Rules(_) => Outdated::Rules,
            Self::Axes(_) | Self::Keys(_) | Self::Jam(_) | Self::Drumbox(_) | Self::Swarm(_) => Outdated::Mode,
            Self::ScoreNotes(_) | Self::ScoreAudioAndSpeech(_) => Outdated::Mode,
            Self::AddSource(..) | Self::SetSource(..) | Self::RemoveSource(..) => Outdated::Corpus,
            Self::Edition(_) | Self::FileEdits(_) | Self::Only(_) => Outdated::Corpus,
        }
    }

    /// Gives its inverse, or nothing if its source has gone.
    fn apply(self, patch: &mut Patch) -> Option<Self> {
        let (sources, score) = (&mut patch.corpus.sources, &mut patch.modes.score);
        let find = |at: usize, path: &PathBuf| {
            let mut places = std::iter::once(at).chain(0..sources.len());
            places.find(|&at| sources.get(at).is_some_and(|source| source.path == *path))
        };
        Some(match self {
            Self::Param(param, new) => {
                let old = patch.params.get(param);
                patch.params.set(param, new);
                Self::Param(param, old)
            }
            Self::Name(new) => Self::Name(replace(&mut patch.name, new)),
            Self::About(new) => Self::About(replace(&mut patch.about, new)),
            Self::AddSource(at, new) => {
                let at = at.min(sources.len());
                sources.insert(at, new);
                Self::RemoveSource(at, sources[at].path.clone())
            }
            Self::SetSource(at, new) => {
                let at = find(at, &new.path)?;
                Self::SetSource(at, replace(&mut sources[at], new))
            }
            Self::RemoveSource(at, path) => {
                let at = find(at, &path)?;
                Self::AddSource(at, sources.remove(at))
            }
            Self::Edition(new) => Self::Edition(replace(&mut patch.corpus.edition, new)),
            Self::FileEdits(new) => Self::FileEdits(replace(&mut patch.corpus.edits, new)),
            Self::Only(new) => Self::Only(replace(&mut patch.corpus.only, new)),
            Self::Axes(new) => Self::Axes(replace(&mut patch.axes, new)),
            Self::Rules(new) => Self::Rules(replace(&mut patch.rules, new)),
            Self::Control(new) => Self::Control(replace(&mut patch.control, new)),
            Self::Keys(new) => Self::Keys(replace(&mut patch.modes.keys, new)),
            Self::Jam(new) => Self::Jam(replace(&mut patch.modes.jam, new)),
            Self::Drumbox(new) => Self::Drumbox(replace(&mut patch.modes.drumbox, new)),
            Self::Swarm(new) => Self::Swarm(replace(&mut patch.modes.swarm, new)),
            Self::ScoreNotes(mut new) => {
                swap(&mut score.name, &mut new.name);
                swap(&mut score.tempos, &mut new.tempos);
                swap(&mut score.notes, &mut new.notes);
                swap(&mut score.bends, &mut new.bends);
                Self::ScoreNotes(new)
            }
            Self::ScoreAudioAndSpeech(mut new) => {
                swap(&mut score.audio, &mut new.audio);
                swap(&mut score.phonemes, &mut new.phonemes);
                swap(&mut score.curve, &mut new.curve);
                Self::ScoreAudioAndSpeech(new)
            }
        })
    }

    /// Whether making this change leaves no trace of `earlier`.
    fn overwrites(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Param(param, _), Self::Param(other, _)) => param == other,
            (Self::SetSource(at, source), Self::SetSource(other_at, other)) => {
                (at, &source.path) == (other_at, &other.path)
            }
            (Self::AddSource(..) | Self::RemoveSource(..), _) => false,
            _ => discriminant(self) == discriminant(earlier),
        }
    }
}

/// It touches only what differs, so whatever else has changed since it was made stays.
#[derive(Clone, Debug, Default)]
pub(in crate::instrument) struct Command {
    changes: Vec<Change>,
    /// Whether the result is another patch altogether, so that what was learned under this one goes.
    pub is_fresh: bool,
}

impl Command {
    pub fn between(before: &Patch, after: &Patch) -> Self {
        // Every field is named, so that a new one cannot be forgotten here.
        let Patch { version: _, name, about, params, corpus, axes, rules, control, modes } = after;
        let (Library { edition, sources, edits, only }, Settings { keys, jam, drumbox, swarm, score }) =
            (corpus, modes);
        let (Score { name: title, tempos, notes, bends, audio, phonemes, curve }, old) = (score, &before.modes.score);
        let parts = [
            (*name != before.name).then(|| Change::Name(name.clone())),
            (*about != before.about).then(|| Change::About(about.clone())),
            (*edition != before.corpus.edition).then_some(Change::Edition(*edition)),
            (*edits != before.corpus.edits).then(|| Change::FileEdits(edits.clone())),
            (*only != before.corpus.only).then(|| Change::Only(only.clone())),
            (*axes != before.axes).then(|| Change::Axes(axes.clone())),
            (*rules != before.rules).then(|| Change::Rules(rules.clone())),
            (*control != before.control).then(|| Change::Control(control.clone())),
            (*keys != before.modes.keys).then(|| Change::Keys(keys.clone())),
            (*jam != before.modes.jam).then(|| Change::Jam(jam.clone())),
            (*drumbox != before.modes.drumbox).then(|| Change::Drumbox(drumbox.clone())),
            (*swarm != before.modes.swarm).then(|| Change::Swarm(swarm.clone())),
            ((title, tempos, notes, bends) != (&old.name, &old.tempos, &old.notes, &old.bends))
                .then(|| Change::ScoreNotes(score.clone())),
            ((audio, phonemes, curve) != (&old.audio, &old.phonemes, &old.curve))
                .then(|| Change::ScoreAudioAndSpeech(score.clone())),
        ];
        let mut command = Self::of_params(&before.params, params);
        command.changes.extend(source_changes(&before.corpus.sources, sources));
        command.changes.extend(parts.into_iter().flatten());
        command
    }

    /// Puts `after` in place of `before` and of all that was learned under it.
    pub fn replacing(before: &Patch, after: &Patch) -> Self {
        let mut command = Self { is_fresh: true, ..Self::between(before, after) };
        if !command.touches_swarm() {
            command.changes.push(Change::Swarm(after.modes.swarm.clone()));
        }
        command
    }

    pub fn of_params(before: &Values, after: &Values) -> Self {
        let moved = Param::all().filter(|&param| before.get(param) != after.get(param));
        Self { changes: moved.map(|param| Change::Param(param, after.get(param))).collect(), is_fresh: false }
    }

    pub fn of_param(param: Param, value: f32) -> Self {
        Self { changes: vec![Change::Param(param, value)], is_fresh: false }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Whether it changes more than the parameters, which are the host's.
    pub fn is_edit(&self) -> bool {
        self.changes.iter().any(|change| !matches!(change, Change::Param(..)))
    }

    pub fn touches_swarm(&self) -> bool {
        self.changes.iter().any(|change| matches!(change, Change::Swarm(_)))
    }

    pub fn added_sources(&self) -> impl Iterator<Item = &Source> {
        self.changes
            .iter()
            .filter_map(|change| if let Change::AddSource(_, source) = change { Some(source) } else { None })
    }

    /// Gives its inverse.
    pub fn apply(self, patch: &mut Patch) -> (Self, Outdated) {
        let before = patch.params;
        let mut changes: Vec<_> = self.changes.into_iter().filter_map(|change| change.apply(patch)).collect();
        changes.reverse();
        let segment = |values: &Values| (Blueprint::of(values).segment)(values);
        let by_params = if segment(&before) != segment(&patch.params) {
            Outdated::Corpus
        } else if Blueprint::agree(&before, &patch.params) {
            Outdated::Nothing
        } else {
            Outdated::Mode
        };
        let outdated = changes.iter().map(Change::outdates).fold(by_params, Outdated::max);
        (Self { changes, ..self }, outdated)
    }

    /// Has `first` done before this one. What this one would overwrite is left out, so a long drag stays small.
    pub fn prepend(&mut self, mut first: Self) {
        first.changes.retain(|earlier| !self.changes.iter().any(|change| change.overwrites(earlier)));
        self.changes.splice(..0, first.changes);
        self.is_fresh |= first.is_fresh;
    }
}

/// Sources are told apart by their paths. One that has changed places is removed and added.
fn source_changes(before: &[Source], after: &[Source]) -> impl Iterator<Item = Change> {
    let (mut changed, mut added, mut stays, mut next) = (Vec::new(), Vec::new(), vec![false; before.len()], 0);
    for (at, source) in after.iter().enumerate() {
        let Some(was_at) = (next..before.len()).find(|&was_at| before[was_at].path == source.path) else {
            added.push(Change::AddSource(at, source.clone()));
            continue;
        };
        changed.extend((before[was_at] != *source).then(|| Change::SetSource(was_at, source.clone())));
        (stays[was_at], next) = (true, was_at + 1);
    }
    let gone = (0..before.len()).rev().filter(move |&at| !stays[at]);
    changed.into_iter().chain(gone.map(|at| Change::RemoveSource(at, before[at].path.clone()))).chain(added)
}
