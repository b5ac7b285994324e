//! One voice: a grain, or a chain of excerpts, as it sounds.

use std::ops::RangeInclusive;

use super::chain::Chain;
use super::envelope::{Envelope, Ramp};
use super::modulation::Modulation;
use super::playback::Playback;
use super::strip::Strip;
use super::workspace::Workspace;
use super::{Expression, Grain, Length, Mix, TICK, Tag, samples, tame};

/// The shortest release, and the shortest fade-in at a file's first frame, which may be far from zero.
const SHORTEST_FADE: f32 = 0.001;
/// A voice this young is still in its attack, so its level says nothing of how much it would be missed.
const YOUNG_SECONDS: f64 = 0.05;
/// The share of its remembered peak that a voice keeps each tick: it outlasts a period of a low note.
const PEAK_MEMORY: f32 = 0.98;
/// A voice that is fading anyway is missed this much less.
const FALLING_NEED: f32 = 0.05;
/// A voice that takes over starts at the other's level, within 12 dB, and glides to its own.
const LIFT: RangeInclusive<f32> = 0.25..=4.0;
const LIFT_SECONDS: f32 = 0.12;

#[expect(clippy::large_enum_variant, reason = "the audio thread makes these, and cannot allocate a box")]
pub(super) enum Source {
    Grain(Playback),
    Chain(Chain),
}

pub(super) struct Player {
    pub tag: Tag,
    /// It is making way for another voice, and no longer counts as one.
    pub stolen: bool,
    pub source: Source,
    /// Only for a note of the keyboard.
    pub modulation: Option<Modulation>,
    rate: f64,
    envelope: Envelope,
    strip: Strip,
    length: Length,
    start: u64,
    /// The first sample not yet played, once any has been.
    played: Option<u64>,
    peak: f32,
}

impl Player {
    /// The grain gives its time, level and fades.
    pub fn new(grain: &Grain, source: Source, rate: f64) -> Self {
        let fade_in = if grain.span().start == 0 { grain.fade_in.max(SHORTEST_FADE) } else { grain.fade_in };
        Self {
            tag: grain.tag,
            stolen: false,
            source,
            modulation: grain.note.map(|note| Modulation::new(note, grain.expression, grain.fade_in, rate as f32)),
            rate,
            envelope: Envelope::new(grain.start, samples(fade_in, rate), samples(grain.fade_out, rate)),
            strip: Strip::new(grain, rate),
            length: grain.length,
            start: grain.start,
            played: None,
            peak: 0.0,
        }
    }

    /// Its tapes may have no other owner from now on.
    pub fn mark_stale(&mut self) {
        match &mut self.source {
            Source::Grain(playback) => playback.tape.is_stale = true,
            Source::Chain(chain) => chain.mark_stale(),
        }
    }

    pub fn dismantle(self, workspace: &mut Workspace) {
        match self.source {
            Source::Grain(playback) => workspace.put_away(playback.tape),
            Source::Chain(chain) => chain.dismantle(workspace),
        }
    }

    pub fn express(&mut self, expression: Expression) {
        match &mut self.modulation {
            Some(modulation) => modulation.played = expression,
            None => self.aim_strip(expression),
        }
    }

    fn aim_strip(&mut self, expression: Expression) {
        self.strip.express(expression);
        if self.played.is_none() {
            self.strip.settle();
        }
    }

    pub fn release(&mut self, at: u64, seconds: f32) {
        self.envelope.release(self.played.unwrap_or(0), Ramp::new(at, samples(seconds.max(SHORTEST_FADE), self.rate)));
    }

    pub fn is_released(&self) -> bool {
        self.envelope.is_released()
    }

    /// Whether it sounds at sample `at`, and has not been released.
    pub fn can_hand_over(&self, at: u64) -> bool {
        self.start < at && !self.envelope.is_released() && !self.envelope.is_over(at)
    }

