//! The pick log: which unit played when, what was wanted of it, and why it won.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use bowerbird_engine::analysis::{Characteristic, Descriptor};
use bowerbird_engine::decode::Draft;
use bowerbird_engine::instrument::{Handle, Scene};
use bowerbird_engine::mode::Sounded;
use bowerbird_engine::select::{Fallback, Problem};
use serde::Serialize;

use crate::analyze::span;

#[derive(Serialize)]
struct Entry<'a> {
    time: f64,
    unit: usize,
    file: usize,
    start: f64,
    duration: f64,
    transpose: f32,
    cost: f32,
    /// By descriptor. Where several rules aim at one, the first counts.
    target: BTreeMap<&'a str, f32>,
    /// Each descriptor's mean, and whatever else a rule looks at.
    descriptors: BTreeMap<&'a str, f32>,
    /// By rule.
    costs: BTreeMap<String, f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fallback: Option<&'static str>,
    path: String,
}

impl<'a> Entry<'a> {
    fn new(time: f64, sounded: &Sounded, problem: &'a Problem) -> Self {
        let (Sounded { pick, explanation, .. }, corpus) = (sounded, problem.corpus());
        let value = |descriptor| (corpus.column(descriptor).name.as_str(), corpus.value(pick.unit, descriptor));
        let means = corpus.descriptors().filter(|&d| d.with(Characteristic::Mean) == d && d != Descriptor::FILE);
        let mut descriptors: BTreeMap<_, _> = means.map(value).collect();
        let (mut target, mut costs) = (BTreeMap::new(), BTreeMap::from([("no_repeat".to_owned(), explanation.repeat)]));
        for (id, rule) in problem.rules() {
            let Some(share) = explanation.share(id) else { continue };
            *costs.entry(rule.title()).or_default() += share;
            if let Some((name, value)) = rule.descriptor.as_ref().and_then(|d| corpus.descriptor(d.as_str())).map(value)
            {
                descriptors.insert(name, value);
                if let Some(wanted) = explanation.target(id) {
                    target.entry(name).or_insert(wanted);
                    // A key asks for the pitch of a unit's body, and scripts look for that as `pitch`.
                    if name == "body_pitch" {
                        target.entry("pitch").or_insert(wanted);
                    }
                }
            }
        }
        let (start, duration) = span(corpus, pick.unit);
        Self {
            time,
            unit: pick.unit.index(),
            file: corpus.unit(pick.unit).file,
            start,
            duration,
            transpose: sounded.transpose,
            cost: pick.cost,
            target,
            descriptors,
            costs,
            fallback: pick.fallback.message(),
            path: corpus.file_of(pick.unit).path.to_string_lossy().into_owned(),
        }
    }
}

struct Log {
    writer: BufWriter<File>,
    draft: Draft,
    path: PathBuf,
    /// What goes before the next entry.
    separator: &'static str,
}

pub struct PickLog {
    /// With none, only the fallbacks are noted.
    log: Option<Log>,
    rate: f64,
    /// The latest ones, since a controller may change the mode within a block.
    scenes: Vec<Arc<Scene>>,
    fallbacks: BTreeSet<Fallback>,
}

impl PickLog {
    pub fn create(path: Option<&Path>, rate: u32) -> Result<Self> {
        let open = |path: &Path| -> Result<Log> {
            let (draft, file) = Draft::new(path)?;
            Ok(Log { writer: BufWriter::new(file), draft, path: path.to_owned(), separator: "[\n" })
        };
        Ok(Self { log: path.map(open).transpose()?, rate: rate.into(), scenes: Vec::new(), fallbacks: BTreeSet::new() })
    }

    /// Notes the scene that is playing, for the picks to come.
    pub fn follow(&mut self, handle: &Handle) {
        let is_new = |scene: &Arc<Scene>| self.scenes.last().is_none_or(|last| !Arc::ptr_eq(last, scene));
        if let Some(scene) = handle.scene().filter(is_new) {
            self.scenes.drain(..self.scenes.len().saturating_sub(2));
            self.scenes.push(scene);
        }
    }

    /// Takes the picks of the last block, but for those that fall after the render's `end`.
    pub fn take(&mut self, handle: &Handle, latency: u64, end: Option<u64>) -> Result<()> {
        self.follow(handle);
        for sounded in handle.sounded() {
            let time = sounded.pick.time.saturating_sub(latency);
            let scene = self.scenes.iter().find(|scene| scene.problem.id() == sounded.problem);
            self.fallbacks.insert(sounded.pick.fallback);
            if let (Some(log), Some(scene), true) = (&mut self.log, scene, end.is_none_or(|end| time < end)) {
                let entry = serde_json::to_string(&Entry::new(time as f64 / self.rate, &sounded, &scene.problem))?;
                let separator = std::mem::replace(&mut log.separator, ",\n");
                write!(log.writer, "{separator}{entry}").with_context(|| log.path.display().to_string())?;
            }
        }
        Ok(())
    }

    /// A sentence on each kind of rule that had to give way.
    pub fn fallbacks(&self) -> impl Iterator<Item = &'static str> {
        self.fallbacks.iter().filter_map(|fallback| fallback.message())
    }

    pub fn finish(self) -> Result<()> {
        let Some(Log { mut writer, draft, path, separator }) = self.log else { return Ok(()) };
        let ended = writeln!(writer, "{}]", separator.trim_start_matches(',')).and_then(|()| writer.flush());
        ended.with_context(|| path.display().to_string())?;
        drop(writer);
        Ok(draft.commit()?)
    }
}
