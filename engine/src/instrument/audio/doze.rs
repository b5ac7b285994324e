//! Skips whole blocks while nothing sounds and nothing happens, since a project holds many silent instances.
//!
//! A skipped block must leave all as its ticks would have. Between two blocks the processor's caches go cold, so
//! what it costs is the pages of code and data that it touches. Hence all the inlining.

use std::sync::atomic::Ordering::Relaxed;

use super::{Block, Instrument};
use crate::control::params::live;
use crate::mode::Blueprint;
use crate::voice::TICK;

/// Long enough after the last change for the shortlists to have been asked for, and every fade to have ended.
const SETTLING_SECONDS: f32 = 0.1;

#[derive(Default)]
pub(super) struct Doze {
    /// The sample by which all had been quiet, if nothing has happened since.
    calm_since: Option<u64>,
    settled: bool,
}

impl Doze {
    /// Something has happened that the ticks must see.
    #[inline]
    pub fn stir(&mut self) {
        *self = Self::default();
    }
}

impl Instrument {
    /// Whether the host, the editor or the loader has anything for this block.
    #[inline(always)]
    pub(super) fn has_news(&self, block: &Block<'_>) -> bool {
        !block.events.is_empty()
            || block.sidechain.is_some() != self.stage.has_input
            || block.sidechain.iter().flatten().any(|channel| !is_silent(channel))
            || self.shared.watched.load(Relaxed) != self.stage.picker.explaining
            || !self.shared.is_built()
            || self.ends.programs.updated()
            || !self.ends.gestures.is_empty()
            || !self.ends.previews.is_empty()
            // An open editor can give the mode work through its view.
            || self.stage.picker.explaining && !self.mode.rests(&self.stage)
    }

    /// Whether blocks are skipped until something happens. Meanwhile there is no MIDI out, and the latency stays.
    #[inline]
    pub fn is_dozing(&self) -> bool {
        self.doze.settled
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, block: &mut Block<'_>) {
        let stage = &mut self.stage;
        if block.frames() > 0 {
            stage.clock.now += block.frames() as u64;
            let phase = (stage.clock.now - stage.tick_start) % TICK as u64;
            (stage.tick_start, self.ticked) = (stage.clock.now - phase, phase > 0);
        }
        block.output.iter_mut().for_each(|channel| channel.fill(0.0));
        if stage.picker.explaining {
            self.show(block);
        }
    }

    /// After a block that was played.
    pub(super) fn settle(&mut self) {
        let (stage, now) = (&self.stage, self.stage.clock.now);
        let is_quiet = self.silent
            && self.output.is_at_rest()
            && stage.voices.sounding() == 0
            && stage.midi_out.is_empty()
            && stage.conductor.is_still()
            && !stage.values.is_on(live::RECORD)
            && Blueprint::agree(&stage.values, &self.program.scene.values)
            && self.mode.rests(stage);
        if is_quiet {
            self.doze.settled = now - *self.doze.calm_since.get_or_insert(now) >= stage.clock.samples(SETTLING_SECONDS);
        } else {
            self.doze.stir();
        }
    }
}

/// It has no early exit, so that it takes many samples at a time.
#[inline]
fn is_silent(samples: &[f32]) -> bool {
    samples.iter().fold(0, |bits, sample| bits | sample.abs().to_bits()) == 0
}
