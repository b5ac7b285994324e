//! A fixed pool of voices.

use std::sync::Arc;

use super::player::{Player, Workspace};
use super::tone::{Model, Tone};
use super::{Expression, Grain, TICK, Tag};
use crate::decode::Audio;

/// One tick of stereo sound.
pub(crate) type Mix = [[f32; TICK]; 2];

/// How long a stolen voice takes to fade.
const STEAL_SECONDS: f32 = 0.008;

/// Every method but `new` is for the audio thread.
pub(crate) struct Voices {
    rate: f64,
    polyphony: usize,
    players: Vec<Player>,
    /// The audio of stale voices that have ended. Each keeps its voice's place until it is handed over.
    retired: Vec<Arc<Audio>>,
    workspace: Workspace,
    /// While it follows a model or returns from one: the equaliser, and the first sample that it has not shaped.
    tone: Option<(Tone, u64)>,
    model: Option<Model>,
}

impl Voices {
    /// The most voices that can exist, those fading out included.
    pub const CAPACITY: usize = 320;
    const MAX_POLYPHONY: usize = 256;

    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            polyphony: 64,
            players: Vec::with_capacity(Self::CAPACITY),
            retired: Vec::with_capacity(Self::CAPACITY),
            workspace: Workspace::new(),
            tone: None,
            model: None,
        }
    }

    /// How many voices may sound before the least needed one is faded out for a new one. At most 256.
    pub fn set_polyphony(&mut self, voices: usize) {
        self.polyphony = voices.clamp(1, Self::MAX_POLYPHONY);
    }

    /// If every place is taken by voices that are still fading, the grain is left out: cutting one off would click.
    pub fn start(&mut self, grain: Grain) {
        let at = grain.start;
        if let Some(player) = Player::new(grain, self.rate) {
            self.admit(player, at);
        }
    }

    /// Starts `grain` in place of the voice tagged `from`, if that still sounds, crossfading over the grain's fade-in.
    /// The grain begins up to `reach` seconds early or late in its recording, where the two waveforms line up.
    /// Call it in the tick in which the grain starts.
    pub fn take_over(&mut self, from: Tag, reach: f32, grain: Grain) {
        let at = grain.start;
        let Some(mut player) = Player::new(grain, self.rate) else { return };
        if let Some(old) = self.players.iter_mut().find(|old| old.tag == from && old.can_hand_over(at)) {
            player.take_over(old, reach, &mut self.workspace);
        }
        self.admit(player, at);
    }

    fn admit(&mut self, player: Player, at: u64) {
        let counted = self.players.iter().filter(|player| player.counts(at)).count();
        for _ in self.polyphony..=counted {
            self.steal(at);
        }
        if self.players.len() + self.retired.len() < Self::CAPACITY {
            self.players.push(player);
        }
    }

    fn steal(&mut self, at: u64) {
        let counted = self.players.iter().enumerate().filter(|(_, player)| player.counts(at));
        let needs = counted.map(|(index, player)| (index, player.need(at)));
        let Some((index, _)) = needs.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))) else { return };
        if self.players[index].is_unheard(at) {
            self.remove(index);
        } else {
            self.players[index].stolen = true;
            self.players[index].release(at, STEAL_SECONDS);
        }
    }

    fn remove(&mut self, index: usize) {
        let player = self.players.swap_remove(index);
        if player.stale {
            self.retired.push(player.into_audio());
        }
    }

    fn tagged(&mut self, tag: Tag) -> impl Iterator<Item = &mut Player> {
        self.players.iter_mut().filter(move |player| player.tag == tag)
    }

    /// Fades out the voices with this tag over `seconds`, from sample `at` on.
    pub fn release(&mut self, tag: Tag, at: u64, seconds: f32) {
        self.tagged(tag).for_each(|player| player.release(at, seconds));
    }

    pub fn release_all(&mut self, at: u64, seconds: f32) {
        self.players.iter_mut().for_each(|player| player.release(at, seconds));
    }

    pub fn express(&mut self, tag: Tag, expression: Expression) {
        self.tagged(tag).for_each(|player| player.express(expression));
    }

    /// Silences everything at once.
    pub fn clear(&mut self) {
        (0..self.players.len()).rev().for_each(|index| self.remove(index));
        (self.tone, self.model) = (None, None);
    }

    /// How many voices sound or wait to start.
    pub fn sounding(&self) -> usize {
        self.players.len()
    }

    /// Gives the voices, for the next tick, this sound's balance of bass and treble.
    pub fn imitate(&mut self, model: Model) {
        self.model = (!self.players.is_empty()).then_some(model);
    }

    /// Adds to `mix`, which begins at sample `start`, all that each voice has not yet played up to the mix's end.
    /// Calling it again for the same tick adds only the voices started since.
    pub fn render(&mut self, start: u64, mix: &mut Mix) {
        if self.model.is_none() && self.tone.as_ref().is_none_or(|(_, shaped)| *shaped >= start + TICK as u64) {
            return self.play(start, mix);
        }
        let (mut sound, model) = ([[0.0; TICK]; 2], self.model.take());
        self.play(start, &mut sound);
        let (tone, shaped) = self.tone.get_or_insert_with(|| (Tone::new(self.rate as f32), start));
        let first = std::mem::replace(shaped, start + TICK as u64).saturating_sub(start) as usize;
        tone.shape(&mut sound, first, model.as_ref());
        if self.players.is_empty() || model.is_none() && tone.is_flat() {
            self.tone = None;
        }
        mix.as_flattened_mut().iter_mut().zip(sound.as_flattened()).for_each(|(mix, sample)| *mix += sample);
    }

    fn play(&mut self, start: u64, mix: &mut Mix) {
        for index in (0..self.players.len()).rev() {
            self.players[index].render(start, mix, &mut self.workspace);
            if self.players[index].is_over() {
                self.remove(index);
            }
        }
    }

    /// Says that the audio of the present voices may have no other owner from now on.
    pub fn mark_stale(&mut self) {
        self.players.iter_mut().for_each(|player| player.stale = true);
    }

    /// Hands over the audio of stale voices that have ended, to be freed on another thread.
    pub fn retire(&mut self, free: impl FnMut(Arc<Audio>)) {
        self.retired.drain(..).for_each(free);
    }
}
