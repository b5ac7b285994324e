//! A patch and a corpus, made ready to play.

use std::sync::Arc;

use super::Patch;
use super::store::Outdated;
use crate::analysis::Descriptor;
use crate::control::{Conductor, Values};
use crate::corpus::Corpus;
use crate::mode::{Blueprint, Mode, NoteCapture, Reliance, Setup, View};
use crate::select::{Problem, RuleId};

/// What is being played, as the editor and the command see it.
pub struct Scene {
    #[doc(hidden)]
    pub problem: Arc<Problem>,
    /// The descriptors that `target_x` and `target_y` aim at.
    pub axes: [Descriptor; 2],
    /// The parameters it was built for.
    pub values: Values,
    /// Whole sentences.
    pub(crate) notices: Vec<String>,
    pub(super) view: Option<Arc<dyn View>>,
}

impl Scene {
    pub fn corpus(&self) -> &Arc<Corpus> {
        self.problem.corpus()
    }

    /// The piece that the mode performs by itself, if it has one.
    pub fn song(&self) -> Option<&crate::decode::Midi> {
        self.view.as_ref()?.song()
    }

    /// What the mode shows, if it is of this type.
    #[doc(hidden)]
    pub fn view<T: View>(&self) -> Option<&T> {
        (self.view.as_deref()? as &dyn std::any::Any).downcast_ref()
    }
}

/// Built and freed by the loader, played by the audio thread.
pub(super) struct Program {
    pub scene: Arc<Scene>,
    /// None if the mode that is playing carries on.
    pub mode: Option<Box<dyn Mode>>,
    pub conductor: Conductor,
    pub map_rules: Option<[RuleId; 2]>,
}

impl Program {
    /// What plays before anything is loaded, and its mode.
    pub fn silent(rate: f64) -> (Box<Self>, Box<dyn Mode>) {
        let (patch, corpus, capture) = (&Patch::default(), &Arc::new(Corpus::empty()), &Arc::default());
        let (build, mode) = Build::new(&Materials { patch, corpus, rate, earlier: None, capture }, None);
        (build.program(patch, None), mode)
    }

    /// Another of the same, which shares only the scene's corpus and index.
    pub fn apart(patch: &Patch, scene: &Scene, rate: f64) -> (Box<Self>, Box<dyn Mode>) {
        let materials = Materials { patch, corpus: scene.corpus(), rate, earlier: None, capture: &Arc::default() };
        let (build, mode) = Build::new(&materials, Some(&scene.problem));
        (build.program(patch, None), mode)
    }
}

pub(super) struct Materials<'a> {
    pub patch: &'a Patch,
    pub corpus: &'a Arc<Corpus>,
    pub rate: f64,
    pub earlier: Option<Arc<dyn View>>,
    pub capture: &'a Arc<NoteCapture>,
}

/// Makes each program from what still serves of the last.
#[derive(Default)]
pub(super) struct Builder(Option<Build>);

impl Builder {
    /// None if the last program is still right.
    pub fn build(&mut self, materials: Materials<'_>, outdated: Outdated) -> Option<Box<Program>> {
        let (patch, last) = (materials.patch, self.0.take());
        let mut last = last.filter(|last| Arc::ptr_eq(last.problem.corpus(), materials.corpus));
        let mode_serves = last.as_mut().is_some_and(|last| match outdated {
            Outdated::Nothing | Outdated::Controllers => true,
            Outdated::Rules => last.follow_rules(patch),
            Outdated::Mode | Outdated::Corpus => false,
        });
        match last {
            Some(last) if mode_serves => {
                let last = self.0.insert(last);
                (outdated > Outdated::Nothing).then(|| last.program(patch, None))
            }
            last => {
                let (build, mode) = Build::new(&materials, last.as_ref().map(|last| &*last.problem));
                Some(self.0.insert(build).program(patch, Some(mode)))
            }
        }
    }
}

/// What one build of the mode has declared, and the problem that it plays.
struct Build {
    problem: Arc<Problem>,
    reliance: Reliance,
    axes: [Descriptor; 2],
    map_rules: Option<[RuleId; 2]>,
    view: Option<Arc<dyn View>>,
    notices: Vec<String>,
}

impl Build {
    fn new(materials: &Materials<'_>, last: Option<&Problem>) -> (Self, Box<dyn Mode>) {
        let &Materials { patch, corpus, rate, ref earlier, capture } = materials;
        let axes = patch.axes.or_similarity(&patch.params, patch.corpus.edition);
        let mut setup = Setup {
            earlier: earlier.clone(),
            capture: Some(capture),
            edition: patch.corpus.edition,
            ..Setup::new(corpus, &patch.modes, &patch.params, &axes, rate)
        };
        let mut mode = (Blueprint::of(&patch.params).build)(&mut setup);
        let Setup { axes, rules, map_rules, classes, slots, view, notices, .. } = setup;
        let problem = Problem::after(last, corpus.clone(), &patch.rules, &rules, rate);
        let problem = Arc::new(problem.with_classes(classes).with_slots(slots));
        (Self { reliance: mode.prepare(&problem), problem, axes, map_rules, view, notices }, mode)
    }

    /// Takes the patch's rules into the problem. False if the mode must be built again for them.
    fn follow_rules(&mut self, patch: &Patch) -> bool {
        let revised = Arc::new(self.problem.with_user_rules(&patch.rules));
        let old = std::mem::replace(&mut self.problem, revised);
        match self.reliance {
            Reliance::Nothing => true,
            Reliance::Limits => old.eligible() == self.problem.eligible(),
            Reliance::Costs => false,
        }
    }

    fn program(&self, patch: &Patch, mode: Option<Box<dyn Mode>>) -> Box<Program> {
        let (problem, units) = (self.problem.clone(), self.problem.corpus().units());
        let mut notices = [&self.notices, problem.faults()].concat();
        if !units.is_empty() && units.iter().all(|unit| unit.muted) {
            notices.push("Every unit is muted, so nothing plays.".into());
        } else if units.is_empty() && !patch.corpus.sources.is_empty() {
            notices.push("The corpus holds no sound, so nothing plays.".into());
        }
        let conductor = Conductor::new(&patch.control, &problem);
        let scene =
            Arc::new(Scene { problem, axes: self.axes, values: patch.params, notices, view: self.view.clone() });
        Box::new(Program { scene, mode, conductor, map_rules: self.map_rules })
    }
}
