//! A patch and a corpus, made ready to play.

use std::sync::Arc;

use super::Patch;
use crate::analysis::Descriptor;
use crate::control::{Conductor, Values};
use crate::corpus::Corpus;
use crate::mode::{Blueprint, Mode, Setup, View};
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
    pub mode: Box<dyn Mode>,
    pub conductor: Conductor,
    pub map_rules: Option<[RuleId; 2]>,
}

impl Program {
    pub fn new(patch: &Patch, corpus: &Arc<Corpus>, rate: f64, earlier: Option<Arc<dyn View>>) -> Box<Self> {
        let axes = patch.axes.or_similarity(&patch.params, patch.corpus.edition);
        let mut setup = Setup {
            earlier,
            edition: patch.corpus.edition,
            ..Setup::new(corpus, &patch.modes, &patch.params, &axes, rate)
        };
        let mut mode = (Blueprint::of(&patch.params).build)(&mut setup);
        let Setup { axes, rules, map_rules, classes, slots, view, mut notices, .. } = setup;
        let problem = Problem::new(corpus.clone(), &patch.rules, &rules, rate).with_classes(classes).with_slots(slots);
        mode.prepare(&problem);
        notices.extend_from_slice(problem.faults());
        if !corpus.units().is_empty() && corpus.units().iter().all(|unit| unit.muted) {
            notices.push("Every unit is muted, so nothing plays.".into());
        } else if corpus.units().is_empty() && !patch.corpus.sources.is_empty() {
            notices.push("The corpus holds no sound, so nothing plays.".into());
        }
        let conductor = Conductor::new(&patch.control, &problem);
        let scene = Arc::new(Scene { problem: Arc::new(problem), axes, values: patch.params, notices, view });
        Box::new(Self { scene, mode, conductor, map_rules })
    }

    /// What plays before anything is loaded.
    pub fn silent(rate: f64) -> Box<Self> {
        Self::new(&Patch::default(), &Arc::new(Corpus::empty()), rate, None)
    }
}