    /// Moves its start by up to `reach` seconds to line up with `old`, and crossfades from it at an even level.
    pub fn take_over(&mut self, old: &mut Self, reach: f32, workspace: &mut Workspace) {
        let (Source::Grain(playback), Source::Grain(old_playback)) = (&mut self.source, &old.source) else { return };
        let played = old.played.unwrap_or(old.start);
        let ahead = (self.start.wrapping_sub(played) as i64).clamp(-(TICK as i64), self.rate as i64);
        let found = playback.line_up(old_playback, ahead, reach, workspace);
        let mut old_gain = [0.0];
        old.envelope.gains(self.start, &mut old_gain);
        let louder = old_gain[0] * old.strip.gain() * old_playback.gain() / (self.strip.gain() * found.level);
        // Only a continuation of the same sound need meet its level.
        let lift = tame(louder, 1.0, LIFT).powf(found.likeness.max(0.0).powi(2));
        let glide = samples(LIFT_SECONDS, self.rate);
        self.envelope.take_over(&mut old.envelope, played, found.likeness, (lift, glide));
        old.stolen = true;
    }

    /// Whether nothing of it would be heard before sample `at`.
    pub fn is_unheard(&self, at: u64) -> bool {
        self.played.is_none() && self.start >= at
    }

    /// Whether it takes up one of the voices at sample `at`.
    pub fn counts(&self, at: u64) -> bool {
        !self.stolen && !self.envelope.is_over(at)
    }

    /// How much it would be missed at sample `at`; of two alike, the older less.
    pub fn need(&self, at: u64) -> (f32, u64) {
        let young = self.played.is_none_or(|played| ((played - self.start) as f64) < YOUNG_SECONDS * self.rate);
        let level = if young { 1.0 } else { self.peak.min(1.0) };
        (if self.envelope.is_falling(at) { FALLING_NEED * level } else { level }, self.start)
    }

    pub fn is_over(&self) -> bool {
        let has_run_out = match &self.source {
            Source::Grain(playback) => playback.is_over(),
            Source::Chain(chain) => chain.is_over(),
        };
        let is_ringing = || self.strip.is_ringing() || self.modulation.as_ref().is_some_and(Modulation::is_ringing);
        self.envelope.is_over(self.played.unwrap_or(self.start)) || has_run_out && !is_ringing()
    }

    /// Adds what it has not yet played of the tick that begins at `tick`.
    pub fn render(&mut self, tick: u64, mix: &mut Mix, workspace: &mut Workspace) {
        let end = tick + TICK as u64;
        let mut now = self.played.unwrap_or(self.start).max(tick);
        if now >= end {
            return;
        }
        if self.played.is_none() {
            self.begin(now);
        }
        let modulation = self.modulation.as_mut();
        if let Some(expression) = modulation.and_then(|own| own.advance((end - now) as usize, &workspace.controls)) {
            self.aim_strip(expression);
        }
        match &mut self.source {
            Source::Grain(playback) => playback.bend(self.strip.bend()),
            Source::Chain(chain) => chain.bend = self.strip.bend(),
        }
        self.peak = if self.peak > 1e-9 { self.peak * PEAK_MEMORY } else { 0.0 };
        while now < end {
            let mut sound = [[0.0; TICK]; 2];
            let count = match &mut self.source {
                Source::Grain(playback) => {
                    playback.play(now..end, self.start, &mut self.envelope, workspace, &mut sound)
                }
                Source::Chain(chain) => chain.play(now..end, workspace, &mut sound),
            };
            if let Some(modulation) = &mut self.modulation {
                modulation.filter.apply(&mut sound, count);
            }
            let envelope = &mut [0.0; TICK][..count];
            self.envelope.gains(now, envelope);
            let mix = mix.each_mut().map(|channel| &mut channel[(now - tick) as usize..]);
            self.peak = self.peak.max(self.strip.add(&mut sound, envelope, mix, &mut workspace.scrubbed));
            now += count as u64;
        }
        self.played = Some(end);
    }

    /// A grain that arrives late plays whole from `now`.
    fn begin(&mut self, now: u64) {
        self.start = now;
        self.envelope.begin(now);
        if let Length::AtMost(samples) | Length::Fitted(samples) = self.length {
            self.envelope.end(now.saturating_add(samples));
        }
    }
}
