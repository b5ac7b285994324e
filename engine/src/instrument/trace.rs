//! A recording as the target of the sequencer (Schwarz et al., CataRT, section 5.3).

use std::path::Path;

use super::Patch;
use crate::analysis::{Cutting, Description, Descriptor, Edition, Frames, Segment, cut, describe};
use crate::control::{Automation, Curve, Destination, Lane};
use crate::decode::{Cause, Error, read_audio};
use crate::select::{DescriptorName, Rule};

/// What is traced, and the difference in it that costs as much as the whole width of the map.
const TRACED: [(Descriptor, f32); 4] =
    [(Descriptor::PITCH, 3.0), (Descriptor::LOUDNESS, 20.0), (Descriptor::SHARPNESS, 0.7), (Descriptor::FLATNESS, 0.4)];
/// A lane takes two points for each unit, and is stored in the project.
const MOST_UNITS: usize = 2048;
const USUAL_TEMPO: f64 = 120.0;

/// How a recording's units move through some descriptors, as rules and the lanes that aim them.
#[derive(Clone, Debug)]
pub struct Trace {
    path: std::path::PathBuf,
    lanes: Vec<(Rule, Lane)>,
}

impl Trace {
    /// Reads and analyses the file. The lanes last as long as it does at the tempo it states, or else at 120.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let recording = read_audio(path)?;
        let (audio, frames) = (&recording.audio, &Frames::of(&recording.audio));
        let spans = cut(audio, frames, Segment::Auto, &Cutting::default(), Edition::First);
        if spans.is_empty() || spans.len() > MOST_UNITS {
            let cause = format!("it has {} units, and a trace needs from 1 to {MOST_UNITS}", spans.len());
            return Err(Error::new(path, Cause::Limit(cause)));
        }
        let units: Vec<Description> = spans.into_iter().map(|span| describe(audio, frames, span)).collect();
        let beats = audio.seconds() * recording.info.tempo.unwrap_or(USUAL_TEMPO) / 60.0;
        let lanes = TRACED.into_iter().filter_map(|(descriptor, span)| {
            let (curve, range) = steps(&units, descriptor)?;
            let name = format!("traced {}", DescriptorName::from(descriptor));
            let lane = Lane { to: Destination::Target(name.clone()), beats, range: Some(range), curve, bypass: false };
            Some((Rule { name, span: Some(span), ..Rule::distance(descriptor, 1.0) }, lane))
        });
        Ok(Self { path: path.to_owned(), lanes: lanes.collect() })
    }

    /// Adds the rules and lanes, in place of those of an earlier trace.
    pub fn apply(&self, patch: &mut Patch) -> Result<(), Error> {
        let (mut rules, mut control) = (patch.rules.clone(), patch.control.clone());
        rules.retain(|rule| !rule.name.starts_with("traced "));
        control.keep_to(&rules);
        rules.extend(self.lanes.iter().map(|(rule, _)| rule.clone()));
        control.lanes.extend(self.lanes.iter().map(|(_, lane)| lane.clone()));
        if rules.len() > Patch::MOST_RULES || control.lanes.len() > Automation::MOST_LANES {
            let cause = format!("the patch has no room for {} more rules and lanes", self.lanes.len());
            return Err(Error::new(&self.path, Cause::Limit(cause)));
        }
        (patch.rules, patch.control) = (rules, control);
        Ok(())
    }
}

/// A curve that steps to each unit's value as it starts, and the range it stands for. None if most units have none.
fn steps(units: &[Description], descriptor: Descriptor) -> Option<(Curve, [f32; 2])> {
    let known = units.iter().map(|unit| (unit[Descriptor::POSITION.index()], unit[descriptor.index()]));
    let known: Vec<(f32, f32)> = known.filter(|(_, value)| value.is_finite()).collect();
    let (low, high) = known.iter().fold((f32::MAX, f32::MIN), |(low, high), &(_, v)| (low.min(v), high.max(v)));
    let height = |value: f32| if high > low { (value - low) / (high - low) } else { 0.0 };
    let step = |&[(_, before), (at, value)]: &[(f32, f32); 2]| [[at, height(before)], [at, height(value)]];
    let points = std::iter::once([0.0, height(known.first()?.1)]).chain(known.array_windows().flat_map(step));
    (2 * known.len() >= units.len()).then(|| (Curve::new(points.collect::<Vec<_>>()), [low, high]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instrument::tests::*;
    use crate::level::pitch_to_hertz;

    #[test]
    fn map_mode_plays_the_tune_of_a_traced_recording() {
        let (corpus, elsewhere) = (sines(&[55.0, 60.0, 67.0, 72.0]), crate::scratch::folder());
        let note = |pitch| {
            (0..24_000).map(move |i| 0.3 * (pitch_to_hertz(pitch) * i as f32 * std::f32::consts::TAU / 48e3).sin())
        };
        let path = elsewhere.path().join("tune.wav");
        write_wav(&path, 48_000, [67.0, 55.0, 72.0, 60.0].into_iter().flat_map(note));

        let mut patch = patch(
            "[params]\nmode = 'map'\nno_repeat = 0\nautonomy = 0\nradius = 0",
            Some((corpus.path(), Segment::Whole)),
        );
        let trace = Trace::read(&path).unwrap();
        (0..2).for_each(|_| trace.apply(&mut patch).unwrap());
        assert_eq!(Patch::from_toml(&patch.to_toml().unwrap()).unwrap().control.lanes.len(), TRACED.len());
        let mut rig = Rig::new(patch);
        let inside =
            rig.run(1.95).picks.iter().filter(|sounded| (1500..22_500).contains(&(sounded.pick.time % 24_000)));
        let heard: Vec<_> = inside.map(|sounded| (sounded.pick.time / 24_000, sounded.pick.unit.index())).collect();
        assert!(heard.len() >= 3 && heard.iter().all(|&(note, unit)| unit == [2, 0, 3, 1][note as usize]), "{heard:?}");
    }

    #[test]
    fn a_silent_recording_is_named() {
        let folder = crate::scratch::folder();
        write_wav(&folder.path().join("hush.wav"), 48_000, [0.0; 4800]);
        let message = Trace::read(&folder.path().join("hush.wav")).unwrap_err().to_string();
        assert!(message.contains("hush.wav") && message.contains("0 units"), "{message}");
    }
}
