//! What Jam shows while it runs: the paper's figure 11.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;

use super::Feature;
use super::listener::Listener;
use crate::mode::View;

/// The energies on one beat, each from 0 to 1 within its own range. None is a rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Energies {
    pub player: Option<f32>,
    pub drummer: Option<f32>,
}

/// Written by the audio thread. NaN stands for none.
pub struct JamView {
    /// How many bars the drummer has to choose from.
    pub bars: usize,
    heard: [AtomicF32; 3],
    trace: [[AtomicF32; 2]; Self::BEATS],
    recorded: AtomicUsize,
}

impl View for JamView {}

impl JamView {
    /// How many beats it remembers.
    pub const BEATS: usize = 128;

    pub(super) fn new(bars: usize) -> Self {
        let none = |_| AtomicF32::new(f32::NAN);
        let trace = std::array::from_fn(|_| std::array::from_fn(none));
        Self { bars, heard: std::array::from_fn(none), trace, recorded: AtomicUsize::new(0) }
    }

    /// Where the player is in their range, from 0 to 1.
    pub fn heard(&self, feature: Feature) -> Option<f32> {
        read(&self.heard[feature as usize])
    }

    /// The latest beats, oldest first.
    pub fn energies(&self) -> Vec<Energies> {
        let recorded = self.recorded.load(Acquire);
        let beats = (recorded.saturating_sub(Self::BEATS)..recorded).map(|beat| &self.trace[beat % Self::BEATS]);
        beats.map(|[player, drummer]| Energies { player: read(player), drummer: read(drummer) }).collect()
    }

    pub(super) fn record(&self, listener: &Listener, drummer: f32) {
        let (heard, recorded) = (listener.heard().unwrap_or([f32::NAN; 3]), self.recorded.load(Relaxed));
        let cells = self.heard.iter().chain(&self.trace[recorded % Self::BEATS]);
        let values = heard.into_iter().chain([heard[Feature::Energy as usize], drummer]);
        cells.zip(values).for_each(|(cell, value)| cell.store(value, Relaxed));
        self.recorded.store(recorded + 1, Release);
    }

    /// Carries the picture over an edit.
    pub(super) fn copy_from(&self, old: &Self) {
        self.cells().zip(old.cells()).for_each(|(new, old)| new.store(old.load(Relaxed), Relaxed));
        self.recorded.store(old.recorded.load(Relaxed), Release);
    }

    fn cells(&self) -> impl Iterator<Item = &AtomicF32> {
        self.heard.iter().chain(self.trace.as_flattened())
    }
}

fn read(cell: &AtomicF32) -> Option<f32> {
    Some(cell.load(Relaxed)).filter(|value| !value.is_nan())
}
