//! A fixed pool of voices.

use super::chain::Chain;
use super::playback::Playback;
use super::player::{Player, Source};
use super::tone::{Model, Tone};
use super::workspace::Workspace;
use super::{Dynamics, Excerpt, Expression, Grain, NoteControls, TICK, Tag, Tape};
use crate::chance::Chance;

/// One tick of stereo sound.
pub(crate) type Mix = [[f32; TICK]; 2];

/// How long a stolen voice takes to fade.
const STEAL_SECONDS: f32 = 0.008;

/// Every method but `new` is for the audio thread.
pub(crate) struct Voices {
    rate: f64,
    polyphony: usize,
    players: Vec<Player>,
    workspace: Workspace,
    /// While it follows a model or returns from one: the equaliser, and the first sample that it has not shaped.
    tone: Option<(Tone, u64)>,
    model: Option<Model>,
}

impl Voices {
    /// The most voices that can exist, those fading out included.
    pub const CAPACITY: usize = 320;
    /// The most tapes that one call of `mark_stale` leads to retiring: a voice plays two at a crossfade.
    pub const MAX_RETIRED: usize = 2 * Self::CAPACITY;
    const MAX_POLYPHONY: usize = 256;

    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            polyphony: 64,
            players: Vec::with_capacity(Self::CAPACITY),
            workspace: Workspace::new(rate),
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
        if let Some(playback) = Playback::new(&grain, self.rate) {
            self.admit(Player::new(&grain, Source::Grain(playback), self.rate), grain.start);
        }
    }

    /// Starts a chain at the pitch of `note`. The grain gives only its time, level and fades.
    pub fn start_chain(&mut self, grain: &Grain, note: f32, first: Excerpt, dynamics: Dynamics, chance: Chance) {
        if let Some(chain) = Chain::new(first, note, dynamics, chance, self.rate) {
            self.admit(Player::new(grain, Source::Chain(chain), self.rate), grain.start);
        }
    }

    /// In how many samples the chain with this tag runs out of its excerpt. None once it is released.
    pub fn until_turn(&mut self, tag: Tag) -> Option<u64> {
        Some(chain(&mut self.players, tag)?.until_turn())
    }

    /// Has that chain go on with `next` from the start of a tick that is yet to be rendered. False if it cannot.
    pub fn extend(&mut self, tag: Tag, next: Excerpt, tick: u64) -> bool {
        chain(&mut self.players, tag).is_some_and(|chain| chain.extend(next, tick, &mut self.workspace))
    }

    /// For the voices that have a note, from the next sample that each renders.
    pub fn set_controls(&mut self, controls: NoteControls) {
        self.workspace.controls = controls;
    }

    /// The key that the note with this tag has glided to so far, if it still sounds.
    pub fn key_of(&mut self, tag: Tag) -> Option<f32> {
        self.tagged(tag).find_map(|player| Some(player.modulation.as_ref()?.key()))
    }

    /// Makes the voice of one note that of another, and has it glide to that one's key over `seconds`.
    pub fn slur(&mut self, from: Tag, to: Tag, (key, channel): (f32, u8), seconds: f32) {
        for player in self.tagged(from).filter(|player| !player.is_released()) {
            player.tag = to;
            player.modulation.iter_mut().for_each(|modulation| modulation.glide_to(key, channel, seconds));
        }
    }

    /// Starts `grain` in place of the voice tagged `from`, if that still sounds, crossfading over the grain's fade-in.
    /// The grain begins up to `reach` seconds early or late in its recording, where the two waveforms line up.
    /// Call it in the tick in which the grain starts.
    pub fn take_over(&mut self, from: Tag, reach: f32, grain: Grain) {
        let at = grain.start;
        let Some(playback) = Playback::new(&grain, self.rate) else { return };
        let mut player = Player::new(&grain, Source::Grain(playback), self.rate);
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
        if self.players.len() + self.workspace.retired.len().div_ceil(2) < Self::CAPACITY {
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
        self.players.swap_remove(index).dismantle(&mut self.workspace);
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
        self.players.iter_mut().for_each(Player::mark_stale);
    }

    /// How many samples were infinite or no number, since the last call.
    pub fn take_scrubbed(&mut self) -> u64 {
        std::mem::take(&mut self.workspace.scrubbed)
    }

    /// Hands over the stale tapes that no voice plays any more, to be freed on another thread.
    pub fn retire(&mut self, free: impl FnMut(Tape)) {
        self.workspace.retired.drain(..).for_each(free);
    }
}

fn chain(players: &mut [Player], tag: Tag) -> Option<&mut Chain> {
    players.iter_mut().filter(|player| player.tag == tag && !player.is_released()).find_map(|player| match &mut player
        .source
    {
        Source::Chain(chain) => Some(chain),
        Source::Grain(_) => None,
    })
}
