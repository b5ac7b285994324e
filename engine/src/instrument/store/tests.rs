use std::path::PathBuf;

use proptest::prelude::*;

use super::*;
use crate::analysis::Segment;
use crate::chance::Chance;
use crate::control::params::{self, live};
use crate::corpus::Source;
use crate::instrument::tests::{Rig, patch};

fn with_sources(sources: &[(u8, bool)]) -> Patch {
    let source = |&(name, is_cut): &(u8, bool)| {
        Source::new(name.to_string(), [Segment::Auto, Segment::Grain][usize::from(is_cut)])
    };
    let mut patch = Patch::default();
    patch.corpus.sources = sources.iter().map(source).collect();
    patch
}

/// Applies the changes from each patch to the next, joined as those of a drag are, and then undoes them.
fn goes_there_and_back(patches: &[Patch]) {
    let (mut patch, mut inverse) = (patches[0].clone(), Command::default());
    for next in &patches[1..] {
        inverse.prepend(Command::between(&patch, next).apply(&mut patch).0);
        assert_eq!(patch, *next);
    }
    inverse.apply(&mut patch);
    assert_eq!(patch, patches[0]);
}

#[test]
fn a_command_leads_from_any_preset_to_any_other_and_its_inverse_leads_back() {
    let stored = [include_str!("../tests/patch-1.toml"), include_str!("../tests/patch-2.toml")];
    let patches = [Patch::factory(), &stored.map(|text| patch(text, None))].concat();
    patches.windows(3).for_each(goes_there_and_back);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn so_it_does_between_any_lists_of_sources(lists in prop::collection::vec(prop::collection::vec((0..4u8, any::<bool>()), 0..5), 2..5)) {
        goes_there_and_back(&lists.iter().map(|list| with_sources(list)).collect::<Vec<_>>());
    }
}

/// What the musician has made. Each edit and each capture has a number of its own.
#[derive(Clone, Debug, Default, PartialEq)]
struct Work {
    name: String,
    rule_weight: Option<f32>,
    has_factory_source: bool,
    captured_key: Option<u8>,
}

impl Work {
    fn of(patch: &Patch) -> Self {
        Self {
            name: patch.name.clone(),
            rule_weight: patch.rules.first().map(|rule| rule.weight),
            has_factory_source: patch.corpus.sources.iter().any(Source::is_factory),
            captured_key: patch.modes.score.notes.first().map(|note| note.2),
        }
    }
}

/// An instrument, beside a plain model of what it should hold.
struct Musician {
    rig: Rig,
    values: Values,
    /// The patch as an editor last showed it, which a take or a capture may have overtaken.
    shown: Arc<Patch>,
    work: Work,
    past: Vec<Work>,
    future: Vec<Work>,
    takes: Vec<PathBuf>,
    saved: Option<(String, Work, Option<PathBuf>)>,
    take: Option<PathBuf>,
    number: u8,
}

impl Musician {
    fn new() -> Self {
        let mut rig = Rig::at_rate(Patch::default(), 16_000.0);
        rig.sidechain = Some((0..1 << 20).map(|n| 0.3 * (n as f32 * 0.2).sin()).collect());
        let (values, work, past, future, takes, saved, take) = Default::default();
        Self { shown: rig.handle.patch(), rig, values, work, past, future, takes, saved, take, number: 40 }
    }

    fn step(&mut self, change: impl FnOnce(&mut Work)) {
        self.past.push(self.work.clone());
        self.future.clear();
        change(&mut self.work);
    }

    fn edit(&mut self, kind: usize, in_editor: bool) {
        let (number, had_factory) = (self.number, self.work.has_factory_source);
        let change = |edited: &mut Patch| match kind {
            0 => edited.name = number.to_string(),
            1 => {
                edited.rules =
                    patch(&format!("[[rules]]\nkind = 'join'\nweight = {}", f32::from(number) / 128.0), None).rules
            }
            _ if had_factory => edited.corpus.sources.retain(|source| !source.is_factory()),
            _ => edited.corpus.sources.insert(0, Source::factory()),
        };
        if in_editor {
            let before = Patch { params: self.values, ..Patch::clone(&self.shown) };
            let mut after = before.clone();
            change(&mut after);
            self.rig.handle.change("Edit", &before, &after);
            self.rig.handle.end_step();
        } else {
            self.rig.handle.edit(change);
        }
        self.step(|work| match kind {
            0 => work.name = number.to_string(),
            1 => work.rule_weight = Some(f32::from(number) / 128.0),
            _ => work.has_factory_source = !had_factory,
        });
        self.shown = self.rig.handle.patch();
    }

