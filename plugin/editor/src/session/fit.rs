//! Suits a factory preset to the musician's recordings: sets its gain, and says what it needs.

use bowerbird_engine::control::params::GAIN;
use bowerbird_engine::corpus::{Progress, Source};
use bowerbird_engine::instrument::{Fit, Patch, Rehearsal};

use super::Session;

const FITTING: &str = "Matching the preset's level";

/// The latest fit, and the preset's name and the sources that it holds for.
pub(super) struct Fitted(Fit, String, Vec<Source>);

impl Session {
    /// For when the musician has chosen a preset or other sources. A preset that has been edited is left alone.
    pub(super) fn fit_preset(&mut self) {
        self.jobs.retain(|job| job.doing != FITTING);
        let (patch, gain) = (Patch { params: self.values, ..Patch::clone(&self.patch) }, self.values.get(GAIN));
        let Some(preset) = patch.as_factory_preset() else { return };
        let matched = self.fitted.as_ref().filter(|fitted| fitted.1 == preset.name).map(|fitted| fitted.0.gain);
        let is_ours = matched.into_iter().chain([preset.params.get(GAIN)]).any(|ours| (ours - gain).abs() < 0.01);
        let sources = patch.corpus.sources.clone();
        let work = move |progress: &Progress| Rehearsal::default().fit(preset, &patch.corpus, progress);
        self.in_background(FITTING, work, move |session, fit| {
            let is_current = session.patch.name == preset.name && session.patch.corpus.sources == sources;
            let Some(fit) = fit.filter(|_| is_current) else { return };
            if is_ours && (session.values.get(GAIN) - gain).abs() < 0.01 {
                // It is part of the change that called for it, and no step of its own to undo.
                session.send(GAIN, fit.gain);
            }
            (session.fitted, session.has_news) = (Some(Fitted(fit, preset.name.clone(), sources)), true);
        });
    }

    /// What the preset needs, and the recordings lack.
    pub fn need(&self) -> Option<&str> {
        let Fitted(fit, name, sources) = self.fitted.as_ref()?;
        fit.need.as_deref().filter(|_| *name == self.patch.name && *sources == self.patch.corpus.sources)
    }

    /// The factory preset that is playing, if it is on the musician's recordings.
    pub fn preset_on_other_sounds(&self) -> Option<&'static Patch> {
        Patch::factory_named(&self.patch.name).filter(|_| !self.patch.corpus.sources.iter().all(Source::is_factory))
    }

    pub fn use_factory_sounds(&mut self, preset: &Patch) {
        self.edit("Factory sounds", |patch| {
            patch.corpus.sources.clone_from(&preset.corpus.sources);
            patch.corpus.only.clone_from(&preset.corpus.only);
            patch.params.set(GAIN, preset.params.get(GAIN));
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::rig::Rig;

    fn choose(rig: &mut Rig, name: &str) -> f32 {
        let preset = Patch::factory_named(name).unwrap();
        let corpus = rig.session().patch.corpus.clone();
        rig.session().replace("Change of preset", Patch { corpus, ..preset.clone() });
        rig.settle();
        preset.params.get(GAIN)
    }

    #[test]
    fn a_preset_is_levelled_for_new_sources_until_the_musician_sets_the_gain() {
        let (mut rig, _folder) = Rig::small("");
        let own = choose(&mut rig, "Coming Apart");
        assert!((rig.session().values.get(GAIN) - own).abs() > 1.0);
        let sources = rig.session().patch.corpus.sources.clone();
        rig.session().edit("Remove", |patch| patch.corpus.sources.clear());
        rig.settle();
        assert!((rig.session().values.get(GAIN) - own).abs() < 0.01);
        rig.session().set(GAIN, -20.0);
        rig.session().edit("Add", |patch| patch.corpus.sources = sources);
        rig.settle();
        assert!((rig.session().values.get(GAIN) + 20.0).abs() < 0.01);
    }

    #[test]
    fn a_preset_that_lacks_what_it_needs_offers_the_factory_sounds() {
        let (mut rig, _folder) = Rig::small("");
        choose(&mut rig, "Play Through");
        assert!(rig.session().need().is_some() && rig.shows("Use factory sounds"));
        choose(&mut rig, "Vowel Choir");
        rig.shot("preset-needs");
        rig.click("Use factory sounds");
        rig.transport.playing = true;
        assert!(rig.play(0.5, &[]) > 0.01 && !rig.shows("Use factory sounds"));
    }
}
