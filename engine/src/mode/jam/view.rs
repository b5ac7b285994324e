//! What Jam shows while it runs: the paper's figure 11.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::Feature;
use super::listener::Listener;
use crate::gauge::Gauge;
use crate::mode::View;

/// The energies on one beat, each from 0 to 1 within its own range. None is a rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energies {
    pub player: Option<f32>,
    pub drummer: Option<f32>,
}

/// Written by the audio thread.
pub struct JamView {
    /// How many bars the drummer has to choose from.
    pub bars: usize,
    heard: [Gauge; 3],
    trace: [[Gauge; 2]; Self::BEATS],
    recorded: AtomicUsize,
}

impl View for JamView {}

impl JamView {
    /// How many beats it remembers.
    pub(crate) const BEATS: usize = 128;

    pub(super) fn new(bars: usize) -> Self {
        let trace = std::array::from_fn(|_| Default::default());
        Self { bars, heard: Default::default(), trace, recorded: AtomicUsize::new(0) }
    }

    /// Where the player is in their range, from 0 to 1.
    pub fn heard(&self, feature: Feature) -> Option<f32> {
        self.heard[feature as usize].get()
    }

    /// The latest beats, oldest first.
    pub fn energies(&self) -> Vec<Energies> {
        let recorded = self.recorded.load(Acquire);
        let beats = (recorded.saturating_sub(Self::BEATS)..recorded).map(|beat| &self.trace[beat % Self::BEATS]);
        beats.map(|[player, drummer]| Energies { player: player.get(), drummer: drummer.get() }).collect()
    }

    /// Adds a beat, with the drummer's energy in it.
    pub(super) fn record(&self, listener: &Listener, drummer: Option<f32>) {
        let heard = |feature: Feature| listener.heard().map(|places| places[feature as usize]);
        Feature::ALL.into_iter().for_each(|feature| self.heard[feature as usize].set(heard(feature)));
        let recorded = self.recorded.load(Relaxed);
        let [of_player, of_drummer] = &self.trace[recorded % Self::BEATS];
        of_player.set(heard(Feature::Energy));
        of_drummer.set(drummer);
        self.recorded.store(recorded + 1, Release);
    }

    /// Carries the picture over an edit.
    pub(super) fn copy_from(&self, old: &Self) {
        self.cells().zip(old.cells()).for_each(|(new, old)| new.set(old.get()));
        self.recorded.store(old.recorded.load(Relaxed), Release);
    }

    fn cells(&self) -> impl Iterator<Item = &Gauge> {
        self.heard.iter().chain(self.trace.as_flattened())
    }
}