    fn set_mode(&mut self, mode: usize) {
        self.values.set(params::MODE, mode as f32);
        self.rig.set(params::MODE, mode as f32).run(0.01);
    }

    fn reactivate(&mut self) {
        self.rig.instrument = self.rig.handle.activate(self.rig.rate, &self.values).unwrap();
    }

    fn record(&mut self, ending: usize) {
        self.rig.set(live::RECORD, 1.0).run(0.3);
        self.take = self.rig.handle.shared.state().take.as_ref().map(|take| take.file.path.clone());
        self.takes.push(self.take.clone().expect("a take"));
        match ending {
            0 => self.reactivate(),
            _ => _ = self.rig.set(live::RECORD, 0.0).run(0.01),
        }
    }

    fn capture(&mut self, ending: usize) {
        self.set_mode(3);
        self.rig.handle.begin_capture();
        let (now, key) = (self.rig.output[0].len() as f64 / self.rig.rate, self.number);
        self.rig.note(now + 0.01, 0.02, key, 0.8).run(0.05);
        assert_eq!(Work::of(&self.rig.handle.snapshot()).captured_key, Some(key), "a save in mid-pass has it");
        match ending {
            0 => self.reactivate(),
            1 => self.set_mode(1),
            2 => self.rig.handle.end_capture(),
            _ => _ = self.rig.seek(0.0).run(0.01),
        }
        self.step(|work| work.captured_key = Some(key));
    }

    fn travel(&mut self, direction: Direction) {
        assert_eq!(self.rig.handle.travel(direction, &self.values), self.values);
        let (from, to) = match direction {
            Direction::Undo => (&mut self.past, &mut self.future),
            Direction::Redo => (&mut self.future, &mut self.past),
        };
        to.extend(from.pop().map(|work| std::mem::replace(&mut self.work, work)));
        self.shown = self.rig.handle.patch();
    }

    fn restore(&mut self) {
        let Some((text, work, take)) = self.saved.clone() else { return };
        self.rig.handle.restore_state(&text, &self.values);
        (self.work, self.take, self.past, self.future) = (work, take, Vec::new(), Vec::new());
        self.shown = self.rig.handle.patch();
    }

    fn act(&mut self, chance: &mut Chance) -> usize {
        self.number += 1;
        let action = chance.below(12);
        match action {
            0..=2 => self.edit(chance.below(3), chance.below(2) == 0),
            3 => self.record(chance.below(3)),
            4 => self.capture(chance.below(4)),
            5 | 6 => self.travel(Direction::Undo),
            7 => self.travel(Direction::Redo),
            8 => self.set_mode(chance.below(6)),
            9 => self.reactivate(),
            10 => {
                self.saved =
                    Some((self.rig.handle.save_state(&self.values).unwrap(), self.work.clone(), self.take.clone()))
            }
            _ => self.restore(),
        }
        self.rig.handle.watch(chance.below(2) == 0);
        action
    }
}

impl Drop for Musician {
    fn drop(&mut self) {
        self.takes.iter().for_each(|take| _ = std::fs::remove_file(take));
    }
}

#[test]
fn nothing_that_was_made_is_missing_unless_it_was_itself_undone() {
    for seed in 0..6 {
        let (mut musician, mut chance, mut actions) = (Musician::new(), Chance::new(seed), Vec::new());
        for _ in 0..40 {
            actions.push(musician.act(&mut chance));
            let held = musician.rig.handle.patch();
            assert_eq!(Work::of(&held), musician.work, "seed {seed}, after {actions:?}");
            let takes: Vec<_> =
                held.corpus.sources.iter().filter(|source| !source.is_factory()).map(|source| &source.path).collect();
            assert_eq!(takes, Vec::from_iter(&musician.take), "seed {seed}, after {actions:?}");
            assert!(takes.iter().all(|take| take.is_file()));
        }
    }
}

#[test]
fn an_edit_does_not_write_over_a_take_that_finishes_meanwhile() {
    let mut musician = Musician::new();
    let (rig, takes) = (&mut musician.rig, &mut musician.takes);
    rig.set(live::RECORD, 1.0).run(0.3);
    let old = rig.handle.activate(rig.rate, &Values::default()).map(|new| std::mem::replace(&mut rig.instrument, new));
    rig.handle.edit(|patch| {
        // Deactivation finishes the take.
        drop(old);
        patch.corpus.sources.push(Source::factory());
    });
    takes.extend(
        rig.handle
            .patch()
            .corpus
            .sources
            .iter()
            .filter(|source| !source.is_factory())
            .map(|source| source.path.clone()),
    );
    assert_eq!((takes.len(), rig.handle.patch().corpus.sources.len()), (1, 2));
}
